"""A real streaming standby: planning on it, clients that name both hosts, and its promotion."""
import contextlib
import uuid
from concurrent.futures import ThreadPoolExecutor

import psycopg2
import pytest

from robots import (Clients, add_robot, clinic, close_door, events, places_of_objects, rooms_driven_through,
                    status, unfinished, wait_for_all_tasks, wait_until)
from servers import Server
from support import Database

FETCH = "SELECT errand.request_fetch('Book', 'Table')"
WEST, EAST = "ST_Point(3, 6.5)", "ST_Point(11, 6.5)"
# By name and type, so that most new functions are called without an entry of their own.
ARGUMENTS = {
    "robot text": "'porter'", "floor text": "'L1'", "place text": "'Ward'", "sketch text": "'floor'",
    "object text": "'Book'", "objects text[]": "'{Book}'", "location geometry": EAST,
    "start text": "'Store'", "starts text[]": "'{Store, Lab}'", "start geometry": WEST,
    "goal text": "'Ward'", "goals text[]": "'{Ward}'", "goal geometry": EAST,
    "starts geometry[]": f"ARRAY[{WEST}]", "goals geometry[]": f"ARRAY[{EAST}]",
    "place_id bigint": "errand.place_id('Ward')", "tile bigint": "(SELECT min(id) FROM errand.tile)",
    "start_tag text": f"errand.tag_at('L1', {WEST})", "goal_tag text": f"errand.tag_at('L1', {EAST})",
    "first_tag text": f"errand.tag_at('L1', {WEST})",
    "second_tag text": "errand.tag_at('L1', ST_Point(3.5, 6.5))",
}
# Each edit, and some of the answers that it must change.
EDITS = {
    "SELECT errand.set_link_closed(id, true) FROM errand.doors WHERE ARRAY[a, b] @> '{Store, Lab}'":
        {"plan_route", "plan_path", "plan_tag_route", "plan_goto", "network"},
    "SELECT errand.add_place('Cart', 'furniture', 'Hall', ST_MakeEnvelope(6, 1.6, 8, 2.6), 0, 1)":
        {"plan_path", "plan_goto"},
    "SELECT errand.report_sighting('b1', 'Table')": {"plan_fetch", "locate", "room_of"},
    r"""SELECT errand.load_grid('L1', overlay(cells PLACING '\x6464' FROM 8 * width + 70), width, height, 0.1)
        FROM errand.floor_grid('L1')""": {"floor_grid", "plan_path", "plan_fetch"},
    "SELECT errand.set_barred('Hall', true, 'porter')": {"plan_fetch", "why_not", "why_not_goto"},
    "SELECT errand.add_sketch('floor', 'Ward---Store', replace => true)": {"plan_sketch_route"},
}


@pytest.fixture(scope="module")
def pair():
    with Server() as primary:
        with contextlib.closing(primary.connect()) as template:
            template.execute("CREATE EXTENSION errand CASCADE")
            clinic(template)
        with Server(primary) as standby:
            yield primary, standby


def catch_up(db, replica):
    written = db.value("SELECT pg_current_wal_flush_lsn()")
    wait_until(lambda: replica.value("SELECT pg_last_wal_replay_lsn() >= %s", written))


@pytest.fixture
def db(pair):
    """The clinic in a new database of the primary."""
    name = "test_" + uuid.uuid4().hex[:12]
    admin = pair[0].connect("template1")
    admin.execute(f"CREATE DATABASE {name} TEMPLATE postgres STRATEGY file_copy")
    with contextlib.closing(pair[0].connect(name)) as made:
        yield made
    admin.execute(f"DROP DATABASE {name} WITH (FORCE)")


@pytest.fixture
def replica(pair, db):
    catch_up(db, pair[1].connect("template1"))
    with contextlib.closing(pair[1].connect(db.name)) as connected:
        yield connected


def reading_calls(db):
    """A query for each public function that only reads, and whose arguments the clinic can supply."""
    for function, names, types in db.rows("""
            SELECT proname, proargnames[:pronargs - pronargdefaults], proargtypes::regtype[]::text[]
            FROM pg_proc
            WHERE pronamespace = 'errand'::regnamespace AND proname !~ '^_' AND provolatile = 's'"""):
        arguments = [ARGUMENTS.get(f"{name} {kind}") for name, kind in zip(names or [], types)]
        if all(arguments):
            yield function, f"SELECT f::text FROM errand.{function}({', '.join(arguments)}) f"


def answers(session, calls):
    def answer(sql):
        try:
            return session.column(sql)
        except psycopg2.Error as error:
            return error.pgcode
    return {name: answer(sql) for name, sql in calls.items()}


def test_every_planning_function_works_there_and_follows_the_primary(db, replica):
    db.execute("SELECT errand.add_tag_grid('L1', ST_MakeEnvelope(0.5, 0.5, 13.5, 7.5), 0.5)")
    db.execute("SELECT errand.add_sketch('floor', 'Store---Lab---Ward')")
    calls = dict(reading_calls(db))
    planners = db.column("""SELECT proname FROM pg_proc
                            WHERE pronamespace = 'errand'::regnamespace AND proname ~ '^plan_'""")
    for view in db.column("SELECT viewname FROM pg_views WHERE schemaname = 'errand'"):
        calls[view] = f"SELECT v::text FROM errand.{view} v ORDER BY 1"
    calls["round an obstacle"] = """SELECT p::text FROM errand.plan_goto('porter', 'Ward',
                                        avoid => 'MULTIPOINT(4.9 6.3, 4.9 6.7)') p"""
    del calls["cache"]
    catch_up(db, replica)
    before = answers(replica, calls)
    assert before == answers(db, calls)
    assert any("Hall" in step for step in before["round an obstacle"])
    assert [name for name in planners if not (isinstance(before.get(name), list) and before[name])] == []

    for edit, changes in EDITS.items():
        db.execute(edit)
        catch_up(db, replica)
        after = answers(replica, calls)
        assert after == answers(db.connect(), calls)
        assert {name for name in changes if after[name] == before[name]} == set()
        before = after
    assert replica.value("SELECT sum(hits) FROM errand.cache") > 0


def test_a_transaction_there_keeps_its_own_world(db, replica):
    route = "SELECT place FROM errand.plan_route('Store', 'Ward')"
    replica.execute("BEGIN ISOLATION LEVEL REPEATABLE READ")
    assert replica.column(route) == ["Store", "Lab", "Ward"]
    close_door(db, "Store", "Lab")
    catch_up(db, replica)
    assert replica.column(route) == ["Store", "Lab", "Ward"]
    replica.execute("COMMIT")
    assert replica.column(route) == ["Store", "Hall", "Ward"]


def hosts(*servers):
    return ",".join(server.host for server in servers)


def trips_planned(session):
    return session.value("SELECT pg_stat_get_function_calls('errand.plan_trip'::regproc)") or 0


def test_the_client_plans_on_the_standby_and_writes_to_the_primary(pair, db, replica, clients):
    task = db.value(FETCH)
    clients.run("porter", "--db", f"host={hosts(*reversed(pair))} options=-ctrack_functions=pl")
    assert status(db, task) == ("done", "porter", None)
    wait_until(lambda: trips_planned(replica) > 0, 10)


def test_the_client_does_not_plan_on_a_standby_that_lags(pair, db, replica, clients):
    replica.execute("SELECT pg_wal_replay_pause()")
    wait_until(lambda: replica.value("SELECT pg_get_wal_replay_pause_state()") == "paused")
    try:
        close_door(db, "Store", "Lab")
        task = db.value(FETCH)
        clients.run("porter", "--db", f"host={hosts(*pair)} options=-ctrack_functions=pl")
        assert status(db, task) == ("done", "porter", None) and "Lab" not in rooms_driven_through(db, task)
        wait_until(lambda: trips_planned(db) > 0, 10)
        assert trips_planned(replica) == 0
    finally:
        replica.execute("SELECT pg_wal_replay_resume()")


@pytest.fixture
def synchronous_pair(pair):
    # A promoted copy is quicker to make than a new server with PostGIS.
    with Server(pair[0]) as primary:
        db = primary.connect()
        assert db.value("SELECT pg_promote()")
        with Server(primary) as standby:
            db.execute("ALTER SYSTEM SET synchronous_standby_names = '*'")
            db.execute("SELECT pg_reload_conf()")
            wait_until(lambda: db.value("SELECT sync_state FROM pg_stat_replication") == "sync")
            yield primary, standby


def request_until_accepted(servers, item, place):
    """As an application should: repeats the request, with its key, on whichever server is the primary."""
    accepted = []

    def attempt():
        with contextlib.suppress(psycopg2.OperationalError):
            db = Database("postgres", host=hosts(*servers), target_session_attrs="read-write")
            accepted.append(db.value("SELECT errand.request_fetch(%s, %s, key => %s)", item, place, item))
        return accepted

    wait_until(attempt)
    return accepted[0]


def test_a_promotion_loses_no_accepted_task(synchronous_pair, spawn, tmp_path):
    primary, standby = synchronous_pair
    db = primary.connect()
    add_robot(db, "second", 11, 4)
    wanted = {f"Box {number}": ["Table", "Lab", "Hall"][number % 3] for number in range(12)}
    db.execute("SELECT errand.add_object(name, NULL, 'Shelf') FROM unnest(%s) name", list(wanted))
    clients = Clients(db, spawn, tmp_path)
    for name in ("porter", "second"):
        clients.start(name, "--speed", 30, "--db", f"host={hosts(primary, standby)}")

    early, late = list(wanted.items())[:8], list(wanted.items())[8:]
    tasks = [request_until_accepted(synchronous_pair, *request) for request in early]
    wait_until(lambda: db.value("SELECT count(robot_id) FROM errand.object"))
    with ThreadPoolExecutor(1) as requester:
        racing = [requester.submit(request_until_accepted, synchronous_pair, *request) for request in late]
        primary.crash()
        db = standby.connect()
        assert unfinished(db) > 0
        assert db.value("SELECT pg_promote()")
        tasks += [request.result() for request in racing]

    wait_for_all_tasks(db)
    assert clients.stop() == 0
    assert db.column("SELECT id FROM errand.task ORDER BY id") == tasks
    once = ["picked", "dropped", "done"]
    for task in tasks:
        assert [event for event in events(db, task) if event in once] == once
    assert places_of_objects(db) == {"Book": "Shelf", **wanted}


def test_a_repeated_request_is_not_accepted_before_the_standby_has_it(synchronous_pair):
    """A backend that dies while it waits for the standby leaves its task visible on the primary alone."""
    primary, standby = synchronous_pair
    db = primary.connect()
    waiting = "SELECT pid FROM pg_stat_activity WHERE wait_event = 'SyncRep'"
    standby.crash()
    with ThreadPoolExecutor(1) as requester:
        request = requester.submit(request_until_accepted, synchronous_pair, "Book", "Table")
        try:
            wait_until(lambda: db.value(waiting))
            db.execute("SELECT pg_terminate_backend(%s, 10000)", db.value(waiting))
            wait_until(lambda: request.done() or db.value(waiting))
            assert db.value("SELECT count(*) FROM errand.task") == 1 and not request.done()
        finally:
            standby.start()
        task = request.result()
    primary.crash()
    db = standby.connect()
    assert db.value("SELECT pg_promote()")
    assert status(db, task)[0] == "queued"
