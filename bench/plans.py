"""Safe paths and whole fetches on office_e, and routes on a large network, against pgRouting."""
import random
import statistics

import numpy as np

from grid_peer import GridPeer, floor_cells
from harness import duration, figure, have_shared_data, heading, ratio, scratch_database, seconds
from prepared import run_prepared
from support import SHARED, Database

RADIUS = 0.25
TRIPS = 100
SIDE = 500


def connected_spots(db: Database, candidates: list[tuple[float, float]]) -> list[tuple[float, float]]:
    """The largest group of candidates that the robot can travel between."""
    points = [f"POINT({x} {y})" for x, y in candidates]
    reached = db.value("""SELECT array_agg(goal ORDER BY goal)
                          FROM errand.path_costs('office', %s::geometry[], %s::geometry[], %s)
                          GROUP BY start ORDER BY count(*) DESC, start LIMIT 1""", points[:10], points, RADIUS)
    return [candidates[position - 1] for position in reached]


def office(db: Database) -> None:
    db.run("errand", "import", "map", SHARED / "floor-plans" / "office_e.yaml", "--floor", "office")
    free = floor_cells(db, "office")
    size, left, bottom = db.rows("SELECT resolution, origin_x, origin_y FROM errand.grid")[0]
    spots = connected_spots(db, [(left + (x + 0.5) * size, bottom + (y + 0.5) * size)
                                 for y, x in random.Random(1).sample(np.argwhere(free).tolist(), 5 * TRIPS)])
    trips = [(*spots[i], *spots[i + 1]) for i in range(TRIPS)]

    graph = GridPeer.load(db, "edges", free)
    ends = [(int((x - left) / size), int((y - bottom) / size)) for x, y in spots[:6]]
    function, peer, costs = graph.time(list(zip(ends, ends[1:])))
    heading(f"A {RADIUS} m robot on office_e ({TRIPS} seeded trips) against {function}, {graph.edges:,} edges")
    path = "SELECT * FROM errand.plan_path('office', ST_Point($1, $2), ST_Point($3, $4), {})"
    _, shortest = run_prepared(db.name, path.format("mode => 'shortest'"), trips[:len(costs)])
    assert all(abs(ours - theirs * size) < 1e-6 for ours, theirs in zip(shortest, costs))
    ratio("plan_path 'safe'", run_prepared(db.name, path.format(RADIUS), trips)[0], peer, 300)

    for i in range(TRIPS):
        db.rows("SELECT errand.add_robot(%s, 'office', ST_Point(%s, %s), %s)", f"r{i}", *spots[i], RADIUS)
        db.rows("SELECT errand.add_object(%s, NULL, errand.place_at('office', p), p) FROM ST_Point(%s, %s) p",
                f"o{i}", *spots[i + 1])
    fetches = [(f"r{i}", f"o{i}", db.value("SELECT errand.place_at('office', ST_Point(%s, %s))", *spots[i + 2]))
               for i in range(TRIPS)]
    fetch = "SELECT * FROM errand.plan_fetch({}, {}, {})"
    ratio("plan_fetch with a delivery", run_prepared(db.name, fetch.format("$1", "$2", "$3"), fetches)[0],
          peer, 300)
    fresh = Database(db.name)
    first, *others = [seconds(lambda: fresh.rows(fetch.format("%s", "%s", "%s"), *each)) for each in fetches]
    figure("  the first in a new backend", duration(first))
    figure("  the others, each asked for the first time: median", duration(statistics.median(others)))
    for trip in trips:
        fresh.rows("SELECT errand.plan_path('office', ST_Point(%s, %s), ST_Point(%s, %s), %s, 1)", *trip, RADIUS)
    held = fresh.value("SELECT sum(bytes) FROM errand.cache") / free.size
    figure("cache after all trips", f"{held:.2f} bytes a cell (target 8)", held <= 8)
    fresh.close()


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
    pairs = [(seeded.randrange(SIDE ** 2), seeded.randrange(SIDE ** 2)) for _ in range(TRIPS)]
    heading(f"plan_route on {SIDE ** 2:,} places ({TRIPS} seeded pairs) against pgr_dijkstra")
    costs: list[float] = []
    peer = statistics.median(
        seconds(lambda: costs.append(db.value("SELECT max(agg_cost) FROM pgr_dijkstra('TABLE lanes', %s, %s)",
                                              1000 + a, 1000 + b))) for a, b in pairs[:5])
    names = [(f"p{a}", f"p{b}") for a, b in pairs]
    warm, ours = run_prepared(db.name, "SELECT max(agg_cost) FROM errand.plan_route($1, $2)", names)
    assert all(abs(a - b) < 1e-6 for a, b in zip(ours, costs))
    ratio("warm", warm, peer, 100)
    fresh = Database(db.name)
    figure("first call in a new backend",
           duration(seconds(lambda: fresh.rows("SELECT errand.plan_route(%s, %s)", *names[0]))))
    fresh.close()


if __name__ == "__main__":
    if have_shared_data():
        with scratch_database() as session:
            office(session)
    with scratch_database() as session:
        network(session)
