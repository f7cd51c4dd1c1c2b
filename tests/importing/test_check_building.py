"""check_building on maps and lanes, where it must agree with the planner."""
import pytest

from robots import draw_floor
from support import shared

UNREACHABLE = "SELECT subject_id, detail FROM errand.check_building('r') WHERE problem = 'unreachable_room'"
REFUSED = """SELECT id, reason FROM errand.rooms, errand.why_not_goto('r', errand.place_path(id)) AS reason
             WHERE reason IS NOT NULL"""


@pytest.fixture
def offices(db):
    draw_floor(db, "F", {"Hall": (0.2, 0.2, 12, 2), "Near": (0.2, 2.2, 4, 6), "Far": (8, 2.2, 12, 6)},
               [(1, 2, 2, 2.2), (10, 2, 11, 2.2)])
    db.execute("SELECT errand.add_robot('r', 'F', 'POINT(1 1)')")


def test_a_cart_in_the_corridor_cuts_off_a_room_and_its_charger(db, offices):
    db.execute("SELECT errand.add_charger('Plug', 'F', 'POINT(10 4)')")
    assert db.rows("SELECT * FROM errand.check_building('r')") == []
    db.execute("SELECT errand.add_place('Cart', 'furniture', 'Hall', ST_MakeEnvelope(7, 0.5, 7.6, 2))")
    assert db.rows("SELECT problem, subject FROM errand.check_building('r')") == [
        ("unreachable_room", "Far"), ("unreachable_spot", "Plug")]
    assert db.rows(UNREACHABLE) == db.rows(REFUSED)


def test_a_room_that_can_only_be_entered_has_no_way_back(db, offices):
    db.execute("""UPDATE errand.link SET (a_id, b_id, one_way) = (errand.place_id('Hall'), errand.place_id('Far'), true)
                  WHERE errand.place_id('Far') IN (a_id, b_id)""")
    assert db.rows("SELECT problem, subject FROM errand.check_building('r')") == [("no_way_back", "Far")]


def test_on_a_laser_map_it_lists_the_rooms_that_the_planner_refuses(db):
    db.run("errand", "import", "map", shared("laser-maps/intel.yaml"), "--floor", "F")
    db.execute("""SELECT errand.add_robot('r', 'F', (ST_MaximumInscribedCircle(footprint)).center)
                  FROM errand.rooms ORDER BY ST_Area(footprint) DESC LIMIT 1;
                  UPDATE errand.robot SET radius = 0.35""")
    refused = db.rows(REFUSED)
    assert 0 < len(refused) < db.value("SELECT count(*) FROM errand.rooms")
    assert sorted(db.rows(UNREACHABLE)) == sorted(refused)


def test_lanes_that_nearly_meet_are_found(db):
    db.execute("SELECT errand.add_place('F', 'floor')")
    waypoints = dict(a=(0, 0), b=(5, 0), b2=(5.1, 0), c=(9, 0), tee=(2, 0.2), up=(2, 4), spur=(0, 0.3),
                     other=(9, 0.1), away=(9, 5))
    for name, at in waypoints.items():
        db.execute("SELECT errand.add_place(%s, 'waypoint', 'F', ST_Point(%s, %s))", name, *at)
    for a, b, graph in [("a", "b", 0), ("b2", "c", 0), ("tee", "up", 0), ("a", "spur", 0), ("other", "away", 1)]:
        db.execute("UPDATE errand.link SET lane_graph = %s WHERE id = %s", graph,
                   db.value("SELECT errand.add_link(%s, %s)", a, b))
    unjoined = "SELECT subject, detail FROM errand.check_building() WHERE problem = 'unjoined_lanes'"
    assert db.rows(unjoined) == [("b", 'its lane ends 0.10 m from "b2 - c", but does not join it'),
                                 ("tee", 'its lane ends 0.20 m from "a - b", but does not join it')]
    db.execute("SELECT errand.add_link('b', 'b2'), errand.add_link('tee', 'a')")
    assert db.rows(unjoined) == []
