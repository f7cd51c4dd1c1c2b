"""The simulators of one database share a clock."""
import signal
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from robots import add_robot, draw_floor
from simulated import simulate_fixture  # noqa: F401

TICK = 0.4


@pytest.fixture(autouse=True)
def hall(db):
    draw_floor(db, "L1", {"Hall": (0.2, 0.2, 30, 6)}, [])
    add_robot(db, "porter", 1, 1)
    add_robot(db, "other", 1, 3)


def test_thinking_costs_no_simulated_time(simulate):
    def drive(robot, y, thinks):
        robot.do("idle", seconds=0.1)
        clocks = [robot.set_off((9, y))["clock"]]
        while robot.last["status"] == "working":
            time.sleep(thinks)
            clocks.append(robot.ask("wait")["clock"])
        robot.close()
        return clocks

    robots = simulate(), simulate(name="other")
    with ThreadPoolExecutor() as pool:
        quick, slow = pool.map(drive, robots, (1, 3), (0, 0.05))
    assert 8 / 0.8 < slow[-1] - slow[0] + TICK < 12 and abs(quick[-1] - slow[-1]) < 3 * TICK
    assert max(later - earlier for earlier, later in zip(slow, slow[1:])) < TICK + 0.11


def test_a_client_that_only_makes_calls_that_take_no_time_holds_the_clock_briefly(simulate):
    porter, other = simulate(), simulate(name="other")
    other.ask("idle", seconds=0)
    porter.set_off((9, 1))
    for _ in range(100):
        other.ask("stop")
        porter.ask("wait")
    assert porter.last["status"] == "done"


@pytest.mark.parametrize("mishap", [None, signal.SIGSTOP, signal.SIGKILL])
def test_time_passes_without_a_silent_client_or_a_dead_simulator(simulate, mishap):
    porter, other = simulate(), simulate(name="other")
    other.ask("idle", seconds=0)
    if mishap:
        other.process.send_signal(mishap)
    clocks = [porter.set_off((29, 1))["clock"]]
    while porter.last["status"] == "working":
        clocks.append(porter.ask("wait")["clock"])
        if not mishap:
            other.ask("wait")
    # A reply without progress stands for 0.2 s of real time.
    assert porter.last["status"] == "done" and len(clocks) - len(set(clocks)) <= 6
    if mishap != signal.SIGKILL:
        other.process.send_signal(signal.SIGCONT)
        assert other.ask("wait")["clock"] >= porter.last["clock"] - TICK


def test_a_robot_drives_on_to_the_last_released_point_while_its_client_is_silent(simulate):
    porter = simulate()
    porter.set_off((29, 1), released=21)
    for _ in range(8):
        time.sleep(1.5)
        if porter.ask("wait")["status"] == "done":
            break
    assert porter.last["status"] == "done" and porter.last["pose"][0] == pytest.approx(11, abs=0.3)


@pytest.mark.parametrize("flags, speed", [((), 5), (("--speed", 10), 10)])
def test_the_clock_is_capped_at_rest_and_by_speed(simulate, flags, speed):
    porter = simulate(*flags)
    started, before = time.monotonic(), porter.last["clock"]
    assert porter.do("idle", seconds=3)["clock"] == pytest.approx(before + 3)
    assert time.monotonic() - started > (3 - TICK) / speed - 0.05


@pytest.mark.parametrize("flags, status, collisions", [
    ((), "blocked", 0), (("--sim-unseen-robots",), "blocked", 1), (("--sim-ghost",), "done", 0)])
def test_robots_meet_unless_one_is_a_ghost(simulate, flags, status, collisions):
    porter, _ = simulate(*flags), simulate(name="other")
    assert porter.drive((1, 5))["status"] == status
    assert porter.close()["collisions"] == collisions


def test_tag_robots_run_into_each_other(simulate):
    porter, _ = simulate("--sim-tag-walker", "--sim-start", "1,2.4,1.57"), simulate(name="other")
    porter.do("advance", distance=0.5)
    assert porter.close()["collisions"] == 1


def test_sketch_robots_share_a_building_and_run_into_each_other(db, simulate):
    db.execute("""SELECT errand.add_sketch('s', 'a-b');
                  SELECT errand.put_on_sketch('porter', 's', 'a'), errand.put_on_sketch('other', 's', 'b');
                  UPDATE errand.robot SET radius = 0.6""")
    porter, _ = simulate("--seed", 1), simulate("--seed", 2, name="other")
    senses = porter.do("steer", speed=0, turn_rate=0, seconds=0)
    porter.do("steer", speed=0, turn_rate=-senses["compass"], seconds=1)
    senses = porter.do("steer", speed=0, turn_rate=0, seconds=0)
    for _ in range(200):
        left, right = (min(senses["ranges"][beam], 1.3) for beam in (4, 12))
        senses = porter.do("steer", speed=0.5, turn_rate=left - right - 2 * senses["compass"], seconds=0.2)
        if senses["status"] == "blocked":
            break
    # It has stopped with the other robot close ahead, and short of the landmark that the other stands under.
    assert senses["status"] == "blocked" and min(senses["ranges"][:2] + senses["ranges"][-1:]) < 0.8
    assert porter.close()["collisions"] == 1
