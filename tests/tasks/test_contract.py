"""Another program can take the place of errand-robot."""
import json
import math
import re
import sys
from pathlib import Path

from robots import add_robot, clinic, places_of_objects, position, status, wait_until
from support import ROOT

CLIENT = Path(__file__).with_name("reference_client.py")


def test_a_client_written_from_the_reference_fetches_past_an_obstacle_and_a_robot(db, clients, tmp_path):
    clinic(db)
    add_robot(db, "idler", 9.1, 6.5)
    db.execute("SELECT errand.set_closed('Hall', true)")
    clients.start("idler", "--sim-unseen-robots")
    wait_until(lambda: db.rows("TABLE errand.fleet_plan"))
    task = db.value("SELECT errand.request_fetch('Book', 'Table', 'porter')")
    printed = db.run(sys.executable, CLIENT, "porter", "errand-simulator", "--name=porter", "--sim-unseen-robots",
                     "--sim-obstacle=7,6.5,0.3", f"--sim-report={tmp_path}/own.json").stdout
    assert status(db, task) == ("done", "porter", None) and places_of_objects(db) == {"Book": "Table"}
    assert int(printed.split()[0]) > 0 and math.dist(position(db, "idler"), (9.1, 6.5)) > 0.5
    report = json.loads((tmp_path / "own.json").read_text())
    assert report["collisions"] == report["violations"] == clients.stop() == 0


def test_that_client_calls_only_what_the_reference_lists(db):
    ours = set(db.column("SELECT proname::text FROM pg_proc WHERE pronamespace = 'errand'::regnamespace"))
    called = ours & set(re.findall(r"(\w+)\(", CLIENT.read_text()))
    assert len(called) > 8 and called <= set(re.findall(r"\b[a-z]\w+", (ROOT / "docs/reference.md").read_text()))
