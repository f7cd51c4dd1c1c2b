"""Fixtures. scripts/test.sh provides the server and its errand_template database."""
import os
import subprocess
import uuid

import pytest

from robots import Clients
from support import Database


@pytest.fixture
def make_db():
    """Makes databases that are dropped after the test."""
    assert "errand-" in os.environ.get("PGHOST", ""), "run the tests through scripts/test.sh"
    admin = Database("postgres")
    made = []

    def make(template="errand_template"):
        name = "test_" + uuid.uuid4().hex[:12]
        admin.execute(f"CREATE DATABASE {name} TEMPLATE {template} STRATEGY file_copy")
        made.append(Database(name))
        return made[-1]

    yield make
    for database in made:
        database.close()
        admin.execute(f"DROP DATABASE {database.name} WITH (FORCE)")
    admin.close()


@pytest.fixture
def db(make_db):
    """A fresh database with the extension."""
    return make_db()


@pytest.fixture
def spawn():
    """Starts background processes that are killed after the test."""
    started = []

    def start(*command, **options):
        started.append(subprocess.Popen([str(word) for word in command], **options))
        return started[-1]

    yield start
    for process in started:
        process.kill()
        process.wait()


@pytest.fixture
def clients(db, spawn, tmp_path):
    """Runs simulated robots on the test's database."""
    return Clients(db, spawn, tmp_path)
