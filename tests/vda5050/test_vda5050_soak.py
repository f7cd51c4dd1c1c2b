"""Fetches, after which the database must say exactly what the vehicles have really done."""
import collections
import math
import random
import shlex
import subprocess

import pytest

from awkward_vehicle import MISHAPS, AwkwardVehicle, Habits, seeded_character
from robots import FULL_RUN, clinic, outcome_counts, places_of_objects, position, status, wait_for_all_tasks, wait_until
from vehicles import Broker, Vehicle, Wire

START = (3, 6.5)
DEPOTS = [START, (7, 4), (7, 1.4), (11, 4)]
STATIONS = {"Shelf": (0.45, 6.75), "Table": (13.3, 6.5), "Bench": (7, 3.1), "Rack": (4.5, 3.5)}
OBJECTS = ("Book", "Cup", "Kit")


class Shift:
    """One vehicle in a clinic of its own, with a seeded list of fetches. Objects are tagged with their names."""

    def __init__(self, db, spawn, folder, seed, fetches, *broker_settings):
        folder.mkdir()
        self.db, self.spawn, self.log = db, spawn, folder / "porter.log"
        self.broker = Broker(spawn, folder, "allow_anonymous true", *broker_settings)
        clinic(db)
        db.execute("""SELECT errand.add_place('Bench', 'furniture', 'Lab', ST_MakeEnvelope(6.6, 2.8, 7.4, 3.4), 0, 0.7);
                      SELECT errand.add_place('Rack', 'furniture', 'Store', ST_MakeEnvelope(4.2, 3.1, 4.8, 3.9), 0, 1);
                      DELETE FROM errand.object""")
        for name in OBJECTS:
            db.execute("SELECT errand.add_object(%s, %s, 'Shelf')", name, name)
        rng, places = random.Random(seed), dict.fromkeys(OBJECTS, "Shelf")
        self.wanted = []
        for _ in range(fetches):
            name = rng.choice(OBJECTS)
            source = places[name]
            places[name] = rng.choice([place for place in STATIONS if place != source])
            self.wanted += [("pick", name, source), ("drop", name, places[name])]
            db.execute("SELECT errand.request_fetch(%s, %s)", name, places[name])
        self.places = places

    def start_client(self):
        with open(self.log, "a") as log:
            self.client = self.spawn("errand-robot", "--name", "porter", "--driver",
                                     "exec " + shlex.join(self.broker.driver()),
                                     env=self.db.env, stdout=log, stderr=subprocess.STDOUT)

    def check(self, deeds, last_position):
        assert self.client.poll() is None, self.log.read_text()
        assert outcome_counts(self.db) == {"done": len(self.wanted) // 2}
        assert deeds == self.wanted
        assert places_of_objects(self.db) == self.places
        assert math.dist(position(self.db, "porter"), last_position) < 0.05


@pytest.mark.soak
def test_fetches_with_awkward_vehicles(make_db, spawn, tmp_path, request):
    vehicles, fetches = (10, 100) if FULL_RUN else (3, 6)
    runs = []
    for seed in range(vehicles):
        shift = Shift(make_db(), spawn, tmp_path / str(seed), seed, fetches, "set_tcp_nodelay true")
        vehicle = AwkwardVehicle(shift.broker, *START, STATIONS, dict.fromkeys(OBJECTS, "Shelf"),
                                 *seeded_character(seed), seed, DEPOTS)
        request.addfinalizer(vehicle.close)
        shift.start_client()
        runs.append((shift, vehicle))
    for shift, vehicle in runs:
        wait_for_all_tasks(shift.db)
        assert vehicle.breaches == []
        shift.check([deed[:3] for deed in vehicle.deeds], (vehicle.x, vehicle.y))
        assert vehicle.stock == shift.places
    mishaps = sum((vehicle.mishaps for _, vehicle in runs), collections.Counter())
    print("mishaps:", dict(mishaps))
    assert not FULL_RUN or set(mishaps) == set(MISHAPS)


def test_a_vehicle_without_loads_picks_again_after_someone_has_put_the_object_back(db, spawn, tmp_path, request):
    shift = Shift(db, spawn, tmp_path / "shift", seed=0, fetches=0)
    vehicle = AwkwardVehicle(shift.broker, *START, STATIONS, {"Book": "Shelf"}, habits=Habits(omitted=("loads",)))
    request.addfinalizer(vehicle.close)
    vehicle.before_step = lambda: vehicle.load and vehicle.set(paused=True)
    shift.start_client()
    task = db.value("SELECT errand.request_fetch('Book', 'Table')")
    wait_until(lambda: vehicle.paused)
    db.execute("SELECT errand.cancel_task(%s)", task)
    wait_until(lambda: not vehicle.is_busy())

    vehicle.set(mode="MANUAL", load=None, stock={"Book": "Shelf"}, paused=False, before_step=lambda: None)
    wait_until(lambda: db.rows("SELECT state, battery FROM errand.robot_status") == [("unavailable", 0.8)])
    db.execute("UPDATE errand.object SET robot_id = NULL, place_id = p.id FROM errand.place p WHERE p.name = 'Shelf'")
    task = db.value("SELECT errand.request_fetch('Book', 'Table')")
    vehicle.set(mode="AUTOMATIC")
    wait_for_all_tasks(db)
    assert status(db, task)[0] == "done" and vehicle.breaches == []
    assert [deed[0] for deed in vehicle.deeds] == ["pick", "pick", "drop"] and vehicle.stock == {"Book": "Table"}


def deeds_on(wire):
    """Each change of the virtual vehicle's load, with the station that it stood at and the tag that it was told."""
    tags = {action["actionId"]: item["value"] for action in wire.node_actions()
            for item in action["actionParameters"] if item["key"] == "loadId"}
    deeds, was_loaded = [], False
    for state in wire.messages("state"):
        if bool(state.get("loads")) != was_loaded:
            was_loaded = not was_loaded
            at = state["agvPosition"]["x"], state["agvPosition"]["y"]
            tag, = (tags[action["actionId"]] for action in state["actionStates"] if action["actionId"] in tags)
            deeds.append(("pick" if was_loaded else "drop", tag,
                          next((name for name, middle in STATIONS.items() if math.dist(middle, at) < 1.5), at)))
    return deeds


@pytest.mark.soak
def test_fetches_with_the_virtual_vehicle(make_db, spawn, tmp_path, request):
    vehicles, fetches = (2, 100) if FULL_RUN else (1, 4)
    runs = []
    for seed in range(vehicles):
        shift = Shift(make_db(), spawn, tmp_path / str(seed), seed, fetches)
        wire = Wire(shift.broker)
        request.addfinalizer(wire.close)
        Vehicle(spawn, shift.broker, wire, *START, time_lapse=100)
        shift.start_client()
        runs.append((shift, wire))
    for shift, wire in runs:
        wait_for_all_tasks(shift.db)
        at = wire.state()["agvPosition"]
        shift.check(deeds_on(wire), (at["x"], at["y"]))
