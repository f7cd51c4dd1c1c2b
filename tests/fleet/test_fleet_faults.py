"""Real faults in real processes: every accepted task ends once, and every object is in one place."""
import collections
import os
import random
import select
import signal
import socket
import threading
import time

import psycopg2
import pytest

from robots import (FULL_RUN, Clients, add_robot, clinic, events, places_of_objects, position,
                    rooms_driven_through, status, unfinished, wait_for_all_tasks, wait_until)
from servers import Server

pytestmark = pytest.mark.soak

FETCH = "SELECT errand.request_fetch('Book', 'Table')"
WRITES = [b"claim_task", b"begin_pick", b"record_pick", b"record_drop", b"book_way", b"follow_way", b"heartbeat"]


class ReplyCutter:
    """Relays a Unix socket to the server. Once armed, it lets one call commit and cuts off its reply."""

    def __init__(self, folder, server_folder):
        self.server_path = f"{server_folder}/.s.PGSQL.5432"
        self.listener = socket.socket(socket.AF_UNIX)
        self.listener.bind(f"{folder}/.s.PGSQL.5433")
        self.listener.listen()
        self.conninfo = f"host={folder} port=5433"
        self.armed = []
        self.cuts = 0
        self.lock = threading.Lock()
        threading.Thread(target=self.accept, daemon=True).start()

    def accept(self):
        while True:
            threading.Thread(target=self.relay, args=(self.listener.accept()[0],), daemon=True).start()

    def takes_aim(self, request):
        with self.lock:
            call = next((call for call in self.armed if b"errand." + call in request), None)
            if call:
                self.armed.remove(call)
            return bool(call)

    def relay(self, client):
        with client, socket.socket(socket.AF_UNIX) as server:
            try:
                server.connect(self.server_path)
                cutting = False
                while True:
                    source = select.select([client, server], [], [])[0][0]
                    if not (data := source.recv(1 << 16)):
                        return
                    if source is client:
                        cutting = cutting or self.takes_aim(data)
                        server.sendall(data)
                    elif not cutting:
                        client.sendall(data)
                    elif data.endswith(b"Z\0\0\0\5I"):  # ReadyForQuery: it has committed
                        self.cuts += 1
                        return
            except OSError:
                return


@pytest.fixture
def own_server():
    with Server() as server:
        server.connect().execute("CREATE EXTENSION errand CASCADE")
        yield server


def test_a_killed_robot_keeps_its_load_and_finishes_when_restarted(db, clients):
    clinic(db)
    add_robot(db, "other", 13, 1)
    task = db.value(FETCH)
    porter = clients.start("porter", "--speed", 4, "--lease", 2)
    wait_until(lambda: "picked" in events(db, task))
    porter.kill()
    wait_until(lambda: status(db, task)[0] == "queued")
    later = db.value("SELECT errand.request_fetch('Book', 'Table')")
    clients.run("other")
    assert status(db, later)[0] == "queued"
    assert status(db, task) == ("queued", "porter", "the lease of porter ran out")
    assert db.rows("SELECT place, kind FROM errand.locate('Book')")[0] == ("porter", "robot")
    clients.run("porter")
    assert places_of_objects(db) == {"Book": "Table"}
    assert [events(db, task).count(event) for event in ("picked", "dropped", "done")] == [1, 1, 1]


def test_a_frozen_robot_loses_its_task_and_writes_nothing_more(db, clients):
    clinic(db)
    add_robot(db, "slow", 13, 1)
    task = db.value(FETCH)
    slow = clients.start("slow", "--until-idle", "--speed", 0.5, "--lease", 2)
    wait_until(lambda: position(db, "slow")[0] < 12.9)
    slow.send_signal(signal.SIGSTOP)
    clients.run("porter")
    assert status(db, task) == ("done", "porter", None)
    history = events(db, task)
    slow.send_signal(signal.SIGCONT)
    assert slow.wait(60) == 0 and "stopped, because" in clients.log("slow")
    assert events(db, task) == history and places_of_objects(db) == {"Book": "Table"}


def test_a_frozen_robot_in_the_doorway_is_driven_round(db, clients):
    clinic(db)
    add_robot(db, "frozen", 9.1, 6.5)
    frozen = clients.start("frozen", "--lease", 1)
    clients.wait_until_online()
    frozen.send_signal(signal.SIGSTOP)
    task = db.value("SELECT errand.request_fetch('Book', 'Table', 'porter')")
    assert clients.run("porter")["collisions"] == 0
    assert status(db, task)[0] == "done" and "Hall" in rooms_driven_through(db, task)


def test_a_cancelled_statement_fails_no_task(db, clients):
    clinic(db)
    task = db.value(FETCH)
    blocker = db.connect()
    blocker.execute("BEGIN; LOCK errand.task_path")
    robot = clients.start("porter", "--until-idle")
    wait_until(lambda: db.rows("""SELECT pg_cancel_backend(pid) FROM pg_stat_activity
                                  WHERE datname = current_database() AND wait_event_type = 'Lock'
                                    AND query LIKE '%record_plan%' AND application_name = 'errand-robot'"""))
    blocker.execute("COMMIT")
    assert robot.wait(60) == 0 and status(db, task)[0] == "done"


def test_a_second_client_of_one_name_ends_the_first(db, clients):
    clinic(db)
    first = clients.start("porter")
    clients.wait_until_online()
    clients.start("porter")
    assert first.wait(60) == 1 and "Another client" in clients.log("porter")


def test_each_write_survives_the_loss_of_its_reply(db, clients, tmp_path_factory):
    clinic(db)
    cutter = ReplyCutter(tmp_path_factory.mktemp("cut"), os.environ["PGHOST"])
    cutter.armed = [*WRITES, b"open_session", b"finish_task"]
    fetch, goto = db.value(FETCH), db.value("SELECT errand.request_goto('Hall')")
    clients.run("porter", "--db", cutter.conninfo)
    assert cutter.cuts == len(WRITES) + 2
    assert events(db, fetch) == ["requested", "claimed", "picked", "dropped", "done"]
    assert events(db, goto) == ["requested", "claimed", "done"]


def test_without_a_database_it_finishes_its_leg_and_stops(db, make_db, clients):
    clinic(db)
    db.execute("SELECT errand.request_goto('Ward', location => ST_Point(11, 6.5))")
    clients.start("porter", "--speed", 2)
    wait_until(lambda: position(db, "porter")[0] > 3.1)
    make_db().execute(f"ALTER DATABASE {db.name} ALLOW_CONNECTIONS false")
    db.execute("""SELECT pg_terminate_backend(pid, 10000) FROM pg_stat_activity
                  WHERE datname = current_database() AND application_name LIKE 'errand%'""")
    leg_end = db.rows("SELECT ST_X(at), ST_Y(at) FROM errand.reservation, ST_EndPoint(held) at")[0]
    # It says so once its back-off is at its longest, by when it has long reached the end of the leg.
    wait_until(lambda: "still no database" in clients.log("porter"))
    assert clients.stop() == 0
    assert clients.report("porter")["true_pose"][:2] == pytest.approx(leg_end, abs=0.1) and leg_end[0] < 11


class Chaos:
    """A small fleet with a cutter between it and its own server, and the faults that can befall them."""
    ROBOTS = ["porter", "second", "third"]

    def __init__(self, server, spawn, folder):
        self.server = server
        self.db = server.connect()
        self.rng = random.Random(1)
        self.cutter = ReplyCutter(folder, server.host)
        self.clients = Clients(self.db, spawn, folder)
        clinic(self.db)
        add_robot(self.db, "second", 7, 4)
        add_robot(self.db, "third", 11, 4)
        for name in self.ROBOTS:
            self.start(name)

    def start(self, name):
        self.clients.start(name, "--lease", 1, "--seed", self.rng.randrange(1000), "--db", self.cutter.conninfo)

    def kill_client(self):
        name = self.rng.choice(self.ROBOTS)
        self.clients.running[name].kill()
        assert self.clients.running[name].wait() == -signal.SIGKILL, self.clients.log(name)
        self.start(name)

    def freeze_client(self):
        name = self.rng.choice(self.ROBOTS)
        self.clients.running[name].send_signal(signal.SIGSTOP)
        time.sleep(1.5)
        self.clients.running[name].send_signal(signal.SIGCONT)

    def kill_backend(self):
        self.db.execute("""SELECT pg_terminate_backend(pid) FROM pg_stat_activity
                           WHERE application_name = 'errand-robot' ORDER BY random() LIMIT 1""")

    def crash_server(self):
        self.server.crash()
        self.server.start()
        with pytest.raises(psycopg2.Error):
            self.db.execute("SELECT")
        self.db = self.clients.db = self.server.connect()

    def cut_replies(self):
        self.cutter.armed += self.rng.sample(WRITES, 3)


def test_every_task_ends_once_under_seeded_faults(own_server, spawn, tmp_path_factory):
    chaos = Chaos(own_server, spawn, tmp_path_factory.mktemp("chaos"))
    faults = [chaos.kill_client, chaos.freeze_client, chaos.kill_backend, chaos.crash_server, chaos.cut_replies]
    places = ["Shelf", "Table", "Lab", "Hall"]
    chaos.db.execute("SELECT errand.add_object('Box ' || n, NULL, 'Shelf') FROM generate_series(1, 7) n")
    expected = places_of_objects(chaos.db)
    inflicted = collections.Counter()
    accepted = []
    for _ in range(25 if FULL_RUN else 1):
        for fault in chaos.rng.sample(faults, len(faults)):
            for item in sorted(expected):
                expected[item] = chaos.rng.choice(places)
                accepted.append(chaos.db.value("SELECT errand.request_fetch(%s, %s)", item, expected[item]))
            # The fault strikes in the thick of the work.
            chaos.clients.wait_until_online()
            left = chaos.rng.randint(3, 7)
            wait_until(lambda: unfinished(chaos.db) <= left)
            fault()
            inflicted[fault.__name__] += 1
            wait_for_all_tasks(chaos.db)
            assert places_of_objects(chaos.db) == expected
    chaos.clients.wait_until_online()
    chaos.clients.stop()

    counts = chaos.db.rows("""SELECT task, array_agg(event) FROM errand.task_history
                              WHERE event IN ('picked', 'dropped', 'done', 'failed', 'cancelled')
                              GROUP BY 1 ORDER BY 1""")
    requeued = chaos.db.value("SELECT count(*) FROM errand.task_event WHERE event = 'requeued'")
    collisions = sum(chaos.clients.log(name).count("ran into") for name in chaos.ROBOTS)
    print(f"\n{len(accepted)} tasks under {dict(inflicted)}: {chaos.cutter.cuts} replies cut, "
          f"{requeued} times requeued, {collisions} collisions")
    assert counts == [(task, ["picked", "dropped", "done"]) for task in accepted]
    assert collisions == 0
