"""What the benchmarks share: a scratch database, timing, and one way to print a figure."""
import re
import statistics
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from support import NO_SHARED_DATA, SHARED, Database


@contextmanager
def scratch_database(name: str = "bench") -> Iterator[Database]:
    admin = Database("postgres")
    admin.rows(f"DROP DATABASE IF EXISTS {name} WITH (FORCE)")
    admin.rows(f"CREATE DATABASE {name} TEMPLATE errand_template STRATEGY file_copy")
    db = Database(name)
    try:
        yield db
    finally:
        db.close()
        admin.rows(f"DROP DATABASE {name} WITH (FORCE)")
        admin.close()


def have_shared_data() -> bool:
    if not SHARED.is_dir():
        print(NO_SHARED_DATA)
    return SHARED.is_dir()


def seconds(work: Callable[[], object], repeats: int = 1) -> float:
    """The median time of the work."""
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        work()
        times.append(time.perf_counter() - started)
    return statistics.median(times)


def pgbench(db: Database, script: str, transactions: int) -> float:
    """Mean seconds for one run of the script, through prepared statements."""
    with tempfile.NamedTemporaryFile("w") as file:
        file.write(script + "\n")
        file.flush()
        printed = db.run("pgbench", "-n", "-M", "prepared", "-t", transactions, "-f", file.name).stdout
    return 1 / float(re.findall(r"tps = ([\d.]+)", printed)[0])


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
