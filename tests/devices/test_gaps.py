"""An opening in which a building file draws no door is not one that a driver is asked to open."""
import json

import pytest

from robots import add_robot, status
from support import ROOT

GAPS = "SELECT is_gap FROM errand.link WHERE span IS NOT NULL ORDER BY ST_X(location)"


@pytest.fixture
def import_row_of_rooms(db, tmp_path):
    """Three rooms, with an opening at x = 4 and one at x = 8. Those that are listed get a door."""
    def run(*doors):
        corners = [[0, 0], [12, 0], [12, 4], [0, 4]]
        jambs = [[x, y] for x in (4, 8) for y in (0, 1.4, 2.6, 4)]
        level = {
            "elevation": 0, "floors": [{"vertices": [0, 1, 2, 3]}],
            "vertices": [[*at, 0, ""] for at in corners + jambs] + [[2, 2, 0, "start"], [10, 2, 0, "end"]],
            "walls": [[a, b, {}] for a, b in [(0, 1), (1, 2), (2, 3), (3, 0), (4, 5), (6, 7), (8, 9), (10, 11)]],
            "doors": [[x + 1, x + 2, {"name": [1, f"door {x}"]}] for x in doors],
            "lanes": [[12, 13, {"bidirectional": [4, True], "graph_idx": [2, 0]}]]}
        file = tmp_path / "row.building.yaml"
        file.write_text(json.dumps({"name": "row", "coordinate_system": "cartesian_meters", "levels": {"L1": level}}))
        db.run("errand", "import", "building", file)
    return run


def test_only_the_drawn_door_is_opened(db, import_row_of_rooms, tmp_path):
    import_row_of_rooms(8)
    add_robot(db, "porter", 2, 2)
    task = db.value("SELECT errand.request_goto('end')")
    calls = tmp_path / "calls"
    db.run("errand-robot", "--name", "porter", "--until-idle", "--patience", 5, "--driver",
           f"tee {calls} | errand-simulator --name porter --sim-doors")
    assert status(db, task)[0] == "done"
    requests = map(json.loads, calls.read_text().splitlines())
    assert [request["door"] for request in requests if request["op"] == "open_door"] == ["door 8"]


def test_another_import_follows_the_file_but_not_for_a_link_that_a_user_has_named(db, import_row_of_rooms):
    import_row_of_rooms(8)
    assert db.column(GAPS) == [True, False]
    import_row_of_rooms(4)
    assert db.column(GAPS) == [False, True]
    db.execute("UPDATE errand.link SET name = 'New door', is_gap = false WHERE is_gap")
    import_row_of_rooms(4)
    assert db.column(GAPS) == [False, False]


def test_the_update_finds_the_gaps_of_an_earlier_import(db, import_row_of_rooms):
    import_row_of_rooms(8)
    db.execute("""UPDATE errand.link SET is_gap = false;
                  DELETE FROM errand.imported_link WHERE source = 'Open-RMF doors'""")
    db.execute("SET search_path = errand, public;" + (ROOT / "migrations/0.2.0/23_gaps.sql").read_text())
    assert db.column(GAPS) == [True, False]
