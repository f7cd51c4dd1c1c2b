"""errand.draw, read as XML and as the pixels that an SVG reader makes of it."""
import io
import math
import subprocess
from xml.etree import ElementTree

import numpy
import psycopg2
import pytest
from PIL import Image

from support import shared
from whole_database import fill, finish_the_queued_fetch

WALL, OPEN, UNKNOWN = (0x33, 0x41, 0x55), (255, 255, 255), (0xf1, 0xf3, 0xf6)


class Picture:
    def __init__(self, db, floor, task=None):
        self.text = db.value("SELECT errand.draw(%s, %s)", floor, task)
        self.root = ElementTree.fromstring(self.text)

    def layer(self, name):
        return self.root.find(f"*[@id='{name}']")

    def texts(self, layer, tag="title"):
        return sorted(element.text for element in self.layer(layer).iterfind(".//{*}" + tag))

    def pixel_of(self, x, y):
        left, top, scale = (float(self.root.get("data-" + name)) for name in ("left", "top", "scale"))
        return (x - left) * scale, (top - y) * scale

    def colours_at(self, points):
        png = subprocess.run(["rsvg-convert"], input=self.text.encode(), capture_output=True, check=True).stdout
        image = Image.open(io.BytesIO(png)).convert("RGB")
        return [image.getpixel(self.pixel_of(*point)) for point in points]


def test_each_kind_of_thing_is_in_its_layer(db):
    fill(db)
    finish_the_queued_fetch(db)
    db.execute("""SELECT errand.set_closed('Ward', true); SELECT errand.move_place('Shelf', ST_Point(2, 2.6), pi() / 2);
                  SELECT errand.add_object('Pen', NULL, 'Shelf', ST_Point(2.3, 2.6));
                  SELECT errand.move_place('Shelf', ST_Point(1, 2.6))""")
    picture = Picture(db, "L1", 2)
    assert picture.texts("room-names", "text") == ["Store", "Ward", '病室 "A" \\N']
    assert picture.texts("closed-places") == ["Dock (closed)", "Ward (closed)"]
    assert picture.texts("furniture") == ["Shelf"]
    assert picture.texts("waypoints") == ["Dock", "Plug"]
    assert picture.texts("keep-out-zones") == ["keep out"]
    assert picture.texts("objects") == ["Book", "Cup", "Pen"]
    assert picture.texts("robots") == ["porter", "walker"]
    assert picture.texts("tags") == sorted(db.column("SELECT uid FROM errand.floor_tag"))
    assert picture.texts("planned") + picture.texts("driven") == ["planned path", "driven path"]
    pen = picture.layer("objects")[-1]
    assert (float(pen.get("cx")), float(pen.get("cy"))) == pytest.approx(picture.pixel_of(1.3, 2.6), abs=0.01)

    doors = db.value("SELECT count(*) FROM errand.doors")
    assert (len(picture.texts("doors")), len(picture.texts("closed-links"))) == (doors, 0)
    db.execute("SELECT errand.set_link_closed(min(id), true) FROM errand.doors")
    picture = Picture(db, "L1")
    assert (len(picture.texts("doors")), len(picture.texts("closed-links"))) == (doors - 1, 1)
    assert picture.texts("planned") + picture.texts("driven") == []


@pytest.mark.parametrize("yaw", [0, 2])
def test_each_cell_has_its_shade_where_it_lies(db, yaw):
    cells = numpy.random.default_rng(1).choice([0, 100, 255], (7, 12)).astype(numpy.uint8)
    cells[[0, 0, -1, -1], [0, -1, 0, -1]] = 100
    db.execute("SELECT errand.add_place('L1', 'floor')")
    db.execute("SELECT errand.load_grid('L1', %s, 12, 7, 0.5, -3, 40, %s)", cells.tobytes(), yaw)
    centres = [(0.5 * x + 0.25, 0.5 * y + 0.25) for y, x in numpy.ndindex(cells.shape)]
    turned = [(x * math.cos(yaw) - y * math.sin(yaw) - 3, x * math.sin(yaw) + y * math.cos(yaw) + 40)
              for x, y in centres]
    assert Picture(db, "L1").colours_at(turned) == [{0: OPEN, 100: WALL, 255: UNKNOWN}[c] for c in cells.flat]


def test_names_stay_text(db):
    name = """<script>&amp;"'</text>]]>"""
    db.execute("""SELECT errand.add_place(%s, 'floor'), errand.add_place(%s, 'room', %s, ST_MakeEnvelope(0, 0, 9, 9));
                  SELECT errand.add_object(%s, NULL, %s, ST_Point(4, 2)), errand.add_robot(%s, %s, ST_Point(1, 1));
                  SELECT errand.request_fetch(%s, %s)""",
               "f" + name, "r" + name, "f" + name, "o\x01\uffff" + name, "r" + name, name, "f" + name,
               "o\x01\uffff" + name, "r" + name)
    picture = Picture(db, "f" + name, 1)
    assert picture.root.findall(".//{*}script") == []
    assert picture.texts("room-names", "text") == ["r" + name]
    assert picture.texts("objects") == ["o  " + name]
    assert picture.layer("robots")[0].get("data-robot") == name


@pytest.mark.parametrize("contents", [
    "SELECT",
    "SELECT errand.add_place('Bare', 'room', 'L1'), errand.add_object('Pen', NULL, 'Bare')",
    "SELECT errand.add_place('Spot', 'waypoint', 'L1', ST_Point(1e9, -1e9))",
    "SELECT errand.add_place('Hair', 'room', 'L1', ST_MakeEnvelope(-1e9, 0, 1e9, 1e-6))",
    "SELECT errand.load_grid('L1', '\\xff', 1, 1, 1e-4)",
    "SELECT errand.load_grid('L1', '\\x00', 1, 1, 1), errand.add_robot('far', 'L1', ST_Point(1e9, 1e9), 100)",
])
def test_an_odd_floor_gives_a_page_of_ordinary_size(db, contents):
    db.execute("SELECT errand.add_place('L1', 'floor');" + contents)
    picture = Picture(db, "L1")
    assert all(50 < float(picture.root.get(side)) < 1400 for side in ("width", "height"))
    assert "nan" not in picture.text and "inf" not in picture.text


def test_a_noisy_map_stays_small_enough_for_a_browser(db):
    cells = numpy.random.default_rng(1).choice([0, 100], (1500, 1500)).astype(numpy.uint8)
    db.execute("SELECT errand.add_place('L1', 'floor'), errand.load_grid('L1', %s, 1500, 1500, 0.05)", cells.tobytes())
    assert len(Picture(db, "L1").text) < 3e6


def test_every_room_of_a_real_building_is_named(db):
    db.run("errand", "import", "map", shared("floor-plans/lab_intel.yaml"), "--floor", "L1",
           "--rooms", shared("floor-plans/lab_intel_rooms.geojson"))
    assert Picture(db, "L1").texts("room-names", "text") == sorted(db.column("SELECT name FROM errand.rooms"))


def test_unknown_and_null_arguments(db):
    db.execute("SELECT errand.add_place('L1', 'floor')")
    assert db.value("SELECT errand.draw(NULL)") is None
    for arguments in ("'L2'", "'L1', 7"):
        with pytest.raises(psycopg2.errors.UndefinedObject):
            db.value(f"SELECT errand.draw({arguments})")
