"""What a release promises, as lines of text. scripts/record-release.sh runs this file against a released commit."""
import json
import lzma
import re
import shlex
import sys
from pathlib import Path

from robots import add_robot, draw_floor
from support import BUILD, Database
from whole_database import contents, fill, plans, sequences

RELAY = Path(__file__).with_name("relay_driver.py")
PROGRAMS = ["errand", "errand-robot", "errand-simulator", "errand-vda5050", "errand-ros2", "errand-device"]

SQL_INTERFACE = r"""
WITH routine AS (SELECT * FROM pg_proc WHERE pronamespace = 'errand'::regnamespace AND proname NOT LIKE '\_%'),
relation AS (SELECT * FROM pg_class WHERE relnamespace = 'errand'::regnamespace AND relname NOT LIKE '\_%'
                                      AND relkind IN ('r', 'v', 'c'))
SELECT format('%s takes %s', proname, pg_get_function_arguments(oid)) FROM routine
UNION SELECT format('%s needs %s arguments', proname, pronargs - pronargdefaults) FROM routine
UNION SELECT format('%s returns %s', proname,
                    regexp_replace(pg_get_function_result(oid), '^TABLE\((.*)\)$', 'rows of \1'))
      FROM routine
UNION SELECT format('%s may be called by %s', proname, rolname) FROM routine p, pg_roles r
      WHERE rolname LIKE 'errand\_%' AND rolname <> 'errand_definer' AND has_function_privilege(r.oid, p.oid, 'EXECUTE')
UNION SELECT format('%s has %s', relname,
                    string_agg(attname || ' ' || format_type(atttypid, atttypmod), ', ' ORDER BY attnum))
      FROM relation c JOIN pg_attribute ON attrelid = c.oid AND attnum > 0 AND NOT attisdropped GROUP BY relname"""


def flags(db, *command):
    described = db.run(*command, "--help").stdout
    options, _, subcommands = described.partition("Subcommands:")
    found = {f"{' '.join(command)} accepts {flag}" for flag in re.findall(r"^ +(?:-\w,)?(--[\w-]+)", options, re.M)}
    for name in re.findall(r"^  (\w[\w-]*)  ", subcommands.partition("\n\n")[0], re.M):
        found |= flags(db, *command, name)
    return found


def driver_messages(db, folder, known=None):
    """The fields that pass in a fetch through a door, past an obstacle and up a lift.

    With `known`, the driver says nothing that is not among those lines."""
    db.execute("SELECT errand.add_place('Tower', 'building')")
    for number, floor in enumerate(["L1", "L2"]):
        db.execute("SELECT errand.add_place(%s, 'floor', 'Tower', z_min => %s)", floor, 4 * number)
        draw_floor(db, floor, {f"Lobby {floor}": (0.2, 0.2, 8, 4), f"Office {floor}": (8.2, 0.2, 12, 4)},
                   [(8, 1.5, 8.2, 2.5), (2, 4, 3.4, 5.6)])
    db.execute("""SELECT errand.add_place('Lift', 'lift', 'Tower', ST_Expand(ST_Point(2.7, 4.9), 0.7));
                  SELECT errand.add_link('Lobby ' || f, 'Lift', ST_Point(2.7, 4.9)) FROM unnest('{L1,L2}'::text[]) f;
                  SELECT errand.add_object('Key', 'k1', 'Office L1', ST_Point(11, 2))""")
    add_robot(db, "porter", 2, 2)
    db.execute("SELECT errand.request_fetch('Key', 'Lobby L2')")
    (folder / "known.json").write_text(json.dumps(known))
    driver = f"{shlex.join([sys.executable, str(RELAY)])} errand-simulator --name=porter --sim-doors"
    db.run("errand-robot", "--name", "porter", "--until-idle", "--driver", driver + " --sim-obstacle=5,2,0.4",
           cwd=folder)
    assert db.rows("SELECT state, reason FROM errand.task_status") == [("done", None)]
    return set((folder / "messages.txt").read_text().splitlines())


def interface(db):
    found = set(db.column(SQL_INTERFACE))
    return found.union(*(flags(db, program) for program in PROGRAMS if (BUILD / "bin" / program).exists()))


def record(folder, scratch):
    admin = Database("postgres")
    for name in ("filled", "driven"):
        admin.execute(f"CREATE DATABASE {name} TEMPLATE errand_template")
    db = Database("filled")
    (folder / "interface.txt").write_text("".join(line + "\n" for line in sorted(interface(db))))
    messages = driver_messages(Database("driven"), scratch)
    (folder / "driver.txt").write_text("".join(line + "\n" for line in sorted(messages)))
    fill(db)
    stored = {"install": next((BUILD / "stage").rglob(f"errand--{folder.name}.sql")).read_text(),
              "dump": db.run("pg_dump", "--data-only", "--extension=errand").stdout,
              "rows": contents(db, "rpv"), "ids": sequences(db), "plans": plans(db)}
    (folder / "database.json.xz").write_bytes(lzma.compress(json.dumps(stored).encode()))


if __name__ == "__main__":
    record(*map(Path, sys.argv[1:]))
