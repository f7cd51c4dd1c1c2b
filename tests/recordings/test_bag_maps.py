"""errand import map on bags."""
import numpy as np
import pytest
import rosbag
from PIL import Image

from bags import header, listed_topics, mcap, message, quaternion
from support import shared


def grid(time, cells, topic="/map", width=3):
    origin = {"position": {"x": -2, "y": 1.5, "z": 0}, "orientation": quaternion(0)}
    return message(topic, "nav_msgs/OccupancyGrid", time, header=header(time, "map"), data=cells,
                   info={"resolution": 0.05, "width": width, "height": 2, "origin": origin})


def import_map(db, path, *options, **run):
    return db.run("errand", "import", "map", path, "--floor", "L1", "--rooms", "none", *options, **run)


def exported(db, folder):
    """The YAML, and the pixels with the bottom row first."""
    db.run("errand", "export", "map", "--floor", "L1", folder / "out.yaml")
    return (folder / "out.yaml").read_text(), np.array(Image.open(folder / "out.pgm"))[::-1].ravel().tolist()


def test_the_last_map_of_a_bag_is_imported(db, tmp_path):
    path = tmp_path / "slam.mcap"
    path.write_bytes(mcap([grid(2, [0, 100, -1, 0, 0, 40]), grid(1, [0] * 6), grid(3, [100] * 6, "/costmap")]))
    assert "3 x 2 cells of 0.05 m" in import_map(db, path).stdout
    yaml, pixels = exported(db, tmp_path)
    assert pixels == [0, 100, 255, 0, 0, 40] and "origin: [-2.0, 1.5, 0.0]" in yaml
    path.write_bytes(mcap([grid(1, [0] * 6, width=4)]))
    assert "/map: the map's cells are not as many" in import_map(db, path, status=1).stderr


@pytest.mark.parametrize("topic", ["/move_base/local_costmap/costmap", "/move_base/global_costmap/costmap"])
def test_a_real_grid_has_the_cells_that_rosbag_finds(db, tmp_path, topic):
    path = shared("bags/occupancy-grids.bag")
    assert topic in listed_topics(import_map(db, path, status=1).stderr)
    assert "walls are grown" in import_map(db, path, "--topic", topic).stderr
    with rosbag.Bag(path) as bag:
        assert exported(db, tmp_path)[1] == [cell % 256 for cell in next(bag.read_messages(topic)).message.data]
