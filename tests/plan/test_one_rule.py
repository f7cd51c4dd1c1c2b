"""In seeded buildings every planner agrees with a plain search, and the referee sees no violation."""
import itertools
import random

import pytest

from robots import FULL_RUN, add_robot, draw_floor, outcome_counts

pytestmark = pytest.mark.soak

COLUMNS, ROWS, PITCH = 3, 2, 4.2
CELLS = list(itertools.product(range(COLUMNS), range(ROWS)))


def name(cell):
    return f"R{cell[0]}{cell[1]}"


def middle(cell):
    return cell[0] * PITCH + 2.2, cell[1] * PITCH + 2.2


def random_building(db, rng, lanes):
    """Rooms in a grid, with a waypoint in the middle of each. Returns the steps between rooms that are allowed."""
    neighbours = [(a, b) for a, b in itertools.combinations(CELLS, 2) if abs(a[0] - b[0]) + abs(a[1] - b[1]) == 1]
    doorways = {}
    for a, b in rng.sample(neighbours, rng.randint(len(neighbours) - 1, len(neighbours))):
        x, y = ((p + q) / 2 for p, q in zip(middle(a), middle(b)))
        half = rng.choice([0.5, 1.2])
        dx, dy = (0.1, half) if a[1] == b[1] else (half, 0.1)
        doorways[a, b] = (x - dx, y - dy, x + dx, y + dy)
    draw_floor(db, "L1", {name(cell): (x - 2, y - 2, x + 2, y + 2) for cell in CELLS for x, y in [middle(cell)]},
               doorways.values())
    add_robot(db, "porter", *middle(CELLS[0]))
    add_robot(db, "other", 100, 100)
    db.execute("UPDATE errand.robot SET class = name, lane_graph = %s", 0 if lanes else None)
    for cell in CELLS:
        db.execute("SELECT errand.add_place(%s, 'waypoint', %s, ST_Point(%s, %s))",
                   "in " + name(cell), name(cell), *middle(cell))

    def shut(function, subject):
        """Perhaps closes or bars it, and says whether that keeps the porter out."""
        how, keeps_out = rng.choice([("{}closed(%s, true)", True), ("{}barred(%s, true, 'porter')", True),
                                     ("{}barred(%s, true, class => 'porter')", True),
                                     ("{}barred(%s, true, 'other')", False)])
        db.execute("SELECT errand." + how.format(function), subject)
        return keeps_out

    steps = set()
    for a, b in doorways:
        a, b = rng.sample([a, b], 2)
        door = db.value("""UPDATE errand.link SET a_id = errand.place_id(%s), b_id = errand.place_id(%s), one_way = %s
                           WHERE id = (SELECT id FROM errand.doors WHERE ARRAY[a, b] @> %s) RETURNING id""",
                        name(a), name(b), one_way := rng.random() < 0.2, [name(a), name(b)])
        # Users give doors as lines, as points, or not at all.
        given = rng.choice(["span = span", "span = NULL, width = NULL", "span = NULL, width = NULL, location = NULL"])
        db.execute(f"UPDATE errand.link SET {given} WHERE id = %s", door)
        if lanes:
            lane = db.value("SELECT errand.add_link(%s, %s)", "in " + name(a), "in " + name(b))
            db.execute("UPDATE errand.link SET lane_graph = 0 WHERE id = %s", lane)
        if not (rng.random() < 0.25 and shut("set_link_", door)):
            steps |= {(a, b)} if one_way else {(a, b), (b, a)}
    for cell in CELLS[1:]:
        if rng.random() < 0.12 and shut("set_", name(cell)):
            steps = {step for step in steps if cell not in step}
        if rng.random() < 0.3:
            db.execute("""INSERT INTO errand.zone (floor_id, kind, area)
                          VALUES (errand.place_id('L1'), 'keep_out', ST_Expand(ST_Point(%s + 1, %s + 1), 0.3))""",
                       *middle(cell))
    return steps


def reached_by(steps):
    reached = {CELLS[0]}
    for _ in CELLS:
        reached |= {b for a, b in steps if a in reached}
    return reached


ANSWERS = """SELECT EXISTS (SELECT FROM errand.plan_goto('porter', goal)), errand.why_not_goto('porter', goal) IS NULL,
                    EXISTS (SELECT FROM errand.plan_route('in R00', goal, 'porter')),
                    EXISTS (SELECT FROM errand.route_costs('{in R00}', ARRAY[goal], 'porter')),
                    EXISTS (SELECT FROM errand.plan_alternatives('in R00', goal, 2, 'porter')),
                    NOT EXISTS (SELECT FROM errand.check_building('porter')
                                WHERE problem = 'unreachable_room' AND subject = room)
             FROM (VALUES (%s::text)) asked (room), concat('in ', room) goal"""


@pytest.mark.parametrize("lanes", [False, True], ids=["grid", "lanes"])
def test_all_planners_agree_on_what_can_be_reached(db, lanes):
    outcomes = set()
    for seed in range(300 if FULL_RUN else 12):
        db.execute("BEGIN")
        reached = reached_by(random_building(db, random.Random(seed), lanes))
        for cell in CELLS[1:]:
            assert db.rows(ANSWERS, name(cell)) == [(cell in reached,) * 6], (seed, cell)
            outcomes.add(cell in reached)
        db.execute("ROLLBACK")
    assert outcomes == {True, False}


@pytest.mark.parametrize("seed", range(60 if FULL_RUN else 4))
def test_detours_round_obstacles_break_no_rule(db, clients, seed):
    rng = random.Random(seed)
    steps = random_building(db, rng, lanes=False)
    flags = []
    for a, b in rng.sample(sorted(steps), min(len(steps), 2)):
        x, y = ((p + q) / 2 for p, q in zip(middle(a), middle(b)))
        flags += ["--sim-obstacle", f"{x},{y},{rng.choice([0.3, 1.25])}"]
    for cell in rng.sample(CELLS, len(CELLS)):
        db.execute("SELECT errand.request_goto(%s, 'porter')", "in " + name(cell))
    report = clients.run("porter", "--patience", 0.5, "--seed", seed, *flags)
    assert (report["violations"], report["collisions"]) == (0, 0), clients.log("porter")
    assert "queued" not in outcome_counts(db)


@pytest.mark.parametrize("door", ["closed = true", "closed = true, location = 'POINT(5.1 4)'", "one_way = true"])
def test_a_blocked_corridor_does_not_send_a_robot_through_a_wide_door_that_is_shut(db, clients, door):
    draw_floor(db, "L1", {"Corridor": (0.2, 0.2, 10, 1.6), "West": (0.2, 1.8, 5, 6), "East": (5.2, 1.8, 10, 6)},
               [(0.5, 1.6, 1.7, 1.8), (8.3, 1.6, 9.5, 1.8), (5, 2.8, 5.2, 5.2)])
    db.execute("DELETE FROM errand.link WHERE id = (SELECT id FROM errand.doors WHERE ARRAY[a, b] @> '{East,West}')")
    db.execute(f"UPDATE errand.link SET {door} WHERE id = %s", db.value("SELECT errand.add_link('East', 'West')"))
    add_robot(db, "porter", 2.5, 4)
    db.execute("SELECT errand.request_goto('East', location => ST_Point(7.5, 4))")
    report = clients.run("porter", "--patience", 1, "--sim-obstacle", "5,0.9,0.65")
    assert report["violations"] == 0 and report["true_pose"][0] < 5
    assert "something that is not on the map blocks the way" in db.value("SELECT reason FROM errand.task_status")
