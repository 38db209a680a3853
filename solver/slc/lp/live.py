"""A program that stays loaded in GLOP while a search edits it, so that each solve starts from the last basis."""

from dataclasses import dataclass, replace

import numpy as np

from slc.budget import Budget
from slc.lp.checked import Solution, solve_checked, with_iteration_limit
from slc.lp.glop import WARM_DUAL, Glop, Verdict
from slc.lp.program import Program
from slc.model.arrays import Floats, Ints, Matrix

# What it costs to miss a side by 1, where the optimum is near 1.
_PENALTY = 1e4


@dataclass(frozen=True, eq=False)
class Estimate:
    """The answer of a warm solve."""

    bound: float  # proved
    values: Floats | None  # unchecked; None if no point was found


class LiveProgram:
    """A program to edit and solve again and again.

    Args:
        program: It must be scaled already. Edits write to its sides and to its matrix's rows.
        elastic: Let GLOP miss sides at a penalty, so that an infeasible case shows as a large proved bound. Only the
            sides that are finite at the start may then be finite later.
    """

    def __init__(self, program: Program, *, elastic: bool = True) -> None:
        self.program = program
        self._elastic = elastic
        self._glop = self._loaded()
        self.answer: Glop | Solution = self._glop  # of the last solve; read it before the next edit

    def set_bounds(self, lower: Floats, upper: Floats) -> None:
        old = self.program
        changed = ((lower != old.lower) | (upper != old.upper)).nonzero()[0]
        for column, low, high in zip(changed.tolist(), lower[changed].tolist(), upper[changed].tolist(), strict=True):
            self._glop.set_bounds(column, low, high)
        self.program = replace(old, lower=lower, upper=upper)

    def set_sides(self, first: int, lower: Floats, upper: Floats) -> None:
        """Set the sides of consecutive rows, beginning with row `first`."""
        rows = slice(first, first + len(lower))
        old_lower, old_upper = self.program.row_lower[rows], self.program.row_upper[rows]
        for row in ((lower != old_lower) | (upper != old_upper)).nonzero()[0].tolist():
            self._glop.set_row_bounds(first + row, lower[row], upper[row])
        old_lower[:], old_upper[:] = lower, upper

    def move_ones(self, first_cell: int, rows: Ints) -> None:
        """Move cell `first_cell + j` of the matrix, which must be a 1 in column j, to the row `rows[j]`."""
        old = self.program.matrix.rows[first_cell : first_cell + len(rows)]
        moved = (rows != old).nonzero()[0]
        self._glop.move_ones(moved.tolist(), old[moved].tolist(), rows[moved].tolist())
        old[:] = rows

    def solve(self, budget: Budget) -> bool:
        """Solve from the last basis, and say whether GLOP found an optimum. Its `answer` is unchecked."""
        solved = self._glop.solve(budget) is Verdict.OPTIMAL
        if not solved and not self._elastic:
            self._glop = self._loaded()  # its basis may be what failed
        self.answer = self._glop
        return solved

    def estimate(self, budget: Budget, cap: float) -> Estimate:
        """Solve from the last basis, and prove a bound of at most `cap`."""
        if not self.solve(budget):
            return Estimate(0.0, None)
        values, width = self.answer.values, len(self.program.cost)
        bound = self.program.dual_bound(self.answer.duals, min(cap, self.answer.objective))
        return Estimate(bound, None if values[width:].max(initial=0) > 1e-9 else values[:width])

    def solve_checked(self, budget: Budget) -> Solution:
        """Solve afresh, for an answer that must be right. Raises Infeasible, LpFailed or OutOfTime."""
        self.answer = solution = solve_checked(self.sorted_program(), budget)
        return solution

    def sorted_program(self) -> Program:
        """The program as it is now, with its cells in the order of their rows again."""
        matrix = self.program.matrix
        order = np.argsort(matrix.rows, kind="stable")
        cells = matrix.rows[order], matrix.columns[order], matrix.values[order]
        return replace(self.program, matrix=Matrix(matrix.shape, *cells))

    def _loaded(self) -> Glop:
        if self._elastic:
            return Glop(self.program.elastic(_PENALTY))
        # GLOP would scale the program again for every solve.
        return Glop(self.sorted_program(), with_iteration_limit(f"{WARM_DUAL} use_scaling:false", self.program))
