"""What the system tests share: a database handle and the paths of the project and the public data."""
import os
import subprocess
from pathlib import Path

import psycopg2
import pytest

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("ERRAND_BUILD", ROOT / "build"))
SHARED = ROOT.parent / "shared" / "data"


def shared(relative):
    """The path of a public data file. Skips the test where the data is absent."""
    if not SHARED.is_dir():
        pytest.skip("SKIPPED FOR LACK OF DATA: ../shared/data is absent")
    return SHARED / relative


class Database:
    """One connection in autocommit mode, and the programs pointed at the same database."""

    def __init__(self, name, **options):
        self.name = name
        self.options = options
        self.connection = psycopg2.connect(dbname=name, **options)
        self.connection.autocommit = True
        self.others = []
        self.env = dict(os.environ, PGDATABASE=name)
        self.env.update({"PG" + key.upper(): str(value) for key, value in options.items()})

    def rows(self, sql, *parameters):
        with self.connection.cursor() as cursor:
            cursor.execute(sql, parameters or None)
            return cursor.fetchall() if cursor.description else []

    execute = rows

    def column(self, sql, *parameters):
        return [row[0] for row in self.rows(sql, *parameters)]

    def value(self, sql, *parameters):
        """The first column of the first row, or None without rows."""
        return next(iter(self.column(sql, *parameters)), None)

    def connect(self, **options):
        """Another connection, closed with this one."""
        self.others.append(Database(self.name, **{**self.options, **options}))
        return self.others[-1]

    def run(self, *command, status=0, timeout=300, **options):
        """Runs a program to its end and checks its exit status (None accepts any)."""
        done = subprocess.run([str(word) for word in command], env=self.env, capture_output=True, text=True,
                              timeout=timeout, **options)
        assert status is None or done.returncode == status, f"{command}: {done.returncode}\n{done.stderr}"
        return done

    def close(self):
        for other in self.others:
            other.close()
        self.connection.close()
