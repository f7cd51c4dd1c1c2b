"""Tag robots that share a floor, with each other and with a map robot whose scanner does not see them."""
import random

import pytest

from robots import FULL_RUN, draw_floor, outcome_counts, status, wait_for_all_tasks, wait_until


def lay(db, width, depth, robots):
    db.execute("SELECT errand.ensure_floor('L1'), errand.add_tag_grid('L1', ST_MakeEnvelope(0.5, 0.5, %s, %s), 0.25)",
               width - 0.5, depth - 0.5)
    for name, (x, y) in robots.items():
        db.execute("SELECT errand.add_robot(%s, 'L1', ST_Point(%s, %s), 0.15, 0.3)", name, x, y)


def start(db, clients, width, depth, robots, *flags):
    lay(db, width, depth, robots)
    db.execute("SELECT errand.add_place('Lab', 'room', 'L1', ST_MakeEnvelope(0.25, 0.25, %s, %s))",
               width - 0.25, depth - 0.25)
    for seed, name in enumerate(robots):
        clients.start(name, "--seed", seed, "--sim-unseen-robots", *flags)
    wait_until_all_stand(db, clients)


def wait_until_all_stand(db, clients):
    wait_until(lambda: db.value("SELECT count(*) FROM errand.reservation") == len(clients.running))


def send(db, *trips):
    """Requests them at one moment, and returns the last task."""
    return db.column("SELECT errand.request_goto('L1', robot, location => ST_Point(x, y)) "
                     "FROM unnest(%s, %s::float8[], %s::float8[]) trip (robot, x, y)", *map(list, zip(*trips)))[-1]


def finish(db, clients, tasks):
    wait_for_all_tasks(db, 60)
    assert (clients.stop(), outcome_counts(db)) == (0, {"done": tasks})


def test_two_robots_swap_places(db, clients):
    start(db, clients, 6, 5, {"ann": (1, 2.5), "bob": (5, 2.5)})
    send(db, ("ann", 5, 2.5), ("bob", 1, 2.5))
    finish(db, clients, 2)


def test_an_idle_robot_that_was_put_down_too_close_makes_room(db, clients):
    start(db, clients, 6, 5, {"ann": (1.5, 2.5), "bob": (2.25, 2.5)})
    send(db, ("ann", 4, 2.5))
    finish(db, clients, 1)
    assert clients.report("bob")["distance"] > 1


def test_a_robot_that_cannot_make_room_is_named_and_blocks_nobody_once_killed(db, clients):
    start(db, clients, 4, 1.5, {"ann": (0.75, 0.75), "bob": (3, 0.75)}, "--patience", 1, "--lease", 3)
    task = send(db, ("ann", 3, 0.75))
    wait_for_all_tasks(db, 60)
    assert status(db, task) == ("failed", "ann", "bob did not get out of the way")
    clients.running.pop("bob").kill()
    wait_until(lambda: db.value("SELECT state FROM errand.robot_status WHERE robot = 'bob'") == "silent")
    task = send(db, ("ann", 3, 0.75))
    wait_for_all_tasks(db, 60)
    assert (status(db, task)[0], clients.stop()) == ("done", 0)


def test_a_tag_robot_and_a_map_robot_make_room_for_each_other(db, clients):
    draw_floor(db, "L1", {"Lab": (0.2, 0.2, 6.8, 5.8)}, [])
    lay(db, 7, 6, {"walker": (1.5, 3), "porter": (5.5, 3)})
    clients.start("walker", "--tags", "--sim-tag-walker")
    clients.start("porter", "--sim-unseen-robots")
    wait_until_all_stand(db, clients)
    for robot in ("walker", "porter"):
        send(db, (robot, 5.5, 3))
        wait_for_all_tasks(db, 60)
    send(db, ("walker", 1.5, 3), ("porter", 1.5, 3))
    finish(db, clients, 4)


# With seed 6, one that has strayed at the edge of the tags must make room.
@pytest.mark.soak
@pytest.mark.parametrize("seed", [1, 6] if FULL_RUN else [1])
def test_three_robots_do_random_trips_round_a_desk(db, clients, seed):
    start(db, clients, 8, 7, {"ann": (1, 1), "bob": (7, 1), "cy": (4, 6)})
    db.execute("SELECT errand.add_place('Desk', 'furniture', 'Lab', ST_MakeEnvelope(3.5, 3, 4.5, 4), 0, 0.7)")
    draw, tasks = random.Random(seed), 90 if FULL_RUN else 6
    send(db, *((list(clients.running)[number % 3], draw.choice([1, 2.5, 5.5, 7]), draw.uniform(1, 6))
               for number in range(tasks)))
    finish(db, clients, tasks)
