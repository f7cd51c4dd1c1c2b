"""Shortest paths on 64room_000 against pgRouting on the same grid: warm, in bulk, cold, and after an edit."""
import random
import statistics

from grid_peer import GridPeer, floor_cells
from harness import duration, figure, have_shared_data, heading, ratio, scratch_database
from prepared import Backend, in_new_backends, round_trip, run_prepared
from support import SHARED, Database

MAP = SHARED / "grids" / "64room_000.map"
PATH = "errand.plan_path('rooms', ST_Point({}, {}), ST_Point({}, {}), mode => 'shortest')"
ONE_PATH = "SELECT * FROM " + PATH.format("$1", "$2", "$3", "$4")
WARM_UP = 530
MATRIX_SIDE = 30
Trip = tuple[float, ...]


def scenarios() -> tuple[list[Trip], list[float]]:
    rows = [line.split() for line in MAP.with_suffix(".map.scen").read_text().splitlines()[1:]]
    random.Random(1).shuffle(rows)
    return ([(int(x0) + 0.5, int(height) - int(y0) - 0.5, int(x1) + 0.5, int(height) - int(y1) - 0.5)
             for _, _, _, height, x0, y0, x1, y1, _ in rows], [float(row[8]) for row in rows])


def check_costs(ours: list[float], theirs: list[float], tolerance: float) -> None:
    assert len(ours) == len(theirs) and all(abs(a - b) <= tolerance * b for a, b in zip(ours, theirs))


def after_edits(db: Database, trips: list[Trip], edit: str, undo: str) -> float:
    times = []
    with Backend(db.name) as backend:
        for before, trip in zip(trips, trips[1:]):
            backend.time(ONE_PATH, [before])
            db.rows(edit)
            times.append(backend.time(ONE_PATH, [trip]).median)
            db.rows(undo)
    return statistics.median(times)


def main() -> None:
    trips, optima = scenarios()
    warm_up, timed, sample = trips[:WARM_UP], trips[WARM_UP:], trips[WARM_UP:WARM_UP + 7]
    cells = [((int(a), int(b)), (int(c), int(d))) for a, b, c, d in timed]
    with scratch_database() as db:
        db.run("errand", "import", "map", MAP, "--floor", "rooms")
        graph = GridPeer.load(db, "edges", floor_cells(db, "rooms"))
        function, theirs = graph.time(cells[:len(sample)])
        peer = theirs.median
        heading(f"plan_path 'shortest' on 64room_000 ({len(timed):,} scenarios) against {function}, "
                f"{graph.edges:,} edges")
        (x, y), _ = cells[0]
        figure("the peer for a path of no length: building its graph",
               duration(graph.time_matrix([(x, y)], [(x, y)])))

        warm = run_prepared(db.name, ONE_PATH, timed, warm_up)
        check_costs(warm.values, optima[WARM_UP:], 1e-5)
        check_costs(warm.values[:len(sample)], theirs.values, 1e-9)
        ratio("warm, a prepared statement a path: median", warm.median, peer, 3000)
        figure("  p99", duration(warm.p99))
        unit = round_trip(db.name)
        figure("  the median as a multiple of SELECT 1", f"{warm.median / unit:.1f} x {duration(unit)} (target 4)",
               warm.median <= 4 * unit)

        db.rows("CREATE TABLE trips AS SELECT * FROM unnest(%s::float8[], %s::float8[], %s::float8[], "
                "%s::float8[]) WITH ORDINALITY AS t (a, b, c, d, n); ANALYZE trips", *map(list, zip(*trips)))
        lateral = f"SELECT sum(length) FROM trips, LATERAL {PATH.format(*'abcd')} WHERE (n > {WARM_UP}) = $1"
        with Backend(db.name) as backend:
            bulk = backend.time(lateral, [(True,)], [(False,)])
            held = backend.time("SELECT sum(bytes) FROM errand.cache").values[0] / 512 ** 2
        check_costs(bulk.values, [sum(warm.values)], 1e-9)
        ratio("all scenarios in one LATERAL query, a path", bulk.median / len(timed), peer, 10000)
        figure("cache after all scenarios", f"{held:.2f} bytes a cell (target 8)", held <= 8)
        ends = f"ARRAY(SELECT ST_Point({{}}) FROM trips WHERE n > $1 ORDER BY n LIMIT {MATRIX_SIDE})"
        matrix = f"SELECT count(*) FROM errand.path_costs('rooms', {ends.format('a, b')}, {ends.format('c, d')})"
        starts, goals = ([trip[end] for trip in cells[:MATRIX_SIDE]] for end in (0, 1))
        ratio(f"a {MATRIX_SIDE} x {MATRIX_SIDE} matrix against pgr_dijkstraCost, a pair",
              run_prepared(db.name, matrix, [(WARM_UP,)], [(0,)]).median / MATRIX_SIDE ** 2,
              graph.time_matrix(starts, goals) / MATRIX_SIDE ** 2, 100)

        ratio("first call in a new backend", in_new_backends(db.name, ONE_PATH, sample), peer, 20)
        box = "SELECT errand.add_place('Box', 'furniture', 'rooms', ST_MakeEnvelope(100, 100, 102, 102))"
        ratio("first call after an obstacle is added",
              after_edits(db, sample, box, "DELETE FROM errand.place WHERE name = 'Box'"), peer, 100)
        close = "SELECT errand.set_link_closed(min(id), {}) FROM errand.link"
        assert db.value("SELECT count(*) FROM errand.link") > 0
        ratio("first call after a door is closed",
              after_edits(db, sample, close.format("true"), close.format("false")), peer, 100)


if __name__ == "__main__" and have_shared_data():
    main()
