"""`errand import graph` and `export graph`."""
import json
import math

import pytest

from support import shared


def node(number, x, y, **more):
    return {"type": "Feature", "properties": {"id": number, **more},
            "geometry": {"type": "Point", "coordinates": [x, y]}}


def edge(number, start, end, **more):
    """As Nav2's QGIS export has them: a MultiLineString without coordinates."""
    return {"type": "Feature", "properties": {"id": number, "startid": start, "endid": end, **more},
            "geometry": {"type": "MultiLineString"}}


NODES = [node(1, 0, 0, name="dock"), node(2, 3, 0, metadata={"class": "aisle"}), node(3, 3, 4)]
EDGES = [edge(10, 1, 2), edge(11, 2, 3, operations={"open": {"type": "open_door", "trigger": "ON_ENTER"}}),
         edge(12, 3, 1, cost=20, overridable=False), edge(13, 2, 1, cost=99)]


@pytest.fixture
def load(db, tmp_path):
    def run(features, *options, status=0):
        (tmp_path / "graph.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": features}))
        return db.run("errand", "import", "graph", tmp_path / "graph.geojson", "--floor", "F", *options, status=status)
    return run


def exported(db, floor="F"):
    return json.loads(db.run("errand", "export", "graph", "--floor", floor, "-").stdout)["features"]


def cost(db, start, goal):
    return db.value("SELECT max(agg_cost) FROM errand.plan_route(%s, %s)", start, goal)


def test_routes_follow_direction_and_fixed_costs(db, load):
    load(NODES + EDGES)
    assert [cost(db, "dock", "node 3"), cost(db, "node 3", "dock"), cost(db, "node 2", "dock")] == [7, 20, 3]


def test_export_keeps_ids_metadata_and_operations(db, load):
    load(EDGES + NODES)
    assert [feature["properties"] for feature in exported(db)] == [feature["properties"] for feature in NODES + EDGES]
    db.execute("SELECT errand.add_place('new', 'waypoint', 'F', 'POINT(9 9)'); SELECT errand.add_link('new', 'dock')")
    properties = [feature["properties"] for feature in exported(db)]
    assert len({each["id"] for each in properties}) == 10
    assert [(each["startid"], each["endid"]) for each in properties[-2:]] == [(14, 1), (1, 14)]


def test_a_newer_graph_keeps_what_users_attached(db, load):
    load(NODES + EDGES + [node(4, 9, 9)])
    db.execute("SELECT errand.add_object('Box', NULL, 'node 3')")
    lane = db.value("UPDATE errand.link SET closed = true WHERE id = (SELECT min(id) FROM errand.link) RETURNING id")
    said = load([node(1, -1, 0, name="dock"), NODES[1], EDGES[0]]).stderr
    assert 'kept the waypoint "node 3"' in said
    assert db.rows("SELECT id, closed FROM errand.link") == [(lane, True)]
    assert db.rows("SELECT name, ST_X(footprint) FROM errand.place WHERE kind = 'waypoint' ORDER BY 1") == [
        ("dock", -1), ("node 2", 3), ("node 3", 3)]


def test_two_graphs_share_a_floor(db, load):
    load(NODES + EDGES)
    load([NODES[0], node(2, 7, 7), EDGES[0]], "--graph", 1)
    assert db.rows("SELECT lane_graph, count(*) FROM errand.link GROUP BY 1 ORDER BY 1") == [(0, 4), (1, 1)]
    assert "did not make" in load([node(1, 5, 5, name="dock")], "--graph", 2, status=1).stderr


def test_a_file_with_a_title_and_in_utf16_gives_the_same_graph(db, load, tmp_path):
    load(NODES + EDGES)
    path = tmp_path / "graph.geojson"
    path.write_bytes(("Routes: March\r\n\r\n" + path.read_text().replace("startid", "StartID")).encode("utf-16"))
    assert "skipped the title" in db.run("errand", "import", "graph", path, "--floor", "Copy").stderr
    assert [cost(db, f"{floor}/dock", f"{floor}/node 3") for floor in ("F", "Copy")] == [7, 7]


def test_a_robot_keeps_to_the_depots_lanes(db):
    db.run("errand", "import", "map", shared("ros-maps/depot.yaml"), "--floor", "F", "--rooms", "none")
    db.run("errand", "import", "graph", shared("ros-maps/depot_graph.geojson"), "--floor", "F")
    db.execute("""
        SELECT errand.add_robot('porter', 'F', footprint) FROM errand.place WHERE name = 'node 0';
        UPDATE errand.robot SET lane_graph = 0;
        SELECT errand.add_object('Box', NULL, 'node 20'), errand.request_fetch('Box', 'node 5')""")
    assert db.value("""
        SELECT bool_and(ST_CoveredBy(geom, lanes))
        FROM errand.plan_fetch('porter', 'Box', 'node 5'),
          (SELECT ST_Buffer(ST_Collect(ST_MakeLine(a.footprint, b.footprint)), 0.1) AS lanes
           FROM errand.link JOIN errand.place a ON a.id = a_id JOIN errand.place b ON b.id = b_id) AS graph
        WHERE action = 'move'""")
    db.run("errand-robot", "--name", "porter", "--sim", "--until-idle")
    assert db.rows("SELECT state, reason FROM errand.task_status") == [("done", None)]


def test_the_maps_frame_may_have_another_name(db, load):
    load([node(1, 0, 0, frame="map"), node(2, 1, 0, frame="/map")])
    load([node(1, 0, 0, frame="world")], "--frame", "world")
    assert db.value("SELECT count(*) FROM errand.place WHERE kind = 'waypoint'") == 1


def test_bad_graphs_name_the_cause(db, load):
    for features, cause in [(NODES + [edge(10, 1, 9)], "endid 9 is no node's id"), (NODES * 2, "two nodes"),
                            (EDGES, "no nodes"), ([node("a", 0, 0)], "whole number"), ([7], "keys and values"),
                            (NODES + [edge(10, 1, 2, cost=-1, overridable=False)], "negative"),
                            ([node(4, 0, 0, frame="odom")], '"node 4" is in the frame "odom"')]:
        assert cause in load(features, status=1).stderr
    assert db.value("SELECT count(*) FROM errand.place") == 0


@pytest.mark.parametrize("name", ["depot", "warehouse"])
def test_nav2s_own_graphs_come_back_unchanged(db, name):
    path = shared(f"ros-maps/{name}_graph.geojson")
    db.run("errand", "import", "graph", path, "--floor", name)

    def content(features):
        points = {f["properties"]["id"]: f["geometry"]["coordinates"] for f in features
                  if "endid" not in f["properties"]}
        return points, [(f["properties"]["startid"], f["properties"]["endid"]) for f in features
                        if "endid" in f["properties"]]

    points, edges = content(json.loads(path.read_text())["features"])
    assert content(exported(db, name)) == (points, edges)
    start, end = edges[0]
    assert cost(db, f"node {start}", f"node {end}") == pytest.approx(math.dist(points[start], points[end]))
