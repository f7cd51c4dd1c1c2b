"""Drivers that misbehave, and the simulator as a driver."""
import json
import shlex
import sys

import pytest

from robots import clinic, status

# Answers hello properly, and does something else at the first follow.
DRIVER = """
import json, os, sys, time
for line in sys.stdin:
    if json.loads(line)["op"] == "follow":
        {}
    else:
        print('{{"status": "done", "protocol": 1}}')
    sys.stdout.flush()
open("stopped", "w").close()
"""


@pytest.fixture(autouse=True)
def building(db):
    clinic(db)


def run_with_driver(db, folder, at_follow, exit_status):
    (folder / "driver.py").write_text(DRIVER.format(at_follow))
    timeout = 3 if at_follow == "pass" else 60
    return db.run("errand-robot", "--name", "porter", "--until-idle", "--driver-timeout", timeout,
                  "--driver", shlex.join([sys.executable, "-S", "driver.py"]), status=exit_status, cwd=folder)


@pytest.mark.parametrize("at_follow, words, is_told_to_stop", [
    ("sys.exit(3)", "exited with status 3", False),
    ("pass", "did not answer", True),
    ("print('all is well')", 'not a JSON object: "all is well"', True),
    ("print('[' * 100000)", "nested too deeply", True),
    ("print('x' * 3000000)", "longer than 1 MB", False),
    ("""print('{"status": "fine"}')""", '"status" must be', True),
    ("""print('{"status": "done", "pose": [1e300, 0, 0]}')""", '"pose" must be [x, y, yaw]', True),
    ("""print('{"status": "working", "reached": 9999}')""", '"reached" is not within', True),
    ("""print('{"status": "failed", "fault": true, "reason": "flat battery"}')""", "flat battery", True),
])
def test_a_broken_driver_stops_the_robot_and_loses_no_task(db, tmp_path, at_follow, words, is_told_to_stop):
    task = db.value("SELECT errand.request_fetch('Book', 'Table')")
    assert words in run_with_driver(db, tmp_path, at_follow, exit_status=1).stderr
    state, _, reason = status(db, task)
    assert state == "queued" and words in reason
    assert db.value("SELECT state FROM errand.robot_status") == "faulty"
    assert (tmp_path / "stopped").exists() or not is_told_to_stop


def test_a_driver_that_cannot_do_a_step_fails_only_the_task(db, tmp_path):
    task = db.value("SELECT errand.request_fetch('Book', 'Table')")
    run_with_driver(db, tmp_path, """print('{"status": "failed", "reason": "too steep"}')""", exit_status=0)
    assert status(db, task) == ("failed", "porter", "the robot cannot drive: too steep")


@pytest.mark.parametrize("command, words", [
    ("no-such-driver", "exited with status 127"),
    ("cat", '"status" must be'),
    ("""read -r line; echo '{"status": "done", "protocol": 2}'""", "speaks protocol 2"),
])
def test_a_driver_that_fails_its_hello_is_named(db, command, words):
    assert words in db.run("errand-robot", "--name", "porter", "--driver", command, status=1).stderr
    assert words in db.value("SELECT fault FROM errand.robot_status")


def simulate(db, folder, requests, *flags):
    lines = [json.dumps(request) for request in [{"op": "hello", "protocol": 1}, *requests]]
    done = db.run("errand-simulator", "--name", "porter", "--sim-report", folder / "report.json", *flags,
                  input="\n".join(lines) + "\n")
    return [json.loads(line) for line in done.stdout.splitlines()[1:]], json.loads((folder / "report.json").read_text())


def test_the_simulator_stops_at_walls_and_shut_doors(db, tmp_path):
    through_door = [{"op": "follow", "path": [[3, 6.5], [6, 6.5]], "released": 2}] + [{"op": "wait"}] * 5
    assert simulate(db, tmp_path, through_door)[0][-1]["status"] == "done"
    replies, report = simulate(db, tmp_path, through_door, "--sim-doors")
    assert replies[-1]["status"] == "blocked" and report["true_pose"][0] < 4.7 and report["collisions"] == 0


def test_the_simulator_counts_a_collision(db, tmp_path):
    # Its wheels carry it ten times as far as it allows for.
    _, report = simulate(db, tmp_path, [{"op": "advance", "distance": 0.5}],
                         "--sim-start", "3,4.5,0", "--sim-slip", "10,1,0")
    assert report["collisions"] == 1 and 4.5 < report["true_pose"][0] <= 4.6


def test_the_simulator_refuses_what_is_out_of_reach_or_malformed(db, tmp_path):
    book = db.value("SELECT id FROM errand.object")
    replies, _ = simulate(db, tmp_path, [{"op": "pick", "object": "Book", "object_id": book}, {"op": "fly"},
                                         {"op": "follow", "path": [], "released": 1}, {"op": "turn", "angle": "left"}])
    assert [reply["reason"] for reply in replies] == [
        "Book is out of reach", "the simulator has no call fly", "released is not within the path",
        '"angle" must be a number']
