"""errand-device by itself, and with simulated robots."""
import json

import pytest

from gateways import Gateway
from robots import add_robot, clinic, position, rides, rooms_driven_through, status, tower, wait_until
from servers import Server
from vehicles import HOST

SIM = ("--sim", "--speed", 10)
ASK = "SELECT errand.use_device('porter', 1, (SELECT id FROM errand.device), errand.place_id(%s))"
# As in docs/doors-and-lifts.md.
BRIDGE = "errand-device --name West --host $MQTT_HOST --port $MQTT_PORT --topic tower/lifts/west"


def wanted_lift(db):
    tower(db)
    add_robot(db, "porter", 3, 2)
    db.execute("SELECT errand.open_session('porter', 3600)")


def reason(db):
    return db.value("SELECT reason FROM errand.device_status") or ""


def test_a_simulated_robot_takes_simulated_lifts_and_goes_round_a_fire(site, db, clients, tmp_path):
    tower(db)
    add_robot(db, "porter", 3, 2)
    for lift in ("West", "East"):
        db.execute("SELECT errand.add_device(%s, lift => %s)", lift, lift)
        site.start_controller(lift, *SIM, "--sim-fire", tmp_path / lift)
    flags = "--sim-no-door-or-lift-calls", "--speed", 20
    task = db.value("SELECT errand.request_goto('Desk L2')")
    assert clients.run("porter", *flags).items() >= {"collisions": 0, "violations": 0}.items()
    assert status(db, task)[0] == "done" and rides(db, task) == ["West to L2"]

    (tmp_path / "West").touch()
    wait_until(lambda: site.state_of("West") == "out of service")
    task = db.value("SELECT errand.request_goto('Desk L1')")
    assert clients.run("porter", *flags)["collisions"] == 0
    assert status(db, task)[0] == "done" and rides(db, task) == ["East to L1"]

    site.controllers["East"].terminate()
    assert site.controllers["East"].wait(30) == 0
    wait_until(lambda: site.state_of("East") == "silent", seconds=5)
    why = db.value("SELECT errand.why_not_goto('porter', 'Desk L2')")
    assert "West" in why and "fire mode" in why


def test_a_simulated_robot_waits_for_a_door_and_goes_round_when_it_fails(site, db, clients):
    clinic(db)
    door = site.add_door("Lab door", db.value("SELECT id FROM errand.doors WHERE ARRAY[a, b] @> '{Store,Lab}'"))
    door.jammed = True
    task = db.value("SELECT errand.request_goto('Table')")
    robot = clients.start("porter", "--until-idle", "--speed", 10)
    wait_until(lambda: len(door.requests) > 10 and door.is_held() and position(db, "porter")[0] > 3.5)
    assert position(db, "porter")[0] < 4.5
    door.out_of_service = "motor stalled"
    assert robot.wait(120) == 0 and status(db, task)[0] == "done"
    assert rooms_driven_through(db, task) == {"Store", "Hall", "Ward"}


def test_four_robots_share_a_simulated_lift(site, db, clients):
    tower(db)
    db.execute("SELECT errand.set_closed('East', true), errand.add_device('West', lift => 'West')")
    site.start_controller("West", "--sim", "--speed", 20)
    for number, (here, there) in enumerate([("L1", "L2"), ("L2", "L1")] * 2):
        add_robot(db, f"r{number}", 3 + number, 3, here)
        db.execute("SELECT errand.request_goto(%s, %s)", f"Desk {there}", f"r{number}")
    for number in range(4):
        clients.start(f"r{number}", "--speed", 10, "--sim-unseen-robots", "--sim-no-door-or-lift-calls")
    wait_until(lambda: not db.value("SELECT 1 FROM errand.task WHERE state IN ('queued', 'running')"), 240)
    assert clients.stop() == 0
    assert db.column("SELECT coalesce(reason, state) FROM errand.task_status") == ["done"] * 4


def test_the_messages_and_what_is_not_believed(site, db):
    wanted_lift(db)
    db.execute("SELECT errand.add_device('West', lift => 'West')")
    gateway = Gateway(site.broker, "tower/lifts/west", "L1")
    site.at_exit(gateway.close)
    gateway.silent = gateway.jammed = True

    def tell(state, **options):
        payload = state if isinstance(state, bytes) else json.dumps(state)
        gateway.client.publish(gateway.topic + "state", payload, qos=1, **options).wait_for_publish()

    def is_served_on(state):
        """After enough requests for any state to have come through."""
        heard = len(gateway.requests)
        while len(gateway.requests) < heard + 4:
            tell(state)
            seen = len(gateway.requests)
            wait_until(lambda: len(gateway.requests) > seen or reason(db))
        return db.value(ASK, "L2")

    tell({"door": "open", "floor": "L2"}, retain=True)
    db.env.update(MQTT_HOST=HOST, MQTT_PORT=str(site.broker.port))
    controller = site.start("bash", "-c", "exec " + BRIDGE)
    wait_until(lambda: site.state_of("West") != "silent")
    assert reason(db) == "nothing is heard on tower/lifts/west/state"

    db.value(ASK, "L2")
    assert is_served_on({"door": "open", "floor": "L2", "out_of_service": "", "more": 1})
    assert gateway.requests[-1] == {"open": True, "floor": "L2", "seconds": 10}
    for state in ({"door": "open", "floor": "L1"}, {"door": "open", "floor": "L2", "held": False},
                  {"door": "open", "floor": "L2\0"}, {"door": 2, "floor": "L2"}, b"\xff\0"):
        assert not is_served_on(state), state
    assert is_served_on({"door": "open", "floor": "L2", "held": True})
    db.value(ASK, None)
    wait_until(lambda: gateway.requests[-1] == {"open": False})
    assert controller.poll() is None


def test_it_outlasts_the_broker(site, db):
    wanted_lift(db)
    site.add_lift("West", "--lease", 3)
    site.broker.kill()
    wait_until(lambda: reason(db) == "the connection to the MQTT broker is lost")
    site.broker.start()
    wait_until(lambda: db.value(ASK, "L1"))


def test_it_outlasts_the_server_with_a_login_that_can_do_nothing_else(spawn):
    with Server() as server:
        db = server.connect()
        db.execute("CREATE EXTENSION errand CASCADE")
        wanted_lift(db)
        db.execute("""CREATE ROLE west LOGIN IN ROLE errand_device;
                      SELECT errand.add_device('West', lift => 'West', login => 'west')""")
        controller = spawn("errand-device", "--name", "West", "--db", "user=west", *SIM, env=db.env)
        wait_until(lambda: db.value(ASK, "L1"))
        server.crash()
        server.start()
        db = server.connect()
        wait_until(lambda: db.value(ASK, "L2"))
        assert controller.poll() is None


def test_a_standby_keeps_quiet_until_it_takes_over(site, db):
    wanted_lift(db)
    lift = site.add_lift("West", "--lease", 6)
    first = site.controllers["West"]
    site.start_controller("West", "--topic", "errand/West")
    wait_until(lambda: "standing by" in site.log.read_text())
    in_charge = db.value("SELECT controller FROM errand.device")
    first.kill()
    wait_until(lambda: site.state_of("West") == "silent"
               or db.value("SELECT controller FROM errand.device") != in_charge)
    assert site.state_of("West") != "silent"
    wait_until(lambda: db.value(ASK, "L1"))
    assert (lift.floor, lift.door) == ("L1", "open")


@pytest.mark.parametrize("flags, exit_status, message", [
    ([], 2, "--name is required"),
    (["--name", "West", "--sim", "--lease", 0], 2, "--lease must be"),
    (["--name", "West", "--sim", "--port", 1], 2, "--port does not go with --sim"),
    (["--name", "West", "--speed", 2], 2, "--speed needs --sim"),
    (["--name", "Lift #1"], 2, "give a --topic"),
    (["--name", "West", "--sim"], 1, 'device "West" does not exist'),
])
def test_a_wrong_call_names_the_cause(db, flags, exit_status, message):
    assert message in db.run("errand-device", *flags, status=exit_status).stderr
