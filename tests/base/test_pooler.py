"""Through PgBouncer in transaction mode, where each statement may meet another backend."""
import os

import pytest

from pooler import pgbouncer
from robots import Clients, add_robot, clinic, close_door, places_of_objects, wait_for_all_tasks
from support import ROOT

ROUTE = "SELECT place FROM errand.plan_route('Store', 'Ward')"


@pytest.fixture
def pooled(db):
    """The test's database through a pool of two backends, both started."""
    with pgbouncer(os.environ["PGHOST"], backends=2) as host:
        first = db.connect(host=host)
        first.execute("BEGIN")
        first.connect().execute("SELECT")
        first.execute("COMMIT")
        yield first


def on_both_backends(pooled, sql):
    seen = dict(pooled.rows(f"SELECT pg_backend_pid(), ARRAY({sql})")[0] for _ in range(4))
    assert len(seen) == 2
    return list(seen.values())


def test_each_backend_follows_edits(pooled):
    clinic(pooled)
    assert on_both_backends(pooled, ROUTE) == [["Store", "Lab", "Ward"]] * 2
    close_door(pooled, "Store", "Lab")
    assert on_both_backends(pooled, ROUTE) == [["Store", "Hall", "Ward"]] * 2


def assert_nothing_is_left_in_sessions(pooled):
    assert on_both_backends(pooled, """
        SELECT pg_listening_channels() UNION ALL SELECT name FROM pg_prepared_statements
        UNION ALL SELECT name FROM pg_settings WHERE source = 'session' AND name <> 'application_name'
        UNION ALL SELECT relname FROM pg_class WHERE relnamespace = pg_my_temp_schema()
        UNION ALL SELECT locktype FROM pg_locks WHERE locktype = 'advisory' AND pid = pg_backend_pid()
        """) == [[], []]


def test_three_robots_share_two_backends(pooled, spawn, tmp_path):
    clinic(pooled)
    add_robot(pooled, "second", 7, 4)
    add_robot(pooled, "third", 11, 4)
    clients = Clients(pooled, spawn, tmp_path)
    for name in ("porter", "second", "third"):
        clients.start(name)
    clients.wait_until_online()
    wanted = {f"Box {number}": ["Table", "Lab", "Hall"][number % 3] for number in range(6)}
    for item, place in wanted.items():
        pooled.execute("SELECT errand.add_object(%s, NULL, 'Shelf')", item)
        pooled.execute("SELECT errand.request_fetch(%s, %s)", item, place)
    wait_for_all_tasks(pooled)
    assert clients.stop() == 0
    assert places_of_objects(pooled) == {"Book": "Shelf", **wanted}
    assert_nothing_is_left_in_sessions(pooled)


def test_imports_and_exports_can_be_repeated(pooled, tmp_path):
    (tmp_path / "objects.csv").write_text("name,tag,place\nCup,c1,Room 01\n")
    (tmp_path / "scans.log").write_text("FLASER 3 2 2 2 0 0 0 0 0 0 1 host 1\n"
                                        "FLASER 3 2 1 2 1 0 0 1 0 0 2 host 2\n")
    for _ in range(3):
        pooled.run("errand", "import", "map", ROOT / "examples/tutorial/office.yaml", "--floor", "Office")
        pooled.run("errand", "import", "objects", tmp_path / "objects.csv")
        pooled.run("errand", "import", "scans", tmp_path / "scans.log", "--floor", "L2", "--robot", "scout")
        pooled.run("errand", "export", "map", "--floor", "Office", tmp_path / "office.yaml")
    assert places_of_objects(pooled) == {"Cup": "Room 01"}
    assert_nothing_is_left_in_sessions(pooled)
