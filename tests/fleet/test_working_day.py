"""A day in the hotel with nobody watching. The database keeps real time, so its waits and dues are divided by SPEED."""
import os
import random

import pytest

from fleet_runs import hotel, running_fleet
from robots import FULL_RUN
from servers import Server

pytestmark = [pytest.mark.soak, pytest.mark.skipif(not FULL_RUN, reason="only in make soak")]

HOURS = float(os.environ.get("ERRAND_DAY_HOURS", 24))
SPEED = float(os.environ.get("ERRAND_DAY_SPEED", 60))
ROBOTS, TASKS_AN_HOUR = 8, 500 / 24
# Metres that two hours of driving make.
RANGE = 2 * 3600 * 0.8
WAIT_LIMIT = 600


def request_times(rng):
    """Half of them come in three peaks."""
    day = HOURS * 3600
    return sorted(rng.uniform(0, day) if rng.random() < 0.5 else rng.gauss(rng.choice([0.3, 0.5, 0.75]) * day, day / 48)
                  for _ in range(round(TASKS_AN_HOUR * HOURS)))


def request(db, rng, stations, number, seconds_allowed):
    here, there = rng.sample(stations, 2)
    due, draw = f"now() + '{seconds_allowed / SPEED} s'", rng.random()
    if draw < 0.6:
        return db.value(f"SELECT errand.request_delivery(%s, %s, %s, due => {due}, wait => '{WAIT_LIMIT / SPEED} s')",
                        here, there, f"load {number}")
    if draw < 0.9:
        db.execute("SELECT errand.add_object(%s, NULL, %s)", f"item {number}", here)
        return db.value(f"SELECT errand.request_fetch(%s, %s, due => {due})", f"item {number}", there)
    return db.value(f"SELECT errand.request_goto(%s, due => {due})", there)


def reaction_seconds(rng):
    draw = rng.random()
    return 1.5 * WAIT_LIMIT if draw < 0.03 else rng.uniform(180, 420) if draw < 0.15 else rng.uniform(10, 90)


def test_a_working_day(tmp_path):
    rng = random.Random(1)
    with Server() as server:
        db = server.connect()
        db.execute("CREATE EXTENSION errand CASCADE")
        stations = hotel(db, rng, ROBOTS + 3)
        db.execute("""WITH gone AS (DELETE FROM errand.robot WHERE name IN ('r8', 'r9', 'r10') RETURNING *)
                      SELECT errand.add_charger('charger ' || name, errand.place_path(floor_id), location)
                      FROM gone JOIN errand.robot_pose ON robot_id = id""")
        db.execute("UPDATE errand.robot SET compartments = 1 + id % 2")
        to_ask, deadlines, ended_at, comes_at, restarts = request_times(rng), {}, {}, {}, [HOURS * 3600 / 2]
        with running_fleet(db, tmp_path) as fleet:
            for number in range(ROBOTS):
                fleet.join(f"r{number}", "--speed", SPEED, "--sim-range", RANGE, "--sim-battery", rng.uniform(0.35, 1),
                           "--sim-dead-charger", "charger r10", "--sim-unseen-robots")
            while to_ask or len(ended_at) < len(deadlines):
                assert fleet.now < (HOURS + 3) * 3600, db.rows("TABLE errand.robot_status")
                fleet.let_pass(10)
                if restarts and fleet.now > restarts[0]:
                    restarts.pop()
                    db.close()
                    server.start()
                    db = fleet.db = server.connect()
                while to_ask and to_ask[0] <= fleet.now:
                    allowed = rng.uniform(30, 60) * 60
                    deadlines[request(db, rng, stations, len(deadlines), allowed)] = to_ask.pop(0) + allowed
                for task, state, since in db.rows("""
                        SELECT id, state, CASE WHEN stage LIKE 'awaiting%%' THEN waiting_since END
                        FROM errand.task WHERE id <> ALL (%s)""", [0, *ended_at]):
                    if state not in ("queued", "running"):
                        ended_at[task] = fleet.now
                    elif since and fleet.now >= comes_at.setdefault((task, since), fleet.now + reaction_seconds(rng)):
                        db.execute("""SELECT errand.confirm_task(id) FROM (SELECT id FROM errand.task WHERE id = %s
                                      AND state = 'running' AND stage LIKE 'awaiting%%' FOR UPDATE) waiting""", task)
            mishaps = fleet.stop()
            reports = list(map(fleet.report, fleet.running))

        done = db.column("SELECT id FROM errand.task WHERE state = 'done'")
        in_time = sum(ended_at[task] <= deadlines[task] for task in done)
        lowest = min(report["lowest_battery"] for report in reports)
        print(f"\n{HOURS:g} hours, {len(deadlines)} tasks: {len(done)} done, {in_time} of them in time; "
              f"lowest battery {lowest:.2f}; {sum(report['distance'] for report in reports) / 1000:.0f} km")
        assert db.rows("SELECT id, reason FROM errand.task WHERE state <> 'done' AND reason NOT LIKE 'nobody %'") == []
        assert lowest > 0 and mishaps == 0
        assert db.column("""SELECT task FROM errand.task_history GROUP BY task
                            HAVING count(*) FILTER (WHERE event IN ('done', 'failed', 'cancelled')) <> 1
                                OR count(*) FILTER (WHERE event IN ('loaded', 'picked'))
                                   <> count(*) FILTER (WHERE event IN ('received', 'dropped'))""") == []
        assert db.column("SELECT unnest(carrying) FROM errand.robot_status") == []
        assert in_time >= 0.95 * len(done)
        db.close()
