"""Places and links that are barred to a robot or to its class, from the plan to the path that is driven."""
import pytest

from robots import add_robot, clinic, rooms_driven_through, status, wait_for_all_tasks

FETCH = "SELECT errand.request_fetch('Book', 'Table')"
LAB_DOOR = "(SELECT id FROM errand.doors WHERE ARRAY[a, b] @> '{Store, Lab}')"


@pytest.fixture(autouse=True)
def porter_is_a_cart(db):
    clinic(db)
    db.execute("UPDATE errand.robot SET class = 'cart'")


@pytest.mark.parametrize("bar", ["set_barred('Lab', true, class => 'cart')",
                                 f"set_link_barred({LAB_DOOR}, true, robot => 'porter')"])
def test_a_robot_drives_round_what_is_barred_to_it(db, clients, bar):
    assert "Lab" in db.column("SELECT place FROM errand.plan_fetch('porter', 'Book', 'Table')")
    db.execute(f"SELECT errand.{bar}")
    task = db.value(FETCH)
    clients.run("porter")
    assert status(db, task)[0] == "done" and rooms_driven_through(db, task) == {"Store", "Hall", "Ward"}


def test_a_task_in_a_barred_ward_goes_to_a_robot_that_may_enter_or_fails(db, clients):
    add_robot(db, "far", 13, 1)
    db.execute("SELECT errand.set_barred('Ward', true, class => 'cart')")
    for name in ("porter", "far"):
        clients.start(name)
    clients.wait_until_online()
    task = db.value(FETCH)
    wait_for_all_tasks(db)
    assert status(db, task) == ("done", "far", None)

    db.execute("UPDATE errand.robot SET class = 'cart'; SELECT errand.add_object('Pen', 'p1', 'Shelf')")
    db.execute("SELECT errand.set_barred('Shelf', true, class => 'cart')")
    task = db.value("SELECT errand.request_fetch('Pen', 'Lab')")
    wait_for_all_tasks(db)
    assert status(db, task) == ("failed", None, 'furniture "Shelf" is barred to this robot')
