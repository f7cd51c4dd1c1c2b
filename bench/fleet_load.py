"""The calls of 2,000 robots, sent by pgbench through PgBouncer to a server with default settings."""
import os
import resource
import shlex
import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from harness import duration, figure, heading
from pooler import pgbouncer
from process_usage import cpu_seconds
from support import ROOT, Database

ROBOTS = 2000
BACKENDS = 6
CONNECTIONS = 100
SECONDS_ALONE = 3
SECONDS_MIXED = 12
# Long enough that one stall of the disk does not decide the p99.
SECONDS_PACED = 40
PACED_FLEETS = [1000, 1500, ROBOTS]
# Untimed ways on each floor in each backend, which makes its roadmap as searches reach it.
WARM_UP_WAYS = 12

# Each connection has driving robots of its own, since a real one makes its calls one after another.
DRIVING = "2 * (:client_id + :connections * random(0, 1000 / :connections - 1))"
IDLE = "2 * random(0, 999) + 1"
# Its floor, and some room there.
WHEREABOUTS = r"""
\set floor 100000 + :n / 50
\set room :n / 50 * 100 + random(0, 99)
"""
# Where site.sql put an idle robot.
STANDS = "ST_Point(:n % 5 * 12 + 3, :n % 50 / 5 * 6 + 3)"
UNLESS_LOST = "CASE WHEN beat.lost IS NULL THEN 'r' || :n END"


@dataclass
class Call:
    name: str
    # A second, as errand-robot makes them when half of the fleet drives and a task takes two minutes.
    rate: int
    robot: str
    sql: str
    connections: int = BACKENDS


# One poll at a time hands tasks out, so more connections would only lengthen the queue.
WHOLE_TASK = Call("request, assign, pick and drop", 8, IDLE, """
    SELECT errand.request_fetch('Box ' || :n, 'Room ' || :room);
    SELECT * FROM errand.claim_task('r' || :n, 1);
    SELECT carry_out(id) FROM (SELECT id FROM errand.task WHERE state = 'running' AND id >= 2000
                               FOR NO KEY UPDATE SKIP LOCKED) assigned;""", connections=1)
CALLS = [
    Call("plan and book a way", 16, DRIVING, """
        SELECT errand.book_way('r' || :n, 1, ST_MakeLine(geom ORDER BY seq), 3)
        FROM errand.plan_goto('r' || :n, 'Room ' || :room);"""),
    Call("heartbeat, and follow the way", 667, DRIVING, f"""
        SELECT beat.*, result.* FROM drive_on(:n) own
        CROSS JOIN errand.heartbeat('r' || :n, 1, :n, 1, :floor, own.location, random(), own.driven) beat
        LEFT JOIN errand.follow_way({UNLESS_LOST}, 1, own.reached, own.edition) result ON true;"""),
    Call("heartbeat, and poll for a task", 500, IDLE, f"""
        SELECT beat.*, result.* FROM errand.heartbeat('r' || :n, 1, NULL, NULL, :floor, {STANDS}) beat
        LEFT JOIN errand.claim_task({UNLESS_LOST}, 1) result ON true;"""),
    Call("poll for a spot", 100, IDLE, "SELECT * FROM errand.claim_spot('r' || :n, 1);"),
    WHOLE_TASK,
]
MIX = [call for call in CALLS if call.rate]
FLEET_RATE = sum(call.rate for call in MIX)


@dataclass
class Run:
    latencies: list[NDArray[Any]]  # of each call, in seconds
    seconds: float
    cpu_seconds: float
    wal_bytes: float

    @property
    def count(self) -> int:
        return sum(map(len, self.latencies))

    def __str__(self) -> str:
        return (f"{self.count / self.seconds:,.0f}/s, {percentiles(np.concatenate(self.latencies))}, "
                f"CPU {duration(self.cpu_seconds / self.count)}, WAL {self.wal_bytes / self.count:,.0f} B")


def percentiles(latencies: NDArray[Any]) -> str:
    if len(latencies) == 0:
        return "not drawn"
    return ", ".join(f"p{share} {duration(float(np.percentile(latencies, share)))}" for share in (50, 99))


@contextmanager
def durable_server() -> Iterator[Database]:
    """Unlike the server of the other benchmarks, it has fsync on."""
    script = str(ROOT / "scripts" / "server.sh")
    try:
        environment = subprocess.check_output([script, "start", "fleet-load"], text=True)
        os.environ.update(dict(word.split("=", 1) for word in shlex.split(environment)[1:]))
        db = Database("postgres")
        db.rows("CREATE EXTENSION errand CASCADE")
        yield db
    finally:
        subprocess.run([script, "remove", "fleet-load"], check=True)


def run_file(db: Database, name: str) -> None:
    db.psql("-f", ROOT / "bench" / "fleet_load" / name)


def server_cpu_seconds(db: Database) -> float:
    pids = db.column("SELECT pid FROM pg_stat_activity WHERE backend_type <> 'autovacuum worker'")
    return sum(map(cpu_seconds, pids))


def warm_up(db: Database, pool: str) -> None:
    """Has each backend of the pool compile every floor, and book other ways than those that are timed."""
    with tempfile.NamedTemporaryFile("w") as script:
        script.write(f"SELECT warm_up({WARM_UP_WAYS})")
        script.flush()
        db.run("pgbench", "-h", pool, "-n", "-c", BACKENDS, "-t", 1, "-f", script.name)


def drive(db: Database, pool: str, calls: list[Call], seconds: int, connections: int, *options: object) -> Run:
    # Dispatch counts only on robots that were heard lately, which they are not while one call runs alone.
    db.rows("UPDATE errand.robot_session SET seen_at = now() + interval '1 minute'")
    cpu, wal = server_cpu_seconds(db), db.value("SELECT pg_current_wal_insert_lsn()")
    with tempfile.TemporaryDirectory() as folder:
        for number, call in enumerate(calls):
            Path(folder, f"{number}.sql").write_text(f"\\set n {call.robot}{WHEREABOUTS}{call.sql}\n")
        db.run("pgbench", "-h", pool, "-n", "-M", "extended", "-T", seconds, "--random-seed=1", *options,
               "-c", connections, "-D", f"connections={connections}",
               "--log", f"--log-prefix={folder}/log",
               *(f"--file={folder}/{number}.sql@{call.rate or 1}" for number, call in enumerate(calls)))
        micros, script = np.loadtxt(next(Path(folder).glob("log.*")), usecols=(2, 3), unpack=True)
    return Run([micros[script == number] / 1e6 for number in range(len(calls))], seconds,
               server_cpu_seconds(db) - cpu, float(db.value("SELECT pg_current_wal_insert_lsn() - %s", wal)))


def table_sizes(db: Database) -> dict[str, int]:
    return dict(db.rows("SELECT relname, pg_total_relation_size(relid) FROM pg_stat_user_tables"))


def measure_mix(db: Database, pool: str) -> None:
    heading(f"The mix of {FLEET_RATE:,} calls a second that {ROBOTS:,} robots make")
    before = table_sizes(db)
    run = drive(db, pool, MIX, SECONDS_MIXED, BACKENDS)
    figure("flat out", str(run))
    figure("robots that would saturate this machine", f"{ROBOTS * run.count / FLEET_RATE / run.seconds:,.0f}")

    for robots in PACED_FLEETS:
        paced = drive(db, pool, MIX, SECONDS_PACED, CONNECTIONS, "--rate", FLEET_RATE * robots // ROBOTS)
        figure(f"at the pace of {robots:,} robots, on {CONNECTIONS} connections", str(paced),
               bool(np.percentile(np.concatenate(paced.latencies), 99) < 0.02))
        figure("  server cores; WAL",
               f"{paced.cpu_seconds / paced.seconds:.1f}; {paced.wal_bytes / paced.seconds / 1e6:.1f} MB/s")
        for call, latencies in zip(MIX, paced.latencies):
            figure("  " + call.name, percentiles(latencies))

    heading("Tables after those calls, before any task's path is joined")
    for table, size in sorted(table_sizes(db).items()):
        if size > before[table] or table in ("robot_pose", "robot_session", "reservation"):
            figure(table, f"{before[table] / 1e3:,.0f} kB to {size / 1e3:,.0f} kB")


def measure_backlog(db: Database) -> None:
    heading("A backlog of fetches that is handed out to the idle robots")
    db.rows("UPDATE errand.robot_session SET seen_at = now() + interval '1 minute'")
    db.rows("DELETE FROM errand.task WHERE id >= %s AND state <> 'done'", ROBOTS)
    for timed in False, True:
        # Two sets of boxes, so that the first warms this backend up.
        tasks = db.column("SELECT errand.request_fetch('Box ' || n, 'Room ' || n / 50 * 100 + n * 7 %% 100) "
                          "FROM generate_series(%s, %s, 4) n", 1 + 2 * timed, ROBOTS - 1)
        began = time.monotonic()
        while db.value("SELECT count(*) FROM errand.task WHERE state = 'queued'"):
            assert time.monotonic() < began + 30
            db.rows("SELECT errand.claim_task(name, 1) FROM errand.robot r "
                    "WHERE NOT EXISTS (SELECT FROM errand.task WHERE robot_id = r.id AND state = 'running') LIMIT 1")
        rate = len(tasks) / (time.monotonic() - began)
        db.rows("DELETE FROM errand.task WHERE id = ANY (%s)", tasks)
    figure("assignments a second", f"{rate:.0f}", rate >= 300)


def measure_history(db: Database) -> None:
    heading("What a finished task of two minutes keeps, indexes included")
    db.rows("TRUNCATE errand.task_path")
    run_file(db, "finish.sql")
    db.rows("VACUUM FULL errand.task, errand.task_event, errand.task_path")
    sizes = table_sizes(db)
    kept = sum(sizes[table] / db.value(f"SELECT count(DISTINCT {task}) FROM errand.{table}")
               for table, task in [("task", "id"), ("task_event", "task_id"), ("task_path", "task_id")])
    figure("row, events and paths", f"{kept / 1e3:.1f} kB")
    month = kept * WHOLE_TASK.rate * 100 / ROBOTS * 30 * 86400 / 1e9
    figure("30 days of 100 robots", f"{month:.1f} GB", month <= 2)


def main() -> None:
    most_files = resource.getrlimit(resource.RLIMIT_NOFILE)[1]
    resource.setrlimit(resource.RLIMIT_NOFILE, (most_files, most_files))
    with durable_server() as db, pgbouncer(os.environ["PGHOST"], BACKENDS) as pool:
        run_file(db, "site.sql")
        warm_up(db, pool)
        heading(f"{ROBOTS:,} robots on 40 floors: each call alone, flat out")
        for call in CALLS:
            figure(call.name, str(drive(db, pool, [call], SECONDS_ALONE, call.connections)))
        measure_mix(db, pool)
        measure_backlog(db)
        measure_history(db)


if __name__ == "__main__":
    main()
