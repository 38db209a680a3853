"""A program that stays loaded while a search edits it."""

from dataclasses import dataclass, replace

from slc.budget import Budget
from slc.lp.checked import Solution, solve_checked
from slc.lp.glop import Glop, Verdict
from slc.lp.program import Program
from slc.model.arrays import Floats, Ints, Matrix

# What it costs to miss a side by 1, where the optimum is near 1.
_PENALTY = 1e4


@dataclass(frozen=True, eq=False)
class Estimate:
    bound: float  # proved
    values: Floats | None  # unchecked; None if no point was found


class LiveProgram:
    """GLOP holds an elastic copy, which always has duals: an infeasible case shows as a large proved bound.

    Only the sides that are finite at the start may be finite later.
    """

    def __init__(self, program: Program) -> None:
        self._program = program
        self._glop = Glop(program.elastic(_PENALTY))

    def set_bounds(self, lower: Floats, upper: Floats) -> None:
        old = self._program
        for column in ((lower != old.lower) | (upper != old.upper)).nonzero()[0].tolist():
            self._glop.set_bounds(column, lower[column], upper[column])
        self._program = replace(old, lower=lower, upper=upper)

    def set_sides(self, first: int, lower: Floats, upper: Floats) -> None:
        """Set the sides of a run of rows."""
        rows = slice(first, first + len(lower))
        old_lower, old_upper = self._program.row_lower[rows], self._program.row_upper[rows]
        for row in ((lower != old_lower) | (upper != old_upper)).nonzero()[0].tolist():
            self._glop.set_row_bounds(first + row, lower[row], upper[row])
        old_lower[:], old_upper[:] = lower, upper

    def move_cells(self, cells: slice, rows: Ints) -> None:
        """Put these cells of the matrix in other rows."""
        matrix = self._program.matrix
        old, columns, values = matrix.rows[cells], matrix.columns[cells], matrix.values[cells]
        for cell in (rows != old).nonzero()[0].tolist():
            self._glop.set_coefficient(old[cell], columns[cell], 0.0)
            self._glop.set_coefficient(rows[cell], columns[cell], values[cell])
        old[:] = rows

    def estimate(self, budget: Budget, cap: float) -> Estimate:
        """Solve from the last basis. The bound is at most `cap`."""
        if self._glop.solve(budget) is not Verdict.OPTIMAL:
            return Estimate(0.0, None)
        values, width = self._glop.values, len(self._program.cost)
        bound = self._program.dual_bound(self._glop.duals, min(cap, self._glop.objective))
        return Estimate(bound, None if values[width:].max(initial=0) > 1e-9 else values[:width])

    def solve_checked(self, budget: Budget) -> Solution:
        """Solve afresh, for an answer that must be right."""
        matrix = self._program.matrix
        in_order = Matrix.from_cells(matrix.shape, matrix.rows, matrix.columns, matrix.values)
        return solve_checked(replace(self._program, matrix=in_order), budget)
