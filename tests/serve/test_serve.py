"""errand serve over plain HTTP: logins, guards, edits and uploads."""
import http.client
import json
import shlex
import ssl

import pytest

from robots import clinic
from site_server import MAP_YAML, SiteServer, map_image, password_of
from whole_database import contents

OVER_THE_STORE_DOOR = "POLYGON((1.5 2, 3.5 2, 3.5 3.2, 1.5 3.2, 1.5 2))"


def test_only_a_password_that_the_database_checks_lets_anyone_in(db, serve):
    site = serve()
    assert site.request("/")[0] == 200
    for headers in ({}, {"Authorization": "Bearer " + "0" * 64}):
        assert site.request("/api/robots", headers=headers)[0] == 401
        assert site.post("set_alarm", headers, reason="x")[0] == 401
    wrong = site.post("log_in", role="olga", password="guess")
    assert wrong[0] == 401 and wrong == site.post("log_in", role="nobody", password="guess")
    assert wrong == site.post("log_in", role="olga user=postgres", password=password_of("olga"))
    assert site.post("log_in", role="olga", password="") == (400, "password is missing")
    assert site.post("log_in", role="", password="x") == (400, "role is missing")
    status, reason = site.post("log_in", role="postgres", password="anything")
    assert status == 401 and "did not ask for the password" in reason
    assert site.post("log_in", role="otto", password=password_of("otto"))[0] == 403

    first, second = site.log_in("nina"), site.log_in("nina")
    assert site.ask("me", first)["rows"] == [{"role": "nina", "operates": False, "requests": True}]
    site.act("log_out", first)
    assert [site.request("/api/me", headers=visitor)[0] for visitor in (first, second)] == [401, 200]


def test_it_starts_without_a_database_and_says_so_at_login(spawn, tmp_path):
    # A folder without a socket stands in for the host.
    words = shlex.split("errand serve --db 'host=localhost dbname=site'".replace("localhost", str(tmp_path)))
    site = SiteServer(spawn, None, *words[1:])
    assert [site.post("log_in", role="olga", password="x") for _ in range(6)] == [
        (503, "The database does not answer.")] * 6


def test_a_login_outlasts_its_connection_but_not_its_password(db, serve):
    site = serve()
    db.execute("CREATE ROLE tess LOGIN PASSWORD %s IN ROLE errand_reader", password_of("tess"))
    tess = site.log_in("tess")
    cut = "SELECT pg_terminate_backend(pid, 60000) FROM pg_stat_activity WHERE usename = 'tess'"
    assert db.column(cut)
    assert site.ask("floors", tess)["rows"] == []
    db.execute("ALTER ROLE tess PASSWORD 'another'")
    assert db.column(cut)
    assert site.request("/api/floors", headers=tess)[0] == 401
    db.execute("ALTER ROLE tess PASSWORD %s", password_of("tess"))
    assert site.request("/api/floors", headers=tess)[0] == 401


def test_guessing_is_limited_by_the_address_that_the_proxy_saw(serve):
    site = serve("--behind-proxy", "https://errand.example:443/ward/")

    def tries(role, client, password="guess"):
        headers = {"Origin": "https://errand.example", "X-Forwarded-For": client}
        return site.post("log_in", headers, role=role, password=password)[0]

    assert [tries("olga", f"192.0.2.{100 + n}, 192.0.2.1") for n in range(6)] == [401] * 5 + [429]
    assert tries("olga", "192.0.2.1", password_of("olga")) == 429
    assert [tries("olga", "192.0.2.2", password_of("olga")) for _ in range(6)] == [200] * 6
    # Names that are too long cost the database nothing.
    assert [tries(f"{n:064}", "192.0.2.3") for n in range(21)] == [401] * 20 + [429]
    assert [tries("n" * 64, f"192.0.2.{10 + n}") for n in range(31)] == [401] * 30 + [429]
    assert site.post("log_in", role="nina", password=password_of("nina"))[0] == 403

    site = serve()
    assert [site.post("log_in", {"X-Forwarded-For": f"192.0.2.{n}"}, role="n" * 64, password="x")[0]
            for n in range(6)] == [401] * 5 + [429]


def test_other_sites_and_odd_bodies_are_refused(db, serve):
    site = serve("--max-upload", 1)
    olga = site.log_in("olga")
    for origin in ("https://site.example", "null", "", f"http://127.0.0.1:{site.port + 1}"):
        assert site.post("set_alarm", {**olga, "Origin": origin}, reason="x")[0] == 403
        assert site.post("log_in", {"Origin": origin}, role="olga", password=password_of("olga"))[0] == 403
    rebound = {"Host": "site.example", "Origin": "http://site.example"}
    assert site.post("set_alarm", {**olga, **rebound}, reason="x")[0] == 403
    assert site.request("/api/set_alarm?reason=x", headers=olga)[0] == 405
    assert site.request("/api/set_alarm", "OPTIONS")[0] == 405
    assert site.post("set_alarm", olga, reason="a\0b") == (400, "reason has a zero byte in it")

    # Each is answered though its body is never sent.
    for action, visitor, headers, status in [
        ("set_alarm", olga, {"Content-Length": "8193"}, 413), ("import_map", olga, {"Content-Length": "1048577"}, 413),
        ("set_alarm", olga, {"Content-Length": "-1"}, 411),
        ("set_alarm", olga, {"Content-Length": "5", "Transfer-Encoding": "chunked"}, 411),
        ("import_map", olga, {"Content-Length": "5", "Content-Encoding": "gzip"}, 415),
        ("import_map", {}, {"Content-Length": "1000"}, 401),
        ("import_map", site.log_in("nina"), {"Content-Length": "1000"}, 403),
    ]:
        sent = {"Origin": site.url.rstrip("/"), **visitor, **headers}
        assert site.request(f"/api/{action}", "POST", sent)[0] == status
    assert db.rows("TABLE errand.alarm") == []


def test_beyond_loopback_it_needs_tls_or_a_proxy(db, serve, tmp_path):
    for flags, reason in [(["--listen", "192.0.2.1"], "in the clear"), (["--listen", "2001:db8::1"], "in the clear"),
                          (["--listen", "localhost"], "IP address"), (["--tls-cert", "c.pem"], "--tls-key is required"),
                          (["--behind-proxy", "http://errand.example"], "https://")]:
        assert reason in db.run("errand", "serve", *flags, status=2, timeout=60).stderr
    certificate, key = tmp_path / "cert.pem", tmp_path / "key.pem"
    flags = ["--tls-cert", certificate, "--tls-key", key]
    assert "cannot read" in db.run("errand", "serve", *flags, status=1, timeout=60).stderr
    db.run("openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-nodes",
           "-subj", "/CN=x", "-addext", "subjectAltName=IP:127.0.0.1", "-keyout", key, "-out", certificate)
    site = serve(*flags)
    assert site.url.startswith("https://127.0.0.1:")
    with pytest.raises((OSError, http.client.HTTPException)):
        site.request("/")
    context = ssl.create_default_context(cafile=certificate)
    site.connect = lambda: http.client.HTTPSConnection("127.0.0.1", site.port, context=context)
    assert site.ask("me", site.log_in("rita"))["rows"][0]["role"] == "rita"


def test_the_database_decides_who_may_do_what(db, serve):
    clinic(db)
    site = serve()
    nina, noor, rita = (site.log_in(role) for role in ("nina", "noor", "rita"))
    before = contents(db)
    for preview in ("", "L1"):
        assert site.post("rename_place", nina, place="Lab", name="x", preview=preview)[0] == 403
        assert site.post("remove_zone", nina, id=1, preview=preview)[0] == 403
    delivery = {"pickup": "Lab", "dropoff": "Ward", "what": "'); DROP TABLE errand.task; -- $1", "key": "k"}
    assert site.post("request_delivery", rita, **delivery)[0] == 403
    assert contents(db) == before

    for _ in range(2):
        site.act("request_delivery", nina, **delivery)
    site.act("request_delivery", nina, **{**delivery, "key": "", "recipient": "noor"})
    hers = site.ask("deliveries", nina)["rows"]
    assert [(row["object"], row["own"]) for row in hers] == [(delivery["what"], True)] * 2
    [shared] = site.ask("deliveries", noor)["rows"]
    assert not shared["own"] and site.ask("deliveries", rita)["rows"] == []
    assert site.post("cancel_task", noor, task=shared["id"])[0] == 403
    assert site.post("confirm_task", nina, task=shared["id"], stage="awaiting load") == (
        409, "Nothing was done, because that has changed or gone in the meantime.")
    site.act("cancel_task", nina, task=shared["id"])
    assert db.column("SELECT state FROM errand.task_status ORDER BY id") == ["queued", "cancelled"]


def test_a_preview_says_what_is_cut_off_and_leaves_nothing(db, serve):
    clinic(db)
    site = serve()
    olga = site.log_in("olga")

    def cut_off(action, **fields):
        before = contents(db)
        effects = site.act(action, olga, preview="L1", floor="L1", **fields)
        assert contents(db) == before
        return [(place["name"], place["robot"]) for place in effects["cut_off"]]

    def door(point):
        return site.ask("things", olga, floor="L1", point=point, within=0.2)["rows"][0]["id"]

    assert cut_off("set_link_closed", id=door("POINT(4.9 6.5)"), closed=True) == []
    site.act("set_link_closed", olga, id=door("POINT(4.9 6.5)"), closed=True)
    assert cut_off("set_link_closed", id=door("POINT(9.1 6.5)"), closed=True) == [("Lab", None)]
    site.act("set_link_closed", olga, id=door("POINT(9.1 6.5)"), closed=True)
    assert cut_off("add_zone", kind="keep_out", shape=OVER_THE_STORE_DOOR) == [("Hall", "porter"), ("Ward", "porter")]
    assert cut_off("add_robot", shape="POINT(7 1.4)", name="wide", radius=0.7, height=1) == [
        ("Store", "wide"), ("Ward", "wide")]
    [finding] = site.ask("findings", olga)["rows"]
    assert (finding["subject"], finding["floor_id"]) == ("Lab", db.value("SELECT errand.place_id('L1')"))


def test_the_sql_that_an_action_shows_does_what_it_did(db, serve):
    clinic(db)
    site = serve()
    olga = site.log_in("olga")
    odd = "O'Neill's $2 \\"

    def state():
        return db.rows("""
            SELECT errand.place_path(id), kind, closed, ST_AsText(footprint), z_max FROM errand.place_shapes
            UNION ALL SELECT name, 'robot', paused, ST_AsText(location), radius FROM errand.robot
                      JOIN errand.robot_pose ON robot_id = id
            UNION ALL SELECT '', kind, NULL, ST_AsText(area), speed_limit FROM errand.zone
            UNION ALL SELECT errand.place_path(place_id), kind, NULL, NULL, yaw FROM errand.spot
            UNION ALL SELECT reason, NULL, NULL, NULL, NULL FROM errand.alarm ORDER BY 1, 2""")

    for action, fields in [
        ("rename_place", dict(place="Lab", name=odd)), ("set_closed", dict(place=odd, closed=True)),
        ("split_room", dict(place="Hall", shape="LINESTRING(5 0, 5 2.7)", name="Lobby")),
        ("merge_rooms", dict(place="Hall", other="Lobby")),
        ("add_furniture", dict(shape="POLYGON((10 4, 11 4, 11 5, 10 4))", name="Bed", height=0.6)),
        ("move_place", dict(place="Ward/Bed", shape="POINT(3 4)")), ("remove_place", dict(place="Store/Bed")),
        ("add_station", dict(shape="POINT(6 1)", name="Desk")), ("add_parking", dict(shape="POINT(7 1)", name="Bay")),
        ("add_charger", dict(shape="POINT(8 1)", name="Dock", heading=90)),
        ("add_zone", dict(shape="POLYGON((1 1, 2 2, 2 1, 1 2, 1 1))", kind="speed", speed=0.2)),
        ("remove_zone", dict(id=3)), ("add_robot", dict(shape="POINT(9 1)", name=odd, radius=0.3, height=1)),
        ("move_robot", dict(robot=odd, shape="POINT(10 1)")), ("set_paused", dict(robot=odd, paused=True)),
        ("remove_robot", dict(robot=odd)), ("set_alarm", dict(reason=odd)), ("set_alarm", {}),
    ]:
        before = state()
        shown = site.act(action, olga, floor="L1", preview="L1", **fields)["sql"]
        db.execute("BEGIN")
        db.execute(shown)
        typed = state()
        db.execute("ROLLBACK")
        assert site.act(action, olga, floor="L1", **fields)["sql"] == shown
        assert state() == typed != before, action
    assert site.post("remove_place", olga, place="Ward")[0] == 409
    status, reason = site.post("rename_place", olga, place="Ward", name="Store")
    assert status == 409 and "merge_rooms" in reason


def test_an_upload_is_read_as_the_role_and_names_no_file(db, serve, tmp_path):
    site = serve()
    olga = site.log_in("olga")
    private = tmp_path / "private.pgm"
    private.write_bytes(b"P5\n7 7\n255\n" + b"\xfe" * 49)
    rest = MAP_YAML.split("\n", 1)[1]
    for image in (f"image: {private}", "Image: ../../private.pgm", f"x: &a {private}\nimage: *a"):
        status, body = site.upload(olga, f"{image}\n{rest}".encode(), map_image(), preview="L1", keep_rooms="on")
        assert status == 200 and "280 x 160" in json.loads(body)["report"], body
    for yaml, image, reason in [
        (MAP_YAML, b"text", "image: not a PNG"), (MAP_YAML.replace("0.05", "-1"), b"x", "map.yaml, line 2: resolution"),
        (MAP_YAML.replace("0.05", f'"1\\"\\nimage: {private}"'), b"x", "line 2"), ("[1, 2]", b"x", "not a ROS map"),
        ("a: [", b"x", "map.yaml"), (MAP_YAML, b"", "and its image"),
    ]:
        status, body = site.upload(olga, yaml.encode(), image)
        assert status == 400 and reason in body and str(tmp_path / "uploads") not in body, body
    assert db.rows("TABLE errand.place") == []

    db.execute("""CREATE TABLE authors (role text); GRANT INSERT ON authors TO PUBLIC;
                  CREATE FUNCTION note() RETURNS trigger LANGUAGE plpgsql
                  AS 'BEGIN INSERT INTO public.authors VALUES (session_user); RETURN NULL; END';
                  CREATE TRIGGER note AFTER INSERT ON errand.grid EXECUTE FUNCTION note()""")
    status, body = site.upload(olga, MAP_YAML.replace("\n", "\r\n").encode("utf-16"), map_image(), floor="--help")
    assert status == 200, body
    assert db.rows("SELECT width, origin_x, errand.place_path(floor_id) FROM errand.grid") == [(280, -2, "/--help")]
    assert set(db.column("TABLE authors")) == {"olga"}
    assert list((tmp_path / "uploads").iterdir()) == []
