"""The distance driven until a lost object is heard: plan_search against rules that need no history.

The histories come from a model of people, not from the planner's. Every method drives the same tag routes
with the same reader, skips what it has already covered, and goes on nearest first when its list ends.
"""
import random
import statistics
from collections.abc import Iterable
from functools import cache

from harness import figure, heading, scratch_database
from support import Database

Box = tuple[float, float, float, float]

READ_RANGE = 1.2
TRIALS = 300
# Six rooms of 6 by 6 m along both sides of a corridor.
CORRIDOR: Box = (0, 6, 18, 8)
ROOMS: list[Box] = [(x, y, x + 6, y + 6) for x, y in ((0, 0), (0, 8), (6, 8), (6, 0), (12, 0), (12, 8))]


def inside(box: Box, point: complex) -> bool:
    return box[0] <= point.real <= box[2] and box[1] <= point.imag <= box[3]


class Office:
    def __init__(self, db: Database, draw: random.Random) -> None:
        self.db = db
        self.furniture: dict[str, complex] = {}
        db.rows("SELECT errand.add_place('L1', 'floor')")
        db.rows("SELECT errand.add_place('Corridor', 'corridor', 'L1', ST_MakeEnvelope(%s, %s, %s, %s))",
                *CORRIDOR)
        for number, (x, y, right, top) in enumerate(ROOMS):
            room = f"Room {number}"
            db.rows("SELECT errand.add_place(%s, 'room', 'L1', ST_MakeEnvelope(%s, %s, %s, %s))",
                    room, x, y, right, top)
            db.rows("SELECT errand.add_link('Corridor', %s, ST_Point(%s, %s))", room, x + 3, y or 6)
            for dx, dy in draw.sample([(dx, dy) for dx in (1, 2.5, 3.5, 5) for dy in (1.5, 3, 4.5)], 4):
                name = f"Desk {len(self.furniture)}"
                self.furniture[name] = complex(x + dx, y + dy)
                db.rows("""SELECT errand.add_place(%s, 'furniture', %s,
                           ST_Expand(ST_Point(%s, %s), 0.25), 0, 0.7)""",
                        name, room, x + dx, y + dy)
        db.rows("SELECT errand.add_tag_grid('L1', ST_MakeEnvelope(0.5, 0.5, 17.5, 13.5), 0.5)")
        db.rows("SELECT errand.add_robot('walker', 'L1', ST_Point(9, 7), 0.15, 0.3)")
        self.tags = {complex(x, y): uid for uid, x, y in db.rows("""
            SELECT uid, ST_X(location), ST_Y(location)
            FROM errand.tag_locations, errand.tag_at('L1', ST_Point(9, 7)) home
            WHERE EXISTS (SELECT FROM errand.plan_tag_route('walker', home, uid)) ORDER BY id""")}
        floor = [complex(x / 2 + 0.25, y / 2 + 0.25) for x in range(36) for y in range(28)]
        self.hiding_points = floor + list(self.furniture.values())
        self.stop_for = {point: min(self.tags, key=lambda tag: abs(tag - point))
                         for point in self.hiding_points}
        self.heard_at = {tag: {point for point in self.hiding_points if abs(point - tag) <= READ_RANGE}
                         for tag in self.tags}
        self.way = cache(self.plan_way)

    def plan_way(self, start: complex, goal: complex) -> list[tuple[complex, float]]:
        return [(complex(x, y), cost) for x, y, cost in self.db.rows(
            "SELECT ST_X(location), ST_Y(location), agg_cost FROM errand.plan_tag_route('walker', %s, %s)",
            self.tags[start], self.tags[goal])]

    def points_in(self, box: Box) -> list[complex]:
        return [point for point in self.hiding_points if inside(box, point)]

    def distance_to_find(self, start: complex, spots: Iterable[list[complex]], truth: complex) -> float:
        driven, at = 0.0, start
        covered: set[complex] = set()
        for spot in [*spots, self.hiding_points]:
            while left := [point for point in spot if point not in covered]:
                # Nearest by the way there, of the few that are nearest in a straight line.
                near = sorted(left, key=lambda point: abs(point - at))[:6]
                way = min((self.way(at, self.stop_for[point]) for point in near), key=lambda way: way[-1][1])
                for at, cost in way:
                    covered |= self.heard_at[at]
                    if truth in covered:
                        return driven + cost
                driven += way[-1][1]
        raise AssertionError("every point can be heard from some tag")

    def lanes(self, start: complex) -> list[list[complex]]:
        """Back and forth through each room, from the nearest, in lanes that the reader just covers."""
        first = min(range(len(ROOMS)), key=lambda i: abs(complex(ROOMS[i][0] + 3, ROOMS[i][1] + 3) - start))
        return [[complex(x + dx, y + dy)] for x, y, _, _ in ROOMS[first:] + ROOMS[:first]
                for dx, dy in [(dx, dy if y else 6 - dy) for dy, row in ((0.75, 1), (2.75, -1), (4.75, 1))
                               for dx in (0.25, 1.75, 3.25, 4.75, 5.75)[::row]]]


def live_a_month(office: Office, draw: random.Random) -> tuple[list[tuple[str, float]], complex]:
    """Sightings as (place, days ago), and where the object is when its owner first fails to find it."""
    desks = list(office.furniture)
    habits = draw.sample(desks, draw.randint(2, 6))
    weights = [1 / rank ** draw.uniform(0.5, 1.5) for rank in range(1, len(habits) + 1)]

    def put_down() -> str:
        return draw.choice(desks) if draw.random() < 0.15 else draw.choices(habits, weights)[0]

    days = sorted((draw.uniform(0.1, 30) for _ in range(draw.randint(5, 60))), reverse=True)
    sightings = [(put_down(), day) for day in days]
    desk = office.furniture[sightings[-1][0] if draw.random() < 0.3 else put_down()]
    fate = draw.random()
    if fate < 0.05:
        return sightings, draw.choice(office.hiding_points)
    if fate < 0.3:
        return sightings, draw.choice([point for point in office.hiding_points
                                       if 0.4 < abs(point - desk) < 1.5])
    return sightings, desk


def planned_spots(office: Office, name: str, start: complex) -> list[list[complex]]:
    office.db.rows("UPDATE errand.robot_pose SET location = ST_Point(%s, %s)", start.real, start.imag)
    return [office.points_in(box) for box in office.db.rows(
        """SELECT ST_XMin(area), ST_YMin(area), ST_XMax(area), ST_YMax(area)
           FROM errand.plan_search('walker', %s)""", [name])]


def compare(db: Database) -> None:
    draw = random.Random(1)
    office = Office(db, draw)
    distances: dict[str, list[float]] = {}
    for trial in range(TRIALS):
        name = f"thing {trial}"
        sightings, truth = live_a_month(office, draw)
        db.rows("SELECT errand.add_object(%s, %s, 'Corridor')", name, name)
        db.rows("""SELECT errand.report_sighting(%s, place, seen_at => now() - days * interval '1 day')
                   FROM unnest(%s, %s::float8[]) s (place, days)""", name, *map(list, zip(*sightings)))
        start = draw.choice(list(office.tags))
        last_seen = [office.furniture[sightings[-1][0]]]
        for method, spots in {
            "plan_search": planned_spots(office, name, start),
            "last seen, then nearest first": [last_seen],
            "last seen, then nearest furniture, then the floor": [last_seen, list(office.furniture.values())],
            "plain sweep": office.lanes(start),
        }.items():
            distances.setdefault(method, []).append(office.distance_to_find(start, spots, truth))
    ours = statistics.mean(distances["plan_search"])
    for method, driven in distances.items():
        mean = statistics.mean(driven)
        figure(method, f"{mean:.1f} m (standard error {statistics.stdev(driven) / TRIALS ** 0.5:.1f})",
               None if method == "plan_search" else ours < mean)


if __name__ == "__main__":
    heading(f"Mean distance to find, {TRIALS} seeded histories in an office of six rooms")
    with scratch_database() as session:
        compare(session)
