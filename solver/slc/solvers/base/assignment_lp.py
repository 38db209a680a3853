"""The warm LP of a partial assignment, shared by the trees and the local search."""

import math
from dataclasses import replace
from itertools import accumulate

import numpy as np
from numpy.typing import ArrayLike

from slc.budget import Budget
from slc.lp.checked import Infeasible, LpFailed, solve_checked
from slc.lp.glop import WARM_DUAL, Glop, Verdict
from slc.lp.program import Program
from slc.model.arrays import Floats, Ints
from slc.solvers.base.problem import Problem
from slc.solvers.base.relaxation.bound import cautious_terms
from slc.solvers.identical.trees.cuts import Certificate

# The problem is scaled already, and GLOP would do it again for every solve.
_SETTINGS = WARM_DUAL + " use_scaling:false max_number_of_iterations:{}"
_MOST_DENSE_CELLS = 30_000
# While the terms of a bound are within this factor of it, their rounding errors do not matter.
_MOST_CANCELLING = 1000


class LoadLp:
    """Minimise the makespan t when each job has a place: machine l, or pool m + l.

    A job in pool l may be spread over the spare time of machine l and all later ones.
    """

    def __init__(self, problem: Problem, pools: int) -> None:
        self._problem = problem
        self._pools = pools
        self._cap = math.inf
        self._upper = problem.constraints.upper
        self._loaded = np.full(problem.jobs, problem.machines)
        self._glop: Glop | None = None
        self._checked: tuple[Floats, Floats] | None = None
        self.makespan = math.inf
        matrix = problem.constraints.matrix
        self._widths = matrix.magnitudes(np.ones(problem.jobs))
        self._dense = None
        if math.prod(matrix.shape) <= _MOST_DENSE_CELLS:
            self._dense = np.zeros(matrix.shape)
            self._dense[matrix.rows, matrix.columns] = matrix.values

    def cap_times(self, cap: float) -> None:
        """No job outlasts a makespan that matters. As bounds, this stands in for the n rows x ≤ t."""
        if 0.999 * self._cap < cap <= self._cap:
            return
        constraints = self._problem.constraints
        upper = np.maximum(np.minimum(constraints.upper, cap), constraints.lower)
        if self._glop:
            for job in np.flatnonzero(upper != self._upper).tolist():
                self._glop.set_bounds(job, constraints.lower[job], upper[job])
        self._cap, self._upper = cap, upper

    def solve(self, place: Ints, budget: Budget) -> float:
        """The least makespan. Raises LpFailed or OutOfTime."""
        if self._glop is None:
            self._loaded = place.copy()
            self._glop = Glop(program := self._program(), _SETTINGS.format(1000 + 30 * sum(program.matrix.shape)))
        elif len(moved := (place != self._loaded).nonzero()[0]):
            first, edit = self._problem.rows, self._glop.set_coefficient
            for job, old, new in zip(moved.tolist(), self._loaded[moved].tolist(), place[moved].tolist(), strict=True):
                edit(first + old, job, 0.0)
                edit(first + new, job, 1.0)
            self._loaded = place.copy()
        self._checked = None
        if self._glop.solve(budget) is not Verdict.OPTIMAL:
            self._glop = None
            return self.solve_again_with_care(budget)
        self.makespan = self._glop.objective
        return self.makespan

    def solve_again_with_care(self, budget: Budget) -> float:
        """For when the quick answer fails a check."""
        try:
            solution = solve_checked(self._program(), budget)
        except Infeasible:
            # Every placement admits the best schedule's times, so this too is numerical trouble.
            raise LpFailed from None
        self._checked = solution.values, solution.duals
        self.makespan = solution.objective
        return self.makespan

    @property
    def times(self) -> Floats:
        values = self._checked[0] if self._checked else self._warm.values
        return values[: self._problem.jobs]

    @property
    def duals(self) -> Floats:
        return self._checked[1] if self._checked else self._warm.duals

    @property
    def prices(self) -> Floats:
        """What a unit of load on each machine adds to the makespan."""
        return np.array(self._prices_in(self.duals))

    def _prices_in(self, duals: Floats) -> list[float]:
        """A list, as every tree node asks and NumPy is slower for a few machines."""
        first = self._problem.rows
        return [-dual if dual < 0 else 0.0 for dual in duals[first : first + self._problem.machines].tolist()]

    def certificate(self) -> Certificate:
        constraints, duals = self._problem.constraints, self.duals
        prices = self._prices_in(duals)
        weight = sum(prices) or math.inf
        row_duals, from_sides = constraints.usable_duals(duals[: self._problem.rows] / weight)
        if self._dense is not None and np.abs(row_duals).dot(self._widths) < _MOST_CANCELLING:
            priced = row_duals.dot(self._dense)
        else:
            from_sides, priced = cautious_terms(constraints, row_duals)
        cheapest = list(accumulate(reversed(prices), min))[::-1][: self._pools]
        cap = min(self.makespan, self._cap)
        return Certificate(
            from_sides,
            priced,
            np.array(prices + cheapest) / weight,
            constraints.lower,
            np.minimum(constraints.upper, cap),
            cap,
        )

    @property
    def _warm(self) -> Glop:
        assert self._glop is not None
        return self._glop

    def _program(self) -> Program:
        jobs, m, pools = self._problem.jobs, self._problem.machines, self._pools
        machines, later = np.arange(m), np.arange(1, max(pools, 1))
        t, spare, passed_back = jobs, jobs + 1 + machines, jobs + m + later
        program = replace(self._problem.constraints, upper=self._upper).with_columns(1, cost=1)
        cells: list[tuple[ArrayLike, ArrayLike, ArrayLike]] = [(self._loaded, np.arange(jobs), 1), (machines, t, -1)]
        if pools:
            # Spare time that a pool leaves passes to the one before it, in units of m so that no column exceeds t.
            program = program.with_columns(m + len(later), cost=0)
            cells += [(machines, spare, 1), (m + np.minimum(machines, pools - 1), spare, -1)]
            cells += [(m + later, passed_back, m), (m + later - 1, passed_back, -m)]
        return program.with_rows(m + pools, *cells, upper=0)
