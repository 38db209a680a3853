"""The most that one machine can earn within its time, when each piece has a set-up and a range of amounts.

maximise    Σ_j z_j·(base_j + slope_j·(t_j − shortest_j))
subject to  Σ_j z_j·t_j ≤ room,  shortest_j ≤ t_j ≤ longest_j,  z_j binary
"""

import math
from dataclasses import dataclass

import numpy as np

from slc.model.arrays import Floats, Ints
from slc.solvers.plant.knapsack_kernel import fill_table, trace


@dataclass(frozen=True, eq=False)
class Knapsack:
    """Solved by dynamic programming over the time."""

    shortest: Floats
    longest: Floats
    base: Floats
    slope: Floats  # none negative
    room: float

    def best(self, cell: float, count: int) -> tuple[float, list[list[int]]]:
        """An upper bound on what can be earned, and up to `count` sets of items that come near it.

        Times are rounded down to cells of this length, and earn what they could by the end of their last cell.
        """
        width = math.floor(self.room / cell + 1e-6) + 1
        cells = np.minimum(np.array([self.shortest, self.longest]) / cell + 1e-9, width - 1).astype(np.int64)
        tops = self.base + self.slope * (self.longest - self.shortest)
        lines = self.base + self.slope * (cell - self.shortest)  # an item of c cells earns at most lines + slope·c·cell
        gains, table, endings = np.array([tops, lines, self.slope * cell]), np.empty((len(tops) + 1, width)), 0 * tops
        table[0] = 0
        fill_table(cells, gains, table, endings, np.empty(width, np.int64))
        return float(table[-1, -1]), [
            trace(cells, gains, table, item) for item in np.argsort(-endings)[:count].tolist()
        ]

    def filled(self, items: list[int]) -> tuple[Ints, Floats] | None:
        """The best time for each of these items beyond its shortest, or None if they do not fit."""
        chosen = np.array(items)
        chosen = chosen[np.argsort(-self.slope[chosen], kind="stable")]
        left, ranges = self.room - self.shortest[chosen].sum(), self.longest[chosen] - self.shortest[chosen]
        return (chosen, np.minimum(ranges, np.maximum(left - np.cumsum(ranges) + ranges, 0))) if left >= 0 else None
