"""Safe paths on a large floor: warm, in a new backend, and the memory of many backends."""
import statistics
from contextlib import ExitStack

import numpy as np

from grid_peer import floor_cells, seeded_trips
from harness import duration, figure, have_shared_data, heading, scratch_database
from prepared import Backend, in_new_backends, round_trip
from support import SHARED, Database

WIDTH, HEIGHT, CELL = 4100, 3300, 0.05
RADIUS = 0.25
WARM_UP, TRIPS = 100, 500
BACKENDS, TRIPS_EACH = 50, 10
PATH = f"SELECT * FROM errand.plan_path('large', ST_Point($1, $2), ST_Point($3, $4), {RADIUS})"


def load(db: Database) -> None:
    db.run("errand", "import", "map", SHARED / "floor-plans" / "office_h.yaml", "--floor", "plan")
    free = floor_cells(db, "plan")
    scaled = free[np.ix_(np.arange(HEIGHT) * free.shape[0] // HEIGHT, np.arange(WIDTH) * free.shape[1] // WIDTH)]
    db.rows("SELECT errand.add_place('large', 'floor')")
    db.rows("SELECT errand.load_grid('large', %s, %s, %s, %s)", np.where(scaled, 0, 100).astype(np.uint8).tobytes(),
            WIDTH, HEIGHT, CELL)


def main(db: Database) -> None:
    heading(f"Safe paths on office_h scaled to {WIDTH:,} x {HEIGHT:,} cells ({TRIPS} seeded trips)")
    load(db)
    trips = seeded_trips(db, "large", RADIUS, WARM_UP + TRIPS + BACKENDS * TRIPS_EACH + 14)
    unit = round_trip(db.name)

    def unasked(count: int) -> list[tuple[float, ...]]:
        return [trips.pop() for _ in range(count)]

    def report(name: str, taken: float, target: float | None = None) -> None:
        figure(name, f"{duration(taken)}: {taken / unit:,.0f} x SELECT 1" + (f" (target {target})" if target else ""),
               taken <= target * unit if target else None)

    figure("SELECT 1", duration(unit))
    with Backend(db.name) as backend:
        report("the first path that any backend plans", backend.time(PATH, unasked(WARM_UP)).times[0])
        warm = backend.time(PATH, unasked(TRIPS))
    report("warm, median", warm.median, 40)
    report("warm, p99", warm.p99, 150)
    report("first in a new backend", in_new_backends(db.name, PATH, unasked(7)), 700)
    report("  of which loading PostGIS", in_new_backends(db.name, "SELECT ST_X(ST_Point(1, 1))", [()] * 7))
    with ExitStack() as stack:
        backends = [stack.enter_context(Backend(db.name)) for _ in range(BACKENDS)]
        for backend in backends:
            backend.time(PATH, unasked(TRIPS_EACH))
        held = statistics.mean(backend.private_bytes() for backend in backends) / 1e6
    figure(f"private memory of {BACKENDS} backends, each", f"{held:.1f} MB (target 20)", held <= 20)


if __name__ == "__main__" and have_shared_data():
    with scratch_database() as session:
        main(session)
