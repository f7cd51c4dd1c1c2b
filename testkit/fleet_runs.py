"""Runs a fleet of real clients with simulated robots, by the simulators' clock."""
import json
import math
import random
import subprocess
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from clients import Process, SimulatedClients, spawning
from support import Database, shared

Spot = tuple[float, float]
STATIONS = 40


class Fleet(SimulatedClients):
    """The clock is read through one more simulator, whose robot only stands and is in nobody's way."""

    # A hundred may be stopping at once.
    seconds_to_stop = 120

    def __init__(self, db: Database, spawn: Callable[..., Process], folder: Path) -> None:
        super().__init__(db, spawn, folder)
        db.execute("""SELECT errand.add_robot('clock', errand.place_path(floor_id), location)
                      FROM errand.robot_pose ORDER BY robot_id LIMIT 1""")
        self.clock = spawn("errand-simulator", "--name", "clock", "--sim-ghost", env=db.env, text=True,
                           stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)
        self.now = self.ask_clock(op="hello", protocol=1).get("clock", 0.0)

    def ask_clock(self, **request: object) -> Any:
        assert self.clock.stdout
        print(json.dumps(request), file=self.clock.stdin, flush=True)
        return json.loads(self.clock.stdout.readline())

    def let_pass(self, seconds: float) -> None:
        reply = self.ask_clock(op="idle", seconds=seconds)
        while reply["status"] == "working":
            reply = self.ask_clock(op="wait")
        self.now = reply["clock"]
        ended = {name: self.log(name)[-500:] for name, client in self.running.items() if client.poll() is not None}
        assert not ended, ended

    def join(self, name: str, *flags: object) -> None:
        self.start(name, "--seed", len(self.running) + 1, *flags)
        # A hundred at once would time out while logging in.
        if len(self.running) % 10 == 0:
            self.wait_until_online()

    def wait_until_online(self) -> None:
        while not self.are_online():
            self.let_pass(1)

    def tell_to_stop(self) -> None:
        super().tell_to_stop()
        self.clock.kill()


@contextmanager
def running_fleet(db: Database, folder: Path | None = None) -> Iterator[Fleet]:
    with TemporaryDirectory() as scratch, spawning() as spawn:
        yield Fleet(db, spawn, folder or Path(scratch))


def open_spots(db: Database, rng: random.Random, count: int, start: Spot | None = None, clear: float = 1,
               apart: float = 2.5, floor: str = "L1") -> list[Spot]:
    """Seeded points that are well apart, have `clear` metres free on all sides, and can be reached from the start.

    Without a start they can be reached from the first of them."""
    cells, width, height, resolution, origin_x, origin_y, _ = db.rows("SELECT * FROM errand.floor_grid(%s)", floor)[0]
    grid = np.frombuffer(cells, np.uint8).reshape(height, width)
    margin = math.ceil(clear / resolution)
    spots: list[Spot] = []
    refused = 0
    while len(spots) < count:
        x, y = rng.randrange(margin, width - margin), rng.randrange(margin, height - margin)
        spot = (origin_x + x * resolution, origin_y + y * resolution)
        if grid[y - margin:y + margin, x - margin:x + margin].any() or any(math.dist(spot, s) <= apart for s in spots):
            continue
        if db.rows("SELECT length FROM errand.plan_path(%s, ST_Point(%s, %s), ST_Point(%s, %s), 0.25)",
                   floor, *(start or (spots or [spot])[0]), *spot):
            spots.append(spot)
        elif start is None and (refused := refused + 1) > 2 * len(spots) + 3:
            # The first lay in a pocket.
            spots, refused = [], 0
    return spots


def hotel(db: Database, rng: random.Random, robots: int) -> list[str]:
    """Stations and robots are spread over the three floors."""
    db.run("errand", "import", "building", shared("buildings/hotel.building.yaml"))
    db.execute("SELECT errand.add_robot('scout', 'L1', footprint) FROM errand.place WHERE name = 'restaurant'")
    stations: list[str] = []
    starts = []
    for floor in ["L1", "L2", "L3"]:
        landing = db.rows("""SELECT ST_X(at), ST_Y(at) FROM errand.plan_goto('scout', %s) s, ST_EndPoint(s.geom) at
                             ORDER BY seq DESC LIMIT 1""", {"L1": "kitchen"}.get(floor, floor + "_master_suite"))[0]
        for spot in open_spots(db, rng, STATIONS // 3, landing, clear=0.6, floor=floor):
            stations.append(f"S{len(stations)}")
            db.execute("SELECT errand.add_place(%s, 'waypoint', %s, ST_Point(%s, %s))", stations[-1], floor, *spot)
        starts.append((floor, landing))
    db.execute("DELETE FROM errand.robot")
    for level, (floor, landing) in enumerate(starts):
        numbers = range(level, robots, len(starts))
        for number, spot in zip(numbers, open_spots(db, rng, len(numbers), landing, clear=0.6, apart=1.2, floor=floor)):
            db.execute("SELECT errand.add_robot(%s, %s, ST_Point(%s, %s), radius => 0.25)", f"r{number}", floor, *spot)
    return stations
