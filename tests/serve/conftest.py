"""A server that asks for passwords, with an operator, two requesters and a reader."""
import os
import uuid
from pathlib import Path

import pytest

from servers import Server
from site_server import PEOPLE, SiteServer, password_of


@pytest.fixture(scope="session")
def cluster():
    with Server() as server:
        admin = server.connect()
        admin.execute("CREATE DATABASE site")
        template = server.connect("site")
        template.execute("CREATE EXTENSION errand CASCADE")
        template.close()
        for role, group in PEOPLE.items():
            admin.execute(f"CREATE ROLE {role} LOGIN PASSWORD %s IN ROLE {group}", password_of(role))
        Path(admin.value("SHOW hba_file")).write_text("local all postgres trust\nlocal all all scram-sha-256\n")
        admin.execute("SELECT pg_reload_conf()")
        yield server
        admin.close()


@pytest.fixture
def db(cluster):
    admin = cluster.connect()
    name = "test_" + uuid.uuid4().hex[:12]
    admin.execute(f"CREATE DATABASE {name} TEMPLATE site STRATEGY file_copy")
    made = cluster.connect(name)
    yield made
    made.close()
    admin.execute(f"DROP DATABASE {name} WITH (FORCE)")
    admin.close()


@pytest.fixture
def serve(db, spawn, tmp_path):
    """Starts errand serve with a superuser and an operator's password in its environment, which it must not use."""
    (tmp_path / "uploads").mkdir()
    env = dict(os.environ, PGHOST=db.env["PGHOST"], PGUSER="postgres", PGPASSWORD=password_of("olga"),
               TMPDIR=str(tmp_path / "uploads"))
    return lambda *flags: SiteServer(spawn, env, "serve", "--db", db.name, *flags)
