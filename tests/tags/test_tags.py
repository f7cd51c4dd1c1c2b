"""Routes over floor tags against pgRouting, surveyed tags from CSV, and a robot that drives by them."""
import json
import math
import random
import re

import psycopg2
import pytest

from robots import status, unfinished, wait_until
from support import ROOT

EAGER = """SELECT max(agg_cost) FROM pgr_dijkstra('SELECT * FROM hop',
    errand._floor_tag_id(%s), errand._floor_tag_id(%s), directed => false)"""
HOPS = """CREATE TABLE hop AS
    WITH solid AS MATERIALIZED (SELECT geom FROM errand.scene('L1', 0.4))
    SELECT row_number() OVER () AS id, a.id AS source, b.id AS target, ST_Length(line) AS cost
    FROM errand.floor_tag a
    JOIN errand.floor_tag b ON a.id < b.id AND ST_DWithin(a.location, b.location, 0.415),
      ST_MakeLine(a.location, b.location) line
    WHERE NOT EXISTS (SELECT FROM solid WHERE ST_DWithin(geom, line, %s))"""


@pytest.fixture
def lab(db):
    db.psql("-f", ROOT / "examples" / "tags" / "lab.sql")
    return db


def drive(db, tmp_path, *flags, robot="walker"):
    """Runs the robot until it is idle, and returns the simulator's truth."""
    db.run("errand-robot", "--name", robot, "--sim", "--until-idle",
           "--sim-report", tmp_path / "truth.json", *flags)
    return json.loads((tmp_path / "truth.json").read_text())


def outcomes(db):
    return db.rows("SELECT state, reason FROM errand.task_status ORDER BY id")


def test_the_arm_reaches_from_sparse_tags(db, tmp_path):
    db.execute("""
        SELECT errand.add_place('L1', 'floor'), errand.add_tag_grid('L1', ST_MakeEnvelope(0, 0, 8, 6), 1);
        SELECT errand.add_place('Lab', 'room', 'L1', ST_MakeEnvelope(0, 0, 8, 6));
        SELECT errand.add_place('Shelf', 'furniture', 'Lab', ST_MakeEnvelope(7.5, 5.5, 8, 6));
        SELECT errand.add_place('Tray', 'furniture', 'Lab', ST_MakeEnvelope(0, 0, 0.5, 0.4));
        SELECT errand.add_robot('walker', 'L1', ST_Point(1, 2));
        SELECT errand.add_object('Box ' || n, 'b' || n, 'Shelf') FROM generate_series(1, 5) n;
        SELECT errand.request_fetch(name, 'Tray') FROM errand.object""")
    drive(db, tmp_path)
    assert outcomes(db) == [("done", None)] * 5


def test_a_fetch_is_planned_over_the_tags(lab):
    fetch = "('walker', 'Stapler', 'Lab shelf')"
    steps = lab.rows(f"SELECT action, place, ST_Length(geom), agg_cost FROM errand.plan_fetch{fetch}")
    assert [step[:2] for step in steps] == [
        ("move", "Lab desk"), ("pick", "Lab desk"), ("move", "Lab shelf"), ("drop", "Lab shelf")]
    assert sum(step[2] for step in steps) == pytest.approx(steps[-1][3]) and steps[-1][3] > 3
    assert lab.value(f"SELECT errand.why_not{fetch}") is None

    lab.execute("SELECT errand.add_place('Screen', 'furniture', 'Tag lab', ST_MakeEnvelope(-1, 3, 5, 3.1))")
    assert lab.rows(f"SELECT 1 FROM errand.plan_fetch{fetch}") == []
    assert lab.value(f"SELECT errand.why_not{fetch}") == (
        "no route over the tags takes walker within reach of Lab shelf")


def test_lengths_equal_eager_dijkstra_on_random_scenes(db):
    draw = random.Random(5)
    found = []
    for scene in range(12):
        db.execute("BEGIN; SELECT errand.add_place('L1', 'floor')")
        error = 0.015 * (scene % 2)
        spots = [(x / 4 + draw.uniform(-error, error), y / 4 + draw.uniform(-error, error))
                 for x in range(17) for y in range(15) if draw.random() > 0.08]
        uids = [str(number) for number in range(len(spots))]
        db.execute("SELECT errand.add_tags('L1', %s, %s, %s)", uids, *map(list, zip(*spots)))
        for piece in range(8):
            db.execute("SELECT errand.add_place(%s, 'furniture', %s, ST_MakeEnvelope(0, 0, %s, %s), %s, 2)",
                       f"p{piece}", "p0" if piece == 1 else "L1",
                       draw.uniform(0.05, 1.2), draw.uniform(0.05, 0.5), draw.choice([0, 0.3, 0.5]))
        for piece in reversed(range(8)):
            db.execute("SELECT errand.move_place(%s, ST_Point(%s, %s), %s)",
                       f"p{piece}", draw.uniform(0, 4), draw.uniform(0, 3.5), draw.uniform(0, 7))
        radius = draw.uniform(0.02, 0.2)
        db.execute("SELECT errand.add_robot('r', 'L1', ST_Point(0, 0), %s, 0.4)", radius)
        db.execute(HOPS, radius)
        for _ in range(15):
            pair = draw.sample(uids, 2)
            found.append(db.value("SELECT max(agg_cost) FROM errand.plan_tag_route('r', %s, %s)", *pair))
            assert found[-1] == pytest.approx(db.value(EAGER, *pair), abs=1e-6), (scene, pair)
        db.execute("ROLLBACK")
    assert 20 < found.count(None) < 100


def test_surveyed_tags_come_from_a_spreadsheet_and_can_be_surveyed_again(db, tmp_path):
    survey = tmp_path / "survey.csv"
    survey.write_bytes("Tags\r\n\r\nY;X;Tag\r\n0;0;00123\r\n0,01;0,25;1E5\r\n0;0,5;Tür\r\n".encode("cp1252"))
    assert db.run("errand", "import", "tags", survey, "--floor", "L1").stdout == "3 tags\n"
    db.execute("SELECT errand.add_robot('r', 'L1', ST_Point(0, 0))")
    route = db.column("SELECT tag FROM errand.plan_tag_route('r', '00123', 'Tür')")
    assert route == ["00123", "1E5", "Tür"]
    survey.write_text("uid,x,y\n1E5,9,9\n1E5,9,9\n")
    db.run("errand", "import", "tags", survey, "--floor", "L1")
    assert db.value("SELECT errand.tag_at('L1', ST_Point(8, 8))") == "1E5"
    assert db.value("SELECT count(*) FROM errand.floor_tag") == 3


def test_tags_surveyed_on_a_table_move_with_it(db, tmp_path):
    db.execute("""SELECT errand.add_place('L1', 'floor'),
                         errand.add_place('Table', 'furniture', 'L1', ST_MakeEnvelope(0, 0, 2, 2), 0, 0.7)""")
    (tmp_path / "survey.csv").write_text("uid,x,y\na,1,1\nb,1.25,1\n")
    db.run("errand", "import", "tags", tmp_path / "survey.csv", "--floor", "L1", "--on", "Table")
    db.execute("SELECT errand.move_place('Table', ST_Point(5, 5))")
    assert db.column("SELECT ST_AsText(location) FROM errand.tag_locations ORDER BY uid") == [
        "POINT(5 5)", "POINT(5.25 5)"]


@pytest.mark.parametrize("rows, message", [
    ("a,0,0\na,1,0", "line 3: the tag .a. is somewhere else on line 2"),
    ("a,0,0\nb,0,0", "line 3: another tag is at the same spot on line 2"),
    ("a,0,0\nb,1,", "line 3: the tag .b. needs both x and y"),
    ("a,0,0\nb,1,1\nTotal,1,1", "line 4: this is a row of totals"),
    ("a,0,0\n,1,1", "line 3: uid is empty"),
])
def test_a_bad_survey_names_its_line_and_stores_nothing(db, tmp_path, rows, message):
    (tmp_path / "survey.csv").write_text(f"uid,x,y\n{rows}\n")
    refused = db.run("errand", "import", "tags", tmp_path / "survey.csv", "--floor", "L1", status=1)
    assert re.search(message, refused.stderr), refused.stderr
    assert db.value("SELECT count(*) FROM errand.place") == 0


def test_a_slipping_robot_truly_arrives(lab, tmp_path):
    lab.execute("""SELECT errand.request_goto('Tag lab',
                     location => ST_Point(CASE mod(n, 2) WHEN 1 THEN 4 ELSE 0.75 END, 2))
                   FROM generate_series(1, 11) n""")
    truth = drive(lab, tmp_path)
    assert outcomes(lab) == [("done", None)] * 11
    assert math.dist(truth["true_pose"][:2], (4, 2)) <= 0.1
    assert lab.value("SELECT sum(substring(detail, '(\\d+) replans')::int) FROM errand.task_history") > 11
    assert lab.value("SELECT ST_Distance(location, ST_Point(4, 2)) FROM errand.robot_pose") < 0.25


def test_a_robot_put_down_elsewhere_finds_itself(lab, tmp_path):
    lab.execute("SELECT errand.request_goto('Tag lab', location => ST_Point(4, 2))")
    truth = drive(lab, tmp_path, "--sim-start", "1.37,3.62,2.5")
    assert math.dist(truth["true_pose"][:2], (4, 2)) <= 0.1
    trip = lab.value("SELECT detail FROM errand.task_history WHERE event = 'trip'")
    assert not trip.endswith(" 0 relocations")


def test_a_walled_off_goal_fails_with_the_reason(lab, tmp_path):
    lab.execute("""SELECT errand.add_place('Screen', 'furniture', 'Tag lab',
                     ST_MakeEnvelope(1.4, -0.25, 1.5, 4.25))""")
    lab.execute("SELECT errand.request_fetch('Stapler', 'Lab shelf')")
    drive(lab, tmp_path)
    [(state, reason)] = outcomes(lab)
    assert state == "failed" and "no route over the tags takes walker within reach of Lab" in reason


def test_a_screen_put_up_during_a_trip_is_noticed(lab, clients):
    task = lab.value("SELECT errand.request_goto('Tag lab', location => ST_Point(4, 2))")
    clients.start("walker", "--speed", 6)
    wait_until(lambda: lab.rows("SELECT 1 FROM errand.task_paths WHERE kind = 'planned'"))
    lab.execute("SELECT errand.add_place('Screen', 'furniture', 'Tag lab', ST_MakeEnvelope(3.3, -0.25, 3.4, 4.25))")
    wait_until(lambda: not unfinished(lab))
    assert status(lab, task) == ("failed", "walker", "no route over the tags takes walker within reach of Tag lab")
    clients.stop()
    assert clients.report("walker")["true_pose"][0] < 3


def test_a_patrol_follows_tags_with_gaps_on_a_floor_that_also_has_a_grid(lab, tmp_path):
    lab.execute("""DELETE FROM errand.floor_tag WHERE mod(id * 7919, 100) < 10;
                   SELECT errand.load_grid('Tag floor', decode(repeat('00', 2250), 'hex'), 50, 45, 0.1, -0.25, -0.25);
                   SELECT errand.request_patrol('{Lab shelf, Lab tray}')""")
    truth = drive(lab, tmp_path, "--tags", "--sim-tag-walker")
    assert lab.column("SELECT detail FROM errand.task_history WHERE event = 'visited'") == ["Lab shelf", "Lab tray"]
    assert math.dist(truth["true_pose"][:2], (0, 0)) < 0.8


def test_a_robot_drives_on_a_table_top(lab, tmp_path):
    lab.execute("""
        SELECT errand.add_place('Bench', 'furniture', 'Tag floor', ST_MakeEnvelope(10, 0, 12, 1.5), 0, 0.9);
        SELECT errand.add_place('Scale', 'furniture', 'Bench', ST_MakeEnvelope(10.9, 0, 11.1, 0.7), 0.9, 1);
        SELECT errand.add_tag_grid('Bench', ST_MakeEnvelope(10, 0, 12, 1.5), 0.1);
        SELECT errand.add_robot('mouse', 'Tag floor', ST_Point(10.3, 0.4), 0.05, 0.05);
        UPDATE errand.robot SET surface_id = errand._place_id('Bench'), reach = 0.05 WHERE name = 'mouse';
        SELECT errand.request_goto('Bench', 'mouse', location => ST_Point(11.7, 0.4))""")
    truth = drive(lab, tmp_path, robot="mouse")
    assert outcomes(lab) == [("done", None)]
    assert math.dist(truth["true_pose"][:2], (11.7, 0.4)) <= 0.04


def test_statement_timeout_stops_the_laying_of_a_million_tags(db):
    db.execute("SELECT errand.add_place('L1', 'floor'); SET statement_timeout = 100")
    with pytest.raises(psycopg2.errors.QueryCanceled):
        db.execute("SELECT errand.add_tag_grid('L1', ST_Buffer(ST_Point(0, 0), 120, 2000), 0.25)")
    assert db.value("SELECT count(*) FROM errand.floor_tag") == 0


def test_the_example_runs_twice(db, tmp_path):
    for _ in range(2):
        assert "found: Tag lab" in db.run(ROOT / "examples" / "tags" / "run.sh", cwd=tmp_path).stdout
