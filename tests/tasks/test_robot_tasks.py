"""One simulated robot at work in a small building."""
import math

import pytest

from robots import (add_robot, clinic, close_door, events, places_of_objects, position, rooms_driven_through,
                    status, wait_until)

FETCH = "SELECT errand.request_fetch('Book', 'Table')"
LAB_DOORWAY = "9.1,6.5,0.3"


@pytest.fixture(autouse=True)
def building(db):
    clinic(db)


def test_fetch_moves_the_object_and_leaves_a_record(db, clients):
    task = db.value(FETCH)
    report = clients.run("porter")
    assert status(db, task) == ("done", "porter", None)
    assert db.column("SELECT place FROM errand.locate('Book')")[:2] == ["Table", "Ward"]
    assert events(db, task) == ["requested", "claimed", "picked", "dropped", "done"]
    assert report["collisions"] == 0
    assert math.dist(report["true_pose"][:2], position(db, "porter")) < 0.05
    assert report["true_pose"] != report["believed_pose"]
    planned, driven = db.column("SELECT geom FROM errand.task_paths WHERE task = %s ORDER BY kind DESC", task)
    assert db.value("SELECT ST_HausdorffDistance(%s::geometry, %s::geometry)", planned, driven) < 0.5
    assert db.value("SELECT state FROM errand.robot_status") == "offline"


def test_the_seed_decides_the_run(db, clients):
    def true_pose(seed):
        db.execute("SELECT errand.report_pose('porter', 'L1', ST_Point(3, 6.5)), errand.request_goto('Ward')")
        return clients.run("porter", "--seed", seed)["true_pose"]

    assert true_pose(7) == true_pose(7) != true_pose(8)


def test_priorities_goto_and_patrol(db, clients):
    patrol = db.value("SELECT errand.request_patrol('{Ward,Hall}', rounds => 2)")
    last = db.value("SELECT errand.request_goto('Lab', priority => -1, location => ST_Point(6, 4))")
    first = db.value("SELECT errand.request_fetch('b1', 'Lab', priority => 5)")
    clients.run("porter")
    assert db.column("SELECT task FROM errand.task_history WHERE event = 'done' ORDER BY at") == [
        first, patrol, last]
    assert db.column("SELECT detail FROM errand.task_history WHERE event = 'visited'") == ["Ward", "Hall"] * 2
    assert math.dist(position(db, "porter"), (6, 4)) < 0.1


def test_an_impossible_task_fails_with_why_not_and_the_next_one_runs(db, clients):
    db.execute("SELECT errand.set_closed('Ward', true)")
    reason = db.value("SELECT errand.why_not('porter', 'Book', 'Table')")
    impossible, possible = db.value(FETCH), db.value("SELECT errand.request_fetch('Book', 'Lab')")
    clients.run("porter")
    assert status(db, impossible) == ("failed", None, reason) and "Ward" in reason
    assert status(db, possible)[0] == "done"


def test_a_damaged_tile_fails_the_task_and_not_the_client(db, clients):
    db.execute("UPDATE errand.tile SET data = 'nonsense'")
    task = db.value(FETCH)
    clients.run("porter")
    assert status(db, task)[0] == "failed" and "tile" in status(db, task)[2]


def test_an_object_that_is_gone_fails_the_fetch(db, clients):
    task = db.value(FETCH)
    clients.run("porter", "--sim-object", "Book=gone")
    assert status(db, task)[0] == "failed" and "Shelf" in status(db, task)[2]
    assert db.value("SELECT robot_id FROM errand.object") is None


def test_it_drives_round_an_unmapped_obstacle(db, clients):
    task = db.value(FETCH)
    assert clients.run("porter", "--sim-obstacle", "7,6.5,0.5")["collisions"] == 0
    assert status(db, task)[0] == "done" and "detour" in events(db, task)
    assert "Hall" not in rooms_driven_through(db, task)


def test_it_takes_another_door_when_an_obstacle_fills_one(db, clients):
    task = db.value(FETCH)
    revision = db.value("SELECT errand._world_revision()")
    assert clients.run("porter", "--sim-obstacle", LAB_DOORWAY)["collisions"] == 0
    assert status(db, task)[0] == "done" and "Hall" in rooms_driven_through(db, task)
    assert db.value("SELECT errand._world_revision()") == revision


def test_a_detour_keeps_out_of_closed_doors_and_patience_ends(db, clients):
    close_door(db, "Hall", "Ward")
    task = db.value(FETCH)
    assert clients.run("porter", "--sim-obstacle", LAB_DOORWAY, "--patience", 2)["collisions"] == 0
    assert status(db, task)[0] == "failed" and "not on the map" in status(db, task)[2]
    assert "Ward" not in rooms_driven_through(db, task)


def test_closing_a_door_makes_it_replan(db, clients):
    task = db.value(FETCH)
    robot = clients.start("porter", "--until-idle", "--speed", 6)
    wait_until(lambda: db.value("SELECT count(*) FROM errand.task_path WHERE kind = 'planned'") == 2)
    close_door(db, "Lab", "Ward")
    assert robot.wait(120) == 0
    assert status(db, task)[0] == "done" and "replanned" in events(db, task)
    assert not db.value("""SELECT ST_Intersects(geom, span) FROM errand.task_paths, errand.link
                           WHERE kind = 'driven' AND closed""")


def test_a_cancelled_fetch_keeps_its_object_on_board_for_the_next(db, clients):
    task = db.value(FETCH)
    robot = clients.start("porter", "--until-idle", "--speed", 3)
    wait_until(lambda: "picked" in events(db, task))
    assert db.value("SELECT errand.cancel_task(%s)", task)
    assert robot.wait(120) == 0
    assert status(db, task) == ("cancelled", "porter", "Book stays on board")
    assert position(db, "porter")[0] < 9
    db.execute("SELECT errand.request_fetch('Book', 'Hall')")
    clients.run("porter")
    assert places_of_objects(db) == {"Book": "Hall"}


def test_a_waiting_robot_hears_of_a_task_and_the_nearer_one_gets_it(db, clients):
    add_robot(db, "far", 13, 1)
    clients.start("far")
    clients.start("porter")
    clients.wait_until_online()
    task = db.value(FETCH)
    wait_until(lambda: status(db, task)[0] == "done")
    assert status(db, task)[1] == "porter"
    assert clients.stop() == 0


def test_doors_are_opened_before_the_robot_passes(db, clients):
    task = db.value(FETCH)
    assert clients.run("porter", "--sim-doors")["collisions"] == 0
    assert events(db, task) == ["requested", "claimed", "picked", "dropped", "done"]


def test_it_keeps_to_speed_limits(db, clients):
    db.execute("""INSERT INTO errand.zone (floor_id, kind, area, speed_limit)
                  VALUES (errand._floor_id('L1'), 'speed', ST_MakeEnvelope(5, 3, 9, 8), 0.1);
                  SELECT errand.request_goto('Ward', location => ST_Point(11, 6.5))""")
    assert 4 / 0.1 < clients.run("porter")["seconds"] < 60


def test_a_low_robot_passes_under_what_a_tall_one_goes_round(db, clients):
    db.execute("SELECT errand.add_place('Bench', 'furniture', 'Lab', ST_MakeEnvelope(6.5, 2.8, 7.5, 7.8), 0.6, 0.7)")
    for height, through_hall in ((0.4, False), (1.0, True)):
        db.execute("UPDATE errand.robot SET height = %s", height)
        db.execute("SELECT errand.report_pose('porter', 'L1', ST_Point(3, 6.5))")
        task = db.value("SELECT errand.request_goto('Ward', location => ST_Point(11, 6.5))")
        assert clients.run("porter")["collisions"] == 0
        assert status(db, task)[0] == "done" and ("Hall" in rooms_driven_through(db, task)) == through_hall


@pytest.mark.parametrize("flags, exit_status, words", [
    ("--sim", 2, "--name"),
    ("--name porter", 2, "either --sim or --driver"),
    ("--name porter --sim --driver cat", 2, "either --sim or --driver"),
    ("--name porter --driver cat --seed 3", 2, "need --sim"),
    ("--name porter --sim --lease nan", 2, "--lease needs a number"),
    ("--name porter --sim --speed 0", 2, "--speed"),
    ("--name porter --sim --sim-obstacle 1,2", 2, "3 numbers"),
    ("--name porter --sim --sim-nothing", 2, "--sim-nothing"),
    ("--name portr --sim", 1, "porter"),
    ("--name porter --sim --db dbname=no_such_database", 1, "no_such_database"),
])
def test_wrong_calls_are_named(db, flags, exit_status, words):
    assert words in db.run("errand-robot", *flags.split(), status=exit_status).stderr
