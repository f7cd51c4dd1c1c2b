"""Puts the strict vehicle on a broker, with seeded habits that the standard allows and master control must bear."""
import collections
import contextlib
import json
import random
import select
import socket
import threading
import time
from dataclasses import dataclass
from datetime import datetime, timezone

from paho.mqtt.client import Client

from dialects import EDGE_FIELDS, NODE_FIELDS, Model
from strict_vehicle import StrictVehicle
from vehicles import HOST

OPTIONAL_FIELDS = ("loads", "loadId", "paused", "actionType", "errorReferences", "errorDescription")
MISHAPS = ("restart", "restart_elsewhere", "go_offline", "change_mode", "forget_order", "meet_someone", "press_estop",
           "lose_position", "start_charging")
STEP_SECONDS = 0.002
IDLE_POLL_SECONDS = 0.05


@dataclass(frozen=True)
class Habits:
    omitted: tuple = ()
    state_interval: float = 0.2  # seconds
    retains_factsheet: bool = True
    # The chance for each state.
    late: float = 0
    repeated: float = 0
    dropped: float = 0
    # The chance for each message that it is sent, and for each step of its work.
    unheard: float = 0
    mishap: float = 0


def seeded_character(seed):
    """Six seeds in a row pair each version with each way to report loads. The rest is drawn."""
    rng = random.Random(seed)
    model = Model(version=("2.1.0", "3.0.0")[seed % 2],
                  fields=tuple(field for field in NODE_FIELDS + EDGE_FIELDS if rng.random() < 0.7),
                  most_nodes=rng.choice([0, 0, 3, 6]), id_length=rng.choice([0, 9, 40]))
    omitted = [*[(), ("loads",), ("loadId",)][seed % 3], *(f for f in OPTIONAL_FIELDS[2:] if rng.random() < 0.5)]
    return model, Habits(tuple(omitted), late=0.1, repeated=0.1, dropped=0.1, unheard=0.01, mishap=0.008)


class AwkwardVehicle(StrictVehicle):
    def __init__(self, broker, x, y, stations, stock, model=Model(), habits=Habits(), seed=0, depots=()):
        """`depots` are where it may find itself after a restart."""
        self.broker, self.habits, self.rng, self.depots = broker, habits, random.Random(seed), depots
        self.lock, self.client, self.closed = threading.RLock(), None, False
        self.received, self.sent, self.mishaps = [], collections.deque(maxlen=20), collections.Counter()
        self.recovery = None  # (when, how) the present mishap ends
        self.before_step = lambda: None
        self.deeds_told, self.last_order_at, self.last_state_at = 0, 0, 0
        super().__init__(model, x, y, stations, stock)
        self.connect()
        self.thread = threading.Thread(target=self.run, daemon=True)
        self.thread.start()

    def boot(self):
        super().boot()
        self.header_ids, self.outbox, self.told = collections.Counter(), collections.deque(), []

    def close(self):
        self.closed = True
        self.thread.join()
        self.cut_off()

    @contextlib.contextmanager
    def changing(self):
        with self.lock:
            yield self
            self.report()

    def set(self, **values):
        with self.changing():
            vars(self).update(values)

    def heard(self, subject):
        return [message for topic, message in self.received[:] if topic == subject]

    def instant_actions_heard(self):
        return [action["actionType"] for message in self.heard("instantActions") for action in message["actions"]]

    def encode(self, subject, body):
        self.header_ids[subject] += 1
        now = datetime.now(timezone.utc).isoformat(timespec="milliseconds").replace("+00:00", "Z")
        header = {"headerId": self.header_ids[subject], "timestamp": now, "version": self.model.version,
                  "manufacturer": "Acme", "serialNumber": "0001"}
        return json.dumps(self.model.spell({**header, **body}))

    def publish(self, subject, payload, **options):
        self.sent.append((subject, payload))
        self.client.publish(self.model.topic + subject, payload, **options)

    def connect(self):
        self.client = Client()
        self.client.on_message = lambda _client, _data, message: self.hear(message)
        self.client.will_set(self.model.topic + "connection",
                             self.encode("connection", {"connectionState": "CONNECTIONBROKEN"}), qos=1, retain=True)
        if self.broker.ca_file:
            self.client.tls_set(self.broker.ca_file)
        self.client.connect(HOST, self.broker.port)
        self.client.socket().setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.client.subscribe([(self.model.topic + "order", 0), (self.model.topic + "instantActions", 0)])
        self.publish("connection", self.encode("connection", {"connectionState": "ONLINE"}), retain=True)
        if self.habits.retains_factsheet:
            self.publish("factsheet", self.encode("factsheet", self.model.factsheet()), retain=True)
        self.report()

    def cut_off(self):
        if self.client and self.client.socket():
            # Closing with unread input would reset the connection, and the broker would lose what was sent last.
            with contextlib.suppress(OSError):
                self.client.socket().shutdown(socket.SHUT_WR)
                self.client.socket().settimeout(10)
                while self.client.socket().recv(65536):
                    pass
            self.client.socket().close()
        self.client = None
        self.outbox.clear()

    def happens(self, chance):
        return self.rng.random() < chance

    def report(self):
        self.last_state_at = time.monotonic()
        payload = self.encode("state", self.state(self.habits.omitted))
        if self.client and not self.happens(self.habits.dropped):
            delay = self.rng.uniform(0, 0.05) if self.happens(self.habits.late) else 0
            self.outbox.append((self.last_state_at + delay, payload, len(self.deeds)))
            self.send_due_states()

    def send_due_states(self):
        while self.outbox and self.outbox[0][0] <= time.monotonic():
            _, payload, self.deeds_told = self.outbox.popleft()
            self.publish("state", payload)
            self.told = [*self.told[-3:], payload]
            if self.happens(self.habits.repeated):
                self.publish("state", self.rng.choice(self.told))

    def hear(self, delivery):
        subject, message = delivery.topic.rpartition("/")[2], json.loads(delivery.payload)
        self.received.append((subject, message))
        if message["version"] != self.model.version:
            self.breaches.append("the version is not the vehicle's")
        if self.happens(self.habits.unheard):
            return
        if subject == "order":
            sent_at = datetime.fromisoformat(message["timestamp"]).timestamp()
            if sent_at - self.last_order_at < self.model.order_interval:
                self.breaches.append("orders came too soon after each other")
            self.last_order_at = sent_at
            self.take_order(message)
        for action in message.get("actions", []):
            self.take_instant_action(action)
            if action["actionType"] == "factsheetRequest":
                self.publish("factsheet", self.encode("factsheet", self.model.factsheet()), retain=True)
        self.report()

    def run(self):
        try:
            while not self.closed:
                with self.lock:
                    self.tick()
                    line = self.client and self.client.socket()
                    pause = STEP_SECONDS if self.has_work() or self.outbox else IDLE_POLL_SECONDS
                with contextlib.suppress(OSError, ValueError):
                    select.select([line] if line else [], [], [], pause)
        except Exception as error:
            self.breaches.append(f"the vehicle crashed: {error!r}")
            raise

    def tick(self):
        if self.client and self.client.loop(0) != 0:
            self.cut_off()
            self.recover_later(self.connect)
        if self.recovery and self.recovery[0] < time.monotonic():
            (_, recover), self.recovery = self.recovery, None
            try:
                recover()
            except OSError:
                self.client = None
                self.recover_later(self.connect)
            self.report()
        self.send_due_states()
        if self.has_work():
            self.before_step()
            self.step()
            if not self.recovery and self.happens(self.habits.mishap):
                self.suffer(self.rng.choice(MISHAPS))
            self.report()
        elif time.monotonic() - self.last_state_at > self.habits.state_interval:
            self.report()

    def recover_later(self, how=None, **values):
        self.recovery = time.monotonic() + self.rng.uniform(0.02, 0.3), how or (lambda: vars(self).update(values))

    def suffer(self, mishap):
        # Nobody could know of a deed that a vehicle forgets before it has told of it, if it does not sense loads.
        is_secret = "loads" in self.habits.omitted and self.deeds_told < len(self.deeds)
        if not (is_secret and mishap in ("restart", "restart_elsewhere", "forget_order")):
            self.mishaps[mishap] += 1
            getattr(self, mishap)()

    def restart(self):
        self.go_offline()
        self.boot()

    def restart_elsewhere(self):
        self.restart()
        self.x, self.y = self.rng.choice(self.depots)

    def go_offline(self):
        self.cut_off()
        self.recover_later(self.connect)

    def change_mode(self):
        self.clear_order()
        self.mode = self.rng.choice(["MANUAL", "SERVICE", "TEACHIN"])
        self.recover_later(mode="AUTOMATIC")

    def forget_order(self):
        self.clear_order()
        self.actions = []

    def meet_someone(self):
        self.field_violation, self.estop = (True, "NONE") if self.model.is_3 else (self.happens(0.5), "AUTOACK")
        self.recover_later(field_violation=False, estop="NONE")

    def press_estop(self):
        self.estop = "MANUAL"
        self.recover_later(estop="NONE")

    def lose_position(self):
        self.localised = False
        self.recover_later(localised=True)

    def start_charging(self):
        """As on a charging lane. It refuses orders until it is told to stop."""
        self.charging = True
