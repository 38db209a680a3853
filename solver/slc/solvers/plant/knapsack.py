"""The most that one machine can earn within its time, when each piece has a set-up and a range of amounts.

maximise    Σ_j z_j·(base_j + slope_j·(t_j − shortest_j))
subject to  Σ_j z_j·t_j ≤ room,  shortest_j ≤ t_j ≤ longest_j,  z_j binary
"""

import math
from dataclasses import dataclass

import numpy as np

from slc.model.arrays import Floats, Ints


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
        first, last = (
            np.minimum(times / cell + 1e-9, width - 1).astype(np.int64) for times in (self.shortest, self.longest)
        )
        tops = self.base + self.slope * (self.longest - self.shortest)
        lines = self.base + self.slope * (cell - self.shortest)  # an item of c cells earns at most lines + slope·c·cell
        items = list(
            zip(first.tolist(), last.tolist(), tops.tolist(), lines.tolist(), (self.slope * cell).tolist(), strict=True)
        )
        cells, tables, endings = np.arange(width, dtype=np.float64), [np.zeros(width)], []
        for low, high, top, line, rise in items:
            before = tables[-1]
            taken = np.full(width, -np.inf)
            taken[high:] = before[: width - high] + top
            if high > low:
                tilt = rise * cells
                window = _running_maximum(before - tilt, high - low)
                np.maximum(taken[low:], window[: width - low] + tilt[low:] + line, out=taken[low:])
            endings.append(taken[-1])
            tables.append(np.maximum(before, taken, out=taken))

        def traced(item: int) -> list[int]:
            chosen, left = [], width - 1
            for at in range(item, -1, -1):
                if at == item or tables[at + 1][left] > tables[at][left]:
                    low, high, top, line, rise = items[at]
                    sizes = np.arange(low, min(high, left) + 1)
                    earned = tables[at][left - sizes] + np.where(sizes == high, top, line + rise * sizes)
                    left -= int(sizes[earned.argmax()])
                    chosen.append(at)
            return chosen

        return float(tables[-1][-1]), [traced(item) for item in np.argsort(endings)[::-1][:count].tolist()]

    def filled(self, items: list[int]) -> tuple[Ints, Floats] | None:
        """The best time for each of these items beyond its shortest, or None if they do not fit."""
        chosen = np.array(items)
        chosen = chosen[np.argsort(-self.slope[chosen], kind="stable")]
        left, ranges = self.room - self.shortest[chosen].sum(), self.longest[chosen] - self.shortest[chosen]
        return (chosen, np.minimum(ranges, np.maximum(left - np.cumsum(ranges) + ranges, 0))) if left >= 0 else None


def _running_maximum(values: Floats, length: int) -> Floats:
    """For each position, the largest of the last `length` values. `values` is overwritten."""
    covered = 1
    while covered < length:
        shift = min(covered, length - covered)
        values[shift:] = np.maximum(values[shift:], values[:-shift])
        covered += shift
    return values
