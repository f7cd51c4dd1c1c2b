"""Simulated robots that map a floor, and then drive by their calibration."""
import json
import math

import numpy as np
import pytest

from sonar_survey import SLIPS, TRUE_FLOOR, agreement, robot_command
from support import ROOT

EXAMPLE = ROOT / "examples" / "mapping"


def wall_agreement(db):
    return agreement(
        *(db.rows("SELECT * FROM errand.floor_grid(%s)", floor)[0] for floor in ("Annex", TRUE_FLOOR))
    )[0]


def calibrations(db):
    return np.array(
        db.rows("SELECT own_alpha, own_beta, curvature FROM errand.robot_calibration ORDER BY robot")
    )


def test_two_sonar_robots_make_one_map(db, tmp_path):
    db.run(EXAMPLE / "run.sh", tmp_path)
    assert (tmp_path / "annex-after.png").exists()
    true = np.array(list(SLIPS.values()))
    assert calibrations(db)[:, :2] == pytest.approx(true[:, :2], rel=0.03)
    assert calibrations(db)[:, 2] == pytest.approx(true[:, 2], abs=0.007)
    calibrated = wall_agreement(db)
    db.execute("SELECT errand.build_map('Annex', 'scout', trust_poses => true)")
    assert calibrated > 0.8 and wall_agreement(db) < 0.4


def test_a_laser_robot_is_calibrated_and_put_where_it_really_stopped(db, tmp_path):
    db.execute((EXAMPLE / "building.sql").read_text())
    db.run(*robot_command("scout", "--map", 60, "--sim-laser", "--sim-report", tmp_path / "report.json"))
    db.execute("SELECT errand.build_map('Annex', 'scout')")
    assert calibrations(db)[0] == pytest.approx(SLIPS["scout"], abs=0.015)
    report = json.loads((tmp_path / "report.json").read_text())
    recorded = db.rows("SELECT ST_X(location), ST_Y(location) FROM errand.robot_pose ORDER BY robot_id")
    assert report["collisions"] == 0
    assert (
        math.dist(recorded[0], report["true_pose"][:2])
        < 0.15
        < math.dist(recorded[0], report["believed_pose"][:2])
    )


def test_the_client_drives_a_slipping_robot_by_its_calibration(db, tmp_path):
    db.execute("SELECT errand.ensure_floor('Hall')")
    db.execute("SELECT errand.load_grid('Hall', decode(repeat('00', 10000), 'hex'), 100, 100, 0.2)")
    db.execute("SELECT errand.add_robot('ada', 'Hall', 'POINT(10 5)')")
    db.execute("SELECT errand.add_place('Dock', 'waypoint', 'Hall', 'POINT(10 13)')")
    db.execute(
        "INSERT INTO errand.odometry_calibration (robot_id, floor_id, alpha, beta, curvature) "
        "VALUES (errand._robot_id('ada'), errand._floor_id('Hall'), 1.08, 1.1, 0.05)"
    )

    def miss(*options):
        db.execute("UPDATE errand.robot_pose SET location = 'POINT(10 5)', yaw = 0")
        db.execute("SELECT errand.request_goto('Dock', robot => 'ada')")
        db.run(
            "errand-robot",
            "--name",
            "ada",
            "--sim",
            "--until-idle",
            "--sim-slip",
            "1.08,1.1,0.05",
            "--sim-report",
            tmp_path / "report.json",
            *options
        )
        return math.dist(json.loads((tmp_path / "report.json").read_text())["true_pose"][:2], (10, 13))

    assert miss("--sim-odometry") < 0.7
    assert miss("--sim-odometry", "--uncalibrated") > 2
    assert miss() < 0.2, "a robot that localises itself is left alone"
