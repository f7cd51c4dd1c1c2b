"""How well and how fast find_rooms finds the true rooms of the public floor plans."""
import json
import sys
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from harness import SHARED, Session, figure, have_shared_data, heading, scratch_database, seconds

PLANS = SHARED / "floor-plans"
RESOLUTION = 0.05
FREE, OCCUPIED, UNKNOWN = 0, 100, 255
TARGETS = {"": 0.96, "_furnitures": 0.93}
Raster = NDArray[Any]


@dataclass
class Plan:
    """Rows run from the bottom up, as in a grid."""
    cells: Raster
    truth: Raster
    resolution: float = RESOLUTION


def plan_names() -> list[str]:
    ending = "_gt_segmentation.png"
    return sorted(path.name.removesuffix(ending) for path in PLANS.glob("*" + ending))


def grey(name: str) -> Raster:
    return np.asarray(Image.open(PLANS / f"{name}.png").convert("L"))[::-1]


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


def read_plan(name: str, suffix: str) -> Plan:
    """With the thresholds of the plans' YAML files."""
    darkness = 1 - grey(name + suffix) / 255
    cells = np.select([darkness <= 0.02, darkness >= 0.65], [FREE, OCCUPIED], UNKNOWN).astype(np.uint8)
    return Plan(cells, true_rooms(grey(name + "_gt_segmentation") > 250))


def turned(plan: Plan) -> Plan:
    free = Image.fromarray((plan.cells == FREE).astype(np.uint8) * 255)
    free = free.rotate(27, Image.BILINEAR, expand=True)
    truth = Image.fromarray(plan.truth.astype(np.int32)).rotate(27, Image.NEAREST, expand=True)
    return Plan(np.where(np.asarray(free) > 200, FREE, OCCUPIED).astype(np.uint8), np.asarray(truth))


def coarser(plan: Plan) -> Plan:
    rows, columns = (side // 2 for side in plan.cells.shape)
    cells = plan.cells[:2 * rows, :2 * columns].reshape(rows, 2, columns, 2).max(axis=(1, 3))
    return Plan(cells, plan.truth[:2 * rows:2, :2 * columns:2], 2 * RESOLUTION)


def noisier(plan: Plan) -> Plan:
    """A quarter of the cells take a neighbour's value, and one in 500 is a speck."""
    random = np.random.default_rng(1)
    shape = plan.cells.shape
    moved = random.random(shape) < 0.25
    ys, xs = (np.clip(index + moved * random.integers(-1, 2, shape), 0, side - 1)
              for index, side in zip(np.indices(shape), shape))
    specks = random.random(shape) < 0.002
    return Plan(np.where(specks, OCCUPIED, plan.cells[ys, xs]).astype(np.uint8), plan.truth)


def found_rooms(db: Session, floor: str, plan: Plan) -> Raster:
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


def score(db: Session, floor: str, plan: Plan) -> tuple[float, float, float]:
    """Recall, precision and the seconds that find_rooms took."""
    height, width = plan.cells.shape
    db.rows("SELECT errand.add_place(%s, 'floor')", floor)
    db.rows("SELECT errand.load_grid(%s, %s, %s, %s, %s)", floor, plan.cells.tobytes(), width, height,
            plan.resolution)
    took = seconds(lambda: db.rows("SELECT errand.find_rooms(%s)", floor))
    counted = (plan.cells == FREE) & (plan.truth > 0)
    true = np.unique(plan.truth[counted], return_inverse=True)[1]
    numbers, found = np.unique(found_rooms(db, floor, plan)[counted], return_inverse=True)
    if numbers[0] == 0:
        sys.exit(f"{floor}: some free cells are in no room")
    overlap = np.bincount(true * len(numbers) + found, minlength=(true.max() + 1) * len(numbers))
    overlap = overlap.reshape(-1, len(numbers))
    recall, precision = (float(np.mean(overlap.max(axis) / overlap.sum(axis))) for axis in (1, 0))
    return recall, precision, took


def main() -> None:
    heading("Rooms from a bare map: mean recall and precision, slowest plan")
    changes: dict[str, Callable[[Plan], Plan]] = {
        "as published": lambda plan: plan, "turned by 27 degrees": turned, "at 10 cm": coarser,
        "with noise": noisier}
    with scratch_database() as db:
        for suffix, target in TARGETS.items():
            plans = {name: read_plan(name, suffix) for name in plan_names()}
            for title, change in changes.items():
                scores = np.array([score(db, f"{name}{suffix} {title}", change(plan))
                                   for name, plan in plans.items()])
                recall, precision, _ = scores.mean(axis=0)
                slowest = scores[:, 2].max()
                figure(f"{'furnished' if suffix else 'bare'} plans {title}",
                       f"{recall:.3f}, {precision:.3f}, {slowest:.2f} s (target {target}, 2 s)",
                       bool(min(recall, precision) >= target and slowest < 2))


if __name__ == "__main__" and have_shared_data():
    main()
