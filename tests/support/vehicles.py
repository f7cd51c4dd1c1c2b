"""What the VDA 5050 tests share: a broker on loopback, a record of its traffic, and a virtual vehicle."""
import json
import os
import shutil
import socket
import subprocess
import time

from paho.mqtt.client import Client

from node_packages import node_modules
from robots import wait_until
from support import ROOT

HOST = "127.0.0.1"
TOPIC = "uagv/v2/Acme/0001/"
MOSQUITTO = shutil.which("mosquitto") or "/usr/sbin/mosquitto"
SOURCE = ROOT / "tests/vda5050/virtual_vehicle"


class Broker:
    def __init__(self, spawn, folder, *settings, ca_file=None):
        self.ca_file = ca_file
        self.spawn, self.config, self.log = spawn, folder / "mosquitto.conf", folder / "mosquitto.log"
        with socket.create_server((HOST, 0)) as probe:
            self.port = probe.getsockname()[1]
        # Started by root it would change to a user who cannot read the test's folder.
        self.config.write_text("\n".join([f"listener {self.port} {HOST}", "user root", *settings, ""]))
        self.start()

    def start(self):
        with open(self.log, "w") as log:
            self.process = self.spawn(MOSQUITTO, "-c", self.config, stderr=log)
        wait_until(lambda: " running" in self.log.read_text() or self.process.poll() is not None)
        assert self.process.poll() is None, self.log.read_text()

    def kill(self):
        self.process.kill()
        self.process.wait()

    def driver(self, *flags):
        return ["errand-vda5050", "--host", HOST, "--port", str(self.port), "--manufacturer", "Acme",
                "--serial", "0001", *(["--ca-file", str(self.ca_file)] if self.ca_file else []), *flags]


def make_certificate(folder, name):
    """Returns a broker's settings for a new self-signed certificate, which is NAME.pem."""
    subprocess.run(["openssl", "req", "-x509", "-newkey", "ed25519", "-nodes", "-subj", f"/CN={name}",
                    "-addext", f"subjectAltName=IP:{HOST}", "-keyout", f"{name}.key", "-out", f"{name}.pem"],
                   cwd=folder, check=True, capture_output=True)
    return f"certfile {folder}/{name}.pem", f"keyfile {folder}/{name}.key"


class Caller:
    """Calls a driver as errand-robot does."""

    def __init__(self, spawn, command):
        self.process = spawn(*command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)

    def call(self, op, **fields):
        print(json.dumps({"op": op, **fields}), file=self.process.stdin, flush=True)
        return json.loads(self.process.stdout.readline())

    def wait_for(self, holds, reply=None):
        deadline = time.monotonic() + 60
        while not holds(reply := reply or self.call("wait")):
            assert time.monotonic() < deadline, reply
            time.sleep(0.01)
            reply = None
        return reply

    def perform(self, op, **fields):
        return self.wait_for(lambda reply: reply["status"] != "working", self.call(op, **fields))

    def close(self):
        self.process.stdin.close()
        assert self.process.wait(30) == 0


class Wire:
    """Hears every message on the vehicle's topics, and can add its own."""

    def __init__(self, broker):
        self.heard, subscribed = [], []
        self.client = Client()
        self.client.on_connect = lambda client, *_: client.subscribe(TOPIC + "#")
        self.client.on_subscribe = lambda *_: subscribed.append(True)
        self.client.on_message = lambda _client, _data, message: self.heard.append(message)
        self.client.connect(HOST, broker.port)
        self.client.loop_start()
        wait_until(lambda: subscribed)

    def close(self):
        self.client.disconnect()
        self.client.loop_stop()

    def messages(self, subject):
        return [json.loads(message.payload) for message in self.heard[:] if message.topic == TOPIC + subject]

    def state(self):
        return self.messages("state")[-1]

    def instant_actions(self):
        return [each["actionType"] for sent in self.messages("instantActions") for each in sent["actions"]]

    def nodes(self):
        return [node for order in self.messages("order") for node in order["nodes"]]

    def node_actions(self):
        return [action for node in self.nodes() for action in node["actions"]]

    def publish(self, subject, message):
        self.client.publish(TOPIC + subject, message if isinstance(message, bytes) else json.dumps(message))


class Vehicle:
    def __init__(self, spawn, broker, wire, x, y, time_lapse=8):
        states = len(wire.messages("state"))
        env = dict(os.environ, NODE_PATH=str(node_modules(SOURCE)))
        self.process = spawn("node", SOURCE / "vehicle.js", f"mqtt://{HOST}:{broker.port}", x, y, time_lapse,
                             stdin=subprocess.PIPE, text=True, env=env)
        wait_until(lambda: len(wire.messages("state")) > states or self.process.poll() is not None)
        assert self.process.poll() is None

    def report(self, **state):
        print(json.dumps({"state": state}), file=self.process.stdin, flush=True)

    def set_speed(self, speed):
        print(json.dumps({"speed": speed}), file=self.process.stdin, flush=True)
