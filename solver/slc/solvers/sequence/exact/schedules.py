"""Turn what an exact search found, in working time, into a schedule."""

import numpy as np

from slc.model.arrays import Floats
from slc.model.schedule import Schedule
from slc.solvers.sequence.exact.ranges import Ranges
from slc.verification.past import faults_of_schedule

# As shares of a pair's most amount: what is only a solver's rounding, and what a piece makes that is only there to
# spare a longer changeover.
_ROUNDING, _TRACE = 1e-9, 1e-12


def valid_schedule(ranges: Ranges, starts_by_pair: dict[int, float], amounts: Floats) -> Schedule | None:
    """None if it is not valid: the ranges leave out later breaks, and allow a piece that makes nothing."""
    instance, pairs = ranges.instance, np.array(list(starts_by_pair), np.int64)
    jobs, machines, starts = (
        ranges.jobs[pairs],
        ranges.machines[pairs],
        np.array([*starts_by_pair.values()], np.float64),
    )
    amounts = np.maximum(np.where(amounts > _ROUNDING * ranges.most[pairs], amounts, 0), ranges.least[pairs])
    for machine in set(machines.tolist()):
        own = machines == machine
        starts[own] = np.maximum(ranges.real_starts(machine, starts[own]), instance.ready[machine])
    starts = np.where(np.isfinite(instance.at[jobs]), instance.at[jobs], starts)
    for made in (amounts, np.maximum(amounts, _TRACE * ranges.most[pairs])):
        order = np.argsort(made * ranges.pace[pairs] + ranges.setup[pairs])  # of two pieces that start together
        found = Schedule.timed(instance, jobs[order], machines[order], made[order], starts[order], least_total=False)
        if not faults_of_schedule(instance, None, found):
            return found
    return None
