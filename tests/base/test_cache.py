"""The cache never gives an answer that the query's snapshot would not."""
import io
import os
import random

import psycopg2
import pytest

from process_usage import kilobytes
from support import ROOT

ANSWERS = """SELECT (SELECT length FROM errand.plan_path('9F', 'POINT(2 1.5)', 'POINT(18 11)', mode => 'shortest')),
  (SELECT geom FROM errand.plan_path('9F', 'POINT(2 1.5)', 'POINT(18 11)', 0.2)),
  (SELECT max(agg_cost) FROM errand.plan_route('Corridor03', 'Refresh_Room')),
  (SELECT array_agg(geom) FROM errand.plan_fetch('porter', 'Book01', 'Office')),
  errand.place_at('9F', 'POINT(1 7)')"""
SHUT_LAST_DOOR = "UPDATE errand.link SET closed = true WHERE location = 'POINT(16 9)'"
ADD_PILLAR = "SELECT errand.add_place('Pillar', 'furniture', '9F', ST_MakeEnvelope(16.6, 9, 17.4, 11))"
MOVE_TABLE = "UPDATE errand.place SET x = -1.5 WHERE name = 'Table01'"
EDITS = [
    SHUT_LAST_DOOR,
    ADD_PILLAR,
    "UPDATE errand.place SET closed = true WHERE name = 'Corridor04'",
    "UPDATE errand.place SET closed = true WHERE name = 'West'",
    MOVE_TABLE,
    "DELETE FROM errand.link WHERE location = 'POINT(14.5 3)'",
    "DELETE FROM errand.tile WHERE place_id = errand._place_id('Corridor07')",
    "DELETE FROM errand.grid",
    "TRUNCATE errand.tile",
    "TRUNCATE errand.link CASCADE",
    "SELECT errand.load_grid('9F', decode(repeat('00', 220 * 120), 'hex'), 220, 120, 0.1)",
    "SELECT errand.set_barred('Corridor07', true, 'porter')",
    "INSERT INTO errand.zone (floor_id, kind, area) SELECT floor_id, 'keep_out', ST_MakeEnvelope(5, 1, 6, 3) "
    "FROM errand.grid",
]


def build(db):
    db.execute((ROOT / "tests/support/ninth_floor.sql").read_text())


@pytest.fixture
def reader(db):
    build(db)
    answers(db)
    return db


@pytest.fixture
def editor(reader):
    return reader.connect()


def answers(db):
    return db.rows(ANSWERS)


def uncached(db):
    """The answers of a new backend that keeps nothing."""
    fresh = db.connect(options="-c errand.cache_size=0")
    try:
        return answers(fresh)
    finally:
        fresh.close()


def misses(db):
    return db.value("SELECT sum(misses) FROM errand.cache")


def test_uncommitted_edits_and_their_rollback(reader):
    before = uncached(reader)
    for edit in EDITS:
        reader.execute("BEGIN; " + edit)
        own = answers(reader)
        assert own != before, edit
        reader.execute("ROLLBACK")
        assert answers(reader) == before, edit
        reader.execute(f"BEGIN; SET LOCAL errand.cache_size = 0; {edit}")
        assert answers(reader) == own, edit
        reader.execute("ROLLBACK")
        assert answers(reader) == before


def test_an_edit_shows_when_the_snapshot_has_it(reader, editor):
    frozen = reader.connect()
    for edit in ADD_PILLAR, MOVE_TABLE, SHUT_LAST_DOOR:
        before = uncached(reader)
        frozen.execute("BEGIN ISOLATION LEVEL REPEATABLE READ")
        assert answers(frozen) == before
        editor.execute("BEGIN; " + edit)
        assert answers(reader) == before
        editor.execute("COMMIT")
        assert answers(reader) == uncached(reader) != before
        assert answers(frozen) == before
        frozen.execute("COMMIT")
        assert answers(frozen) == answers(reader)


def test_savepoints(reader):
    before = answers(reader)
    reader.execute(f"BEGIN; {ADD_PILLAR}; SAVEPOINT s")
    with_pillar = answers(reader)
    reader.execute(SHUT_LAST_DOOR)
    assert answers(reader) not in (before, with_pillar)
    reader.execute("ROLLBACK TO s")
    assert answers(reader) == with_pillar
    # An edit that is undone unread, and then another.
    reader.execute(f"{SHUT_LAST_DOOR}; ROLLBACK TO s; {MOVE_TABLE}")
    last = answers(reader)
    reader.execute("COMMIT")
    assert last == uncached(reader) != with_pillar


def test_two_editors_neither_wait_nor_hide_each_other(reader, editor):
    other = reader.connect(options="-c lock_timeout=20s")
    editor.execute("BEGIN; " + ADD_PILLAR)
    other.execute("BEGIN; " + MOVE_TABLE)
    seen = [answers(reader), answers(other), answers(editor)]
    editor.execute("COMMIT")
    assert answers(reader) == seen[2]
    both = answers(other)
    other.execute("COMMIT")
    assert both == answers(reader) == answers(editor) == uncached(reader)
    assert both not in seen


def test_random_interleavings(reader):
    seeded = random.Random(1)
    oracle = reader.connect(options="-c errand.cache_size=0")
    writers = [reader, reader.connect()]
    for number, writer in enumerate(writers):
        writer.execute("SELECT errand.add_place(%s, 'furniture', '9F', ST_MakeEnvelope(3, 1, 4, 2.8))", f"Cart{number}")
    for writer in writers:
        writer.execute("BEGIN; SAVEPOINT s")
    seen = set()
    for _ in range(120):
        number = seeded.randrange(2)
        writer = writers[number]
        action = seeded.choice(["edit", "edit", "SAVEPOINT s", "ROLLBACK TO s", "COMMIT", "ROLLBACK"])
        if action == "edit":
            writer.execute("UPDATE errand.place SET x = %s WHERE name = %s", seeded.uniform(0, 8), f"Cart{number}")
        else:
            writer.execute(action + ("; BEGIN; SAVEPOINT s" if action in ("COMMIT", "ROLLBACK") else ""))
        if seeded.random() < 0.6:
            carts = writer.rows("SELECT x, name FROM errand.place WHERE name LIKE 'Cart_'")
            # The oracle may not touch rows that a writer holds, so it plans on a floor of its own.
            seen.add(answers(writer)[0][:2])
            assert answers(writer)[0][:2] == paths_on_copy(oracle, carts)
    assert len(seen) > 10


def paths_on_copy(oracle, carts):
    oracle.execute("""BEGIN; SELECT errand.add_place('Copy', 'floor');
        SELECT errand.load_grid('Copy', cells, width, height, resolution) FROM errand.floor_grid('9F');
        SELECT errand.add_place('Table', 'furniture', 'Copy', ST_MakeEnvelope(18.5, 8, 20, 9))""")
    for x, name in carts:
        oracle.execute("SELECT errand.add_place(%s, 'furniture', 'Copy', ST_MakeEnvelope(3 + %s, 1, 4 + %s, 2.8))",
                       name, x, x)
    paths = oracle.rows(ANSWERS.replace("plan_path('9F'", "plan_path('Copy'"))[0][:2]
    oracle.execute("ROLLBACK")
    return paths


@pytest.mark.parametrize("role", ["origin", "replica"])
def test_copy(reader, editor, role):
    before = answers(reader)
    editor.execute(f"SET session_replication_role = {role}")
    row = f"Pillar\tfurniture\t{reader.value('SELECT floor_id FROM errand.grid')}\tPOLYGON((5 1,6 1,6 3,5 3,5 1))\n"
    editor.connection.cursor().copy_expert("COPY errand.place (name, kind, parent_id, footprint) FROM STDIN",
                                           io.StringIO(row))
    assert answers(reader) == uncached(reader) != before


def test_edits_made_while_triggers_were_off(reader, editor):
    before = answers(reader)
    editor.execute("ALTER TABLE errand.place DISABLE TRIGGER ALL; " + MOVE_TABLE)
    assert answers(reader) == uncached(reader) != before
    editor.execute(ADD_PILLAR + "; ALTER TABLE errand.place ENABLE TRIGGER ALL")
    assert answers(reader) == uncached(reader)
    # ENABLE has made the triggers ordinary ones, which this setting skips.
    editor.execute("SET session_replication_role = replica; UPDATE errand.place SET closed = true")
    assert answers(reader) == uncached(reader)
    assert "errand.enable_cache()" in reader.connection.notices[-1]
    editor.execute("SELECT errand.enable_cache()")
    answers(reader)
    hits = reader.value("SELECT sum(hits) FROM errand.cache WHERE kind = 'network'")
    assert answers(reader) == uncached(reader)
    assert reader.value("SELECT sum(hits) FROM errand.cache WHERE kind = 'network'") == hits + 1


def test_a_plan_inside_the_statement_that_edits(reader):
    reader.execute("""CREATE FUNCTION length_now() RETURNS float8 LANGUAGE sql VOLATILE AS $$
        SELECT length FROM errand.plan_path('9F', 'POINT(2 1.5)', 'POINT(18 11)', mode => 'shortest') $$""")
    before = answers(reader)[0][0]
    assert reader.rows(SHUT_LAST_DOOR + " RETURNING length_now(), (SELECT length FROM errand.plan_path("
                       "'9F', 'POINT(2 1.5)', 'POINT(18 11)', mode => 'shortest'))") == [(None, before)]
    assert answers(reader) == uncached(reader)


def test_a_cursor_keeps_its_snapshot(reader):
    before = answers(reader)
    reader.execute(f"BEGIN; DECLARE old CURSOR FOR {ANSWERS}; {SHUT_LAST_DOOR}")
    after = answers(reader)
    assert reader.rows("FETCH old") == before != after
    assert answers(reader) == after


def test_a_recreated_extension(reader, editor):
    before = answers(reader)
    editor.execute("DROP EXTENSION errand; CREATE EXTENSION errand")
    with pytest.raises(psycopg2.errors.UndefinedObject):
        answers(reader)
    build(editor)
    editor.execute(ADD_PILLAR)
    assert answers(reader) == uncached(reader) != before


def test_parallel_workers_see_their_leaders_edits(reader):
    before = answers(reader)
    forced = reader.value("SELECT name FROM pg_settings WHERE name IN ('force_parallel_mode', 'debug_parallel_query')")
    query = "SELECT length FROM errand.plan_path('9F', 'POINT(2 1.5)', 'POINT(18 11)', mode => 'shortest')"
    reader.execute(f"BEGIN; {ADD_PILLAR}; SET LOCAL {forced} = on")
    assert "Workers Launched: 1" in "".join(reader.column("EXPLAIN ANALYZE " + query))
    in_worker = reader.value(query)
    reader.execute("COMMIT")
    assert in_worker == uncached(reader)[0][0] != before[0][0]


def test_cancels_in_mid_compile(reader):
    reader.execute("SELECT errand.load_grid('9F', decode(repeat('00', 1100 * 600), 'hex'), 1100, 600, 0.02)")
    cancelled = 0
    for round_number in range(1, 13):
        reader.execute("UPDATE errand.place SET x = %s WHERE name = 'Table01'", -round_number / 10)
        for milliseconds in range(round_number % 3 + 1, 20, 3):
            try:
                reader.execute(f"SET LOCAL statement_timeout = {milliseconds}; {ANSWERS}")
            except psycopg2.errors.QueryCanceled:
                cancelled += 1
        if round_number % 3 == 0:
            assert answers(reader) == uncached(reader)
    assert cancelled > 0


def test_a_role_without_select_gains_nothing_from_the_cache(reader):
    role = reader.name
    reader.execute(f"""BEGIN; CREATE ROLE {role}; GRANT USAGE ON SCHEMA errand TO {role};
        GRANT EXECUTE ON ALL FUNCTIONS IN SCHEMA errand TO {role};
        GRANT SELECT ON ALL TABLES IN SCHEMA errand TO {role}""")
    for table in "place", "link", "zone", "grid", "tile":
        answers(reader)
        reader.execute(f"SAVEPOINT s; REVOKE SELECT ON errand.{table} FROM {role}")
        answers(reader)
        reader.execute(f"SET ROLE {role}")
        with pytest.raises(psycopg2.errors.InsufficientPrivilege):
            reader.execute("SELECT errand.plan_path('9F', 'POINT(2 1.5)', 'POINT(18 11)')")
        reader.execute("ROLLBACK TO s")
    reader.execute(f"ALTER TABLE errand.tile ENABLE ROW LEVEL SECURITY; {ANSWERS}; SET ROLE {role}")
    assert answers(reader)[0][0] is None
    reader.execute("ROLLBACK")


def test_poses_objects_and_other_floors_recompile_nothing(reader):
    reader.execute("SELECT errand.add_place('Attic', 'floor')")
    answers(reader)
    compiled = misses(reader)
    reader.execute("""UPDATE errand.robot_pose SET yaw = 1; SELECT errand.add_object('Pen', NULL, 'Lab');
        SELECT errand.report_sighting('book01', 'Table01'), errand.request_fetch('Book01', 'Lab')""")
    answers(reader)
    assert misses(reader) == compiled
    reader.execute("SELECT errand.load_grid('Attic', '\\x00', 1, 1, 1)")
    answers(reader)
    assert reader.value("SELECT max(misses) FROM errand.cache WHERE kind = 'tiles'") == 1


def test_closing_a_link_keeps_the_network(reader, editor):
    def links_read_for_a_route():
        reader.execute("BEGIN")
        count = "SELECT seq_tup_read + idx_tup_fetch FROM pg_stat_xact_user_tables WHERE relname = 'link'"
        before = reader.value(count)
        reader.execute("SELECT errand.plan_route('Corridor03', 'Refresh_Room')")
        read = reader.value(count) - before
        reader.execute("COMMIT")
        assert answers(reader) == uncached(reader)
        return read

    opened = answers(reader)
    editor.execute(SHUT_LAST_DOOR)
    assert links_read_for_a_route() == 1
    assert answers(reader) != opened
    editor.execute("UPDATE errand.link SET closed = false")
    assert links_read_for_a_route() == 0
    assert answers(reader) == opened
    editor.execute("UPDATE errand.link SET closed = NOT closed, cost = 77 WHERE location = 'POINT(14.5 3)'")
    assert links_read_for_a_route() > 5


def test_the_cap_evicts_the_least_recently_used(reader):
    def plan(radius):
        reader.execute("SELECT errand.plan_path('9F', 'POINT(2 1.5)', 'POINT(18 11)', %s)", radius)

    reader.execute("SET errand.cache_size = '400kB'")
    for step in range(1, 30):
        plan(0.3)
        plan(step / 100)
    kept = reader.column("SELECT variant FROM errand.cache WHERE kind = 'floor'")
    assert kept[:3] == [f"radius {radius}, height 0" for radius in (0.29, 0.3, 0.28)] and len(kept) < 15
    assert reader.value("SELECT sum(bytes) FROM errand.cache") <= 400 * 1024
    assert reader.value("SELECT max(hit_rate) FROM errand.cache WHERE kind = 'floor'") > 0.9


@pytest.mark.skipif("ERRAND_SERVER_PRELOAD" in os.environ, reason="the sanitizer holds on to freed memory")
def test_memory_stays_flat_when_half_of_the_calls_fail(reader):
    def resident_kilobytes_after(rounds):
        reader.execute("""DO $$ BEGIN FOR i IN 1..%s LOOP
            PERFORM errand.plan_path('9F', ST_Point(1 + i %% 13, 1), 'POINT(18 11)', mode => 'shortest');
            BEGIN
              CASE i %% 3 WHEN 0 THEN PERFORM errand.plan_route('Lab', 'Nowhere');
                WHEN 1 THEN PERFORM errand.plan_path('9F', 'POINT EMPTY', 'POINT(1 1)');
                ELSE PERFORM errand.plan_fetch('porter', 'Nothing');
              END CASE;
              RAISE 'no error';
            EXCEPTION WHEN undefined_object OR invalid_parameter_value THEN NULL; END;
          END LOOP; END $$""", rounds)
        return kilobytes(reader.backend_pid(), "RssAnon")

    settled = resident_kilobytes_after(2000)
    assert resident_kilobytes_after(50000) - settled < 1024
