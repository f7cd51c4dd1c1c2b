"""Robots in one shared world. Their scanners do not see each other, so only reservations keep them apart."""
import math

import pytest

from robots import (FULL_RUN, add_robot, clinic, draw_floor, furnished_map, outcome_counts, places_of_objects,
                    position, request_all, status, wait_for_all_tasks)

pytestmark = pytest.mark.soak


def finish_unharmed(db, clients, label):
    wait_for_all_tasks(db)
    collisions = clients.stop()
    states = outcome_counts(db)
    print(f"\n{label}: {states}, {collisions} collisions")
    assert list(states) == ["done"] and collisions == 0


def test_ten_robots_on_the_intel_lab(db, clients):
    destinations = furnished_map(db, "lab_intel", robots=10, fetches=200 if FULL_RUN else 20)
    clients.start_all_blind()
    request_all(db, destinations)
    finish_unharmed(db, clients, "ten robots")
    assert places_of_objects(db) == destinations
    assert db.value("SELECT count(DISTINCT robot) FROM errand.task_status") >= 5


def test_two_robots_swap_ends_of_a_one_lane_corridor(db, clients):
    draw_floor(db, "L1",
               {"West": (0.2, 0.2, 3.2, 3.2), "Corridor": (3.4, 1.3, 13.4, 2.1), "East": (13.6, 0.2, 16.6, 3.2)},
               [(3.2, 1.3, 3.4, 2.1), (13.4, 1.3, 13.6, 2.1)])
    add_robot(db, "a", 1.7, 1.7)
    add_robot(db, "b", 15.1, 1.7)
    swaps = 100 if FULL_RUN else 6
    clients.start_all_blind()
    for swap in range(swaps):
        ends = ("East", "West") if swap % 2 == 0 else ("West", "East")
        db.execute("SELECT errand.request_goto(%s, 'a'), errand.request_goto(%s, 'b')", *ends)
        wait_for_all_tasks(db)
        assert (position(db, "a")[0] > 13.4, position(db, "b")[0] > 13.4) == (swap % 2 == 0, swap % 2 == 1)
    finish_unharmed(db, clients, f"{swaps} swaps")


def test_an_idle_robot_leaves_the_doorway(db, clients):
    clinic(db)
    add_robot(db, "idler", 9.1, 6.5)
    clients.start_all_blind()
    db.execute("SELECT errand.request_fetch('Book', 'Table', 'porter')")
    finish_unharmed(db, clients, "idle robot")
    assert math.dist(position(db, "idler"), (9.1, 6.5)) > 0.5


def test_a_robot_cornered_in_a_dead_end_is_let_out(db, clients):
    draw_floor(db, "L1", {"Hall": (0.2, 0.2, 4.2, 4.2), "Aisle": (4.4, 1.8, 10.4, 2.6)}, [(4.2, 1.8, 4.4, 2.6)])
    add_robot(db, "idler", 10, 2.2)
    add_robot(db, "porter", 5.5, 2.2)
    add_robot(db, "behind", 4.6, 2.2)
    clients.start_all_blind()
    db.execute("SELECT errand.request_goto('Aisle', 'porter', location => ST_Point(10, 2.2))")
    finish_unharmed(db, clients, "dead end")
    assert position(db, "porter")[0] > 9.9 and position(db, "idler")[0] < 4.3


def test_robots_added_on_one_spot_are_put_down_apart(db, clients):
    clinic(db)
    add_robot(db, "twin", 3, 6.5)
    for name in ("porter", "twin"):
        clients.start(name)
        clients.wait_until_online()
    db.execute("SELECT errand.request_goto('Ward', 'porter'), errand.request_goto('Ward', 'twin')")
    finish_unharmed(db, clients, "twins")


def test_a_robot_that_never_moves_is_named(db, clients):
    draw_floor(db, "L1", {"Aisle": (0.2, 0.2, 8, 1)}, [])
    add_robot(db, "porter", 1, 0.6)
    add_robot(db, "statue", 4, 0.6)
    db.execute("""SELECT errand.heartbeat('statue', errand.open_session('statue', 3600),
                                          floor_id => errand._floor_id('L1'), location => ST_Point(4, 0.6))""")
    task = db.value("SELECT errand.request_goto('Aisle', 'porter', location => ST_Point(7, 0.6))")
    clients.run("porter", "--patience", 1)
    assert status(db, task) == ("failed", "porter", "statue did not get out of the way")


@pytest.mark.parametrize("rooms, doorways", [
    ({"West": (0.2, 0.2, 1.8, 1.8), "East": (9, 0.2, 10.6, 1.8)}, [(1.8, 0.7, 9, 1.3)]),
    ({"West": (0.2, 0.7, 2, 1.3), "East": (29, 0.7, 31, 1.3)}, [(2, 0.7, 29, 1.3), (15, 1.3, 15.8, 2)]),
], ids=["small rooms", "one alcove"])
def test_two_robots_pass_where_there_is_hardly_room(db, clients, rooms, doorways):
    draw_floor(db, "L1", rooms, doorways)
    add_robot(db, "a", 1, 1)
    add_robot(db, "b", rooms["East"][0] + 0.8, 1)
    clients.start_all_blind()
    db.execute("SELECT errand.request_patrol('{East,West}', 2, 'a'), errand.request_patrol('{West,East}', 2, 'b')")
    finish_unharmed(db, clients, "hardly room")
