"""Prepared statements straight through libpq, so that a driver's own time does not blur a round trip.

Client and backend are put on one core, and a call's time is the processor time of both. On an idle machine
that is the time on the clock, and on a busy one it leaves out the waiting.
"""
import ctypes
import os
import statistics
import time
from collections.abc import Sequence
from dataclasses import dataclass

PGRES_TUPLES_OK = 2
Arguments = Sequence[Sequence[object]]

libc = ctypes.CDLL(None)
libpq = ctypes.CDLL("libpq.so.5")
for returns_pointer in libpq.PQconnectdb, libpq.PQprepare, libpq.PQexecPrepared:
    returns_pointer.restype = ctypes.c_void_p
libpq.PQgetvalue.restype = libpq.PQresultErrorMessage.restype = ctypes.c_char_p


@dataclass
class Timings:
    """Each call's seconds, and the number in the first column of its first row."""
    times: list[float]
    values: list[float]

    @property
    def median(self) -> float:
        return statistics.median(self.times)

    @property
    def p99(self) -> float:
        return statistics.quantiles(self.times, n=100, method="inclusive")[-1]


class Backend:
    """A new connection to a server on this machine, for use in a `with` block."""

    def __init__(self, database: str) -> None:
        self.connection = ctypes.c_void_p(libpq.PQconnectdb(f"dbname={database}".encode()))
        self.pid = int(libpq.PQbackendPID(self.connection))
        self.clock = ctypes.c_int()
        if self.pid == 0 or libc.clock_getcpuclockid(self.pid, ctypes.byref(self.clock)) != 0:
            raise RuntimeError(f"no backend on this machine for database {database}")

    def __enter__(self) -> "Backend":
        return self

    def __exit__(self, *_: object) -> None:
        libpq.PQfinish(self.connection)

    def time(self, sql: str, arguments: Arguments = ((),), warm_up: Arguments = ()) -> Timings:
        """Runs the statement once for each row of `warm_up`, and then times it once for each of `arguments`."""
        libpq.PQclear(ctypes.c_void_p(libpq.PQprepare(self.connection, b"", sql.encode(), 0, None)))
        cores = os.sched_getaffinity(0)
        for process in 0, self.pid:
            os.sched_setaffinity(process, {min(cores)})
        try:
            calls = [self.call(row) for row in [*warm_up, *arguments]][len(warm_up):]
        finally:
            os.sched_setaffinity(0, cores)
        return Timings([taken for taken, _ in calls], [value for _, value in calls])

    def call(self, row: Sequence[object]) -> tuple[float, float]:
        bound = (ctypes.c_char_p * len(row))(*(str(value).encode() for value in row))
        server, client = time.clock_gettime(self.clock.value), time.thread_time()
        answer = libpq.PQexecPrepared(self.connection, b"", len(row), bound, None, None, 0)
        taken = time.thread_time() - client + time.clock_gettime(self.clock.value) - server
        result = ctypes.c_void_p(answer)
        if libpq.PQresultStatus(result) != PGRES_TUPLES_OK or libpq.PQntuples(result) == 0:
            raise RuntimeError(f"no row for {row}: {libpq.PQresultErrorMessage(result)}")
        value = float(libpq.PQgetvalue(result, 0, 0) or "nan")
        libpq.PQclear(result)
        return taken, value

    def private_bytes(self) -> int:
        """The memory that no other process maps."""
        with open(f"/proc/{self.pid}/smaps_rollup") as lines:
            return 1024 * sum(int(line.split()[1]) for line in lines if line.startswith("Private_"))


def run_prepared(database: str, sql: str, arguments: Arguments = ((),), warm_up: Arguments = ()) -> Timings:
    with Backend(database) as backend:
        return backend.time(sql, arguments, warm_up)


def in_new_backends(database: str, sql: str, arguments: Arguments) -> float:
    """The median time of a backend's first call."""
    return statistics.median(run_prepared(database, sql, [row]).median for row in arguments)


def round_trip(database: str) -> float:
    """The median time of SELECT 1."""
    return run_prepared(database, "SELECT 1", [()] * 2000, [()] * 100).median
