"""errand view: its answers over HTTP, and its page in headless Chromium."""
import signal
from pathlib import Path

import pytest
from selenium.webdriver.common.action_chains import ActionChains, ScrollOrigin

from pages import MARKUP, Page, PageServer, start_browser
from robots import wait_until
from whole_database import contents, fill, finish_the_queued_fetch


@pytest.fixture
def view(db, spawn):
    """Served to a role that may only read and has no schema on its path."""
    fill(db)
    return PageServer(spawn, db.connect(options="-c role=errand_reader -c search_path=").env, "view")


def test_it_listens_on_loopback_and_answers_only_to_its_names(view):
    sockets = [line.split() for name in ("tcp", "tcp6") if Path("/proc/net", name).exists()
               for line in Path("/proc/net", name).read_text().splitlines()]
    assert [local for _, local, _, state, *_ in sockets
            if state == "0A" and local.endswith(f":{view.port:04X}")] == [f"0100007F:{view.port:04X}"]
    for path in ("/", "/api/robots"):
        for host in (f"localhost:{view.port}", "LOCALHOST", "127.0.0.1:9000", "[::1]:9000"):
            assert view.request(path, headers={"Host": host})[0] == 200
        for host in (f"site.example:{view.port}", "localhost.site.example", "127.0.0.1.site.example", "",
                     "localhost:1@site.example"):
            assert view.request(path, headers={"Host": host})[0] == 403


def test_it_only_reads(db, spawn):
    fill(db)
    view = PageServer(spawn, db.env, "view")
    before = contents(db)
    assert [view.request("/api/tasks", method)[0] for method in ("POST", "PUT", "DELETE")] == [405] * 3
    assert [view.request(f"/api/{name}", "POST")[0] for name in ("log_in", "set_alarm")] == [405] * 2
    assert view.ask("objects", text="'; DELETE FROM errand.object; --")["rows"] == []
    db.execute("""CREATE OR REPLACE FUNCTION errand.draw(floor text, task bigint DEFAULT NULL) RETURNS text
                  LANGUAGE sql AS 'DELETE FROM errand.zone RETURNING kind'""")
    assert view.request("/api/picture?floor=L1") == (503, "cannot execute DELETE in a read-only transaction")
    assert contents(db) == before


def test_the_sql_that_it_shows_gives_the_rows_that_it_shows(db, view):
    db.execute("SELECT errand.add_object($$O'Neill's $1 100%\\$$, NULL, 'Ward')")
    for question, parameters in [("floors", {}), ("robots", {}), ("tasks", {}), ("picture", {"floor": "L1"}),
                                 ("alarms", {}), ("devices", {}), ("waits", {}), ("spots", {}),
                                 ("picture", {"floor": "House/L1", "task": 1}), ("objects", {"text": "012"}),
                                 ("objects", {"text": "'S $1 100%\\"})]:
        answer = view.ask(question, **parameters)
        assert db.value(f"SELECT json_agg(shown) FROM ({answer['sql'].rstrip(';')}) shown") == answer["rows"]
    assert [row["name"] for row in view.ask("objects", text="%")["rows"]] == ["O'Neill's $1 100%\\"]


def test_bad_requests_get_a_reason(view):
    for path, status, reason in [
        ("/api/picture?floor=L9", 404, "L9"), ("/api/picture?floor=L1&task=9", 404, "task 9"),
        ("/api/picture?floor=L1&task=x", 400, "bigint"), ("/api/objects?text=%ff", 400, "UTF8"),
        ("/api/objects?text=a%00b", 400, "zero byte"), ("/../CMakeLists.txt", 404, "no such"),
    ]:
        answer = view.request(path)
        assert answer[0] == status and reason in answer[1], (path, answer)
    for wanted in ("bytes=99999-", "bytes=0-5,99999-", "bytes=-99999", "bytes=9-3", "bytes=" + "9" * 30 + "-"):
        view.request("/", headers={"Range": wanted})
        assert view.request("/")[0] == 200
    assert view.request("/", headers={"Range": "bytes=0-,0-"})[0] == 400


def test_starting_and_stopping(db, make_db, view):
    assert "give another with --port" in db.run("errand", "view", "--port", view.port, status=1, timeout=60).stderr
    assert "CREATE EXTENSION" in make_db("template0").run("errand", "view", status=1, timeout=60).stderr
    db.run("errand", "view", "--port", "65536", status=2, timeout=60)
    view.process.send_signal(signal.SIGINT)
    assert view.process.wait(60) == 0


@pytest.fixture(scope="module")
def browser():
    with start_browser() as started:
        yield started


@pytest.fixture
def page(browser, view):
    browser.get_log("browser")
    browser.get(view.url)
    opened = Page(browser)
    opened.wait_for("#room-names text", "Store")
    yield opened
    browser.get("about:blank")


def test_the_page_follows_a_fetch(db, page, view):
    page.wait_for("#task-list button", "2. fetch Book → Wardqueued")
    page.wait_for("#alarm", "All robots are stopped: drill")
    db.execute("""DELETE FROM errand.device;
                  INSERT INTO errand.device (name, link_id) SELECT 'Store door', min(id) FROM errand.link""")
    page.wait_for("#device-list button", "Store doorsilent")
    page.wait_for(".pin", "door silent")
    page.wait_for("#wait-list button", "Ward4 s")
    assert page.texts("#tabs button") == []
    page.photograph("alarm")
    db.execute("SELECT errand.set_alarm(NULL); DELETE FROM errand.device")
    start = page.box("[data-robot=porter] circle")
    finish_the_queued_fetch(db)
    page.wait_for("#task-list button", "2. fetch Book → Warddone")
    page.wait_for("#heading", "Task 2 (done)")
    assert page.texts("#planned title, #driven title") == ["planned path", "driven path"]
    # The robot has put the book down where it stands.
    wait_until(lambda: page.box("[data-robot=porter] circle")[:2] == pytest.approx(
        page.box("[data-object='1']")[:2], abs=2), 60)
    assert page.box("[data-robot=porter] circle")[0] > start[0] + 200

    db.execute("SELECT errand.set_closed('Store', true); SELECT errand.request_fetch('Cup', 'Shelf', 'porter')")
    db.run("errand-robot", "--name", "porter", "--sim", "--until-idle")
    page.wait_for("#task-list small", db.value("SELECT reason FROM errand.task_status WHERE id = 3"))
    page.wait_for("#closed-places", "Store (closed)")
    page.element("#behind summary").click()
    page.wait_for("#sql", "SELECT errand.draw('/House/L1', task => '2')")
    # The legend has grown by a row, and the view with it.
    assert page.box("#legend > g:last-child")[1] < page.box("#map")[1] + page.element("#map").size["height"] / 2 - 8
    page.photograph("fetch")

    page.element("#task-list button:last-child").click()
    page.wait_for("#heading", "Task 1 (cancelled)")
    assert page.loaded_only_from(view.url)
    assert page.browser.get_log("browser") == []


def test_search_leads_to_another_floor_and_markup_stays_text(db, page):
    db.execute("""SELECT errand.add_place('Annex', 'building'), errand.add_place('L1', 'floor', 'Annex');
                  SELECT errand.add_place('<script>', 'room', 'Annex/L1', ST_MakeEnvelope(0, 0, 9, 6));
                  SELECT errand.add_object(%s, 'x9', '<script>', ST_Point(7, 1));
                  SELECT errand.add_robot(%s, 'Annex/L1', ST_Point(3, 2)), errand.request_fetch('x9', '<script>');
                  UPDATE errand.task SET reason = %s WHERE id = 3""", MARKUP, MARKUP, MARKUP)
    page.wait_for("#floor-list", "House/L1Annex/L1")
    page.element("#search").send_keys("X9")
    page.wait_for("#object-list small", "Annex/L1/<script> · x9")
    page.element("#object-list button").click()
    page.wait_for(".mark", "")
    assert page.texts("#room-names text") == ["<script>"]
    assert page.box(".mark")[:2] == pytest.approx(page.box("#map")[:2], abs=1)
    assert page.box(".mark")[:2] == pytest.approx(page.box("[data-object='3']")[:2], abs=1)
    for selector in ("#object-list b", "#robot-list b", "#task-list small", "#objects title"):
        page.wait_for(selector, MARKUP)
    assert page.texts("body script, body img") == []
    assert page.browser.execute_script("return window.ran") is None
    page.photograph("search")


def test_pan_and_zoom_outlast_an_update(db, page):
    shelf = "#furniture path"
    # The alarm's bar makes the map smaller, and the picture is fitted again by the next frame.
    page.wait_for("#alarm", "drill")
    page.browser.execute_async_script("requestAnimationFrame(() => requestAnimationFrame(arguments[0]))")
    x, y, width = page.box(shelf)
    # The first move only begins the drag.
    drag = ActionChains(page.browser).click_and_hold(page.element("#map")).move_by_offset(5, 0)
    drag.move_by_offset(120, -40).perform()
    wait_until(lambda: page.box(shelf) == pytest.approx((x + 120, y - 40, width), abs=1), 60)
    ActionChains(page.browser).release().perform()
    ActionChains(page.browser).scroll_from_origin(ScrollOrigin.from_element(page.element(shelf)), 0, -200).perform()
    wait_until(lambda: page.box(shelf)[2] > 1.3 * width, 60)
    assert page.box(shelf)[:2] == pytest.approx((x + 120, y - 40), abs=4)
    zoomed = pytest.approx(page.box(shelf), abs=1)
    db.execute("SELECT errand.set_closed('Ward', true)")
    page.wait_for("#closed-places", "Ward")
    assert page.box(shelf) == zoomed
    page.element("#zoom-fit").click()
    assert page.box(shelf) == pytest.approx((x, y, width), abs=1)
    page.element("#map").send_keys("-")
    assert page.box(shelf)[2] == pytest.approx(width / 1.5, abs=1)


def test_the_page_says_when_the_database_is_away_and_recovers(db, make_db, page):
    other = make_db("template0")
    other.execute(f"ALTER DATABASE {db.name} ALLOW_CONNECTIONS false")
    assert db.rows("""SELECT pg_terminate_backend(pid) FROM pg_stat_activity
                      WHERE datname = current_database() AND application_name = 'errand'""")
    page.wait_for("#trouble", "not currently accepting connections")
    other.execute(f"ALTER DATABASE {db.name} ALLOW_CONNECTIONS true")
    db.execute("SELECT errand.add_robot('late', 'L1', ST_Point(3, 1))")
    page.wait_for("#robots", "late")
    wait_until(lambda: page.texts("#trouble") == [""], 60)
