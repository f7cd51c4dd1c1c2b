"""What every command of `errand` shares: help, exit codes, --db and Ctrl-C."""
import re
import shlex
import signal
import subprocess

import pytest

from robots import wait_until
from support import ROOT

MAP = "type octile\nheight 1\nwidth 2\nmap\n..\n"


def all_commands(db, words=()):
    shown = db.run("errand", *words, "--help").stdout
    yield words, shown
    if "Subcommands:" in shown:
        for name in re.findall(r"^  (\S+)", shown.split("Subcommands:")[1].split("Example:")[0], re.M):
            yield from all_commands(db, (*words, name))


def test_every_command_has_help_with_an_example_that_parses(db, tmp_path):
    commands = dict(all_commands(db))
    assert {("import", "map"), ("import", "objects"), ("import", "graph"), ("export", "map")} <= set(commands)
    for words, shown in commands.items():
        example = shlex.split(shown.split("Example:\n")[1].splitlines()[0].split(" > ")[0])
        assert example[:len(words) + 1] == ["errand", *words]
        if words == ("serve",):
            # It needs no database until someone logs in.
            example = [*example[:example.index("--db")], "--tls-cert", "absent", "--tls-key", "absent"]
        # Without its files or a database it fails, but not as a wrong call.
        db.run(*example, "--db", "no_such_database", status=1, cwd=tmp_path)


@pytest.mark.parametrize("program", ["errand", "errand-robot", "errand-simulator", "errand-vda5050", "errand-device",
                                     "errand-ros2"])
def test_each_program_shows_an_example_and_its_version(db, program):
    assert "\nExample:\n  errand" in db.run(program, "--help").stdout
    assert (ROOT / "control/version").read_text().strip() in db.run(program, "--version").stdout


def test_a_wrong_call_exits_with_2_and_points_to_help(db):
    for words in [[], ["frobnicate"], ["import"], ["import", "map"], ["import", "map", "a.yaml", "--floor", ""],
                  ["import", "map", "a.yaml", "--floor", "F", "--fast"], ["export", "map", "--floor", "F", "a.pgm"],
                  ["import", "objects", "a.csv", "--encoding", "klingon"],
                  ["import", "graph", "a.geojson", "--floor", "F", "--graph", "1.5"]]:
        done = db.run("errand", *words, status=2)
        assert done.stdout == "" and "--help" in done.stderr, words


def test_db_overrides_the_environment_wherever_it_stands(db, make_db, tmp_path):
    other = make_db()
    (tmp_path / "a.map").write_text(MAP)
    call = ["import", "map", tmp_path / "a.map", "--rooms", "none", "--floor"]
    db.run("errand", *call, "A", "--db", f"dbname={other.name}")
    db.run("errand", "--db", other.name, *call, "B")
    assert [each.value("SELECT count(*) FROM errand.grid") for each in (db, other)] == [0, 2]
    assert "CREATE EXTENSION errand" in db.run("errand", *call, "A", "--db", "postgres", status=1).stderr


def test_ctrl_c_cancels_the_statement_and_stores_nothing(db, spawn, tmp_path):
    def await_waiters(count):
        wait_until(lambda: count == db.value(
            "SELECT count(*) FROM pg_stat_activity WHERE datname = %s AND wait_event_type = 'Lock'", db.name))

    (tmp_path / "a.map").write_text(MAP)
    blocker = db.connect()
    blocker.execute("BEGIN; LOCK errand.tile")
    process = spawn("errand", "import", "map", tmp_path / "a.map", "--floor", "F", env=db.env,
                    stdout=subprocess.DEVNULL)
    await_waiters(1)
    process.send_signal(signal.SIGINT)
    assert process.wait(60) == -signal.SIGINT
    await_waiters(0)
    blocker.execute("ROLLBACK")
    assert db.value("SELECT count(*) FROM errand.place") == 0
