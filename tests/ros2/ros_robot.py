"""A ROS 2 network of a test's own, nodes on Fast DDS, and a robot with only wheels, odometry and a laser."""
import cmath
import collections
import json
import math
import os
import subprocess
import threading
import time

import numpy

import ros_wire as wire
from support import BUILD

RADIUS = 0.2


class Network:
    """A network namespace with only loopback, where the system allows one; else a domain of its own on loopback."""

    def __init__(self, spawn):
        self.spawn, self.enter = spawn, []
        self.domain = 1 + os.getpid() % 100
        # Only root may have a network of its own without a user namespace.
        is_root = os.geteuid() == 0
        unshare = ["unshare", "-n" if is_root else "-rn"]
        if subprocess.run([*unshare, "ip", "link", "set", "lo", "up"], capture_output=True).returncode == 0:
            holder = spawn(*unshare, "sh", "-c", "ip link set lo up && echo && exec cat",
                           stdin=subprocess.PIPE, stdout=subprocess.PIPE)
            holder.stdout.readline()
            self.enter = ["nsenter", "-t", holder.pid, "-n", *([] if is_root else ["-U", "--preserve-credentials"])]
        self.nodes = []

    def start(self, *command, env=os.environ, **options):
        env = dict(env, ROS_LOCALHOST_ONLY="1", ROS_DOMAIN_ID=str(self.domain), CYCLONEDDS_URI="")
        return self.spawn(*self.enter, *command, env=env, text=True, **options)

    def close(self):
        for node in self.nodes:
            node.close()


class Node:
    def __init__(self, network, namespace=""):
        self.process = network.start(BUILD / "test_programs/fast_dds_node", network.domain,
                                     stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        self.prefix = f"rt{namespace}/"
        self.heard = collections.defaultdict(list)
        self.writing = threading.Lock()
        self.closing = threading.Event()
        self.threads = []
        self.run(self.listen)
        network.nodes.append(self)

    def run(self, work):
        self.threads.append(threading.Thread(target=work, daemon=True))
        self.threads[-1].start()

    def listen(self):
        for line in self.process.stdout:
            topic, data = line.split()
            self.heard[topic.removeprefix(self.prefix)].append(bytes.fromhex(data))

    def order(self, verb, topic, *words):
        with self.writing:
            print(verb, self.prefix + topic, *words, file=self.process.stdin, flush=True)

    def publish(self, topic, kind, delivery="reliable"):
        self.order("publish", topic, wire.dds_type(kind), delivery)

    def subscribe(self, topic, kind, delivery="reliable"):
        self.order("subscribe", topic, wire.dds_type(kind), delivery)

    def send(self, topic, data):
        self.order("send", topic, data.hex())

    def close(self):
        self.closing.set()
        for thread in self.threads[1:]:
            thread.join()
        self.process.stdin.close()
        assert self.process.wait(30) == 0


def compose(frame, pose):
    at = complex(*frame[:2]) + complex(*pose[:2]) * cmath.exp(1j * frame[2])
    return at.real, at.imag, frame[2] + pose[2]


def inverse(pose):
    at = -complex(*pose[:2]) * cmath.exp(-1j * pose[2])
    return at.real, at.imag, -pose[2]


class World:
    """What is solid: a floor's grid, and discs that its map does not have."""

    def __init__(self, db, floor="L1"):
        cells, width, height, self.side, x, y, _ = db.rows("SELECT * FROM errand.floor_grid(%s)", floor)[0]
        self.cells = numpy.frombuffer(cells, numpy.int8).reshape(height, width)
        self.corner = complex(x, y)
        self.discs = []

    def is_solid(self, points):
        at = (points - self.corner) / self.side
        solid = self.cells[at.imag.astype(int).clip(0, len(self.cells) - 1),
                           at.real.astype(int).clip(0, self.cells.shape[1] - 1)] > 64
        for x, y, radius in self.discs:
            solid |= abs(points - complex(x, y)) < radius
        return solid


class Robot(Node):
    """It is awkward as real ones are. Its clock is its own, its odometry starts anywhere and drifts, its wheels lag
    and never time out, and its laser is slow, noisy, sees a post of the robot, and may be mounted any way."""

    BEAMS, REACH, SWEEP_SECONDS, STEP_SECONDS = 240, 8, 0.12, 0.04

    def __init__(self, network, world, pose, namespace="", stamped=False, delivery="best_effort", odometry=("odom",),
                 mount=(0.08, -0.03, math.pi), upside_down=True, topic="scan", amcl=None):
        super().__init__(network, namespace)
        self.world, self.pose, self.stamped, self.sources = world, pose, stamped, odometry
        self.mount, self.upside_down, self.scan_topic = mount, upside_down, topic
        self.amcl = amcl  # the error with which map to odom is published, if it is
        self.odometry = (40, -7, 2)
        self.began = time.monotonic()
        self.silent, self.stuck_scan, self.is_held = set(), None, False
        self.velocity, self.touches, self.driven = (0, 0), 0, 0
        self.noise = numpy.random.default_rng(1)
        self.publish(topic, "sensor_msgs/LaserScan", delivery)
        self.publish("odom", "nav_msgs/Odometry", delivery)
        self.publish("tf", "tf2_msgs/TFMessage")
        self.publish("tf_static", "tf2_msgs/TFMessage", "latched")
        self.subscribe("cmd_vel", "geometry_msgs/TwistStamped" if stamped else "geometry_msgs/Twist", delivery)
        self.send("tf_static", wire.transforms(0, ("base_footprint", "base_link", (-0.05, 0, 0)),
                                               ("base_link", "laser", (mount[0] + 0.05, *mount[1:], upside_down))))
        self.run(self.live)

    def clock(self):
        return 5000 + time.monotonic() - self.began

    def commands(self):
        return [wire.read_twist(data, self.stamped)[1:] for data in self.heard["cmd_vel"]]

    def command(self):
        if not self.heard["cmd_vel"]:
            return 0, 0
        stamp, *velocity = wire.read_twist(self.heard["cmd_vel"][-1], self.stamped)
        return tuple(velocity) if stamp is None or abs(stamp - self.clock()) < 2 else (0, 0)

    def stands(self):
        return self.command() == (0, 0) and max(map(abs, self.velocity)) < 0.01

    def roll(self, seconds):
        share = 1 - math.exp(-seconds / 0.06)
        self.velocity = tuple(now + share * (wanted - now) for now, wanted in zip(self.velocity, self.command()))
        run, turn = (seconds * speed for speed in self.velocity)
        self.pose = compose(self.pose, (run * math.cos(turn / 2), run * math.sin(turn / 2), turn))
        self.odometry = compose(self.odometry, (1.04 * run, run * turn / 2, 0.95 * turn + 0.02 * run))
        self.driven += abs(run)
        rim = complex(*self.pose[:2]) + RADIUS * numpy.exp(1j * numpy.linspace(0, 2 * math.pi, 24))
        self.touches += bool(self.world.is_solid(rim).any())

    def scan(self, stamp, first_pose):
        """Each beam leaves from where the laser was at its moment."""
        angles = numpy.linspace(-math.pi, math.pi, self.BEAMS, endpoint=False)
        x, y, yaw = numpy.linspace(compose(first_pose, self.mount), compose(self.pose, self.mount), self.BEAMS).T
        steps = numpy.arange(0.03, self.REACH, 0.03)
        headings = numpy.exp(1j * (yaw + (-angles if self.upside_down else angles)))
        solid = self.world.is_solid((x + 1j * y)[:, None] + headings[:, None] * steps)
        ranges = numpy.where(solid.any(1), steps[solid.argmax(1)] - 0.015, math.inf)
        ranges += self.noise.normal(0, 0.008, self.BEAMS)
        ranges[self.noise.integers(self.BEAMS, size=4)] = [0, math.nan, -math.inf, 0.01]
        ranges[self.BEAMS // 2] = 0.11
        return wire.laser_scan(stamp, "laser", angles[0], angles[1] - angles[0], (self.clock() - stamp) / self.BEAMS,
                               self.REACH, ranges)

    def live(self):
        now = swept_at = self.clock()
        swept_from = self.pose
        while not self.closing.wait(self.STEP_SECONDS):
            before, now = now, self.clock()
            # On a busy machine the robot stands still along with this thread.
            self.roll(0 if self.is_held else min(now - before, 2 * self.STEP_SECONDS))
            if now - swept_at > 3 * self.SWEEP_SECONDS:
                swept_at, swept_from = now - self.SWEEP_SECONDS, self.pose
            if "odom" in self.sources and "odom" not in self.silent:
                self.send("odom", wire.odometry(now, "odom", "base_footprint", self.odometry))
            if "tf" in self.sources and "odom" not in self.silent:
                self.send("tf", wire.transforms(now, ("odom", "base_footprint", self.odometry)))
            if now - swept_at < self.SWEEP_SECONDS:
                continue
            if "scan" not in self.silent:
                self.last_scan = self.stuck_scan or self.scan(swept_at, swept_from)
                self.send(self.scan_topic, self.last_scan)
            if self.amcl and "amcl" not in self.silent:
                correction = compose(compose(self.amcl, self.pose), inverse(self.odometry))
                self.send("tf", wire.transforms(now + 1, ("map", "odom", correction)))
            swept_at, swept_from = now, self.pose


class Client:
    """Speaks the driver protocol to errand-ros2, in place of errand-robot."""

    def __init__(self, network, db, *flags):
        self.process = network.start("errand-ros2", "--stale", 1.5, *flags, env=db.env,
                                     stdin=subprocess.PIPE, stdout=subprocess.PIPE)

    def call(self, op, **fields):
        print(json.dumps({"op": op, **fields}), file=self.process.stdin, flush=True)
        return json.loads(self.process.stdout.readline())

    def wait_for(self, holds, reply=None):
        """Sends `wait` until a reply is as wanted, and returns it."""
        reply, deadline = reply or self.call("wait"), time.monotonic() + 40
        while not holds(reply):
            assert time.monotonic() < deadline, reply
            time.sleep(0.05)
            reply = self.call("wait")
        return reply

    def perform(self, op, **fields):
        return self.wait_for(lambda reply: reply["status"] != "working", self.call(op, **fields))

    def greet(self, pose, floor="L1"):
        return self.perform("hello", protocol=1, robot="porter", radius=RADIUS, height=0.5, floor=floor, pose=pose)

    def follow(self, *corners, **fields):
        """Begins a path with a point every half metre or less."""
        path = [corners[0]]
        for start, end in zip(corners, corners[1:]):
            path += numpy.linspace(start, end, math.ceil(math.dist(start, end) / 0.5) + 1)[1:].tolist()
        return self.call("follow", **{"floor": "L1", "path": path, "released": len(path), **fields})

    def finish(self):
        return self.wait_for(lambda reply: reply["status"] != "working")
