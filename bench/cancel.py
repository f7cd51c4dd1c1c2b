"""How long after statement_timeout the heavy functions stop, with the timeout falling all through their run."""
import time
from contextlib import suppress

import numpy as np
import psycopg2

from harness import duration, figure, heading, scratch_database, seconds
from support import Database

SIDE = 3000
TRIES = 8
FAR = f"ST_Point(1, 1), ST_Point({SIDE * 0.05 - 1}, {SIDE * 0.05 - 1})"
CALLS = {
    "load_grid": f"load_grid('L1', (TABLE cells), {SIDE}, {SIDE}, 0.05)",
    "load_heights": "load_heights('L1', (TABLE points))",
    "floor_grid": "floor_grid('L1', 1)",
    "plan_path 'shortest'": f"plan_path('L1', {FAR}, mode => 'shortest')",
    "plan_path 'safe'": f"plan_path('L1', {FAR}, 0.1)",
    "path_costs": "path_costs('L1', ARRAY[ST_Point(1, 1)], ARRAY(SELECT ST_Point(i, i) FROM generate_series(1, 99) i))",
    "tiles_for": f"tiles_for('L1', {FAR}, 0.1)",
    "plan_fetch": "plan_fetch('porter', 'Book')",
    "why_not": "why_not('wide', 'Book')",
    "find_rooms": "find_rooms('L1')",
    "draw": "draw('L1')",
    "add_tag_grid": "add_tag_grid('L1', ST_MakeEnvelope(0, 0, 50, 50), 0.25)",
}


def build(db: Database) -> None:
    """Rooms of 5 m with doors of 1 m, strewn with specks."""
    seeded = np.random.default_rng(1)
    along = np.arange(SIDE) % 100
    wall, door = along >= 97, (along >= 10) & (along < 30)
    solid = (wall[:, None] & ~door) | (wall & ~door[:, None])
    solid |= (seeded.random((SIDE, SIDE)) < 0.002) & (along > 40) & (along < 70)
    db.rows("CREATE TABLE cells AS SELECT %s::bytea", (solid * np.uint8(100)).tobytes())
    db.rows(f"""
        CREATE TABLE points AS SELECT array_agg(random() * size) FROM generate_series(1, 300000),
          unnest('{{150, 150, 0.2}}'::float8[]) size;
        SELECT errand.add_place('L1', 'floor'), errand.{CALLS['load_grid']};
        SELECT errand.add_object('Book', NULL, 'L1', ST_Point({SIDE * 0.05 - 1}, {SIDE * 0.05 - 1})),
               errand.add_robot('porter', 'L1', ST_Point(1, 1), 0.1),
               errand.add_robot('wide', 'L1', ST_Point(1, 1), 0.6);
        SET errand.cache_size = 0""")


def overrun(db: Database, sql: str, timeout: float) -> float:
    milliseconds = max(1, round(timeout * 1000))
    db.rows(f"BEGIN; SET LOCAL statement_timeout = {milliseconds}")
    started = time.perf_counter()
    with suppress(psycopg2.errors.QueryCanceled):
        db.rows(sql)
    late = time.perf_counter() - started - milliseconds / 1000
    # A timeout that falls just as its statement ends hits the next one.
    with suppress(psycopg2.errors.QueryCanceled):
        db.rows("ROLLBACK")
    db.rows("ROLLBACK")
    return late


def report_overrun(db: Database, name: str, sql: str) -> None:
    whole = seconds(lambda: overrun(db, sql, 600))
    worst = max(overrun(db, sql, whole * (i + 0.5) / TRIES) for i in range(TRIES))
    figure(f"cancelling {name}, which takes {duration(whole)}", f"{duration(worst)} (target 100 ms)", worst <= 0.1)


def main() -> None:
    heading(f"The longest overrun of statement_timeout on {SIDE:,} x {SIDE:,} cells, {TRIES} timeouts a function")
    with scratch_database() as db:
        build(db)
        for name, call in CALLS.items():
            report_overrun(db, name, f"SELECT count(*) FROM errand.{call}")


if __name__ == "__main__":
    main()
