"""How fast frames are matched over 10 km of taught route."""
import io
import statistics
import struct
import subprocess
import time
from pathlib import Path
from typing import Any

import numpy as np

from footage import Corridor
from harness import duration, figure, heading, ratio, scratch_database
from support import BUILD, Database

LAP, LAPS, SPACING = 250, 400, 0.1
FRAMES = LAP * LAPS
REAL_LAP = 123
END = 100
POSITION = (REAL_LAP * LAP + END) * SPACING

PLAIN_SQL = """
    SELECT t.n + d.age, sum(abs(t.pq - d.pq) + abs(t.rs - d.rs) + abs(t.pr - d.pr) + abs(t.qs - d.qs)) / 50 AS error
    FROM plain_route t, plain_drive d GROUP BY 1 HAVING count(*) = 50 ORDER BY error LIMIT 1"""


def seen(db: Database, call: str, frames: list[Any]) -> list[Any]:
    return [db.value(f"SELECT errand.{call}", frame.tobytes()) for frame in frames]


def teach_long_route(db: Database, frames: list[Any]) -> Any:
    """One lap is the corridor as seen. In each other, every band of the picture is from elsewhere in it."""
    rng = np.random.default_rng(1)
    db.rows("SELECT errand.begin_route('long')")
    for n, frame in enumerate(frames):
        db.rows("SELECT errand.teach_frame('long', %s, %s, 160, 120)", n, frame.tobytes())
    packed = np.array([list(bytes(each)) for each in db.column(
        "SELECT descriptor FROM errand.route_frame ORDER BY position")], np.uint8)
    means = np.array(seen(db, "frame_projection(%s, 160, 120)", frames), np.float32)
    cells = packed[:, 2:].reshape(LAP, 8, 12, 8)
    route = db.value("SELECT errand.begin_route('long')")
    rows, projections = io.BytesIO(), []
    rows.write(b"PGCOPY\n\xff\r\n\0" + bytes(8))
    for lap in range(LAPS):
        offsets = rng.integers(LAP, size=(3, 12)) * (lap != REAL_LAP)
        views = np.stack([np.roll(cells[:, :, row] & 0x0F, offsets[0, row], 0)
                          | np.roll(cells[:, :, row] & 0xF0, offsets[1, row], 0) for row in range(12)], 2)
        projections.append(np.stack([np.roll(means[:, line], offsets[2, line]) for line in range(4)], 1))
        for n in range(LAP):
            rows.write(struct.pack(">hiqidi", 4, 8, route, 8, (lap * LAP + n) * SPACING, packed.shape[1])
                       + packed[n, :2].tobytes() + views[n].tobytes() + struct.pack(">6i", 52, 1, 0, 700, 4, 1)
                       + b"".join(struct.pack(">if", 4, mean) for mean in projections[-1][n]))
    rows.write(b"\xff\xff")
    rows.seek(0)
    db.connection.cursor().copy_expert(
        "COPY errand.route_frame (route_id, position, descriptor, projection) FROM STDIN (FORMAT binary)", rows)
    db.rows("ANALYZE errand.route_frame")
    return np.concatenate(projections)


def server_seconds(db: Database, sql: str, *parameters: object) -> tuple[float, Any]:
    """The processor time of the server for a statement, and its first row."""
    clock = Path(f"/proc/{db.connection.get_backend_pid()}/schedstat")
    before = int(clock.read_text().split()[0])
    row = db.rows(sql, *parameters)[0]
    time.sleep(0.05)  # the count is brought up to date when the process sleeps
    return (int(clock.read_text().split()[0]) - before) / 1e9, row


def time_call(db: Database, call: str, count: int, place: str = str(POSITION)) -> float:
    """For one of `count` calls, numbered n, on the table drive. None may give a wrong place."""
    times = []
    for _ in range(3):
        total, (worst, placed) = server_seconds(db, f"""
            WITH d AS MATERIALIZED (SELECT projections[:] AS projections, descriptors[:] AS descriptors FROM drive)
            SELECT max(abs(position - ({place}))), count(position)
            FROM d, generate_series(1, {count}) n, errand.{call}""")
        assert worst < 0.21, (call, worst)
        times.append(total / count)
    if placed < count:
        figure("  calls of the next line that gave no place", f"{count - placed} of {count}")
    return statistics.median(times)


def peer(*arguments: object, data: bytes = b"") -> float:
    return float(subprocess.check_output([BUILD / "bin" / "camera_peers", *map(str, arguments)], input=data))


def bench_projections(db: Database, route: Any, window: list[Any]) -> None:
    heading(f"Equation 1, a window of 50, {FRAMES:,} taught frames")
    call = "match_projections(CASE WHEN n > 0 THEN projections END)"
    time_call(db, call, 1)
    ours = time_call(db, call, 100)
    db.rows("""SET work_mem = '256MB'; SET max_parallel_workers_per_gather = 0;
               CREATE TABLE plain_route AS SELECT round(position / %s)::int AS n, projection[1] AS pq,
                 projection[2] AS rs, projection[3] AS pr, projection[4] AS qs FROM errand.route_frame;
               CREATE TABLE plain_drive (age int, pq real, rs real, pr real, qs real)""", SPACING)
    for age, means in enumerate(reversed(window)):
        db.rows("INSERT INTO plain_drive VALUES (%s, %s, %s, %s, %s)", age, *means)
    db.rows("ANALYZE plain_route, plain_drive")
    plain, (found, _) = server_seconds(db, PLAIN_SQL)
    assert abs(found * SPACING - POSITION) < 0.21
    ratio("against plain SQL", ours, plain, 500)
    ratio("against cv::matchTemplate", ours, peer("template", 50, data=route.tobytes()), 2)


def bench_default_method(db: Database) -> None:
    heading(f"The default method, {FRAMES:,} taught frames")
    figure("first query, which compiles the route",
           duration(server_seconds(db, "SELECT errand.match_frames(descriptors[41:]) FROM drive")[0]))
    stored = db.value("SELECT sum(octet_length(descriptor)) FROM errand.route_frame")
    compiled = db.value("SELECT max(bytes) FROM errand.cache")
    one_pass = peer("memory", compiled)
    figure(f"one pass over the descriptors in memory, {compiled / 1e6:.0f} MB", duration(one_pass))
    figure(f"one pass over them as packed in the table, {stored / 1e6:.0f} MB", duration(peer("memory", stored)))
    # Each window is one frame further on than the last, as a robot's are.
    place = f"{POSITION} - (39 - n % 40) * {SPACING}"
    for length in (1, 10):
        window = f"descriptors[{12 - length} + n % 40:11 + n % 40]"
        anywhere = time_call(db, f"match_frames({window})", 40, place)
        near = time_call(db, f"match_frames({window}, 'long', {place} + 0.2, 0.5)", 2000, place)
        figure(f"window of {length}: global query",
               f"{duration(anywhere)}: {anywhere / one_pass:.2f} passes (target 1.5)", anywhere <= 1.5 * one_pass)
        ratio(f"window of {length}: tracking within 0.5 m, against 1.5 passes", near, 1.5 * one_pass, 100)
        ratio(f"window of {length}: tracking, against the global query", near, anywhere, 100)


def main() -> None:
    subprocess.run(["cmake", "--build", BUILD, "--target", "camera_peers"], check=True, stdout=subprocess.DEVNULL)
    corridor = Corridor(1, 40)
    metres = 2 + SPACING * np.arange(LAP)
    drive = corridor.drive(metres[END - 49:END + 1], sway=0.02)
    with scratch_database() as db:
        route = teach_long_route(db, corridor.drive(metres))
        projections = seen(db, "frame_projection(%s, 160, 120)", drive)
        db.rows("CREATE TABLE drive AS SELECT %s::real[] AS projections, %s AS descriptors",
                projections, seen(db, "describe_frame(%s, 160, 120)", drive))
        db.rows("SET jit = off; SET enable_memoize = off")
        bench_projections(db, route, projections)
        bench_default_method(db)


if __name__ == "__main__":
    main()
