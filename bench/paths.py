"""Shortest paths on 64room_000 against pgRouting on the same grid: warm, in bulk, cold, and after an edit."""
import statistics

from grid_peer import GridPeer, floor_cells
from harness import duration, figure, have_shared_data, heading, ratio, scratch_database, seconds
from prepared import run_prepared
from support import SHARED, Database

MAP = SHARED / "grids" / "64room_000.map"
PATH = "errand.plan_path('rooms', ST_Point({}, {}), ST_Point({}, {}), mode => 'shortest')"
Trip = tuple[float, ...]


def scenarios() -> tuple[list[Trip], list[float]]:
    rows = [line.split() for line in MAP.with_suffix(".map.scen").read_text().splitlines()[1:]]
    return ([(int(x0) + 0.5, int(height) - int(y0) - 0.5, int(x1) + 0.5, int(height) - int(y1) - 0.5)
             for _, _, _, height, x0, y0, x1, y1, _ in rows], [float(row[8]) for row in rows])


def check_costs(ours: list[float], theirs: list[float], tolerance: float) -> None:
    assert len(ours) == len(theirs) and all(abs(a - b) <= tolerance * b for a, b in zip(ours, theirs))


def time_path(db: Database, trip: Trip) -> float:
    return seconds(lambda: db.rows("SELECT * FROM " + PATH.format(*trip)))


def in_new_backends(database: str, trips: list[Trip]) -> float:
    times = []
    for trip in trips:
        fresh = Database(database)
        times.append(time_path(fresh, trip))
        fresh.close()
    return statistics.median(times)


def after_edits(db: Database, trips: list[Trip], edit: str, undo: str) -> float:
    times = []
    for trip in trips:
        time_path(db, trip)
        db.rows(edit)
        times.append(time_path(db, trip))
        db.rows(undo)
    return statistics.median(times)


def main() -> None:
    trips, optima = scenarios()
    step = len(trips) // 7
    sample = trips[step // 2::step]
    with scratch_database() as db:
        db.run("errand", "import", "map", MAP, "--floor", "rooms")
        graph = GridPeer.load(db, "edges", floor_cells(db, "rooms"))
        function, peer, costs = graph.time([((int(a), int(b)), (int(c), int(d))) for a, b, c, d in sample])
        heading(f"plan_path 'shortest' on 64room_000 ({len(trips):,} scenarios) against {function}, "
                f"{graph.edges:,} edges")

        warm, lengths = run_prepared(db.name, "SELECT * FROM " + PATH.format("$1", "$2", "$3", "$4"), trips)
        check_costs(lengths, optima, 1e-5)
        check_costs(lengths[step // 2::step], costs, 1e-9)
        ratio("warm, a prepared statement a path", warm, peer, 3000)
        round_trip, _ = run_prepared(db.name, "SELECT 1", [()] * len(trips))
        figure("  as a multiple of SELECT 1", f"{warm / round_trip:.1f} x {duration(round_trip)} (target 4)",
               warm <= 4 * round_trip)

        db.rows("CREATE TABLE trips AS SELECT * FROM unnest(%s::float8[], %s::float8[], %s::float8[], "
                "%s::float8[]) AS t (a, b, c, d); ANALYZE trips", *map(list, zip(*trips)))
        lateral = "SELECT sum(length) FROM trips, LATERAL " + PATH.format(*"abcd")
        check_costs([db.value(lateral)], [sum(lengths)], 1e-9)
        ratio("all scenarios in one LATERAL query, a path", seconds(lambda: db.rows(lateral), 5) / len(trips),
              peer, 10000)
        matrix = ("SELECT count(*) FROM errand.path_costs('rooms', ARRAY(SELECT ST_Point(a, b) FROM trips LIMIT 200),"
                  " ARRAY(SELECT ST_Point(c, d) FROM trips OFFSET 1000 LIMIT 200))")
        figure("a 200 x 200 matrix with path_costs, a pair", duration(seconds(lambda: db.rows(matrix), 3) / 200 ** 2))

        ratio("first call in a new backend", in_new_backends(db.name, sample), peer, 20)
        box = "SELECT errand.add_place('Box', 'furniture', 'rooms', ST_MakeEnvelope(100, 100, 102, 102))"
        ratio("first call after an obstacle is added",
              after_edits(db, sample, box, "DELETE FROM errand.place WHERE name = 'Box'"), peer, 100)
        close = "SELECT errand.set_link_closed(min(id), {}) FROM errand.link"
        assert db.value("SELECT count(*) FROM errand.link") > 0
        ratio("first call after a door is closed",
              after_edits(db, sample, close.format("true"), close.format("false")), peer, 100)

        db.rows(lateral)
        held = db.value("SELECT sum(bytes) FROM errand.cache") / 512 ** 2
        figure("cache after all scenarios", f"{held:.2f} bytes a cell (target 8)", held <= 8)


if __name__ == "__main__" and have_shared_data():
    main()
