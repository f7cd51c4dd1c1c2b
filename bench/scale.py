"""Ten times the usual size: time and memory must grow no faster than the job."""
import random
from collections.abc import Callable

import numpy as np

from harness import duration, figure, heading, scratch_database, seconds
from prepared import run_prepared
from support import Database

CELL = 0.05
# Timings of such different lengths scatter, and the larger job no longer fits the processor's cache.
ALLOWANCE = 1.5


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


def cache_bytes(db: Database) -> float:
    return float(db.value("SELECT sum(bytes) FROM errand.cache"))


def one_grid(db: Database, width: int, height: int) -> dict[str, float]:
    cells = rooms(width, height)
    db.rows("SELECT errand.add_place('L1', 'floor')")
    db.rows("CREATE TABLE cells AS SELECT %s::bytea", cells)
    load = f"SELECT errand.load_grid('L1', (TABLE cells), {width}, {height}, {CELL})"
    far_corner = f"ST_Point({width * CELL - 2}, {height * CELL - 2})"

    def plan(options: str) -> None:
        assert db.rows(f"SELECT length FROM errand.plan_path('L1', ST_Point(2, 2), {far_corner}, {options})")

    return {
        "load_grid": seconds(lambda: db.rows(load)),
        "first shortest path, corner to corner": seconds(lambda: plan("mode => 'shortest'")),
        "  again": seconds(lambda: plan("mode => 'shortest'"), 5),
        "first safe path, radius 0.25 m": seconds(lambda: plan("0.25")),
        "  once more": seconds(lambda: plan("0.25"), 3),
        "cache, bytes": cache_bytes(db),
    }


def tower(db: Database, floors: int) -> dict[str, float]:
    def build() -> None:
        db.rows("SELECT errand.add_place('Tower', 'building'), errand.add_place('Lift', 'lift', 'Tower')")
        for level in range(floors):
            db.rows("""SELECT errand.add_place(f, 'floor', 'Tower', z_min => %s), errand.load_grid(f, %s, 600, 400, %s),
                              errand.add_link(f || ' room', 'Lift', ST_Point(2, 2)) FROM concat('L', %s) f""",
                    3 * level, cells, CELL, level)

    def fetch() -> None:
        assert db.rows("SELECT * FROM errand.plan_fetch('bot', 'Book', 'L1 room')")

    cells = rooms(600, 400)
    built = seconds(build)
    db.rows("SELECT errand.add_robot('bot', 'L0', p), errand.add_object('Book', NULL, %s, p) FROM ST_Point(28, 18) p",
            f"L{floors - 1} room")
    db.rows("ANALYZE")
    return {"loading": built, "first fetch from the top floor": seconds(fetch), "  again": seconds(fetch, 5),
            "cache, bytes": cache_bytes(db)}


def store(db: Database, objects: int) -> dict[str, float]:
    shelves = objects // 100
    db.rows(f"""SELECT errand.add_place('L1', 'floor'), errand.add_place('Store', 'room', 'L1');
                INSERT INTO errand.place (id, name, kind, parent_id)
                SELECT 10 + i, 'Shelf ' || i, 'furniture', 2 FROM generate_series(0, {shelves - 1}) i""")
    loading = seconds(lambda: db.rows(f"""INSERT INTO errand.object (name, tag, place_id)
        SELECT 'Item ' || i, 't' || i, 10 + i % {shelves} FROM generate_series(1, {objects}) i"""))
    db.rows("ANALYZE")
    names = [(f"Item {number}",) for number in random.Random(1).sample(range(1, objects), 1000)]
    return {"loading": loading, "locate": run_prepared(db.name, "SELECT * FROM errand.locate($1)", names)[0]}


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
