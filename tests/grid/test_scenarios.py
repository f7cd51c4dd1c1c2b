"""Shortest paths and tile sizes on the public maps."""
import numpy as np
import pytest

from support import shared


@pytest.mark.parametrize("name, count", [("arena", 160), ("lak304d", 773), ("64room_000", 2030)])
def test_shortest_is_the_published_optimum(db, name, count):
    db.run("errand", "import", "map", shared(f"grids/{name}.map"), "--floor", "F")
    rows = [line.split() for line in shared(f"grids/{name}.map.scen").read_text().splitlines()[1:]]
    height, *ends, optima = np.array([row[3:] for row in rows if row], float).T
    lengths = db.column("""
        SELECT length FROM unnest(%s::float8[], %s::float8[], %s::float8[], %s::float8[])
            WITH ORDINALITY s (a, b, c, d, i),
          errand.plan_path('F', ST_Point(a + 0.5, %s - b - 0.5), ST_Point(c + 0.5, %s - d - 0.5), mode => 'shortest')
        ORDER BY i""", *(column.tolist() for column in ends), height[0], height[0])
    assert len(lengths) == count
    assert lengths == pytest.approx(optima, rel=1e-5)


def test_tiles_take_under_a_tenth_of_the_papers(db):
    """A real scan, repeated to the paper's 40 x 80 m at 10 cm, with the heights of 150 tables."""
    db.run("errand", "import", "map", shared("floor-plans/lab_intel_furnitures.yaml"), "--floor", "scan",
           "--rooms", "none")
    cells, width, height = db.rows("SELECT cells, width, height FROM errand.floor_grid('scan')")[0]
    floor = np.tile(np.frombuffer(cells, np.uint8).reshape(height, width)[::2, ::2], (3, 3))[:400, :800]
    db.execute("SELECT errand.add_place('F', 'floor'), errand.load_grid('F', %s, 800, 400, 0.1)", floor.tobytes())
    seeded = np.random.default_rng(1)
    tops = np.mgrid[0:1.6:0.1, 0:0.8:0.1, 0.7:0.71].reshape(3, -1).T
    points = np.concatenate([tops + seeded.uniform(0, (78, 39, 0.2)) for _ in range(150)])
    measured = points + seeded.normal(0, (0, 0, 0.01), points.shape)
    db.execute("SELECT errand.load_heights('F', %s)", measured.ravel().tolist())
    total, largest = db.rows("SELECT sum(length(data)), max(length(data)) FROM errand.tile "
                             "WHERE floor_id = errand.ensure_floor('F')")[0]
    assert total < 457_000 and largest < 13_000
