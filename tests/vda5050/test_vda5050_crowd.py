"""An awkward vehicle among simulated robots of unlike sizes and speeds. None of them can see another."""
import math
import mmap
import os
import random
import shlex
import struct
import threading
import time
from pathlib import Path

import pytest

from awkward_vehicle import AwkwardVehicle, seeded_character
from robots import FULL_RUN, clinic, outcome_counts, wait_for_all_tasks
from vehicles import Broker

STATIONS = {"Shelf": (0.45, 6.75), "Table": (13.3, 6.5)}
# Radius, top speed and start. The first one stalls.
CROWD = {"ann": (0.2, 0.5, 7, 4), "bob": (0.25, 0.8, 7, 1.4), "cy": (0.3, 1.2, 11, 4), "dee": (0.2, 0.8, 3, 4)}
SPEED = 10


class SlowVehicle(AwkwardVehicle):
    """It keeps about the others' pace, and nobody carries it into their way."""

    def drive(self, edge, node):
        time.sleep(0.4 / SPEED)
        super().drive(edge, node)

    def restart_elsewhere(self):
        self.restart()


class Onlooker(threading.Thread):
    """Measures between the vehicle and the simulated robots' true places: SharedWorld::Memory of the simulator."""
    HEADER, MEMBER = struct.Struct("ddI4xQi4x"), struct.Struct("qqddd32x")

    def __init__(self, db, vehicle):
        super().__init__(daemon=True)
        oid = db.value("SELECT oid FROM pg_database WHERE datname = current_database()")
        path, = Path("/dev/shm").glob(f"errand-simulators-{os.getuid()}-*-{oid}")
        with open(path, "rb") as file:
            self.world = mmap.mmap(file.fileno(), 0, prot=mmap.PROT_READ)
        assert {robot[0]: robot[4] for robot in self.robots()} == dict(
            db.rows("SELECT id, radius FROM errand.robot WHERE name <> 'porter'"))
        self.vehicle, self.radius = vehicle, db.value("SELECT radius FROM errand.robot WHERE name = 'porter'")
        self.least_gap, self.ended = math.inf, threading.Event()

    def robots(self):
        return [self.MEMBER.unpack_from(self.world, self.HEADER.size + slot * self.MEMBER.size)
                for slot in range(len(CROWD))]

    def run(self):
        while not self.ended.wait(0.005):
            at = self.vehicle.x, self.vehicle.y
            gap = min(math.dist(at, (x, y)) - radius - self.radius for _, _, x, y, radius in self.robots())
            if at == (self.vehicle.x, self.vehicle.y):
                self.least_gap = min(self.least_gap, gap)


@pytest.mark.soak
def test_a_vehicle_shares_the_doors_with_a_crowd(db, clients, spawn, tmp_path, request):
    rng, trips = random.Random(1), 30 if FULL_RUN else 2
    clinic(db)
    for seed, (name, (radius, speed, x, y)) in enumerate(CROWD.items()):
        db.execute("SELECT errand.add_robot(%s, 'L1', ST_Point(%s, %s), %s)", name, x, y, radius)
        clients.start(name, "--seed", seed, "--sim-unseen-robots", "--sim-top-speed", speed, "--speed", SPEED,
                      *(["--sim-stalls", "0.2,30"] if seed == 0 else []))
    clients.wait_until_online()
    broker = Broker(spawn, tmp_path, "allow_anonymous true", "set_tcp_nodelay true")
    vehicle = SlowVehicle(broker, 3, 6.5, STATIONS, {"b1": "Shelf"}, *seeded_character(0))
    request.addfinalizer(vehicle.close)
    with open(tmp_path / "porter.log", "w") as log:
        spawn("errand-robot", "--name", "porter", "--driver", "exec " + shlex.join(broker.driver()), env=db.env,
              stdout=log, stderr=log)
    onlooker = Onlooker(db, vehicle)
    onlooker.start()

    for trip in range(trips):
        db.execute("SELECT errand.request_fetch('Book', %s, 'porter')", ["Table", "Shelf"][trip % 2])
        for name in CROWD:
            db.execute("SELECT errand.request_goto(%s, %s)", rng.choice([*STATIONS, "Hall", "Lab"]), name)
    wait_for_all_tasks(db)
    onlooker.ended.set()
    print(f"\n{trips} fetches among {len(CROWD)} robots: least gap {onlooker.least_gap:.2f} m, {vehicle.mishaps}")
    assert (clients.stop(), outcome_counts(db)) == (0, {"done": trips * (1 + len(CROWD))})
    assert vehicle.breaches == [] and [deed[0] for deed in vehicle.deeds] == ["pick", "drop"] * trips
    assert 0 < onlooker.least_gap < 1
