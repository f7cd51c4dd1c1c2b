"""Maps from real laser logs."""
import signal
import subprocess
import time

import numpy as np
import psycopg2
import pytest
from PIL import Image

from robots import FULL_RUN
from scan_logs import Log, aligned_rms, cut_into_robots, import_without_start, paired, read_log, relation_errors
from support import shared

SLIPS = [(1.05, 0.93), (0.92, 1.08), (1.08, 1.04)]
BUILD_MAP = ["errand", "map", "build", "--floor", "F", "--reference", "r0"]


def log(name):
    return read_log(shared(f"scans/{name}.log.gz"))


def import_whole(db, name):
    db.run("errand", "import", "scans", shared(f"scans/{name}.log.gz"), "--floor", "F", "--robot", "r0")


def poses(db):
    return np.array(db.rows("SELECT x, y, yaw FROM errand.scan_poses ORDER BY robot, seq"))


def wall_cells(db):
    return bytes(db.value("SELECT cells FROM errand.floor_grid('F')")).count(100)


def test_the_raw_intel_log_becomes_a_map_that_a_robot_fetches_on(db, make_db, tmp_path):
    import_whole(db, "intel-raw")
    raw = db.value("SELECT md5(string_agg(s::text, '' ORDER BY seq)) FROM errand.scan s")
    done = db.run(*BUILD_MAP, "--before", tmp_path / "before.png", "--after", tmp_path / "after.png")
    assert "closing loops" in done.stderr and "warning" not in done.stderr
    assert aligned_rms(poses(db), log("intel-corrected").poses) < 0.15
    assert db.value("SELECT md5(string_agg(s::text, '' ORDER BY seq)) FROM errand.scan s") == raw
    assert Image.open(tmp_path / "before.png").width > 1.5 * Image.open(tmp_path / "after.png").width

    # Double walls would take more cells than the walls of the reference poses do.
    reference = make_db()
    import_whole(reference, "intel-corrected")
    reference.run(*BUILD_MAP, "--trust-poses", "--rooms", "none")
    assert 0.7 < wall_cells(db) / wall_cells(reference) < 1.05

    assert db.value("SELECT count(*) FROM errand.rooms") >= 15
    spot = "(SELECT ST_MakePoint(x, y) FROM errand.scan_poses WHERE seq = %s)"
    db.execute(f"SELECT errand.add_object('Mug', 'mug', errand.place_at('F', {spot}), {spot})", 60, 60)
    task = db.value(f"SELECT errand.request_fetch('Mug', errand.place_at('F', {spot}))", 1)
    db.run("errand-robot", "--name", "r0", "--sim", "--until-idle")
    assert db.rows("SELECT state, reason FROM errand.task_status WHERE id = %s", task) == [("done", None)]


def test_three_slipping_robots_share_the_raw_intel_log(db, tmp_path):
    truth = log("intel-corrected").poses
    for command in cut_into_robots(tmp_path, log("intel-raw"), truth, SLIPS):
        db.run(*command)
    db.run(*BUILD_MAP, "--rooms", "none")
    assert aligned_rms(poses(db), truth) < 0.15


@pytest.mark.parametrize("name", ["freiburg-101-corrected", "intel-corrected"])
def test_injected_slip_is_recovered(db, tmp_path, name):
    corrected = log(name)
    for command in cut_into_robots(tmp_path, corrected, corrected.poses, SLIPS):
        db.run(*command)
    db.run(*BUILD_MAP, "--rooms", "none")
    found = np.array(
        db.rows("SELECT alpha, beta, own_alpha, own_beta FROM errand.robot_calibration ORDER BY robot")
    )
    assert found == pytest.approx(np.hstack([np.divide(SLIPS, SLIPS[0]), SLIPS]), rel=0.01)


def test_freiburg_079_is_as_exact_as_cartographer_published(db, tmp_path):
    raw = read_log(shared("scans/freiburg-079-raw.clf.bz2"))
    db.run(*import_without_start(tmp_path, raw, "r0"))
    assert "warning" not in db.run(*BUILD_MAP, "--rooms", "none").stderr
    metres, degrees = relation_errors(poses(db), raw.times, shared("scans/freiburg-079.relations"))
    assert metres < 0.045 and degrees < 0.54


@pytest.mark.soak
def test_the_loops_of_killian_court_close(db, tmp_path):
    raw, corrected = read_log(shared("scans/mit-killian-raw.clf.bz2")), log("mit-killian-corrected")
    indices = paired(raw, corrected)
    if not FULL_RUN:
        raw = Log([raw.ranges[i] for i in indices], raw.poses[indices], raw.times[indices])
        indices = slice(None)
    db.run(*import_without_start(tmp_path, raw, "r0"))
    assert "warning" not in db.run(*BUILD_MAP, "--rooms", "none", "--resolution", 0.2).stderr
    assert aligned_rms(poses(db)[indices], corrected.poses) < 0.8


def test_runs_without_starts_are_merged_and_a_stranger_is_left_out(db, tmp_path):
    raw = log("intel-raw")
    for robot, part in enumerate([raw[:303], raw[303:606], raw[606:], log("freiburg-101-corrected")[:80]]):
        db.run(*import_without_start(tmp_path, part, f"r{robot}"))
    said = db.run(*BUILD_MAP, "--rooms", "none").stderr
    assert 'run 4 of robot "r3" has no overlap' in said and "left out" in said
    assert aligned_rms(poses(db), log("intel-corrected").poses) < 0.1


def test_a_later_drive_by_another_robot_keeps_the_frame(db, tmp_path):
    raw = log("intel-raw")
    db.run(*import_without_start(tmp_path, raw[:450], "r0"))
    db.run(*BUILD_MAP, "--rooms", "none")
    before = poses(db)
    db.run(*import_without_start(tmp_path, raw[450:], "r1"))
    assert "warning" not in db.run(*BUILD_MAP[:-1], "r1", "--rooms", "none").stderr
    assert np.hypot(*(poses(db)[:450] - before)[:, :2].T).max() < 0.15
    assert aligned_rms(poses(db), log("intel-corrected").poses) < 0.1


def test_a_drive_updates_an_imported_map_and_leaves_its_places(db, tmp_path):
    # This picture has a light grey for what is unknown.
    (tmp_path / "map.yaml").write_text(
        f"image: {shared('laser-maps/intel.png')}\nresolution: 0.05\norigin: [0, 0, 0]\n"
        "negate: 0\noccupied_thresh: 0.4\nfree_thresh: 0.05\n"
    )
    db.run("errand", "import", "map", tmp_path / "map.yaml", "--floor", "F")
    places = "SELECT id, name, footprint::text FROM errand.place ORDER BY id"
    before, walls = db.rows(places), wall_cells(db)
    db.run(*import_without_start(tmp_path, log("intel-raw")[300:600], "r0"))
    assert "warning" not in db.run(*BUILD_MAP, "--update").stderr
    assert aligned_rms(poses(db), log("intel-corrected").poses[300:600]) < 0.15
    assert db.rows(places) == before
    assert wall_cells(db) == pytest.approx(walls, rel=0.15)
    assert "no new scans" in db.run(*BUILD_MAP, "--update", status=1).stderr


def test_a_map_that_contradicts_itself_replaces_another_only_by_force(db, tmp_path):
    raw = log("intel-raw")[:200]
    # The log goes on with the readings of another building.
    other = log("mit-killian-corrected")[:100]
    db.run(*import_without_start(tmp_path, raw[:130], "r0"))
    db.run(*BUILD_MAP, "--rooms", "none")
    good = wall_cells(db)
    mixed = Log(raw.ranges[:130] + other.ranges[:70], raw.poses, raw.times)
    db.run(*import_without_start(tmp_path, mixed, "r0"))
    refusal = db.run(*BUILD_MAP, "--rooms", "none", status=1).stderr
    assert "contradicts itself: near (" in refusal and "--force" in refusal
    assert (wall_cells(db), len(poses(db))) == (good, 130)
    assert "contradicts itself" in db.run(*BUILD_MAP, "--rooms", "none", "--force").stderr
    assert len(poses(db)) == 200


def test_a_build_holds_nobody_up_and_leaves_nothing_when_interrupted(db, spawn):
    import_whole(db, "intel-corrected")
    db.execute("SELECT errand.load_grid('F', '\\x00000000', 2, 2, 1)")
    # The build then waits at its last step, with the grid and the poses written but not committed.
    holder = db.connect()
    holder.execute("BEGIN; LOCK errand.odometry_calibration IN SHARE MODE")
    build = spawn(*BUILD_MAP, env=db.env, stderr=subprocess.PIPE, text=True)
    assert "following" in build.stderr.readline()
    db.execute("SET lock_timeout = '1ms'")
    waiting = False
    while not waiting:
        assert build.poll() is None
        waiting = db.value(
            "SELECT count(*) FROM pg_locks WHERE relation = %s::regclass AND NOT granted",
            "errand.odometry_calibration",
        )
        db.execute(
            "SELECT errand.add_scan(errand.start_scan_run('r0', 'F', 'POINT(0 0)'), 0, 0, 0, '{1}', 0, 1, 5)"
        )
        db.execute("SELECT errand.add_scan(min(id), 0, 0, 0, '{1}', 0, 1, 5) FROM errand.scan_run")
        assert db.value(
            "SELECT length FROM errand.plan_path('F', 'POINT(0.5 0.5)', 'POINT(1.5 0.5)')"
        ) == pytest.approx(1)
        time.sleep(0.2)
    build.send_signal(signal.SIGINT)
    assert build.wait() != 0
    holder.execute("ROLLBACK")
    assert db.value("SELECT width FROM errand.floor_grid('F')") == 2
    assert db.value("SELECT count(*) FROM errand.scan_poses") == 0


def test_statement_timeout_stops_a_build(db):
    import_whole(db, "intel-raw")
    db.execute("SET statement_timeout = '150ms'")
    with pytest.raises(psycopg2.errors.QueryCanceled):
        db.execute("SELECT errand.build_map('F', 'r0')")
    assert not any("drawing" in notice for notice in db.connection.notices)
