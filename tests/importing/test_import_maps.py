"""`errand import map`, `export map`, heights and masks."""
import gzip
import json
import struct
import zlib

import numpy as np
import pytest
import rosbag
from PIL import Image

from support import shared

SHADES = np.arange(256, dtype=np.uint8).reshape(8, 32)


def write_yaml(folder, image, **changes):
    keys = dict(image=image, resolution=0.1, origin="[0, 0, 0]", negate=0, occupied_thresh=0.65, free_thresh=0.196)
    path = folder / "map.yaml"
    path.write_text("".join(f"{key}: {value}\n" for key, value in {**keys, **changes}.items() if value is not None))
    return path


def write_map(folder, shades, **changes):
    Image.fromarray(np.asarray(shades, dtype=np.uint8)).save(folder / "map.pgm")
    return write_yaml(folder, "map.pgm", **changes)


def load(db, path, *options, floor="F", status=0):
    return db.run("errand", "import", "map", path, "--floor", floor, "--rooms", "none", *options, status=status)


def cells(db, floor="F", robot_height=None):
    """Top row first, like an image."""
    data, width = db.rows("SELECT cells, width FROM errand.floor_grid(%s, %s)", floor, robot_height)[0]
    return np.frombuffer(data, np.uint8).reshape(-1, width)[::-1]


def frame(db, floor="F"):
    return db.rows("SELECT width, height, resolution, origin_x, origin_y, yaw FROM errand.floor_grid(%s)", floor)[0]


def trinary(shades):
    """With the thresholds of write_yaml, 89 is the lightest occupied shade and 206 the darkest free one."""
    return np.select([shades <= 89, shades >= 206], [100, 0], 255)


def test_modes_and_negation(db, tmp_path):
    load(db, write_map(tmp_path, SHADES))
    assert (cells(db) == trinary(SHADES)).all()
    for negate in (1, "true"):
        load(db, write_map(tmp_path, SHADES, negate=negate))
        assert (cells(db) == trinary(255 - SHADES)).all()
    load(db, write_map(tmp_path, SHADES, mode="raw", negate=1))
    assert (cells(db) == np.where(SHADES <= 100, SHADES, 255)).all()
    load(db, write_map(tmp_path, SHADES, mode="Scale", free_thresh=0.25, occupied_thresh=0.75))
    assert (cells(db) == np.rint(np.clip((1 - SHADES / 255 - 0.25) * 200, 0, 100))).all()
    load(db, write_map(tmp_path, [[0, 128, 255]], free_thresh=0, occupied_thresh=1))
    assert cells(db).tolist() == [[100, 255, 0]]


def test_every_image_format_gives_the_same_cells(db, tmp_path):
    grey = Image.fromarray(SHADES)
    deep = SHADES.astype(np.uint16) * 257
    numbers = " ".join(map(str, SHADES.flat))
    (tmp_path / "text.pgm").write_text(f"P2\n# a comment\n32 8\n# again\n255\n{numbers}\n")
    (tmp_path / "unended.pgm").write_text(f"P2 32 8 255 {numbers.strip()}")
    (tmp_path / "edited.pgm").write_bytes(b"P5\n# saver 0.050\n# editor\n32 8 # size\n255\n" + SHADES.tobytes())
    (tmp_path / "deep.pgm").write_bytes(b"P5\n32 8\n65535\n" + deep.astype(">u2").tobytes())
    (tmp_path / "ten_bit.pgm").write_bytes(b"P5 32 8 1020\n" + (SHADES.astype(int) * 4).astype(">u2").tobytes())
    Image.fromarray(deep).save(tmp_path / "deep.png")
    palette = Image.fromarray(255 - SHADES, "P")
    palette.putpalette([255 - index for index in range(256) for _ in range(3)])
    palette.save(tmp_path / "palette.png")
    for mode, kind in [("L", "png"), ("RGB", "png"), ("RGBA", "png"), ("LA", "png"), ("L", "bmp"), ("RGB", "bmp")]:
        grey.convert(mode).save(tmp_path / f"{mode}.{kind}")
    for image in sorted(tmp_path.iterdir()):
        assert load(db, write_yaml(tmp_path, image.name)).stderr == "", image.name
        assert (cells(db) == trinary(SHADES)).all(), image.name


def test_colour_is_luma_and_any_transparency_is_unknown(db, tmp_path):
    pixels = [[(255, 0, 0, 255), (0, 255, 0, 255), (255, 255, 0, 255), (255, 255, 255, 254), (0, 0, 0, 0)]]
    Image.fromarray(np.array(pixels, np.uint8)).save(tmp_path / "colour.png")
    load(db, write_yaml(tmp_path, "colour.png"))
    assert cells(db).tolist() == [[100, 255, 0, 255, 255]]
    for mode in "LP":
        Image.fromarray(np.array([[0, 254, 255]], np.uint8)).convert(mode).save(tmp_path / "key.png", transparency=254)
        load(db, write_yaml(tmp_path, "key.png"))
        assert cells(db).tolist() == [[100, 255, 0]], mode


def test_unexplored_grey_is_read_as_nav2_does_with_a_warning(db, tmp_path):
    path = write_map(tmp_path, [[0, 205, 254]], free_thresh=0.25)
    assert "--keep-unknown" in load(db, path).stderr
    assert cells(db).tolist() == [[100, 0, 0]]
    assert load(db, path, "--keep-unknown").stderr == ""
    assert cells(db).tolist() == [[100, 255, 0]]


def test_yaml_as_people_save_it(db, tmp_path):
    (tmp_path / "Küche 1").mkdir()
    Image.fromarray(SHADES).save(tmp_path / "Küche 1" / "map.pgm")
    path = write_yaml(tmp_path, "Küche 1/map.pgm", origin="[-1.5, 2.25, 0.5]")
    text = path.read_text()
    commas = text.replace("0.", "0,").replace("1.5", "1,5").replace("2.25", "2,25")
    for data in [text.encode("utf-8-sig"), text.replace("\n", "\r\n").encode("utf-16"), text.encode("cp1252"),
                 commas.encode(), commas.replace(", ", "; ").encode(), b"Our office, March\n\n" + text.encode(),
                 gzip.compress(text.encode())]:
        path.write_bytes(data)
        load(db, path)
        assert frame(db) == (32, 8, 0.1, -1.5, 2.25, 0.5)


@pytest.mark.parametrize("mode", ["trinary", "scale"])
def test_export_reads_back_identically(db, tmp_path, mode):
    load(db, write_map(tmp_path, SHADES, mode=mode, resolution=1 / 30, origin="[-0.00001, 123456.789, -2.5]"))
    out = tmp_path / "it's: #1.yaml"
    db.run("errand", "export", "map", "--floor", "F", out)
    load(db, out, floor="Copy")
    assert frame(db, "Copy") == frame(db) and (cells(db, "Copy") == cells(db)).all()


def test_the_yaw_of_an_origin_is_applied_with_a_warning_or_else_ignored(db, tmp_path):
    path = write_map(tmp_path, [[0, 254]], origin="[1, 2, 0.5]")
    assert "--ignore-yaw" in load(db, path).stderr and frame(db)[3:] == (1, 2, 0.5)
    assert load(db, path, "--ignore-yaw").stderr == "" and frame(db)[3:] == (1, 2, 0)
    db.run("errand", "import", "keepout", path, "--floor", "F", "--ignore-yaw")
    assert db.rows("SELECT ST_XMin(area), ST_YMax(area) FROM errand.zone") == [pytest.approx((1, 2.1))]


def png_header(width, height):
    def chunk(kind, data):
        return struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))
    return (b"\x89PNG\r\n\x1a\n" + chunk(b"IHDR", struct.pack(">IIBBBBB", width, height, 8, 0, 0, 0, 0))
            + chunk(b"IDAT", zlib.compress(bytes(100))) + chunk(b"IEND", b""))


def test_bad_maps_name_the_cause_and_change_nothing(db, tmp_path):
    write_map(tmp_path, SHADES)
    for changes, cause in [(dict(resolution=0), "line 2: resolution must be above 0"),
                           (dict(resolution=".nan"), "expected a number for resolution"),
                           (dict(origin="[1, 2]"), "line 3: origin takes 3 numbers"),
                           (dict(free_thresh=None), "free_thresh is missing"),
                           (dict(mode="binary"), "trinary, scale or raw")]:
        assert cause in load(db, write_yaml(tmp_path, "map.pgm", **changes), status=1).stderr
    Image.fromarray(np.random.default_rng(1).integers(0, 256, (64, 64), np.uint8)).save(tmp_path / "whole.jpg")
    for data, cause in [(b"P5\n100000 100000\n255\n", "limit"), (png_header(30000, 30000), "limit"),
                        (png_header(100, 100), "damaged"), (b"P5\n10 10\n255\nabc", "damaged"),
                        ((tmp_path / "whole.jpg").read_bytes()[:1500], "damaged"), (b"<svg/>", "not a PNG")]:
        (tmp_path / "bad").write_bytes(data)
        assert cause in load(db, write_yaml(tmp_path, "bad"), status=1).stderr, data[:20]
    assert "does not exist" in load(db, write_yaml(tmp_path, "gone.pgm"), status=1).stderr
    assert db.value("SELECT count(*) FROM errand.place") == 0


def test_points_let_a_low_robot_under_a_table(db, tmp_path):
    load(db, write_map(tmp_path, [[254, 0, 0]]))
    (tmp_path / "scan.xyz").write_text("0.15 0.05 0.70\n0.15 0.05 0.74\n9 9 1\n")
    done = db.run("errand", "import", "heights", tmp_path / "scan.xyz", "--floor", "F")
    assert "left out 1 point off the map" in done.stderr
    assert cells(db, robot_height=0.4).tolist() == [[0, 0, 100]]
    assert cells(db, robot_height=1.0).tolist() == [[0, 100, 100]]
    assert "removed the floor's heights" in load(db, tmp_path / "map.yaml").stderr


def test_a_height_image_is_solid_from_the_floor(db, tmp_path):
    load(db, write_map(tmp_path, np.full((2, 4), 254)))
    Image.fromarray(np.array([[0, 30000, 0, 0], [0, 0, 0, 0]], np.uint16)).save(tmp_path / "heights.png")
    call = ["errand", "import", "heights", "--floor", "F"]
    assert "--max-height" in db.run(*call, tmp_path / "heights.png", status=2).stderr
    db.run(*call, tmp_path / "heights.png", "--max-height", 2)
    assert cells(db, robot_height=0.3).tolist() == [[0, 100, 0, 0], [0, 0, 0, 0]]
    db.run(*call, write_map(tmp_path, [[0, 255]], resolution=0.2), "--max-height", 2)
    assert cells(db, robot_height=0.3).tolist() == [[0, 0, 100, 100]] * 2
    db.run(*call, tmp_path / "heights.png", "--max-height", 2, "--add")
    assert cells(db, robot_height=0.3).tolist() == [[0, 100, 100, 100], [0, 0, 100, 100]]


def test_masks_become_zones_and_replace_only_their_own(db, tmp_path):
    ring = np.full((5, 6), 255)
    ring[1:4, 1:4] = 0
    ring[2, 2] = 255
    mask = write_map(tmp_path, ring, resolution=1, origin=f"[10, 0, {np.pi / 2}]")
    db.run("errand", "import", "keepout", mask, "--floor", "F")
    db.execute("INSERT INTO errand.zone (floor_id, kind, area) "
               "SELECT floor_id, kind, ST_Expand(area, 1) FROM errand.zone")
    db.run("errand", "import", "keepout", mask, "--floor", "F")
    assert db.rows("SELECT ST_Area(area), ST_XMin(area), ST_YMax(area) FROM errand.zone ORDER BY 1") == [
        pytest.approx((8, 6, 4)), pytest.approx((25, 5, 5))]

    mask = write_map(tmp_path, [[0, 30, 30, 75, 255]], mode="raw", resolution=1)
    speeds = "SELECT speed_share, speed_limit, ST_Area(area) FROM errand.zone WHERE kind = 'speed' ORDER BY 3"
    db.run("errand", "import", "speed", mask, "--floor", "F")
    assert db.rows(speeds) == [(0.25, None, 1), (0.7, None, 2)]
    db.run("errand", "import", "speed", mask, "--floor", "F", "--unit", "m/s", "--base", 0, "--multiplier", 0.02)
    assert db.rows(speeds) == [(None, 1.5, 1), (None, 0.6, 2)]


def test_paths_go_round_a_keepout_mask_and_under_what_is_high_enough(db, tmp_path):
    def length(height):
        return db.value("SELECT length FROM errand.plan_path('F', 'POINT(0.5 0.5)', 'POINT(2.5 0.5)', "
                        "height => %s, mode => 'shortest')", height)

    load(db, write_map(tmp_path, np.full((3, 3), 254), resolution=1))
    (tmp_path / "table.xyz").write_text("1.5 0.5 0.7\n")
    db.run("errand", "import", "heights", tmp_path / "table.xyz", "--floor", "F")
    assert [length(0.4), length(1)] == [2, 4]
    mask = write_map(tmp_path, [[255, 0, 255], [255, 0, 255]], resolution=1)
    db.run("errand", "import", "keepout", mask, "--floor", "F")
    assert length(0.4) == 6


def test_nav2s_own_maps(db):
    for name, free_from in [("depot", 192), ("warehouse", 230), ("tb3_sandbox", 206)]:
        load(db, shared(f"ros-maps/{name}.yaml"), floor=name)
        shades = np.array(Image.open(shared(f"ros-maps/{name}.pgm")))
        assert (cells(db, name) == np.select([shades <= 89, shades >= free_from], [100, 0], 255)).all()
    load(db, shared("ros-maps/testmap.yaml"))
    assert frame(db) == (10, 10, 0.1, 2, 3, 1)
    db.run("errand", "import", "keepout", shared("ros-maps/depot_keepout.yaml"), "--floor", "depot")
    banned = (np.array(Image.open(shared("ros-maps/depot_keepout.pgm"))) <= 89).sum()
    assert db.value("SELECT sum(ST_Area(area)) FROM errand.zone") == pytest.approx(banned * 0.05 ** 2)


def test_a_bag_gives_its_last_map(db, tmp_path):
    path = shared("bags/occupancy-grids.bag")
    with rosbag.Bag(path) as bag:
        topic, recorded, _ = list(bag.read_messages())[-1]
    load(db, path, "--topic", topic)
    assert frame(db)[:2] == (recorded.info.width, recorded.info.height)
    assert (cells(db)[::-1].ravel() == np.array(recorded.data).astype(np.uint8)).all()
    assert "for bags only" in load(db, write_map(tmp_path, SHADES), "--topic", topic, status=2).stderr


def test_moving_ai_map(db):
    path = shared("grids/lak304d.map")
    load(db, path)
    rows = path.read_text().splitlines()[4:]
    assert cells(db).tolist() == [[0 if cell in ".GS" else 100 for cell in row] for row in rows]
    assert frame(db)[2:] == (1, 0, 0, 0)


def write_rooms(path, **boxes):
    features = [{"type": "Feature", "properties": {"name": name},
                 "geometry": {"type": "Polygon", "coordinates": [[[x0, y0], [x1, y0], [x1, y1], [x0, y1], [x0, y0]]]}}
                for name, (x0, y0, x1, y1) in boxes.items()]
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    return path


def two_rooms(door_open=True):
    shades = np.pad(np.full((38, 78), 254), 1)
    shades[:, 40] = 0
    shades[15:24, 40] = 254 if door_open else 0
    return shades


def test_rooms_are_found_by_default(db, tmp_path):
    done = db.run("errand", "import", "map", write_map(tmp_path, two_rooms()), "--floor", "F")
    assert done.stdout == "F: 80 x 40 cells of 0.1 m, 2 rooms, 1 door\n"
    assert "2 rooms, 0 doors" in load(db, write_map(tmp_path, two_rooms(door_open=False))).stdout


def test_rooms_from_geojson_get_their_doors(db, tmp_path):
    call = ["errand", "import", "map", write_map(tmp_path, two_rooms()), "--floor", "F", "--rooms"]
    in_degrees = write_rooms(tmp_path / "far.geojson", West=(139.1, 35.1, 139.2, 35.2))
    assert "no room lies on the map" in db.run(*call, in_degrees, status=1).stderr
    assert db.value("SELECT count(*) FROM errand.place") == 0
    db.run(*call, write_rooms(tmp_path / "rooms.geojson", West=(0, 0, 4, 4), East=(4, 0, 8, 4)))
    assert db.rows("SELECT least(a, b), greatest(a, b), width FROM errand.doors") == [
        ("East", "West", pytest.approx(0.9, abs=0.1))]
    db.run("errand", "import", "rooms", write_rooms(tmp_path / "rooms.geojson", Hall=(0, 0, 8, 4)), "--floor", "F")
    assert db.column("SELECT name FROM errand.rooms") == ["Hall"]
