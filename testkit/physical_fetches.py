"""Seeded fetches for a robot of --sim-physics, whose map is a bare floor plan and whose world the furnished one."""
import json
import math
import random
import tempfile
from dataclasses import dataclass
from typing import Any

import numpy

from support import Database, shared

RADIUS = 0.2
# The truth allows a fetch if a robot this much larger in radius could get to both tables.
SPARE = 0.1
TABLES = 12
SQUARE_METRES_A_PERSON = 60


@dataclass
class Outcome:
    # For each fetch: None if it is done, or else why not.
    reasons: list[str | None]
    report: dict[str, Any]
    log: str


def furnish(db: Database, plan: str, rng: random.Random) -> int:
    """Imports both floors, adds the robot and the tables, and returns how many people suit the floor."""
    db.run("errand", "import", "map", shared(f"floor-plans/{plan}.yaml"), "--floor", "Map")
    db.run("errand", "import", "map", shared(f"floor-plans/{plan}_furnitures.yaml"), "--floor", "Truth",
           "--rooms", "none")
    cells, width, height, cell, left, bottom, _ = db.rows("SELECT * FROM errand.floor_grid('Truth')")[0]
    solid = numpy.frombuffer(cells, numpy.uint8).reshape(height, width) != 0
    margin = math.ceil(0.8 / cell)

    def has_way(floor: str, start: tuple[float, float], goal: tuple[float, float]) -> bool:
        return bool(db.rows("SELECT length FROM errand.plan_path(%s, ST_Point(%s, %s), ST_Point(%s, %s), %s)",
                            floor, *start, *goal, RADIUS + SPARE))

    spots: list[tuple[float, float]] = []
    misses = 0
    while len(spots) <= TABLES:
        x, y = rng.randrange(margin, width - margin), rng.randrange(margin, height - margin)
        spot = (left + x * cell, bottom + y * cell)
        if solid[y - margin:y + margin, x - margin:x + margin].any() or any(math.dist(spot, s) < 2 for s in spots):
            continue
        if not spots or (has_way("Truth", spots[0], spot) and has_way("Map", spots[0], spot)):
            spots.append(spot)
        elif (misses := misses + 1) > 5 * len(spots):
            # The first spot is shut in.
            spots, misses = [], 0
    db.execute("SELECT errand.add_robot('porter', 'Map', ST_Point(%s, %s), %s)", *spots[0], RADIUS)
    for number, spot in enumerate(spots[1:]):
        for floor in ("Map", "Truth"):
            db.execute("""SELECT errand.add_place(%s, 'furniture', coalesce(errand.place_at(%s, at), %s),
                                                  ST_Expand(at, 0.15), 0, 0.75)
                          FROM ST_Point(%s, %s) at""", f"{floor} table {number}", floor, floor, *spot)
    return math.ceil(int((~solid).sum()) * float(cell) ** 2 / SQUARE_METRES_A_PERSON)


def run_fetches(db: Database, plan: str, count: int, seed: int) -> Outcome:
    rng = random.Random(f"{plan} {seed}")
    people = furnish(db, plan, rng)
    for number in range(count):
        source, destination = (f"Map table {table}" for table in rng.sample(range(TABLES), 2))
        db.execute("SELECT errand.add_object(%s, NULL, %s)", f"item {number}", source)
        db.execute("SELECT errand.request_fetch(%s, %s)", f"item {number}", destination)
    with tempfile.NamedTemporaryFile("r") as report:
        done = db.run("errand-robot", "--name", "porter", "--until-idle", "--sim", "--seed", seed, "--patience", 60,
                      "--sim-physics", "--sim-floor", "Truth", "--sim-people", people, "--sim-report", report.name,
                      timeout=300 + 60 * count)
        reasons = db.column("""SELECT CASE WHEN state <> 'done' THEN coalesce(reason, state) END
                               FROM errand.task_status ORDER BY id""")
        return Outcome(reasons, json.load(report), done.stderr)
