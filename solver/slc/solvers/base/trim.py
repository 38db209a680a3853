"""Take the needless work out of a schedule."""

from dataclasses import replace

import numpy as np

from slc.budget import Budget, OutOfTime
from slc.lp.checked import Infeasible, LpFailed, solve_checked
from slc.lp.program import Program
from slc.lp.sifting import Sifting
from slc.model.arrays import Floats
from slc.search.record import PROOF_TOLERANCE
from slc.solvers.base.context import Assignment, IdenticalContext

# A schedule found just before the time limit may overrun it by this many seconds to be trimmed.
_GRACE = 0.25
_MOST_JOBS_WHOLE = 3000
_MISS_PENALTY = 1e6


def trimmed(context: IdenticalContext, schedule: Assignment) -> Assignment:
    """The least total time for this assignment and makespan, or the schedule as it is if that is out of reach."""
    constraints, running = context.problem.constraints, schedule.times > 0
    if schedule.stopgap and not (context.meets(context.dual_bound) and running.sum() <= _MOST_JOBS_WHOLE):
        return schedule
    if schedule.least_total or (schedule.times <= constraints.lower).all():
        return replace(schedule, least_total=True)
    count, makespan = int(running.sum()), schedule.makespan
    between = (schedule.times > constraints.lower) & (schedule.times < np.minimum(constraints.upper, makespan))
    if between.sum() > _MOST_JOBS_WHOLE + 2 * (context.problem.rows + context.problem.machines):
        return schedule  # so far from a vertex that it is a stopgap, and trimming would delay its successor
    program = replace(
        constraints,
        cost=np.ones(count),
        lower=constraints.lower[running],
        upper=np.minimum(constraints.upper[running], makespan),
        matrix=constraints.matrix.keep_columns(running),
    )
    machine = schedule.machine[running]
    shared = np.bincount(machine) > 1  # a lone job's upper limit holds its machine already
    sharing = np.flatnonzero(shared[machine])
    program = program.with_rows(
        int(shared.sum()), (np.cumsum(shared)[machine[sharing]] - 1, sharing, 1), upper=makespan
    )
    budget = context.budget if context.budget.time_left > _GRACE else Budget(time_left=_GRACE)
    times = np.zeros(len(running))
    try:
        times[running] = _least(program, schedule.times[running], budget)
    except (Infeasible, LpFailed, OutOfTime):
        return schedule
    least = context.validated(Assignment(times, schedule.machine, least_total=True))
    return least if least and least.makespan <= makespan * (1 + PROOF_TOLERANCE / 4) else schedule


def _least(program: Program, start: Floats, budget: Budget) -> Floats:
    if len(start) <= _MOST_JOBS_WHOLE:
        return solve_checked(program, budget).values
    between = (start > program.lower) & (start < program.upper)
    return Sifting(program, start >= program.upper, between, _MISS_PENALTY).solve(budget)[0]
