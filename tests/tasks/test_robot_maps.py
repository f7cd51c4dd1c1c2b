"""Seeded fetches on the three real maps, and what the client costs in memory."""
import re
import subprocess

import pytest

from process_usage import kilobytes
from robots import (FULL_RUN, REAL_MAPS, furnished_map, outcome_counts, places_of_objects, request_all,
                    wait_for_all_tasks)
from support import BUILD


@pytest.mark.parametrize("name", REAL_MAPS)
def test_seeded_fetches_end_done_without_a_collision(db, clients, name):
    fetches = 100 if FULL_RUN else 5
    destinations = furnished_map(db, name, robots=1, fetches=fetches, tables=20 if FULL_RUN else 6)
    request_all(db, destinations)
    client = clients.start("r0")
    wait_for_all_tasks(db)
    peak_kb = kilobytes(client.pid, "VmHWM")
    collisions = clients.stop()
    states = outcome_counts(db)
    print(f"\n{name}: {states}, {collisions} collisions in {clients.report('r0')['distance']:.0f} m, "
          f"client {peak_kb / 1024:.1f} MB at most")
    assert states == {"done": fetches} and collisions == 0
    assert places_of_objects(db) == destinations
    assert peak_kb < 15_000 or "libasan" in libraries_of_client()


def libraries_of_client():
    return subprocess.run(["readelf", "-d", BUILD / "bin" / "errand-robot"], capture_output=True, text=True,
                          check=True).stdout


def test_the_client_links_libpq_and_the_runtime_only():
    needed = set(re.findall(r"NEEDED.*\[(.+?)\.so", libraries_of_client()))
    runtime = {"libc", "libm", "libstdc++", "libgcc_s", "libasan", "libubsan"}
    assert {name for name in needed - runtime if not name.startswith("ld-")} <= {"libpq", "libfmt", "libz", "libzstd"}
    assert "libpq" in needed
