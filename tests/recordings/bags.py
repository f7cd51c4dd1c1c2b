"""Bags for the tests, written by python3-rosbag, @mcap/core and SQLite from messages that Foxglove's
libraries serialise. A message is a dict of topic, type, time and value."""
import base64
import io
import json
import math
import os
import sqlite3
import subprocess
from types import SimpleNamespace

import genpy
import rosbag

from node_packages import node_modules
from support import ROOT

TOOLS = ROOT / "tests/recordings/ros_tools"


def tool(command, **request):
    env = dict(os.environ, NODE_PATH=str(node_modules(TOOLS)))
    text = json.dumps(request).replace("Infinity", '"Infinity"')
    return json.loads(subprocess.check_output(["node", TOOLS / "tools.js", command], input=text.encode(), env=env))


def zstd(data, *flags):
    return subprocess.check_output(["zstd", "-c", *flags], input=data)


def serialised(messages, encoding):
    answer = tool("serialise", messages=messages, encoding=encoding)
    return [dict(message, data=base64.b64decode(data)) for message, data in zip(messages, answer)]


def ros1_bag(messages, compression="none", chunk_size=4000, closed=True):
    """Takes serialised messages. A bag that is not closed is what a recorder leaves when it is killed."""
    file = io.BytesIO()
    file.mode, file.name, file.close = "wb", "drive.bag", lambda: None
    bag = rosbag.Bag(file, "w", compression=compression, chunk_threshold=chunk_size)
    for each in messages:
        kind = SimpleNamespace(_type=each["type"], _md5sum="*", _full_text="")
        bag.write(each["topic"], (each["type"], each["data"], "*", kind), genpy.Time.from_sec(each["time"]), raw=True)
    unfinished = file.getvalue()
    bag.close()
    return file.getvalue() if closed else unfinished


def mcap(messages, compression=None, encoding="cdr", **options):
    options = {"chunkSize": 4000, **options}
    answer = tool("mcap", messages=messages, compression=compression, encoding=encoding, options=options)
    return base64.b64decode(answer)


def fill_database(database, messages):
    """Takes serialised messages. The tables are those of rosbag2's sqlite3 storage."""
    database.executescript("""
        CREATE TABLE topics(id INTEGER PRIMARY KEY, name TEXT, type TEXT, serialization_format TEXT);
        CREATE TABLE messages(id INTEGER PRIMARY KEY, topic_id INTEGER, timestamp INTEGER, data BLOB);
        CREATE INDEX timestamp_idx ON messages (timestamp ASC);""")
    topics = list({each["topic"]: each["type"] for each in messages}.items())
    database.executemany("INSERT INTO topics VALUES (NULL, ?, ?, 'cdr')",
                         [(name, kind.replace("/", "/msg/")) for name, kind in topics])
    database.executemany("INSERT INTO messages VALUES (NULL, ?, ?, ?)",
                         [(1 + topics.index((each["topic"], each["type"])), round(each["time"] * 1e9), each["data"])
                          for each in messages])
    database.commit()


def db3(messages, page_size=4096):
    database = sqlite3.connect(":memory:")
    database.execute(f"PRAGMA page_size = {page_size}")
    fill_database(database, messages)
    return database.serialize()


def header(time, frame):
    seconds, nanoseconds = divmod(round(time * 1e9), 10**9)
    return {"stamp": {"sec": seconds, "nsec": nanoseconds, "nanosec": nanoseconds}, "frame_id": frame}


def quaternion(yaw=0, pitch=0, roll=0):
    (cy, sy), (cp, sp), (cr, sr) = ((math.cos(a / 2), math.sin(a / 2)) for a in (yaw, pitch, roll))
    return {"x": sr * cp * cy - cr * sp * sy, "y": cr * sp * cy + sr * cp * sy,
            "z": cr * cp * sy - sr * sp * cy, "w": cr * cp * cy + sr * sp * sy}


def message(topic, kind, time, **value):
    return {"topic": topic, "type": kind, "time": time, "value": value}


def scan(time, ranges=(1, 2, 3), topic="/scan", frame="laser", **fields):
    fields = {"angle_min": -1, "angle_increment": 2**-8, "range_min": 0.125, "range_max": 12, **fields}
    return message(topic, "sensor_msgs/LaserScan", time + 0.05, header=header(time, frame),
                   ranges=list(ranges), **fields)


def tf(time, parent, child, x=0, y=0, *angles, topic="/tf"):
    transform = {"translation": {"x": x, "y": y, "z": 0.25}, "rotation": quaternion(*angles)}
    return message(topic, "tf2_msgs/TFMessage", time,
                   transforms=[{"header": header(time, parent), "child_frame_id": child, "transform": transform}])


def odometry(time, x, y, yaw, topic="/odom"):
    return message(topic, "nav_msgs/Odometry", time, header=header(time, "odom"), child_frame_id="base_link",
                   pose={"pose": {"position": {"x": x, "y": y, "z": 0}, "orientation": quaternion(yaw)}})


def import_scans(db, path, *options, **run):
    return db.run("errand", "import", "scans", path, "--floor", "L1", "--robot", "ada", *options, **run)


def listed_topics(stderr):
    """The number of messages of each topic that a refusal lists."""
    rows = [line.split() for line in stderr.splitlines() if line.startswith("  /")]
    return {row[0]: int(row[2]) for row in rows}
