"""A building's controllers, gateways and VDA 5050 vehicle."""
import shlex
import subprocess

import pytest

from gateways import Gateway, Passenger
from robots import status, wait_until
from vehicles import HOST, Broker


class Site:
    def __init__(self, db, spawn, folder, at_exit):
        self.db, self.spawn, self.log, self.at_exit = db, spawn, folder / "site.log", at_exit
        self.broker = Broker(spawn, folder, "allow_anonymous true", "set_tcp_nodelay true")
        self.controllers, self.vehicle = {}, None

    def start(self, *command):
        with open(self.log, "a") as log:
            return self.spawn(*command, env=self.db.env, stdout=log, stderr=subprocess.STDOUT)

    def state_of(self, device):
        return self.db.value("SELECT state FROM errand.device_status WHERE device = %s", device)

    def start_controller(self, name, *flags):
        broker = [] if "--sim" in flags else ["--host", HOST, "--port", self.broker.port]
        self.controllers[name] = self.start("errand-device", "--name", name, *broker, *flags)
        wait_until(lambda: self.state_of(name) != "silent" or self.controllers[name].poll() is not None)
        assert self.controllers[name].poll() is None, self.log.read_text()
        return self.controllers[name]

    def start_gateway(self, name, *flags, home=None):
        gateway = Gateway(self.broker, "errand/" + name, home)
        self.at_exit(gateway.close)
        self.start_controller(name, *flags)
        wait_until(lambda: self.state_of(name) == "closed")
        return gateway

    def add_lift(self, name, *flags, home="L2"):
        self.db.execute("SELECT errand.add_device(%s, lift => %s)", name, name)
        gateway = self.start_gateway(name, *flags, home=home)
        if self.vehicle:
            self.vehicle.cars[gateway] = self.point_of(name)
        return gateway

    def add_door(self, name, link, *flags):
        self.db.execute("SELECT errand.add_device(%s, %s)", name, link)
        gateway = self.start_gateway(name, *flags)
        if self.vehicle:
            floor, span = self.db.rows("""SELECT f.name, ST_AsGeoJSON(l.span)::json -> 'coordinates' FROM errand.link l
                                          JOIN errand.place_shapes a ON a.id = l.a_id
                                          JOIN errand.place f ON f.id = a.floor_id WHERE l.id = %s""", link)[0]
            self.vehicle.doors[gateway] = floor, span[0], span[-1]
        return gateway

    def point_of(self, place):
        return self.db.rows("SELECT ST_X(at), ST_Y(at) FROM errand.place, ST_Centroid(footprint) at WHERE name = %s",
                            place)[0]

    def add_vehicle(self, x, y, stations=(), stock=None, **character):
        self.vehicle = Passenger(self.broker, x, y, {name: self.point_of(name) for name in stations}, stock,
                                 **character)
        self.at_exit(self.vehicle.close)
        return self.vehicle

    def start_client(self, *flags):
        self.client = self.start("errand-robot", "--name", "porter", "--driver",
                                 "exec " + shlex.join(self.broker.driver()), *flags)

    def wait_until(self, holds):
        """Fails at once if the client exits or a task fails."""
        def has_gone_wrong():
            return self.client.poll() is not None or self.db.value("SELECT 1 FROM errand.task WHERE state = 'failed'")
        wait_until(lambda: holds() or has_gone_wrong())
        assert not has_gone_wrong()

    def expect_done(self, task):
        self.wait_until(lambda: status(self.db, task)[0] == "done")
        assert self.vehicle.breaches == []


@pytest.fixture
def site(db, spawn, tmp_path, request):
    made = Site(db, spawn, tmp_path, request.addfinalizer)
    yield made
    print(made.log.read_text() if made.log.exists() else "")
