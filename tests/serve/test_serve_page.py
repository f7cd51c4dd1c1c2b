"""errand serve in headless Chromium: from a bare ROS map to a confirmed delivery, without typing SQL."""
import pytest
from selenium.webdriver.common.action_chains import ActionBuilder, ActionChains
from selenium.webdriver.common.keys import Keys
from selenium.webdriver.support.select import Select

from pages import MARKUP, Page, start_browser
from robots import FULL_RUN, wait_until
from site_server import MAP_YAML, map_image, password_of

ROOM = "<b>Ward & \"A\""


class SitePage(Page):
    def type(self, *keys):
        ActionChains(self.browser).send_keys(*keys).perform()

    def log_in(self, role, password=None):
        wait_until(lambda: self.browser.execute_script("return document.activeElement.name") == "role", 60)
        self.type(role, Keys.TAB, password or password_of(role), Keys.ENTER)

    def press(self, label):
        find = """return [...document.querySelectorAll('button')].find(
                      each => each.offsetParent && each.textContent.startsWith(arguments[0]))"""
        wait_until(lambda: self.browser.execute_script(find, label), 120)
        self.browser.execute_script(find, label).click()

    def click_at(self, *points):
        """In the floor's metres, by the picture's own attributes."""
        for point in points:
            at = self.browser.execute_script("""
                const [x, y] = arguments, svg = document.querySelector('[data-scale]');
                const {left, top, scale} = svg.dataset;
                return new DOMPoint((x - left) * scale, (top - y) * scale).matrixTransform(svg.getScreenCTM())
                """, *point)
            mouse = ActionBuilder(self.browser, duration=0)
            mouse.pointer_action.move_to_location(round(at["x"]), round(at["y"])).click()
            mouse.perform()

    def preview(self, sql):
        self.press("Preview")
        self.wait_for("#edit-effects pre", sql)

    def save(self, sql):
        self.preview(sql)
        self.press("Save")
        self.wait_for("#outcome code", sql)

    def add(self, label, name, points, sql):
        self.press(label)
        self.type(name)
        self.click_at(*points)
        self.save(sql)


def set_up_the_site(page, db, folder):
    (folder / "ward.yaml").write_text(MAP_YAML)
    (folder / "ward.pgm").write_bytes(map_image())
    page.press("Set up")
    page.press("Map")
    page.type("L1")
    page.element("[name=yaml]").send_keys(str(folder / "ward.yaml"))
    page.element("[name=image]").send_keys(str(folder / "ward.pgm"))
    page.save("errand import map")
    page.wait_for("#room-names text", "")

    page.click_at((9.5, 4))
    page.press("Rename")
    page.type(ROOM)
    page.save("rename_place")
    page.wait_for("#room-names text", ROOM)

    # By keyboard alone: the middle room lies just above the middle of the map.
    page.element("#map").send_keys(Keys.ARROW_UP, Keys.ENTER)
    page.wait_for("#selection h3", "(room)")
    page.type(Keys.ENTER, "Lab", Keys.ENTER)
    page.wait_for("#edit-submit", "Save")
    page.type(Keys.ENTER)
    page.wait_for("#outcome code", "'Lab'")
    page.press("Fit")
    assert db.value("SELECT errand.place_at('L1', 'POINT(5 4)')") == "Lab"

    page.add("Robot", "porter", [(2, 0.4)], "add_robot")
    page.add("Station", "Pharmacy", [(0.5, 3.5)], "waypoint")

    page.press("Keep-out zone")
    page.click_at((4, 1.3), (6, 2.3))
    page.preview("keep_out")
    page.wait_for("#edit-effects li", "Lab, for robots like porter")
    assert len(page.texts("#keep-out-zones path")) == len(page.texts(".cut-off")) == 1
    page.photograph("preview")
    page.type(Keys.ESCAPE)
    assert page.texts("#keep-out-zones path, .cut-off") == []
    assert db.rows("TABLE errand.zone") == []

    page.click_at((5, 1.7))
    page.press("Close")
    page.wait_for("#edit-effects li", "Lab: ")
    page.press("Save")
    page.wait_for("#finding-list button", "Labunreachable room")
    page.wait_for("#closed-links", "(closed)")
    assert len(page.texts(".finding")) == 1
    page.photograph("set-up")


def use_the_other_controls(page, db):
    page.click_at((0, 4))
    page.press("Split")
    page.type("Nook")
    page.click_at((-1.8, 5.5), (2.8, 5.5))
    page.save("split_room")
    assert db.value("SELECT errand.place_at('L1', 'POINT(0 6)')") == "Nook"
    page.click_at((0, 4))
    page.press("Merge")
    page.click_at((0, 6.3))
    page.wait_for(".draft", "")
    page.save("merge_rooms")
    assert db.value("SELECT errand.place_at('L1', 'POINT(0 6)') = errand.place_at('L1', 'POINT(0 4)')")

    page.add("Charger", "Dock", [(-1, 0)], "add_charger")
    page.add("Furniture", "Bed", [(10.5, 5), (11.5, 6.5)], "add_place")
    page.add("Slow zone", "0.4", [(7, -0.5), (9, -0.5), (8, 1.5)], "'speed', ")
    assert db.rows("SELECT kind, speed_limit FROM errand.zone") == [("speed", 0.4)]
    assert db.value("""SELECT ST_HausdorffDistance(footprint, ST_MakeEnvelope(10.5, 5, 11.5, 6.5))
                       FROM errand.place_shapes WHERE name = 'Bed'""") < 0.05

    page.press("Watch")
    page.press("porter")
    page.press("Pause")
    page.press("Resume")
    page.wait_for("#outcome code", "set_paused('porter', 'false')")
    page.element("[name=reason]").send_keys("Fire drill", Keys.ENTER)
    page.wait_for("#alarm", "stopped by olga: Fire drill")
    page.press("End the alarm")
    page.wait_for("#outcome code", "set_alarm(NULL)")


def ask_from_a_phone(page, db, clients):
    def request():
        page.wait_for("#request option", "Pharmacy")
        Select(page.element("[name=pickup]")).select_by_visible_text("Pharmacy")
        Select(page.element("[name=dropoff]")).select_by_index(page.texts("[name=dropoff] option").index(ROOM))
        page.element("[name=what]").send_keys(MARKUP, Keys.ENTER)
        page.wait_for("#delivery-list", "Waiting for a robot.")

    request()
    assert page.texts("#tabs button") == ["Send", "Watch"]
    page.press("Cancel")
    page.browser.switch_to.alert.accept()
    page.wait_for("#delivery-list", "cancelled")
    page.element("#asking summary").click()
    request()
    page.wait_for("#ended-list", "cancelled")
    clients.start("porter", "--speed", 10, "--sim-range", 2000)
    page.wait_for("#delivery-list", "porter is waiting at Pharmacy")
    page.wait_for("#delivery-list small", "should be done by")
    page.press("Show")
    page.wait_for(".mark", "")
    page.photograph("phone")
    assert page.browser.execute_script("return document.documentElement.scrollWidth") == 390
    page.press("It is loaded")
    page.press("I have taken it")
    page.wait_for("#delivery-list article", MARKUP + "done")
    page.press("Watch")
    page.wait_for("#robot-list small", "battery 9")
    page.photograph("phone-watch")
    assert db.rows("SELECT event, actor FROM errand.task_history WHERE event IN ('loaded', 'received')") == [
        ("loaded", "nina"), ("received", "nina")]


@pytest.mark.soak
def test_from_a_bare_map_to_a_confirmed_delivery(db, serve, clients, tmp_path):
    site = serve()
    with start_browser() as browser:
        page = SitePage(browser)
        browser.get(site.url)
        page.log_in("olga")
        set_up_the_site(page, db, tmp_path)
        if FULL_RUN:
            use_the_other_controls(page, db)
        assert page.loaded_only_from(site.url) and browser.get_log("browser") == []

        page.press("Log out olga")
        browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride",
                                {"width": 390, "height": 844, "deviceScaleFactor": 1, "mobile": True})
        page.log_in("nina", "wrong")
        page.wait_for("#login-failure", "does not accept")
        page.photograph("login")
        page.element("[name=password]").clear()
        page.element("[name=password]").send_keys(password_of("nina"), Keys.ENTER)
        page.press("Send")
        ask_from_a_phone(page, db, clients)
        assert page.texts("body script, body img, option b") == []
        assert browser.execute_script("return window.ran") is None
