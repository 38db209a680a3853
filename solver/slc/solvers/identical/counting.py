"""Raise the bound by what each job must take in any schedule that beats the incumbent.

The preemptive LP cannot see that jobs of 10 and 5 leave room unused on a machine that ends before 30. Counting can,
once optimality-based bound tightening has found those least times.
"""

from dataclasses import replace

import numpy as np

from slc.budget import Budget
from slc.lp.checked import with_iteration_limit
from slc.lp.glop import WARM_PRIMAL, Glop, Verdict
from slc.lp.program import ROUNDING, Program
from slc.model.arrays import Floats
from slc.search.subproblem import Subproblem
from slc.solvers.base.context import IdenticalContext
from slc.solvers.base.problem import Problem
from slc.solvers.common.portfolio import age, limit_slice
from slc.solvers.identical.fixed.times import pigeonhole_bound

COUNTING = "counting"


class CountingParams:
    """When the bound is worth an LP for each job."""

    most_jobs = 600
    least_gap = 0.01
    wait = 0.03  # the age until which the other strategies may close the gap alone


def is_promising(context: IdenticalContext, bound: float) -> bool:
    """Whether the gap is wide enough for counting to narrow it."""
    wide = bound < context.best * (1 - CountingParams.least_gap) < np.inf
    return wide and context.problem.jobs <= CountingParams.most_jobs


def count_jobs(context: IdenticalContext, subproblem: Subproblem) -> list[Subproblem]:
    """Wait, and then prove in one slice what can be proved."""
    problem, bound = context.problem, subproblem.bound
    if is_promising(context, bound):
        if age(subproblem) < CountingParams.wait:
            return [replace(subproblem, state=limit_slice(context, subproblem, 1.0))]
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
            least[job] = max(lower[job], _least(program, job, glop.duals))
            glop.set_cost(job, 0.0)
    return least


def _least(program: Program, job: int, duals: Floats) -> float:
    """A lower bound on the job's time, by weak duality."""
    duals, from_sides = program.usable_duals(duals)
    priced, sizes = program.weighted_columns(duals)
    reduced = -priced
    reduced[job] += 1
    least = from_sides + float(reduced @ np.where(reduced > 0, program.lower, program.upper))
    sides = np.where(duals > 0, program.row_lower, np.where(duals < 0, program.row_upper, 0))
    least -= 4 * ROUNDING * float(np.abs(duals) @ np.abs(sides) + (sizes + 1) @ program.upper)
    return least if np.isfinite(least) else -np.inf
