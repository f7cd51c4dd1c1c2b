"""A floor's grid as a pgRouting graph: the peer of the planning benchmarks."""
import io
import statistics
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from harness import seconds
from support import Database

Cell = tuple[int, int]
EDGES = "SELECT id, source, target, cost, cost AS reverse_cost{} FROM {}"


def floor_cells(db: Database, floor: str) -> NDArray[np.bool_]:
    """Which cells are free, indexed by row from the bottom and then by column."""
    cells, width, height = db.rows("SELECT cells, width, height FROM errand.floor_grid(%s)", floor)[0]
    free: NDArray[np.bool_] = np.frombuffer(cells, np.uint8).reshape(height, width) == 0
    return free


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

    def cost(self, function: str, start: Cell, goal: Cell) -> float:
        # pgr_astar's default estimate, the Manhattan distance, misses the optimum where there are diagonals.
        columns, options = (", x1, y1, x2, y2", ", heuristic => 4") if function == "pgr_astar" else ("", "")
        return float(self.db.value(f"SELECT max(agg_cost) FROM {function}(%s, %s, %s{options})",
                                   EDGES.format(columns, self.table),
                                   *(y * self.width + x for x, y in (start, goal))))

    def time(self, trips: list[tuple[Cell, Cell]]) -> tuple[str, float, list[float]]:
        """The faster function, its median time a trip, and the trips' costs."""
        middle = trips[len(trips) // 2]
        function = min("pgr_dijkstra", "pgr_astar", key=lambda name: seconds(lambda: self.cost(name, *middle)))
        costs: list[float] = []
        times = [seconds(lambda: costs.append(self.cost(function, *trip))) for trip in trips]
        return function, statistics.median(times), costs
