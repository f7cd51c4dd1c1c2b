"""Importing a newer map, building or graph: what users said stays, and the import says what it did."""
import json

import numpy as np
import pytest
from PIL import Image

from whole_database import contents

# Two halves of 5 x 4 m. The wall between them has a door from y = 1.5 to 2.5.
WING = """
name: building
coordinate_system: cartesian_meters
levels:
  L1:
    elevation: 0
    vertices: [[0, 0, 0, ""], [10, 0, 0, ""], [10, 4, 0, ""], [0, 4, 0, ""],
               [5, 0, 0, ""], [5, 1.5, 0, ""], [5, 2.5, 0, ""], [5, 4, 0, ""],
               [2, 2, 0, dock, {is_charger: [4, true]}], [8, 2, 0, store, {is_parking_spot: [4, true]}], [8, 3, 0, ""]]
    floors: [{vertices: [0, 1, 2, 3]}]
    walls: [[0, 1, {}], [1, 2, {}], [2, 3, {}], [3, 0, {}], [4, 5, {}], [6, 7, {}]]
    doors: [[5, 6, {name: [1, fire_door]}]]
    lanes: [[8, 9, {bidirectional: [4, true]}], [9, 10, {bidirectional: [4, true]}]]
"""
SPOTS = "SELECT name, s.kind FROM errand.spot s JOIN errand.place ON id = place_id ORDER BY name"


@pytest.fixture
def building(db, tmp_path):
    def run(text=WING, *options, status=0):
        (tmp_path / "a.building.yaml").write_text(text)
        return db.run("errand", "import", "building", tmp_path / "a.building.yaml", *options, status=status)
    return run


@pytest.fixture
def scan(db, tmp_path):
    """The wing at 10 cm. Each box (x0, y0, x1, y1, shade) paints over it."""
    def run(*boxes, options=()):
        shades = np.zeros((60, 120), np.uint8)
        for x0, y0, x1, y1, shade in [(0, 0, 10, 4, 254), (4.9, 0, 5.1, 4, 0), (4.9, 1.5, 5.1, 2.5, 254), *boxes]:
            shades[round(y0 * 10) + 10:round(y1 * 10) + 10, round(x0 * 10) + 10:round(x1 * 10) + 10] = shade
        Image.fromarray(shades[::-1]).save(tmp_path / "scan.png")
        (tmp_path / "scan.yaml").write_text(
            "image: scan.png\nresolution: 0.1\norigin: [-1, -1, 0]\noccupied_thresh: 0.65\nfree_thresh: 0.196\n")
        return db.run("errand", "import", "map", tmp_path / "scan.yaml", "--floor", "L1", *options)
    return run


@pytest.fixture
def graph(db, tmp_path):
    def run(nodes, edges, *options):
        features = [{"type": "Feature", "properties": {"id": number},
                     "geometry": {"type": "Point", "coordinates": at}} for number, at in nodes.items()]
        features += [{"type": "Feature", "properties": {"id": 100 + number, "startid": start, "endid": end},
                      "geometry": {"type": "LineString"}} for number, (start, end) in enumerate(edges)]
        (tmp_path / "graph.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": features}))
        return db.run("errand", "import", "graph", tmp_path / "graph.geojson", "--floor", "Yard", *options)
    return run


DOOR_SHUT = (4.9, 1.5, 5.1, 2.5, 0)
EAST_UNSEEN = (4.9, 0, 10, 4, 205)
WALL_GONE = (4.9, 0, 5.1, 4, 254)


def gets_east(db):
    db.execute("DELETE FROM errand.robot; SELECT errand.add_robot('r', 'L1', 'POINT(2 2)')")
    return db.value("SELECT errand.why_not_goto('r', 'L1', 'POINT(8 1)') IS NULL")


@pytest.mark.parametrize("meanwhile", [DOOR_SHUT, EAST_UNSEEN, WALL_GONE])
@pytest.mark.parametrize("drawn", [False, True])
def test_a_door_outlives_a_map_that_lacks_it(db, building, scan, meanwhile, drawn):
    building() if drawn else scan()
    door = db.value("UPDATE errand.link SET name = 'fire_door', closed = true WHERE span IS NOT NULL RETURNING id")
    db.execute("SELECT errand.set_link_barred(%s, true, class => 'cart')", door)
    scan(meanwhile)
    scan()
    assert db.rows("SELECT id, name, closed FROM errand.doors") == [(door, "fire_door", True)]
    assert db.column("SELECT link_id FROM errand.bar") == [door]
    assert db.rows("SELECT name FROM errand.place WHERE name ~ 'doorway' UNION SELECT '' FROM errand.absent_link") == []
    assert not gets_east(db)
    db.execute("SELECT errand.set_link_closed(%s, false)", door)
    assert gets_east(db)


@pytest.mark.parametrize("start", [2, 8])
def test_a_one_way_door_comes_back_with_its_direction(db, scan, start):
    scan()
    ends = ", ".join(["errand.place_id(errand.place_at('L1', ST_Point(%s, 2)))"] * 2)
    db.execute(f"UPDATE errand.link SET (one_way, a_id, b_id) = (true, {ends})", start, 10 - start)
    scan(WALL_GONE)
    assert db.value("SELECT count(*) FROM errand.rooms") == 1
    scan()
    assert db.rows(f"SELECT one_way, (a_id, b_id) = ({ends}) FROM errand.link", start, 10 - start) == [(True, True)]


def test_a_closed_door_stays_closed_inside_a_given_room(db, scan):
    scan()
    db.execute("UPDATE errand.link SET closed = true")
    db.execute("SELECT errand.set_rooms('L1', '{Hall}', '{room}', ARRAY[ST_MakeEnvelope(0, 0, 10, 4)])")
    assert db.column("SELECT name FROM errand.rooms") == ["Hall"] and not gets_east(db)


def test_the_parts_of_a_closed_room_are_closed(db, scan):
    scan(WALL_GONE)
    db.execute("SELECT errand.set_closed('Room 01', true), errand.set_barred('Room 01', true, class => 'cart')")
    scan()
    assert db.rows("SELECT closed, robot_class FROM errand.rooms r JOIN errand.bar ON place_id = r.id") == [
        (True, "cart")] * 2


def test_a_closed_room_stays_where_the_given_rooms_leave_it_out(db, scan):
    scan()
    db.execute("SELECT errand.set_closed(errand.place_at('L1', 'POINT(8 2)'), true)")
    db.execute("SELECT errand.set_rooms('L1', '{West}', '{room}', ARRAY[ST_MakeEnvelope(0, 0, 5, 4)])")
    assert db.value("SELECT closed FROM errand.rooms WHERE name = 'West'") is False and not gets_east(db)


def test_furniture_spots_and_landings_outlive_an_empty_map(db, scan):
    scan()
    db.execute("""
        SELECT errand.add_place('Desk', 'furniture', errand.place_at('L1', 'POINT(8 2)'), ST_MakeEnvelope(9, 0, 10, 1));
        SELECT errand.add_charger('Plug', 'L1', 'POINT(9 3)'), errand.add_place('Lift', 'lift');
        SELECT errand.add_link('L1', 'Lift', 'POINT(1 1)')""")
    scan((0, 0, 10, 4, 205))
    scan()
    west, east = (db.value("SELECT errand.place_id(errand.place_at('L1', ST_Point(%s, 2)))", x) for x in (2, 8))
    assert db.value("SELECT parent_id FROM errand.place WHERE name = 'Desk'") == east
    assert db.value("SELECT a_id FROM errand.link WHERE b_id = errand.place_id('Lift')") == west
    assert db.rows(SPOTS) == [("Plug", "charger")]


def test_an_import_says_what_it_did_and_a_dry_run_says_the_same(db, scan):
    assert "added 2 rooms: Room 01, Room 02\n" in scan().stderr
    assert scan().stderr == ""
    db.execute("SELECT errand.rename_place(errand.place_at('L1', 'POINT(8 2)'), 'Store')")
    db.execute("SELECT errand.add_robot('wide', 'L1', 'POINT(2 2)'); UPDATE errand.robot SET radius = 0.4")
    assert '1 place can no longer be reached by robots like "wide": /L1/Store' in scan((4.9, 2, 5.1, 2.5, 0)).stderr
    scan()
    before = contents(db, "r")
    tried = scan(DOOR_SHUT, options=["--dry-run"])
    assert contents(db, "r") == before
    done = scan(DOOR_SHUT)
    assert "removed 1 door" in done.stderr and "can no longer be reached" in done.stderr
    assert "20 cells changed" in done.stdout and tried.stdout == done.stdout
    assert tried.stderr == done.stderr + "errand: this was a dry run, so nothing was stored\n"


def test_every_import_of_a_floor_or_its_contents_has_a_dry_run(db, scan, building, graph, tmp_path):
    scan()
    before = contents(db, "r")
    assert "added 1 floor: L1" in building(WING, "--dry-run").stderr
    assert "added 1 lane: node 1 - node 2" in graph({1: [0, 0], 2: [1, 0]}, [(1, 2)], "--dry-run").stderr
    hall = {"type": "Feature", "properties": {"name": "Hall"},
            "geometry": {"type": "Polygon", "coordinates": [[[0, 0], [10, 0], [10, 4], [0, 4], [0, 0]]]}}
    mask = (tmp_path / "scan.yaml").read_text()
    on_floor = ["--floor", "L1"]
    for what, text, options, said in [
            ("rooms", json.dumps({"type": "FeatureCollection", "features": [hall]}), on_floor, "removed 2 rooms"),
            ("objects", "name,tag,place\nCup,c,Room 01\n", [], "added 1 object: Cup"),
            ("tags", "uid,x,y\nt,1,1\n", on_floor, "added 1 tag: t"),
            ("sketch", "7 east 9\n", ["--name", "ward"], "added 2 landmarks: 7, 9"),
            ("heights", "".join(f"4.95 {1.55 + n / 10} 0.5\n" for n in range(10)), on_floor, "dry run"),
            ("keepout", mask, on_floor, "added 1 keep-out zone"), ("speed", mask, on_floor, "dry run")]:
        (tmp_path / "file").write_text(text)
        assert said in db.run("errand", "import", what, tmp_path / "file", "--dry-run", *options).stderr
    assert contents(db, "r") == before


def test_another_building_of_the_same_name_is_refused(db, building):
    building()
    other = WING.replace("dock", "gate").replace("store", "canteen")
    elsewhere = WING.replace("[10, ", "[40, ").replace("[2, 2,", "[22, 2,").replace("[8, 2,", "[38, 2,")
    for text in other, elsewhere:
        assert "--name" in building(text, status=1).stderr
    building(WING.replace("store", "depot"))
    building(other, "--name", "south")
    assert db.column("SELECT name FROM errand.place WHERE kind = 'building' ORDER BY 1") == ["building", "south"]
    assert "gate (name)" in building(other, "--name", "building").stderr


def test_a_newer_building_keeps_every_edit(db, building):
    building()
    assert db.rows(SPOTS) == [("dock", "charger"), ("store", "parking")]
    db.execute("""
        SELECT errand.split_room('dock area', 'LINESTRING(1 0, 1 4)', 'Porch');
        SELECT errand.rename_place(old, new) FROM (VALUES ('store', 'Pantry'), ('L1', 'Ground'), ('building', 'North'))
          AS names (old, new);
        UPDATE errand.link SET name = 'Fire exit', cost = 9 WHERE name = 'fire_door';
        UPDATE errand.link SET one_way = true, speed_limit = 0.3 WHERE lane_graph = 0;
        UPDATE errand.spot SET kind = 'charger', yaw = 1;
        SELECT errand.add_parking('Bay', 'Ground', 'POINT(3 3)')""")
    # The split has surveyed the doors. The import gives them their drawn spans again, and marks the cut as a gap.
    tables = [f"SELECT to_jsonb(t) - 'span' - 'is_gap' FROM errand.{table} t ORDER BY t"
              for table in ("place", "link", "spot")]
    before = [db.rows(table) for table in tables]
    assert building().stderr == ""
    assert [db.rows(table) for table in tables] == before
    building(WING.replace(", {is_charger: [4, true]}", "").replace(", {is_parking_spot: [4, true]}", ""))
    assert db.rows(SPOTS) == [("Bay", "parking"), ("Pantry", "charger")]


def test_a_building_that_version_0_1_0_stored_keeps_its_ids(db, building):
    building()
    db.execute("""
        DELETE FROM errand.place_origin; DELETE FROM errand.spot; UPDATE errand.imported_link SET stated = NULL;
        DELETE FROM errand.imported_link WHERE source = 'Open-RMF doors'; UPDATE errand.link SET closed = true""")
    links = "SELECT id, name, a_id, b_id, closed FROM errand.link ORDER BY id"
    before = db.rows(links)
    building(WING.replace("[8, 9, {", "[8, 9, {speed_limit: [3, 0.5], "))
    assert db.rows(links) == before and len(db.rows(SPOTS)) == 2
    assert db.value("SELECT max(speed_limit) FROM errand.link") == 0.5


def test_merged_rooms_stay_merged(db, building):
    building()
    db.execute("SELECT errand.merge_rooms('dock area', 'store area', 'Hall')")
    building()
    assert db.column("SELECT name FROM errand.rooms") == ["Hall"]


def test_a_drawn_door_keeps_its_id_when_it_moves_or_its_wall_goes(db, building):
    building()
    door = db.value("UPDATE errand.link SET closed = true WHERE name = 'fire_door' RETURNING id")
    state = "SELECT id, name, closed, round(ST_Y(location)) FROM errand.link WHERE span IS NOT NULL"
    building(WING.replace("[5, 1.5,", "[5, 2.6,").replace("[5, 2.5,", "[5, 3.6,"))
    assert db.rows(state) == [(door, "fire_door", True, 3)]
    building(WING.replace(", [4, 5, {}], [6, 7, {}]", ""))
    assert db.rows(state) == [(door, "fire_door", True, 2)]
    building(WING.replace("fire_door", "exit"))
    assert db.rows(state) == [(door, "exit", True, 2)]
    assert db.column("SELECT id FROM errand.doors") == [door]
    building(WING.replace("doors:", "unused:"))
    assert db.rows(state) == [(door, None, True, 2)]


def test_a_closed_lane_stays_closed_when_it_is_renumbered_turned_or_divided(db, building, graph):
    lanes = """SELECT ST_X(a.footprint), ST_X(b.footprint), l.closed FROM errand.link l
               JOIN errand.place a ON a.id = a_id JOIN errand.place b ON b.id = b_id
               WHERE l.id NOT IN (SELECT link_id FROM errand.absent_link) ORDER BY 1, 2"""
    graph({1: [0, 0], 2: [4, 0], 3: [8, 0]}, [(1, 2), (2, 3)])
    lane = db.value("UPDATE errand.link SET closed = true WHERE a_id = errand.place_id('node 1') RETURNING id")
    graph({3: [0, 0], 1: [4, 0], 2: [8, 0]}, [(1, 3), (1, 2)])
    assert db.rows(lanes) == [(4, 0, True), (4, 8, False)]
    assert db.column("SELECT id FROM errand.link WHERE closed") == [lane]
    graph({3: [0, 0], 1: [4, 0], 2: [8, 0], 4: [2, 0.1]}, [(1, 4), (4, 3), (3, 4), (1, 2)])
    assert db.rows(lanes) == [(0, 2, False), (2, 0, True), (4, 2, True), (4, 8, False)]


def test_a_barred_lane_is_shut_while_the_file_lacks_it(db, graph):
    nodes, ring = {1: [0, 0], 2: [4, 0], 3: [4, 4]}, [(1, 2), (2, 1), (2, 3), (3, 2)]
    graph(nodes, ring)
    lane = db.value("SELECT id FROM errand.link WHERE b_id = errand.place_id('node 3')")
    db.execute("SELECT errand.set_link_barred(%s, true, class => 'cart')", lane)
    said = graph(nodes, ring[:2]).stderr
    assert 'kept "node 2 - node 3"' in said and "1 place can no longer be reached: /Yard/node 3" in said
    assert db.rows("SELECT * FROM errand.plan_route('node 1', 'node 3')") == []
    assert db.rows("SELECT problem, subject_id FROM errand.check_building()") == [("absent_link", lane)]
    assert db.run("errand", "export", "graph", "--floor", "Yard", "-").stdout.count("startid") == 2
    graph(nodes, ring)
    assert db.rows("SELECT l.id, closed FROM errand.link l JOIN errand.bar ON link_id = l.id") == [(lane, False)]
    graph(nodes, ring[:2])
    db.execute("SELECT errand.set_link_closed(%s, true)", lane)
    graph(nodes, ring)
    assert db.column("SELECT id FROM errand.link WHERE closed") == [lane]


def test_a_waypoint_that_a_user_marked_outlives_its_file(db, graph):
    graph({number: [number, 0] for number in range(1, 7)}, [])
    db.execute("""
        SELECT errand.set_closed('node 2', true), errand.set_barred('node 3', true, class => 'cart');
        INSERT INTO errand.spot VALUES (errand.place_id('node 4'), 'charger');
        SELECT errand.rename_place('node 5', 'Gate')""")
    assert "removed 1 waypoint: node 6" in graph({1: [1, 0]}, []).stderr
    assert db.value("SELECT count(*) FROM errand.place WHERE kind = 'waypoint'") == 5
