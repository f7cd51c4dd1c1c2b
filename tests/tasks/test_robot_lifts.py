"""Robots that change floors."""
import pytest

from robots import add_robot, events, places_of_objects, position, rides, status, tower, wait_for_all_tasks, wait_until
from support import shared


def test_a_fetch_rides_up_and_down_and_a_closed_lift_sends_it_to_the_next(db, clients):
    tower(db)
    add_robot(db, "porter", 3, 2)
    db.execute("SELECT errand.add_object('Key', 'k1', 'Desk L2')")
    task = db.value("SELECT errand.request_fetch('Key', 'Desk L1')")
    assert clients.run("porter")["collisions"] == 0
    assert status(db, task)[0] == "done" and rides(db, task) == ["West to L2", "West to L1"]

    db.execute("SELECT errand.set_closed('West', true)")
    task = db.value("SELECT errand.request_fetch('Key', 'Desk L2')")
    assert clients.run("porter")["collisions"] == 0
    assert rides(db, task) == ["East to L2"] and places_of_objects(db) == {"Key": "Desk L2"}
    assert db.value("SELECT floor FROM errand.robot_status") == "L2"


# Other ways in which users join the two lobbies.
SHAFTS = {
    "one lift": "SELECT",
    "a lift on each floor": """
        SELECT errand.add_place('Car ' || f, 'lift', f) FROM unnest('{L1,L2}'::text[]) f;
        SELECT errand.add_link('Lobby ' || f, 'Car ' || f, ST_Point(2.7, 6.9)) FROM unnest('{L1,L2}'::text[]) f;
        SELECT errand.add_link('Car L1', 'Car L2')""",
    "a door in the wall": """
        SELECT errand.add_place('Hoist', 'lift', 'Tower');
        SELECT errand.add_link('Lobby ' || f, 'Hoist', ST_Point(7, 6.1)) FROM unnest('{L1,L2}'::text[]) f""",
    "a ramp": "SELECT errand.add_link('Lobby L1', 'Lobby L2', ST_Point(2.7, 6.9))",
}


@pytest.mark.parametrize("shaft", SHAFTS)
def test_four_robots_share_one_way_between_floors(db, clients, shaft):
    tower(db)
    db.execute("DELETE FROM errand.place WHERE name = 'East' OR name = 'West' AND %s", shaft != "one lift")
    db.execute(SHAFTS[shaft])
    trips = [("L1", "L2"), ("L2", "L1")] * 2
    for number, (here, _) in enumerate(trips):
        add_robot(db, f"r{number}", 3 + number, 3, here)
    clients.start_all_blind()
    for number, (here, there) in enumerate(trips):
        db.execute("SELECT errand.request_patrol(%s, 2, %s)", [f"Desk {there}", f"Desk {here}"], f"r{number}")
    wait_for_all_tasks(db)
    assert clients.stop() == 0
    assert db.column("SELECT state FROM errand.task_status") == ["done"] * 4
    assert db.value("SELECT count(*) FROM errand.task_event WHERE event = 'rode'") == 16


def test_a_robot_parked_where_the_lift_arrives_is_asked_out(db, clients):
    tower(db)
    add_robot(db, "porter", 3, 2)
    add_robot(db, "parked", 2.7, 6.9, "L2")
    clients.start_all_blind()
    task = db.value("SELECT errand.request_goto('Desk L2', 'porter')")
    wait_for_all_tasks(db)
    assert clients.stop() == 0
    assert rides(db, task) == ["West to L2"] and status(db, task)[0] == "done" and position(db, "parked")[1] < 6


def test_a_ride_outlasts_the_loss_of_the_database(db, clients):
    tower(db)
    add_robot(db, "porter", 2.7, 5)
    task = db.value("SELECT errand.request_goto('L2', location => ST_Point(2.7, 5))")
    robot = clients.start("porter", "--until-idle", "--speed", 5)
    wait_until(lambda: db.value("SELECT count(*) FROM errand.reservation") == 2 or status(db, task)[0] == "done")
    db.execute("""SELECT pg_terminate_backend(pid) FROM pg_stat_activity
                  WHERE datname = current_database() AND application_name LIKE 'errand%'""")
    assert robot.wait(60) == 0 and status(db, task)[0] == "done" and rides(db, task) == ["West to L2"]


def test_the_hotel_from_kitchen_to_master_suite(db, clients):
    db.run("errand", "import", "building", shared("buildings/hotel.building.yaml"))
    db.execute("""SELECT errand.add_object('Tray', 't1', 'kitchen');
                  SELECT errand.add_robot('porter', 'L1', footprint) FROM errand.place WHERE name = 'restaurant'""")
    task = db.value("SELECT errand.request_fetch('Tray', 'L3_master_suite')")
    assert clients.run("porter", "--sim-doors")["collisions"] == 0
    assert status(db, task) == ("done", "porter", None) and "rode" in events(db, task)


def test_a_robot_takes_the_farther_lift_if_the_nearer_is_held(db, clients):
    tower(db)
    add_robot(db, "porter", 3, 2)
    add_robot(db, "rider", 6, 1, "L2")
    db.execute("SELECT errand.reserve_lift('rider', errand.open_session('rider', 3600), errand.place_id('West'))")
    task = db.value("SELECT errand.request_goto('Desk L2', 'porter')")
    clients.run("porter")
    assert status(db, task)[0] == "done" and rides(db, task) == ["East to L2"]
