"""Which scans of a bag are read, and where its tf and odometry put them."""
import math

import pytest

from bags import import_scans, mcap, odometry, scan, tf

MOUNT = tf(1, "base_link", "laser", 0.25, topic="/tf_static")
WHEELS = [tf(10, "odom", "base_link", 0, 0, 3), tf(12, "odom", "base_link", 2, 1, -3)]


@pytest.fixture
def load(db, tmp_path):
    def run(messages, *options, status=0):
        db.execute("DELETE FROM errand.scan_run")
        (tmp_path / "drive.mcap").write_bytes(mcap(messages))
        return import_scans(db, tmp_path / "drive.mcap", *options, status=status).stderr

    return run


def stored(db, columns="x, y, yaw, mount_x, mount_y, mount_yaw"):
    return [pytest.approx(row, abs=1e-6) for row in db.rows(f"SELECT {columns} FROM errand.scan ORDER BY seq")]


def test_poses_are_interpolated_at_each_stamp_whatever_the_order_of_arrival(db, load):
    assert load([scan(11.5), WHEELS[1], scan(10.5), WHEELS[0], MOUNT]) == ""
    turn = 2 * math.pi - 6
    assert stored(db) == [(0.5, 0.25, 3 + turn / 4, 0.25, 0, 0), (1.5, 0.75, -3 - turn / 4, 0.25, 0, 0)]


def test_a_mount_is_the_whole_chain_and_may_be_upside_down(db, load):
    chain = [tf(1, "/base_link", "mast", 0.5, 0, math.pi / 2, 0, math.pi, topic="/tf_static"),
             tf(1, "mast", "/laser", 0.25, 0.125, 0.5, topic="/tf_static")]
    load([*chain, *WHEELS, scan(10)])
    assert stored(db, "mount_x, mount_y, mount_yaw, first_angle, angle_step") == [
        (0.625, 0.25, math.pi / 2 - 0.5, 1, -2**-8)]
    tilted = tf(1, "base_link", "laser", 0, 0, 0, 0.5, topic="/tf_static")
    assert "tilted by more than 20 degrees" in load([tilted, *WHEELS, scan(10)], status=1)


def test_ros_1_repeats_a_static_transform_on_tf(db, load):
    load([tf(20, "base_link", "laser", 0.25), tf(30, "base_link", "laser", 0.25), *WHEELS, scan(10)])
    assert stored(db) == [(0, 0, 3, 0.25, 0, 0)]


def test_odometry_comes_before_a_map_and_tf_before_a_topic(db, load):
    bag = [MOUNT, *WHEELS, tf(9, "map", "odom", 50), tf(11, "map", "odom", 52), odometry(10, 7, 0, 0), scan(10)]
    for options, x in [([], 0), (["--odometry", "map"], 51), (["--odometry", "/odom"], 7)]:
        load(bag, *options)
        assert stored(db, "x, mount_x") == [(x, 0.25)]
    assert "(laser < base_link < odom < map)" in load(bag, "--odometry", "earth", status=1)


def test_what_is_missing_is_assumed_with_a_warning(db, load):
    wheels = [odometry(10, 1, 0, 0), odometry(11, 2, 0, 0)]
    assert "taking it for the centre" in load([*wheels, scan(10.5)])
    assert stored(db, "x, mount_x") == [(1.5, 0)]
    assert "all scans get the same pose" in load([MOUNT, scan(10)])
    assert stored(db, "x, mount_x") == [(0, 0.25)]
    assert load([MOUNT, tf(10, "world", "base_link", 4), scan(10)]) == ""
    assert stored(db, "x, mount_x") == [(4, 0.25)]


def test_scans_without_a_pose_or_a_beam_are_left_out_and_counted(db, load):
    wheels = [tf(time, "odom", "base_link", x) for time, x in [(10, 0), (11, 1), (20, 1), (30, 9)]]
    warnings = load([MOUNT, *wheels, *map(scan, [5, 9.9, 15, 25, 30.1, 31]), scan(10.5, ranges=[])])
    assert "left out 3 of 7 scans: tf or odometry gives no pose" in warnings and "left out 1 of 7" in warnings
    assert stored(db, "x") == [(0,), (1,), (9,)]
    assert "none of the scans can be used" in load([MOUNT, *wheels, scan(500)], status=1)


def test_readings_outside_the_lasers_limits_are_no_echo(db, load):
    load([MOUNT, *WHEELS, scan(10, [0.0625, 0.125, math.inf]), scan(11, range_max=math.inf)])
    assert db.rows("SELECT ranges, max_range FROM errand.scan ORDER BY seq") == [
        ([0, 0.125, math.inf], 12), ([1, 2, 3], 1000)]


def test_each_robot_of_a_bag_has_its_own_tf(db, load):
    bag = []
    for name, x in (("/ada", 1), ("/bob", 2)):
        bag += [tf(1, "base_link", "laser", x / 4, topic=name + "/tf_static"),
                tf(10, "odom", "base_link", x, topic=name + "/tf"), scan(10, topic=name + "/scan")]
    assert "choose with --topic: /ada/scan, /bob/scan" in load(bag, status=1)
    load(bag, "--topic", "bob/scan")
    assert stored(db, "x, mount_x") == [(2, 0.5)]


def test_the_customary_topic_is_taken_among_several(db, load):
    bag = [MOUNT, odometry(10, 1, 0, 0, "/gps/odom"), odometry(10, 2, 0, 0, "/wheels"), scan(10, [5], "/raw"), scan(10)]
    assert "choose with --odometry: /gps/odom, /wheels" in load(bag, status=1)
    assert "reading /scan; --topic chooses another: /raw" in load([*bag, odometry(10, 3, 0, 0)])
    assert db.rows("SELECT x, ranges FROM errand.scan") == [(3, [1, 2, 3])]
