"""Ten times the usual size: time and memory must grow no faster than the job."""
import random
import statistics
from collections.abc import Callable

import numpy as np

from harness import duration, figure, heading, scratch_database, seconds
from prepared import Backend, run_prepared
from support import Database

CELL = 0.05
# Timings of such different lengths scatter, and the larger job no longer fits the processor's cache.
ALLOWANCE = 1.5
CACHE_BYTES = "SELECT sum(bytes) FROM errand.cache"


def rooms(width: int, height: int) -> bytes:
    """Rooms of 5 m, each with a door of 1 m at a seeded place in two of its walls."""
    seeded = random.Random(1)
    cells = np.zeros((height, width), np.uint8)
    cells[::100] = cells[:, ::100] = 100
    for y in range(0, height, 100):
        for x in range(0, width, 100):
            across, up = x + seeded.randrange(5, 75), y + seeded.randrange(5, 75)
            cells[y, across:across + 20] = cells[up:up + 20, x] = 0
    return cells.tobytes()


def one_grid(db: Database, width: int, height: int) -> dict[str, float]:
    cells = rooms(width, height)
    db.rows("SELECT errand.add_place('L1', 'floor')")
    db.rows("CREATE TABLE cells AS SELECT %s::bytea", cells)
    load = f"SELECT errand.load_grid('L1', (TABLE cells), {width}, {height}, {CELL})"
    path = "SELECT length FROM errand.plan_path('L1', ST_Point($1, $2), ST_Point($3, $4), {})"
    trips = [(2 + i / 10, 2, width * CELL - 2, height * CELL - 2 - i / 10) for i in range(6)]
    with Backend(db.name) as backend:
        loading = backend.time(load).median
        shortest = backend.time(path.format("mode => 'shortest'"), trips).times
        safe = backend.time(path.format(0.25), trips).times
        return {
            "load_grid": loading,
            "first shortest path, corner to corner": shortest[0],
            "  later shortest paths": statistics.median(shortest[1:]),
            "first safe path, radius 0.25 m": safe[0],
            "  later safe paths": statistics.median(safe[1:]),
            "cache, bytes": backend.time(CACHE_BYTES).values[0],
        }


def tower(db: Database, floors: int) -> dict[str, float]:
    def build() -> None:
        db.rows("SELECT errand.add_place('Tower', 'building'), errand.add_place('Lift', 'lift', 'Tower')")
        for level in range(floors):
            db.rows("""SELECT errand.add_place(f, 'floor', 'Tower', z_min => %s), errand.load_grid(f, %s, 600, 400, %s),
                              errand.add_link(f || ' room', 'Lift', ST_Point(2, 2)) FROM concat('L', %s) f""",
                    3 * level, cells, CELL, level)

    cells = rooms(600, 400)
    built = seconds(build)
    db.rows("""SELECT errand.add_robot('bot' || n, 'L0', p), errand.add_object('Book' || n, NULL, %s, p)
               FROM generate_series(0, 5) n, ST_Point(28 - n / 10.0, 18) p""", f"L{floors - 1} room")
    db.rows("ANALYZE")
    with Backend(db.name) as backend:
        fetches = backend.time("SELECT * FROM errand.plan_fetch($1, $2, 'L1 room')",
                               [(f"bot{n}", f"Book{n}") for n in range(6)]).times
        return {"loading": built, "first fetch from the top floor": fetches[0],
                "  later fetches": statistics.median(fetches[1:]), "cache, bytes": backend.time(CACHE_BYTES).values[0]}


def store(db: Database, objects: int) -> dict[str, float]:
    shelves = objects // 100
    db.rows(f"""SELECT errand.add_place('L1', 'floor'), errand.add_place('Store', 'room', 'L1');
                INSERT INTO errand.place (id, name, kind, parent_id)
                SELECT 10 + i, 'Shelf ' || i, 'furniture', 2 FROM generate_series(0, {shelves - 1}) i""")
    loading = seconds(lambda: db.rows(f"""INSERT INTO errand.object (name, tag, place_id)
        SELECT 'Item ' || i, 't' || i, 10 + i % {shelves} FROM generate_series(1, {objects}) i"""))
    db.rows("ANALYZE")
    names = [(f"Item {number}",) for number in random.Random(1).sample(range(1, objects), 1000)]
    locating = run_prepared(db.name, "SELECT count(*) FROM errand.locate($1)", names[100:], names[:100])
    return {"loading": loading, "locate": locating.median}


def compare(title: str, usual: Callable[[Database], dict[str, float]], large: Callable[[Database], dict[str, float]],
            growth: float) -> None:
    heading(title)
    with scratch_database() as db:
        before = usual(db)
    with scratch_database() as db:
        after = large(db)
    for name in before:
        shown = [f"{run[name] / 1e6:.1f} MB" if "bytes" in name else duration(run[name]) for run in (before, after)]
        grown, job = after[name] / before[name], 1 if name == "locate" else growth
        figure(name, f"{shown[0]}, then {shown[1]}: {grown:.1f}x (job {job:g}x)", grown <= job * ALLOWANCE)


if __name__ == "__main__":
    compare("A grid of 4,000 x 2,100 cells, then of 12,000 x 7,000",
            lambda db: one_grid(db, 4000, 2100), lambda db: one_grid(db, 12000, 7000), 10)
    compare("10 floors, then 100", lambda db: tower(db, 10), lambda db: tower(db, 100), 10)
    compare("100,000 objects, then a million", lambda db: store(db, 100_000), lambda db: store(db, 1_000_000), 10)
