"""`errand import building`."""
import json
import math

import pytest

from support import shared

# Two levels of 10 x 6 m at 0.1 m a pixel, split by a wall with a door, with a lift in the right half.
# Upper's drawing is shifted by (20, 10) pixels and has no measurement.
LEVEL = """
  {name}:
    elevation: {elevation}
    fiducials: [[{x}, {y}, a], [{right}, {y}, b]]
    vertices: {vertices}
    floors: [{{vertices: [0, 1, 2, 3]}}]
    walls: [[0, 1, {{}}], [1, 2, {{}}], [2, 3, {{}}], [3, 0, {{}}], [4, 5, {{}}], [6, 7, {{}}]]
    doors: [[5, 6, {{name: [1, {name}_door]}}]]
    lanes:
      - [8, 9, {{bidirectional: [4, true], graph_idx: [2, 0]}}]
      - [9, 10, {{bidirectional: [4, true], graph_idx: [2, 0]}}]
      - [8, 9, {{bidirectional: [4, false], graph_idx: [2, 1]}}]
"""
LIFTS = """
lifts:
  Lift:
    {x: 80, y: 30, yaw: 0, width: 2, depth: 2, reference_floor_name: Lower, doors: {west: {x: -1, y: 0, width: 1.2}},
     level_doors: {Lower: [west], Upper: [west]}}
"""


def level(name, elevation, x, y):
    corners = [(0, 0), (100, 0), (100, 60), (0, 60), (40, 0), (40, 24), (40, 36), (40, 60)]
    vertices = [[x + dx, y + dy, 0, ""] for dx, dy in corners]
    vertices += [[x + 20, y + 30, 0, "desk"], [x + 55, y + 30, 0, f"{name}_hall"], [x + 80, y + 30, 0, ""]]
    return LEVEL.format(name=name, elevation=elevation, x=x, y=y, right=x + 100, vertices=vertices)


ANNEX = ("name: annex\nlevels:" + level("Lower", 0, 0, 0) + "    measurements: [[0, 1, {distance: [3, 10]}]]"
         + level("Upper", 4, 20, 10) + LIFTS)


@pytest.fixture
def load(db, tmp_path):
    def run(text=ANNEX, *options, status=0):
        (tmp_path / "annex.building.yaml").write_text(text)
        return db.run("errand", "import", "building", tmp_path / "annex.building.yaml", *options, status=status)
    return run


def location(db, place):
    return db.rows("SELECT ST_X(footprint), ST_Y(footprint) FROM errand.place WHERE id = errand._place_id(%s)",
                   place)[0]


def add_robot(db, floor, place, lane_graph=None):
    db.execute("SELECT errand.add_robot('porter', %s, ST_Point(%s, %s))", floor, *location(db, place))
    db.execute("UPDATE errand.robot SET lane_graph = %s", lane_graph)


def test_levels_are_aligned_and_what_was_assumed_is_said(db, load):
    said = load().stderr
    assert "Upper has no measurement" in said and "'Lower/desk'" in said
    assert location(db, "Lower/desk") == pytest.approx((2, -3)) == location(db, "Upper/desk")
    assert db.rows("SELECT name, z_min FROM errand.place WHERE kind = 'floor' ORDER BY 2") == [
        ("Lower", 0), ("Upper", 4)]
    assert db.value("SELECT errand.place_at('Upper', 'POINT(1 -1)')") == "desk area"
    assert db.rows("SELECT lane_graph, one_way, count(*) FROM errand.link WHERE lane_graph IS NOT NULL "
                   "GROUP BY 1, 2 ORDER BY 1") == [(0, False, 4), (1, True, 2)]


@pytest.mark.parametrize("lane_graph", [None, 0])
def test_a_fetch_rides_the_lift_and_stops_at_a_closed_door(db, load, lane_graph):
    load()
    add_robot(db, "Lower", "Lower_hall", lane_graph)
    db.execute("SELECT errand.add_object('Tray', NULL, 'Upper/desk')")
    plan = "SELECT action FROM errand.plan_fetch('porter', 'Tray', 'Lower/desk') WHERE action <> 'move'"
    assert db.column(plan) == ["ride", "pick", "ride", "drop"]
    db.execute("UPDATE errand.link SET closed = true WHERE name = 'Upper_door'")
    assert db.column(plan) == []
    assert "Upper_door" in db.value("SELECT errand.why_not('porter', 'Tray', 'Lower/desk')")


def test_a_repeated_import_changes_nothing_and_keeps_edits(db, load):
    def snapshot():
        return [db.rows(f"SELECT * FROM errand.{table} ORDER BY id") for table in ("place", "link", "object")]

    load()
    db.execute("UPDATE errand.link SET closed = true WHERE name = 'Upper_door' OR lane_graph = 1")
    db.execute("SELECT errand.rename_place('Lower/desk area', 'Office')")
    db.execute("SELECT errand.add_object('Cup', NULL, 'Office')")
    before = snapshot()
    load()
    assert snapshot() == before


def test_the_resolution_sets_the_cells(db, load):
    load(ANNEX, "--resolution", 0.1)
    assert db.column("SELECT resolution FROM errand.grid") == [0.1, 0.1]


def test_a_door_to_the_outside_is_a_link_too(db, load):
    load(ANNEX.replace("doors: [[5, 6, {name: [1, Lower_door]}]]", "doors: [[0, 4, {name: [1, gate]}]]"))
    assert db.rows("SELECT ST_Length(span) FROM errand.link WHERE name = 'gate'") == [pytest.approx((4,))]


def test_scale_without_any_measurement(db, load):
    unmeasured = ANNEX.replace("measurements", "unused")
    assert "no level has a measurement" in load(unmeasured).stderr
    assert location(db, "Upper/desk") == pytest.approx((1, -1.5))
    load(unmeasured, "--scale", 0.1)
    assert location(db, "Upper/desk") == pytest.approx((2, -3))


def test_every_waypoint_in_a_cabin_joins_the_lift(db, load):
    second_graph = "      - [8, 9, {bidirectional: [4, false], graph_idx: [2, 1]}]\n"
    load(ANNEX.replace("[80, 30, 0, '']", "[80, 30, 0, ''], [81, 31, 0, '']")
         .replace("[100, 40, 0, '']", "[100, 40, 0, ''], [101, 41, 0, '']")
         .replace(second_graph, "      - [9, 11, {bidirectional: [4, true], graph_idx: [2, 1]}]\n"))
    add_robot(db, "Lower", "Lower_hall")
    for lane_graph in 0, 1:
        db.execute("UPDATE errand.robot SET lane_graph = %s", lane_graph)
        assert "ride" in db.column("SELECT action FROM errand.plan_goto('porter', 'Upper_hall')")


def test_a_lift_on_a_turned_level_keeps_its_yaw(db, load):
    load(ANNEX.replace("[[20, 10, a], [120, 10, b]]", "[[20, 10, a], [20, 110, b]]")
         .replace("reference_floor_name: Lower", "reference_floor_name: Upper").replace("depth: 2", "depth: 3"))
    assert db.rows("SELECT ST_XMax(footprint) - ST_XMin(footprint), ST_YMax(footprint) - ST_YMin(footprint) "
                   "FROM errand.place WHERE kind = 'lift'") == [pytest.approx((2, 3))]


YARD = """
name: yard
coordinate_system: wgs84
parameters: {generate_crs: [1, "EPSG:32632"]}
levels:
  L1:
    vertices: [[9.0, 0.0, 0, gate], [9.0002, 0.0, 0, shed], [9.0002, 0.0001, 0, pump]]
    lanes: [[0, 1, {bidirectional: [4, true], speed_limit: [3, 0], orientation: [1, ""]}],
            [1, 2, {bidirectional: [4, true], speed_limit: [3, 1], orientation: [1, backward]}]]
"""


def test_degrees_are_projected_to_metres(db, load):
    # Zone 32 has its central meridian at 9 degrees, 500 km east, and there a scale of 0.9996.
    east = 0.9996 * 6378137 * math.radians(0.0002)
    load(YARD)
    assert location(db, "shed") == pytest.approx((500000 + east, 0), abs=1e-3)
    assert "EPSG:32632" in load(YARD.replace("generate_crs", "unused")).stderr
    load(YARD.replace("{generate_crs", "{suggested_offset_x: [3, 500000], generate_crs"))
    assert location(db, "shed") == pytest.approx((east, 0), abs=1e-3)
    for old, new, cause in [("32632", "4326", "not a projection in metres"), ("EPSG:32632", "utm", "not a code"),
                            ("[9.0, 0.0,", "[9.0, 95,", "not a longitude and a latitude")]:
        assert cause in load(YARD.replace(old, new), status=1).stderr


def test_a_robot_drives_far_from_the_origin(db, load):
    load(YARD.replace(", 0.0", ", 50.0"))
    add_robot(db, "L1", "gate", 0)
    db.execute("SELECT errand.request_goto('shed')")
    db.run("errand-robot", "--name", "porter", "--sim", "--until-idle")
    assert db.rows("SELECT state, reason FROM errand.task_status") == [("done", None)]


def test_speed_limits_and_orientations_are_stored_and_exported_as_nav2_reads_them(db, load, tmp_path):
    load(YARD)
    limits = "SELECT speed_limit, orientation FROM errand.link ORDER BY id"
    assert db.rows(limits) == [(None, None), (1, "backward")]
    db.run("errand", "export", "graph", "--floor", "L1", tmp_path / "out.geojson")
    edges = [each["properties"]["metadata"] for each in json.loads((tmp_path / "out.geojson").read_text())["features"]
             if "endid" in each["properties"]]
    assert not any("speed_limit" in each for each in edges)
    assert [(repr(each.get("abs_speed_limit")), each.get("orientation")) for each in edges] == [
        ("None", None), ("None", None), ("1.0", "backward"), ("1.0", "forward")]
    db.run("errand", "import", "graph", tmp_path / "out.geojson", "--floor", "Copy")
    assert [limit for limit, _ in db.rows(limits)[2:]] == [None, None, 1, 1]


def test_bad_buildings_name_the_cause_and_store_nothing(db, load):
    for old, new, cause in [("[9, 10,", "[9, 99,", "Lower has no vertex 99"), ("[3, 10]", "[3, 1e7]", "too large"),
                            ("Upper: [west]", "Upper: [east]", "has no east"), ("levels:", "floors:", "no levels"),
                            ("name: annex", "coordinate_system: web_mercator", "not supported")]:
        assert cause in load(ANNEX.replace(old, new), status=1).stderr
    assert db.value("SELECT count(*) FROM errand.place") == 0


@pytest.mark.parametrize("lane_graph", [None, 2])
def test_the_hotel_serves_the_master_suite_from_the_kitchen(db, lane_graph):
    db.run("errand", "import", "building", shared("buildings/hotel.building.yaml"))
    # The editor put a vertex at the middle of each cabin on each level's own drawing.
    for cabins in (["L1 vertex 94", "L2 vertex 121", "L3 vertex 121"], ["L1 vertex 95", "L2 vertex 122"]):
        assert max(math.dist(location(db, cabins[0]), location(db, cabin)) for cabin in cabins) < 0.1
    assert db.value("SELECT count(*) FROM errand.link WHERE name ~ '^L._door' AND span IS NOT NULL") == 19
    add_robot(db, "L1", "deliverybot_charger", lane_graph)
    db.execute("SELECT errand.add_object('Dinner', NULL, 'kitchen')")
    db.execute("SELECT errand.request_fetch('Dinner', 'L3_master_suite')")
    db.run("errand-robot", "--name", "porter", "--sim", "--seed", 1, "--until-idle")
    assert db.rows("SELECT state, reason FROM errand.task_status") == [("done", None)]
    assert db.column("SELECT place FROM errand.locate('Dinner')") == [
        "L3_master_suite", "L3_master_suite area", "L3", "hotel"]


def test_the_office_has_its_doors_and_lanes(db):
    db.run("errand", "import", "building", shared("buildings/office.building.yaml"))
    assert db.column("SELECT name FROM errand.link WHERE name IS NOT NULL ORDER BY 1") == [
        "coe_door", "hardware_door", "main_door"]
    assert db.value("SELECT count(*) FROM errand.plan_route('pantry', 'hardware_2')") > 2


def test_an_operator_imports_at_once_from_two_programs_without_postgis_on_the_path(db, spawn, tmp_path):
    (tmp_path / "annex.building.yaml").write_text(ANNEX)
    (tmp_path / "objects.csv").write_text("name,tag,place,x,y\nCup,,Upper_hall,5,-3\n")
    env = dict(db.env, PGOPTIONS="-c role=errand_operator -c search_path=pg_catalog")
    for words in (["building", tmp_path / "annex.building.yaml"], ["objects", tmp_path / "objects.csv"]):
        both = [spawn("errand", "import", *words, env=env) for _ in range(2)]
        assert [process.wait(120) for process in both] == [0, 0]
    assert db.value("SELECT count(*) FROM errand.place WHERE kind IN ('building', 'floor', 'lift')") == 4
    assert db.value("SELECT count(*) FROM errand.object") == 1
