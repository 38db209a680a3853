"""A linear program as arrays, and the bound that any duals prove of it.

    minimise    c·x
    subject to  row_lower ≤ A x ≤ row_upper      the rows and their *sides*
                0 ≤ lower ≤ x ≤ upper            the columns and their bounds

A *cell* is a nonzero of A. A dual y_i is positive where the lower side binds, and negative where the upper one does.
By weak duality, any y gives the lower bound Σ_i y_i·side_i + Σ_j min (c − Aᵀy)_j·x_j, each x_j within its bounds.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from slc.model.arrays import Floats, Ints, Mask, Matrix, sums

Cells = tuple[ArrayLike, ArrayLike, ArrayLike]  # rows, columns and values, which broadcast
ROUNDING = 2.0**-50  # the error allowed in a floating-point sum, relative to the sum of its absolute terms
# A relative rounding error below this is not taken off a bound, so that a bound of 7.5 reads 7.5.
_NEGLIGIBLE_ERROR = 1e-12


@dataclass(frozen=True, eq=False)
class Program:
    """`cost` is c, and `matrix` is A."""

    cost: Floats
    lower: Floats
    upper: Floats
    matrix: Matrix
    row_lower: Floats
    row_upper: Floats

    @staticmethod
    def of_rows(lower: Floats, upper: Floats) -> "Program":
        """Rows with these sides, and no column yet."""
        none, no_cells = np.zeros(0), np.zeros(0, np.int64)
        return Program(none, none, none, Matrix((len(lower), 0), no_cells, no_cells, none), lower, upper)

    def with_columns(
        self, count: int, *cells: Cells, cost: ArrayLike, lower: ArrayLike = 0, upper: ArrayLike = np.inf
    ) -> "Program":
        """Add columns. In `cells` they count from the first new one."""
        old, (height, width) = self.matrix, self.matrix.shape
        matrix = replace(old, shape=(height, width + count))
        if cells:
            rows, columns, values = _joined(cells)
            joined = np.append(old.rows, rows), np.append(old.columns, width + columns), np.append(old.values, values)
            matrix = Matrix.from_cells(matrix.shape, *joined)
        return replace(
            self,
            cost=_extended(self.cost, cost, count),
            lower=_extended(self.lower, lower, count),
            upper=_extended(self.upper, upper, count),
            matrix=matrix,
        )

    def with_rows(self, count: int, *cells: Cells, lower: ArrayLike = -np.inf, upper: ArrayLike = np.inf) -> "Program":
        """Add rows. In `cells` they count from the first new one."""
        old, (height, width) = self.matrix, self.matrix.shape
        new = Matrix.from_cells((count, width), *_joined(cells or [(0, 0, 0)]))
        matrix = Matrix(
            (height + count, width),
            np.concatenate([old.rows, new.rows + height]),
            np.concatenate([old.columns, new.columns]),
            np.concatenate([old.values, new.values]),
        )
        return replace(
            self,
            matrix=matrix,
            row_lower=_extended(self.row_lower, lower, count),
            row_upper=_extended(self.row_upper, upper, count),
        )

    def keep_columns(self, keep: Mask) -> "Program":
        """Hold the other columns at zero."""
        matrix = self.matrix.keep_columns(keep)
        return replace(self, cost=self.cost[keep], lower=self.lower[keep], upper=self.upper[keep], matrix=matrix)

    def keep_rows(self, keep: Mask) -> "Program":
        sides = self.row_lower[keep], self.row_upper[keep]
        return Program(self.cost, self.lower, self.upper, self.matrix.keep_rows(keep), *sides)

    def hold_columns(self, free: Mask, values: Floats) -> "Program":
        """Keep the free columns, and hold the others at these values."""
        held = self.matrix.times(np.where(free, 0, values))
        return replace(self.keep_columns(free), row_lower=self.row_lower - held, row_upper=self.row_upper - held)

    def without_limits_beyond(self, largest: float) -> "Program":
        """Drop the upper bounds and the sides that are too large for a solver. That only relaxes the program."""
        upper, row_upper = (np.where(limits > largest, np.inf, limits) for limits in (self.upper, self.row_upper))
        row_lower = np.where(self.row_lower < -largest, -np.inf, self.row_lower)
        return replace(self, upper=upper, row_lower=row_lower, row_upper=row_upper)

    def with_slacks(self, rows: Ints, sign: int, *, cost: ArrayLike) -> "Program":
        """Add a column for each of these rows, whose only cell is `sign` in that row."""
        return self.with_columns(len(rows), (rows, np.arange(len(rows)), sign), cost=cost)

    def elastic(self, penalty: float) -> "Program":
        """Add a column for each finite side, by which that side may be missed at this cost."""
        below, above = np.flatnonzero(np.isfinite(self.row_lower)), np.flatnonzero(np.isfinite(self.row_upper))
        return self.with_slacks(below, 1, cost=penalty).with_slacks(above, -1, cost=penalty)

    def usable_duals(self, duals: Floats) -> tuple[Floats, float]:
        """The duals with those of absent sides set to zero, and their product with the sides."""
        sides = np.where(duals > 0, self.row_lower, self.row_upper)
        absent, usable = np.isinf(sides), duals.copy()
        usable[absent] = sides[absent] = 0
        return usable, float(usable.dot(sides))

    def weighted_columns(self, duals: Floats) -> tuple[Floats, Floats]:
        """Each column's product with the duals, and the sum of that product's absolute terms."""
        matrix = self.matrix
        terms = matrix.values * duals[matrix.rows]
        return sums(matrix.columns, terms, len(self.cost)), sums(matrix.columns, np.abs(terms), len(self.cost))

    def dual_bound(self, duals: Floats, cap: float) -> float:
        """A lower bound on the optimum, by weak duality: true however wrong `duals` are.

        Every point that costs less than `cap` must have all its variables at most `cap`. That holds when the cost is
        a makespan or a total time. Without it, a slightly negative reduced cost on an unbounded column would give −∞.
        """
        sides = np.where(duals > 0, self.row_lower, self.row_upper)
        absent = np.isinf(sides)
        sides[absent] = 0
        priced, sizes = self.weighted_columns(np.where(absent, 0, duals))
        reduced, errors = self.cost - priced, ROUNDING * sizes
        cheapest = np.where(reduced > errors, self.lower, np.minimum(self.upper, cap))
        bound = float(duals @ sides + reduced @ cheapest)
        allowance = float(ROUNDING * (np.abs(duals) @ np.abs(sides)) + errors @ cheapest)
        if not allowance <= _NEGLIGIBLE_ERROR * bound:
            bound -= allowance
        return min(bound, cap) if bound > 0 else 0.0


def _joined(cells: Sequence[Cells]) -> tuple[Ints, Ints, Floats]:
    blocks = [[part.ravel() for part in np.broadcast_arrays(*block)] for block in cells]
    rows, columns, values = (np.concatenate(parts) for parts in zip(*blocks, strict=True))
    return rows, columns, values.astype(np.float64)


def _extended(old: Floats, new: ArrayLike, count: int) -> Floats:
    extended = np.empty(len(old) + count)
    extended[: len(old)] = old
    extended[len(old) :] = new
    return extended
