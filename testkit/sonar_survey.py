"""The paper's experiment, for the mapping tests and benchmark: two sonar robots with unlike slip."""
from typing import Any

import numpy as np

TRUE_FLOOR = "Annex as built"
SLIPS = {"rover": (0.95, 1.07, -0.015), "scout": (1.06, 0.95, 0.02)}


def robot_command(name: str, *options: object) -> list[object]:
    return [
        "errand-robot",
        "--name",
        name,
        "--sim",
        "--sim-floor",
        TRUE_FLOOR,
        "--sim-odometry",
        "--sim-slip",
        ",".join(str(value) for value in SLIPS[name]),
        *options,
    ]


def agreement(built: tuple[Any, ...], true: tuple[Any, ...]) -> tuple[float, float]:
    """Compares two rows of floor_grid. Returns the share of the built walls that are within 0.15 m of a
    true wall's face, and the share of the true floor that was built as free."""

    def centres(grid: tuple[Any, ...], value: int) -> Any:
        cells, width, _, resolution, x, y = grid[:6]
        index = np.flatnonzero(np.frombuffer(cells, np.uint8) == value)
        return x + (index % width + 0.5) * resolution + 1j * (y + (index // width + 0.5) * resolution)

    def values_at(grid: tuple[Any, ...], points: Any) -> Any:
        cells, width, height, resolution, x, y = grid[:6]
        columns, rows = (
            np.floor(offset / resolution).astype(int) for offset in (points.real - x, points.imag - y)
        )
        inside = (columns >= 0) & (columns < width) & (rows >= 0) & (rows < height)
        return np.where(inside, np.frombuffer(cells, np.uint8)[(rows * width + columns) * inside], 255)

    walls = centres(built, 100)
    around = [0, *np.outer([0.05, 0.1, 0.15], np.exp(1j * np.arange(8) * np.pi / 4)).flat]
    free = np.array([values_at(true, walls + offset) == 0 for offset in around])
    near_wall = free.any(axis=0) & ~free.all(axis=0)
    return float(near_wall.mean()), float((values_at(built, centres(true, 0)) == 0).mean())
