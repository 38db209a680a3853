"""Choose the times for each assignment that the annealing tries: on a dense tableau if the LP is small, else by GLOP.

    minimise t   subject to   x ∈ P,   Σ_{j on i} x_j ≤ t for each machine i

P is the set of times that meet the constraints and the jobs' limits.
"""

from contextlib import suppress
from typing import NamedTuple

import numpy as np

from slc.budget import Budget
from slc.lp.checked import LpFailed
from slc.model.arrays import Floats, Ints
from slc.solvers.base.assignment_lp import AssignmentLp
from slc.solvers.base.problem import Problem
from slc.solvers.identical.dense.assignment_kernel import IS_COMPILED, AssignmentTableau

_MOST_TABLEAU_CELLS = 60_000  # with more, GLOP's sparse factors win
_MOST_PIVOTS_KEPT = 5000  # then the tableau is built afresh, without its rounding errors
_TOTAL_WEIGHT = 1e-7  # of the mean load in the cost, which breaks ties among the many optima
_NOISE = 1e-12


class Candidate(NamedTuple):
    """An assignment and its LP's answer, which is not checked."""

    machine: Ints
    makespan: float
    times: Floats
    prices: Floats  # what a unit of load on each machine adds to the makespan


class Timing:
    """The LP of a problem, kept warm. `longest` is a makespan that no assignment of interest exceeds."""

    def __init__(self, problem: Problem, longest: float) -> None:
        self._problem = problem
        self._glop: AssignmentLp | None = None
        self._dense = _DenseLp(problem, longest) if _suits_tableau(problem) else None

    def below(self, machine: Ints, tolerated: float, budget: Budget) -> Candidate | None:
        """None unless the assignment's makespan is below `tolerated`. Raises OutOfTime."""
        if self._dense and ((found := self._dense.below(machine, tolerated, budget)) or tolerated < np.inf):
            return found
        budget.charge(3e-5 + 2e-8 * len(machine))
        with suppress(LpFailed):
            if (makespan := self._sparse().least_makespan(machine, budget)) < tolerated:
                return self._candidate(machine, makespan)
        return None

    def checked(self, machine: Ints, budget: Budget) -> Candidate | None:
        """Solve with care, for when an answer fails the verifier. Raises OutOfTime."""
        self._sparse().assign(machine)
        with suppress(LpFailed):
            return self._candidate(machine, self._sparse().checked_makespan(budget))
        return None

    def distrust(self) -> None:
        """Leave this problem to GLOP, since the tableau does not scale its rows and columns."""
        self._dense = None

    def _sparse(self) -> AssignmentLp:
        self._glop = self._glop or AssignmentLp(self._problem, self._problem.makespan_program(), elastic=False)
        return self._glop

    def _candidate(self, machine: Ints, makespan: float) -> Candidate:
        lp = self._sparse()
        return Candidate(machine.copy(), makespan, lp.times, lp.machine_prices(lp.answer.duals))


def _suits_tableau(problem: Problem) -> bool:
    return IS_COMPILED and (problem.rows + problem.machines) * problem.jobs <= _MOST_TABLEAU_CELLS


class _DenseLp:
    """Two tableaus: that of the last assignment accepted, and a copy in which the next is tried."""

    def __init__(self, problem: Problem, longest: float) -> None:
        constraints, n, k, m = problem.constraints, problem.jobs, problem.rows, problem.machines
        self._matrix = matrix = np.zeros((k + m + 1, n + 1))
        matrix[1 + constraints.matrix.rows, constraints.matrix.columns] = constraints.matrix.values
        matrix[1 + k :, n], matrix[0] = -1, np.append(_TOTAL_WEIGHT / m * np.linspace(1, 1.1, n), 1)
        lower, upper = np.append(constraints.lower, 0), np.append(np.minimum(constraints.upper, longest), longest)
        rising, falling = matrix[1 : 1 + k].clip(0), matrix[1 : 1 + k].clip(max=0)
        row_lower = np.maximum(constraints.row_lower, rising @ lower + falling @ upper)
        row_upper = np.minimum(constraints.row_upper, rising @ upper + falling @ lower)
        lower = np.concatenate([lower, [0], row_lower, np.full(m, -longest)])
        upper = np.concatenate([upper, [np.inf], row_upper, np.zeros(m)])
        self._kept, self._trial = (
            (AssignmentTableau(values, lower, upper, n, m), values) for values in np.zeros((2, len(lower)))
        )
        self._jobs, self._machines, self._begun = n, m, False

    def below(self, machine: Ints, tolerated: float, budget: Budget) -> Candidate | None:
        tableau, values = self._trial
        if not self._begun or tableau.copy(self._kept[0]) > _MOST_PIVOTS_KEPT:
            tableau.restart(self._matrix, machine)
            self._begun = False
        # Solved afresh, it is kept whatever its makespan, so that the next one starts warm.
        cutoff = tolerated * (1 + 2 * _TOTAL_WEIGHT) if self._begun else np.inf
        solved, pivots = tableau.solve(machine, cutoff, 5 * len(values))
        budget.lps += 1
        budget.charge(4e-6 + (1 + pivots) * (2e-7 + 3e-10 * self._matrix.size))
        if not solved:
            return None
        if (makespan := float(values[self._jobs])) < tolerated or not self._begun:
            self._kept, self._trial, self._begun = self._trial, self._kept, True
        if makespan >= tolerated:
            return None
        times, prices = values[: self._jobs].copy(), np.empty(self._machines)
        times[times < _NOISE] = 0
        tableau.prices(prices)
        return Candidate(machine.copy(), makespan, times, prices)
