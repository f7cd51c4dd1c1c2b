"""Map building: accuracy on real logs and simulated sonar, speed, memory and scaling."""
import tempfile
from pathlib import Path

import numpy as np

from cancel import report_overrun
from harness import duration, figure, have_shared_data, heading, ratio, scratch_database, seconds
from process_usage import cpu_seconds, kilobytes
from scan_logs import (Log, aligned_rms, cut_into_robots, import_command, import_without_start, paired, read_log,
                       relation_errors, slipped, write_log)
from sonar_survey import SLIPS, TRUE_FLOOR, agreement, robot_command
from support import ROOT, SHARED, Database

INJECTED = [(1.05, 0.93), (0.92, 1.08), (1.08, 1.04)]
BUILD_MAP = "SELECT * FROM errand.build_map('F', 'r0')"


def report_rms(name: str, db: Database, truth: Log, copies: int = 1) -> None:
    poses = np.array(db.rows("SELECT x, y, yaw FROM errand.scan_poses ORDER BY robot, seq"))
    rms = aligned_rms(poses, np.tile(truth.poses, (copies, 1)))
    figure(name, f"{rms:.3f} m RMS (target 0.15)", rms <= 0.15)


def peak_megabytes(db: Database) -> float:
    return kilobytes(db.backend_pid(), "VmHWM") / 1000


def build_cpu_seconds(db: Database) -> float:
    backend = db.backend_pid()
    before = cpu_seconds(backend)
    db.rows(BUILD_MAP)
    return cpu_seconds(backend) - before


def whole_log(folder: Path, raw: Log, truth: Log) -> None:
    heading("The raw Intel log")
    with scratch_database() as db:
        db.run(*import_command(SHARED / "scans/intel-raw.log.gz", "F", "r0", raw.poses[0]))
        figure("odometry alone", f"{aligned_rms(raw.poses, truth.poses):.1f} m RMS")
        once = seconds(lambda: db.rows(BUILD_MAP))
        single = build_cpu_seconds(db)
        report_rms("built", db, truth)
        ratio("build_map against the drive", once, float(np.ptp(raw.times)), 100)
        command = seconds(lambda: db.run("errand", "map", "build", "--floor", "F", "--reference", "r0"))
        ratio("errand map build, with rooms, against the drive", command, float(np.ptp(raw.times)), 100)
        figure(
            "peak memory of the backend",
            f"{peak_megabytes(db):.0f} MB (target 500)",
            peak_megabytes(db) < 500,
        )
        report_overrun(db, "build_map", BUILD_MAP)

        for robot in range(1, 10):
            odometry = slipped(raw.poses, 0.95 + robot / 100, 1.05 - robot / 100)
            db.run(
                *import_command(
                    write_log(folder / "again.log", raw.ranges, odometry), "F", f"r{robot}", raw.poses[0]
                )
            )
        tenfold = build_cpu_seconds(db)
        figure(
            "ten robots, ten times the scans",
            f"{duration(tenfold)} of CPU against {duration(single)}: {tenfold / single:.1f}x (target 15x)",
            tenfold <= 15 * single,
        )
        report_rms("  their poses", db, truth, 10)
        figure("  peak memory of the backend", f"{peak_megabytes(db):.0f} MB")


def three_robots(folder: Path, name: str, log: Log, truth: Log) -> None:
    with scratch_database() as db:
        for command in cut_into_robots(folder, log, truth.poses, INJECTED):
            db.run(*command)
        db.rows(BUILD_MAP)
        report_rms(name, db, truth)
        if log is truth:
            found = np.array(db.rows("SELECT alpha, beta FROM errand.robot_calibration ORDER BY robot"))
            worst = np.abs(found / np.divide(INJECTED, INJECTED[0]) - 1).max()
            figure("  worst alpha or beta", f"{worst:.2%} off (target 1%)", bool(worst <= 0.01))


def runs_without_starts(folder: Path, raw: Log, truth: Log) -> None:
    with scratch_database() as db:
        for robot, part in enumerate([raw[:303], raw[303:606], raw[606:]]):
            db.run(*import_without_start(folder, part, f"r{robot}"))
        db.rows(BUILD_MAP)
        report_rms("intel-raw, each part in a frame of its own", db, truth)


def dense_log(folder: Path, name: str, limit: float) -> None:
    heading(f"The raw log of {name}")
    raw, truth = (read_log(SHARED / f"scans/{name}-{kind}") for kind in ("raw.clf.bz2", "corrected.log.gz"))
    with scratch_database() as db:
        db.run(*import_without_start(folder, raw, "r0"))
        spent = build_cpu_seconds(db)
        figure(f"{len(raw.ranges):,} scans", f"{duration(spent)} of CPU, {peak_megabytes(db):.0f} MB")
        poses = np.array(db.rows("SELECT x, y, yaw FROM errand.scan_poses"))
    rms = aligned_rms(poses[paired(raw, truth)], truth.poses)
    figure("built", f"{rms:.3f} m RMS (target {limit})", rms <= limit)
    relations = SHARED / f"scans/{name}.relations"
    if relations.exists():
        metres, degrees = relation_errors(poses, raw.times, relations)
        figure(
            "checked relations",
            f"{metres:.4f} m and {degrees:.2f} degrees (Cartographer 0.045 and 0.54)",
            metres < 0.045 and degrees < 0.54,
        )


def survey(db: Database, seed: int, *options: object) -> list[float]:
    """Has both robots explore. Returns the worst errors of alpha, beta and curvature, and then the
    agreement of the uncalibrated and of the calibrated map."""
    for index, name in enumerate(SLIPS):
        db.run(*robot_command(name, "--seed", 2 * seed + index, *options))
    shares: list[float] = []
    for by_odometry in (True, False):
        db.rows("SELECT errand.build_map('Annex', 'scout', %s)", by_odometry)
        grids = (db.rows("SELECT * FROM errand.floor_grid(%s)", floor)[0] for floor in ("Annex", TRUE_FLOOR))
        shares.extend(agreement(*grids))
    found = db.rows("SELECT own_alpha, own_beta, curvature FROM errand.robot_calibration ORDER BY robot")
    errors = np.abs(np.array(found, float) - list(SLIPS.values()))
    errors[:, :2] /= [slip[:2] for slip in SLIPS.values()]
    return [float(error) for error in errors.max(axis=0)] + shares


def sonar_robots(seeds: int) -> None:
    heading(f"Two simulated sonar robots, 80 scans each, {seeds} seeds")
    results = []
    for seed in range(seeds):
        with scratch_database() as db:
            db.rows((ROOT / "examples/mapping/building.sql").read_text())
            results.append(survey(db, seed, "--map", 80))
    alpha, beta, curvature = np.max(results, axis=0)[:3]
    figure(
        "worst alpha and beta", f"{alpha:.2%} and {beta:.2%} off (target 3%)", bool(max(alpha, beta) <= 0.03)
    )
    figure("worst curvature", f"{curvature:.4f} per metre off")
    for name, (walls, floor) in zip(("uncalibrated", "calibrated"), np.mean(results, 0)[3:].reshape(2, 2)):
        figure(f"{name} map", f"{walls:.0%} of its walls within 0.15 m of true ones, {floor:.0%} free")


def set_up_on_plan(db: Database, plan: Path) -> None:
    """Both robots start as far from the walls as they can."""
    db.run("errand", "import", "map", plan, "--floor", TRUE_FLOOR, "--rooms", "none")
    cells, width, _, side, x, y, *_ = db.rows("SELECT * FROM errand.floor_grid(%s)", TRUE_FLOOR)[0]
    free = np.frombuffer(cells, np.uint8).reshape(-1, width) == 0
    while free.any():
        row, column = divmod(int(free.argmax()), width)
        free &= np.all([np.roll(free, step, axis) for step in (-1, 1) for axis in (0, 1)], axis=0)
    start = f"POINT({x + column * side} {y + row * side})"
    db.rows("SELECT errand.ensure_floor('Annex')")
    for name in SLIPS:
        db.rows("SELECT errand.add_robot(%s, 'Annex', %s)", name, start)


def other_buildings() -> None:
    heading("The same robots on other floor plans, 120 scans each")
    for plan in ("Freiburg79_scan", "lab_c_scan", "lab_ipa", "office_a"):
        for sensor in ("sonar", "laser"):
            options = ["--sim-laser"] if sensor == "laser" else []
            with scratch_database() as db:
                set_up_on_plan(db, SHARED / f"floor-plans/{plan}.yaml")
                alpha, beta, _, before, _, after, _ = survey(db, 0, "--map", 120, *options)
            figure(
                f"{plan}, {sensor}",
                f"alpha {alpha:.2%} and beta {beta:.2%} off; true walls {before:.0%}, calibrated {after:.0%}",
                bool(alpha <= 0.03 and beta <= 0.03),
            )


def main() -> None:
    sonar_robots(8)
    if not have_shared_data():
        return
    other_buildings()
    raw, intel, freiburg = (
        read_log(SHARED / f"scans/{name}.log.gz")
        for name in ("intel-raw", "intel-corrected", "freiburg-101-corrected")
    )
    with tempfile.TemporaryDirectory() as folder:
        whole_log(Path(folder), raw, intel)
        heading("Logs cut into three robots with up to 8% slip")
        three_robots(Path(folder), "intel-raw", raw, intel)
        three_robots(Path(folder), "intel-corrected", intel, intel)
        three_robots(Path(folder), "freiburg-101-corrected", freiburg, freiburg)
        runs_without_starts(Path(folder), raw, intel)
        dense_log(Path(folder), "freiburg-079", 0.15)
        dense_log(Path(folder), "mit-killian", 0.8)


if __name__ == "__main__":
    main()
