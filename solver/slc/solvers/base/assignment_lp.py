"""The LP that chooses the times for an assignment. Trees, local search and the paper's cases each keep one warm.

A job's *location* is a machine i, a *pool* m + i, or UNASSIGNED. A job in pool i has no machine yet, and may be split
over the spare time s of machine i and all later ones. A given program gains rows that amount to:

    Σ_{j on i} x_j + s_i ≤ t                                 for each machine i
    Σ_{j in pools i and later} x_j ≤ Σ_{k ≥ i} s_k           for each pool i

Without pools there is no s. An unassigned job is in none of these rows.
"""

import math

import numpy as np

from slc.budget import Budget
from slc.lp.checked import Infeasible, LpFailed
from slc.lp.live import LiveProgram
from slc.lp.program import Cells, Program
from slc.model.arrays import Floats, Ints
from slc.solvers.base.problem import Problem

UNASSIGNED = -1


class AssignmentLp(LiveProgram):
    """Each job has a single 1 in the added rows, which moves when its location changes.

    Args:
        problem: The jobs and machines.
        program: Its columns are the jobs, t, and any others.
        pools: How many pools there are.
        elastic: As for `LiveProgram`.
    """

    def __init__(self, problem: Problem, program: Program, *, pools: int = 0, elastic: bool = True) -> None:
        self._problem = problem
        self._cap = math.inf
        self._first_job_cell, self._first_machine_row = len(program.matrix.values), len(program.row_lower) + 1
        m, t, width = problem.machines, problem.jobs, len(program.cost)
        machines, later = np.arange(m), np.arange(1, max(pools, 1))
        program = program.with_rows(1, (0, np.arange(problem.jobs), 1))  # has no sides, and holds the unassigned
        cells: list[Cells] = [(machines, t, -1)]
        if pools:
            # Spare time that a pool leaves passes to the one before it, in units of m so that no column exceeds t.
            spare, passed_back = width + machines, width + m + later - 1
            program = program.with_columns(m + len(later), cost=0)
            cells += [(machines, spare, 1), (m + np.minimum(machines, pools - 1), spare, -1)]
            cells += [(m + later, passed_back, m), (m + later - 1, passed_back, -m)]
        super().__init__(program.with_rows(m + pools, *cells, upper=0), elastic=elastic)

    def assign(self, location: Ints) -> None:
        self.move_ones(self._first_job_cell, self._first_machine_row + location)

    def cap_times(self, cap: float) -> None:
        """Bound every time by `cap`, the incumbent's makespan. That is far cheaper than n rows x_j ≤ t."""
        if not 0.999 * self._cap < cap <= self._cap:
            limits, upper = self._problem.constraints, self.program.upper.copy()
            upper[: len(limits.upper)] = np.maximum(np.minimum(limits.upper, cap), limits.lower)
            self.set_bounds(self.program.lower, upper)
            self._cap = cap

    def least_makespan(self, location: Ints, budget: Budget) -> float:
        """Assign and solve. Raises LpFailed or OutOfTime."""
        self.assign(location)
        return self.answer.objective if self.solve(budget) else self.checked_makespan(budget)

    def checked_makespan(self, budget: Budget) -> float:
        """Solve again, for when the warm answer fails a check."""
        try:
            return self.solve_checked(budget).objective
        except Infeasible:
            # Every assignment admits the incumbent's times, so this too is numerical trouble.
            raise LpFailed from None

    @property
    def times(self) -> Floats:
        return self.answer.values[: self._problem.jobs]

    @property
    def valid_up_to(self) -> float:
        """The highest bound that the last duals can prove, given that the times were capped."""
        return min(self.answer.objective, self._cap)

    def machine_prices(self, duals: Floats) -> Floats:
        """What a unit of load on each machine adds to the makespan."""
        first = self._first_machine_row
        return np.maximum(-duals[first : first + self._problem.machines], 0)
