"""What make demo and make psql run, as an ordinary user and in a tree of its own."""
import os
import shutil
import subprocess
import tempfile
from pathlib import Path

import pytest

from support import BUILD, ROOT


@pytest.fixture
def tree():
    """Runs a script of the copied tree. Its folder is not pytest's, which is closed to other users."""
    with tempfile.TemporaryDirectory() as folder:
        root = Path(folder) / "my errand"
        for name in ("scripts", "examples"):
            shutil.copytree(ROOT / name, root / name, ignore=shutil.ignore_patterns("node_modules"))
        for name in ("bin", "stage"):
            shutil.copytree(BUILD / name, root / "build" / name)
        shutil.copy(BUILD / "pg_bindir", root / "build")
        user = "nobody" if os.getuid() == 0 else None
        if user:
            subprocess.run(["chown", "-R", user, folder], check=True)

        def run(script, *arguments, status=0):
            environment = {"PATH": "/usr/bin:/bin", "HOME": folder, "PGHOST": folder, "PGUSER": "someone else"}
            done = subprocess.run([root / "scripts" / script, *arguments], user=user, cwd=root, env=environment,
                                  capture_output=True, text=True, timeout=300)
            assert done.returncode == status, done.stdout + done.stderr
            return done.stdout + done.stderr

        yield run
        run("server.sh", "remove", "demo")


def test_the_demo_delivers_and_psql_opens_what_it_left(tree):
    assert "SHOW can be: " in tree("demo.sh", "../scripts", status=2)
    printed = tree("demo.sh")
    assert "pick" in printed and "with 0 collisions" in printed
    picture = Path(printed.split("Picture: ")[1].splitlines()[0]).read_text()
    assert "planned path" in picture and "driven path" in picture

    assert tree("demo-open.sh", "psql", "-XAtc",
                "SELECT errand.room_of('Book01'), current_setting('listen_addresses')") == "Ward 3|\n"
    tree("demo-open.sh", "find", "build/stage", "-name", "errand--*.sql", "-exec", "sed", "-i", "$a --", "{}", "+")
    assert "make demo makes a new one" in tree("demo-open.sh", "true")
    # pg_ctl's status for a server that is not running.
    tree("server.sh", "env", "demo", status=3)
