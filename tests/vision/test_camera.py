"""errand teach and errand localize, on made-up corridors and on real footage."""
import io
import struct
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from footage import Corridor, real_frames, rolled, rows_of, save, score, spoilt_drives

STEP = 0.2
METRES = np.arange(2, 14, STEP)


@pytest.fixture(scope="module")
def corridor():
    return Corridor(1, 30)


@pytest.fixture(scope="module")
def taught(corridor):
    return corridor.drive(METRES)


@pytest.fixture
def camera(db, tmp_path):
    class Camera:
        def teach(self, route, frames, *flags):
            return db.run("errand", "teach", route, save(frames, tmp_path / "taught"), "--spacing", STEP, *flags)

        def localize(self, frames, window, *flags):
            return db.run("errand", "localize", save(frames, tmp_path / "driven"), "--window", window, *flags).stdout

        def score(self, route, frames, window, *flags, truth=range(1000)):
            return score(self.localize(frames, window, *flags), route, truth, STEP)

    return Camera()


def test_real_footage_meets_the_targets_and_beats_the_projection_method(camera):
    driven = real_frames("driven")
    camera.teach("hall", real_frames("taught"))
    for window, target in ((1, 0.93), (5, 1), (17, 1)):
        result = camera.score("hall", driven, window)
        assert result.right >= target, window
    assert camera.score("hall", driven, 5, "--method", "projection").right < 1
    for name, (frames, truth) in spoilt_drives(driven).items():
        assert camera.score("hall", frames, 10, truth=truth).right >= 0.95, name


def test_real_footage_meets_the_targets_with_the_traversals_swapped(camera):
    camera.teach("hall", real_frames("driven"))
    for window, target in ((1, 0.93), (5, 1)):
        assert camera.score("hall", real_frames("taught"), window).right >= target, window


def test_real_footage_of_an_untaught_part_gets_no_route(camera):
    driven = real_frames("driven")
    camera.teach("hall", real_frames("taught")[:27])
    for window in (5, 10):
        assert {row["route"] for row in rows_of(camera.localize(driven[33:], window))} == {""}


def test_real_footage_is_placed_from_the_other_side_and_by_night(camera):
    camera.teach("path", real_frames("day_right", "gardens-point"))
    for walk, target in (("day_left", 0.9), ("night_right", 0.75)):
        printed = camera.localize(real_frames(walk, "gardens-point"), 10)
        assert score(printed, "path", range(100), STEP, within=3).right >= target, walk
        assert score(printed, "path", range(100), STEP, within=8).wrong <= 0.01, walk


def test_a_route_taught_by_release_0_1_0_still_matches(db, camera, corridor):
    """The file holds what that release stored for corridor.drive(METRES[:30]): 770 bytes a frame."""
    stored = Path(__file__).with_name("descriptors_0.1.0.bin").read_bytes()
    db.rows("""INSERT INTO errand.route_frame (route_id, position, descriptor)
               SELECT %s, n * %s, substr(%s, 1 + 770 * n, 770) FROM generate_series(0, 29) n""",
            db.value("SELECT errand.begin_route('old')"), STEP, stored)
    assert camera.score("old", corridor.drive(METRES[:30], left=0.2, sway=0.1), 10).right == 1


def test_a_rolled_camera_is_placed(camera, corridor, taught):
    camera.teach("east", taught)
    for degrees in (-10, 5):
        assert camera.score("east", rolled(corridor.drive(METRES[:25], left=0.2), degrees), 10).right == 1, degrees


def test_a_corridor_with_the_same_doors_and_lamps_gets_no_route(camera, taught):
    camera.teach("east", taught)
    assert {row["route"] for row in rows_of(camera.localize(Corridor(2, 30).drive(METRES), 10))} == {""}


def test_a_route_has_one_lens_though_some_frames_have_dark_corners(db, camera, taught):
    shaded = taught[3].copy()
    shaded[:15] = shaded[-15:] = 0
    assert db.value("SELECT get_byte(errand.describe_frame(%s, 160, 120), 1)", shaded.tobytes()) >= 128
    camera.teach("east", [*taught[:3], shaded])
    assert db.column("SELECT DISTINCT get_byte(descriptor, 1) FROM errand.route_frame") == [1]


def test_a_swaying_drive_is_placed_from_earlier_frames_alone(camera, corridor, taught):
    camera.teach('east, "wing"', taught)
    driven = corridor.drive(METRES, left=0.2, sway=0.1)
    printed = camera.localize(driven, 10)
    assert printed.startswith("frame,route,position,confidence\n9,")
    assert score(printed, 'east, "wing"', range(len(driven)), STEP).right >= 0.95
    assert printed.startswith(camera.localize(driven[:30], 10))


def test_the_projection_method_survives_a_covered_lens_and_a_swerve(camera, corridor, taught):
    camera.teach("east", taught)
    driven = corridor.drive(METRES)
    driven[20:28] = [frame * 0 for frame in driven[20:28]]
    driven[45:47] = corridor.drive(METRES[45:47], yaw=0.15)
    assert camera.score("east", driven, 25, "--method", "projection").right == 1


@pytest.mark.parametrize("method", ["default", "projection"])
def test_routes_taught_both_ways_tell_the_direction(camera, corridor, taught, method):
    camera.teach("out", taught)
    camera.teach("back", corridor.drive(METRES[::-1], yaw=np.pi))
    assert camera.score("back", corridor.drive(METRES[::-1][:30], yaw=np.pi), 17, "--method", method).right == 1
    assert camera.score("out", corridor.drive(METRES[:30]), 17, "--method", method).right == 1


def test_walls_matched_apart_give_the_sideways_offset(db, camera, corridor, taught):
    camera.teach("east", taught)
    for left in (-0.3, 0, 0.3):
        position, sideways = db.rows(
            """SELECT position, sideways FROM errand.match_surfaces(
                 ARRAY(SELECT errand.frame_projection(pixels, 160, 120) FROM unnest(%s) pixels), 'east')""",
            [frame.tobytes() for frame in corridor.drive(METRES[15:45], left=left)])[0]
        assert (position, sideways) == (pytest.approx(44 * STEP, abs=0.21), pytest.approx(left, abs=0.11))


def test_a_laid_route_gives_poses_and_keeps_them_when_refreshed(db, camera, corridor, taught):
    camera.teach("east", taught)
    db.execute("""SELECT errand.add_place('L1', 'floor');
                  SELECT errand.lay_route('east', 'L1', 'LINESTRING(5 2, 5 13.8)')""")
    driven = corridor.drive(METRES[20:40], left=0.3)
    last = rows_of(camera.localize(driven, 10, "--poses"))[-1]
    assert [float(last[key]) for key in ("x", "y", "yaw")] == pytest.approx([4.7, METRES[39], np.pi / 2], abs=0.21)

    frames = "SELECT location, descriptor FROM errand.route_frame ORDER BY position"
    before = db.rows(frames)
    camera.teach("east", corridor.drive(METRES[20:40]), "--refresh")
    after = db.rows(frames)
    assert [row[0] for row in after] == [row[0] for row in before]
    assert set(range(23, 40)) <= {n for n in range(len(before)) if before[n] != after[n]} <= set(range(20, 40))


def test_the_lens_may_be_named(db, camera, taught):
    for lens in ("auto", "plain", "fisheye"):
        camera.teach(lens, taught[:1], "--lens", lens)
    guessed, plain, fisheye = db.column("SELECT descriptor::text FROM errand.route_frame ORDER BY route_id")
    assert guessed == plain != fisheye


def test_the_route_and_its_errors_are_drawn(db, camera, taught, tmp_path):
    camera.teach("east", taught)
    db.run("errand", "export", "route", "east", tmp_path / "route.png")
    assert Image.open(tmp_path / "route.png").size == (224, len(taught))
    camera.localize(taught[10:40], 5, "--method", "projection", "--route", "east", "--errors", tmp_path / "errors.png")
    assert list(np.asarray(Image.open(tmp_path / "errors.png")).argmin(axis=1)[4:]) == list(range(14, 40))


def positions(db, frames):
    printed = db.run("errand", "localize", frames, "--window", 1).stdout
    return [round(float(row["position"]) / STEP) for row in rows_of(printed)]


def test_a_folder_may_mix_names_sizes_colour_and_rotation(db, camera, taught, tmp_path):
    camera.teach("east", taught)
    folder = tmp_path / "phone"
    folder.mkdir()
    image = [Image.fromarray(frame) for frame in taught[::10]]
    sideways = Image.Exif()
    sideways[0x0112] = 6
    image[0].save(folder / "IMG_1.PNG")
    image[1].resize((640, 480)).convert("RGB").save(folder / "img_02.jpg")
    image[2].rotate(90, expand=True).save(folder / "img_9.jpeg", exif=sideways)
    image[3].resize((200, 120)).convert("RGBA").save(folder / "img_10.png")
    Image.fromarray(taught[40].astype(np.uint16) * 257).save(folder / "img_100.tif")
    for number, extension in ((101, "png"), (102, "webp")):
        image[5].rotate(90, expand=True).save(folder / f"img_{number}.{extension}", exif=sideways)
    image[0].save(folder / "img_103.jfif", "JPEG")
    for name in ("._img_1.png", "Thumbs.db"):
        (folder / name).write_text("not a picture")
    assert positions(db, folder) == [0, 10, 20, 30, 40, 50, 50, 0]


def write_avi(path, frames):
    """Uncompressed, with three equal colours."""
    def chunk(name, body):
        return name + struct.pack("<I", len(body)) + body

    height, width = frames[0].shape
    header = chunk(b"avih", struct.pack("<14I", 100000, 0, 0, 0, len(frames), 0, 1, 0, width, height, 0, 0, 0, 0))
    stream = (chunk(b"strh", b"vidsDIB " + struct.pack("<12I", 0, 0, 0, 1, 10, 0, len(frames), 0, 0, 0, 0, 0))
              + chunk(b"strf", struct.pack("<3I2H6I", 40, width, height, 1, 24, 0, 0, 0, 0, 0, 0)))
    movie = b"".join(chunk(b"00db", frame[::-1].repeat(3).tobytes()) for frame in frames)
    path.write_bytes(chunk(b"RIFF", b"AVI " + chunk(b"LIST", b"hdrl" + header + chunk(b"LIST", b"strl" + stream))
                           + chunk(b"LIST", b"movi" + movie)))
    return path


def test_a_video_teaches_the_same_as_its_frames(db, camera, taught, tmp_path):
    camera.teach("folder", taught[:20])
    db.run("errand", "teach", "video", write_avi(tmp_path / "drive.avi", taught[:20]), "--spacing", STEP)
    assert db.column("SELECT count(*) FROM errand.route_frame GROUP BY position, descriptor, projection") == [2] * 20


def write_mov(path, frames, quarter_turns):
    """Motion JPEG as a phone stores it: turned anticlockwise, with a matrix that turns it back."""
    def box(name, *parts):
        return struct.pack(">I", 8 + sum(map(len, parts))) + name + b"".join(parts)

    def table(name, *numbers):
        return box(name, struct.pack(f">{len(numbers) + 1}i", 0, *numbers))

    def jpeg(frame):
        Image.fromarray(np.rot90(frame, quarter_turns)).convert("RGB").save(file := io.BytesIO(), "JPEG", quality=50)
        return file.getvalue()

    samples, count = [jpeg(frame) for frame in frames], len(frames)
    height, width = np.rot90(frames[0], quarter_turns).shape
    turn = 1j ** quarter_turns * 65536
    matrix = (int(turn.real), int(turn.imag), 0, -int(turn.imag), int(turn.real), 0, 0, 0, 1 << 30)
    entry = box(b"jpeg", struct.pack(">6xH16x2H46xHh", 1, width, height, 24, -1))
    tables = box(b"stbl", box(b"stsd", struct.pack(">2I", 0, 1), entry), table(b"stts", 1, count, 1),
                 table(b"stsc", 1, 1, count, 1), table(b"stsz", 0, count, *map(len, samples)), table(b"stco", 1, 8))
    track = box(b"trak", table(b"tkhd", 0, 0, 1, 0, count, 0, 0, 0, 0, *matrix, width << 16, height << 16),
                box(b"mdia", table(b"mdhd", 0, 0, 10, count, 0), box(b"hdlr", bytes(4), b"mhlrvide", bytes(13)),
                    box(b"minf", tables)))
    header = table(b"mvhd", 0, 0, 10, count, 1 << 16, 0, 0, 0, 1 << 16, 0, 0, 0, 1 << 16, 0, 0, 0, 1 << 30, *[0] * 7)
    path.write_bytes(box(b"mdat", *samples) + box(b"moov", header, track))
    return path


def test_compressed_videos_are_read_upright(db, camera, taught, tmp_path):
    camera.teach("east", taught)
    for quarter_turns in range(4):
        assert positions(db, write_mov(tmp_path / "phone.mov", taught[10:40:10], quarter_turns)) == [10, 20, 30]
    first, *rest = map(Image.fromarray, taught[10:40:10])
    first.save(tmp_path / "drive.gif", save_all=True, append_images=rest)
    assert positions(db, tmp_path / "drive.gif") == [10, 20, 30]


def test_bad_footage_is_named_and_leaves_the_route_alone(db, camera, taught, tmp_path):
    camera.teach("east", taught[:20])
    broken = save(taught[:5], tmp_path / "broken")
    (broken / "3.pgm").write_bytes((broken / "3.pgm").read_bytes()[:500])
    (tmp_path / "empty").mkdir()
    (tmp_path / "notes.mp4").write_text("not a video")
    for frames, cause in ((broken, "3.pgm"), (tmp_path / "empty", "no images"), (tmp_path / "gone", "no such"),
                          (tmp_path / "notes.mp4", "not a video"),
                          (save([taught[0][:4]], tmp_path / "thin"), "too small")):
        assert cause in db.run("errand", "teach", "east", frames, "--spacing", 1, status=1).stderr
    assert db.rows("SELECT name, frames FROM errand.camera_routes") == [("east", 20)]
    assert "does not exist" in db.run("errand", "teach", "eats", broken, "--spacing", 1, "--refresh", status=1).stderr
    for flags in (["--window", 0], ["--window", 201], ["--method", "magic"], ["--errors", "e.png"]):
        db.run("errand", "localize", broken, *flags, status=2)
    db.run("errand", "teach", "east", broken, "--spacing", 0, status=2)
