"""CARMEN logs for the mapping tests and benchmark: reading, cutting into robots, and scoring poses."""
import gzip
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]


@dataclass
class Log:
    ranges: list[str]  # the count and the readings of each scan, as written
    poses: Array
    seconds: float


def read_log(path: Path) -> Log:
    with gzip.open(path, "rt") as file:
        records = [line.split() for line in file if line.startswith("FLASER")]
    return Log(
        [" ".join(words[1:-9]) for words in records],
        np.array([words[-9:-6] for words in records], float),
        float(records[-1][-1]) - float(records[0][-1]),
    )


def write_log(path: Path, ranges: list[str], poses: Array) -> Path:
    path.write_text(
        "".join(
            f"FLASER {scan} {x} {y} {yaw} {x} {y} {yaw} {i} host {i}\n"
            for i, (scan, (x, y, yaw)) in enumerate(zip(ranges, poses))
        )
    )
    return path


def slipped(poses: Array, alpha: float, beta: float) -> Array:
    """The odometry, from the origin, of a robot that moves alpha and turns beta times what it reports."""
    steps = np.diff(poses[:, 0] + 1j * poses[:, 1]) * np.exp(-1j * poses[:-1, 2])
    turns = np.angle(np.exp(1j * np.diff(poses[:, 2])))
    yaws = np.concatenate([[0], np.cumsum(turns / beta)])
    points = np.concatenate([[0], np.cumsum(steps / alpha * np.exp(1j * yaws[:-1]))])
    return np.column_stack([points.real, points.imag, yaws])


def import_command(path: Path, floor: str, robot: str, start: Array) -> list[object]:
    return [
        "errand",
        "import",
        "scans",
        path,
        "--floor",
        floor,
        "--robot",
        robot,
        "--start=" + ",".join(str(value) for value in start),
    ]


def cut_into_robots(
    folder: Path, log: Log, truth: Array, slips: list[tuple[float, float]]
) -> list[list[object]]:
    """The commands that import equal parts of a log to floor F, as robots r0, r1, ... with these slips."""
    commands = []
    for robot, (alpha, beta) in enumerate(slips):
        part = slice(len(truth) * robot // len(slips), len(truth) * (robot + 1) // len(slips))
        path = write_log(folder / f"r{robot}.log", log.ranges[part], slipped(log.poses[part], alpha, beta))
        commands.append(import_command(path, "F", f"r{robot}", truth[part][0]))
    return commands


def aligned_rms(poses: Array, truth: Array) -> float:
    """The root mean square distance between two tracks, after the best rigid alignment."""
    found, true = (track[:, 0] + 1j * track[:, 1] for track in (poses, truth))
    found, true = found - found.mean(), true - true.mean()
    turned = found * np.exp(1j * np.angle(np.vdot(found, true)))
    return float(np.sqrt(np.mean(np.abs(turned - true) ** 2)))
