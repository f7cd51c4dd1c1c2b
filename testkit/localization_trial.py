"""A public laser log, split into the scans that draw a map and the scans that are to be placed on it."""
import bz2
import gzip
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from scan_logs import Array, write_log
from support import Database, shared

RAW_LOGS = {"intel": "intel-raw.log.gz", "freiburg-079": "freiburg-079-raw.clf.bz2",
            "mit-killian": "mit-killian-raw.clf.bz2"}


@dataclass
class Score:
    near: float  # the share placed within 0.25 m
    wrong: float  # the share placed over 1 m off
    median: float  # metres, of those placed

    def __str__(self) -> str:
        return f"{self.near:.1%} within 0.25 m, {self.wrong:.2%} over 1 m off, median {self.median * 100:.1f} cm"


def scans_of(name: str) -> tuple[list[str], Array]:
    opened = bz2.open if name.endswith(".bz2") else gzip.open
    with opened(shared("scans/" + name), "rt") as file:
        records = [line.split() for line in file if line.startswith("FLASER")]
    return [" ".join(words[1:-9]) for words in records], np.array([words[-9:-6] for words in records], float)


def fingerprint(scan: str) -> bytes:
    return bytes(np.round(np.array(scan.split(), float).clip(0, 40) * 100).astype(int).tobytes())


class Trial:
    """Every second corrected scan draws floor F. The raw log starts a fifth of the way in, and the other corrected
    scans judge it."""

    def __init__(self, db: Database, name: str, folder: Path) -> None:
        corrected, poses = scans_of(f"{name}-corrected.log.gz")
        self.map_log = write_log(folder / "map.log", corrected[::2], poses[::2])
        db.run("errand", "import", "scans", self.map_log, "--floor", "F", "--robot", "mapper")
        db.run("errand", "map", "build", "--floor", "F", "--reference", "mapper", "--trust-poses", "--rooms", "none")
        raw, odometry = scans_of(RAW_LOGS[name])
        self.scans, self.odometry = raw[len(raw) // 5:], odometry[len(raw) // 5:]
        self.log = write_log(folder / "drive.log", self.scans, self.odometry)
        numbers = {fingerprint(scan): number for number, scan in enumerate(self.scans)}
        self.truth = {numbers[key]: pose[:2] for key, pose in zip(map(fingerprint, corrected[1::2]), poses[1::2])
                      if key in numbers}

    def score(self, positions: Array) -> Score:
        """Of an x and a y for each scan, which are NaN where it was not placed."""
        errors = np.array([np.linalg.norm(positions[number] - true) for number, true in self.truth.items()])
        return Score(float(np.mean(errors <= 0.25)), float(np.mean(errors > 1)), float(np.nanmedian(errors)))


def positions_in(csv: str) -> Array:
    return np.array([[float(field or "nan") for field in line.split(",")[1:3]] for line in csv.splitlines()[1:]])
