"""The robot of --sim-physics, which has only wheels and a laser."""
import math

from physical_fetches import run_fetches
from robots import add_robot, clinic, draw_floor
from simulated import simulate_fixture  # noqa: F401


def test_it_fetches_among_furniture_and_people_that_its_map_lacks(db):
    outcome = run_fetches(db, "lab_c_scan", 3, seed=1)
    assert outcome.reasons == [None] * 3
    assert outcome.report["collisions"] == 0 and 0 < outcome.report["largest_pose_error"] < 0.5


def test_its_pose_comes_from_the_map_and_not_from_the_truth(db, simulate):
    # The building stands half a metre east of where the map has it.
    draw_floor(db, "L1", {"Hall": (0.2, 0.2, 8, 4), "Nook": (8.2, 0.2, 10, 2)}, [(8, 0.5, 8.2, 1.5)])
    draw_floor(db, "Built", {"Hall": (0.7, 0.2, 8.5, 4), "Nook": (8.7, 0.2, 10.5, 2)}, [(8.5, 0.5, 8.7, 1.5)])
    add_robot(db, "porter", 2, 2)
    robot = simulate("--sim-physics", "--sim-floor", "Built", "--sim-start", "2.4,2,0")
    assert robot.drive((6, 2))["status"] == "done"
    report = robot.close()
    assert math.dist(report["believed_pose"][:2], (6, 2)) < 0.1 and math.dist(report["true_pose"][:2], (6.5, 2)) < 0.1


def test_it_gives_up_where_its_laser_sees_nothing_of_its_map(db, simulate):
    clinic(db)
    draw_floor(db, "Field", {"Field": (0.2, 0.2, 40, 40)}, [])
    robot = simulate("--sim-physics", "--sim-floor", "Field", "--sim-start", "20,20,0")
    assert robot.drive((13, 6.5))["reason"] == "its laser cannot tell where it is"
    assert robot.close()["distance"] < 5
