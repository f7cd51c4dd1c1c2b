"""A simulated robot that teaches camera routes, and finds and keeps its pose by them."""
import json
import math
import re

import pytest

from robots import add_robot, draw_floor, events, status
from support import ROOT

GOAL = (11, 5)
WORN = ["--sim-odometry", "--sim-slip", "1.08,0.94,0.03", "--patience", 0]


def draw_corner(db, floor):
    draw_floor(db, floor, {f"Hall {floor}": (0.2, 0.2, 12, 2.6), f"Ward {floor}": (8, 2.8, 12, 6)},
               [(9.8, 2.6, 11.4, 2.8)])


def drive(db, clients, *flags, floor="L1"):
    """From the west end of the hall into the ward. Gives the task and how far off the robot truly ends."""
    db.execute("""UPDATE errand.robot_pose SET floor_id = errand._floor_id(%s), location = ST_Point(1, 1.4),
                  yaw = 0""", floor)
    task = db.value("SELECT errand.request_goto('Ward L1', location => ST_Point(%s, %s))", *GOAL)
    return task, math.dist(clients.run("porter", *flags)["true_pose"][:2], GOAL)


@pytest.fixture
def building(db):
    draw_corner(db, "L1")
    add_robot(db, "porter", 1, 1.4)


@pytest.fixture
def taught(db, clients, building):
    # With a robot's rights only, and without the functions that would take pixels.
    db.execute("UPDATE errand.robot SET login = 'errand_robot'")
    for function in ("describe_frame", "frame_borders", "frame_projection", "unroll_frame"):
        db.execute(f"REVOKE EXECUTE ON FUNCTION errand.{function} FROM errand_reader")
    db.env["PGOPTIONS"] = "-c role=errand_robot"
    drive(db, clients, "--teach", "in")


def test_worn_wheels_miss_the_goal_without_the_camera_and_reach_it_with_it(db, clients, taught):
    assert drive(db, clients, *WORN)[1] > 0.5
    task, missed_by = drive(db, clients, *WORN, "--camera")
    assert (status(db, task)[0], clients.report("porter")["collisions"]) == ("done", 0)
    assert missed_by < 0.2


def test_the_camera_makes_up_for_a_poor_calibration(db, clients, taught):
    db.execute("""INSERT INTO errand.odometry_calibration (robot_id, floor_id, alpha, beta, curvature)
                  SELECT robot_id, floor_id, 1.04, 1, 0.05 FROM errand.robot_pose""")
    assert drive(db, clients, *WORN, "--camera")[1] < 0.2


def test_a_lost_robot_finds_its_floor_and_pose_by_one_of_two_routes_in_a_hall(db, clients, taught):
    drive(db, clients, "--teach", "in again", "--seed", 2)
    draw_corner(db, "L2")
    assert drive(db, clients, *WORN, "--lost", "--sim-floor", "L1", "--sim-start", "5,1.7,-2", floor="L2")[1] < 0.2


def test_a_robot_that_was_carried_off_notices_and_plans_again(db, clients, taught):
    task, missed_by = drive(db, clients, *WORN, "--camera", "--sim-start", "4.5,1.4,0")
    assert "located" in events(db, task) and missed_by < 0.2


def test_a_lost_robot_that_can_know_no_view_stops_and_says_why(db, clients, building):
    lost = ["errand-robot", "--name", "porter", "--sim", "--lost"]
    assert "no camera route" in db.run(*lost, status=1).stderr
    drive(db, clients, "--teach", "in")
    assert "seen no taught route" in db.run(*lost, "--sim-exposure", 0, status=1).stderr
    db.run(*lost, "--teach", "in", status=2)


@pytest.mark.parametrize("calls, pixels, cause", [([], "", 'offers the call "camera"'),
                                                  (["camera"], "AAA=", "has 64 bytes, not 2"),
                                                  (["camera"], "A*", "base64")])
def test_a_driver_without_a_working_camera_is_refused(db, building, tmp_path, calls, pixels, cause):
    (tmp_path / "reply").write_text(json.dumps({"status": "done", "protocol": 1, "calls": calls, "width": 8,
                                                "height": 8, "pixels": pixels, "pose": [1, 1, 0]}) + "\n")
    driver = "while read -r request; do cat reply; done"
    assert cause in db.run("errand-robot", "--name", "porter", "--teach", "in", "--driver", driver,
                           status=1, cwd=tmp_path).stderr


def test_a_lift_ride_begins_another_route_and_the_camera_works_on_both_floors(db, clients):
    db.psql("-f", ROOT / "examples/demo.sql")
    for flags in (["--teach", "up"], [*WORN, "--camera"]):
        db.execute("""UPDATE errand.robot_pose SET floor_id = errand._floor_id('L1'), location = ST_Point(14, 7),
                        yaw = -1;
                      SELECT errand.request_goto('Landing', location => ST_Point(14, 8))""")
        assert math.dist(clients.run("porter", *flags)["true_pose"][:2], (14, 8)) < 0.2
    assert db.rows("SELECT name, floor FROM errand.camera_routes ORDER BY 1") == [("up", "L1"), ("up 2", "L2")]


def test_the_example(db, tmp_path):
    printed = db.run(ROOT / "examples/camera/run.sh", cwd=tmp_path).stdout
    teaching, worn, with_camera, lost = map(float, re.findall(r"([\d.]+) m from the goal", printed))
    assert worn > 1 and max(teaching, with_camera, lost) < 0.2
    assert (tmp_path / "unrolled-route.png").exists() and "<svg" in (tmp_path / "last-drive.svg").read_text()
