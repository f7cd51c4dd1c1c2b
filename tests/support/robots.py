"""What the tests of errand-robot share: small buildings, real maps with furniture, and running clients."""
import math
import os
import random
import time

import numpy

from clients import SimulatedClients
from fleet_runs import open_spots
from support import shared

# `make soak` and the benchmarks run the seeded scenarios at their full length.
FULL_RUN = bool(os.environ.get("ERRAND_FULL_RUN"))
CELL = 0.1

REAL_MAPS = {
    "depot": ("ros-maps/depot.yaml", None, (15, 7.5)),
    "warehouse": ("ros-maps/warehouse.yaml", None, (0, 0)),
    "lab_intel": ("floor-plans/lab_intel.yaml", "floor-plans/lab_intel_rooms.geojson", (9, 22)),
}


def draw_floor(db, floor, rooms, doorways):
    """Makes a floor of rooms and doorways, given as (x0, y0, x1, y1), with walls of 0.2 m around them."""
    boxes = [[round(value / CELL) for value in box] for box in [*rooms.values(), *doorways]]
    cells = numpy.full((max(box[3] for box in boxes) + 2, max(box[2] for box in boxes) + 2), 100, numpy.uint8)
    for x0, y0, x1, y1 in boxes:
        cells[y0:y1, x0:x1] = 0
    db.execute("SELECT errand.ensure_floor(%s)", floor)
    db.execute("SELECT errand.load_grid(%s, %s, %s, %s, %s)", floor, cells.tobytes(), *cells.shape[::-1], CELL)
    outlines = [db.value("SELECT ST_Expand(ST_MakeEnvelope(%s, %s, %s, %s), 0.1)", *box) for box in rooms.values()]
    db.execute("SELECT errand.set_rooms(%s, %s, %s::text[], %s::geometry[])",
               floor, list(rooms), [None] * len(rooms), outlines)


def clinic(db):
    """Store, Lab and Ward in a row. The Hall, which is the longer way, joins Store and Ward too."""
    draw_floor(db, "L1",
               {"Hall": (0.2, 0.2, 13.8, 2.6), "Store": (0.2, 2.8, 4.8, 7.8), "Lab": (5, 2.8, 9, 7.8),
                "Ward": (9.2, 2.8, 13.8, 7.8)},
               [(2, 2.6, 3, 2.8), (11, 2.6, 12, 2.8), (4.8, 6, 5, 7), (9, 6, 9.2, 7)])
    db.execute("""SELECT errand.add_place('Shelf', 'furniture', 'Store', ST_MakeEnvelope(0.2, 6, 0.7, 7.5), 0, 2);
                  SELECT errand.add_place('Table', 'furniture', 'Ward', ST_MakeEnvelope(12.8, 6, 13.8, 7), 0, 0.7);
                  SELECT errand.add_object('Book', 'b1', 'Shelf', ST_Point(0.5, 6.5))""")
    add_robot(db, "porter", 3, 6.5)


def tower(db):
    """Two floors, each a lobby with the cars of two lifts behind it."""
    db.execute("SELECT errand.add_place('Tower', 'building')")
    for number, floor in enumerate(["L1", "L2"]):
        db.execute("SELECT errand.add_place(%s, 'floor', 'Tower', z_min => %s)", floor, 4 * number)
        draw_floor(db, floor, {f"Lobby {floor}": (0.2, 0.2, 12, 6)}, [(2, 6, 3.4, 7.6), (9, 6, 10.4, 7.6)])
    for lift, x in (("West", 2.7), ("East", 9.7)):
        db.execute("SELECT errand.add_place(%s, 'lift', 'Tower', ST_Expand(ST_Point(%s, 6.9), 0.7))", lift, x)
        for floor in ("L1", "L2"):
            db.execute("SELECT errand.add_link(%s, %s, ST_Point(%s, 6.9))", f"Lobby {floor}", lift, x)
    for floor in ("L1", "L2"):
        db.execute("SELECT errand.add_place(%s, 'furniture', %s, ST_MakeEnvelope(0.2, 0.2, 1, 2))",
                   f"Desk {floor}", f"Lobby {floor}")


def rides(db, task):
    return db.column("SELECT detail FROM errand.task_history WHERE task = %s AND event = 'rode'", task)


def add_robot(db, name, x, y, floor="L1"):
    db.execute("SELECT errand.add_robot(%s, %s, ST_Point(%s, %s))", name, floor, x, y)


def close_door(db, a, b):
    assert db.rows("SELECT errand.set_link_closed(id, true) FROM errand.doors WHERE ARRAY[a, b] @> %s", [a, b])


def furnished_map(db, name, robots, fetches, seed=1, tables=20):
    """Imports a real map, adds tables, objects and robots r0, r1, ..., and returns a table for each object."""
    yaml, rooms, start = REAL_MAPS[name]
    db.run("errand", "import", "map", shared(yaml), "--floor", "L1", "--rooms", shared(rooms) if rooms else "auto")
    rng = random.Random(seed)
    spots = open_spots(db, rng, tables + robots, start)
    for number, spot in enumerate(spots[:tables]):
        db.execute("""SELECT errand.add_place(%s, 'furniture', coalesce(errand.place_at('L1', at), 'L1'),
                        ST_Rotate(ST_Expand(at, 0.4, 0.25), %s, at), 0, 0.75)
                      FROM ST_Point(%s, %s) at""", f"Table {number}", rng.uniform(0, math.pi), *spot)
    for number, spot in enumerate(spots[tables:]):
        add_robot(db, f"r{number}", *spot)
    destinations = {}
    for number in range(fetches):
        source, destinations[f"item {number}"] = (f"Table {table}" for table in rng.sample(range(tables), 2))
        db.execute("SELECT errand.add_object(%s, NULL, %s)", f"item {number}", source)
    return destinations


def request_all(db, destinations):
    for item, place in destinations.items():
        db.execute("SELECT errand.request_fetch(%s, %s)", item, place)


def outcome_counts(db):
    """How many tasks have each reason, or each state where there is no reason."""
    return dict(db.rows("SELECT coalesce(reason, state), count(*) FROM errand.task_status GROUP BY 1"))


def places_of_objects(db):
    return dict(db.rows("SELECT name, place FROM errand.object_locations"))


def status(db, task):
    return db.rows("SELECT state, robot, reason FROM errand.task_status WHERE id = %s", task)[0]


def events(db, task):
    return db.column("SELECT event FROM errand.task_history WHERE task = %s", task)


def position(db, robot):
    return db.rows("SELECT ST_X(location), ST_Y(location) FROM errand.robot_status WHERE robot = %s", robot)[0]


def rooms_driven_through(db, task):
    return set(db.column("""SELECT r.name FROM errand.rooms r JOIN errand.task_paths p USING (floor_id)
                            WHERE task = %s AND p.kind = 'driven' AND ST_Intersects(r.footprint, p.geom)""", task))


def wait_until(holds, seconds=120):
    deadline = time.monotonic() + seconds
    while not holds():
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.03)


def unfinished(db):
    return db.value("SELECT count(*) FROM errand.task WHERE state IN ('queued', 'running')")


def wait_for_all_tasks(db, stall_seconds=120):
    """Fails, saying who waits for whom, if no task ends for that long."""
    left, since = unfinished(db), time.monotonic()
    while left:
        time.sleep(0.1)
        if (now_left := unfinished(db)) < left:
            left, since = now_left, time.monotonic()
        assert time.monotonic() - since < stall_seconds, db.rows(
            "SELECT robot, state, task, ST_AsText(location, 2), waits_for FROM errand.robot_status")


class Clients(SimulatedClients):
    def run(self, name, *flags):
        """Runs until idle, and returns the simulator's report."""
        assert self.start(name, "--until-idle", *flags).wait(600) == 0, self.log(name)
        return self.report(name)

    def start_all_blind(self):
        """Starts every robot with a scanner that sees no other, so only reservations keep them apart."""
        for seed, name in enumerate(self.db.column("SELECT name FROM errand.robot")):
            self.start(name, "--seed", seed, "--sim-unseen-robots")
        wait_until(lambda: self.db.value("SELECT count(*) FROM errand.reservation") == len(self.running))

    def wait_until_online(self):
        wait_until(self.are_online)
