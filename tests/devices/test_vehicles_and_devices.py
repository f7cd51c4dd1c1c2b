"""A VDA 5050 vehicle, errand-robot, errand-device and gateways, each judged by what really happened."""
import math
import time

import pytest

from dialects import Model
from robots import add_robot, clinic, events, places_of_objects, rides, status, tower, wait_until
from support import shared

FETCH_KEY = "SELECT errand.request_fetch('Key', 'Desk L1')"
GO_UP = "SELECT errand.request_goto('Desk L2')"


def in_the_tower(site, *flags, **character):
    """Returns the vehicle and the lift West. East is closed."""
    tower(site.db)
    add_robot(site.db, "porter", 3, 2)
    # The vehicle reaches only a station's middle.
    site.db.execute("""UPDATE errand.place SET footprint = ST_MakeEnvelope(0.2, 1, 0.6, 1.4) WHERE kind = 'furniture';
                       SELECT errand.add_object('Key', 'k1', 'Desk L2'), errand.set_closed('East', true)""")
    vehicle = site.add_vehicle(3, 2, ["Desk L1", "Desk L2"], {"k1": "Desk L2"}, **character)
    return vehicle, site.add_lift("West", *flags)


def stop_in_mid_ride(site, lifts):
    """Returns the lift, jammed between floors with the vehicle in it."""
    def jam_if_boarded(lift, step):
        step()
        if lift.floor is None and site.vehicle.car() is lift:
            lift.jammed, lift.step = True, step

    for lift in lifts:
        lift.step = lambda lift=lift, step=lift.step: jam_if_boarded(lift, step)
    site.start_client()
    site.wait_until(lambda: any(lift.jammed for lift in lifts))
    for lift in lifts:
        del lift.step
    return site.vehicle.car()


def kill_the_controller_in_mid_ride(site, lifts):
    lift = stop_in_mid_ride(site, lifts.values())
    name = next(name for name in lifts if lifts[name] is lift)
    site.controllers[name].kill()
    site.wait_until(lambda: site.state_of(name) == "silent" and not lift.is_held())
    lift.jammed = False
    site.wait_until(lambda: (lift.floor, lift.door, lift.next) == (lift.home, "closed", {}))
    assert (site.vehicle.car(), site.vehicle.map) == (lift, "L1")
    site.start_controller(name)


def expect_standing(vehicle):
    wait_until(lambda: not vehicle.has_work())
    at = vehicle.x, vehicle.y
    time.sleep(1)
    assert (vehicle.x, vehicle.y) == at


@pytest.mark.parametrize("version, killed", [("2.1.0", False), ("3.0.0", True)])
def test_a_fetch_from_upstairs(site, db, version, killed):
    vehicle, lift = in_the_tower(site, *["--lease", 5] * killed, model=Model(version))
    task = db.value(FETCH_KEY)
    if killed:
        lift.home = "L1"
        kill_the_controller_in_mid_ride(site, {"West": lift})
    else:
        site.start_client()
    site.expect_done(task)
    assert rides(db, task) == ["West to L2", "West to L1"] and "requeued" not in events(db, task)
    assert vehicle.floors_of_deeds == ["L2", "L1"] and vehicle.passed == [lift] * 4
    assert vehicle.stock == {"k1": "Desk L1"} and places_of_objects(db) == {"Key": "Desk L1"}
    wait_until(lambda: not lift.is_held())


@pytest.mark.parametrize("killed", [False, True], ids=["undisturbed", "controller killed"])
def test_a_fetch_across_the_hotel(site, db, killed):
    db.run("errand", "import", "building", shared("buildings/hotel.building.yaml"))
    start = site.point_of("restaurant")
    add_robot(db, "porter", *start)
    db.execute("SELECT errand.add_object('Tray', 't1', 'kitchen')")
    vehicle = site.add_vehicle(*start, ["kitchen", "L3_master_suite"], {"t1": "kitchen"})
    doors = [site.add_door(name, link) for name, link in db.rows("""
        SELECT DISTINCT l.name, l.id FROM errand.plan_fetch('porter', 'Tray', 'L3_master_suite') p
        JOIN errand.link l ON ST_Intersects(l.span, p.geom) AND l.name IS NOT NULL
        JOIN errand.place_shapes a ON a.id = l.a_id AND a.floor_id = p.floor_id""")]
    lifts = {name: site.add_lift(name, *["--lease", 5] * killed)
             for name in db.column("SELECT name FROM errand.place WHERE kind = 'lift'")}
    task = db.value("SELECT errand.request_fetch('Tray', 'L3_master_suite')")
    if killed:
        kill_the_controller_in_mid_ride(site, lifts)
    else:
        site.start_client()
    site.expect_done(task)
    assert doors and set(doors) <= set(vehicle.passed)
    assert vehicle.floors_of_deeds == ["L1", "L3"] and vehicle.stock == {"t1": "L3_master_suite"}
    assert places_of_objects(db) == {"Tray": "L3_master_suite"}


def test_it_loses_its_position_and_its_radio_in_the_car(site, db):
    vehicle, lift = in_the_tower(site)
    task = db.value(GO_UP)
    stop_in_mid_ride(site, [lift])
    with vehicle.lock:
        vehicle.localised = False
        vehicle.cut_off()
    site.wait_until(lambda: db.value("SELECT state FROM errand.robot_status") == "unavailable")
    lift.jammed = False
    site.wait_until(lambda: site.state_of("West") == "open")
    with vehicle.lock:
        vehicle.connect()
    site.expect_done(task)
    assert vehicle.true_floor == "L2" and vehicle.passed == [lift] * 2


def test_it_stays_in_a_car_that_closes_before_it_is_out(site, db):
    vehicle, lift = in_the_tower(site)
    task = db.value(GO_UP)
    stop_in_mid_ride(site, [lift])
    vehicle.set(paused=True)
    lift.jammed = False
    site.wait_until(lambda: rides(db, task))
    lift.shuts_out = True
    site.wait_until(lambda: "replanned" in events(db, task))
    vehicle.set(paused=False)
    expect_standing(vehicle)
    assert vehicle.car() is lift
    lift.shuts_out = False
    site.expect_done(task)


def test_it_is_taken_out_of_a_lift_in_fire_mode_and_carried_upstairs(site, db):
    vehicle, lift = in_the_tower(site)
    task = db.value(GO_UP)
    stop_in_mid_ride(site, [lift])
    lift.out_of_service = "fire mode"
    vehicle.set(map="Garage", x=8, y=3)
    site.wait_until(lambda: 'Garage' in (db.value("SELECT unavailable FROM errand.robot_status") or ""))
    vehicle.set(map="L2", true_floor="L2")
    site.expect_done(task)
    assert rides(db, task) == [] and db.value("SELECT floor FROM errand.robot_status") == "L2"
    assert db.value("SELECT robots FROM errand.device_status") == []


def test_it_waits_at_the_end_of_its_base_for_a_door_also_one_that_closes_again(site, db):
    clinic(db)
    vehicle = site.add_vehicle(1.5, 6.5)
    door = site.add_door("Lab door", db.value("SELECT id FROM errand.doors WHERE ARRAY[a, b] @> '{Store,Lab}'"))
    door.jammed = True
    task = db.value("SELECT errand.request_goto('Table')")
    site.start_client()
    site.wait_until(lambda: vehicle.x > 3.5 and door.is_held())
    expect_standing(vehicle)
    assert vehicle.x < 4.5 and vehicle.ahead and not any(node["released"] for _, node in vehicle.ahead)
    assert db.value("SELECT robots FROM errand.device_status") == ["porter"]

    vehicle.step = lambda: None
    door.jammed = False
    site.wait_until(lambda: any(node["released"] and node["nodePosition"]["x"] > 5 for _, node in vehicle.ahead))
    door.shuts_out = True
    site.wait_until(lambda: "cancelOrder" in vehicle.instant_actions_heard())
    del vehicle.step
    expect_standing(vehicle)
    door.shuts_out = False
    site.expect_done(task)
    assert vehicle.passed == [door]
    wait_until(lambda: door.door == "closed")


def test_it_docks_when_low_and_stops_charging_for_work(site, db):
    clinic(db)
    db.execute("SELECT errand.add_charger('Plug', 'L1', ST_Point(7, 4), 1.5)")
    vehicle = site.add_vehicle(3, 6.5)
    vehicle.set(battery=10)
    site.start_client()
    site.wait_until(lambda: vehicle.charging)
    assert math.dist((vehicle.x, vehicle.y, vehicle.theta), (7, 4, 1.5)) < 0.1
    vehicle.set(battery=95)
    task = db.value("SELECT errand.request_goto('Table')")
    site.expect_done(task)
    charging = [action for action in vehicle.instant_actions_heard() if "Charging" in action]
    assert charging[:2] == ["startCharging", "stopCharging"] and status(db, task)[2] is None
    assert "requeued" not in events(db, task)
