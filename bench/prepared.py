"""Prepared statements straight through libpq, so that a driver's own time does not blur a round trip."""
import ctypes
import time
from collections.abc import Sequence

PGRES_TUPLES_OK = 2

libpq = ctypes.CDLL("libpq.so.5")
for returns_pointer in libpq.PQconnectdb, libpq.PQprepare, libpq.PQexecPrepared:
    returns_pointer.restype = ctypes.c_void_p
libpq.PQgetvalue.restype = libpq.PQresultErrorMessage.restype = ctypes.c_char_p


def run_prepared(database: str, sql: str, arguments: Sequence[Sequence[object]]) -> tuple[float, list[float]]:
    """Runs the statement for all arguments, in four rounds on one new connection.

    Returns the mean time of a call in the best round but the first, and the number that each call gave.
    """
    connection = ctypes.c_void_p(libpq.PQconnectdb(f"dbname={database}".encode()))
    libpq.PQclear(ctypes.c_void_p(libpq.PQprepare(connection, b"", sql.encode(), 0, None)))
    bound = [(ctypes.c_char_p * len(row))(*(str(value).encode() for value in row)) for row in arguments]
    times = []
    for _ in range(4):
        started = time.perf_counter()
        results = [libpq.PQexecPrepared(connection, b"", len(row), row, None, None, 0) for row in bound]
        times.append((time.perf_counter() - started) / len(bound))
        values = []
        for result in map(ctypes.c_void_p, results):
            if libpq.PQresultStatus(result) != PGRES_TUPLES_OK or libpq.PQntuples(result) == 0:
                raise RuntimeError(f"{sql} gave no row: {libpq.PQresultErrorMessage(result)}")
            values.append(float(libpq.PQgetvalue(result, 0, 0)))
            libpq.PQclear(result)
    libpq.PQfinish(connection)
    return min(times[1:]), values
