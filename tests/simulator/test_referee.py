"""The simulator counts a violation whenever a robot goes where it may not, and only then."""
import pytest

from robots import add_robot, draw_floor
from simulated import simulate_fixture  # noqa: F401

EAST, WEST = (6, 2), (2, 2)
DOOR = "passed the door West - East"


@pytest.fixture(autouse=True)
def two_rooms(db):
    """West and East, with an opening from y = 1 to 5 and one from 7 to 8, and as yet no link."""
    draw_floor(db, "L1", {"West": (0.2, 0.2, 4, 9), "East": (4.2, 0.2, 8, 9)}, [(4, 1, 4.2, 5), (4, 7, 4.2, 8)])
    db.execute("DELETE FROM errand.link")
    add_robot(db, "porter", *WEST)
    db.execute("UPDATE errand.robot SET class = 'cart'")


def faults(robot, *corners):
    """Drives, and returns what the log says that the robot did."""
    assert robot.drive(*corners)["status"] == "done"
    report = robot.close()
    logged = [line.split("porter ")[1] for line in robot.log_file.read_text().splitlines() if "violation:" in line]
    assert (report["violations"], report["collisions"]) == (len(logged), 0)
    return logged


@pytest.mark.parametrize("edit, entered", [
    ("SELECT errand.set_closed('East', true)", "East"),
    ("SELECT errand.set_barred('East', true, robot => 'porter')", "East"),
    ("SELECT errand.set_barred('East', true, class => 'cart')", "East"),
    ("SELECT errand.set_barred('East', true, class => 'drone')", None),
    ("UPDATE errand.place SET footprint = NULL, closed = true WHERE name = 'East'", "East"),
    ("""INSERT INTO errand.zone (floor_id, kind, area)
        SELECT floor_id, 'keep_out', ST_MakeEnvelope(5, 2.05, 5.1, 3) FROM errand.grid""", "a keep-out zone"),
    ("""INSERT INTO errand.zone (floor_id, kind, area)
        SELECT floor_id, 'keep_out', ST_MakeEnvelope(5, 2.2, 5.1, 3) FROM errand.grid""", None),
    ("SELECT errand.set_closed('L1', true)", None),
])
def test_areas(db, simulate, edit, entered):
    db.execute(edit)
    assert [fault.split(",")[0] for fault in faults(simulate(), EAST)] == ([f"entered {entered}"] if entered else [])


def test_a_robot_may_leave_what_closes_around_it_but_not_come_back(db, simulate):
    robot = simulate()
    db.execute("SELECT errand.set_closed('West', true)")
    assert faults(robot, (1, 3), EAST) == []
    assert faults(simulate(), EAST, WEST) == ["entered West, which is closed or barred"]


DOORS = {
    "span": "span = 'LINESTRING(4.1 1, 4.1 5)', location = 'POINT(4.1 3)'",
    "location and width": "location = 'POINT(4.1 3)', width = 4",
    "location": "location = 'POINT(4.1 4.5)'",
    "border": "location = NULL",
}


@pytest.mark.parametrize("door", DOORS)
def test_doors(db, simulate, door):
    link = db.value("SELECT errand.add_link('West', 'East')")
    db.execute(f"UPDATE errand.link SET {DOORS[door]}")
    assert faults(simulate(), EAST, WEST) == []
    db.execute("UPDATE errand.link SET one_way = true")
    assert faults(simulate(), EAST) == []
    assert faults(simulate(), EAST, WEST) == [DOOR + " the wrong way"]
    db.execute("UPDATE errand.link SET one_way = false; SELECT errand.set_link_barred(%s, true, 'porter')", link)
    assert faults(simulate(), EAST) == [DOOR + ", which is closed or barred"]
    assert faults(simulate("--sim-start", "4.05,2,0"), EAST) == []

    db.execute("SELECT errand.add_link('East', 'West', ST_Point(4.1, 7.5))")
    assert faults(simulate(), (2, 7.5), (6, 7.5)) == []
    assert len(faults(simulate(), EAST)) == 1


def test_lanes(db, simulate):
    db.execute("""SELECT errand.add_place('a', 'waypoint', 'L1', ST_Point(2, 2)),
                         errand.add_place('b', 'waypoint', 'L1', ST_Point(6, 2));
                  SELECT errand.add_link('a', 'b', one_way => true);
                  UPDATE errand.link SET lane_graph = 0""")
    assert faults(simulate(), EAST, WEST) == []
    db.execute("UPDATE errand.robot SET lane_graph = 0")
    assert faults(simulate(), EAST) == []
    assert faults(simulate(), EAST, WEST) == ["drove the lane a - b, which is closed, barred or one-way against it"]
    db.execute("SELECT errand.add_link('b', 'a', one_way => true)")
    assert faults(simulate(), EAST, WEST) == []
    db.execute("UPDATE errand.link SET closed = true")
    assert faults(simulate("--sim-start", "3,2,0"), EAST) == []
    assert faults(simulate(), EAST)


@pytest.mark.parametrize("z_min, z_max, status", [(-0.1, 0, "done"), (1, 2, "done"), (0.99, 2, "blocked"),
                                                  (0, None, "blocked")])
def test_furniture_is_in_the_way_only_between_the_floor_and_the_robots_height(db, simulate, z_min, z_max, status):
    db.execute("SELECT errand.add_place('Thing', 'furniture', 'East', ST_MakeEnvelope(5, 1, 5.5, 3), %s, %s)",
               z_min, z_max)
    assert simulate().drive(EAST)["status"] == status
