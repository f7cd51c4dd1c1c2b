"""The public floor plans and laser maps with their true rooms, and the score of find_rooms on them."""
import json
import time
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from support import Database, shared

RESOLUTION = 0.05
FREE, OCCUPIED, UNKNOWN = 0, 100, 255
SUFFIXES = ("", "_furnitures")
LASER_MAPS = ("gdc1", "gdc4")
Raster = NDArray[Any]


@dataclass
class Plan:
    """Rows run from the bottom up, as in a grid."""
    cells: Raster
    truth: Raster
    resolution: float = RESOLUTION


def plan_names() -> list[str]:
    ending = "_gt_segmentation.png"
    return sorted(path.name.removesuffix(ending) for path in shared("floor-plans").glob("*" + ending))


def grey(name: str) -> Raster:
    return np.asarray(Image.open(shared(f"{name}.png")).convert("L"))[::-1]


def true_rooms(bright: Raster) -> Raster:
    """Numbers the 4-connected areas of more than 100 cells, by joining the runs of adjacent rows."""
    starts = bright & ~np.pad(bright, ((0, 0), (1, 0)))[:, :-1]
    runs = np.cumsum(starts).reshape(bright.shape) * bright
    stacked = bright[1:] & bright[:-1] & (starts[1:] | starts[:-1])
    parent = list(range(int(runs.max()) + 1))

    def root(run: int) -> int:
        while parent[run] != run:
            parent[run] = parent[parent[run]]
            run = parent[run]
        return run

    for upper, lower in zip(runs[1:][stacked].tolist(), runs[:-1][stacked].tolist()):
        parent[root(upper)] = root(lower)
    areas = np.array([root(run) for run in range(len(parent))])[runs]
    return np.where(np.bincount(areas.ravel())[areas] > 100, areas, 0)


def occupancy(name: str, free_threshold: float) -> Raster:
    """With the thresholds of the maps' YAML files."""
    darkness = 1 - grey(name) / 255
    return np.select([darkness <= free_threshold, darkness >= 0.65], [FREE, OCCUPIED], UNKNOWN).astype(np.uint8)


def read_plan(name: str, suffix: str) -> Plan:
    return Plan(occupancy(f"floor-plans/{name}{suffix}", 0.02),
                true_rooms(grey(f"floor-plans/{name}_gt_segmentation") > 250))


def read_laser_map(name: str) -> Plan:
    """The owners' rooms that have more than a square metre of free cells."""
    cells = occupancy(f"laser-maps/{name}", 0.196)
    labels = np.where(cells == FREE, grey(f"laser-maps/{name}_rooms"), 0)
    return Plan(cells, np.where(np.bincount(labels.ravel())[labels] * RESOLUTION ** 2 > 1, labels, 0))


def found_rooms(db: Database, floor: str, plan: Plan) -> Raster:
    """The number of the footprint over each cell. Footprints run along the edges of cells."""
    steps = np.zeros((plan.cells.shape[0], plan.cells.shape[1] + 1), np.int64)
    footprints = db.rows("SELECT ST_AsGeoJSON(ST_Multi(ST_ForcePolygonCCW(footprint))) FROM errand.rooms "
                         "WHERE floor = %s ORDER BY id", floor)
    for number, (text,) in enumerate(footprints, 1):
        for ring in (ring for polygon in json.loads(text)["coordinates"] for ring in polygon):
            corners = np.rint(np.array(ring) / plan.resolution).astype(int).tolist()
            for (x, y), (_, next_y) in zip(corners, corners[1:]):
                steps[min(y, next_y):max(y, next_y), x] += number if next_y < y else -number
    return np.cumsum(steps, axis=1)[:, :-1]


def score(db: Database, floor: str, plan: Plan) -> tuple[float, float, float]:
    """Recall, precision and the seconds that find_rooms took."""
    height, width = plan.cells.shape
    db.rows("SELECT errand.add_place(%s, 'floor')", floor)
    db.rows("SELECT errand.load_grid(%s, %s, %s, %s, %s)", floor, plan.cells.tobytes(), width, height,
            plan.resolution)
    started = time.perf_counter()
    db.rows("SELECT errand.find_rooms(%s)", floor)
    took = time.perf_counter() - started
    counted = (plan.cells == FREE) & (plan.truth > 0)
    true = np.unique(plan.truth[counted], return_inverse=True)[1]
    numbers, found = np.unique(found_rooms(db, floor, plan)[counted], return_inverse=True)
    overlap = np.bincount(true * len(numbers) + found, minlength=(true.max() + 1) * len(numbers))
    overlap = overlap.reshape(-1, len(numbers))
    # Cells that are in no room count against recall.
    inside = overlap[:, numbers != 0]
    recall = float(np.mean(inside.max(1) / overlap.sum(1)))
    precision = float(np.mean(inside.max(0) / inside.sum(0)))
    return recall, precision, took
