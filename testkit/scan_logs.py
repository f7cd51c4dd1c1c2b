"""CARMEN logs for the mapping tests and benchmark: reading, cutting into robots, and scoring poses."""
import bz2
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
    times: Array

    def __getitem__(self, part: slice) -> "Log":
        return Log(self.ranges[part], self.poses[part], self.times[part])


def read_log(path: Path) -> Log:
    with bz2.open(path, "rt") if path.suffix == ".bz2" else gzip.open(path, "rt") as file:
        records = [line.split() for line in file if line.startswith("FLASER")]
    return Log(
        [" ".join(words[1:-9]) for words in records],
        np.array([words[-9:-6] for words in records], float),
        np.array([words[-3] for words in records], float),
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


def import_without_start(folder: Path, log: Log, robot: str) -> list[object]:
    """The command that imports a log to floor F in a frame of its own, which begins at the origin."""
    path = write_log(folder / f"{robot}.log", log.ranges, slipped(log.poses, 1, 1))
    return ["errand", "import", "scans", path, "--floor", "F", "--robot", robot]


def paired(raw: Log, corrected: Log) -> list[int]:
    """The raw log's index of each corrected scan. Their times were rounded, so this goes by the readings."""

    def key(ranges: str) -> bytes:
        return np.minimum(np.array(ranges.split(), float), 20).round(2).tobytes()

    indices = {key(ranges): i for i, ranges in enumerate(raw.ranges)}
    return [indices[key(ranges)] for ranges in corrected.ranges]


def relation_errors(poses: Array, times: Array, relations: Path) -> tuple[float, float]:
    """The mean error, in metres and degrees, of the motions that Kuemmerle et al. checked."""
    checked = np.loadtxt(relations)
    start, end = (poses[[np.abs(times - time).argmin() for time in checked[:, i]]] for i in (0, 1))
    shift = (end - start)[:, :2] @ [1, 1j] * np.exp(-1j * start[:, 2]) - checked[:, 2:4] @ [1, 1j]
    turn = np.angle(np.exp(1j * (end[:, 2] - start[:, 2] - checked[:, 7])))
    return float(np.abs(shift).mean()), float(np.degrees(np.abs(turn).mean()))


def aligned_rms(poses: Array, truth: Array) -> float:
    """The root mean square distance between two tracks, after the best rigid alignment."""
    found, true = (track[:, 0] + 1j * track[:, 1] for track in (poses, truth))
    found, true = found - found.mean(), true - true.mean()
    turned = found * np.exp(1j * np.angle(np.vdot(found, true)))
    return float(np.sqrt(np.mean(np.abs(turned - true) ** 2)))
