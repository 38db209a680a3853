"""The strategy `counting`: raise the bound by what each job must take in any schedule that beats the incumbent.

The preemptive LP cannot see that jobs of 10 and 5 leave room unused on a machine that ends before 30. Counting can,
once optimality-based bound tightening has found those least times. For each job k, with T the cutoff:

    minimise x_k   subject to   x ∈ P,   Σ x_j ≤ m·T,   x_j ≤ T

P is the set of times that meet the constraints and the jobs' limits.
"""

from dataclasses import replace

import numpy as np

from slc.budget import Budget
from slc.lp.checked import with_iteration_limit
from slc.lp.glop import WARM_PRIMAL, Glop, Verdict
from slc.model.arrays import Floats
from slc.search.subproblem import State, Subproblem
from slc.solvers.base.context import IdenticalContext
from slc.solvers.base.problem import Problem
from slc.solvers.identical.fixed.times import pigeonhole_bound
from slc.solvers.identical.pacing import limit_slice

COUNTING = "counting"


class CountingParams:
    """When the bound is worth an LP for each job."""

    most_jobs = 600
    least_gap = 0.01
    first_age = 0.03  # until then, the other strategies may close the gap alone


class _Waiting(State):
    age: float = 0.0


def suits_counting(context: IdenticalContext, bound: float) -> bool:
    """Whether the gap is wide enough for counting to narrow it."""
    wide = bound < context.best * (1 - CountingParams.least_gap) < np.inf
    return wide and context.problem.jobs <= CountingParams.most_jobs


def count_jobs(context: IdenticalContext, subproblem: Subproblem) -> list[Subproblem]:
    """Wait, and then prove in one slice what can be proved."""
    problem, bound = context.problem, subproblem.bound
    if suits_counting(context, bound):
        if (age := _Waiting.of(subproblem).age) < CountingParams.first_age:
            return [replace(subproblem, state=_Waiting(limit_slice(context.budget, age, 1.0)).to_data())]
        least = least_times(problem, context.cutoff, context.budget)
        counted = max(pigeonhole_bound(least, problem.machines), rounding_bound(least, problem.machines))
        bound = max(bound, min(counted, context.cutoff))
    context.close(bound)
    return []


def rounding_bound(least: Floats, machines: int) -> float:
    """Round the times down to multiples of one of them: some machine holds at least the mean count of that unit."""
    units = np.unique(least[least > 1e-6 * least.max()])[:, None] * (1 - 1e-9)
    counts = np.floor(least / units).sum(axis=1, keepdims=True)
    return float((np.ceil(counts / machines) * units).max(initial=0))


def least_times(problem: Problem, cap: float, budget: Budget) -> Floats:
    """Times that no schedule within `cap` goes below, each proved by duals. Raises OutOfTime."""
    lower = problem.constraints.lower
    program = replace(problem.constraints, upper=np.maximum(np.minimum(problem.constraints.upper, cap), lower))
    program = program.with_rows(1, (0, np.arange(problem.jobs), 1), upper=problem.machines * cap)
    glop = Glop(program, with_iteration_limit(WARM_PRIMAL, program))
    least, reached = lower.copy(), lower >= program.upper
    for job in range(problem.jobs):
        if not reached[job]:
            glop.set_cost(job, 1.0)
            if glop.solve(budget) is not Verdict.OPTIMAL:
                break
            reached |= glop.values <= lower
            cost = (np.arange(problem.jobs) == job).astype(np.float64)
            least[job] = max(lower[job], replace(program, cost=cost).dual_bound(glop.duals, np.inf))
            glop.set_cost(job, 0.0)
    return least
