"""Take the needless work out of a schedule on identical machines."""

from dataclasses import replace

import numpy as np

from slc.budget import Budget, OutOfTime
from slc.lp.checked import LpFailed
from slc.search.record import PROOF_TOLERANCE
from slc.solvers.base.context import Assignment, IdenticalContext
from slc.solvers.common.fixed_assignment import MOST_COLUMNS_WHOLE, far_from_vertex, least_total_time

# A schedule found just before the time limit may overrun it by this many seconds to be trimmed.
_GRACE = 0.25


def trimmed(context: IdenticalContext, schedule: Assignment) -> Assignment:
    """The least total time for this assignment and makespan, or the schedule as it is if that is out of reach."""
    constraints, running = context.problem.constraints, schedule.times > 0
    if schedule.stopgap and not (context.meets(context.dual_bound) and running.sum() <= MOST_COLUMNS_WHOLE):
        return schedule
    if schedule.least_total or (schedule.times <= constraints.lower).all():
        return replace(schedule, least_total=True)
    makespan, rows = schedule.makespan, context.problem.rows + context.problem.machines
    if far_from_vertex(schedule.times, constraints.lower, np.minimum(constraints.upper, makespan), rows):
        return schedule  # it is a stopgap, and even building its LP would delay its successor
    budget = context.budget if context.budget.time_left > _GRACE else Budget(time_left=_GRACE)
    near, times = schedule.times[running], np.zeros(len(running))
    limits, room = constraints.keep_columns(running), np.full(context.problem.machines, makespan)
    try:
        times[running] = least_total_time(limits, schedule.machine[running], np.ones(len(near)), room, near, budget)
    except (LpFailed, OutOfTime):
        return schedule
    least = context.validated(Assignment(times, schedule.machine, least_total=True))
    return least if least and least.makespan <= makespan * (1 + PROOF_TOLERANCE / 4) else schedule
