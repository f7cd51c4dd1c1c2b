"""Gives every function of the extension each bad value in each position, in a building that has everything."""
import psycopg2

from robots import wait_until
from whole_database import add_rows_to_every_table

PIXELS = "\\x" + bytes(i * 37 % 251 for i in range(1024)).hex()
# By "function.argument", or else by "argument type". Others are looked up in the building.
GOOD = {
    "robot text": "porter", "reference text": "walker", "floor text": "L1", "name text": "New", "other text": "Store",
    "a text": "Store", "kind text": "furniture", "object text": "Book", "tag text": "c1", "sketch text": "wing",
    "landmark text": "A", "drawing text": "A--B", "start text": "Store", "route text": "tour",
    "objects text[]": "{Book}", "area geometry": "POLYGON((1 1, 3 1, 3 2, 1 1))",
    "cut geometry": "LINESTRING(6 -1, 6 5)", "footprints geometry[]": '{"POLYGON((0 0, 4 0, 4 3, 0 0))"}',
    **{f"{name} geometry": "LINESTRING(1 1, 7 1)" for name in ("line", "leg", "path")},
    "points double precision[]": "{2, 2, 0.5}", "projections real[]": "{1, 2, 3, 4}", "width integer": "32",
    "height integer": "32", "resolution double precision": "0.1", "cells bytea": "\\x" + "00" * 1024,
    "pixels bytea": PIXELS, "add_object.tag": "new", "move_place.place": "Shelf", "report_inventory.place": "Store",
    "plan_sketch_route.start": "A", "plan_sketch_route.goal": "C",
    **{f"{function}.robot": "walker" for function in ("local_map", "map_to_odometry", "odometry_to_map")},
}
GOOD_BY_TYPE = {
    "text": "Ward", "text[]": "{Ward}", "geometry": "POINT(6 1.5)", "geometry[]": '{"POINT(2 1.5)"}',
    "bigint": "1", "integer": "1", "double precision": "1", "boolean": "false", "bytea": "\\x00", "jsonb": "[]",
    "bigint[]": "{1}", "integer[]": "{1}", "double precision[]": "{1}", "real[]": "{1, 2}", "bytea[]": "{a}",
    "timestamp with time zone": "2020-01-01", "interval": "1 minute",
}
BAD_NUMBERS = ["NaN", "Infinity", "-Infinity", "-1", "0", "1e-30", "1e30"]
BAD_SHAPES = ["POINT EMPTY", "POINT(NaN NaN)", "POINT(1e300 -1e300)", "POINT(-50 900)", "POINT(4.05 0.5)",
              "POINT Z(2 1.5 3)", "SRID=4326;POINT(2 1.5)", "0101000000000000000000F07F000000000000F03F",
              "LINESTRING(1 1, 1 1)", "LINESTRING(0 0, 1e9 1e9)", "POLYGON EMPTY", "POLYGON((0 0, 2 2, 2 0, 0 2, 0 0))",
              "POLYGON((0 0, 1e9 0, 1e9 1e9, 0 0))", "GEOMETRYCOLLECTION(POINT(1 1))", "CIRCULARSTRING(0 0, 1 1, 2 0)"]
BAD = {
    "text": ["", " ", "/", "nobody", "';--%s%n{}\\", "病室\n", "a/" * 50000],
    "geometry": BAD_SHAPES,
    "bigint": ["0", "-1", str(2 ** 63 - 1), str(-2 ** 63)],
    "integer": ["0", "-1", str(2 ** 31 - 1), str(-2 ** 31)],
    "double precision": [*BAD_NUMBERS, "1e300", "1e-300"],
    "real": BAD_NUMBERS,
    "boolean": ["true", "false"],
    "bytea": ["", "\\x01", "\\x" + "ff" * 1024, "\\x" + "00" * 100000],
    "jsonb": ["null", "{}", "[null]", '[{"a": 1}]', '"text"'],
    "timestamp with time zone": ["infinity", "-infinity"],
    "interval": ["0", "-1 day", "100000 years"],
}
# An internal error, a call that runs on, and running out of memory.
NEVER = {"XX000", "57014", "53200"}


def bad_values(kind):
    if not kind.endswith("[]"):
        return [None, *BAD.get(kind, [])]
    between = ":" if kind == "geometry[]" else ","
    quoted = ['"' + value.replace("\\", "\\\\") + '"' for value in BAD.get(kind[:-2], [])]
    return [None, "{}", "{NULL}", *("{" + between.join([each] * 3) + "}" for each in quoted),
            *("{{" + each + "}" + between + "{" + each + "}}" for each in quoted[:1])]


def furnish(db):
    """Fills the database, and returns the good arguments that only it can tell."""
    add_rows_to_every_table(db)
    db.execute("SELECT errand.set_alarm(NULL)")
    db.execute("""SELECT errand.begin_route('tour');
                  SELECT errand.teach_frame('tour', i, %s, 32, 32) FROM generate_series(0, 5) i""", PIXELS)
    session = db.value("SELECT errand.open_session('porter', 3600)")
    claim = f"SELECT id, token FROM errand.claim_task('porter', {session})"
    wait_until(lambda: db.rows(claim))
    task, token = db.rows(claim)[0]
    west, east = db.rows("SELECT errand.tag_at('L1', 'POINT(2 1.5)'), errand.tag_at('L1', 'POINT(2.5 1.5)')")[0]
    descriptor = db.value("SELECT errand.describe_frame(%s, 32, 32)::text", PIXELS)
    return {"session bigint": session, "task bigint": task, "token bigint": token,
            "tile bigint": db.value("SELECT min(id) FROM errand.tile"),
            "start_tag text": west, "first_tag text": west, "goal_tag text": east, "second_tag text": east,
            "descriptor bytea": descriptor,
            "descriptors bytea[]": db.value("SELECT ARRAY[%s::bytea]::text", descriptor)}


def functions(db):
    """Those that users call, and all that are written in C++."""
    return db.rows("""
        SELECT proname, proargnames[:pronargs], ARRAY(SELECT format_type(t, NULL) FROM unnest(proargtypes) t),
               pronargs - pronargdefaults
        FROM pg_proc JOIN pg_language l ON l.oid = prolang
        WHERE pronamespace = 'errand'::regnamespace AND pronargs > 0 AND (proname !~ '^_' OR lanname = 'c')
        ORDER BY 1""")


def failure_of(db, function, arguments):
    listed = ", ".join(f'"{name}" => %s::{kind}' for name, kind in arguments)
    try:
        db.execute(f"BEGIN; SELECT count(f::text) FROM errand.{function}({listed}) f", *arguments.values())
    except psycopg2.Error as error:
        assert not db.connection.closed, f"{function}{arguments} took the server down"
        return error
    finally:
        if not db.connection.closed:
            db.execute("ROLLBACK")
    return None


def test_no_argument_gives_a_crash_a_hang_or_an_internal_error(db):
    known = {**GOOD, **furnish(db)}
    db.execute("SET statement_timeout = '20s'; SET client_min_messages = error; SET jit = off")
    faults, working = [], set()
    for function, names, kinds, required in functions(db):
        good = {(name, kind): known.get(f"{function}.{name}", known.get(f"{name} {kind}", GOOD_BY_TYPE.get(kind)))
                for name, kind in zip(names[:required], kinds)}
        if failure_of(db, function, good) is None:
            working.add(function)
        for name, kind in zip(names, kinds):
            for value in bad_values(kind):
                error = failure_of(db, function, {**good, (name, kind): value})
                if error is not None and error.pgcode in NEVER:
                    faults.append(f"{function}({name} => {value!r:.50}): {error.diag.message_primary:.100}")
    assert not faults, "\n".join(faults)
    # A bad value gets past the first check only where the other arguments are good.
    assert not {"add_place", "add_link", "add_object", "add_robot", "load_grid", "load_heights", "tiles_for",
                "plan_path", "plan_route", "plan_fetch", "why_not", "request_fetch", "draw", "path_costs",
                "plan_tag_route", "plan_sketch_route", "match_frames", "heartbeat", "tile_data"} - working
