"""Solve a program with far more columns than rows by giving GLOP only a working set W of the columns.

The others rest at a bound, x̄. Columns whose reduced cost has the wrong sign join W, until none has:

    minimise    c_W·x_W + penalty·Σ (p + q)
    subject to  row_lower ≤ A_W x_W + A x̄ + p − q ≤ row_upper,   lower ≤ x_W ≤ upper,   p, q ≥ 0
"""

from dataclasses import replace

import numpy as np

from slc.budget import Budget
from slc.lp.checked import LpFailed
from slc.lp.glop import Glop, Verdict
from slc.lp.program import Program
from slc.model.arrays import Floats, Ints, Mask

_PRICE_TOLERANCE = 1e-9
_FEWEST_ADDED = 200


class Sifting:
    """The working set begins as `first`. The other columns rest at their lower bound, unless they are `at_upper`.

    Rows may be missed, so that a poor first guess still gives duals. The caller must check `missed`, Σ (p + q).
    """

    def __init__(self, program: Program, at_upper: Mask, first: Mask, penalty: float) -> None:
        self._program = program
        self._at_upper = at_upper
        self._inside = np.zeros(len(program.cost), bool)
        self._order: Ints = np.zeros(0, np.int64)
        self.missed = 0.0
        sides = np.zeros(len(program.row_lower))  # each solve sets them
        self._misses = 2 * len(sides)
        self._glop = Glop(Program.of_rows(sides, sides).elastic(penalty))
        self._admit(first)

    def set_upper(self, upper: Floats) -> None:
        lower, changed = self._program.lower, upper != self._program.upper
        for position in np.flatnonzero(changed[self._order]).tolist():
            column = self._order[position]
            self._glop.set_bounds(self._misses + position, lower[column], upper[column])
        self._program = replace(self._program, upper=upper)

    def solve(self, budget: Budget) -> tuple[Floats, Floats]:
        """An optimal vertex and its duals. Raises LpFailed or OutOfTime."""
        program = self._program
        while True:
            values, duals = self._solve_inside(budget)
            reduced = program.cost - program.matrix.transposed_times(duals)
            budget.charge(1e-8 * len(program.matrix.values))
            violation = np.where(self._at_upper, reduced, -reduced)
            violation[self._inside | (program.lower == program.upper)] = -np.inf
            wrong = int((violation > _PRICE_TOLERANCE).sum())
            if not wrong:
                return values, duals
            # Columns that nearly price out are added too, which saves rounds.
            count = min(
                2 * wrong + _FEWEST_ADDED // 4,
                max(2 * len(duals), _FEWEST_ADDED, len(self._order) // 2),
                len(violation),
            )
            chosen = np.zeros(len(violation), bool)
            chosen[np.argpartition(-violation, count - 1)[:count]] = True
            self._admit(chosen & np.isfinite(violation))

    def _solve_inside(self, budget: Budget) -> tuple[Floats, Floats]:
        program = self._program
        values = np.where(self._inside, 0, np.where(self._at_upper, program.upper, program.lower))
        resting = program.matrix.times(values)
        sides = zip((program.row_lower - resting).tolist(), (program.row_upper - resting).tolist(), strict=True)
        for row, (lower, upper) in enumerate(sides):
            self._glop.set_row_bounds(row, lower, upper)
        if self._glop.solve(budget) is not Verdict.OPTIMAL:
            raise LpFailed
        solved = self._glop.values
        self.missed = float(solved[: self._misses].sum())
        values[self._order] = solved[self._misses :]
        return np.clip(values, program.lower, program.upper), self._glop.duals

    def _admit(self, columns: Mask) -> None:
        program = self._program
        cells = program.matrix.keep_columns(columns)
        self._glop.add_columns(program.cost[columns], program.lower[columns], program.upper[columns], cells)
        self._inside |= columns
        self._order = np.concatenate([self._order, np.flatnonzero(columns)])
