"""Batteries, deliveries, pauses and notifications, with real clients."""
import json
import math

from robots import add_robot, clinic, events, outcome_counts, position, status, wait_for_all_tasks, wait_until
from servers import Server
from support import ROOT


def stage(db, task):
    return db.value("SELECT stage FROM errand.task_status WHERE id = %s", task)


def battery(db, robot="porter"):
    return db.value("SELECT battery FROM errand.robot_status WHERE robot = %s", robot) or 0


def test_a_delivery_waits_for_people_out_of_the_way_and_is_announced(db, clients):
    clinic(db)
    add_robot(db, "passer", 7, 4)
    db.execute("SELECT errand.add_place('Hatch', 'waypoint', 'Store', ST_Point(4.4, 6.5))")
    listener = db.connect()
    listener.execute("LISTEN errand_events")
    clients.start_all_blind()
    task = db.value("SELECT errand.request_delivery('Hatch', 'Table', 'pills', 'porter')")
    wait_until(lambda: stage(db, task) == "awaiting load")
    errand = db.value("SELECT errand.request_goto('Shelf', 'passer')")
    wait_until(lambda: status(db, errand)[0] == "done")
    db.execute("SELECT errand.confirm_task(%s)", task)
    wait_until(lambda: stage(db, task) == "awaiting unload")
    assert math.dist(position(db, "porter"), (13.3, 6.5)) < 1.7
    db.execute("SELECT errand.confirm_task(%s)", task)
    assert status(db, task) == ("done", "porter", None) and clients.stop() == 0
    listener.execute("SELECT")
    heard = [json.loads(notice.payload) for notice in listener.connection.notifies]
    assert [(news["state"], news["stage"]) for news in heard if news["task"] == task] == [
        ("queued", "start"), ("running", "start"), ("running", "awaiting load"), ("running", "carrying"),
        ("running", "awaiting unload"), ("done", "carrying")]


def test_the_robots_button_confirms_and_compartments_are_shared(db, clients):
    clinic(db)
    db.execute("UPDATE errand.robot SET compartments = 2")
    db.execute("""SELECT errand.request_delivery(pickup, 'Table', pickup, due => now() + '2 hours')
                  FROM unnest('{Shelf,Lab}'::text[]) pickup""")
    clients.run("porter", "--sim-button", 5)
    assert outcome_counts(db) == {"done": 2}
    assert db.column("SELECT event FROM errand.task_history WHERE actor = 'the robot''s button' ORDER BY at") == [
        "loaded", "loaded", "received", "received"]


def test_a_load_that_nobody_takes_is_brought_back(db, clients):
    clinic(db)
    clients.start("porter")
    task = db.value("SELECT errand.request_delivery('Shelf', 'Table', 'pills', wait => '5 s')")
    wait_until(lambda: stage(db, task) == "awaiting load")
    db.execute("SELECT errand.confirm_task(%s)", task)
    wait_until(lambda: events(db, task).count("awaiting unload") == 2)
    assert "returning" in events(db, task) and position(db, "porter")[0] < 2


def test_robots_share_a_charger_shun_a_dead_one_and_never_run_flat(db, clients):
    clinic(db)
    add_robot(db, "second", 7, 4)
    db.execute("""SELECT errand.add_charger('Dead', 'L1', ST_Point(6, 3.3), 0);
                  SELECT errand.add_charger('Sound', 'L1', ST_Point(13, 0.8), 0);
                  SELECT errand.request_goto(place, robot)
                  FROM generate_series(1, 6), unnest('{Table,Shelf}'::text[]) place,
                       unnest('{porter,second}'::text[]) robot""")
    for name in ("porter", "second"):
        clients.start(name, "--sim-range", 150, "--sim-battery", 0.6, "--sim-dead-charger", "Dead",
                      "--sim-unseen-robots")
    wait_for_all_tasks(db)
    assert clients.stop() == 0 and outcome_counts(db) == {"done": 24}
    assert all(clients.report(name)["lowest_battery"] > 0.03 for name in clients.running)
    assert "no charge" in db.value("SELECT fault FROM errand.spot WHERE place_id = errand.place_id('Dead')")
    for per_metre in db.column("SELECT battery_per_metre FROM errand.robot_use"):
        assert 0.6 < per_metre * 150 < 1.4


def test_an_idle_robot_tops_up_and_one_without_a_battery_parks(db, clients):
    clinic(db)
    add_robot(db, "mains", 7, 4)
    db.execute("""SELECT errand.add_charger('Plug', 'L1', ST_Point(4, 3.5), 0);
                  SELECT errand.add_parking('Bay', 'L1', ST_Point(8, 7))""")
    clients.start("porter", "--sim-range", 100, "--sim-battery", 0.7)
    clients.start("mains")
    wait_until(lambda: battery(db) > 0.75 and math.dist(position(db, "mains"), (8, 7)) < 0.2)
    assert dict(db.rows("SELECT robot, spot FROM errand.robot_status")) == {"porter": "Plug", "mains": "Bay"}
    task = db.value("SELECT errand.request_fetch('Book', 'Table', 'porter')")
    wait_until(lambda: status(db, task)[0] == "done")
    assert clients.stop() == 0


def test_an_alarm_clears_the_doorway_and_loses_no_task(db, clients):
    clinic(db)
    add_robot(db, "idler", 2.5, 2.7)
    clients.start_all_blind()
    task = db.value("SELECT errand.request_patrol('{Table,Shelf}', 4, 'porter')")
    wait_until(lambda: position(db, "porter")[0] > 4)
    db.execute("SELECT errand.set_alarm('fire drill')")
    wait_until(lambda: db.column("SELECT DISTINCT state FROM errand.robot_status") == ["paused"] and not db.rows(
        """SELECT 1 FROM errand.robot_status r, errand.link l WHERE ST_DWithin(r.location, l.span, 0.4)
           UNION ALL SELECT 1 FROM errand.fleet_plan WHERE ST_Length(path) > 0"""))
    assert status(db, task) == ("queued", "porter", "the site is stopped: fire drill")
    db.execute("SELECT errand.set_alarm(NULL)")
    wait_for_all_tasks(db)
    assert status(db, task)[0] == "done" and clients.stop() == 0


def test_the_recipe_for_a_repeating_round_runs_under_pg_cron():
    with Server(settings=["shared_preload_libraries=pg_cron", "cron.use_background_workers=on"]) as server:
        db = server.connect()
        db.execute("CREATE EXTENSION errand CASCADE")
        db.execute("""SELECT errand.ensure_floor('L1');
                      SELECT errand.add_place(name, 'room', 'L1')
                      FROM unnest('{Kitchen,Ward A,Ward B}'::text[]) name""")
        db.psql("-f", ROOT / "examples/lunch_round.sql")
        assert db.rows("SELECT schedule, username FROM cron.job") == [("30 11 * * 1-5", "kitchen")]
        db.execute("UPDATE cron.job SET schedule = '@reboot'")
        db.close()
        server.start()
        db = server.connect()
        wait_until(lambda: db.rows("SELECT 1 FROM cron.job_run_details WHERE status IN ('succeeded', 'failed')"))
        db.execute("SET ROLE kitchen")
        db.execute(db.value("SELECT command FROM cron.job"))
        assert db.rows("SELECT place, requester, due > now() FROM errand.task_status ORDER BY 1") == [
            ("Ward A", "kitchen", True), ("Ward B", "kitchen", True)]
        db.close()
