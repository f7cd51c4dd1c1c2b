"""Robots that share a sketch, with rangers that do not see each other."""
import random

import pytest

from robots import FULL_RUN, outcome_counts, status, wait_for_all_tasks, wait_until

TEE = "w-j-e\n  |\n  s"
LADDER = "a-b-c-d\n| | | |\ne-f-g-h"


def start(db, clients, drawn, landmarks, *flags, built=None):
    db.execute("SELECT errand.add_sketch('drawn', %s), errand.add_sketch('built', %s)", drawn, built or drawn)
    for name, landmark in landmarks.items():
        db.execute("SELECT errand.put_on_sketch(%s, 'drawn', %s)", name, landmark)
    for seed, name in enumerate(landmarks):
        clients.start(name, "--seed", seed, "--sim-unseen-robots", "--sim-sketch", "built", *flags)
    clients.wait_until_online()


def send(db, robot, landmark):
    return db.value("SELECT errand.request_landmark('drawn', %s, %s)", landmark, robot)


def finish(db, clients, tasks):
    wait_for_all_tasks(db, 60)
    assert (clients.stop(), outcome_counts(db)) == (0, {"done": tasks})


def test_two_robots_swap_ends_by_a_side_passage(db, clients):
    start(db, clients, TEE, {"ann": "w", "bob": "e"}, "--sim-missed-reads", 0)
    db.execute("SELECT errand.request_landmark('drawn', 'e', 'ann'), errand.request_landmark('drawn', 'w', 'bob')")
    finish(db, clients, 2)
    assert [clients.report(name)["true_landmark"] for name in ("ann", "bob")] == ["e", "w"]


def test_a_robot_backs_out_to_let_an_idle_one_out_of_a_dead_end(db, clients):
    start(db, clients, TEE, {"ann": "j", "bob": "e"}, "--sim-missed-reads", 0)
    send(db, "ann", "e")
    finish(db, clients, 1)
    assert clients.report("ann")["true_landmark"] == "e"


def test_a_robot_at_a_landmark_that_is_not_drawn_is_not_run_into(db, clients):
    start(db, clients, "w---e\n|   |\nv---u", {"ann": "w", "bob": "u"}, "--sim-missed-reads", 0,
          built="w-x-e\n|   |\nv---u")
    db.execute("UPDATE errand.sketch SET recovery_budget = 0")
    stuck = send(db, "ann", "e")
    wait_for_all_tasks(db, 60)
    assert 'found "x"' in status(db, stuck)[2]
    db.execute("UPDATE errand.sketch SET recovery_budget = 500")
    send(db, "bob", "e")
    last = send(db, "bob", "w")
    wait_for_all_tasks(db, 60)
    assert (clients.stop(), status(db, last)[0]) == (0, "done")


def test_a_robot_that_cannot_make_room_is_named_and_blocks_nobody_once_killed(db, clients):
    start(db, clients, "a-b", {"ann": "a", "bob": "b"}, "--sim-missed-reads", 0, "--patience", 1, "--lease", 3)
    task = send(db, "ann", "b")
    wait_for_all_tasks(db, 60)
    assert status(db, task) == ("failed", "ann", "bob did not get out of the way")
    clients.running.pop("bob").kill()
    wait_until(lambda: db.value("SELECT state FROM errand.robot_status WHERE robot = 'bob'") == "silent")
    task = send(db, "ann", "b")
    wait_for_all_tasks(db, 60)
    assert (status(db, task)[0], clients.stop()) == ("done", 0)


@pytest.mark.soak
def test_three_robots_that_miss_reads_do_random_errands(db, clients):
    start(db, clients, LADDER, {"ann": "a", "bob": "d", "cy": "f"})
    draw, tasks = random.Random(1), 90 if FULL_RUN else 9
    for number in range(tasks):
        send(db, list(clients.running)[number % 3], draw.choice("abcdefgh"))
    finish(db, clients, tasks)
