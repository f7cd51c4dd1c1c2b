"""Searches from request to write-back, by a robot with a map and by one with only tags."""
import pytest

from robots import events, status, unfinished, wait_until

BUILDING = """
    SELECT errand.add_place('L1', 'floor');
    SELECT errand.add_place('Office', 'room', 'L1', ST_MakeEnvelope(0, 0, 6, 5));
    SELECT errand.add_place('Store', 'room', 'L1', ST_MakeEnvelope(6, 0, 12, 5));
    SELECT errand.add_link('Office', 'Store', ST_Point(6, 2.5));
    SELECT errand.add_place('Desk', 'furniture', 'Office', ST_MakeEnvelope(2, 3, 3.6, 3.8), 0, 0.7);
    SELECT errand.add_place('Tray', 'furniture', 'Office', ST_MakeEnvelope(0.2, 0.2, 0.6, 0.6), 0, 0.5);
    SELECT errand.add_place('Shelf', 'furniture', 'Store', ST_MakeEnvelope(9, 4.4, 11, 4.9), 0, 2);
    SELECT errand.add_robot('porter', 'L1', ST_Point(1.5, 1.5));
    SELECT errand.add_object('Keys', 'k', 'Shelf'), errand.add_object('Cup', 'c', 'Tray');
    SELECT errand.report_sighting('k', 'Shelf', seen_at => now() - n * interval '1 day')
    FROM generate_series(1, 9) n;
    SELECT errand.report_sighting('k', 'Desk', seen_at => now() - interval '1 hour')"""
WAYS_TO_DRIVE = {
    "tags": "SELECT errand.add_tag_grid('L1', ST_MakeEnvelope(0, 0, 12, 5), 0.25)",
    "map": """SELECT errand.load_grid('L1', string_agg(
        CASE WHEN x IN (0, 119) OR y IN (0, 49) OR x IN (59, 60) AND y NOT BETWEEN 19 AND 30
             THEN '\\x64' ELSE '\\x00' END::bytea,
        '' ORDER BY y, x), 120, 50, 0.1) FROM generate_series(0, 49) y, generate_series(0, 119) x""",
}


@pytest.fixture(params=WAYS_TO_DRIVE)
def office(db, request):
    db.execute(BUILDING)
    db.execute(WAYS_TO_DRIVE[request.param])
    return db


def work(db, *truths):
    """Runs the robot with objects that truly lie elsewhere, and returns how its last task ended."""
    db.run("errand-robot", "--name", "porter", "--sim", "--until-idle",
           *[f"--sim-object={truth}" for truth in truths])
    return db.rows("SELECT state, reason FROM errand.task_status ORDER BY id DESC")[0]


def place_of(db, name):
    return db.value("SELECT place FROM errand.locate(%s)", name)


def chances(db, name="Keys"):
    return dict(db.rows("SELECT place, sum(chance) FROM errand.plan_search('porter', %s) GROUP BY place",
                        [name]))


def test_the_plan_follows_the_evidence(office):
    before = chances(office)
    assert before["Desk"] > before["Shelf"] > before["Tray"]
    assert sum(before.values()) == pytest.approx(1)
    plan = office.rows("""SELECT place, ST_Distance(geom, ST_MakeEnvelope(2, 3, 3.6, 3.8))
                          FROM errand.plan_search('porter', '{Keys}')
                          WHERE place = 'Office' ORDER BY chance / ST_Area(area) DESC""")
    assert plan[0][1] < 0.5, "the likeliest floor is beside the desk"

    office.execute("""INSERT INTO errand.vain_look (object_id, place_id)
                      SELECT id, place_id FROM errand.object WHERE tag = 'k'""")
    after = chances(office)
    assert after["Desk"] < before["Desk"] / 5 and after["Shelf"] > before["Shelf"]
    office.execute("SELECT errand.report_sighting('k', 'Desk')")
    assert chances(office)["Desk"] > before["Desk"], "a sighting outdates the vain look"

    office.execute("SELECT errand.set_closed('Store', true)")
    assert chances(office).keys() == {"Desk", "Tray", "Office"}


def test_a_chatty_reader_does_not_drown_the_habits(office):
    office.execute("""INSERT INTO errand.sighting (object_id, place_id, seen_at)
                      SELECT id, place_id, now() - n * interval '1 second'
                      FROM errand.object, generate_series(1, 3000) n WHERE tag = 'k'""")
    assert chances(office)["Shelf"] > 0.05


def test_one_tour_serves_many_objects(office):
    plan = office.rows("""SELECT seq, visit, object, place, chance, agg_cost
                          FROM errand.plan_search('porter', '{Keys, c, k}')""")
    assert [row[0] for row in plan] == list(range(1, len(plan) + 1))
    assert len({row[1:3] for row in plan}) == len(plan)
    likely = [(name, place) for _, _, name, place, chance, _ in plan if chance > 0.2]
    assert likely == [("Cup", "Tray"), ("Keys", "Desk"), ("Keys", "Shelf")]


def test_a_search_finds_the_object_and_writes_back_what_else_it_hears(office):
    office.execute("SELECT errand.request_search('Keys')")
    assert work(office, "Keys=10,4.65", "Cup=2.8,3.2") == ("done", None)
    assert (place_of(office, "Keys"), place_of(office, "Cup")) == ("Shelf", "Desk")
    assert office.value("""SELECT ST_Distance(location, ST_Point(10, 4.65))
                           FROM errand.object_locations WHERE tag = 'k'""") < 0.6


def test_a_search_confirms_what_is_in_its_place(office):
    office.execute("SELECT errand.request_search('Keys')")
    assert work(office) == ("done", None)
    assert place_of(office, "Keys") == "Desk"
    assert office.value("SELECT seen_at > now() - interval '10 minutes' FROM errand.object WHERE tag = 'k'")


def test_a_fetch_that_finds_the_desk_empty_searches_and_delivers(office):
    office.execute("SELECT errand.request_fetch('Keys', 'Tray')")
    assert work(office, "Keys=9.3,3.4") == ("done", None)
    assert place_of(office, "Keys") == "Tray"
    assert office.column("SELECT detail FROM errand.task_history WHERE event = 'picked'") == ["Store"]


def test_a_room_where_it_was_never_seen_is_searched_last(office):
    chance = chances(office, "Cup")
    assert 0.02 < chance["Shelf"] + chance["Store"] < 0.1
    office.execute("SELECT errand.request_fetch('Cup', 'Desk')")
    assert work(office, "Cup=11,1") == ("done", None)
    assert office.column("SELECT detail FROM errand.task_history WHERE event = 'picked'") == ["Store"]


def test_guesses_alone_make_no_plan(office):
    office.execute("""SELECT errand.add_object('Map', 'm', 'Shelf'), errand.set_closed('Store', true)""")
    assert chances(office, "Map") == {}


def test_a_search_goes_on_beyond_its_first_plan(db):
    db.execute("""
        SELECT errand.add_place('L1', 'floor'), errand.add_tag_grid('L1', ST_MakeEnvelope(0, 0, 14, 2), 0.25);
        SELECT errand.add_place('Box ' || n, 'furniture', 'L1', ST_Expand(ST_Point(n / 20.0, 2), 0.02))
        FROM generate_series(1, 50) n;
        SELECT errand.add_place('Near', 'room', 'L1', ST_MakeEnvelope(-1, -1, 7, 3)),
          errand.add_place('Far', 'room', 'L1', ST_MakeEnvelope(7, -1, 15, 3)), errand.add_link('Near', 'Far');
        SELECT errand.add_robot('porter', 'L1', ST_Point(1, 1)), errand.add_object('Keys', 'k', 'Near');
        SELECT errand.report_vain_look('k', 'Far'), errand.request_search('Keys')""")
    assert "Far" not in chances(db)
    assert work(db, "Keys=12,1") == ("done", None)
    assert place_of(db, "Keys") == "Far"


def test_a_search_that_finds_nothing_lists_the_places_tried(office):
    office.execute("SELECT errand.request_search('Keys')")
    state, reason = work(office, "Keys=gone")
    assert state == "failed" and reason.startswith("Keys was not found; tried ")
    tried = set(reason.split("tried ")[1].split(", "))
    assert tried == {"Desk", "Shelf", "Tray", "the floor of Office", "the floor of Store"}
    assert office.value("SELECT missing FROM errand.object WHERE tag = 'k'")


def test_a_search_ends_when_another_reader_reports_the_object(office, clients):
    task = office.value("SELECT errand.request_search('Keys')")
    clients.start("porter", "--speed", 5, "--sim-object", "Keys=gone")
    wait_until(lambda: "searching" in events(office, task))
    office.execute("SELECT errand.report_sighting('k', 'Tray')")
    wait_until(lambda: not unfinished(office))
    assert (status(office, task)[0], place_of(office, "Keys")) == ("done", "Tray")


def test_a_closed_room_does_not_make_its_object_missing(office):
    office.execute("""SELECT errand.report_sighting('k', 'Shelf'), errand.set_closed('Store', true);
                      SELECT errand.request_search('Keys')""")
    state, reason = work(office)
    assert state == "failed" and "Desk" in reason and "Shelf" not in reason
    assert not office.value("SELECT missing FROM errand.object WHERE tag = 'k'")


def test_an_object_in_a_drawer_without_a_footprint_is_found(office):
    office.execute("""SELECT errand.add_place('Drawer', 'furniture', 'Desk');
                      SELECT errand.report_sighting('k', 'Drawer'); SELECT errand.request_search('Keys')""")
    assert work(office) == ("done", None)
    assert place_of(office, "Keys") == "Drawer"


def test_a_large_room_does_not_crowd_the_others_out_even_without_a_map(db):
    db.execute("""
        SELECT errand.add_place('L1', 'floor');
        SELECT errand.add_place('Hall', 'room', 'L1', 'POLYGON((0 0, 24 0, 0 24, 0 0))');
        SELECT errand.add_place('Yard', 'room', 'L1', ST_MakeEnvelope(24, 0, 54, 30));
        SELECT errand.add_robot('porter', 'L1', ST_Point(1, 1)), errand.add_object('Keys', 'k', 'Hall');
        SELECT errand.report_sighting('k', 'Yard', seen_at => now() - interval '1 day')""")
    db.execute("SELECT errand.report_sighting('k', 'Hall')")
    assert chances(db) == pytest.approx({"Hall": 0.775, "Yard": 0.225}, abs=0.01)
    plan = "SELECT area, chance FROM errand.plan_search('porter', '{Keys}') WHERE place = 'Hall'"
    assert db.value(f"SELECT ST_Area(ST_Union(area)) FROM ({plan}) spots") == pytest.approx(24 * 24 / 2)

    area, chance = db.rows(plan)[0]
    db.execute("SELECT errand.report_vain_look('k', 'Hall', %s)", area)
    assert dict(db.rows(plan))[area] < chance / 10 and chances(db)["Hall"] > 0.7


def test_a_robot_stored_in_the_corner_finds_an_object_stored_nowhere(db):
    db.execute("""
        SELECT errand.add_place('L1', 'floor'), errand.add_tag_grid('L1', ST_MakeEnvelope(0, 0, 3, 3), 0.25);
        SELECT errand.add_place('Lab', 'room', 'L1', ST_MakeEnvelope(0, 0, 3, 3));
        SELECT errand.add_robot('porter', 'L1', ST_Point(0, 0)), errand.add_object('Keys', 'k', 'L1');
        SELECT errand.request_goto('Lab'), errand.request_search('Keys')""")
    work(db)
    assert db.column("SELECT state FROM errand.task_status") == ["done", "done"]


def test_a_lost_robot_gives_the_search_up(db):
    db.execute("""
        SELECT errand.add_place('L1', 'floor'), errand.add_tag_grid('L1', ST_MakeEnvelope(0, 0, 6, 6), 0.25);
        SELECT errand.add_robot('porter', 'L1', ST_Point(1, 1));
        SELECT errand.add_object('Keys', 'k', 'L1', ST_Point(5, 5)), errand.request_search('Keys')""")
    db.run("errand-robot", "--name", "porter", "--sim", "--until-idle", "--sim-start", "90,90,0")
    assert db.value("SELECT reason FROM errand.task_status").startswith("the robot is lost")
    assert not db.value("SELECT missing FROM errand.object")


def test_a_restore_moves_no_object(db, make_db, tmp_path):
    db.execute(BUILDING)
    db.execute("""SELECT errand.report_sighting('c', 'Desk');
                  UPDATE errand.object SET missing = true WHERE tag = 'k'""")
    db.execute("UPDATE errand.object SET place_id = errand._place_id('Shelf') WHERE tag = 'c'")
    db.run("pg_dump", "-f", tmp_path / "dump.sql")
    restored = make_db("template0")
    restored.psql("-f", tmp_path / "dump.sql")
    objects = "SELECT * FROM errand.object ORDER BY id"
    assert restored.rows(objects) == db.rows(objects)
