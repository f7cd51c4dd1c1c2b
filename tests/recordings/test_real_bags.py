"""Real recordings, as errand reads them and as python3-rosbag, @mcap/core and Foxglove's decoder do."""
import base64
import collections
import math
import sqlite3

import numpy as np
import pytest
import rosbag

from bags import import_scans, listed_topics, tool, zstd
from support import shared


def stored_ranges(db):
    return np.array(db.column("SELECT ranges::float8[] FROM errand.scan ORDER BY seq"))


def decoded(topic, kind):
    database = sqlite3.connect(f"file:{shared('bags/drive_square/drive_square_0.db3')}?immutable=1", uri=True)
    rows = database.execute("SELECT data FROM messages JOIN topics t ON t.id = topic_id WHERE name = ?", [topic])
    messages = tool("decode", type=kind, messages=[base64.b64encode(data).decode() for data, in rows])
    return [each["header"]["stamp"]["sec"] + each["header"]["stamp"]["nanosec"] / 1e9 for each in messages], messages


def test_a_real_bag_becomes_a_map_with_rooms(db, tmp_path):
    (tmp_path / "drive_square").symlink_to(shared("bags/drive_square"))
    db.run("bash", "-ec", """
        errand import scans drive_square --floor Lab --robot neato
        errand map build --floor Lab --reference neato
    """, cwd=tmp_path)
    assert db.value("SELECT count(*) FROM errand.scan") == 185
    assert db.value("SELECT count(*) FROM errand.rooms") >= 1


def test_a_ros_2_bag_gives_its_readings_and_by_tf_the_poses_of_its_odometry_topic(db):
    import_scans(db, shared("bags/drive_square"))
    times, scans = decoded("/scan", "sensor_msgs/LaserScan")
    ranges = [[math.inf if reading is None else reading for reading in each["ranges"]] for each in scans]
    assert np.array_equal(stored_ranges(db), ranges)
    odometry_times, odometry = decoded("/odom", "nav_msgs/Odometry")
    poses = [each["pose"]["pose"] for each in odometry]
    yaws = np.unwrap([2 * math.atan2(pose["orientation"]["z"], pose["orientation"]["w"]) for pose in poses])
    x, y, yaw = np.array(db.rows("SELECT x, y, yaw FROM errand.scan ORDER BY seq")).T
    for name, found in (("x", x), ("y", y)):
        assert found == pytest.approx(np.interp(times, odometry_times, [p["position"][name] for p in poses]), abs=1e-5)
    assert np.sin((yaw - np.interp(times, odometry_times, yaws)) / 2) == pytest.approx(0, abs=1e-5)


def test_half_of_a_real_database_gives_about_half_of_its_scans(db, tmp_path):
    whole = shared("bags/drive_square/drive_square_0.db3").read_bytes()
    (tmp_path / "half.db3").write_bytes(whole[:len(whole) // 2 + 1000])
    assert "cut off" in import_scans(db, tmp_path / "half.db3").stderr
    assert 85 <= len(stored_ranges(db)) <= 95
    assert "185 scans in run 1" in import_scans(db, shared("bags/drive_square")).stdout


def test_a_ros_1_bag_gives_the_readings_that_rosbag_finds(db):
    path = shared("bags/scans-lz4.bag")
    import_scans(db, path)
    with rosbag.Bag(path) as bag:
        assert np.array_equal(stored_ranges(db), [each.message.ranges for each in bag.read_messages("/base_scan")])


@pytest.mark.parametrize("name", ["turtlesim-bz2", "images-raw", "images-compressed", "occupancy-grids"])
def test_a_ros_1_bag_has_the_messages_that_rosbag_counts(db, name):
    path = shared(f"bags/{name}.bag")
    stderr = import_scans(db, path, status=1).stderr
    with rosbag.Bag(path) as bag:
        assert listed_topics(stderr) == collections.Counter(each.topic for each in bag.read_messages(raw=True))
    assert "cut off" not in stderr


@pytest.mark.parametrize("name", ["turtlebot-odometry.mcap", "costmaps.mcap.zstd"])
def test_an_mcap_file_has_the_messages_that_its_own_library_counts(db, tmp_path, name):
    path = shared("bags") / name
    (tmp_path / "plain.mcap").write_bytes(zstd(path.read_bytes(), "-df"))
    stderr = import_scans(db, path, status=1).stderr
    counts = {topic: count for topic, count in listed_topics(stderr).items() if count > 0}
    assert counts == collections.Counter(tool("read", path=str(tmp_path / "plain.mcap")))
    assert "cut off" not in stderr
