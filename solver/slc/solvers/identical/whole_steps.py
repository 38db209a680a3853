"""A bound and a schedule where most jobs take whole time steps, and too few can fill the machines' last fraction.

In steps, let the makespan be at most K + f, with K whole and 0 ≤ f < 1. By mixed-integer rounding, the jobs on one
machine then have Σ max(⌊lower_j⌋, x_j − f) ≤ K. So f is ruled out unless

    min Σ_j max(⌊lower_j⌋, x_j − f)   subject to   x ∈ P

is at most m·K. That is an LP, with a column for each job's time up to ⌊lower_j⌋ + f and one for the rest.
P is the set of times that meet the constraints and the jobs' limits.
"""

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np

from slc.budget import Budget
from slc.lp.checked import Infeasible, LpFailed, solve_checked
from slc.model.arrays import Floats, Mask, sums
from slc.solvers.base.context import IdenticalContext
from slc.solvers.base.problem import Problem
from slc.solvers.common.packing import longest_first
from slc.solvers.common.time_step import time_step
from slc.solvers.identical.local.levelling import level

_MOST_FLEXIBLE_JOBS = 3000
_MOST_FLEXIBLE_PER_MACHINE = 2
_LARGEST_FRACTION = 0.999  # the inequality magnifies rounding errors by 1 / (1 − f)
_HALVINGS = 7
_MOST_LEVELLINGS = 20


def round_to_whole_steps(context: IdenticalContext, bound: float) -> float:
    """Give a bound of at least this one, and if it is higher, offer a schedule near it. Raises OutOfTime."""
    problem, constraints = context.problem, context.problem.constraints
    flexible = (np.bincount(constraints.matrix.columns, minlength=problem.jobs) > 0) & (
        constraints.lower < constraints.upper
    )
    if not 0 < flexible.sum() <= min(_MOST_FLEXIBLE_JOBS, _MOST_FLEXIBLE_PER_MACHINE * problem.machines):
        return bound
    if not (step := time_step(constraints.lower[~flexible])):
        return bound
    whole = math.floor(bound / step)
    rounding, budget = _Rounding(problem, flexible, step, whole), context.budget
    low, high = bound / step - whole, _LARGEST_FRACTION
    with suppress(Infeasible, LpFailed):
        if low < high and rounding.solve(low, budget)[0]:
            for _ in range(_HALVINGS):
                middle = (low + high) / 2
                low, high = (middle, high) if rounding.solve(middle, budget)[0] else (low, middle)
            within_gap = max(high, (whole + low) * (1 + 0.999 * context.options.gap) - whole)
            for fraction in np.arange(within_gap, min(context.best / step - whole, 1), 0.1).tolist():
                if _offer_rounded(context, rounding.solve(fraction, budget)[1], step, whole, fraction):
                    break
    return max(bound, (whole + low) * step)


def _offer_rounded(context: IdenticalContext, times: Floats, step: float, whole: int, fraction: float) -> bool:
    """Pack each job's whole steps, with one job at most on a machine that runs into the fraction. Say if kept."""
    machines, steps = context.problem.machines, np.ceil(times / step - fraction - 1e-7).clip(0)
    overrunning = times / step > steps + 1e-7
    if steps.sum() > machines * whole or overrunning.sum() > machines:
        return False
    # Each machine gets one job too long to share with another such: one that overruns, or else a dummy.
    dummies = np.full(machines - overrunning.sum(), 2.0 * whole)
    sizes = np.append(steps + 2.0 * whole * overrunning, dummies)
    machine, rng = longest_first(sizes, machines), np.random.default_rng(context.options.seed)
    for _ in range(_MOST_LEVELLINGS):
        level(sizes, machine, machines, rng, context.budget)
        if sums(machine, sizes, machines).max() <= 3 * whole:
            break
    return context.offer(times, machine[: len(times)])


class _Rounding:
    """The LP for any fraction f above this many whole steps."""

    def __init__(self, problem: Problem, flexible: Mask, step: float, whole: int) -> None:
        constraints = problem.constraints
        self._lower, self._flexible, self._step = constraints.lower, flexible, step
        self._floors = np.floor(constraints.lower / step * (1 + 1e-12)) * step
        self._capacity = problem.machines * whole * step * (1 + 2e-9) + 1e-6 * step
        program = constraints.hold_columns(flexible, constraints.lower)
        self._program = replace(program, upper=np.minimum(program.upper, (whole + 1) * step))

    def solve(self, fraction: float, budget: Budget) -> tuple[bool, Floats]:
        """Whether the duals rule this fraction out, and the times."""
        base, matrix, allowance = self._program, self._program.matrix, fraction * self._step
        knees = np.clip(self._floors[self._flexible] + allowance, base.lower, base.upper)
        cells = matrix.rows, matrix.columns, matrix.values
        program = replace(base, upper=knees).with_columns(len(knees), cells, cost=1, upper=base.upper - knees)
        solution = solve_checked(program, budget)
        at_lower = float(np.maximum(self._floors, self._lower - allowance).sum())
        times = self._lower.copy()
        times[self._flexible] = solution.values.reshape(2, -1).sum(axis=0)
        return at_lower + program.dual_bound(solution.duals, np.inf) > self._capacity, times
