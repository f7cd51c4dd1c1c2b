"""Plans through found rooms and doors, against paths on the bare grid."""
import random

import numpy
import pytest

from support import shared

TRIPS = 40


@pytest.mark.parametrize("name, radius", [
    ("floor-plans/lab_intel_furnitures", 0.2), ("floor-plans/office_e_furnitures", 0.3), ("ros-maps/depot", 0.4)])
def test_a_trip_exists_where_a_path_does_and_is_about_as_long(db, name, radius):
    db.run("errand", "import", "map", shared(name + ".yaml"), "--floor", "F")
    cells, width, height, size, left, bottom, _ = db.rows("SELECT * FROM errand.floor_grid('F')")[0]
    free = numpy.argwhere(numpy.frombuffer(cells, numpy.uint8).reshape(height, width) == 0).tolist()
    spots = [f"POINT({left + (x + 0.5) * size} {bottom + (y + 0.5) * size})"
             for y, x in random.Random(1).sample(free, 10 * TRIPS)]
    spots = db.column("SELECT p FROM unnest(%s) p, errand.plan_path('F', p, p, %s, mode => 'shortest')", spots, radius)
    db.execute("SELECT errand.add_robot('porter', 'F', %s, %s)", spots[0], radius)

    possible = 0
    for start, goal in zip(spots[:TRIPS], spots[1:]):
        db.execute("UPDATE errand.robot_pose SET location = %s", start)
        direct = db.value("SELECT length FROM errand.plan_path('F', %s, %s, %s)", start, goal, radius)
        cost = db.value("SELECT max(agg_cost) FROM errand.plan_goto('porter', 'F', %s)", goal)
        reason = db.value("SELECT errand.why_not_goto('porter', 'F', %s)", goal)
        assert (cost is None) == (reason is not None) == (direct is None), (start, goal, reason)
        assert cost is None or cost <= 1.15 * direct + 1.5, (start, goal)
        possible += cost is not None
    assert possible > TRIPS / 2
