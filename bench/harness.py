"""What the benchmarks share: a scratch database, timing, and one way to print a figure."""
import os
import re
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import psycopg2

ROOT = Path(__file__).resolve().parents[1]
BUILD = Path(os.environ.get("ERRAND_BUILD", ROOT / "build"))
SHARED = ROOT.parent / "shared" / "data"


class Session:
    """A connection in autocommit mode."""

    def __init__(self, database: str) -> None:
        self.connection = psycopg2.connect(dbname=database)
        self.connection.autocommit = True
        self.database = database

    def rows(self, sql: str, *parameters: object) -> list[Any]:
        with self.connection.cursor() as cursor:
            cursor.execute(sql, parameters or None)
            return list(cursor.fetchall()) if cursor.description else []

    def value(self, sql: str, *parameters: object) -> Any:
        rows = self.rows(sql, *parameters)
        return rows[0][0] if rows else None

    def run(self, *command: object) -> str:
        """Runs a program against this database and returns its standard output."""
        done = subprocess.run([str(word) for word in command], capture_output=True, text=True,
                              env=dict(os.environ, PGDATABASE=self.database))
        if done.returncode != 0:
            sys.exit(f"{command} failed:\n{done.stderr}")
        return done.stdout

    def pgbench(self, script: str, transactions: int) -> float:
        """Mean seconds for one run of the script, through prepared statements."""
        with tempfile.NamedTemporaryFile("w") as file:
            file.write(script + "\n")
            file.flush()
            printed = self.run("pgbench", "-n", "-M", "prepared", "-t", transactions, "-f", file.name)
        return 1 / float(re.findall(r"tps = ([\d.]+)", printed)[0])

    def close(self) -> None:
        self.connection.close()


@contextmanager
def scratch_database(name: str = "bench") -> Iterator[Session]:
    admin = Session("postgres")
    admin.rows(f"DROP DATABASE IF EXISTS {name} WITH (FORCE)")
    admin.rows(f"CREATE DATABASE {name} TEMPLATE errand_template STRATEGY file_copy")
    session = Session(name)
    try:
        yield session
    finally:
        session.close()
        admin.rows(f"DROP DATABASE {name} WITH (FORCE)")
        admin.close()


def have_shared_data() -> bool:
    if not SHARED.is_dir():
        print("SKIPPED FOR LACK OF DATA: ../shared/data is absent")
    return SHARED.is_dir()


def seconds(work: Callable[[], object], repeats: int = 1) -> float:
    """The median time of the work."""
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        work()
        times.append(time.perf_counter() - started)
    return statistics.median(times)


def duration(value: float) -> str:
    if value < 1e-3:
        return f"{value * 1e6:.1f} us"
    return f"{value * 1e3:.2f} ms" if value < 1 else f"{value:.2f} s"


def heading(text: str) -> None:
    print(f"\n== {text}", flush=True)


def figure(name: str, text: str, met: bool | None = None) -> None:
    verdict = "" if met is None else "  [met]" if met else "  [MISSED]"
    print(f"{name:<58} {text}{verdict}", flush=True)


def ratio(name: str, ours: float, peer: float, target: float) -> None:
    """Prints how many times faster than the peer we are."""
    figure(name, f"{duration(ours)} against {duration(peer)}: {peer / ours:,.1f}x (target {target:,g}x)",
           peer / ours >= target)
