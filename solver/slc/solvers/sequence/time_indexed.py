"""The time-indexed LP of the least tardiness on like machines, with a bound and sequences that come from it.

Annealing settles which jobs are to be very late while it is hot, and then favours choices that leave slack. The LP
makes that choice with no slack. Time is the working time of the mean machine, in steps, and x_jt is the share of job j
that starts at step t:

    minimise Σ weight_j·lateness_jt·x_jt    subject to    Σ_t x_jt = 1,    at most m jobs run during each step

Its value is no bound, since jobs may start between the steps. Its duals are prices of time, and those prove one.
"""

from typing import NamedTuple

import numpy as np

from slc.budget import Budget
from slc.lp.builder import Builder
from slc.lp.glop import Glop, Verdict
from slc.model.arrays import Floats, Ints
from slc.solvers.sequence.bounds.capacity import Capacity
from slc.solvers.sequence.parameters import Proving, TimeIndexed
from slc.solvers.sequence.problem import SequenceProblem

_ROUNDING = 1e-9


class TimeIndexedSolution(NamedTuple):
    started: Floats  # for each job and step, the share of the job that has started by then
    bound: float


def suits_time_indexing(problem: SequenceProblem) -> bool:
    """Whether every job is one piece of a known length, which any machine can run after any other piece."""
    instance = problem.instance
    return (
        instance.objective == "tardiness"
        and max(problem.machines, Proving.few_jobs) < problem.jobs <= TimeIndexed.most_jobs
        and problem.machines > 1
        and not (len(problem.free_jobs) or len(problem.split_jobs) or instance.uses("after", "changeovers", "at"))
        and bool((problem.pairs.machines < 0).all() and np.ptp(problem.speed) == 0)
    )


def solve_time_indexed(problem: SequenceProblem, budget: Budget) -> TimeIndexedSolution | None:
    """None if GLOP finds no solution, or no job can be late. Raises OutOfTime."""
    capacity, machines, steps = Capacity(problem.instance), problem.machines, TimeIndexed.steps
    release, due, weights, deadline, _ = problem.dates
    times = problem.least_times(problem.limits.low) * (problem.limits.low > 0)
    earliest = capacity.until(release) / machines
    step = float(earliest.max() + times.sum() / machines + times.max()) / steps or 1.0
    ends = np.arange(steps) + times[:, None] / step
    finishes = capacity.time_for(ends.ravel() * step * machines).reshape(ends.shape)
    fits = (ends <= steps) & (finishes <= deadline[:, None]) & (np.arange(1, steps + 1) * step > earliest[:, None])
    jobs, starts = np.nonzero(fits & np.isfinite(finishes))
    costs = weights[jobs] * np.maximum(0, finishes[jobs, starts] - due[jobs])
    if not costs.any():
        return None
    glop = Glop(_flow_model(problem, jobs, starts, ends[jobs, starts], costs / costs.mean()).program(), "")
    if glop.solve(budget) is not Verdict.OPTIMAL:
        return None
    shares = np.zeros(ends.shape)
    shares[jobs, starts] = glop.values[: len(jobs)]
    paid = np.maximum.accumulate(glop.duals[problem.jobs :]) * costs.mean()
    return TimeIndexedSolution(np.cumsum(shares, axis=1), _priced_bound(problem, step, paid))


def _priced_bound(problem: SequenceProblem, step: float, paid: Floats) -> float:
    """The bound when a machine's time up to each step costs `paid`, which must not fall.

    Each job ends where its lateness and its time cost least together, which is at a corner of one of the two. All jobs
    pay no more than the machines' whole time costs. Breaks and `ready` are left out, since they only delay.
    """
    low, grid = problem.limits.low, step * np.arange(len(paid))
    times, works = (problem.least_times(low, setups=setups)[low > 0, None] for setups in (True, False))
    release, due, weights = (column[low > 0, None] for column in problem.dates[:3])
    corners = np.hstack([grid + 0 * times, grid + times, np.minimum(due, grid[-1] + times)])
    ends = np.maximum(corners, np.maximum(times, release + works))
    costs = weights * np.maximum(0, ends - due) + np.interp(ends, grid, paid) - np.interp(ends - times, grid, paid)
    least, whole = float(costs.min(axis=1).sum()), problem.machines * float(paid[-1] - paid[0])
    return least - whole - _ROUNDING * (least + problem.jobs * float(np.abs(paid).max()))


def _flow_model(problem: SequenceProblem, jobs: Ints, starts: Ints, ends: Floats, costs: Floats) -> Builder:
    """Machines flow from step to step, through a job or idle. An end between two steps is shared by them."""
    builder, supply = Builder(), np.append(problem.machines, np.zeros(TimeIndexed.steps + 1))
    shares, idle = builder.columns(len(jobs), upper=np.inf, cost=costs), builder.columns(len(supply), upper=np.inf)
    builder.add(builder.rows(problem.jobs, lower=1, upper=1)[jobs], shares, 1)
    rows, last = builder.rows(len(supply), lower=supply, upper=supply), ends.astype(np.int64)
    builder.add(rows[starts], shares, 1)
    builder.add(rows[last], shares, ends - last - 1)
    builder.add(rows[last + 1], shares, last - ends)
    builder.add(rows, idle, 1)
    builder.add(rows[1:], idle[:-1], -1)
    return builder


def rounded_order(started: Floats, random: np.random.Generator) -> Ints:
    """The jobs by the step at which a random share of each has started."""
    margin = TimeIndexed.rounding_margin
    return np.argsort((started < random.uniform(margin, 1 - margin, (len(started), 1))).sum(axis=1), kind="stable")
