"""Safe paths and whole fetches on office_e, and routes on a large network, against pgRouting."""
import random
import statistics

from grid_peer import GridPeer, floor_cells, seeded_trips
from harness import duration, figure, have_shared_data, heading, ratio, scratch_database
from prepared import Backend, Timings, in_new_backends, run_prepared
from support import SHARED, Database

RADIUS = 0.25
WARM_UP, TRIPS = 50, 200
SIDE = 500


def report(name: str, ours: Timings, peer: Timings, target: float) -> None:
    ratio(f"{name}: median", ours.median, peer.median, target)
    figure("  p99", duration(ours.p99))


def office(db: Database) -> None:
    db.run("errand", "import", "map", SHARED / "floor-plans" / "office_e.yaml", "--floor", "office")
    free = floor_cells(db, "office")
    size, left, bottom = db.rows("SELECT resolution, origin_x, origin_y FROM errand.grid")[0]
    trips = seeded_trips(db, "office", RADIUS, WARM_UP + TRIPS)

    graph = GridPeer.load(db, "edges", free)
    ends = [(int((x - left) / size), int((y - bottom) / size)) for x, y, _, _ in trips[:6]]
    function, peer = graph.time(list(zip(ends, ends[1:])))
    heading(f"A {RADIUS} m robot on office_e ({TRIPS} seeded trips) against {function}, {graph.edges:,} edges")
    path = "SELECT * FROM errand.plan_path('office', ST_Point($1, $2), ST_Point($3, $4), {})"
    shortest = run_prepared(db.name, path.format("mode => 'shortest'"), trips[:len(peer.values)]).values
    assert all(abs(ours - theirs * size) < 1e-6 for ours, theirs in zip(shortest, peer.values))
    report("plan_path 'safe'", run_prepared(db.name, path.format(RADIUS), trips[WARM_UP:], trips[:WARM_UP]), peer, 300)

    fetches = []
    for i, trip in enumerate(trips):
        db.rows("SELECT errand.add_robot(%s, 'office', ST_Point(%s, %s), %s)", f"r{i}", *trip[:2], RADIUS)
        db.rows("SELECT errand.add_object(%s, NULL, errand.place_at('office', p), p) FROM ST_Point(%s, %s) p",
                f"o{i}", *trip[2:])
        room = db.value("SELECT errand.place_at('office', ST_Point(%s, %s))", *trips[i - 2][:2])
        fetches.append((f"r{i}", f"o{i}", room))
    fetch = "SELECT * FROM errand.plan_fetch($1, $2, $3)"
    with Backend(db.name) as backend:
        report("plan_fetch with a delivery", backend.time(fetch, fetches[WARM_UP:], fetches[:WARM_UP]), peer, 300)
        held = backend.time("SELECT sum(bytes) FROM errand.cache").values[0] / free.size
    figure("  the first in a new backend", duration(in_new_backends(db.name, fetch, fetches[:5])))
    figure("cache after all fetches", f"{held:.2f} bytes a cell (target 8)", held <= 8)


def network(db: Database) -> None:
    """A lattice with a tenth of its lanes missing and costs from 1 to 10."""
    db.rows(f"""
        SELECT setseed(0.1), errand.add_place('site', 'floor');
        INSERT INTO errand.place (id, name, kind, parent_id)
        SELECT 1000 + i, 'p' || i, 'waypoint', (SELECT errand.ensure_floor('site'))
        FROM generate_series(0, {SIDE ** 2 - 1}) i;
        INSERT INTO errand.link (a_id, b_id, cost)
        SELECT 1000 + i, 1000 + i + step, 1 + 9 * random()
        FROM generate_series(0, {SIDE ** 2 - 1}) i, unnest(ARRAY[1, {SIDE}]) step
        WHERE i + step < {SIDE ** 2} AND (step > 1 OR (i + 1) % {SIDE} > 0) AND random() + 0 * (i + step) > 0.1;
        CREATE TABLE lanes AS SELECT id, source, target, cost, reverse_cost FROM errand.network""")
    db.rows("VACUUM ANALYZE")
    seeded = random.Random(2)
    pairs = [(seeded.randrange(SIDE ** 2), seeded.randrange(SIDE ** 2)) for _ in range(WARM_UP + TRIPS)]
    heading(f"plan_route on {SIDE ** 2:,} places ({TRIPS} seeded pairs) against pgr_dijkstra")
    ids = [(1000 + a, 1000 + b) for a, b in pairs]
    peer = run_prepared(db.name, "SELECT max(agg_cost) FROM pgr_dijkstra('TABLE lanes', $1::bigint, $2::bigint)",
                        ids[WARM_UP:WARM_UP + 5], ids[:1])
    names = [(f"p{a}", f"p{b}") for a, b in pairs]
    route = "SELECT max(agg_cost) FROM errand.plan_route($1, $2)"
    with Backend(db.name) as backend:
        first = backend.time(route, names[:WARM_UP]).times[0]
        warm = backend.time(route, names[WARM_UP:])
        after_closing = []
        for start, goal in names[:9]:
            db.rows("""SELECT errand.set_link_closed(id, true) FROM errand.link
                       WHERE a_id = (SELECT id FROM errand.place WHERE name = %s) LIMIT 1""", goal)
            after_closing.append(backend.time(route, [(goal, start)]).median)
    assert all(abs(a - b) < 1e-6 for a, b in zip(warm.values, peer.values))
    report("warm", warm, peer, 100)
    figure("first call in a new backend", duration(first))
    closed = statistics.median(after_closing)
    figure("first call after a link is closed", f"{duration(closed)}: {closed / warm.median:.1f} warm calls (target 5)",
           closed <= 5 * warm.median)


if __name__ == "__main__":
    if have_shared_data():
        with scratch_database() as session:
            office(session)
    with scratch_database() as session:
        network(session)
