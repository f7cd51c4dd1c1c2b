"""Fixtures. scripts/test.sh provides the server and its errand_template database."""
import os
import uuid

import pytest

from clients import spawning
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
    with spawning() as start:
        yield start


@pytest.fixture
def clients(db, spawn, tmp_path):
    """Runs simulated robots on the test's database."""
    return Clients(db, spawn, tmp_path)
