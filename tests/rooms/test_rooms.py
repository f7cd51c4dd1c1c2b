"""Rooms on the public maps, imported as a user would, and on maps that are large or all noise."""
import json

import numpy as np
import psycopg2
import pytest

import floor_plans
from support import shared


def load(db, cells, resolution):
    db.execute("SELECT errand.add_place('L1', 'floor')")
    db.execute("SELECT errand.load_grid('L1', %s, %s, %s, %s)", cells.astype(np.uint8).tobytes(),
               cells.shape[1], cells.shape[0], resolution)


def offices(count):
    """A square of count x count rooms of 4 m at 5 cm, with a door in each wall."""
    room = np.zeros((80, 80), np.uint8)
    room[:3, :] = room[:, :3] = 100
    room[:3, 30:48] = room[30:48, :3] = 0
    return np.tile(room, (count, count))


def assert_each_free_area_is_one_network(db, floor, plan):
    paths = db.column("SELECT floor || '/' || name FROM errand.rooms WHERE floor = %s ORDER BY id", floor)
    areas, rooms = floor_plans.true_rooms(plan.cells == floor_plans.FREE), floor_plans.found_rooms(db, floor, plan)
    for area in np.unique(areas[areas > 0]):
        met = [paths[number - 1] for number in np.unique(rooms[areas == area]) if number]
        assert rooms[areas == area].all() or not met
        assert db.value("SELECT count(*) FROM errand.route_costs(%s, %s)", met[:1], met) == len(met)


@pytest.mark.parametrize("suffix", floor_plans.SUFFIXES)
def test_the_public_plans_keep_their_score(db, suffix):
    plans = {name: floor_plans.read_plan(name, suffix) for name in floor_plans.plan_names()}
    scores = [floor_plans.score(db, name, plan) for name, plan in plans.items()]
    assert len(scores) == 10
    recall, precision, _ = np.mean(scores, axis=0)
    assert recall >= 0.98 and precision >= 0.97
    for name, plan in plans.items():
        assert_each_free_area_is_one_network(db, name, plan)


@pytest.mark.parametrize("name, least_recall, least_precision", [("gdc1", 0.94, 0.92), ("gdc4", 0.92, 0.89)])
def test_laser_maps_keep_their_score(db, name, least_recall, least_precision):
    recall, precision, _ = floor_plans.score(db, name, floor_plans.read_laser_map(name))
    assert recall >= least_recall and precision >= least_precision


def test_a_white_line_at_the_border_is_in_no_room(db):
    cells = np.pad(np.pad(offices(2), (0, 3), constant_values=100), (20, 600), constant_values=255)
    cells[0, :] = 0
    load(db, cells, 0.05)
    db.execute("SELECT errand.find_rooms('L1')")
    widths = db.column("SELECT ST_XMax(footprint) - ST_XMin(footprint) FROM errand.rooms")
    assert widths == [pytest.approx(4, abs=0.2)] * 4


@pytest.mark.parametrize("path, fewest, most", [
    ("floor-plans/lab_intel_furnitures.yaml", 20, 30), ("floor-plans/Freiburg79_scan.yaml", 15, 20),
    ("ros-maps/depot.yaml", 1, 1), ("ros-maps/warehouse.yaml", 1, 3), ("grids/64room_000.map", 62, 62)])
def test_connected_free_cells_are_connected_through_rooms_and_doors(db, path, fewest, most):
    db.run("errand", "import", "map", shared(path), "--floor", "L1")
    assert fewest <= db.value("SELECT count(*) FROM errand.rooms") <= most
    cells, width, height, resolution, x, y, _ = db.rows("SELECT * FROM errand.floor_grid('L1')")[0]
    areas = floor_plans.true_rooms(np.frombuffer(cells, np.uint8).reshape(height, width) < 65)
    picked = np.random.default_rng(1).choice(np.argwhere(areas > 0), 300)
    parts = db.column("""
        WITH part AS (
          SELECT * FROM pgr_connectedComponents(
            'SELECT id, a_id AS source, b_id AS target, 1 AS cost FROM errand.link'))
        SELECT coalesce(part.component, r.id) FROM unnest(%s, %s) WITH ORDINALITY AS p (x, y, n)
        JOIN errand.rooms r ON r.name = errand.place_at('L1', ST_Point(x, y))
        LEFT JOIN part ON part.node = r.id ORDER BY n""",
                      (x + (picked[:, 1] + 0.5) * resolution).tolist(),
                      (y + (picked[:, 0] + 0.5) * resolution).tolist())
    assert len(parts) == len(picked)
    sampled = areas[tuple(picked.T)].tolist()
    assert len(set(zip(sampled, parts))) == len(set(sampled))


def test_a_furnished_scan_keeps_the_names_given_on_the_bare_one(db):
    db.run("errand", "import", "map", shared("floor-plans/lab_intel.yaml"), "--floor", "L1")
    db.execute("SELECT errand.rename_place(name, 'Office ' || id) FROM errand.rooms")
    db.execute("SELECT errand.add_object(name, name, name, (ST_MaximumInscribedCircle(footprint)).center) "
               "FROM errand.rooms")
    named = set(db.column("SELECT name FROM errand.rooms"))
    db.run("errand", "import", "map", shared("floor-plans/lab_intel_furnitures.yaml"), "--floor", "L1")
    assert named <= set(db.column("SELECT name FROM errand.rooms"))
    assert set(db.column("SELECT name FROM errand.object WHERE errand.room_of(tag) = name")) == named


def test_given_rooms_get_the_doors_of_the_map(db):
    given = shared("floor-plans/lab_intel_rooms.geojson")
    db.run("errand", "import", "map", shared("floor-plans/lab_intel.yaml"), "--floor", "L1", "--rooms", given)
    names = {feature["properties"]["name"] for feature in json.loads(given.read_text())["features"]}
    assert set(db.column("SELECT name FROM errand.rooms")) == names
    # The first room's footprint reaches into its doorway, from y = 29.9 to 30.8.
    assert db.rows("SELECT width, ST_Y(location) FROM errand.doors WHERE 'Room 01' IN (a, b)") == [
        pytest.approx((0.9, 30.35), abs=0.06)]


def test_doors_follow_a_turned_and_shifted_grid(db):
    db.execute("SELECT errand.add_place('L1', 'floor')")
    db.execute("SELECT errand.load_grid('L1', %s, 240, 240, 0.05, -7, 3, 0.7)", offices(3).tobytes())
    assert db.value("SELECT errand.find_rooms('L1')") == 9
    assert db.column("SELECT width FROM errand.doors") == [pytest.approx(0.9)] * 12
    assert db.value("""SELECT count(*) FROM errand.doors d JOIN errand.rooms r
                       ON r.name IN (d.a, d.b) AND ST_DWithin(r.footprint, d.location, 1e-6)""") == 24


@pytest.mark.parametrize("solid_share", [0.1, 0.3, 0.45, 0.9])
def test_noise_gives_valid_footprints_that_cover_the_floor(db, solid_share):
    cells = (np.random.default_rng(1).random((120, 120)) < solid_share) * 100
    load(db, cells, 0.25)
    db.execute("SELECT errand.find_rooms('L1')")
    covered = floor_plans.found_rooms(db, "L1", floor_plans.Plan(cells, cells, 0.25))
    assert covered.any()
    free = cells == 0
    assert ((covered[1:] > 0) == (covered[:-1] > 0))[free[1:] & free[:-1]].all()
    # Denser noise has sealed pockets that lie beside no room.
    assert solid_share > 0.4 or covered[free].all()


def test_a_timeout_stops_the_search_and_changes_nothing(db):
    load(db, offices(40), 0.05)
    db.execute("SET statement_timeout = 150")
    with pytest.raises(psycopg2.errors.QueryCanceled):
        db.execute("SELECT errand.find_rooms('L1')")
    db.execute("RESET statement_timeout")
    assert db.column("SELECT name FROM errand.rooms") == ["L1 room"]
