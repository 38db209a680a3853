"""Take the needless work out of a schedule."""

from dataclasses import replace

import numpy as np

from slc.lp.checked import Infeasible, LpFailed, solve_checked
from slc.search.budget import Budget, OutOfTime
from slc.search.ledger import PROOF_TOLERANCE
from slc.search.parts import Schedule
from slc.search.slice import Slice

# A schedule found just before the time limit may overrun it by this many seconds to be trimmed.
_GRACE = 0.3


def trimmed(work: Slice, schedule: Schedule) -> Schedule:
    """The least total time for this assignment and makespan, or the schedule as it is if that LP fails."""
    region, running = work.problem.region, schedule.times > 0
    if schedule.least_work or (schedule.times <= region.lower).all():
        return replace(schedule, least_work=True)
    program = replace(
        region,
        cost=np.ones(running.sum()),
        lower=region.lower[running],
        upper=region.upper[running],
        matrix=region.matrix.keep_columns(running),
    )
    loads = (schedule.machine[running], np.arange(running.sum()), 1)
    program = program.with_rows(work.problem.machines, loads, upper=schedule.makespan)
    budget = work.budget if work.budget.time_left > _GRACE else Budget(time_left=_GRACE)
    times = np.zeros(len(running))
    try:
        times[running] = solve_checked(program, budget).values
    except (Infeasible, LpFailed, OutOfTime):
        return schedule
    least = work.validated(Schedule(times, schedule.machine, least_work=True))
    return least if least and least.makespan <= schedule.makespan * (1 + PROOF_TOLERANCE / 4) else schedule
