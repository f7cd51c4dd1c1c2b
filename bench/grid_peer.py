"""A floor's grid as a pgRouting graph: the peer of the planning benchmarks."""
import io
import random
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from prepared import Backend, Timings
from support import Database

Cell = tuple[int, int]
EDGES = "SELECT id, source, target, cost, cost AS reverse_cost{} FROM {}"


def floor_cells(db: Database, floor: str) -> NDArray[np.bool_]:
    """Which cells are free, indexed by row from the bottom and then by column."""
    cells, width, height = db.rows("SELECT cells, width, height FROM errand.floor_grid(%s)", floor)[0]
    free: NDArray[np.bool_] = np.frombuffer(cells, np.uint8).reshape(height, width) == 0
    return free


def seeded_trips(db: Database, floor: str, radius: float, count: int) -> list[tuple[float, ...]]:
    """From x, y to x, y within the largest part that the robot can travel. Each starts where the last ended."""
    size, left, bottom = db.rows("SELECT resolution, origin_x, origin_y FROM errand.floor_grid(%s)", floor)[0]
    ys, xs = np.nonzero(floor_cells(db, floor))
    candidates = [(left + (xs[i] + 0.5) * size, bottom + (ys[i] + 0.5) * size)
                  for i in random.Random(1).sample(range(len(xs)), 3 * count)]
    points = [f"POINT({x} {y})" for x, y in candidates]
    # Without the cache, so that nothing is compiled before it is timed.
    reached = db.value("""SET LOCAL errand.cache_size = 0;
                          SELECT array_agg(goal ORDER BY goal)
                          FROM errand.path_costs(%s, %s::geometry[], %s::geometry[], %s)
                          GROUP BY start ORDER BY count(*) DESC, start LIMIT 1""", floor, points[:5], points, radius)
    spots = [candidates[position - 1] for position in reached]
    return [(*spots[i], *spots[i + 1]) for i in range(count)]


@dataclass
class GridPeer:
    db: Database
    table: str
    width: int
    edges: int

    @classmethod
    def load(cls, db: Database, table: str, free: NDArray[np.bool_]) -> "GridPeer":
        """Eight neighbours and no corner cutting; costs are in cells."""
        width = free.shape[1]
        padded = np.pad(free, 1)

        def beside(dx: int, dy: int) -> NDArray[np.bool_]:
            return padded[1 + dy:padded.shape[0] - 1 + dy, 1 + dx:padded.shape[1] - 1 + dx]

        lines = io.StringIO()
        for dx, dy in (1, 0), (0, 1), (1, 1), (-1, 1):
            ys, xs = np.nonzero(free & beside(dx, dy) & beside(dx, 0) & beside(0, dy))
            lines.writelines(f"{x}\t{y}\t{x + dx}\t{y + dy}\n" for x, y in zip(xs.tolist(), ys.tolist()))
        lines.seek(0)
        db.rows("CREATE TEMP TABLE steps (x1 int, y1 int, x2 int, y2 int)")
        db.connection.cursor().copy_from(lines, "steps")
        db.rows(f"""CREATE TABLE {table} AS SELECT row_number() OVER () AS id, y1 * {width} + x1 AS source,
                    y2 * {width} + x2 AS target, sqrt(abs(x2 - x1) + abs(y2 - y1)) AS cost, * FROM steps;
                    DROP TABLE steps""")
        db.rows(f"VACUUM ANALYZE {table}")
        return cls(db, table, width, db.value(f"SELECT count(*) FROM {table}"))

    def vertex(self, cell: Cell) -> int:
        return cell[1] * self.width + cell[0]

    def time(self, trips: list[tuple[Cell, Cell]]) -> tuple[str, Timings]:
        """The faster function, and its times and costs. The first trip, driven backwards, chooses it."""
        ends = [(self.vertex(start), self.vertex(goal)) for start, goal in trips]
        # pgr_astar's default estimate, the Manhattan distance, misses the optimum where there are diagonals.
        calls = {"pgr_dijkstra": ("", ""), "pgr_astar": (", x1, y1, x2, y2", ", heuristic => 4")}
        statements = {name: f"SELECT max(agg_cost) FROM {name}('{EDGES.format(columns, self.table)}', "
                            f"$1::bigint, $2::bigint{options})" for name, (columns, options) in calls.items()}
        with Backend(self.db.name) as backend:
            backend.time(statements["pgr_dijkstra"], [(ends[0][0], ends[0][0] + 1)])
            faster = min(calls, key=lambda name: backend.time(statements[name], [ends[0][::-1]]).median)
            return faster, backend.time(statements[faster], ends)

    def time_matrix(self, starts: list[Cell], goals: list[Cell]) -> float:
        """Seconds for one many-to-many call, which builds the graph once."""
        arrays = [set(map(self.vertex, cells)) for cells in (starts, goals)]
        with Backend(self.db.name) as backend:
            return backend.time(f"SELECT count(*) FROM pgr_dijkstraCost('{EDGES.format('', self.table)}', "
                                "$1::bigint[], $2::bigint[])", [arrays], [[{0}, {1}]]).median
