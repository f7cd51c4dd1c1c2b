"""The two promises, held against what each released commit recorded in the folder of its version."""
import difflib
import json
import lzma
import os
import re
import shutil
import subprocess
import tempfile
from pathlib import Path

import psycopg2
import pytest

from promises import driver_messages, interface
from support import BUILD, ROOT
from whole_database import catalog, contents, finish_the_queued_fetch, install_files, plans, sequences

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/interface.txt"))
each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)


def broken(promised, present):
    """More arguments and columns may follow those that were promised."""
    return [line for line in promised
            if line not in present and not any(now.startswith(line + ", ") for now in present)]


@each_release
def test_every_name_argument_column_and_flag_is_kept(db, release):
    promised = (release / "interface.txt").read_text().splitlines()
    assert broken(promised, interface(db)) == []
    db.execute("ALTER VIEW errand.task_status RENAME reason TO why; ALTER FUNCTION errand.why_not RENAME TO how_come")
    assert {line.split()[0] for line in broken(promised, interface(db))} == {"task_status", "why_not"}


@each_release
def test_a_driver_of_that_release_gets_every_field_and_needs_no_new_one(db, release, tmp_path):
    promised = (release / "driver.txt").read_text().splitlines()
    assert broken(promised, driver_messages(db, tmp_path, promised)) == []


def stored(release):
    return json.loads(lzma.decompress((release / "database.json.xz").read_bytes()))


def load_rows(db, release, dump):
    """The newer library would refuse to run in the older schema's triggers."""
    set_version = "UPDATE pg_extension SET extversion = %s WHERE extname = 'errand'"
    db.execute(set_version, (ROOT / "control/version").read_text().strip())
    db.psql(input=dump)
    db.execute(set_version, release.name)


def fields(row):
    """A score may move in its last digits."""
    return re.sub(r"\d+\.\d{6,}", lambda number: f"{float(number[0]):.4f}", row).strip("()").split(",")


def assert_whole(db, before):
    now = contents(db, "rpv")
    for name, rows in before["rows"].items():
        if not name.startswith("_"):
            kept = [{column: row[column] for column in rows[0]} for row in now[name]] if rows else now[name]
            assert sorted(kept, key=str) == sorted(rows, key=str), name
    assert before["ids"].items() <= sequences(db).items()
    answers = plans(db)
    for call, rows in before["plans"].items():
        for row, now in zip(rows, answers[call], strict=True):
            assert fields(now)[:len(fields(row))] == fields(row), call
    finish_the_queued_fetch(db)


@each_release
def test_an_update_keeps_every_row_and_plan_and_equals_a_fresh_install(make_db, release):
    before = stored(release)
    # An update begins with the newer library in place. It lacks some functions, which are then never called.
    library = next((BUILD / "stage").rglob("errand.so"))
    symbols = subprocess.check_output(["nm", "-D", library], text=True).split()
    install = re.sub(r"(?<='MODULE_PATHNAME', ')\w+",
                     lambda name: name[0] if name[0] in symbols else "errand_plan_route", before["install"])
    # The server may read its own folder, and not pytest's.
    with tempfile.TemporaryDirectory(dir=os.environ["PGHOST"]) as stage:
        shutil.copytree(BUILD / "stage", stage, dirs_exist_ok=True)
        next(Path(stage).rglob("errand.control")).with_name(f"errand--{release.name}.sql").write_text(install)
        subprocess.run(["chmod", "-R", "a+rX", stage], check=True)
        db = install_files(make_db("errand_base"), stage)
        db.execute("CREATE EXTENSION errand VERSION %s", release.name)
        load_rows(db, release, before["dump"])
        db.execute("""CREATE VIEW asked AS SELECT errand.request_fetch('Book', 'Ward');
                      CREATE VIEW steps AS SELECT action FROM errand.plan_fetch('porter', 'Book');
                      GRANT EXECUTE ON FUNCTION errand.request_goto TO pg_monitor""")
        db.execute("ALTER EXTENSION errand UPDATE")

        assert "pick" in db.column("TABLE steps")
        assert db.value("SELECT has_function_privilege('pg_monitor', 'errand.request_goto'::regproc, 'EXECUTE')")
        db.execute("REVOKE EXECUTE ON FUNCTION errand.request_goto FROM pg_monitor")
        differences = list(difflib.unified_diff(catalog(make_db()), catalog(db), lineterm=""))
        assert not differences, "\n".join(differences)
        assert_whole(db, before)
        assert db.value("SELECT request_fetch FROM asked") > 2


@each_release
def test_a_dump_of_that_release_loads_into_this_one(db, release):
    before = stored(release)
    db.psql(input=before["dump"])
    assert_whole(db, before)


def test_the_client_of_the_first_release_is_told_to_upgrade(db):
    """This is the first thing that it asks."""
    db.execute("SELECT errand.ensure_floor('L1'), errand.add_robot('porter', 'L1', ST_Point(1, 1))")
    with pytest.raises(psycopg2.errors.FeatureNotSupported, match="upgrade errand-robot"):
        db.execute("SELECT errand._acting_robot('porter')")


def test_a_schema_that_an_ordinary_role_owns_is_refused(make_db):
    db = make_db("errand_base")
    db.execute("CREATE SCHEMA errand AUTHORIZATION pg_monitor")
    with pytest.raises(psycopg2.errors.InsufficientPrivilege, match='belongs to role "pg_monitor"'):
        db.execute("CREATE EXTENSION errand")
    db.execute("ALTER SCHEMA errand OWNER TO CURRENT_USER; CREATE EXTENSION errand")
