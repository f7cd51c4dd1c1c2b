"""errand-ros2 against nodes on Fast DDS. Everything runs in real time, so the drives are short."""
import json
import math
import signal
import sqlite3
import subprocess
import time

import numpy
import pytest

import ros_wire as wire
from robots import FULL_RUN, add_robot, draw_floor, places_of_objects, position, status, wait_for_all_tasks, wait_until
from ros_robot import Client, Node, Robot, World, compose
from support import shared

START = (2, 2, 0)


@pytest.fixture
def world(db):
    """No two places of it look alike."""
    draw_floor(db, "L1", {"Hall": (0.2, 0.2, 9, 4), "Store": (0.2, 4.2, 3.4, 8), "Nook": (6.4, 4.2, 9, 5.6)},
               [(1, 4, 2.2, 4.2), (6.4, 4, 8, 4.2)])
    return World(db)


def ready_client(network, db, *flags, pose=START):
    client = Client(network, db, *flags)
    client.wait_for(lambda reply: "pose" in reply and "unavailable" not in reply, client.greet(pose))
    return client


def check(network, *flags):
    process = network.start(*"errand-ros2 --check".split(), "--stale", 1.5, *flags, stdout=subprocess.PIPE)
    lines = process.communicate(timeout=60)[0].splitlines()
    return process.returncode, {line.split()[1]: " ".join(line.split()[:1] + line.split()[2:]) for line in lines}


def wait_until_moving(client, robot):
    client.wait_for(lambda _: robot.velocity[0] > 0.2)


@pytest.mark.soak
def test_fetches_on_a_real_map_with_only_wheels_odometry_and_a_laser(db, network):
    db.run("errand", "import", "map", shared("laser-maps/intel.yaml"), "--floor", "L1", "--rooms", "none")
    db.execute("""SELECT errand.add_place('Shelf', 'furniture', 'L1', ST_Buffer(ST_Point(9.2, 26.8), 0.2), 0, 1);
                  SELECT errand.add_place('Desk', 'furniture', 'L1', ST_Buffer(ST_Point(14, 23), 0.2), 0, 1);
                  SELECT errand.add_object('Book', 'b1', 'Shelf')""")
    world = World(db)
    world.discs = [(9.2, 26.8, 0.2), (14, 23, 0.2), (11.5, 23.4, 0.15)]  # The last is in the way, and unknown.
    robot = Robot(network, world, (7, 23.3, 1))
    add_robot(db, "porter", 4.2, 12)  # Not where it is.
    goals = ["Desk", "Shelf"] * 5 if FULL_RUN else ["Desk"]
    client = network.start(*"errand-robot --name porter --driver errand-ros2".split(), env=db.env)
    for goal in goals:
        task = db.value("SELECT errand.request_fetch('Book', %s)", goal)
        wait_for_all_tasks(db, 300)
        assert status(db, task) == ("done", "porter", None)
        assert places_of_objects(db) == {"Book": goal}
        assert math.dist(position(db, "porter"), robot.pose[:2]) < 0.15
        assert math.dist(robot.pose[:2], world.discs[goal == "Desk"][:2]) < 1.2
    client.terminate()
    assert client.wait(30) == 0
    assert robot.touches == 0 and robot.driven > 6 * len(goals)


@pytest.mark.parametrize("kind", [
    {},
    {"stamped": True, "delivery": "reliable", "odometry": ["tf"], "mount": (0.05, 0.02, 0.5), "upside_down": False,
     "namespace": "/fleet/porter"}], ids=["twist", "stamped"])
def test_it_follows_a_path_within_its_limits_and_shows_it(db, network, world, kind):
    robot = Robot(network, world, START, **kind)
    rviz = Node(network, kind.get("namespace", ""))
    rviz.subscribe("tf", "tf2_msgs/TFMessage")
    client = ready_client(network, db, "--namespace", kind.get("namespace", ""), "--top-speed", 0.6,
                          "--turn-rate", 0.9, "--acceleration", 0.5, "--base-frame", "base_footprint")
    assert not robot.commands(), "an idle driver leaves the wheels to others"

    client.follow((2, 2), (4, 2), (5, 3), released=3, yaw=0)
    assert client.finish()["reached"] == 2 and math.dist(robot.pose[:2], (3, 2)) < 0.2
    rviz.subscribe("errand/map", "nav_msgs/OccupancyGrid", "latched")
    rviz.subscribe("errand/path", "nav_msgs/Path", "latched")
    reply = client.perform("release", released=8)
    wait_until(robot.stands)
    assert (reply["status"], reply["reached"]) == ("done", 7)
    assert math.dist(robot.pose[:2], (5, 3)) < 0.2 and abs(robot.pose[2]) < 0.25
    client.wait_for(lambda reply: math.dist(reply.get("pose", START)[:2], robot.pose[:2]) < 0.08)
    speeds, turns = numpy.array(robot.commands()).T
    assert 0.4 < speeds.max() <= 0.6 and abs(turns).max() <= 0.9 and numpy.diff(speeds).max() <= 0.101

    wait_until(lambda: rviz.heard["errand/map"] and rviz.heard["errand/path"])
    frame, resolution, origin, cells = wire.read_grid(rviz.heard["errand/map"][0])
    assert (frame, origin) == ("map", (0, 0, 0)) and resolution == pytest.approx(0.1) and (cells == world.cells).all()
    frame, points = wire.read_path(rviz.heard["errand/path"][0])
    assert (frame, len(points), points[-1]) == ("map", 8, (5, 3))
    corrections = [pose for data in rviz.heard["tf"] for *frames, pose in wire.read_transforms(data)
                   if frames == ["map", "odom"]]
    assert math.dist(compose(corrections[-1], robot.odometry)[:2], robot.pose[:2]) < 0.1


def test_it_stops_for_what_the_laser_sees_and_says_where_that_is(db, network, world):
    robot = Robot(network, world, START)
    world.discs = [(3.5, 2, 0.3)]
    client = ready_client(network, db)
    client.follow((2, 2), (6, 2))
    assert client.finish()["status"] == "blocked"
    assert robot.touches == 0 and 2.5 < robot.pose[0] < 3
    obstacles = client.call("sense")["obstacles"]
    assert min(math.dist(point, (3.2, 2)) for point in obstacles) < 0.1
    assert min(math.dist(point, robot.pose[:2]) for point in obstacles) > 0.2, "its own post is no obstacle"


def test_it_commands_zero_on_stale_data_and_gives_the_task_back_if_that_lasts(db, network, world):
    robot = Robot(network, world, (1, 2, 0))
    client = ready_client(network, db, "--patience", 4, "--top-speed", 0.3, pose=robot.pose)
    client.follow((1, 2), (8.5, 2))
    for spoil in (lambda: robot.silent.add("scan"), lambda: robot.silent.add("odom"),
                  lambda: setattr(robot, "stuck_scan", robot.last_scan)):
        robot.silent.clear()
        wait_until_moving(client, robot)
        spoil()
        spoilt_at = robot.pose[0]
        assert client.wait_for(lambda _: robot.stands())["status"] == "working"
        assert robot.pose[0] - spoilt_at < 1
    reply = client.finish()
    assert (reply["status"], reply["retry"]) == ("failed", True)
    assert reply["reason"] == reply["unavailable"] == "/scan has gone stale"
    robot.stuck_scan = None
    client.wait_for(lambda reply: "unavailable" not in reply)
    assert robot.stands()


def test_a_robot_that_is_held_is_blocked(db, network, world):
    robot = Robot(network, world, START)
    robot.is_held = True
    client = ready_client(network, db, "--patience", 3)
    client.follow((2, 2), (4, 2))
    reply = client.finish()
    assert (reply["status"], reply["reached"]) == ("blocked", 0) and "does not move" in reply["reason"]
    wait_until(robot.stands)


@pytest.mark.parametrize("end", ["closed input", "terminated", "silent client"])
def test_it_commands_zero_when_it_is_left(db, network, world, end):
    robot = Robot(network, world, START)
    client = ready_client(network, db, "--top-speed", 0.3)
    client.follow((2, 2), (8.5, 2))
    wait_until_moving(client, robot)
    if end == "closed input":
        client.process.stdin.close()
    elif end == "terminated":
        client.process.send_signal(signal.SIGTERM)
    wait_until(robot.stands)
    assert robot.pose[0] < 5
    assert end == "silent client" or client.process.wait(30) == 0


def test_among_equal_rooms_it_stands_until_rviz_says_where_it_is(db, network):
    draw_floor(db, "L1", {"A": (0.2, 0.2, 5, 4), "B": (5.2, 0.2, 10, 4)}, [])
    robot = Robot(network, World(db), (7, 1.5, 1))
    rviz = Node(network)
    rviz.publish("initialpose", "geometry_msgs/PoseWithCovarianceStamped")
    client = Client(network, db, "--patience", 1)
    reply = client.greet(None)
    assert reply["status"] == "done" and "pose" not in reply
    client.wait_for(lambda reply: "not sure where on L1" in reply.get("unavailable", ""))
    client.follow((7, 1.5), (8, 1.5))
    assert client.finish()["status"] == "failed" and robot.driven == 0
    sent_at = -math.inf

    def has_taken_the_pose(reply):
        """One may be lost before the nodes have met, but each that arrives starts the search afresh."""
        nonlocal sent_at
        if "pose" not in reply and time.monotonic() > sent_at + 3:
            rviz.send("initialpose", wire.initial_pose("map", (7.2, 1.3, 0.8)))
            sent_at = time.monotonic()
        return "pose" in reply

    reply = client.wait_for(has_taken_the_pose)
    assert numpy.allclose(reply["pose"], robot.pose, atol=0.08)


def test_it_finds_itself_again_after_being_carried_a_restart_and_a_new_map(db, network, world):
    robot = Robot(network, world, START)
    client = ready_client(network, db)

    def is_at(pose):
        return lambda reply: "pose" in reply and numpy.allclose(reply["pose"], pose, atol=0.1)

    robot.pose = (7, 3, 2)
    client.wait_for(is_at(robot.pose))
    robot.odometry = (0, 0, 0)
    time.sleep(0.5)
    client.wait_for(is_at(robot.pose))
    db.execute("SELECT errand.ensure_floor('L2')")
    db.execute("SELECT errand.load_grid('L2', cells, width, height, resolution, 50) FROM errand.floor_grid('L1')")
    assert client.call("set_pose", floor="L2", pose=(57.2, 3, 2))["status"] == "done"
    client.wait_for(is_at((57, 3, 2)))
    db.execute("SELECT errand.load_grid('L2', cells, width, height, resolution, 70) FROM errand.floor_grid('L1')")
    client.wait_for(is_at((77, 3, 2)))


def test_it_takes_amcls_word_and_stands_when_that_stops(db, network, world):
    robot = Robot(network, world, START, odometry=["odom", "tf"], amcl=(0, 0.5, 0))
    robot.subscribe("initialpose", "geometry_msgs/PoseWithCovarianceStamped")
    client = ready_client(network, db, "--patience", 2, "--top-speed", 0.3)
    client.wait_for(lambda reply: math.dist(reply["pose"][:2], (2, 2.5)) < 0.01)
    client.wait_for(lambda _: client.call("set_pose", pose=(3, 1, 0.5)) and robot.heard["initialpose"])
    told = wire.Unpacker(robot.heard["initialpose"][0])
    assert told.header()[1] == "map" and told.pose() == pytest.approx((3, 1, 0.5))
    client.follow((2, 2.5), (8.5, 2.5))
    wait_until_moving(client, robot)
    robot.silent.add("amcl")
    reply = client.finish()
    assert reply["reason"] == 'tf no longer places "odom" in "map"' and "pose" not in reply
    wait_until(robot.stands)
    assert abs(robot.pose[1] - 2) < 0.1


def test_picks_and_drops_go_to_an_arm_and_the_battery_is_reported(db, network, world):
    robot = Robot(network, world, START)
    client = ready_client(network, db, "--arm-timeout", 5)
    book = {"object": 'Book "1"', "object_id": 7, "tag": "b1", "place": "Shelf", "location": (2.5, 2.25)}
    assert client.call("pick", **book)["status"] == "done", "there is no arm to wait for"

    robot.publish("errand/arm/result", "std_msgs/String")
    robot.subscribe("errand/arm/request", "std_msgs/String")
    robot.publish("battery_state", "sensor_msgs/BatteryState", "best_effort")
    for state, wanted in [((0.5, 2), (0.5, False)), ((math.nan, 0, 1.5, 3, 4), (0.75, True)),
                          ((87.5, 1), (0.875, True))]:
        client.wait_for(lambda reply: (reply.get("battery"), reply.get("charging")) == wanted
                        or robot.send("battery_state", wire.battery_state(*state)))

    def handle(op, **result):
        assert client.call(op, **book)["status"] == "working"
        robot.heard.pop("errand/arm/request", None)
        client.wait_for(lambda _: robot.heard["errand/arm/request"])
        request = json.loads(wire.Unpacker(robot.heard["errand/arm/request"][-1]).text())
        assert (request["op"], request["object"], request["tag"]) == (op, book["object"], "b1")
        assert request["offset"] == pytest.approx((0.5, 0.25), abs=0.08)
        for text in ("{", json.dumps({"id": "another", "status": "done"}), json.dumps({"id": request["id"], **result})):
            robot.send("errand/arm/result", wire.string(text))
        return client.finish()

    assert handle("drop", status="done")["status"] == "done"
    reply = handle("pick", status="failed", missing=True, reason="bare shelf")
    assert (reply["status"], reply["missing"], reply["reason"]) == ("failed", True, "bare shelf")
    assert "did not answer" in handle("pick", status="working")["reason"]


def test_check_says_what_is_missing_and_what_might_serve(network, world):
    code, lines = check(network, "--patience", 0.1)
    assert code == 1 and "no ROS 2 node was heard" in lines["network"]
    robot = Robot(network, world, START, topic="lidar/scan", stamped=True)
    code, lines = check(network)
    assert code == 1 and lines["laser"] == "missing nothing publishes /scan; try --scan with /lidar/scan"
    code, lines = check(network, "--scan", "lidar/scan", "--patience", 30)
    assert code == 0 and lines["laser"].endswith('x 0.08, y -0.03, yaw 3.14 in "base_footprint", upside down')
    assert lines["wheels"] == "found /cmd_vel takes geometry_msgs/msg/TwistStamped"
    assert not robot.commands()


def test_broken_messages_are_named_and_do_no_harm(db, network, world):
    robot = Robot(network, world, START)
    client = ready_client(network, db, "--patience", 0.1)
    robot.silent.add("scan")

    def scan(delay=0, frame="laser", step=0.01, ranges=(1,) * 99):
        return lambda: wire.laser_scan(robot.clock() - delay, frame, 0, step, 0, 8, ranges)

    for make, complaint in [(scan(frame="eye"), 'does not join its frame "eye"'), (scan(delay=3000), "stamps are 3000"),
                            (scan(step=math.nan), "no usable beams"), (scan(delay=2), "late")]:
        def complains(reply):
            robot.send("scan", make())
            robot.send("scan", make()[:40])
            robot.send("odom", wire.odometry(robot.clock(), "odom", "base_footprint", (math.nan, 0, 0)))
            robot.send("tf", wire.transforms(robot.clock(), ("a", "b", START), ("b", "a", START), ("a", "a", START)))
            return complaint in reply.get("unavailable", "")
        client.wait_for(complains)
    robot.silent.clear()
    client.wait_for(lambda reply: "unavailable" not in reply and math.dist(reply["pose"][:2], START[:2]) < 0.1)


@pytest.mark.parametrize("flags", [["--domain", "233"], ["--domain", "x"], ["--scan", "a b"], ["--namespace", "1st"],
                                   ["--top-speed", "0"], ["--latency", "-1"]])
def test_a_wrong_call_is_refused(network, flags):
    assert network.start("errand-ros2", *flags, stdin=subprocess.DEVNULL).wait(30) == 2


def test_the_untouched_bytes_of_a_real_robot(db, network):
    """The map and the poses that judge the driver are errand's own SLAM of the same recording."""
    bag = shared("bags/drive_square")
    db.run("errand", "import", "scans", bag, "--floor", "L1", "--robot", "neato", "--start", "5,3,1")
    db.run("errand", "map", "build", "--floor", "L1", "--reference", "neato", "--rooms", "none")
    drawn = numpy.array(db.rows("SELECT x, y, yaw FROM errand.scan_poses"))
    messages = sqlite3.connect(f"file:{bag}/drive_square_0.db3?immutable=1", uri=True).execute(
        """SELECT timestamp / 1e9, substr(name, 2), data FROM messages JOIN topics ON topics.id = topic_id
           ORDER BY timestamp""").fetchall()
    recorded_commands = {wire.read_twist(data)[1:] for _, topic, data in messages if topic == "cmd_vel"}
    assert any(0.05 < speed < 0.5 and turn == 0 for speed, turn in recorded_commands), "the tests read Twist rightly"

    neato = Node(network)
    kinds = {"scan": "sensor_msgs/LaserScan", "odom": "nav_msgs/Odometry", "tf": "tf2_msgs/TFMessage"}
    for topic, kind in kinds.items():
        neato.publish(topic, kind)
    neato.subscribe("cmd_vel", "geometry_msgs/Twist")
    for data in (data for _, topic, data in messages if topic == "tf_static"):
        publisher = Node(network)
        publisher.publish("tf_static", "tf2_msgs/TFMessage", "latched")
        publisher.send("tf_static", data)
    client = Client(network, db, "--patience", 0.1)
    client.greet(drawn[0].tolist())

    errors, scans, began = [], 0, time.monotonic()
    for stamp, topic, data in (message for message in messages if message[1] in kinds):
        time.sleep(max(0, stamp - messages[0][0] - (time.monotonic() - began)))
        neato.send(topic, data)
        if topic == "scan" and (scans := scans + 1) > 10:
            errors.append(math.dist(client.call("wait").get("pose", (math.inf, 0))[:2], drawn[scans - 1][:2]))
    assert len(errors) == 175 and numpy.percentile(errors, 90) < 0.15, errors
