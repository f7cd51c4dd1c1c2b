"""errand teach and errand localize on bags."""
import io

import numpy as np
from PIL import Image

from bags import header, listed_topics, mcap, message

WIDTH, HEIGHT = 64, 48


def picture(seed):
    coarse = np.random.default_rng(seed).integers(0, 256, (6, 8, 3), dtype=np.uint8)
    return Image.fromarray(coarse).resize((WIDTH, HEIGHT), Image.BICUBIC)


def raw(pixels, encoding, topic="/camera", **fields):
    """Rows are padded, as some drivers do."""
    rows = [row.tobytes() + b"\xff" * 3 for row in pixels]
    fields = {"width": WIDTH, "height": HEIGHT, "step": len(rows[0]), **fields}
    return message(topic, "sensor_msgs/Image", 1, header=header(1, "camera"), encoding=encoding,
                   data=list(b"".join(rows)), **fields)


def compressed(image, topic="/camera/compressed"):
    file = io.BytesIO()
    image.save(file, "PNG")
    return message(topic, "sensor_msgs/CompressedImage", 1, format="png", data=list(file.getvalue()))


def teach(db, path, messages=None, **run):
    if messages:
        path.write_bytes(mcap(messages))
    return db.run("errand", "teach", "hall", path, "--spacing", 1, "--lens", "plain", **run)


def taught(db):
    """The means of the four lines of each frame."""
    return np.array(db.column("SELECT projection FROM errand.route_frame ORDER BY position"))


def test_each_encoding_gives_what_an_image_file_gives(db, tmp_path):
    picture(1).save(tmp_path / "frame.png")
    teach(db, tmp_path / "frame.png")
    expected = taught(db)[0]

    rgb, grey = np.array(picture(1)), np.array(picture(1).convert("L"))
    other = np.full_like(grey, 128)
    mosaic = grey.copy()
    mosaic[::2, ::2] = np.minimum(grey[::2, ::2], 215) + 40
    mosaic[1::2, 1::2] = np.maximum(grey[1::2, 1::2], 40) - 40
    teach(db, tmp_path / "a.mcap", [
        raw(rgb, "rgb8"), raw(rgb[..., ::-1], "bgr8"), raw(np.dstack([rgb, other]), "rgba8"), raw(grey, "mono8"),
        raw(grey.astype("<u2") * 16, "mono16"), raw((grey.astype(int) * 257).astype(">u2"), "16UC1", is_bigendian=1),
        raw(np.dstack([other, grey]), "yuv422"), raw(np.dstack([grey, other]), "yuv422_yuy2"),
        raw(np.vstack([grey, other[:HEIGHT // 2]]), "nv12"), raw(mosaic, "bayer_rggb8")])
    errors = np.abs(taught(db) - expected).max(axis=1)
    assert len(errors) == 10 and errors[:-1].max() <= 1 and errors[-1] <= 8 < np.ptp(expected)


def test_a_drive_in_a_bag_is_placed_on_a_route_from_a_bag(db, tmp_path):
    teach(db, tmp_path / "taught.mcap", [compressed(picture(seed)) for seed in range(12)])
    (tmp_path / "drive").mkdir()
    (tmp_path / "drive/drive_0.mcap").write_bytes(mcap([raw(np.array(picture(seed)), "rgb8") for seed in range(4, 9)]))
    lines = db.run("errand", "localize", tmp_path / "drive", "--window", 3, "--lens", "plain").stdout.splitlines()
    assert [line.split(",")[:3] for line in lines[1:]] == [[str(n), "hall", str(n + 4)] for n in (2, 3, 4)]
    picture(0).save(tmp_path / "drive/0.png")
    assert "hall: 1 frame," in teach(db, tmp_path / "drive").stdout


def test_frames_that_cannot_be_read_or_told_apart_are_refused(db, tmp_path):
    grey = np.array(picture(1).convert("L"))
    depth = raw(grey.astype("f4"), "32FC1", "/depth")
    path = tmp_path / "a.mcap"
    stderr = teach(db, path, [depth, raw(grey, "mono8"), raw(grey, "mono8")], status=1).stderr
    assert "several topics fit" in stderr and listed_topics(stderr) == {"/camera": 2, "/depth": 1}
    assert "several topics fit" in teach(db, path, [raw(grey, "mono8"), compressed(picture(1))], status=1).stderr
    assert '/depth, frame 0: the encoding "32FC1"' in teach(db, path, [depth], status=1).stderr
    assert "do not match its size" in teach(db, path, [raw(grey, "rgb8")], status=1).stderr
    assert "it has no sensor_msgs/Image" in teach(db, path, [message("/a", "std_msgs/String", 1)], status=1).stderr
    assert db.value("SELECT count(*) FROM errand.camera_route") == 0
