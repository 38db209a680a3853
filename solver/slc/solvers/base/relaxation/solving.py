"""Solve the preemptive LP by the simplex method: directly, or for many jobs by sifting.

Sifting has no rows x_j ≤ t. It holds t at a proved bound, and solves

    minimise Σ x_j   subject to   x ∈ P,   x_j ≤ t

The duals prove a higher t, and this repeats until t stays as it is.
P is the set of times that meet the constraints and the jobs' limits.
"""

from dataclasses import dataclass, replace

import numpy as np

from slc.budget import Budget
from slc.lp.checked import LpFailed, solve_checked
from slc.lp.sifting import Sifting
from slc.model.arrays import Floats
from slc.solvers.base.problem import Problem
from slc.solvers.base.relaxation.bound import price_bound
from slc.solvers.base.relaxation.smoothing import guess_duals

_MOST_ROWS_GUESSED = 1200  # the guess factors a dense matrix with a row for each constraint
_MOST_ROUNDS = 25
_TOLERANCE = 1e-9


@dataclass(frozen=True, eq=False)
class Relaxation:
    """The optimum of the preemptive LP."""

    times: Floats
    duals: Floats  # of the constraints
    reduced: Floats  # what a unit more of each job adds to the total time
    bound: float
    prices_total_time: bool  # false if long jobs alone set the bound, so that total time costs nothing
    vertex: bool  # false if the interior-point method found it, because the simplex would be slow

    @staticmethod
    def of(
        problem: Problem, times: Floats, duals: Floats, price: float, bound: float, *, vertex: bool = True
    ) -> "Relaxation":
        """`price` is that of a unit of total time. It is 1 if the total alone sets the bound."""
        reduced = price - problem.constraints.matrix.transposed_times(duals)
        return Relaxation(times, duals, reduced, bound, price > 0.01, vertex)


def relax_directly(problem: Problem, budget: Budget) -> Relaxation:
    """Solve the LP as it stands, and check the answer. Raises Infeasible, LpFailed or OutOfTime."""
    solution = solve_checked(problem.preemptive_program(), budget)
    duals = solution.duals[: problem.rows + 1] * problem.machines
    return Relaxation.of(problem, solution.values[:-1], duals[:-1], -float(duals[-1]), solution.bound)


def relax_checked(problem: Problem, budget: Budget) -> Relaxation:
    """The same for many jobs, when the quicker methods have failed."""
    solve_checked(problem.total_time_program(), budget)  # the quickest way to learn that there is no point at all
    return relax_directly(problem, budget)


def first_duals(problem: Problem, budget: Budget) -> Floats:
    """A guess of the duals, where one is worth its cost."""
    if problem.rows > _MOST_ROWS_GUESSED or problem.jobs <= working_set_size(problem):
        return np.zeros(problem.rows)
    return guess_duals(problem, working_set_size(problem), budget).duals


def relax_wide(problem: Problem, duals: Floats, budget: Budget) -> Relaxation:
    """A vertex for many jobs, from a guess of the duals. Raises Infeasible, LpFailed or OutOfTime."""
    try:
        return relax_sifting(problem, duals, budget)
    except LpFailed:
        return relax_checked(problem, budget)


def working_set_size(problem: Problem) -> int:
    """How many jobs sifting begins with, and so how many a guess should leave undecided."""
    return 3 * problem.rows + 100


def relax_sifting(problem: Problem, duals: Floats, budget: Budget) -> Relaxation:
    """Begin with the jobs whose reduced costs are nearest to zero under these duals. Raises LpFailed or OutOfTime."""
    constraints = problem.constraints
    t = price_bound(problem, duals)
    reduced = 1 - constraints.matrix.transposed_times(duals)
    distance = np.where(constraints.lower < constraints.upper, np.abs(reduced), np.inf)
    first = np.zeros(problem.jobs, bool)
    first[np.argsort(distance, kind="stable")[: working_set_size(problem)]] = True
    program = replace(problem.total_time_program(), upper=np.minimum(constraints.upper, t))
    sifting = Sifting(program, reduced < 0, first, penalty=1e4 * (1 + np.abs(duals).max(initial=0)))
    for _ in range(_MOST_ROUNDS):
        times, duals = sifting.solve(budget)
        proved = max(t, price_bound(problem, duals))
        uncapped = not (times >= t).any() and not sifting.missed
        if uncapped or proved <= t * (1 + _TOLERANCE):
            if sifting.missed > _TOLERANCE:
                break
            return Relaxation.of(problem, times, duals, 1.0, proved)
        t = proved
        sifting.set_upper(np.minimum(constraints.upper, t))
    raise LpFailed
