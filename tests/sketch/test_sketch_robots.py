"""errand import sketch, and errand-robot finding its way by a sketch in simulated passages."""
import re

import pytest

from robots import events, places_of_objects, status, wait_until
from support import ROOT

PAPER = "7---9---1\n    |\n    3-------5\n"
RING = "a-b-c\n|   |\nd-e-f"


def start_on(db, drawn, landmark, building=None):
    """Returns the simulator's flags for a robot that starts at that landmark of the building."""
    db.execute("SELECT errand.add_sketch('drawn', %s), errand.add_sketch('built', %s)",
               drawn, building or drawn)
    db.execute("SELECT errand.put_on_sketch('porter', 'drawn', %s)", landmark)
    return ["--sim-sketch", "built", "--sim-landmark", landmark, "--sim-missed-reads", "0"]


def send_to(db, landmark):
    return db.value("SELECT errand.request_landmark('drawn', %s)", landmark)


def noted(db, task, event):
    return db.column("SELECT detail FROM errand.task_history WHERE task = %s AND event = %s", task, event)


def furnish(db):
    db.execute("""SELECT errand.add_place('Store', 'room'), errand.add_place('Ward', 'room');
                  SELECT errand.add_place('Shelf', 'furniture', 'Store');
                  SELECT errand.add_object('Book', 'b1', 'Shelf');
                  SELECT errand.tie_landmark('drawn', '5', 'Store');
                  SELECT errand.tie_landmark('drawn', '1', 'Ward')""")


@pytest.mark.parametrize("content", [
    PAPER.encode(),
    "７──９──１\r\n　　│\r\n　　３──５\r\n".encode("utf-16"),
    b"from;way;to\r\n7;east;9\r\n9;east;1\r\n\r\n9;south;3\r\n3;EAST;5\r\n",
], ids=["plain", "UTF-16", "spreadsheet"])
def test_import_reads_a_file_and_can_be_repeated(db, tmp_path, content):
    (tmp_path / "sketch.txt").write_bytes(content)
    for _ in range(2):
        done = db.run("errand", "import", "sketch", tmp_path / "sketch.txt", "--name", "O'Neil")
        assert done.stdout.startswith("O'Neil: 5 landmarks, 4 passages\n")
    assert db.column("SELECT heading FROM errand.plan_sketch_route('O''Neil', '7', '5')") == [
        "east", "south", "east", None]


def test_a_refused_import_names_the_spot_and_keeps_the_old_sketch(db, tmp_path):
    db.execute("SELECT errand.add_sketch('paper', %s)", PAPER)
    (tmp_path / "bad.txt").write_text("7---9\n    |\n")
    done = db.run("errand", "import", "sketch", "bad.txt", "--name", "paper", status=1, cwd=tmp_path)
    assert "bad.txt, line 2, column 5: dangling line" in done.stderr
    assert db.value("SELECT errand.sketch_text('paper')") == PAPER


def test_the_papers_errand(db, clients):
    flags = start_on(db, PAPER, "7")
    task = send_to(db, "５")
    report = clients.run("porter", *flags)
    assert status(db, task) == ("done", "porter", None)
    assert noted(db, task, "landmark") == ["7", "9", "3", "5"]
    assert (report["true_landmark"], report["collisions"]) == ("5", 0)
    assert db.value("SELECT count(*) FROM errand.robot_pose") == 0


def test_a_fetch_a_goto_and_a_patrol_from_a_sketch_alone(db, clients):
    flags = start_on(db, PAPER, "7")
    furnish(db)
    fetch = db.value("SELECT errand.request_fetch('Book', 'Ward')")
    patrol = db.value("SELECT errand.request_patrol('{Store,Ward}')")
    db.execute("SELECT errand.request_goto('Shelf')")
    report = clients.run("porter", *flags)
    assert db.column("SELECT state FROM errand.task_status") == ["done"] * 3
    assert "".join(noted(db, fetch, "landmark")) == "7935" + "5391"
    assert noted(db, patrol, "visited") == ["Store", "Ward"]
    assert (places_of_objects(db), report["true_landmark"]) == ({"Book": "Ward"}, "5")


def test_impossible_tasks_fail_with_their_reasons(db, clients):
    flags = start_on(db, PAPER, "7")
    furnish(db)
    db.execute("""SELECT errand.add_place('Lab', 'room'), errand.set_closed('Ward', true),
                         errand.add_sketch('annex', 'x-y');
                  SELECT errand.request_fetch('Book', 'Lab');
                  SELECT errand.request_goto('Ward');
                  SELECT errand.request_goto('Store', location => ST_Point(1, 1));
                  SELECT errand.request_landmark('annex', 'x')""")
    assert clients.run("porter", *flags)["distance"] == 0
    assert db.column("SELECT reason FROM errand.task_status WHERE state = 'failed' ORDER BY id") == [
        'Lab is tied to no landmark of sketch "drawn"', "Ward is closed",
        "a robot on a sketch has no coordinates, so it cannot go to a location",
        'porter does not follow sketch "annex"']


def test_what_was_learnt_is_kept_apart_and_shortens_the_next_trip(db, clients):
    flags = start_on(db, "a-b-c", "a", building=RING) + ["--sim-blocked", "b,c"]
    drawn = db.value("SELECT errand.sketch_text('drawn')")
    first = send_to(db, "c")
    first_metres = clients.run("porter", *flags)["distance"]
    assert noted(db, first, "surprise") == ['the way east from "b" is blocked']

    second = send_to(db, "c")
    assert clients.run("porter", *flags)["distance"] < first_metres
    assert "".join(noted(db, second, "landmark")) == "adefc"
    assert db.value("SELECT errand.sketch_text('drawn')") == drawn

    found = send_to(db, "E")
    assert clients.run("porter", *flags)["true_landmark"] == "e" and status(db, found)[0] == "done"

    db.execute("UPDATE errand.sketch SET blocks_last = '0'")
    cleared = send_to(db, "c")
    clients.run("porter", *flags[:-2])
    assert "".join(noted(db, cleared, "landmark")) == "abc"


@pytest.mark.parametrize("budget, reason", [
    (500, 'landmark "c" cannot be reached: every open passage was searched 3 times'),
    (0, 'the way east from "b" is blocked'),
])
def test_a_goal_that_is_cut_off_fails_with_a_reason(db, clients, budget, reason):
    flags = start_on(db, "a-b-c", "a")
    db.execute("UPDATE errand.sketch SET recovery_budget = %s", budget)
    task = send_to(db, "c")
    assert clients.run("porter", *flags, "--sim-blocked", "c,b")["collisions"] == 0
    assert status(db, task) == ("failed", "porter", reason)


def test_a_robot_cancelled_between_landmarks_does_its_next_task(db, clients):
    flags = start_on(db, PAPER, "7")
    cancelled, after = send_to(db, "5"), send_to(db, "1")
    client = clients.start("porter", *flags, "--until-idle", "--speed", "20", "--lease", "4")
    wait_until(lambda: "9" in noted(db, cancelled, "landmark"))
    db.execute("SELECT errand.cancel_task(%s)", cancelled)
    assert client.wait(120) == 0
    assert events(db, cancelled)[-1] == "cancelled"
    assert (status(db, after)[0], clients.report("porter")["true_landmark"]) == ("done", "1")


@pytest.mark.parametrize("flags, complaint", [
    (["--sim-landmark", "x"], 'has no landmark "x"'),
    (["--sim-blocked", "7,5"], "no passage joins these landmarks"),
    (["--sim-missed-reads", "2"], "must be from 0 to 1"),
])
def test_wrong_simulator_flags_are_refused(db, flags, complaint):
    start_on(db, PAPER, "7")
    assert complaint in db.run("errand-robot", "--name", "porter", "--sim", *flags, status=2).stderr


def test_the_example_delivers_twice_and_can_be_repeated(db, tmp_path):
    for _ in range(2):
        printed = db.run(ROOT / "examples/sketch/run.sh", tmp_path).stdout
    assert places_of_objects(db) == {"Sling": "Front desk", "Splint": "Front desk"}
    first, second = map(float, re.findall(r"runner drove ([\d.]+) m", printed))
    assert second < first
    assert "Plaster store" in (tmp_path / "sketch-drawn.svg").read_text()
