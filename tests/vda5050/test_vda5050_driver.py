"""errand-vda5050 alone: the tests make its calls, and publish states that the virtual vehicle lacks."""
import json
import os
import subprocess
import time

import jsonschema
import pytest

from robots import wait_until
from support import shared
from vehicles import HOST, TOPIC, Broker, Caller, Wire, make_certificate

IDLE = {
    "headerId": 0, "timestamp": "2024-01-01T00:00:00.00Z", "version": "2.1.0", "manufacturer": "Acme",
    "serialNumber": "0001", "orderId": "", "orderUpdateId": 0, "lastNodeId": "", "lastNodeSequenceId": 0,
    "nodeStates": [], "edgeStates": [], "driving": False, "actionStates": [], "operatingMode": "AUTOMATIC",
    "batteryState": {"batteryCharge": 80, "charging": False}, "errors": [],
    "safetyState": {"eStop": "NONE", "fieldViolation": False},
    "agvPosition": {"x": 0, "y": 0, "theta": 0, "mapId": "hall", "positionInitialized": True},
}
# Two metres east, slowly for the second, and then a metre north.
FOLLOW = {"op": "follow", "floor": "L1", "released": 5, "speeds": [0, 0, 0, 0.3, 0.3, 0, 0],
          "path": [[0, 0], [0.5, 0], [1, 0], [1.5, 0], [2, 0], [2, 0.5], [2, 1]]}


@pytest.fixture
def broker(spawn, tmp_path):
    return Broker(spawn, tmp_path, "allow_anonymous true")


@pytest.fixture
def wire(broker):
    made = Wire(broker)
    yield made
    made.close()


@pytest.fixture
def perform(spawn, broker, wire):
    """Makes a call and waits while the driver works, with the vehicle repeating one state."""
    wire.client.publish(TOPIC + "factsheet", "{}", retain=True)
    driver = Caller(spawn, broker.driver("--map", "L1=hall", "--patience", "1.5", "--top-speed", "1.2"))

    def call(request, state=IDLE, until=lambda: False):
        deadline = time.monotonic() + 60
        while time.monotonic() < deadline:
            if state:
                wire.publish("state", state)
            reply = driver.call(**request)
            if reply["status"] != "working" or until():
                return reply
            request = {"op": "wait"}
            time.sleep(0.05)
        pytest.fail("the driver works for ever")

    return call


def test_a_path_becomes_an_order_that_is_repeated_until_it_is_taken(perform, wire):
    assert perform({"op": "hello"}) == {
        "status": "done", "protocol": 1, "calls": ["dock", "undock", "set_pose"], "floor": "L1", "pose": [0, 0, 0],
        "top_speed": 1.2, "battery": 0.8, "charging": False}
    perform(FOLLOW, until=lambda: len(wire.messages("order")) == 2)
    order, again = wire.messages("order")[:2]
    assert order["version"] == "2.1.0"
    assert (again["nodes"], again["headerId"]) == (order["nodes"], order["headerId"] + 1)
    assert [(node["nodePosition"], node["released"]) for node in order["nodes"]] == [
        ({"x": x, "y": y, "mapId": "hall", "allowedDeviationXY": deviation}, released)
        for x, y, deviation, released in [(0, 0, 0.3, True), (1, 0, 0.07, True), (2, 0, 0.07, True),
                                          (2, 1, 0.07, False)]]
    assert [(edge.get("maxSpeed"), edge["released"]) for edge in order["edges"]] == [
        (None, True), (0.3, True), (None, False)]

    horizon = [{"nodeId": order["nodes"][3]["nodeId"], "sequenceId": 6, "released": False}]
    at_end_of_base = {**IDLE, "orderId": order["orderId"], "lastNodeSequenceId": 4, "nodeStates": horizon,
                      "lastNodeId": order["nodes"][2]["nodeId"], "agvPosition": {**IDLE["agvPosition"], "x": 2}}
    assert perform({"op": "wait"}, at_end_of_base).items() >= {"status": "done", "reached": 4}.items()
    assert perform({"op": "stop"}, at_end_of_base)["reason"] == "the vehicle does not cancel its order"

    for subject, message in [("state", at_end_of_base), ("order", order),
                             ("instantActions", wire.messages("instantActions")[-1])]:
        jsonschema.validate(message, json.loads(shared(f"vda5050-2.1/{subject}.schema").read_text()))


@pytest.mark.parametrize("state, reason", [
    (None, "no vehicle has announced itself on uagv/v2/Acme/0001/connection"),
    (b"\xff not JSON", "a message on uagv/v2/Acme/0001/state was ignored"),
    (b"[" * 100_000, "it is nested too deeply"),
    ({**IDLE, "driving": "yes"}, "type must be boolean"),
    ({**IDLE, "operatingMode": "MANUAL"}, "the vehicle's operating mode is MANUAL"),
    ({**IDLE, "agvPosition": None}, "the vehicle does not know its position"),
    ({**IDLE, "agvPosition": {**IDLE["agvPosition"], "x": 1e300}}, "its position is out of range"),
    ({**IDLE, "errors": [{"errorType": "a\0b", "errorLevel": "FATAL"}]}, "the fatal error a b"),
], ids=["silent", "not JSON", "deep", "wrong type", "manual", "not localised", "far away", "fatal"])
def test_an_unusable_vehicle_is_unavailable_with_a_reason(perform, state, reason):
    reply = perform({"op": "hello"}, state)
    assert reply["status"] == "done" and reason in reply["unavailable"]


def test_a_state_that_the_broker_has_kept_is_not_believed(spawn, broker, wire):
    wire.client.publish(TOPIC + "state", json.dumps(IDLE), retain=True)
    wait_until(lambda: wire.messages("state"))
    assert "pose" not in Caller(spawn, broker.driver("--patience", "1")).perform("hello")


def test_no_order_goes_to_a_paused_vehicle_or_to_one_on_another_map(perform, wire):
    perform({"op": "hello"}, {**IDLE, "paused": True})
    assert perform(FOLLOW, {**IDLE, "paused": True}).items() >= {
        "status": "blocked", "reason": "the vehicle is paused"}.items()
    assert perform({**FOLLOW, "floor": "L2"})["reason"] == 'the vehicle is on map "hall", not on "L2"'
    assert wire.messages("order") == []


def run_driver(command, password=""):
    return subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, text=True, timeout=60,
                          env=dict(os.environ, ERRAND_MQTT_PASSWORD=password))


@pytest.mark.parametrize("flags", [["--interface", "a/#"], ["--map", "L1"], ["--patience", "0"]])
def test_a_wrong_call_names_the_flag(broker, flags):
    done = run_driver(broker.driver(*flags))
    assert done.returncode == 2 and flags[0] in done.stderr


def test_a_login_over_tls(spawn, tmp_path):
    make_certificate(tmp_path, "stranger")
    subprocess.run(["mosquitto_passwd", "-c", "-b", tmp_path / "logins", "porter", "sesame"], check=True)
    broker = Broker(spawn, tmp_path, *make_certificate(tmp_path, "broker"), f"password_file {tmp_path}/logins")

    def log_in(trusted, password):
        return run_driver(broker.driver("--user", "porter", "--ca-file", tmp_path / trusted), password)

    assert log_in("broker.pem", "sesame").returncode == 0
    assert "not authorised" in log_in("broker.pem", "barley").stderr
    assert "certificate verify failed" in log_in("stranger.pem", "sesame").stderr
    assert "cannot read" in log_in("absent.pem", "sesame").stderr


def test_an_absent_broker_is_named(broker):
    broker.kill()
    done = run_driver(broker.driver())
    assert done.returncode == 1 and f"MQTT broker at {HOST}:{broker.port}: Connection refused" in done.stderr
