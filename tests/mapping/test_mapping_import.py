"""errand import scans."""
import bz2
import gzip
import math

import pytest


def flaser(x, beams=180, reading=None):
    ranges = " ".join(f"{reading or 1 + beam / 100:.2f}" for beam in range(beams))
    return f"FLASER {beams} {ranges} {x} 2.5 0.25 9 9 9 100.5 host 100.5\n"


def robotlaser(remissions="0 ", tail="0 0 0 0 0 100.5 host 100.5"):
    poses = "1.0 2.25 1.5707963 1.0 2.0 1.5707963"
    return f"ROBOTLASER1 0 -1.0 2.0 0.5 8.0 0.01 0 5 1 2 3 4 8.0 {remissions}{poses} {tail}\n"


LOG = (
    "# FLASER count ranges\nPARAM name value\nODOM 0 0 0\n"
    + flaser(1)
    + "\nRLASER 1 2\n"
    + flaser(1.5)
    + flaser(2)
)


@pytest.fixture
def load(db, tmp_path):
    def run(content, *options, robot="ada", status=0):
        path = tmp_path / "drive.log"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return db.run(
            "errand", "import", "scans", path, "--floor", "L1", "--robot", robot, *options, status=status
        )

    return run


def scans(db):
    return db.rows(
        "SELECT seq, x, y, yaw, ranges, first_angle, angle_step, max_range FROM errand.scan ORDER BY seq"
    )


def test_the_field_of_view_spreads_the_beams(db, load):
    load(flaser(1, beams=241), "--field-of-view", 4)
    assert db.rows("SELECT first_angle, angle_step FROM errand.scan") == [pytest.approx((-2, 4 / 240))]


def test_a_log_gives_the_same_scans_however_it_was_saved(db, load):
    load(LOG)
    clean = scans(db)
    assert [scan[:4] for scan in clean] == [(1, 1, 2.5, 0.25), (2, 1.5, 2.5, 0.25), (3, 2, 2.5, 0.25)]
    for content in [
        gzip.compress(LOG.encode()),
        bz2.compress(LOG.encode()),
        bz2.compress(LOG[:999].encode()) + bz2.compress(LOG[999:].encode()),
        LOG.encode("utf-16"),
        LOG.encode("utf-8-sig"),
        LOG.replace("\n", "\r\n"),
        LOG.replace(".", ","),
        LOG.replace(" ", "\t"),
        LOG.lower(),
        LOG.rstrip(),
        "Ward 3, Monday\n\n" + LOG,
        LOG.replace(" 100.5 host 100.5", ""),
    ]:
        assert "0 of them new" in load(content).stdout
        assert scans(db) == clean


def test_beam_angles_follow_from_their_number(db, load):
    load("".join(flaser(1, beams) for beams in (180, 181, 360, 361)))
    assert [round(math.degrees(scan[6]), 6) for scan in scans(db)] == [1, 1, 0.5, 0.5]
    assert {scan[5] for scan in scans(db)} == {-math.pi / 2}


def test_400_beams_span_100_degrees(db, load):
    load(flaser(1, 400) + flaser(1, 401))
    assert [scan[5:7] for scan in scans(db)] == [pytest.approx((math.radians(-50), math.radians(0.25)))] * 2


def test_a_steady_offset_between_the_two_poses_is_the_mount(db, load):
    def record(x, yaw, ahead):
        laser = f"{x + ahead * math.cos(yaw):.6f} {ahead * math.sin(yaw):.6f} {yaw + 0.5}"
        return f"FLASER 3 1 2 3 {laser} {x} 0 {yaw} 1 host 1\n"

    def stored():
        return db.rows("SELECT x, y, yaw, mount_x, mount_y, mount_yaw FROM errand.scan ORDER BY run_id, seq")

    # The same drive, stored first with the laser's pose for the robot's.
    mounted = [record(x, x / 2, 0.3) for x in range(4)]
    load("".join(" ".join(line.split()[:8] + line.split()[5:8]) + "\n" for line in mounted))
    assert "0 of them new" in load("".join(mounted)).stdout
    assert stored() == [pytest.approx((x, 0, x / 2, 0.3, 0, 0.5), abs=1e-5) for x in range(4)]

    # A tool has corrected the first pose alone.
    load("".join(record(x, 0, x / 10) for x in range(4)))
    assert stored()[4:] == [pytest.approx((x * 1.1, 0, 0.5, 0, 0, 0)) for x in range(4)]


def test_a_packed_log_that_is_cut_off_gives_what_it_holds(db, load):
    packed = gzip.compress("".join(flaser(x) for x in range(100)).encode())
    assert "the recording is cut off" in load(packed[:-200]).stderr
    assert 20 < len(scans(db)) < 100


def test_the_no_echo_reading_of_a_short_laser_is_recognised(db, load):
    assert "taken for no echo" in load(flaser(1) + flaser(2, reading=8.19)).stderr
    assert 8.1 < scans(db)[0][7] < 8.19
    load(flaser(1) + flaser(2, reading=8.19), "--max-range", "5")
    assert [scan[7] for scan in scans(db)] == [5, 5]


@pytest.mark.parametrize(
    "record", [robotlaser(), robotlaser("2 7 7 "), robotlaser("", "0 0 0 0 100.5 host 100.5")]
)
def test_robotlaser_records_carry_their_geometry_and_replace_flaser(db, load, record):
    assert "left out the 1 FLASER" in load(flaser(1) + record).stderr
    assert scans(db) == [(1, 1, 2, 1.5707963, [1, 2, 3, 4, 8], -1, 0.5, 8)]
    assert db.rows("SELECT mount_x, mount_y FROM errand.scan")[0] == pytest.approx((0.25, 0), abs=1e-6)


def test_a_cut_off_log_warns_and_the_whole_one_completes_it(db, load):
    for cut in (len(flaser(2)) - 6, 300, 30, 12):
        assert "line 8: the last record is cut off" in load(LOG[:-cut]).stderr
    assert len(scans(db)) == 2
    assert "1 of them new" in load(LOG, "--start", "-4,5,1").stdout
    assert db.rows("SELECT start_x, start_y, start_yaw FROM errand.scan_run") == [(-4, 5, 1)]


def test_another_log_is_another_run(db, load):
    load(LOG)
    load(flaser(7))
    db.run(
        "errand", "map", "build", "--floor", "L1", "--reference", "ada", "--trust-poses", "--rooms", "none"
    )
    assert db.rows("SELECT seq, round(x::numeric, 6)::float8 FROM errand.scan_poses") == [
        (1, 1),
        (2, 1.5),
        (3, 2),
        (4, 7),
    ]


def test_a_damaged_log_names_the_line_and_stores_nothing(db, load):
    for content, message in [
        (flaser(1)[:200] + "\n" + flaser(2), "line 1: the record has fewer fields"),
        (LOG.replace("1.50", "1.5O"), "line 4: field 53 is"),
        (flaser(1).replace("180", "170", 1), "more fields"),
        (LOG.replace("FLASER 180", "FLASER\u00a0180", 1), "line 4: the record's name has a stray"),
        ("FLASER 99999999999 1 2 3\n", "from 1 to 10000"),
        (flaser(1e12), "within 1e8"),
        ("name,tag\n", "no whole FLASER or ROBOTLASER1 record"),
    ]:
        assert message in load(content, status=1).stderr
    load(LOG, "--start", "1,2", status=2)
    assert db.value("SELECT count(*) FROM errand.robot") == 0
