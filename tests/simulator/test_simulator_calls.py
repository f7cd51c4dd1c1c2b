"""The simulated robot's driving, battery, button and lifts."""
import math

import pytest

from robots import add_robot, draw_floor
from simulated import simulate_fixture  # noqa: F401

PLUG = {"charger": "Plug", "location": [5, 1], "yaw": 2}


@pytest.fixture(autouse=True)
def two_floors(db):
    """Two halls, and a lift at (29, 1)."""
    db.execute("SELECT errand.add_place('Tower', 'building'); SELECT errand.add_place('Lift', 'lift', 'Tower')")
    for floor in ("L1", "L2"):
        db.execute("SELECT errand.add_place(%s, 'floor', 'Tower')", floor)
        draw_floor(db, floor, {f"Hall {floor}": (0.2, 0.2, 30, 3)}, [])
        db.execute("SELECT errand.add_link(%s, 'Lift', ST_Point(29, 1))", f"Hall {floor}")
    add_robot(db, "porter", 1, 1)


def test_top_speed_and_stalls(simulate):
    robot = simulate("--sim-top-speed", 0.4, "--sim-stalls", "0.5,4")
    assert robot.last["top_speed"] == 0.4 and robot.drive((29, 1))["status"] == "done"
    report = robot.close()
    assert 28 / 0.4 < report["moving_seconds"] < 90
    assert 0.25 < 1 - report["moving_seconds"] / report["seconds"] < 0.65  # braking counts as moving


def test_it_takes_a_new_path_under_way_and_brakes_at_a_stop(simulate):
    robot = simulate()
    robot.set_off((20, 1), released=30)
    while robot.ask("wait")["pose"][0] < 3:
        pass
    before = robot.last
    after = robot.set_off((10, 1), (10, 2), released=10)
    assert after["pose"][0] - before["pose"][0] > 0.7 * (after["clock"] - before["clock"]) > 0
    assert 0.2 < robot.do("stop")["pose"][0] - after["pose"][0] < 0.4
    arrived = robot.drive((2, 1), backwards=[1] * 20, yaw=1)
    assert math.dist(arrived["pose"], (2, 1, 1)) < 0.06


def test_without_a_range_there_is_no_battery(simulate):
    robot = simulate()
    assert "battery" not in robot.last and "dock" not in robot.calls


def test_a_battery_lasts_its_range_and_then_stops_the_robot(simulate):
    robot = simulate("--sim-range", 40, "--sim-battery", 0.5)
    assert robot.do("idle", seconds=2)["battery"] == pytest.approx(0.498)
    reply = robot.drive((29, 1))
    assert (reply["status"], reply["battery"], reply["unavailable"]) == ("failed", 0, "the battery is flat")
    assert robot.do("stop")["status"] == "done" and robot.drive((1, 1))["status"] == "failed"
    report = robot.close()
    assert report["lowest_battery"] == 0 and report["distance"] == pytest.approx(20, abs=1)


@pytest.mark.parametrize("dead, charges", [("Socket", True), ("Plug", False)])
def test_it_charges_only_at_a_live_charger(simulate, dead, charges):
    robot = simulate("--sim-range", 40, "--sim-battery", 0.5, "--sim-dead-charger", dead, "--speed", 1000)
    assert robot.do("dock", **PLUG)["reason"] == "the robot is not at the charger"
    robot.drive((5, 1))
    docked = robot.do("dock", **PLUG)
    assert (docked["status"], docked["charging"]) == ("done", charges) and abs(docked["pose"][2] - 2) < 0.1
    assert robot.do("idle", seconds=5)["battery"] - docked["battery"] == pytest.approx(0.4 if charges else -0.005)
    assert robot.drive((1, 1))["reason"] == "the robot is docked"
    assert not robot.do("undock")["charging"] and robot.drive((1, 1))["status"] == "done"
    assert robot.close()["lowest_battery"] < 0.4


def test_the_button_is_pressed_once_the_robot_has_stood(simulate):
    robot = simulate("--sim-button", 2.5, "--speed", 1000)
    assert "button" not in robot.drive((9, 1))
    assert [robot.do("idle", seconds=1).get("button", False) for _ in range(6)] == [False, False, True] * 2


@pytest.mark.parametrize("boards_at, arrives", [(29, True), (20, False)])
def test_set_pose_changes_the_floor_only_in_a_lift(db, simulate, boards_at, arrives):
    db.execute("SELECT errand.add_place('Screen', 'furniture', 'L2', ST_MakeEnvelope(10, 0, 11, 3))")
    upstairs = db.value("SELECT id FROM errand.place WHERE name = 'L2'")
    robot = simulate("--sim-no-door-or-lift-calls")
    assert not {"call_lift", "ride", "release_lift", "open_door"} & set(robot.calls)
    robot.drive((boards_at, 1))
    assert robot.do("set_pose", pose=[29, 1, 0], floor_id=upstairs, floor="L2")["floor_id"] == upstairs
    assert robot.drive((1, 1))["status"] == ("blocked" if arrives else "done")


def test_riding_a_closed_lift_to_a_closed_floor_is_two_violations(db, simulate):
    db.execute("SELECT errand.set_closed('Lift', true), errand.set_closed('L2', true)")
    lift, upstairs = db.column("SELECT id FROM errand.place WHERE name IN ('Lift', 'L2') ORDER BY id")
    robot = simulate("--sim-start", "29,1,0")
    robot.do("call_lift", lift_id=lift)
    assert robot.do("ride", lift_id=lift, floor_id=upstairs, location=[29, 1])["floor_id"] == upstairs
    assert robot.close()["violations"] == 2


def test_bad_flags_are_named(db):
    for flags, words in [("--sim-range 0", "above 0"), ("--sim-battery 0.5", "need --sim-range"),
                         ("--sim-range 9 --sim-battery 2", "from 0 to 1"), ("--sim-stalls 1,30", "below 1"),
                         ("--sim-top-speed 0", "--sim-top-speed"), ("--sim-button 0", "above 0"),
                         ("--sim-people 3", "needs --sim-physics"), ("--sim-floor L3", '"L3" does not exist')]:
        assert words in db.run("errand-simulator", "--name", "porter", *flags.split(), input="", status=2).stderr
    db.run("errand-simulator", "--name", "porter", "--sim-floor", "/Tower/L2", input="")
