"""What the tests of dumps, upgrades and search paths share: fill a database, and read all of it back."""
import re

from support import ROOT

PLANS = [
    "locate('00123')",
    "room_of('Cup')",
    "place_at('L1', 'POINT(5 1)')",
    "floor_grid('L1', 1)",
    "tiles_for('L1', 'POINT(1 1)', 'POINT(7 2)')",
    "tile_data((SELECT min(id) FROM errand.tile))",
    "plan_route('Store', 'Ward')",
    "plan_alternatives('Store', 'Ward')",
    "check_building('porter', wing => 1)",
    "plan_path('L1', 'POINT(1 2.5)', 'POINT(7 3.5)', 0.2, 1)",
    "plan_path('L1', 'POINT(1 2.5)', 'POINT(7 3.5)', mode => 'shortest')",
    "plan_fetch('porter', 'Book', 'Dock')",
    "why_not('walker', 'Book', 'Dock')",
    "plan_tag_route('porter', errand.tag_at('L1', 'POINT(2 2.5)'), errand.tag_at('L1', 'POINT(6 2.5)'))",
    "pose_from_tags(errand.tag_at('L1', 'POINT(2 1)'), errand.tag_at('L1', 'POINT(2 1.5)'))",
    "plan_search('porter', '{Cup}')",
    "plan_sketch_route('wing', 'A', 'C')",
    "route_pose('aisle', 1.5)",
    "match_frames(ARRAY(SELECT descriptor FROM errand.route_frame ORDER BY position))",
    "scan_map('L1')",
    "true_motion('walker', 1, 2)",
    "draw('L1', 1)",
]
# A sighting counts for less as it ages.
TIMELESS = {"plan_search": "(seq, object, place, geom)"}


def add_rows_to_every_table(db):
    for part in sorted((ROOT / "tests/support/every_table").glob("*.sql")):
        db.psql("-f", part)


def fill(db):
    add_rows_to_every_table(db)
    empty = [name for name, rows in contents(db).items() if not rows]
    assert not empty, f"{empty} need rows in tests/support/every_table/"


def relations(db, kinds):
    """All but the stamps and the cache, which belong to one database and one backend."""
    return db.column("""SELECT relname::text FROM pg_class WHERE relnamespace = 'errand'::regnamespace
                        AND relkind::text = ANY (%s) AND relname NOT IN ('revision', 'cache')""", list(kinds))


def contents(db, kinds="rp"):
    """The rows of each table, or of each relation of the given kinds, with their column names."""
    return {name: db.column(f'SELECT to_jsonb(t) FROM errand."{name}" t ORDER BY t::text')
            for name in relations(db, kinds)}


def sequences(db):
    return dict(db.rows("SELECT sequencename, last_value FROM pg_sequences WHERE schemaname = 'errand'"))


def plans(db):
    found = {call: db.column(f"SELECT {TIMELESS.get(call.split('(')[0], 'p')}::text FROM errand.{call} p")
             for call in PLANS}
    empty = [call for call, rows in found.items() if not rows or None in rows]
    assert not empty, empty
    return found


def finish_the_queued_fetch(db):
    db.execute("SELECT errand.set_alarm(NULL)")
    db.run("errand-robot", "--name", "porter", "--sim", "--until-idle")
    ended = db.rows("SELECT state, errand.room_of(object), reason FROM errand.task_status WHERE id = 2")
    assert ended == [("done", "Ward", None)], ended


def install_files(db, stage):
    """A new connection, as after installing a package. Other databases keep the files they had."""
    db.execute(f"ALTER DATABASE {db.name} SET extension_destdir = %s", stage)
    return db.connect()


def catalog(db):
    """Every definition, comment, owner and grant of the extension, less oids, xids and counters."""
    dump = db.run("pg_dump", "--binary-upgrade", "--schema-only", "--extension=errand", "--schema=errand").stdout
    assert "CREATE FUNCTION errand.plan_fetch" in dump and "CREATE TRIGGER" in dump
    varying = re.compile(r"binary_upgrade_(set_next|create_empty)|setval|relfrozenxid|^WHERE oid = |^\\(un)?restrict")
    dumped = db.column("SELECT unnest(extconfig)::regclass::text FROM pg_extension ORDER BY 1")
    lines = [line for line in dump.splitlines() if not varying.search(line)]
    # Grants are listed in the order in which they were made.
    return sorted(lines, key=lambda line: line if line.startswith("GRANT ") else "") + dumped
