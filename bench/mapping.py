"""Map building: accuracy on real logs and simulated sonar, speed, memory, scaling and cancelling."""
import re
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import psycopg2

from harness import (
    ROOT,
    SHARED,
    Session,
    duration,
    figure,
    have_shared_data,
    heading,
    ratio,
    scratch_database,
    seconds,
)

sys.path.append(str(ROOT / "tests" / "system"))
from scan_logs import Log, aligned_rms, cut_into_robots, import_command, read_log  # noqa: E402
from scan_logs import slipped, write_log  # noqa: E402
from sonar_survey import SLIPS, TRUE_FLOOR, agreement, robot_command  # noqa: E402

INJECTED = [(1.05, 0.93), (0.92, 1.08), (1.08, 1.04)]
BUILD_MAP = "SELECT * FROM errand.build_map('F', 'r0')"


def report_rms(name: str, db: Session, truth: Log, copies: int = 1) -> None:
    poses = np.array(db.rows("SELECT x, y, yaw FROM errand.scan_poses ORDER BY robot, seq"))
    rms = aligned_rms(poses, np.tile(truth.poses, (copies, 1)))
    figure(name, f"{rms:.3f} m RMS (target 0.15)", rms <= 0.15)


def peak_megabytes(db: Session) -> float:
    status = Path(f"/proc/{db.value('SELECT pg_backend_pid()')}/status").read_text()
    return int(re.findall(r"VmHWM:\s*(\d+)", status)[0]) / 1000


def worst_cancel_delay(db: Session, build_seconds: float) -> float:
    delays = []
    for share in np.linspace(0.05, 0.85, 7):
        timeout = round(share * build_seconds, 3)
        started = time.perf_counter()
        try:
            db.rows(f"SET statement_timeout = {timeout * 1000:.0f}; {BUILD_MAP}; RESET statement_timeout")
        except psycopg2.errors.QueryCanceled:
            delays.append(time.perf_counter() - started - timeout)
    return float(max(delays))


def whole_log(folder: Path, raw: Log, truth: Log) -> None:
    heading("The raw Intel log")
    with scratch_database() as db:
        db.run(*import_command(SHARED / "scans/intel-raw.log.gz", "F", "r0", raw.poses[0]))
        figure("odometry alone", f"{aligned_rms(raw.poses, truth.poses):.1f} m RMS")
        once = seconds(lambda: db.rows(BUILD_MAP), 3)
        report_rms("built", db, truth)
        ratio("build_map against the drive", once, raw.seconds, 100)
        command = seconds(lambda: db.run("errand", "map", "build", "--floor", "F", "--reference", "r0"))
        ratio("errand map build, with rooms, against the drive", command, raw.seconds, 100)
        figure(
            "peak memory of the backend",
            f"{peak_megabytes(db):.0f} MB (target 500)",
            peak_megabytes(db) < 500,
        )
        delay = worst_cancel_delay(db, once)
        figure("longest wait for statement_timeout", f"{duration(delay)} (target 100 ms)", delay < 0.1)

        for robot in range(1, 10):
            odometry = slipped(raw.poses, 0.95 + robot / 100, 1.05 - robot / 100)
            db.run(
                *import_command(
                    write_log(folder / "again.log", raw.ranges, odometry), "F", f"r{robot}", raw.poses[0]
                )
            )
        tenfold = seconds(lambda: db.rows(BUILD_MAP))
        figure(
            "ten robots, ten times the scans",
            f"{duration(tenfold)}: {tenfold / once:.1f}x as long (target 15x)",
            tenfold <= 15 * once,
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


def sonar_robots(seeds: int) -> None:
    heading(f"Two simulated sonar robots, 80 scans each, {seeds} seeds")
    errors = []
    shares: dict[bool, list[tuple[float, float]]] = {False: [], True: []}
    for seed in range(seeds):
        with scratch_database() as db:
            db.rows((ROOT / "examples/mapping/building.sql").read_text())
            for index, name in enumerate(SLIPS):
                db.run(*robot_command(name, "--map", 80, "--seed", 2 * seed + index))
            for by_odometry, results in shares.items():
                db.rows("SELECT errand.build_map('Annex', 'scout', %s)", by_odometry)
                results.append(
                    agreement(
                        *(
                            db.rows("SELECT * FROM errand.floor_grid(%s)", floor)[0]
                            for floor in ("Annex", TRUE_FLOOR)
                        )
                    )
                )
            found = db.rows(
                "SELECT own_alpha, own_beta, curvature FROM errand.robot_calibration ORDER BY robot"
            )
            errors.extend(
                np.abs(np.array(found, float) - list(SLIPS.values()))
                / [(*slip[:2], 1) for slip in SLIPS.values()]
            )
    alpha, beta, curvature = np.max(errors, axis=0)
    figure(
        "worst alpha and beta", f"{alpha:.2%} and {beta:.2%} off (target 3%)", bool(max(alpha, beta) <= 0.03)
    )
    figure("worst curvature", f"{curvature:.4f} per metre off")
    for by_odometry, results in shares.items():
        walls, floor = np.mean(results, axis=0)
        figure(
            "uncalibrated map" if by_odometry else "calibrated map",
            f"{walls:.0%} of its walls within 0.15 m of true ones, {floor:.0%} of the floor free",
        )


def main() -> None:
    sonar_robots(8)
    if not have_shared_data():
        return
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


if __name__ == "__main__":
    main()
