"""How well and how fast find_rooms finds the true rooms of the public floor plans and laser maps."""
from collections.abc import Callable

import numpy as np
from PIL import Image

from floor_plans import (FREE, LASER_MAPS, OCCUPIED, RESOLUTION, SUFFIXES, Plan, plan_names, read_laser_map,
                         read_plan, score)
from harness import figure, have_shared_data, heading, scratch_database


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


def main() -> None:
    heading("Rooms from a bare map: mean recall and precision, slowest plan")
    changes: dict[str, Callable[[Plan], Plan]] = {
        "as published": lambda plan: plan, "turned by 27 degrees": turned, "at 10 cm": coarser,
        "with noise": noisier}
    with scratch_database() as db:
        for name in LASER_MAPS:
            recall, precision, took = score(db, name, read_laser_map(name))
            figure(f"laser map {name}", f"{recall:.3f}, {precision:.3f}, {took:.2f} s (target 0.94, 0.92)",
                   recall >= 0.94 and precision >= 0.92)
        for suffix in SUFFIXES:
            plans = {name: read_plan(name, suffix) for name in plan_names()}
            for title, change in changes.items():
                scores = np.array([score(db, f"{name}{suffix} {title}", change(plan))
                                   for name, plan in plans.items()])
                recall, precision, _ = scores.mean(axis=0)
                target = 0.98 if title == "as published" else 0.93
                slowest = scores[:, 2].max()
                figure(f"{'furnished' if suffix else 'bare'} plans {title}",
                       f"{recall:.3f}, {precision:.3f}, {slowest:.2f} s (target {target})",
                       bool(min(recall, precision) >= target))


if __name__ == "__main__" and have_shared_data():
    main()
