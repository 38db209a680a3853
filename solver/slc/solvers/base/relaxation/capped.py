"""The preemptive LP by the simplex method, with a row x_j ≤ t only for the set C of jobs that turn out to need one.

    minimise m·t + w·Σ x_j   subject to   x ∈ P,   Σ x_j ≤ m·t,   x_j ≤ t for j in C

Fewer than m jobs can be longer than t at once, so C stays small. A row for every job makes GLOP far slower. The small
weight w keeps the LP from spending time at random. If it keeps t above the proved bound, it is dropped at the end.
P is the set of times that meet the constraints and the jobs' limits.
"""

from dataclasses import replace

import numpy as np

from slc.budget import Budget
from slc.lp.checked import LpFailed
from slc.lp.glop import WARM_DUAL, Glop, Verdict
from slc.lp.program import Program
from slc.model.arrays import Floats, Ints
from slc.solvers.base.problem import Problem
from slc.solvers.base.relaxation.bound import price_bound
from slc.solvers.base.relaxation.solving import Relaxation

TOLERANCE = 1e-9
NEAR_CAP = 0.6  # jobs longer than this fraction of t get their rows too, which saves rounds
_TOTAL_WEIGHT = 1e-3


def least_total_time(problem: Problem, work: float, budget: Budget) -> tuple[Floats, Floats] | None:
    """Times and duals, unchecked, or None if they take more than this work. Raises LpFailed or OutOfTime."""
    glop = Glop(problem.total_time_program(), "use_dual_simplex:true")
    if not _solved(glop, "use_dual_simplex:true", work, budget):
        return None
    return np.clip(glop.values, problem.constraints.lower, problem.constraints.upper), glop.duals


class CappedLp:
    """Stays loaded between slices, so that a solve which was cut off goes on from its basis."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self.capped: list[int] = []
        self.ended = False  # the last answer is the optimum
        self._glop = Glop(self._program())
        self._weight = 0.0
        self._weigh_total(_TOTAL_WEIGHT)
        self._weighted: Floats | None = None  # the times and t that are optimal while total time has its weight

    def cap(self, jobs: Ints) -> None:
        new = np.setdiff1d(jobs, self.capped).tolist()
        self._glop.add_caps(new, self._problem.jobs)
        self.capped += new

    def advance(self, work: float, budget: Budget) -> Relaxation | None:
        """Solve one LP, for valid times and a bound, or None if it is cut off. Raises LpFailed or OutOfTime."""
        problem = self._problem
        if not _solved(self._glop, f"{WARM_DUAL} perturb_costs_in_dual_simplex:true", work, budget):
            return None
        values, duals = self._glop.values, self._glop.duals
        t, price = values[-1], self._weight - duals[problem.rows]
        bound = self._program().dual_bound(duals / problem.machines, t)
        if price > 0:
            bound = max(bound, price_bound(problem, duals[: problem.rows] / price))
        if self._weighted is not None and self._weighted[-1] <= t * (1 + TOLERANCE):
            values = self._weighted
        too_long = values[:-1] > t * (1 + TOLERANCE)
        too_long[self.capped] = False
        if too_long.any():
            self.cap(np.flatnonzero(values[:-1] > NEAR_CAP * t))
        elif self._weight and bound < t * (1 - 10 * TOLERANCE):
            self._weighted = values
            self._weigh_total(0.0)
        else:
            self.ended = True
        times = np.clip(values[:-1], problem.constraints.lower, problem.constraints.upper)
        return Relaxation.of(problem, times, duals[: problem.rows], price, bound)

    def _weigh_total(self, weight: float) -> None:
        self._weight = weight
        for job in range(self._problem.jobs):
            self._glop.set_cost(job, weight)
        self._glop.set_cost(self._problem.jobs, self._problem.machines)

    def _program(self) -> Program:
        program = self._problem.preemptive_program(capped=np.array(self.capped, np.int64))
        return replace(program, lower=np.append(program.lower[:-1], program.lower.max()))


def _solved(glop: Glop, settings: str, work: float, budget: Budget) -> bool:
    glop.configure(f"{settings} max_deterministic_time:{work} change_status_to_imprecise:false")
    verdict = glop.solve(budget)
    if verdict is Verdict.CUT_OFF:
        budget.charge(work)
    elif verdict is not Verdict.OPTIMAL:
        raise LpFailed
    return verdict is Verdict.OPTIMAL
