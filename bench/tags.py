"""Routes over floor tags: obstacle tests, speed against an eager pgr_dijkstra, and trips with slip."""
import json
import math
import random
import re
import statistics
import tempfile

from harness import duration, figure, heading, ratio, scratch_database
from prepared import Backend
from support import ROOT, Database

ROUTE = """SELECT max(agg_cost), max(tests) FROM errand.plan_tag_route(
    'walker', errand.tag_at('Tag floor', ST_Point(0.75, 2)), errand.tag_at('Tag floor', ST_Point(4, 2)),
    method => %s)"""

# The peer is given its hops and an index on the furniture for nothing. Only testing and search are timed.
PEER_TABLES = """
    CREATE TABLE solid AS SELECT geom FROM errand.scene('Hall', 0.3);
    CREATE INDEX ON solid USING gist (geom);
    CREATE TABLE hop AS
    SELECT row_number() OVER () AS id, a.id AS source, b.id AS target,
      ST_MakeLine(a.location, b.location) AS line
    FROM errand.floor_tag a
    JOIN errand.floor_tag b ON a.id < b.id AND ST_DWithin(a.location, b.location, 0.36);
    ANALYZE solid, hop"""
EAGER = """SELECT max(agg_cost) FROM pgr_dijkstra(
    'SELECT id, source, target, ST_Length(line) AS cost FROM hop
     WHERE NOT EXISTS (SELECT FROM solid WHERE ST_DWithin(geom, line, 0.15))',
    (SELECT id FROM errand.floor_tag WHERE uid = $1), (SELECT id FROM errand.floor_tag WHERE uid = $2),
    directed => false)"""
LAZY = "SELECT max(agg_cost) FROM errand.plan_tag_route('walker', $1, $2)"


def load_lab(db: Database) -> None:
    db.psql("-f", ROOT / "examples" / "tags" / "lab.sql")


def obstacle_tests(db: Database) -> None:
    heading("Obstacle tests on the paper's floor")
    load_lab(db)
    for scene, paper in (("round a desk", (61, 196)), ("no obstacle", (13, 266))):
        for method, theirs in zip(("astar", "dijkstra"), paper):
            length, tests = db.rows(ROUTE, method)[0]
            figure(f"{scene}, {method}", f"{tests} tests for {length:.2f} m (the paper: {theirs})")
        db.rows("SELECT errand.move_place('Lab desk', ST_Point(50, 50))")


def speed(db: Database) -> None:
    heading("100 x 100 tags, 200 pieces of furniture")
    draw = random.Random(1)
    db.rows("""SELECT errand.add_place('Hall', 'floor');
               SELECT errand.add_tag_grid('Hall', ST_MakeEnvelope(0, 0, 24.75, 24.75), 0.25);
               SELECT errand.add_robot('walker', 'Hall', ST_Point(0, 0), 0.15, 0.3);
               ANALYZE errand.floor_tag""")
    for piece in range(200):
        db.rows("""SELECT errand.add_place(%s, 'furniture', 'Hall',
                     ST_Translate(ST_Rotate(ST_MakeEnvelope(0, 0, %s, %s), %s), %s, %s), 0, 0.8)""",
                f"piece {piece}", draw.uniform(0.4, 1.4), draw.uniform(0.4, 0.8), draw.uniform(0, 3.2),
                draw.uniform(0, 24), draw.uniform(0, 24))
    db.rows(PEER_TABLES)
    free = [uid for uid, in db.rows("""SELECT uid FROM errand.floor_tag
        WHERE NOT EXISTS (SELECT FROM solid WHERE ST_DWithin(geom, location, 0.15)) ORDER BY id""")]
    pairs = [draw.sample(free, 2) for _ in range(250)]

    warm_up, timed = pairs[:50], pairs[50:]
    with Backend(db.name) as backend:
        backend.time("SELECT length(set_config('jit', 'off', false))")
        first = backend.time(LAZY, warm_up).times[0]
        lazy = backend.time(LAZY, timed)
        eager = backend.time(EAGER, timed[:10], warm_up[:1])
        db.rows("SELECT errand.move_place('piece 0', ST_Point(12, 12))")
        after_moving = backend.time(LAZY, [pairs[0][::-1]]).median
    for ours, theirs in zip(lazy.values, eager.values):
        assert abs(ours - theirs) < 1e-6 or math.isnan(ours) and math.isnan(theirs)
    ratio("random routes against eager pgr_dijkstra: median", lazy.median, eager.median, 300)
    figure("  p99", duration(lazy.p99))
    figure("first call of a connection", duration(first))
    figure("first call after furniture has moved", duration(after_moving))


def trips(db: Database) -> None:
    robots, trips_each = 50, 20
    heading("4 m trips round a desk, with errand-robot and its simulator")
    load_lab(db)
    contacts, furthest_off = 0, 0.0
    for seed in range(robots):
        db.rows("UPDATE errand.robot_pose SET location = ST_Point(0.75, 2), yaw = 0")
        db.rows("""SELECT errand.request_goto('Tag lab',
                     location => ST_Point(CASE mod(n, 2) WHEN 1 THEN 4 ELSE 0.75 END, 2))
                   FROM generate_series(1, %s) n""", trips_each)
        with tempfile.NamedTemporaryFile("r") as file:
            db.run("errand-robot", "--name", "walker", "--sim", "--seed", seed, "--until-idle",
                   "--sim-report", file.name)
            truth = json.load(file)
        contacts += truth["contacts"]
        furthest_off = max(furthest_off, abs(complex(*truth["true_pose"][:2]) - complex(0.75, 2)))
    done = db.value("SELECT count(*) FROM errand.task_status WHERE state = 'done'")
    counts = [[float(number) for number in re.findall(r"[\d.]+", detail)]
              for detail, in db.rows("SELECT detail FROM errand.task_history WHERE event = 'trip'")]
    metres, replans, relocations = (statistics.mean(column) for column in zip(*counts))
    figure("arrived", f"{done:,} of {robots * trips_each:,}", done == robots * trips_each)
    figure("a trip: replans, relocations", f"{replans:.2f}, {relocations:.2f} (the paper: 3.4, 0.1)")
    figure("a trip: metres, steps against furniture or a wall", f"{metres:.2f}, {contacts / len(counts):.2f}")
    figure("true distance from the last goal, at most", f"{furthest_off:.2f} m")


if __name__ == "__main__":
    for part in (obstacle_tests, speed, trips):
        with scratch_database() as session:
            part(session)
