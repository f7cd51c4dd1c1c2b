"""Every way to store a bag gives the same scans, and one that is cut off gives the first of them."""
import bz2
import gzip
import os
import pty
import random
import shutil
import sqlite3
import struct
import subprocess
import time

import pytest

from bags import db3, fill_database, import_scans, listed_topics, mcap, message, ros1_bag, scan, serialised, tf, zstd

COUNT = 40


def ranges(number):
    chance = random.Random(number)
    return [chance.randrange(16, 700) / 64 for _ in range(300)]


DRIVE = [tf(100, "base_link", "laser", 0.25, topic="/tf_static")]
for n in range(COUNT):
    DRIVE += [tf(100 + n, "odom", "base_link", n / 4), scan(100 + n, ranges(n)),
              message("/chatter", "std_msgs/String", 100.5 + n, data="hello" * n)]
EXPECTED = [(n / 4, 0.25, ranges(n)) for n in range(COUNT)]


@pytest.fixture(scope="module")
def ros1():
    return serialised(DRIVE, "ros1")


@pytest.fixture(scope="module")
def cdr():
    return serialised(DRIVE, "cdr")


@pytest.fixture(scope="module")
def files(ros1, cdr):
    plain = mcap(DRIVE)
    return {
        "plain.bag": ros1_bag(ros1), "bz2.bag": ros1_bag(ros1, "bz2"), "lz4.bag": ros1_bag(ros1, "lz4"),
        "plain.mcap": plain, "unchunked.mcap": mcap(DRIVE, useChunks=False),
        "zstd.mcap": mcap(DRIVE, "zstd"), "lz4.mcap": mcap(DRIVE, "lz4"), "ros1.mcap": mcap(DRIVE, encoding="ros1"),
        "whole.mcap.gz": gzip.compress(plain),
        "whole.mcap.zstd": b"".join(zstd(plain[at:at + 9000]) for at in range(0, len(plain), 9000)),
        # Small pages make a deep tree and chains of overflow pages.
        "what? 100%.db3": db3(cdr), "deep.db3": db3(cdr, 512),
    }


def stored(db):
    """Takes the scans out."""
    rows = db.rows("SELECT x, mount_x, ranges::float8[] FROM errand.scan ORDER BY run_id, seq")
    db.execute("DELETE FROM errand.scan_run")
    return rows


def save(folder, name, content):
    folder.mkdir(exist_ok=True)
    (folder / name).write_bytes(content)
    return folder / name


def test_each_kind_of_file_gives_the_same_scans(db, tmp_path, files, cdr):
    by_message = [dict(each, data=zstd(each["data"])) if each["topic"] == "/scan" else each for each in cdr]
    more = {"whole.db3.zstd": zstd(db3(cdr)), "by-message.db3": db3(by_message), "nameless": files["lz4.bag"],
            "whole.bag.bz2": bz2.compress(files["plain.bag"])}
    for name, content in {**files, **more}.items():
        assert import_scans(db, save(tmp_path, name, content)).stderr == "", name
        assert stored(db) == EXPECTED, name
    assert len(list(tmp_path.iterdir())) == len(files) + len(more)


@pytest.mark.parametrize("name", ["lz4.bag", "zstd.mcap", "deep.db3"])
def test_a_bag_may_come_through_a_pipe(db, tmp_path, files, spawn, name):
    import_scans(db, "-", stdin=spawn("cat", save(tmp_path, name, files[name]), stdout=subprocess.PIPE).stdout)
    assert stored(db) == EXPECTED


@pytest.mark.parametrize("start, order, padding", [(0, ">", 4), (7, "<", 0)])
def test_cdr_may_be_big_endian_or_of_version_2(db, tmp_path, start, order, padding):
    def cdr_of(topic, kind, layout, *values):
        data = bytes([0, start, 0, 0]) + struct.pack(order + layout, *values)
        return {"topic": topic, "type": kind, "time": 1, "data": data}

    import_scans(db, save(tmp_path, "a.db3", db3([
        cdr_of("/odom", "nav_msgs/Odometry", f"III8sI4s{padding}x7d", 1, 0, 5, b"odom", 2, b"b", 7.5, 0, 0, 0, 0, 0, 1),
        cdr_of("/scan", "sensor_msgs/LaserScan", "III4s7fI2fI", 1, 0, 2, b"b", 0, 1, 1, 0, 0, 0, 9, 2, 3, 4, 0)])))
    assert stored(db) == [(7.5, 0, [3, 4])]


def test_a_cut_off_file_gives_what_it_holds(db, tmp_path, files):
    for name, content in files.items():
        for share in (0.55, 0.9):
            done = import_scans(db, save(tmp_path, name, content[:int(len(content) * share)]))
            assert "the recording is cut off" in done.stderr, name
            rows = stored(db)
            assert rows == EXPECTED[:len(rows)] and len(rows) >= COUNT * (share - 0.2), (name, share)


def test_the_whole_bag_completes_the_cut_off_one(db, tmp_path, files):
    import_scans(db, save(tmp_path, "a.mcap", files["plain.mcap"][:30000]))
    assert "40 scans in run 1" in import_scans(db, save(tmp_path, "a.mcap", files["plain.mcap"])).stdout
    assert stored(db) == EXPECTED


def test_what_a_killed_recorder_leaves_is_read(db, tmp_path, ros1, cdr, files):
    for content, least in [(ros1_bag(ros1, chunk_size=10**6, closed=False), COUNT),
                           (ros1_bag(ros1, "bz2", closed=False), COUNT - 4),
                           (ros1_bag(ros1, closed=False) + bytes(5000), COUNT)]:
        assert "cut off" in import_scans(db, save(tmp_path, "a.bag.active", content)).stderr
        rows = stored(db)
        assert rows == EXPECTED[:len(rows)] and len(rows) >= least

    recorder = sqlite3.connect(tmp_path / "live.db3")
    recorder.execute("PRAGMA journal_mode = WAL")
    fill_database(recorder, cdr)
    for ending in ("", "-wal"):
        shutil.copy(tmp_path / f"live.db3{ending}", tmp_path / f"dead.db3{ending}")
    recorder.close()
    for path in (tmp_path / "dead.db3", save(tmp_path, "closed.zstd", zstd((tmp_path / "live.db3").read_bytes()))):
        import_scans(db, path)
        assert stored(db) == EXPECTED


def test_a_folder_is_one_recording(db, tmp_path, cdr, ros1):
    folder = tmp_path / "drive"
    for part in range(11):
        save(folder, f"drive_{part}.db3", db3(cdr[11 * part:11 * part + 11]))
    save(folder, "drive_3.db3.zstd", zstd((folder / "drive_3.db3").read_bytes()))
    for path in (folder, save(folder, "metadata.yaml", b"")):
        assert import_scans(db, path).stderr == ""
        assert stored(db) == EXPECTED
    (folder / "drive_5.db3").unlink()
    save(folder, "drive_11.db3", b"")
    warnings = import_scans(db, folder).stderr
    assert "is missing before" in warnings and "drive_11.db3: the recording is cut off" in warnings
    stored(db)

    save(tmp_path / "old", "2019-05-01-09-59-30_0.bag", ros1_bag(ros1[:50]))
    save(tmp_path / "old", "2019-05-01-10-00-10_1.bag", ros1_bag(ros1[50:]))
    import_scans(db, tmp_path / "old")
    assert stored(db) == EXPECTED
    save(tmp_path / "old", "2019-05-02-08-00-00_0.bag", ros1_bag(ros1))
    assert "more than one recording" in import_scans(db, tmp_path / "old", status=1).stderr
    (tmp_path / "empty").mkdir()
    assert "has no .bag" in import_scans(db, tmp_path / "empty", status=1).stderr


def test_damage_is_refused_and_nothing_is_stored(db, tmp_path, files, cdr):
    def spoiled(name, marker, skip):
        at = files[name].index(marker, len(files[name]) // 2) + skip
        return files[name][:at] + b"\xa5" * 4 + files[name][at + 4:]

    view = sqlite3.connect(":memory:")
    view.executescript("CREATE VIEW topics (id, name, type, serialization_format) AS "
                       "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i FROM n) SELECT i, i, i, i FROM n")
    for content, reason in [
        (spoiled("plain.mcap", b"laser", 200), "its checksum is wrong"),
        (spoiled("bz2.bag", b"BZh9", 200), "damaged"),
        (spoiled("lz4.bag", b"\x04\x22\x4d\x18", 200), "damaged"),
        (spoiled("plain.bag", b"laser", 33), "its fields run past its end"),
        (db3([dict(each, data=each["data"][:30]) for each in cdr]), "/tf_static: a record is damaged"),
        (files["plain.bag"].replace(b"V2.0", b"V1.2"), "not of format 2.0"),
        (files["lz4.bag"].replace(b"=lz4", b"=lzo"), "none of bz2, lz4 and zstd"),
        (view.serialize(), "not a ROS 2 bag"),
    ]:
        assert reason in import_scans(db, save(tmp_path, "bad", content), status=1).stderr
    assert db.value("SELECT count(*) FROM errand.robot") == 0


def test_a_refusal_lists_the_topics(db, tmp_path, files):
    for name in ("bz2.bag", "zstd.mcap", "deep.db3"):
        stderr = import_scans(db, save(tmp_path, name, files[name]), "--topic", "chatter", status=1).stderr
        assert "it has no sensor_msgs/LaserScan on chatter" in stderr
        assert listed_topics(stderr) == {"/chatter": COUNT, "/scan": COUNT, "/tf": COUNT, "/tf_static": 1}


def test_a_slow_bag_shows_progress_on_a_terminal(db, spawn, ros1):
    content = ros1_bag(ros1 * 10)
    screen, terminal = pty.openpty()
    errand = spawn("errand", "import", "scans", "-", "--floor", "L1", "--robot", "ada", env=db.env,
                   stdin=subprocess.PIPE, stderr=terminal)
    for part in (content[:300_000], content[300_000:]):
        errand.stdin.write(part)
        time.sleep(0.3)
    errand.stdin.close()
    assert errand.wait() == 0
    os.close(terminal)
    assert b"reading the bag" in os.read(screen, 4096)
    os.close(screen)
