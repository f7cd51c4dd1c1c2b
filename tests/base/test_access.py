"""Real logins under each role: what they get done, and what they are refused."""
import uuid

import pytest
from psycopg2.errors import InsufficientPrivilege

from robots import Clients, add_robot, clinic, places_of_objects, position, status
from support import ROOT, Database

ANY_VALUE = {"text": "'L1'", "geometry": "'LINESTRING(1 1, 2 2)'", "boolean": "true", "jsonb": "'{}'",
             "bytea": "''"}
FUNCTIONS = """
    SELECT proname, proargnames[:pronargs - pronargdefaults], proargtypes::regtype[]::text[]
    FROM pg_proc WHERE pronamespace = 'errand'::regnamespace AND provolatile = 'v'
      AND prorettype <> 'trigger'::regtype AND has_function_privilege(%s, oid, 'EXECUTE') = %s"""


@pytest.fixture
def login():
    """Makes a login that is a member of a role, and returns its connection to a database."""
    admin = Database("postgres")
    names = []

    def make(db, role=None, robot=None):
        names.append("login_" + uuid.uuid4().hex[:12])
        admin.execute(f"CREATE ROLE {names[-1]} LOGIN" + (f" IN ROLE {role}" if role else ""))
        db.execute("UPDATE errand.robot SET login = %s WHERE name = %s", names[-1], robot)
        return db.connect(user=names[-1])

    yield make
    for name in names:
        admin.execute(f"DROP ROLE {name}")
    admin.close()


def calls(db, role, allowed, **given):
    """A call of each writing function that the role may, or may not, execute."""
    def value(name, kind):
        if not allowed:
            return "(SELECT NULL)"  # a plain NULL would let the planner skip a strict function
        return given.get(name, "'{}'" if kind.endswith("]") else ANY_VALUE.get(kind, "1"))

    for function, names, types in db.rows(FUNCTIONS, role, allowed):
        arguments = [f"{value(name, kind)}::{kind}" for name, kind in zip(names or [], types)]
        yield function, f"SELECT errand.{function}({', '.join(arguments)})"


def refusal(session, sql):
    with pytest.raises(InsufficientPrivilege) as refused:
        session.execute(sql)
        pytest.fail(f"{sql} was allowed")
    return refused.value.diag.message_primary


def test_a_login_without_a_role_gets_nothing(db, login):
    stranger = login(db)
    for sql in ("TABLE errand.rooms", "TABLE errand.task", "SELECT errand.plan_route('Lab', 'Ward')"):
        assert refusal(stranger, sql) == "permission denied for schema errand"


@pytest.mark.parametrize("role", ["errand_reader", "errand_sensor", "errand_robot"])
def test_only_operators_edit(db, login, role):
    clinic(db)
    session = login(db, role, "porter")
    assert session.column("SELECT action FROM errand.plan_fetch('porter', 'Book', 'Table')")[-1] == "drop"
    for view in db.column("SELECT viewname FROM pg_views WHERE schemaname = 'errand'"):
        session.execute(f"TABLE errand.{view}")
    for table, column in db.rows("""SELECT table_name, column_name FROM information_schema.columns
                                    JOIN pg_tables ON (schemaname, tablename) = (table_schema, table_name)
                                    WHERE table_schema = 'errand' AND ordinal_position = 2"""):
        for sql in (f"INSERT INTO errand.{table} DEFAULT VALUES", f"DELETE FROM errand.{table}",
                    f'UPDATE errand.{table} SET "{column}" = DEFAULT', f"TRUNCATE errand.{table} CASCADE"):
            assert refusal(session, sql) == f"permission denied for table {table}"
    forbidden = dict(calls(db, role, False))
    assert {"request_fetch", "cancel_task", "set_closed", "add_robot", "_store_pose"} <= set(forbidden)
    for function, sql in forbidden.items():
        assert refusal(session, sql) == f"permission denied for function {function}"


def test_a_robot_acts_only_as_itself(db, login):
    clinic(db)
    add_robot(db, "other", 11, 6.5)
    session = db.value("SELECT errand.open_session('other')")
    run = db.value("SELECT errand.start_scan_run('other', 'L1', ST_Point(11, 6.5))")
    porter = login(db, "errand_robot", "porter")
    writes = dict(calls(db, "errand_robot", True, robot="'other'", session=str(session), run=str(run),
                        start="'POINT(1 1)'"))
    # What sensors report too is about an object, and names no robot.
    for function, _ in calls(db, "errand_sensor", True):
        writes.pop(function, None)
    assert {"heartbeat", "claim_task", "record_drop", "reserve_way", "add_scan"} <= set(writes)
    for sql in writes.values():
        assert refusal(porter, sql) == f'role "{porter.options["user"]}" may not act as robot "other"'
    porter.execute("SET ROLE errand_robot")
    assert "may not act" in refusal(porter, "SELECT errand.open_session('other')")
    assert "permission denied" in refusal(porter, "SET ROLE errand_operator")


def test_a_login_is_the_robot_of_its_name_until_another_is_set(db, login):
    clinic(db)
    robot = login(db, "errand_robot")
    name = robot.options["user"]
    add_robot(db, name, 11, 6.5)
    report = f"SELECT errand.report_pose('{name}', 'L1', ST_Point(1, 1))"
    robot.execute(report)
    db.execute("UPDATE errand.robot SET login = 'someone else'")
    assert "may not act" in refusal(robot, report)


def test_temporary_tables_do_not_stand_in_for_errands(db, login):
    clinic(db)
    add_robot(db, "other", 11, 6.5)
    porter = login(db, "errand_robot", "porter")
    porter.execute("""CREATE TEMP TABLE robot AS SELECT id, name, user::text AS login FROM errand.robot;
                      CREATE TEMP TABLE robot_pose (LIKE errand.robot_pose INCLUDING ALL);
                      SET search_path = pg_temp, public""")
    assert "may not act" in refusal(porter, "SELECT errand.report_pose('other', 'L1', ST_Point(1, 1))")
    porter.execute("SELECT errand.report_pose('porter', 'L1', ST_Point(1, 1))")
    assert position(db, "porter") == (1, 1)
    porter.execute("DISCARD TEMP")


def test_an_operator_cannot_change_the_schema_or_fool_the_cache(db, login):
    operator = login(db, "errand_operator")
    for sql in ("DELETE FROM errand.revision", "ALTER TABLE errand.place DISABLE TRIGGER USER",
                "DROP TABLE errand.task", "CREATE TABLE errand.extra ()",
                "SELECT errand._watch('errand.task', 'places')",
                "ALTER FUNCTION errand.heartbeat RESET search_path", "SET ROLE errand_definer"):
        refusal(operator, sql)


def test_operator_sensor_and_robot_do_a_days_work(make_db, login, spawn, tmp_path):
    """In a hardened database, where PostGIS's schema is closed to PUBLIC."""
    db = make_db("errand_base")
    db.execute("REVOKE ALL ON SCHEMA public FROM PUBLIC; CREATE EXTENSION errand")
    operator = login(db, "errand_operator")
    operator.run("errand", "import", "map", ROOT / "examples/tutorial/office.yaml", "--floor", "Office")
    operator.execute("SELECT errand.merge_rooms(a, b) FROM errand.doors ORDER BY id LIMIT 1")
    clinic(operator)
    operator.execute("SELECT errand.add_reader('Table', '0 s'), errand.add_object('Cup', 'c1', 'Table')")

    sensor = login(db, "errand_sensor")
    sensor.execute("SELECT errand.report_sighting('b1', 'Lab', ST_Point(7, 4))")
    sensor.execute("SELECT errand.report_inventory('Table', '{}')")
    assert db.column("SELECT name FROM errand.object WHERE missing") == ["Cup"]

    task = operator.value("SELECT errand.request_fetch('Book', 'Shelf')")
    Clients(login(db, "errand_robot", "porter"), spawn, tmp_path).run("porter")
    assert status(db, task) == ("done", "porter", None)
    assert places_of_objects(db)["Book"] == "Shelf"


def test_a_robot_fetches_by_a_sketch_that_an_operator_drew(db, login, spawn, tmp_path):
    operator = login(db, "errand_operator")
    operator.run("errand", "import", "sketch", ROOT / "examples/sketch/drawn.txt", "--name", "drawn")
    operator.psql("-f", ROOT / "examples/sketch/errand.sql")
    task = operator.value("SELECT errand.request_fetch('Sling', 'Front desk')")
    Clients(login(db, "errand_robot", "runner"), spawn, tmp_path).run("runner")
    assert status(db, task) == ("done", "runner", None)


def test_a_robot_stores_scans_and_an_operator_builds_the_map(db, login):
    operator = login(db, "errand_operator")
    operator.psql("-f", ROOT / "examples/mapping/building.sql")
    login(db, "errand_robot", "scout").run("errand-robot", "--name", "scout", "--map", 3, "--sim",
                                           "--sim-floor", "Annex as built")
    assert operator.value("SELECT scans FROM errand.build_map('Annex', 'scout')") > 0


def test_installing_overrides_default_privileges_and_leaves_other_grants_to_be_dumped(make_db):
    db = make_db("errand_base")
    db.execute("""ALTER DEFAULT PRIVILEGES GRANT ALL ON TABLES TO PUBLIC;
                  ALTER DEFAULT PRIVILEGES GRANT ALL ON SCHEMAS TO PUBLIC;
                  REVOKE ALL ON SCHEMA public FROM PUBLIC;
                  GRANT USAGE ON SCHEMA public TO pg_monitor;
                  CREATE EXTENSION errand""")
    assert not db.value("""SELECT has_schema_privilege('public', 'errand', 'USAGE, CREATE')
                               OR has_table_privilege('public', 'errand.task', 'SELECT, INSERT')""")
    dump = db.run("pg_dump", "--schema-only").stdout
    assert "GRANT USAGE ON SCHEMA public TO pg_monitor" in dump
    assert "ON FUNCTION errand." not in dump and "ON TABLE errand." not in dump


def test_installing_warns_of_a_schema_that_anyone_may_create_in(make_db):
    db = make_db("errand_base")
    db.execute("GRANT CREATE ON SCHEMA public TO PUBLIC; CREATE EXTENSION errand")
    assert "REVOKE CREATE ON SCHEMA public FROM PUBLIC" in "".join(db.connection.notices)


@pytest.mark.parametrize("file, needed", [("errand.so", "SPI_execute_plan"), ("errand_rooms.so", "findContours")])
def test_the_libraries_call_nothing_that_opens_files(db, file, needed):
    folder = db.value("SELECT current_setting('extension_destdir') || setting FROM pg_config WHERE name = 'PKGLIBDIR'")
    symbols = db.run("nm", "-D", "--undefined-only", f"{folder}/{file}").stdout
    imported = [line.split()[-1].split("@")[0] for line in symbols.splitlines()]
    assert any(needed in name for name in imported)
    opening = {"open", "open64", "openat", "fopen", "fopen64", "opendir", "popen", "system", "dlopen",
               "AllocateFile", "AllocateDir", "OpenTransientFile", "PathNameOpenFile", "BasicOpenFile",
               "OpenPipeStream"}
    in_cpp = ("fstream", "filebuf", "filesystem", "imread", "FileStorage")
    assert [name for name in imported if name in opening or any(part in name for part in in_cpp)] == []
