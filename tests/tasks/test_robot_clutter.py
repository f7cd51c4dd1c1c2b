"""Whatever the database can plan, the robot delivers: on cluttered plans, from and to anywhere."""
import random

import numpy
import pytest

from robots import FULL_RUN, draw_floor, outcome_counts, status
from support import shared

pytestmark = pytest.mark.soak

PLANS = ["Freiburg79_scan", "Freiburg101_scan", "lab_a_scan", "lab_c_scan", "lab_intel", "lab_ipa", "office_a",
         "office_c", "office_e", "office_h"]
MAPS = ["ros-maps/tb3_sandbox.yaml", "grids/arena.map", "ros-maps/depot.yaml", "ros-maps/warehouse.yaml",
        *(f"floor-plans/{plan}_furnitures.yaml" for plan in PLANS)]


def free_points(db, rng):
    cells, width, _, resolution, origin_x, origin_y, _ = db.rows("SELECT * FROM errand.floor_grid('L1')")[0]
    free = numpy.flatnonzero(numpy.frombuffer(cells, numpy.uint8) == 0)
    while True:
        y, x = divmod(int(rng.choice(free)), width)
        yield origin_x + (x + rng.random()) * resolution, origin_y + (y + rng.random()) * resolution


def request_fetches(db, points, count):
    """Puts the robot anywhere from where there is a plan, and asks for objects that lie anywhere."""
    anywhere = "coalesce(errand.place_at('L1', at), 'L1')"
    requested = 0
    for _ in range(30 * count):
        if requested == 0:
            db.execute("SELECT errand.report_pose('porter', 'L1', ST_Point(%s, %s))", *next(points))
        item = db.value("SELECT 'item ' || count(*) FROM errand.object")
        db.execute(f"SELECT errand.add_object(%s, NULL, {anywhere}, at) FROM ST_Point(%s, %s) at",
                   item, *next(points))
        room = db.value(f"SELECT {anywhere} FROM ST_Point(%s, %s) at", *next(points))
        if db.rows("SELECT seq FROM errand.plan_fetch('porter', %s, %s)", item, room):
            db.execute("SELECT errand.request_fetch(%s, %s)", item, room)
            requested += 1
        if requested == count:
            return


@pytest.mark.parametrize("path", MAPS if FULL_RUN else MAPS[:2])
def test_what_can_be_planned_is_delivered(db, clients, path):
    db.run("errand", "import", "map", shared(path), "--floor", "L1")
    points = free_points(db, random.Random(path))
    db.execute("SELECT errand.add_robot('porter', 'L1', ST_Point(%s, %s))", *next(points))
    radii, each = (0.2, 0.25, 0.33), 8 if FULL_RUN else 2
    collisions = 0
    for radius in radii:
        db.execute("UPDATE errand.robot SET radius = %s", radius)
        request_fetches(db, points, each)
        collisions += clients.run("porter", "--patience", 3)["collisions"]
    states = outcome_counts(db)
    print(f"\n{path}: {states}, {collisions} collisions")
    assert states == {"done": len(radii) * each} and collisions == 0


@pytest.mark.parametrize("radius, other_door, outcome", [
    (0.24, False, "done"), (0.25, True, "done"), (0.25, False, "too tight to steer through")])
def test_a_door_that_fits_by_a_hair(db, clients, radius, other_door, outcome):
    doorways = [(4, 1, 4.2, 1.5), (4, 14, 4.2, 15)]
    draw_floor(db, "L1", {"West": (0.2, 0.2, 4, 16), "East": (4.2, 0.2, 8, 16)}, doorways[:1 + other_door])
    db.execute("SELECT errand.add_robot('porter', 'L1', ST_Point(2, 1), %s)", radius)
    task = db.value("SELECT errand.request_goto('East', location => ST_Point(6, 1))")
    assert clients.run("porter", "--patience", 5 if other_door else 2)["collisions"] == 0
    assert outcome in str(status(db, task))
