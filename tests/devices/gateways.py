"""Doors and lifts behind MQTT gateways, and a vehicle that knows what it has really driven through."""
import json
import math
import threading
import time

from paho.mqtt.client import Client

from awkward_vehicle import AwkwardVehicle
from vehicles import HOST

DOOR_SECONDS = 0.3
RIDE_SECONDS = 0.8
REPORT_EVERY = 0.5
CAR_RADIUS = 0.7


class Gateway:
    """A door, or with `home` a lift, which people call to that floor whenever no robot holds it."""

    def __init__(self, broker, topic, home=None):
        self.topic, self.home = topic + "/", home
        self.door, self.floor, self.out_of_service = "closed", home, None
        self.jammed = False  # it finishes no movement
        self.shuts_out = False  # it closes, whoever holds it
        self.silent = False
        self.requests, self.held_until, self.busy_until, self.next = [], 0, 0, {}
        self.closed = threading.Event()
        self.client = Client()
        self.client.on_connect = lambda client, *_: client.subscribe(self.topic + "request")
        self.client.on_message = lambda _client, _data, message: self.hear(json.loads(message.payload))
        self.client.reconnect_delay_set(1, 1)
        self.client.connect(HOST, broker.port)
        self.client.loop_start()
        self.thread = threading.Thread(target=self.run, daemon=True)
        self.thread.start()

    def close(self):
        self.closed.set()
        self.thread.join()
        self.client.disconnect()
        self.client.loop_stop()

    def hear(self, request):
        self.requests.append(request)
        self.held_until = time.monotonic() + request["seconds"] if request["open"] else 0

    def is_held(self):
        return time.monotonic() < self.held_until and not self.out_of_service

    def begin(self, seconds, meanwhile, then):
        vars(self).update(meanwhile)
        self.busy_until, self.next = time.monotonic() + seconds, then

    def step(self):
        held = self.is_held()
        floor = self.requests[-1].get("floor", self.floor) if held else self.home
        opens = held and floor == self.floor and not self.shuts_out
        if self.next:
            if not self.jammed and time.monotonic() > self.busy_until:
                self.begin(0, self.next, {})
        elif opens != (self.door == "open"):
            self.begin(DOOR_SECONDS, {"door": "moving"}, {"door": "open" if opens else "closed"})
        elif floor != self.floor:
            self.begin(RIDE_SECONDS, {"floor": None}, {"floor": floor})

    def run(self):
        told, told_at = None, 0
        while not self.closed.wait(0.05):
            self.step()
            state = {"door": self.door, "floor": self.floor, "out_of_service": self.out_of_service}
            if not self.silent and (state != told or time.monotonic() - told_at > REPORT_EVERY):
                self.client.publish(self.topic + "state", json.dumps(state))
                told, told_at = state, time.monotonic()


def crosses(a, b, c, d):
    def side(p, q, r):
        return (q[0] - p[0]) * (r[1] - p[1]) - (q[1] - p[1]) * (r[0] - p[0]) > 0
    return side(a, b, c) != side(a, b, d) and side(c, d, a) != side(c, d, b)


class Passenger(AwkwardVehicle):
    """Only a lift changes the floor that it is really on, whatever map it is told."""

    def __init__(self, *arguments, **options):
        self.true_floor, self.floors_of_deeds, self.passed = "L1", [], []
        self.cars, self.doors = {}, {}  # by gateway: (x, y), and (floor, jamb, jamb)
        super().__init__(*arguments, **options)

    def car(self):
        return next((lift for lift, at in self.cars.items() if math.dist(at, (self.x, self.y)) < CAR_RADIUS), None)

    def drive(self, edge, node):
        before, car = (self.x, self.y), self.car()
        if car:
            self.true_floor = car.floor
        super().drive(edge, node)
        if before != (self.x, self.y) and self.map != self.true_floor:
            self.breaches.append(f"it drove on {self.true_floor} by the map of {self.map}")
        gates = [door for door, (floor, *jambs) in self.doors.items()
                 if floor == self.true_floor and crosses(before, (self.x, self.y), *jambs)]
        for gate in gates + ([car or self.car()] if car != self.car() else []):
            self.passed.append(gate)
            if gate.door != "open" or gate.floor not in (None, self.true_floor):
                self.breaches.append(f"it drove into {gate.topic}, which was {gate.door} on {gate.floor}")

    def handle_load(self, action):
        self.floors_of_deeds.append(self.true_floor)
        super().handle_load(action)
