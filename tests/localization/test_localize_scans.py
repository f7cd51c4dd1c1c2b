"""errand localize --scans, on real recordings."""
import math

import numpy
import pytest

from localization_trial import Trial, positions_in, scans_of
from robots import FULL_RUN
from scan_logs import write_log
from support import shared


@pytest.fixture
def intel(db, tmp_path):
    return Trial(db, "intel", tmp_path)


def localize(db, log, *options, **more):
    return db.run("errand", "localize", "--scans", log, "--floor", "F", *options, **more)


@pytest.mark.soak
@pytest.mark.parametrize("name", ["intel", "freiburg-079"] if FULL_RUN else ["intel"])
def test_a_raw_log_is_placed_from_an_unknown_start(db, tmp_path, name):
    trial = Trial(db, name, tmp_path)
    score = trial.score(positions_in(localize(db, trial.log).stdout))
    assert len(trial.truth) > 350 and score.near >= 0.95 and score.wrong <= 0.002, score


def test_a_pose_uses_no_later_scan_and_sql_gives_the_same(db, tmp_path, intel):
    short, longer = (localize(db, write_log(tmp_path / "part.log", intel.scans[:count], intel.odometry[:count]))
                     .stdout.splitlines() for count in (20, 40))
    assert short[0] == "scan,x,y,yaw,confidence" and short == longer[:21]
    assert [line.split(",")[0] for line in short[1:]] == [str(number) for number in range(20)]
    ranges = [[float(word) for word in scan.split()[1:]] for scan in intel.scans[:20]]
    step = db.value("SELECT angle_step FROM errand.scan LIMIT 1")
    found = db.rows("SELECT x, y FROM errand.localize_scans('F', %s::real[], -pi() / 2, %s, 80, %s)",
                    ranges, step, intel.odometry[:20].tolist())
    assert numpy.allclose(numpy.array(found, float), positions_in("\n".join(short)), atol=0.01, equal_nan=True)


def test_a_robot_that_is_carried_off_is_found_again(db, tmp_path, intel):
    odometry = intel.odometry.copy()
    odometry[400:, :2] += odometry[29, :2] - odometry[400, :2]
    kept = [*range(30), *range(400, 430)]
    log = write_log(tmp_path / "carried.log", [intel.scans[number] for number in kept], odometry[kept])
    errors = [math.dist(at, intel.truth[number]) for number, at in zip(kept, positions_in(localize(db, log).stdout))
              if number in intel.truth]
    # It is carried from one corridor to another, so it may be wrong for the few metres in which they look alike.
    assert not any(error > 0.25 for error in errors[:15]) and all(error < 0.25 for error in errors[-12:]), errors


def test_the_log_of_another_building_is_not_placed(db, tmp_path, intel):
    scans, odometry = scans_of("freiburg-101-corrected.log.gz")
    done = localize(db, write_log(tmp_path / "other.log", scans[:60], odometry[:60]))
    assert numpy.isnan(positions_in(done.stdout)).all() and "no scan could be placed" in done.stderr
    assert done.stdout.splitlines()[1].startswith("0,,,,0.")


def test_a_bag_is_placed_on_the_map_that_it_drew(db):
    bag = shared("bags/drive_square")
    db.run("errand", "import", "scans", bag, "--floor", "F", "--robot", "neato", "--start", "5,3,1")
    db.run("errand", "map", "build", "--floor", "F", "--reference", "neato", "--rooms", "none")
    drawn = numpy.array(db.rows("SELECT x, y FROM errand.scan_poses"))
    assert abs(positions_in(localize(db, bag, "--start", "5.1,3,1.1").stdout) - drawn).max() < 0.2


@pytest.mark.parametrize("words, status, message", [
    ([], 2, "FRAMES"),
    (["--scans", "a.log"], 2, "needs --floor"),
    (["frames", "--scans", "a.log", "--floor", "F"], 2, "FRAMES"),
    (["--scans", "a.log", "--floor", "F", "--route", "r"], 2, "--route"),
    (["frames", "--floor", "F"], 2, "--floor"),
    (["--scans", "a.log", "--floor", "F", "--start", "1,2"], 2, "--start"),
    (["--scans", "a.log", "--floor", "F"], 1, "has no map"),
])
def test_a_wrong_call_says_why(db, words, status, message):
    db.execute("SELECT errand.ensure_floor('F')")
    done = db.run("errand", "localize", *words, status=status)
    assert message in done.stderr and not done.stdout
