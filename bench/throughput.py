"""The work that a fleet of real clients gets done, beside that of the same robots passing through one another."""
import argparse
import random
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from fleet_runs import STATIONS, hotel, open_spots, running_fleet
from harness import figure, have_shared_data, heading, scratch_database
from support import BUILD, Database, shared

OPEN_TASKS_A_ROBOT = 3
SPEED = 0.8
TOP_UP_SECONDS = 4
USEFUL_SHARE_TARGETS = {(10, True): 0.55, (25, True): 0.40, (25, False): 0.25}
# For the bound. Tasks are shared out as ever, and a lift still holds one robot.
EACH_AS_IF_ALONE = """
    ALTER TABLE errand.reservation ENABLE ROW LEVEL SECURITY;
    CREATE POLICY alone ON errand.reservation
    USING (robot_id = (SELECT id FROM errand.robot WHERE name = current_setting('bench.robot')))"""


def add_stations_and_robots(db: Database, rng: random.Random, robots: int, clear: float) -> list[str]:
    """The stations do not depend on the size of the fleet."""
    stations = open_spots(db, rng, STATIONS, clear=clear)
    for number, spot in enumerate(stations):
        db.execute("""SELECT errand.add_place(%s, 'waypoint', coalesce(errand.place_at('L1', at), 'L1'), at)
                      FROM ST_Point(%s, %s) at""", f"S{number}", *spot)
    for number, spot in enumerate(open_spots(db, rng, robots, stations[0], clear=clear, apart=1.2)):
        db.execute("SELECT errand.add_robot(%s, 'L1', ST_Point(%s, %s), radius => 0.25)", f"r{number}", *spot)
    return [f"S{number}" for number in range(STATIONS)]


def floor_plan(name: str, db: Database, rng: random.Random, robots: int) -> list[str]:
    db.run("errand", "import", "map", shared(f"floor-plans/{name}.yaml"), "--floor", "L1", "--rooms", "auto")
    return add_stations_and_robots(db, rng, robots, clear=0.6)


def warehouse(db: Database, rng: random.Random, robots: int) -> list[str]:
    """A metre a cell, with each cell cut into a hundred."""
    rows = shared("grids/warehouse-10-20-10-2-1.map").read_text().splitlines()[4:]
    cells = b"".join(bytes(0 if cell == "." else 100 for cell in row for _ in range(10)) * 10 for row in reversed(rows))
    db.execute("SELECT errand.ensure_floor('L1')")
    db.execute("SELECT errand.load_grid('L1', %s, %s, %s, 0.1)", cells, 10 * len(rows[0]), 10 * len(rows))
    return add_stations_and_robots(db, rng, robots, clear=0.45)


SITES: dict[str, Callable[[Database, random.Random, int], list[str]]] = {
    **{name: partial(floor_plan, name) for name in ["office_a", "office_e", "lab_intel"]},
    "hotel": hotel, "warehouse": warehouse}


@dataclass
class Work:
    done: int
    failed: int
    useful_share: float
    moving_share: float
    mishaps: int
    real_seconds: float

    def __str__(self) -> str:
        return (f"{self.done} done, {self.failed} failed, useful share {self.useful_share:.2f}, moving "
                f"{self.moving_share:.2f}, {self.mishaps} collisions or violations, in {self.real_seconds:.0f} s")


def direct_metres(db: Database, trips: list[tuple[str, str]]) -> float:
    """As a robot alone in the building would drive from one station to the other."""
    metres = 0.0
    for source, destination in trips:
        db.execute("""SELECT errand.report_pose('clock', errand.place_path(floor_id), footprint)
                      FROM errand.place_shapes WHERE name = %s""", source)
        metres += db.value("SELECT sum(ST_Length(geom)) FROM errand.plan_goto('clock', %s) WHERE action = 'move'",
                           destination) or 0
    return metres


def judge_forecasts(db: Database, speed: float) -> None:
    """An eta is in real time, so this holds only if the machine keeps up with the speed."""
    for least in [0, 20]:
        share, count = db.rows("""
            SELECT avg((abs(extract(epoch FROM eta - ended_at)) <= 0.15 * remaining)::integer), count(*)
            FROM forecast JOIN errand.task USING (id), extract(epoch FROM ended_at - at) remaining
            WHERE state = 'done' AND remaining * %s > %s""", speed, least)[0]
        figure(f"  eta within 15%, with over {least} s to go", f"{share:.0%} of {count}", share >= 0.9)


def measure(site: str, robots: int, options: argparse.Namespace, as_ghosts: bool) -> Work:
    with scratch_database() as db:
        rng = random.Random(options.seed)
        stations = SITES[site](db, rng, robots)
        rng.seed(options.seed)
        if options.mixed:
            db.execute("UPDATE errand.robot SET radius = 0.2 + 0.05 * (id % 3)")
        if as_ghosts:
            db.execute(EACH_AS_IF_ALONE)
        trips: dict[int, tuple[str, str]] = {}
        db.execute("CREATE TABLE forecast (id bigint, at timestamptz, eta timestamptz)")
        with running_fleet(db, options.logs) as fleet:
            for number in range(robots):
                flags: list[object] = ["--sim-ghost" if as_ghosts else "--sim-unseen-robots"]
                flags += ["--db", f"options=-cbench.robot=r{number}"]
                flags += ["--speed", options.speed] if options.speed else []
                if options.mixed:
                    flags += ["--sim-top-speed", [0.5, 0.8, 1.2, 0.8][number % 4]]
                    flags += ["--sim-stalls", "0.2,30"] if number % 10 == 0 else []
                fleet.join(f"r{number}", *flags)
            fleet.wait_until_online()
            began, really_began = fleet.now, time.monotonic()
            while fleet.now < began + options.seconds:
                open_tasks = db.value("SELECT count(*) FROM errand.task WHERE state IN ('queued', 'running')")
                requests = [rng.sample(stations, 2) for _ in range(OPEN_TASKS_A_ROBOT * robots - open_tasks)]
                for source, destination in requests:
                    item = f"item {len(trips)}"
                    db.execute("SELECT errand.add_object(%s, NULL, %s)", item, source)
                    task = db.value("SELECT errand.request_fetch(%s, %s, due => now() + %s::interval)",
                                    item, destination, None if options.no_due else "1 hour")
                    trips[task] = (source, destination)
                fleet.let_pass(TOP_UP_SECONDS)
                if options.speed and fleet.now > began + options.seconds / 4:
                    db.execute("INSERT INTO forecast SELECT id, now(), eta FROM errand.task_status WHERE eta NOTNULL")
            done = db.column("SELECT id FROM errand.task WHERE state = 'done'")
            failures = db.column("SELECT reason FROM errand.task WHERE state = 'failed'")
            robot_seconds, real_seconds = robots * (fleet.now - began), time.monotonic() - really_began
            mishaps = fleet.stop()
            reports = list(map(fleet.report, fleet.running))
        if options.speed:
            judge_forecasts(db, options.speed)
        for reason in failures[:3]:
            print("  failed:", reason)
        useful_metres = direct_metres(db, [trips[task] for task in done])
        return Work(len(done), len(failures), useful_metres / (SPEED * robot_seconds),
                    sum(report["moving_seconds"] for report in reports) / robot_seconds,
                    mishaps, real_seconds)


def plot(curves: dict[str, dict[int, tuple[int, int]]]) -> Path:
    """A panel for each site: fetches done against fleet size, with the bound dashed."""
    width, height, margin = 220, 160, 30
    parts = []
    for panel, (site, curve) in enumerate(curves.items()):
        left = panel * (width + margin) + margin
        most_robots, most_done = max(curve), max(1, *(done for pair in curve.values() for done in pair))
        parts.append(f'<path d="M{left} {margin}v{height}h{width}" fill="none" stroke="grey"/>'
                     f'<text x="{left}" y="{margin - 10}">{site}: up to {most_done} fetches</text>')
        across = {robots: left + width * robots / most_robots for robots in curve}
        parts += [f'<text x="{x:.0f}" y="{margin + height + 15}" text-anchor="end">{n}</text>'
                  for n, x in across.items()]
        for which, dashes in enumerate(["none", "4"]):
            points = " ".join(f"{across[robots]:.0f},{margin + height * (1 - done[which] / most_done):.0f}"
                              for robots, done in curve.items())
            parts.append(f'<polyline points="{points}" fill="none" stroke="black" stroke-dasharray="{dashes}"/>')
    file = BUILD / "throughput.svg"
    file.write_text(f'<svg xmlns="http://www.w3.org/2000/svg" font-size="11" height="{height + 2 * margin}" '
                    f'width="{len(curves) * (width + margin) + margin}">{"".join(parts)}</svg>\n')
    return file


def main() -> None:
    parser = argparse.ArgumentParser()
    parser.add_argument("--site", action="append", choices=SITES)
    parser.add_argument("--robots", type=lambda text: [int(size) for size in text.split(",")])
    parser.add_argument("--seconds", type=float, default=400)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--no-due", action="store_true")
    parser.add_argument("--mixed", action="store_true", help="unlike sizes and speeds, and one in ten stalls")
    parser.add_argument("--speed", type=float, help="keep to this many times real time, and judge task_status.eta")
    parser.add_argument("--no-bound", action="store_true")
    parser.add_argument("--logs", type=Path, help="keep the clients' logs in this folder")
    options = parser.parse_args()
    curves: dict[str, dict[int, tuple[int, int]]] = {}
    for site in options.site or SITES:
        heading(f"Fetches in {options.seconds:g} simulated seconds: {site}")
        for robots in options.robots or [1, 10, 25, 50] + [100] * (site == "warehouse"):
            work = measure(site, robots, options, as_ghosts=False)
            target = USEFUL_SHARE_TARGETS.get((robots, not options.no_due)) if site.startswith("office") else None
            figure(f"{robots} robots", str(work), None if target is None else work.useful_share >= target)
            if not options.no_bound:
                bound = measure(site, robots, options, as_ghosts=True)
                figure("  passing through one another", f"{bound}; {work.done / max(bound.done, 1):.0%} of this")
                curves.setdefault(site, {})[robots] = (work.done, bound.done)
    if curves:
        figure("plot", str(plot(curves)))


if __name__ == "__main__" and have_shared_data():
    main()
