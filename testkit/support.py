"""A database handle, and the paths of the project and the public data."""
import os
import subprocess
from pathlib import Path
from typing import Any
from unittest import SkipTest

import psycopg2

ROOT = Path(__file__).resolve().parents[1]
BUILD = Path(os.environ.get("ERRAND_BUILD", ROOT / "build"))
SHARED = ROOT.parent / "shared" / "data"
NO_SHARED_DATA = "SKIPPED FOR LACK OF DATA: ../shared/data is absent"


def shared(relative: str) -> Path:
    """The path of a public data file. Skips the test where the data is absent."""
    if not SHARED.is_dir():
        raise SkipTest(NO_SHARED_DATA)
    return SHARED / relative


class Database:
    """One connection in autocommit mode, and the programs pointed at the same database."""

    def __init__(self, name: str, **options: object) -> None:
        self.name = name
        self.options = options
        self.connection = psycopg2.connect(dbname=name, **options)
        self.connection.autocommit = True
        self.others: list[Database] = []
        self.env = dict(os.environ, PGDATABASE=name)
        self.env.update({"PG" + key.upper(): str(value) for key, value in options.items()})

    def rows(self, sql: str, *parameters: object) -> list[Any]:
        with self.connection.cursor() as cursor:
            cursor.execute(sql, parameters or None)
            return list(cursor.fetchall()) if cursor.description else []

    execute = rows

    def column(self, sql: str, *parameters: object) -> list[Any]:
        return [row[0] for row in self.rows(sql, *parameters)]

    def value(self, sql: str, *parameters: object) -> Any:
        """The first column of the first row, or None without rows."""
        return next(iter(self.column(sql, *parameters)), None)

    def backend_pid(self) -> int:
        return int(self.value("SELECT pg_backend_pid()"))

    def connect(self, **options: object) -> "Database":
        """Another connection, closed with this one."""
        self.others.append(Database(self.name, **{**self.options, **options}))
        return self.others[-1]

    def run(self, *command: object, status: int | None = 0, timeout: float = 300,
            **options: Any) -> subprocess.CompletedProcess[str]:
        """Runs a program to its end and checks its exit status (None accepts any)."""
        done = subprocess.run([str(word) for word in command], env=self.env, capture_output=True, text=True,
                              timeout=timeout, **options)
        assert status is None or done.returncode == status, f"{command}: {done.returncode}\n{done.stderr}"
        return done

    def psql(self, *arguments: object, **options: Any) -> subprocess.CompletedProcess[str]:
        """Runs psql, which stops at the first error."""
        return self.run("psql", "-Xq", "-v", "ON_ERROR_STOP=1", *arguments, **options)

    def close(self) -> None:
        for other in self.others:
            other.close()
        self.connection.close()
