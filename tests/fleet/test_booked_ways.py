"""Seeded crowds in tight buildings. The robots are stepped from point to point in random order, so any may be late."""
import itertools
import json
import math
import random

import pytest

from robots import FULL_RUN, draw_floor

pytestmark = pytest.mark.soak

GAP = 0.2 - 1e-6


def comb(db, rng):
    """Small rooms along a corridor that is too narrow, or just wide enough, to pass in. Returns spots in the rooms."""
    width = rng.choice([0.9, 1.6])
    rooms = {f"Room {n}": (0.2 + 2.8 * n, width + 0.4, 2.8 + 2.8 * n, width + 3) for n in range(4)}
    draw_floor(db, "L1", {"Corridor": (0.2, 0.2, 11.2, 0.2 + width), **rooms},
               [(x + 0.8, width + 0.2, x + 1.7, width + 0.4) for x, *_ in rooms.values()])
    return [(x + dx, y + dy) for x, y, *_ in rooms.values() for dx in (0.6, 2) for dy in (0.7, 2)]


class Robot:
    def __init__(self, db, name, at, radius, goals):
        self.db, self.name, self.at, self.radius, self.goals = db, name, at, radius, goals
        self.reached = None
        db.execute("SELECT errand.add_robot(%s, 'L1', ST_Point(%s, %s), %s), errand.open_session(%s, 3600)",
                   name, *at, radius, name)
        self.move_to(at)

    def move_to(self, at):
        self.at = tuple(at)
        return self.db.value("""SELECT in_the_way FROM errand.heartbeat(%s, 1, floor_id => errand.place_id('L1'),
                                                                        location => ST_Point(%s, %s))""",
                             self.name, *at)

    def path(self):
        return self.db.value("SELECT geom FROM errand.plan_path('L1', ST_Point(%s, %s), ST_Point(%s, %s), %s)",
                             *self.at, *self.goals[0], self.radius) if self.goals else None

    def step(self):
        if self.reached is None:
            self.db.execute("SELECT errand.book_way(%s, 1, %s, 2)", self.name, self.path())
        passed, released, goal, line = self.db.rows(
            "SELECT passed, released, goal, ST_AsGeoJSON(path, 15) FROM errand.follow_way(%s, 1, %s)",
            self.name, self.reached or 0)[0]
        points = json.loads(line)["coordinates"]
        self.reached = passed
        if passed + 1 < released:
            self.reached += 1
            self.move_to(points[self.reached])
        elif passed == goal and self.goals:
            assert math.dist(self.at, self.goals.pop(0)) < 0.15
            self.reached = None
        elif points[passed] == points[-1] and (self.goals or self.move_to(self.at)):
            self.reached = None


class LegByLeg(Robot):
    """As a client of the first release: it reserves its whole trip at once, and never makes room."""

    def step(self):
        if self.reached is None and self.goals:
            path = self.path()
            blockers, line = self.db.rows("""SELECT errand.reserve_way(%s, 1, errand.place_id('L1'), leg, 1, leg),
                                                    ST_AsGeoJSON(ST_Segmentize(leg, 0.3))
                                             FROM CAST(%s AS geometry) leg""", self.name, path)[0]
            self.reached = None if blockers else json.loads(line)["coordinates"]
        elif self.reached:
            self.at = tuple(self.reached.pop(0))
        elif self.goals:
            self.goals.pop(0)
            self.reached = None
            self.move_to(self.at)


def run_until_done(rng, robots):
    stalled_until = dict.fromkeys(robots, 0)
    for turn in range(1500):
        if not any(robot.goals for robot in robots):
            return
        for robot in rng.sample(robots, len(robots)):
            if rng.random() < 0.01:
                stalled_until[robot] = turn + rng.randrange(30)
            if turn >= stalled_until[robot]:
                robot.step()
        for a, b in itertools.combinations(robots, 2):
            assert math.dist(a.at, b.at) >= a.radius + b.radius + GAP, (a.name, b.name)
    pytest.fail(f"stuck: {[(robot.name, robot.at, robot.goals[:1]) for robot in robots]}")


@pytest.mark.parametrize("seed", range(60 if FULL_RUN else 3))
def test_a_crowd_keeps_its_gaps_and_every_robot_arrives(db, seed):
    rng = random.Random(seed)
    spots = comb(db, rng)
    run_until_done(rng, [Robot(db, f"r{number}", at, rng.choice([0.2, 0.25, 0.3]), rng.sample(spots, 2))
                         for number, at in enumerate(rng.sample(spots, 6))])


@pytest.mark.parametrize("seed", range(20 if FULL_RUN else 1))
def test_a_client_that_reserves_whole_legs_is_kept_apart_and_let_through(db, seed):
    rng = random.Random(seed)
    spots = comb(db, rng)
    rng.shuffle(spots)
    corners = [spot for spot in spots if spot[1] == max(y for _, y in spots)][:3]
    others = [spot for spot in spots if spot not in corners]
    run_until_done(rng, [LegByLeg(db, "old", corners[0], 0.25, corners[1:]),
                         *(Robot(db, f"r{n}", others[n], 0.25, rng.sample(others, 2)) for n in range(3))])
