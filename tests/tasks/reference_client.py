"""A robot's client that knows only docs/reference.md and docs/driver-protocol.md. It does one fetch on one floor.

Usage: reference_client.py ROBOT DRIVER_COMMAND...
"""
import json
import subprocess
import sys

import psycopg2
from psycopg2.extras import NamedTupleCursor

robot = sys.argv[1]
driver = subprocess.Popen(sys.argv[2:], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)
connection = psycopg2.connect(options="-c search_path=errand,public", cursor_factory=NamedTupleCursor)
connection.autocommit = True
task = None
obstacles = []


def ask(sql, *values):
    with connection.cursor() as cursor:
        cursor.execute(sql, values)
        return cursor.fetchall()


def points(geojson):
    return json.loads(geojson)["coordinates"]


def sensed():
    return "MULTIPOINT(" + ", ".join(f"{x} {y}" for x, y in obstacles) + ")" if obstacles else None


def call(op, **fields):
    global pose
    print(json.dumps({"op": op, **fields}), file=driver.stdin, flush=True)
    reply = json.loads(driver.stdout.readline())
    assert reply["status"] != "failed", reply
    pose = reply["pose"]
    beat = ask("SELECT * FROM heartbeat(%s, %s, %s, %s, %s, ST_Point(%s, %s), %s)",
               robot, session, task and task.id, task and task.token, floor.id, *pose)[0]
    assert beat.lost is None, beat.lost
    return reply


def do(op, **fields):
    reply = call(op, **fields)
    while reply["status"] == "working":
        reply = call("wait")
    return reply


def drive(path):
    """False if it must plan again."""
    if ask("SELECT book_way(%s, %s, %s, avoid => %s) AS blockers", robot, session, path, sensed())[0].blockers:
        do("idle", seconds=0.5)
        return False
    reached = 0
    while True:
        way = ask("SELECT passed, released, goal, ST_AsGeoJSON(path) AS line FROM follow_way(%s, %s, %s)",
                  robot, session, reached)[0]
        if way.goal is None or way.passed == way.goal:
            return way.goal is not None
        piece = [pose[:2], *points(way.line)[way.passed + 1:way.released]]
        if len(piece) == 1:
            do("idle", seconds=0.5)
        elif do("follow", floor=floor.name, path=piece, released=len(piece))["status"] == "blocked":
            obstacles.extend(do("sense")["obstacles"])
            do("stop")
            return False
        reached = way.released - 1


def go_until(action):
    while True:
        steps = ask("SELECT action, place, geom, ST_AsGeoJSON(geom) AS json FROM plan_trip(%s, %s, NULL, %s, %s)",
                    robot, task.place_id, task.object_id, sensed())
        step = next(step for step in steps if step.action == action)
        moves = [move.geom for move in steps[:steps.index(step)]]
        if not moves or drive(ask("SELECT ST_MakeLine(%s::geometry[]) AS path", moves)[0].path):
            return {"place": step.place, "location": points(step.json), "object_id": task.object_id,
                    "object": ask("SELECT name FROM object WHERE id = %s", task.object_id)[0].name}


floor = ask("SELECT place_id(floor) AS id, floor AS name FROM robot_status WHERE robot = %s", robot)[0]
session = ask("SELECT open_session(%s, 60, kinds => '{fetch}') AS number", robot)[0].number
do("hello", protocol=1, robot=robot)
while not (claimed := ask("SELECT * FROM claim_task(%s, %s)", robot, session)):
    do("idle", seconds=0.5)
task = claimed[0]

shelf = go_until("pick")
ask("SELECT begin_pick(%s, %s, %s)", robot, task.id, task.token)
do("pick", **shelf)
ask("SELECT record_pick(%s, %s, %s)", robot, task.id, task.token)
table = go_until("drop")
do("drop", **table)
ask("SELECT record_drop(%s, %s, %s, ST_Point(%s, %s))", robot, task.id, task.token, *table["location"])
ask("SELECT close_session(%s, %s)", robot, session)
print(len(obstacles), "points sensed")
driver.stdin.close()
driver.wait()
