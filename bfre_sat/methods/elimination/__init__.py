"""Dynamic programming, for a part whose variables each touch only a few near ones.

Each pass minimises over a grid whose minimum is a bound and whose minimiser is a solution. Then the
intervals at the minimiser are halved, and those that cannot hold a better point are dropped. A pass
takes time in proportion to the number of variables.
"""

from collections.abc import Iterator
from typing import NamedTuple

from bfre_sat.base.deadline import Control
from bfre_sat.methods.elimination.buckets import Buckets
from bfre_sat.methods.elimination.grid import Grid
from bfre_sat.methods.elimination.order import Order, narrow_order
from bfre_sat.methods.interface import Outcome, Task
from bfre_sat.methods.termwise_bound import ROUNDING_MARGIN
from bfre_sat.presolve.part import Part, Point

# The larger the part, the less hope the tree has, and so the larger the tables may be at first.
FIRST_CELLS_PER_SQUARED_VARIABLE, MOST_CELLS = 50, 40_000_000
MOST_PASSES = 200
WORK_PER_TABLE, WORK_PER_CELL = 50_000, 5


class Elimination(NamedTuple):
    order: Order
    first_grid: Grid

    @staticmethod
    def of(part: Part, control: Control) -> "Elimination | None":
        """None if the part is not narrow enough to try."""
        if (order := narrow_order(part, control)) is None:
            return None
        grid = Grid.of(part)
        most_cells = min(FIRST_CELLS_PER_SQUARED_VARIABLE * part.n**2, MOST_CELLS)
        return Elimination(order, grid) if order.cells(grid.sizes) <= most_cells else None

    def work(self, grid: Grid) -> int:
        """Of one pass, in the tree's units."""
        return WORK_PER_TABLE * len(grid.sizes) + WORK_PER_CELL * self.order.cells(grid.sizes)

    def passes(self, task: Task) -> Iterator[tuple[Outcome, int]]:
        """Each pass's outcome and work. They end if the tables outgrow their limit."""
        (order, grid), part = self, task.part
        buckets, margin = Buckets(part, order), ROUNDING_MARGIN * part.size
        value = part.value(task.start.x)
        for _ in range(MOST_PASSES):
            if order.cells(grid.sizes) > MOST_CELLS:
                return
            if (minimum := buckets.minimise(grid, task.control)) is None:
                return
            point = Point(grid.state[minimum.chosen], grid.x[minimum.chosen])
            value = min(value, part.value(point.x))
            # What was dropped is no better than the best point of that time.
            bound = min(minimum.bound, value) - margin
            yield Outcome("elimination", point, bound, {"nodes": 1}), self.work(grid)
            coarse = grid.coarse_at(minimum.chosen, task.absolute_gap / (2 * part.n))
            if not coarse.any():
                return
            is_live = minimum.forced_bounds <= value + margin
            is_live[minimum.chosen] = True
            grid, kept = grid.near(is_live)
            grid = grid.halved(coarse[kept])
