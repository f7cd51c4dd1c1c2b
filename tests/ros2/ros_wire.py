"""ROS 2 messages as bytes, written from their definitions and the CDR rules alone."""
import math
import struct

import numpy

LITTLE_ENDIAN_CDR = b"\x00\x01\x00\x00"


class Packer:
    def __init__(self):
        self.body = b""

    def put(self, kind, *values):
        self.body += bytes(-len(self.body) % struct.calcsize("<" + kind))
        self.body += struct.pack(f"<{len(values)}{kind}", *values)
        return self

    def text(self, text):
        data = text.encode() + b"\0"
        return self.put("I", len(data)).put("B", *data)

    def floats(self, values):
        return self.put("I", len(values)).put("f", *values)

    def header(self, stamp, frame):
        return self.put("i", int(stamp)).put("I", int(stamp % 1 * 1e9)).text(frame)

    def pose(self, x, y, yaw, upside_down=False):
        cos, sin = math.cos(yaw / 2), math.sin(yaw / 2)
        return self.put("d", x, y, 0, *((cos, sin, 0, 0) if upside_down else (0, 0, sin, cos)))

    def done(self):
        return LITTLE_ENDIAN_CDR + self.body


class Unpacker:
    def __init__(self, data):
        assert data[:2] == LITTLE_ENDIAN_CDR[:2], "ROS 2 reads only plain CDR"
        self.body, self.at = data[4:], 0

    def take(self, kind, count=1):
        size = struct.calcsize("<" + kind)
        self.at += -self.at % size + size * count
        return struct.unpack_from(f"<{count}{kind}", self.body, self.at - size * count)

    def text(self):
        return bytes(self.take("B", self.take("I")[0])[:-1]).decode()

    def header(self):
        return self.take("i")[0] + self.take("I")[0] / 1e9, self.text()

    def pose(self):
        x, y, _, _, _, z, w = self.take("d", 7)
        return x, y, 2 * math.atan2(z, w)


def dds_type(name):
    package, kind = name.split("/")
    return f"{package}::msg::dds_::{kind}_"


def laser_scan(stamp, frame, first, step, seconds_a_beam, reach, ranges):
    return (Packer().header(stamp, frame)
            .put("f", first, first + step * (len(ranges) - 1), step, seconds_a_beam, 0.125, 0.1, reach)
            .floats(ranges).floats([]).done())


def odometry(stamp, frame, child, pose):
    return Packer().header(stamp, frame).text(child).pose(*pose).put("d", *[0] * (36 + 6 + 36)).done()


def transforms(stamp, *links):
    """Each link is a parent, a child and a pose."""
    packer = Packer().put("I", len(links))
    for parent, child, pose in links:
        packer.header(stamp, parent).text(child).pose(*pose)
    return packer.done()


def battery_state(percentage, status, current=math.nan, charge=math.nan, capacity=math.nan):
    return (Packer().header(0, "").put("f", 12, math.nan, current, charge, capacity, math.nan, percentage)
            .put("B", status, 0, 0, 1).floats([4, 4, 4]).floats([]).text("").text("").done())


def initial_pose(frame, pose):
    return Packer().header(0, frame).pose(*pose).put("d", *[0] * 36).done()


def string(text):
    return Packer().text(text).done()


def read_twist(data, stamped=False):
    """The stamp if there is one, the speed and the rate of turn."""
    unpacker = Unpacker(data)
    stamp = unpacker.header()[0] if stamped else None
    forward, *others, turn = unpacker.take("d", 6)
    assert not any(others)
    return stamp, forward, turn


def read_transforms(data):
    unpacker = Unpacker(data)
    return [(unpacker.header()[1], unpacker.text(), unpacker.pose()) for _ in range(unpacker.take("I")[0])]


def read_path(data):
    unpacker = Unpacker(data)
    frame = unpacker.header()[1]
    return frame, [(unpacker.header(), unpacker.pose())[1][:2] for _ in range(unpacker.take("I")[0])]


def read_grid(data):
    unpacker = Unpacker(data)
    frame = unpacker.header()[1]
    unpacker.take("I", 2)
    (resolution,), (width, height), origin = unpacker.take("f"), unpacker.take("I", 2), unpacker.pose()
    cells = numpy.array(unpacker.take("b", unpacker.take("I")[0])).reshape(height, width)
    return frame, resolution, origin, cells
