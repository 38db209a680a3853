"""The preemptive LP: the least t with the total time at most m·t and every time at most t."""

from dataclasses import dataclass, replace

import numpy as np

from slc.budget import Budget
from slc.lp.checked import LpFailed, solve_checked
from slc.lp.sifting import Sifting
from slc.model.arrays import Floats
from slc.solvers.base.problem import Problem
from slc.solvers.base.relaxation.bound import price_bound
from slc.solvers.base.relaxation.smoothing import guess_duals

# Past this many jobs, the rows x ≤ t cost GLOP more than all the others.
MOST_JOBS_WHOLE = 500
# The guess factors a dense matrix with a row for each constraint.
_MOST_ROWS_GUESSED = 1200
_MOST_NEWTON_STEPS = 25
_CLOSE_ENOUGH = 1e-9


@dataclass(frozen=True, eq=False)
class Relaxation:
    times: Floats
    reduced: Floats  # what a unit more of each job adds to the total time
    bound: float
    prices_total_time: bool  # false if long jobs alone set the bound, so that total time costs nothing


def relax_whole(problem: Problem, budget: Budget) -> Relaxation:
    """Raises Infeasible, LpFailed or OutOfTime."""
    solution = solve_checked(problem.preemptive_program(), budget)
    priced = problem.constraints.matrix.transposed_times(solution.duals[: problem.rows])
    price = -float(solution.duals[problem.rows])
    reduced = problem.machines * (price - priced)
    return Relaxation(solution.values[:-1], reduced, solution.bound, price * problem.machines > 0.01)


def first_duals(problem: Problem, budget: Budget) -> Floats:
    in_doubt = _in_doubt(problem)
    if problem.rows > _MOST_ROWS_GUESSED or problem.jobs <= in_doubt:
        return np.zeros(problem.rows)
    return guess_duals(problem, in_doubt, budget)


def relax_wide(problem: Problem, duals: Floats, budget: Budget) -> Relaxation:
    """The same for many jobs, from a guess of the duals. Raises Infeasible, LpFailed or OutOfTime."""
    try:
        return _newton(problem, duals, budget)
    except LpFailed:
        solve_checked(problem.total_time_program(), budget)  # the quickest way to learn that there is no point at all
        return relax_whole(problem, budget)


def _in_doubt(problem: Problem) -> int:
    return 3 * problem.rows + 100


def _newton(problem: Problem, duals: Floats, budget: Budget) -> Relaxation:
    """Hold t as a bound on every time, minimise the total, and raise t to what the duals then prove."""
    constraints = problem.constraints
    t = price_bound(problem, duals)
    reduced = 1 - constraints.matrix.transposed_times(duals)
    doubt = np.where(constraints.lower < constraints.upper, np.abs(reduced), np.inf)
    first = np.zeros(problem.jobs, bool)
    first[np.argsort(doubt, kind="stable")[: _in_doubt(problem)]] = True
    program = replace(problem.total_time_program(), upper=np.minimum(constraints.upper, t))
    sifting = Sifting(program, reduced < 0, first, penalty=1e4 * (1 + np.abs(duals).max(initial=0)))
    for _ in range(_MOST_NEWTON_STEPS):
        times, duals = sifting.solve(budget)
        proved = max(t, price_bound(problem, duals))
        uncapped = not (times >= t).any() and not sifting.missed
        if uncapped or proved <= t * (1 + _CLOSE_ENOUGH):
            if sifting.missed > _CLOSE_ENOUGH:
                break
            return Relaxation(times, 1 - constraints.matrix.transposed_times(duals), proved, True)
        t = proved
        sifting.set_upper(np.minimum(constraints.upper, t))
    raise LpFailed
