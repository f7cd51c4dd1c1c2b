"""errand-vda5050 and the strict vehicle: one test for each thing that the standard lets a vehicle do."""
import json
import math
import re
import time
from dataclasses import replace

import jsonschema
import pytest

from awkward_vehicle import AwkwardVehicle, Habits
from dialects import TOP_SPEED, Model
from robots import wait_until
from support import shared
from vehicles import Broker, Caller, make_certificate

V2, V3 = Model("2.1.0"), Model("3.0.0")
both_versions = pytest.mark.parametrize("model", [V2, V3], ids=["2.1", "3.0"])
NO_LOADS = Habits(omitted=("loads",))
BOOK = {"task_id": 1, "object": "Book", "object_id": 1, "tag": "b1"}
SHELF, TABLE = 0, 10  # along the x axis


class Bench:
    """A vehicle at the shelf, and its driver."""

    def __init__(self, spawn, folder):
        self.spawn, self.folder, self.vehicle = spawn, folder, None

    def start(self, model=V2, habits=Habits(), flags=(), broker=None, **state):
        self.broker = broker or Broker(self.spawn, self.folder, "allow_anonymous true", "set_tcp_nodelay true")
        self.vehicle = AwkwardVehicle(self.broker, SHELF, 0, {"Shelf": (SHELF, 1), "Table": (TABLE, 1)},
                                      {"b1": "Shelf"}, model, habits, depots=[(TABLE, 0)])
        self.vehicle.set(**state)
        self.start_driver(*flags)
        return self.vehicle

    def start_driver(self, *flags):
        self.driver = Caller(self.spawn, self.broker.driver(*flags))
        self.greeting = self.driver.perform("hello", floor="L1")
        assert self.greeting["status"] == "done"

    def way_to(self, x):
        start = self.vehicle.x
        steps = max(1, math.ceil(abs(x - start) / 0.5))
        return {"floor": "L1", "path": [[start + (x - start) * i / steps, 0] for i in range(steps + 1)],
                "released": steps + 1}

    def go(self, x, **more):
        return self.driver.perform("follow", **{**self.way_to(x), **more})

    def pick(self, task=1):
        return self.driver.perform("pick", place="Shelf", **{**BOOK, "task_id": task})

    def drop(self):
        return self.driver.perform("drop", place="Table", **BOOK)

    def when(self, holds, happen):
        """Once, between two steps of the vehicle."""
        def check():
            if holds():
                self.vehicle.before_step = lambda: None
                happen()
        self.vehicle.before_step = check

    def when_halfway(self, happen):
        self.when(lambda: self.vehicle.x > 4, happen)

    def while_picking(self, happen):
        self.when(lambda: [action["actionStatus"] for action in self.vehicle.actions] == ["RUNNING"], happen)

    def await_availability(self):
        return self.driver.wait_for(lambda reply: "unavailable" not in reply and reply["status"] != "working")

    def deeds(self):
        return [deed[0] for deed in self.vehicle.deeds]


@pytest.fixture
def bench(spawn, tmp_path):
    made = Bench(spawn, tmp_path)
    yield made
    made.vehicle.close()
    assert made.vehicle.breaches == []


def is_done(reply):
    assert reply["status"] == "done", reply
    return True


def is_retried(reply, reason):
    assert (reply["status"], reply.get("retry"), "fault" in reply) == ("failed", True, False), reply
    return reason in reply["reason"]


def validator(model, subject):
    text = shared(f"vda5050-{model.version[:3]}/{subject}.schema").read_text()
    # Some of the published schemas of 3.0 have commas that JSON does not allow.
    return jsonschema.Draft202012Validator(json.loads(re.sub(r",(\s*[}\]])", r"\1", text)))


@both_versions
def test_both_sides_messages_fit_the_schemas(bench, model):
    vehicle = bench.start(model)
    samples = list(vehicle.sent)
    assert is_done(bench.pick()) and is_done(bench.driver.perform("dock"))
    assert is_done(bench.go(TABLE, released=5, yaw=4, speeds=[0.5] * 21, backwards=[1] * 21))
    assert is_done(bench.driver.perform("stop"))
    assert is_done(bench.driver.perform("set_pose", pose=[1, 2, 4], floor="L2", floor_id=7))
    samples = [(subject, json.loads(payload)) for subject, payload in [*samples, *list(vehicle.sent)[-2:]]]
    samples += [("factsheet", json.loads(vehicle.encode("factsheet", model.factsheet()))), *vehicle.received]
    assert {subject for subject, _ in samples} >= {"order", "instantActions", "state", "factsheet"}
    for subject, message in samples:
        validator(model, subject).validate(message)
        assert not validator(model, subject).is_valid({})


@both_versions
def test_an_earlier_orders_last_node_is_no_arrival(bench, model):
    vehicle = bench.start(model)
    assert is_done(bench.go(TABLE))
    vehicle.set(step=lambda: None)
    reply = bench.driver.call("follow", **bench.way_to(SHELF))
    wait_until(lambda: vehicle.ahead)
    for _ in range(3):
        assert (reply["status"], reply["reached"]) == ("working", 0)
        reply = bench.driver.call("wait")
    del vehicle.step
    assert bench.driver.perform("wait").items() >= {"status": "done", "reached": 20}.items()
    assert vehicle.x == SHELF


def test_a_node_that_is_reported_from_afar_is_no_arrival(bench):
    vehicle = bench.start()
    bench.when_halfway(lambda: vehicle.set(last_node=vehicle.ahead[-1][1], ahead=[]))
    assert is_retried(bench.go(TABLE), "not at the node")


@pytest.mark.parametrize("new_driver", [False, True], ids=["same driver", "next driver"])
@pytest.mark.parametrize("omitted", [("loads",), ("loadId",), ()], ids=["no loads", "no ids", "ids"])
def test_an_object_that_was_put_back_is_picked_again(bench, omitted, new_driver):
    vehicle = bench.start(habits=Habits(omitted))
    assert is_done(bench.pick()) and is_done(bench.driver.perform("stop"))
    vehicle.set(load=None, stock={"b1": "Shelf"}, battery=50)
    bench.driver.wait_for(lambda reply: reply["battery"] == 0.5)
    if new_driver:
        bench.driver.close()
        bench.start_driver()
    assert is_done(bench.pick(task=2))
    assert bench.deeds() == ["pick", "pick"]


def test_an_unreported_pick_does_not_count_for_the_next_task(bench):
    vehicle = bench.start(habits=NO_LOADS)
    bench.driver.call("pick", place="Shelf", **BOOK)
    wait_until(bench.deeds)
    bench.driver.close()
    vehicle.set(load=None, stock={"b1": "Shelf"})
    bench.start_driver()
    assert is_done(bench.pick(task=2))
    assert bench.deeds() == ["pick", "pick"]


@both_versions
def test_a_pick_that_the_client_never_heard_of_is_not_repeated(bench, model):
    vehicle = bench.start(model, NO_LOADS)
    bench.driver.call("pick", place="Shelf", **BOOK)
    wait_until(lambda: vehicle.deeds)
    bench.driver.process.kill()
    bench.start_driver()
    assert is_done(bench.go(SHELF)) and is_done(bench.pick())
    assert bench.deeds() == ["pick"] and not vehicle.errors


@pytest.mark.parametrize("moment", ["before the call", "before the order"])
def test_a_vehicle_that_restarts_elsewhere_is_sent_no_pick(bench, moment):
    vehicle = bench.start()
    assert is_done(bench.go(SHELF))
    if moment == "before the call":
        with vehicle.changing():
            vehicle.restart_elsewhere()
        bench.driver.wait_for(lambda reply: reply["pose"][0] == TABLE and "unavailable" not in reply)
    else:
        vehicle.take_order = lambda _: vehicle.restart_elsewhere() or delattr(vehicle, "take_order")
    assert is_retried(bench.pick(), "")
    assert len(vehicle.heard("order")) == (1 if moment == "before the call" else 2)
    assert bench.await_availability()["pose"][0] == TABLE
    assert is_done(bench.go(SHELF)) and is_done(bench.pick()) and bench.deeds() == ["pick"]


def test_a_pick_that_a_restart_hides_is_known_by_the_load_and_reported_at_the_station(bench):
    vehicle = bench.start(habits=Habits(omitted=("loadId",)))
    bench.while_picking(lambda: vehicle.step() or vehicle.restart_elsewhere())
    assert is_retried(bench.pick(), "no longer at the station")
    assert is_done(bench.go(SHELF)) and is_done(bench.pick())
    assert bench.deeds() == ["pick"] and not vehicle.errors


@both_versions
@pytest.mark.parametrize("mishap", ["forget_order", "clear_order", "change_mode", "restart"])
def test_an_order_that_is_cleared_during_a_pick_is_lost(bench, model, mishap):
    vehicle = bench.start(model, NO_LOADS)
    bench.while_picking(getattr(vehicle, mishap))
    assert is_retried(bench.pick(), "") and bench.deeds() == []
    assert is_done(bench.driver.perform("stop"))
    bench.await_availability()
    assert is_done(bench.pick()) and bench.deeds() == ["pick"]


@both_versions
def test_an_order_that_is_cleared_on_the_way_is_lost(bench, model):
    vehicle = bench.start(model)
    bench.when_halfway(vehicle.forget_order)
    assert is_retried(bench.go(TABLE), "dropped its order")


def test_a_pick_that_fails_is_final_once_it_is_explained_or_repeated(bench):
    vehicle = bench.start(stock={"b1": "Table"})
    reply = bench.pick()
    assert reply["reason"] == "the vehicle's pick failed: loadError: the station is empty" and "retry" not in reply
    vehicle.habits = Habits(omitted=("errorReferences",))
    assert [bench.pick().get("retry") for _ in range(2)] == [True, None]


def test_a_pick_that_finishes_as_the_mode_changes_is_reported_before_the_change(bench):
    vehicle = bench.start()
    bench.while_picking(lambda: vehicle.step() or vehicle.set(mode="MANUAL"))
    reply = bench.pick()
    assert is_done(reply) and "unavailable" not in reply
    assert "MANUAL" in bench.driver.call("wait")["unavailable"]


@both_versions
def test_charging_is_stopped_before_an_order(bench, model):
    vehicle = bench.start(model, charging=True, battery=37)
    assert (bench.greeting["battery"], bench.greeting["charging"]) == (0.37, True)
    assert is_done(bench.go(TABLE)) and len(vehicle.heard("order")) == 1
    assert bench.driver.perform("dock", charger="Dock", location=[TABLE, 0], yaw=0)["charging"] and vehicle.charging
    assert is_done(bench.driver.perform("undock")) and not vehicle.charging


def test_a_refusal_for_the_vehicles_own_reasons_is_retried(bench):
    bench.start(refusal_of=lambda _: ("orderError", "warming up"))
    assert is_retried(bench.go(TABLE), "refused the order: orderError: warming up")


@pytest.mark.parametrize("model, mode", [(V2, "MANUAL"), (V2, "SERVICE"), (V2, "TEACHIN"), (V3, "STARTUP"),
                                         (V3, "INTERVENED"), (V2, "offline")])
def test_a_vehicle_that_is_not_under_control_is_sent_nothing_until_it_is_back(bench, model, mode):
    vehicle = bench.start(model, Habits(state_interval=30))
    messages = len(vehicle.received)
    with vehicle.changing():
        vehicle.cut_off() if mode == "offline" else vehicle.set(mode=mode)
    reply = bench.driver.wait_for(lambda reply: "unavailable" in reply)
    assert ("CONNECTIONBROKEN" if mode == "offline" else mode) in reply["unavailable"]
    assert is_retried(bench.go(TABLE), reply["unavailable"]) and is_retried(bench.pick(), reply["unavailable"])
    assert is_done(bench.driver.perform("stop"))
    time.sleep(1.5)
    assert len(vehicle.received) == messages
    with vehicle.changing():
        vehicle.connect() if mode == "offline" else vehicle.set(mode="AUTOMATIC")
    bench.await_availability()
    assert is_done(bench.go(TABLE))


def test_a_vehicle_in_manual_mode_is_greeted_as_unavailable(bench):
    vehicle = bench.start(habits=Habits(retains_factsheet=False), mode="MANUAL")
    assert "MANUAL" in bench.greeting["unavailable"] and not vehicle.received


@pytest.mark.parametrize("stop, go", [({"estop": "AUTOACK"}, {"estop": "NONE"}), ({"paused": True}, {"paused": False}),
                                      ({"estop": "MANUAL"}, {"estop": "NONE"})], ids=["AUTOACK", "paused", "MANUAL"])
def test_a_short_stop_is_a_delay(bench, stop, go):
    vehicle = bench.start()
    bench.when_halfway(lambda: vehicle.set(**stop))
    bench.driver.call("follow", **bench.way_to(TABLE))
    wait_until(vehicle.is_stopped)
    for _ in range(3):
        reply = bench.driver.call("wait")
        assert reply["status"] == "working" and "unavailable" not in reply
    vehicle.set(**go)
    assert is_done(bench.driver.perform("wait")) and len(vehicle.heard("order")) == 1


def test_a_lasting_protective_stop_blocks_the_way(bench):
    vehicle = bench.start(flags=["--patience", "2"])
    bench.when_halfway(lambda: vehicle.set(estop="AUTOACK"))
    reply = bench.go(TABLE)
    assert reply["status"] == "blocked" and "unavailable" not in reply


def test_an_order_that_outlasts_an_outage_is_cancelled_when_the_vehicle_is_back(bench):
    vehicle = bench.start(flags=["--patience", "1"])
    bench.when_halfway(lambda: vehicle.cut_off() or vehicle.set(paused=True))
    reply = bench.go(TABLE)
    assert is_retried(reply, "CONNECTIONBROKEN") and "unavailable" in reply
    assert is_done(bench.driver.perform("stop")) and vehicle.ahead
    with vehicle.changing():
        vehicle.connect()
    wait_until(lambda: not vehicle.ahead)


def test_an_unreachable_node_blocks_the_way_and_the_next_order_is_sent(bench):
    vehicle = bench.start(V3)
    bench.when_halfway(lambda: vehicle.errors.append({"errorType": "NODE_UNREACHABLE", "errorLevel": "CRITICAL"}))
    assert bench.go(TABLE)["status"] == "blocked"
    assert is_done(bench.driver.perform("stop")) and is_done(bench.go(TABLE))


@both_versions
def test_the_factsheets_limits_are_kept(bench, model):
    model = replace(model, fields=(), most_nodes=3, id_length=8, order_interval=0.1, actions=("cancelOrder", "pick",
                                                                                              "factsheetRequest"))
    vehicle = bench.start(model, Habits(retains_factsheet=False))
    assert (bench.greeting["top_speed"], bench.greeting["calls"]) == (TOP_SPEED, ["set_pose"])
    assert is_done(bench.pick())
    assert "speed limit" in bench.go(TABLE, speeds=[0.5] * 21)["reason"]
    assert "backwards" in bench.go(TABLE, backwards=[1] * 21)["reason"]
    assert is_done(bench.go(TABLE, speeds=[TOP_SPEED] * 21, yaw=1)) and vehicle.x == TABLE
    assert len(vehicle.heard("order")) > 3
    assert bench.drop()["reason"] == "the vehicle's factsheet lists no action drop"


@both_versions
def test_headings_speeds_and_gears_reach_the_vehicle(bench, model):
    vehicle = bench.start(model)
    assert is_done(bench.driver.perform("follow", floor="L1", path=[[SHELF, 0]], released=1, yaw=1.5))
    assert is_done(bench.pick()) and vehicle.deeds == [("pick", "b1", "Shelf", 1.5)]
    vehicle.edges_driven.clear()
    assert is_done(bench.go(2, backwards=[0, 1, 1, 0, 0], speeds=[0, 0, 0, 0, 0.3], yaw=2 * math.pi - 1))
    limit = model.word("maxSpeed")
    assert [(edge["length"], edge["orientation"], edge.get(limit)) for edge in vehicle.edges_driven] == [
        (1, math.pi, None), (0.5, 0, None), (0.5, 0, 0.3)]
    assert vehicle.theta == pytest.approx(-1)


@both_versions
@pytest.mark.parametrize("localised", [True, False], ids=["localised", "lost in the lift"])
def test_a_vehicle_is_told_its_new_map(bench, model, localised):
    vehicle = bench.start(model, flags=["--map", "L2=upstairs"])
    assert bench.greeting["calls"] == ["dock", "undock", "set_pose"]
    vehicle.set(localised=localised, battery=50)
    bench.driver.wait_for(lambda reply: reply["battery"] == 0.5)
    reply = bench.driver.perform("set_pose", pose=[3, 0, 1], floor="L2", floor_id=7)
    assert reply.items() >= {"status": "done", "pose": [3, 0, 1], "floor_id": 7}.items()
    assert vehicle.map == "upstairs" and is_done(bench.go(TABLE, floor="L2"))


def test_a_vehicle_that_turns_up_on_another_map_says_so_and_picks_nothing(bench):
    vehicle = bench.start()
    assert is_done(bench.go(1))
    vehicle.set(map="L2", x=SHELF, battery=50, received=[])
    assert bench.driver.wait_for(lambda reply: reply["battery"] == 0.5)["floor"] == "L2"
    assert is_retried(bench.pick(), "no longer at the station")
    assert is_retried(bench.go(TABLE), 'the vehicle is on map "L2", not on "L1"')
    assert is_done(bench.driver.perform("set_pose", pose=[SHELF, 0, 0], floor="L2", floor_id=7))
    assert set(vehicle.instant_actions_heard()) <= {"stateRequest"} and not vehicle.heard("order")


def test_a_vehicle_that_cannot_be_told_its_map_is_given_time_to_find_it(bench):
    vehicle = bench.start(replace(V2, actions=tuple(set(V2.actions) - {"initPosition"})))
    assert bench.driver.call("set_pose", pose=[SHELF, 0, 0], floor="L2", floor_id=7)["status"] == "working"
    vehicle.set(map="L2")
    assert bench.driver.perform("wait").items() >= {"status": "done", "floor_id": 7}.items()


def test_the_states_of_instant_actions_do_not_pile_up(bench):
    vehicle = bench.start(V3)
    for _ in range(15):
        assert is_done(bench.driver.perform("dock")) and is_done(bench.go(SHELF))
    assert len(vehicle.instant_actions) < 15


@pytest.mark.parametrize("tls", [False, True], ids=["plain", "TLS"])
def test_the_driver_outlasts_a_killed_broker(bench, spawn, tmp_path, tls):
    broker = Broker(spawn, tmp_path, "allow_anonymous true", *(make_certificate(tmp_path, "broker") if tls else ()),
                    ca_file=tmp_path / "broker.pem" if tls else None)
    bench.start(broker=broker)
    for x in (TABLE, SHELF):
        broker.kill()
        bench.driver.wait_for(lambda reply: "MQTT broker" in reply.get("unavailable", ""))
        time.sleep(1.2)
        broker.start()
        bench.await_availability()
        assert is_done(bench.go(x))
    broker.kill()
    bench.driver.close()
