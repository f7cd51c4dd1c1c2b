"""errand-vda5050 between errand-robot and vda-5050-lib's virtual vehicle, on a real broker."""
import json
import math
import shlex
import signal
import subprocess
from itertools import pairwise

import jsonschema
import pytest

from robots import add_robot, clinic, events, places_of_objects, position, status, wait_until
from support import shared
from vehicles import HOST, Broker, Vehicle, Wire

START = (3, 6.5)
# At a crawl the way through the clinic leaves a test about ten seconds to interrupt it.
CRAWL, HURRY = 0.15, 2
FETCH = "SELECT errand.request_fetch('Book', deliver_to => 'Table')"
GOTO = "SELECT errand.request_goto('Table')"
# As in docs/vda5050.md.
COMMAND = """
errand-robot --name porter --until-idle \\
  --driver "errand-vda5050 --host $MQTT_HOST --port $MQTT_PORT --manufacturer Acme --serial 0001"
"""


class Site:
    """The clinic, with a broker and the vehicle that is its robot porter."""

    def __init__(self, db, spawn, folder):
        self.db, self.spawn, self.log = db, spawn, folder / "porter.log"
        clinic(db)
        self.broker = Broker(spawn, folder, "allow_anonymous true")
        self.wire = Wire(self.broker)
        self.vehicle = self.start_vehicle(*START)

    def start_vehicle(self, x, y):
        return Vehicle(self.spawn, self.broker, self.wire, x, y)

    def start_client(self, *driver_flags, until_idle=True):
        with open(self.log, "a") as log:
            return self.spawn("errand-robot", "--name", "porter", *["--until-idle"] * until_idle,
                              "--driver", "exec " + shlex.join(self.broker.driver(*driver_flags)),
                              env=self.db.env, stdout=log, stderr=subprocess.STDOUT)

    def set_off(self, request, *driver_flags, **options):
        """Returns the task and the client, once the vehicle is crawling towards the table."""
        self.vehicle.set_speed(CRAWL)
        task, client = self.db.value(request), self.start_client(*driver_flags, **options)
        wait_until(lambda: self.wire.state()["driving"]
                   and (request == GOTO or self.wire.state().get("loads")))
        return task, client

    def expect_delivery(self, client):
        self.vehicle.set_speed(HURRY)
        assert client.wait(120) == 0, self.log.read_text()
        assert places_of_objects(self.db) == {"Book": "Table"}, self.log.read_text()
        assert self.wire.state()["loads"] == []
        assert math.dist(self.vehicle_position(), (12.8, 6.5)) < 1.5
        handled = {action["actionId"]: action["actionType"] for action in self.wire.node_actions()}
        assert list(handled.values()) == ["pick", "drop"]

    def vehicle_position(self):
        return tuple(self.wire.state()["agvPosition"][axis] for axis in "xy")

    def wait_until_vehicle_has_no_order(self):
        wait_until(lambda: not self.wire.state()["driving"] and not self.wire.state()["nodeStates"])


@pytest.fixture
def site(db, spawn, tmp_path):
    made = Site(db, spawn, tmp_path)
    yield made
    made.wire.close()


def test_the_virtual_vehicle_completes_a_fetch_requested_in_psql(site, db):
    task = int(db.run("psql", "-XAtc", FETCH).stdout)
    db.env.update(MQTT_HOST=HOST, MQTT_PORT=str(site.broker.port))
    assert db.run("bash", "-c", COMMAND).stdout == f"task {task} done\n"
    assert places_of_objects(db) == {"Book": "Table"}
    assert math.dist(position(db, "porter"), site.vehicle_position()) < 0.01
    assert not any(state["errors"] for state in site.wire.messages("state"))

    pick, drop = site.wire.node_actions()
    assert (pick["actionType"], drop["actionType"]) == ("pick", "drop")
    assert {item["key"]: item["value"] for item in pick["actionParameters"]} == {
        "loadId": "b1", "loadType": "EPAL", "stationName": "Shelf", "stationType": "floor"}

    orders = site.wire.messages("order")
    assert [order["headerId"] for order in orders] == list(range(len(orders)))
    updates = [(old, new) for old, new in pairwise(orders) if new["orderUpdateId"] > old["orderUpdateId"]]
    assert updates
    for old, new in updates:
        base = [node for node in old["nodes"] if node["released"]]
        assert len(base) < len(old["nodes"]) and new["nodes"][0] == base[-1]


def test_cancelling_stops_the_vehicle_and_all_messages_fit_the_schemas(site, db):
    task, client = site.set_off(FETCH)
    db.execute("SELECT errand.cancel_task(%s)", task)
    assert client.wait(120) == 0
    site.wait_until_vehicle_has_no_order()
    assert "cancelOrder" in site.wire.instant_actions()
    assert site.vehicle_position()[0] < 11
    assert db.value("SELECT carrying FROM errand.robot_status") == ["Book"]

    db.execute(FETCH)
    site.expect_delivery(site.start_client())
    for subject in ("order", "instantActions"):
        schema = json.loads(shared(f"vda5050-2.1/{subject}.schema").read_text())
        validator = jsonschema.Draft202012Validator(schema)
        assert not validator.is_valid({})
        for message in site.wire.messages(subject):
            validator.validate(message)


def test_no_node_is_released_where_another_robot_holds_the_way(site, db):
    add_robot(db, "other", 7, 6.5)
    session = db.value("SELECT errand.open_session('other', 3600, kinds => '{}')")
    db.execute("""SELECT errand.heartbeat('other', %s, floor_id => errand._floor_id('L1'),
                                          location => ST_Point(10.5, 6.5), precedence => 0);
                  UPDATE errand.reservation SET held = 'LINESTRING(10.5 7.6, 10.5 0.4)'""", session)
    db.execute(FETCH)
    client = site.start_client()
    wait_until(lambda: db.value("SELECT robot FROM errand.robot_status WHERE waits_for = '{other}'")
               and site.wire.state().get("loads"))
    messages = len(site.wire.heard)
    wait_until(lambda: len(site.wire.heard) > messages + 10)
    assert max(node["nodePosition"]["x"] for node in site.wire.nodes() if node["released"]) < 10.1
    db.execute("DELETE FROM errand.robot WHERE name = 'other'")
    site.expect_delivery(client)


def test_a_killed_client_leaves_no_order_and_its_successor_delivers(site):
    _, client = site.set_off(FETCH)
    client.kill()
    wait_until(lambda: "cancelOrder" in site.wire.instant_actions())
    site.wait_until_vehicle_has_no_order()
    site.expect_delivery(site.start_client())


def test_a_pick_that_finished_unrecorded_is_not_repeated(site, db):
    db.execute(FETCH)
    client = site.start_client()
    wait_until(site.wire.node_actions)
    client.send_signal(signal.SIGSTOP)
    wait_until(lambda: site.wire.state().get("loads"))
    client.kill()
    site.expect_delivery(site.start_client())


def test_the_fetch_outlasts_a_restart_of_the_broker(site):
    _, client = site.set_off(FETCH)
    site.broker.kill()
    wait_until(lambda: "the connection to the MQTT broker is lost" in site.log.read_text())
    site.vehicle.set_speed(HURRY)
    site.broker.start()
    assert client.wait(120) == 0
    assert places_of_objects(site.db) == {"Book": "Table"}


def test_a_vehicle_that_restarts_gets_a_new_order(site, db):
    task, client = site.set_off(GOTO)
    site.vehicle.process.kill()
    wait_until(lambda: "CONNECTIONBROKEN" in site.log.read_text())
    site.start_vehicle(*position(db, "porter"))
    assert client.wait(120) == 0
    assert status(db, task)[0] == "done"
    assert site.vehicle_position()[0] > 11.5


@pytest.mark.parametrize("state, reason", [
    (None, "the vehicle's connection state is CONNECTIONBROKEN"),
    ({"errors": [{"errorType": "motor", "errorLevel": "FATAL", "errorDescription": "too hot"}]},
     "the vehicle reports the fatal error motor: too hot"),
    ({"safetyState": {"eStop": "MANUAL", "fieldViolation": False}}, "the vehicle's emergency stop is active"),
], ids=["lost", "fatal", "emergency stop"])
def test_lasting_trouble_gives_the_task_back_until_it_ends(site, db, state, reason):
    task, client = site.set_off(GOTO, "--patience", "3", until_idle=False)
    if state:
        site.vehicle.report(**state)
    else:
        site.vehicle.process.kill()
    wait_until(lambda: db.value("SELECT state FROM errand.robot_status") == "unavailable"
               and status(db, task)[0] == "queued")
    assert reason in status(db, task)[2]
    if state:
        site.wait_until_vehicle_has_no_order()
        site.vehicle.set_speed(HURRY)
        site.vehicle.report(errors=[], safetyState={"eStop": "NONE", "fieldViolation": False})
    else:
        site.start_vehicle(*START)
    wait_until(lambda: status(db, task)[0] == "done" or client.poll() is not None)
    assert status(db, task)[0] == "done" and site.vehicle_position()[0] > 11.5


def test_someone_in_the_protective_field_only_delays_the_task(site, db):
    site.vehicle.report(safetyState={"eStop": "NONE", "fieldViolation": True})
    wait_until(lambda: site.wire.state()["safetyState"]["fieldViolation"])
    task = db.value(FETCH)
    client = site.start_client()
    wait_until(lambda: "claimed" in events(db, task))
    prompts = len(site.wire.instant_actions())
    wait_until(lambda: len(site.wire.instant_actions()) >= prompts + 2)
    assert site.wire.messages("order") == []
    site.vehicle.report(safetyState={"eStop": "NONE", "fieldViolation": False})
    site.expect_delivery(client)


def test_a_refused_order_fails_the_task_with_the_vehicles_reason(site, db):
    task = db.value(FETCH)
    assert site.start_client("--load-type", "crate").wait(120) == 0
    assert status(db, task)[::2] == ("failed", "pick failed: the vehicle refused the order: orderError: "
                                     "order action is not executable: invalid actionParameter")
    assert places_of_objects(db) == {"Book": "Shelf"}


def test_a_failed_action_fails_the_task_with_the_vehicles_reason(site, db):
    db.execute("UPDATE errand.object SET robot_id = r.id, place_id = NULL, location = NULL "
               "FROM errand.robot r")
    task = db.value("SELECT errand.request_fetch('Book', 'Shelf')")
    assert site.start_client().wait(120) == 0
    assert status(db, task)[::2] == (
        "failed", "drop failed: the vehicle's drop failed: orderActionError: no load to drop")
