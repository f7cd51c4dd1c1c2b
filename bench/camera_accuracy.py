"""How often frames are placed rightly, and how near a robot with worn wheels gets to its goal."""
import json
import math
import statistics
import tempfile
from pathlib import Path
from typing import Any

import numpy as np

from footage import Corridor, harsh_drives, real_frames, rows_of, save, score, spoilt_drives
from harness import figure, have_shared_data, heading, scratch_database
from support import ROOT, Database

GOAL = (21.6, 11.5)
LATER_PART = 60
SEEDS = range(1, 6)


class Trial:
    def __init__(self, db: Database, folder: Path) -> None:
        self.db, self.folder = db, folder

    def teach(self, frames: list[Any], *flags: object) -> None:
        self.db.run("errand", "teach", "hall", save(frames, self.folder / "frames"), "--spacing", 1, *flags)

    def localize(self, frames: list[Any], window: int, *flags: object) -> str:
        folder = save(frames, self.folder / "frames")
        return self.db.run("errand", "localize", folder, "--window", window, *flags).stdout

    def report(self, name: str, frames: list[Any], truth: Any, window: int, target: float | None = None) -> None:
        result = score(self.localize(frames, window), "hall", truth, 1)
        figure(f"{name}, window of {window}", f"{result.right:.2f} right, {result.wrong:.2f} more than 2 frames off",
               None if target is None else result.right >= target)

    def report_untaught(self, name: str, pairs: list[tuple[list[Any], list[Any]]]) -> None:
        answered: dict[int, list[bool]] = {1: [], 5: [], 10: []}
        for taught, driven in pairs:
            self.teach(taught)
            for window, answers in answered.items():
                answers += [row["route"] != "" for row in rows_of(self.localize(driven, window))]
        for window, answers in answered.items():
            figure(f"{name}, window of {window}", f"{sum(answers)} of {len(answers)} given a route",
                   sum(answers) <= 0.01 * len(answers))

    def missed_by(self, *flags: object) -> float:
        self.db.rows("""UPDATE errand.robot_pose SET location = ST_Point(1.5, 7.5), yaw = 0;
                        SELECT errand.request_goto('Ward 3', location => ST_Point(%s, %s))""", *GOAL)
        report = self.folder / "report.json"
        self.db.run("errand-robot", "--name", "porter", "--sim", "--until-idle", "--patience", 0,
                    "--sim-report", report, *flags)
        return math.dist(json.loads(report.read_text())["true_pose"][:2], GOAL)


def bench_traversals(trial: Trial, taught: list[Any], driven: list[Any]) -> None:
    whole = range(len(driven))
    trial.teach(taught)
    for window, target in ((1, 0.93), (5, 1), (17, 1)):
        trial.report("default", driven, whole, window, target)
    for name, (frames, truth) in spoilt_drives(driven).items():
        trial.report(name, frames, truth, 10, 0.95)
    for name, frames in harsh_drives(driven).items():
        trial.report(name, frames, whole, 10)


def bench_real_footage(trial: Trial) -> None:
    taught, driven = real_frames("taught"), real_frames("driven")
    whole = range(len(driven))
    heading(f"Real footage, {len(driven)} frames")
    for inset in (0.15, 0.25, 0.35):
        trial.teach(taught, "--inset", inset)
        figure(f"equation 1, inset {inset}, windows of 1, 5 and 17", ", ".join(
            f"{score(trial.localize(driven, window, '--method', 'projection'), 'hall', whole, 1).right:.2f}"
            for window in (1, 5, 17)))
    bench_traversals(trial, taught, driven)
    heading("The same with the two traversals swapped")
    bench_traversals(trial, driven, taught)
    heading("Real footage of places that were not taught")
    halves = ((slice(27), slice(33, None)), (slice(33, None), slice(27)))
    for name, pairs in (("the other half, from the other traversal", ((taught, driven), (driven, taught))),
                        ("the other half of the same traversal", ((taught, taught), (driven, driven)))):
        trial.report_untaught(name, [(one[known], other[rest]) for one, other in pairs for known, rest in halves])


def bench_gardens_point(trial: Trial) -> None:
    heading("Gardens Point, window of 10")
    walks = {name: real_frames(name, "gardens-point") for name in ("day_right", "day_left", "night_right")}
    for taught, driven in (("day_right", "day_left"), ("day_right", "night_right"), ("day_left", "night_right")):
        trial.teach(walks[taught])
        for part, first in (("all", 0), ("later part", LATER_PART)):
            printed, truth = trial.localize(walks[driven][first:], 10), range(first, len(walks[driven]))
            figure(f"{taught}, {driven}: {part}", f"{score(printed, 'hall', truth, 1, 3).right:.2f} within 3 frames, "
                   f"{score(printed, 'hall', truth, 1, 8).wrong:.2f} over 8 off")
    halves = ((slice(LATER_PART - 8), slice(LATER_PART, None)), (slice(LATER_PART, None), slice(LATER_PART - 8)))
    trial.report_untaught("the other part of the path", [
        (walks["day_right"][known], walk[rest]) for walk in walks.values() for known, rest in halves])


def bench_uniform_corridors(trial: Trial) -> None:
    heading("Drawn corridors whose doors and lamps are all alike")
    metres = np.arange(2, 38, 0.3)
    corridors = [Corridor(seed, 50) for seed in range(1, 5)]
    drives = [corridor.drive(metres) for corridor in corridors]
    trial.report_untaught("another such corridor", [(drives[n], drives[n - 1]) for n in range(len(drives))])
    driven = corridors[-1].drive(metres, left=0.35, sway=0.1)
    for window in (1, 10):
        trial.report("the taught one, 0.35 m aside", driven, range(len(metres)), window)
    corridors[-1].turn_lights_off()
    dark = corridors[-1].drive(metres, left=0.1, sway=0.1)
    trial.report("the taught one with its lights off", dark, range(len(metres)), 10)


def bench_robot(trial: Trial) -> None:
    heading(f"A simulated robot with worn wheels, {len(SEEDS)} drives of 23 m each")
    trial.db.rows("DELETE FROM errand.camera_route")
    trial.db.psql("-f", ROOT / "examples" / "demo.sql")
    trial.missed_by("--teach", "to Ward 3", "--seed", 0)
    for name, flags in (("odometry alone", ""), ("with the camera", "--camera"),
                        ("from an unknown start", "--lost --sim-start {x},{y},{yaw}")):
        misses = []
        for seed in SEEDS:
            x, y, yaw = np.random.default_rng(seed).uniform((2, 6.6, -3), (18, 8.4, 3))
            misses.append(trial.missed_by("--sim-odometry", "--sim-slip", "1.06,0.95,0.02", "--seed", seed,
                                          *flags.format(x=x, y=y, yaw=yaw).split()))
        figure(name, f"ends {statistics.median(misses):.2f} m from the goal, at worst {max(misses):.2f} m")


def main() -> None:
    with scratch_database() as db, tempfile.TemporaryDirectory() as folder:
        trial = Trial(db, Path(folder))
        if have_shared_data():
            bench_real_footage(trial)
            bench_gardens_point(trial)
        bench_uniform_corridors(trial)
        bench_robot(trial)


if __name__ == "__main__":
    main()
