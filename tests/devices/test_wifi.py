"""A robot's connection to the server over a bad radio link: loopback, in a network namespace of the test's own."""
import os
import shlex
import subprocess
import time

import pytest

from robots import FULL_RUN, clinic, events, outcome_counts, places_of_objects, status, wait_for_all_tasks, wait_until
from servers import Server
from support import ROOT

LEASE = 20
# The longest pause between two attempts to connect, and time for a loaded machine.
SLACK = 5 + 5
NO_NAMESPACE = "SKIPPED FOR LACK OF A NETWORK NAMESPACE: "


class Radio:
    """A server and a robot that share a namespace. The test and the simulator use the server's Unix socket."""

    def __init__(self, spawn, folder):
        self.spawn, self.log = spawn, folder / "porter.log"
        as_user = os.geteuid() != 0
        unshare = ["unshare", "--net", *["--map-current-user"] * as_user]
        holder = spawn(*unshare, "sh", "-c", "echo ready; exec cat", stdin=subprocess.PIPE, stdout=subprocess.PIPE,
                       stderr=subprocess.STDOUT, text=True)
        if (answer := holder.stdout.readline()) != "ready\n":
            pytest.skip(NO_NAMESPACE + answer)
        assert os.readlink(f"/proc/{holder.pid}/ns/net") != os.readlink("/proc/self/ns/net")
        self.enter = ["nsenter", "--target", str(holder.pid), "--net", *["--user", "--preserve-credentials"] * as_user]
        self.administer("ip", "link", "set", "lo", "up", "mtu", "1500")
        # On input, since a sender is told of what is dropped on output.
        self.administer("nft", "add table ip radio; add chain ip radio air { type filter hook input priority 0; }")

    def administer(self, *command):
        subprocess.run([*self.enter, *command], check=True)

    def drop(self, match):
        self.administer("nft", f"add rule ip radio air {match} counter drop")

    def dropped(self):
        words = subprocess.check_output([*self.enter, "nft", "list ruleset"], text=True).split()
        return sum(int(count) for word, count in zip(words, words[1:]) if word == "packets")

    def start_server(self, server):
        printed = subprocess.check_output([*self.enter, ROOT / "scripts/server.sh", "start", server.name, "fsync=off",
                                           "listen_addresses=127.0.0.1"], text=True)
        server.host = shlex.split(printed)[1].removeprefix("PGHOST=")
        self.db = server.connect()
        self.db.execute("CREATE EXTENSION errand CASCADE")
        self.db.execute("CREATE ROLE porter LOGIN CONNECTION LIMIT 1 IN ROLE errand_robot")
        clinic(self.db)

    def start_robot(self):
        with open(self.log, "w") as log:
            self.robot = self.spawn(*self.enter, "errand-robot", "--name", "porter", "--lease", LEASE,
                                    "--db", "host=127.0.0.1 user=porter",
                                    "--driver", "exec errand-simulator --name porter --speed 10",
                                    env=self.db.env, stdout=log, stderr=subprocess.STDOUT)
        wait_until(lambda: self.db.value("SELECT state FROM errand.robot_status") == "idle")

    def port(self):
        return self.db.value("SELECT client_port FROM pg_stat_activity WHERE usename = 'porter'")

    def cut_off_for_good(self, port):
        """As when the robot comes back with another address: neither end ever hears of the other again."""
        self.drop(f"tcp sport {port}")
        self.drop(f"tcp dport {port}")


@pytest.fixture
def radio(spawn, tmp_path):
    made, server = Radio(spawn, tmp_path), Server()
    try:
        made.start_server(server)
        made.start_robot()
        yield made
        print(made.log.read_text())
    finally:
        server.control("remove")


def test_after_a_silent_drop_the_only_login_is_free_again_within_the_lease(radio):
    db, port = radio.db, radio.port()
    task = db.value("SELECT errand.request_fetch('Book', 'Table')")
    wait_until(lambda: "picked" in events(db, task))
    radio.cut_off_for_good(port)
    cut_at = time.monotonic()
    wait_until(lambda: radio.port() != port, LEASE)
    freed = time.monotonic() - cut_at
    wait_until(radio.port, LEASE + SLACK - freed)
    print(f"the login was free after {freed:.1f} s, and the robot back after {time.monotonic() - cut_at:.1f} s")
    wait_for_all_tasks(db)
    assert status(db, task)[0] == "done" and places_of_objects(db) == {"Book": "Table"}
    assert radio.dropped() > 0


@pytest.mark.soak
def test_fetches_end_exactly_once_when_a_fifth_of_the_packets_is_lost(radio):
    db = radio.db
    radio.drop("numgen random mod 100 < 20")
    places = ["Table", "Shelf"] * 5 if FULL_RUN else ["Table"]
    started = time.monotonic()
    tasks = [db.value("SELECT errand.request_fetch('Book', %s)", place) for place in places]
    wait_for_all_tasks(db, stall_seconds=600)
    print(f"{len(tasks)} fetches took {time.monotonic() - started:.0f} s, and {radio.dropped()} packets were lost")
    assert outcome_counts(db) == {"done": len(tasks)} and places_of_objects(db) == {"Book": places[-1]}
    for task in tasks:
        assert [event for event in events(db, task) if event in ("picked", "dropped", "done")] == [
            "picked", "dropped", "done"]
    assert radio.robot.poll() is None and radio.dropped() > 10


def test_settings_of_the_role_cover_a_drop_before_the_first_call(radio):
    radio.robot.kill()
    wait_until(lambda: not radio.port())
    radio.db.execute("ALTER ROLE porter SET tcp_keepalives_idle = 2; ALTER ROLE porter SET tcp_keepalives_interval = 1;"
                     "ALTER ROLE porter SET tcp_user_timeout = '4s'")
    radio.spawn(*radio.enter, "psql", "-X", "host=127.0.0.1 user=porter", env=radio.db.env, stdin=subprocess.PIPE)
    wait_until(radio.port)
    radio.cut_off_for_good(radio.port())
    wait_until(lambda: not radio.port(), 4 + SLACK)
