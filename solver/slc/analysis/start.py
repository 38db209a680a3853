"""Begin a search from an earlier result: its jobs stay on their machines, with new amounts or times if need be."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from slc.analysis.moves import Ahead
from slc.budget import Budget, OutOfTime
from slc.lp.checked import LpFailed
from slc.model.arrays import Floats, Ints, sums
from slc.model.instance import Instance
from slc.model.result import ResultData
from slc.model.schedule import Schedule
from slc.model.start import Start
from slc.model.timing import piece_times
from slc.search.subproblem import Outcome, State, Subproblem
from slc.solvers.common.completion import completed
from slc.solvers.common.fixed_assignment import FixedAssignment
from slc.solvers.common.reduction import Reduction, has_order
from slc.verification.past import faults_of_schedule
from slc.verification.schedules import schedule_faults

START_STRATEGY = "start"

_ROUNDING = 1e-12
_NEEDLESS = 1e-6  # of the total time
_WORK_FOR_ORDER = 1.0
_SHARE_OF_TIME = 0.25  # the search proper gets the rest, however hard the start's LP is
_NO_MATCH = "The start names no job of this instance that ran, so the search began without it."


class _Start(State):
    pieces: list[tuple[int, int, float]]  # a job, a machine and an amount each, in order


def start_subproblem(instance: Instance, result: ResultData, bound: float) -> Subproblem:
    """The subproblem that comes before the whole search. A piece whose machine is gone gets the machine -1."""
    start = Start.of(result)
    pieces = _merged(start.jobs_in(instance), start.machines_in(instance), np.array(start.amounts))
    state = _Start(list(zip(*(column.tolist() for column in pieces), strict=True)))
    return Subproblem(state.to_data(), bound, strategy=START_STRATEGY)


def take_start(reduction: Reduction, start: Start | None, taken: Subproblem, gap: float, budget: Budget) -> Outcome:
    """The best schedule that the start gives, if any, and then the whole search. Earlier releases kept no `start`."""
    outcome, instance = Outcome(taken.bound, [Subproblem(bound=taken.bound)]), reduction.instance
    if not reduction.past_is_in_time:
        return outcome
    jobs, machines, amounts = np.array(_Start.of(taken).pieces).reshape(-1, 3).T
    pieces = jobs.astype(np.int64), machines.astype(np.int64), amounts
    if not len(jobs):
        idle = _valid(instance, *pieces, least_total=True)
        return replace(outcome, schedule=idle and reduction.restored(idle), warnings=[] if idle else [_NO_MATCH])
    own_budget, found = Budget(time_left=budget.time_left * _SHARE_OF_TIME, work=_WORK_FOR_ORDER), None
    budget.interrupt, ahead = own_budget.stop, start and Ahead.of(reduction, start)
    if not has_order(instance):
        pieces = _merged(ahead.jobs, ahead.machines, ahead.amounts) if ahead else pieces
        found = _on_their_machines(instance, pieces, gap, own_budget)
    elif ahead:
        found = _in_their_order(instance, ahead, own_budget)
    budget.interrupt = None
    return replace(outcome, schedule=found and reduction.restored(found), lps=own_budget.lps)


def _merged(jobs: Ints, machines: Ints, amounts: Floats) -> tuple[Ints, Ints, Floats]:
    """One piece for each known job and machine, sorted by those."""
    known, step = jobs >= 0, machines.max(initial=0) + 2
    pairs, pair = np.unique(jobs[known] * step + machines[known] + 1, return_inverse=True)
    return pairs // step, pairs % step - 1, sums(pair, amounts[known], len(pairs))


def _on_their_machines(
    instance: Instance, pieces: tuple[Ints, Ints, Floats], gap: float, budget: Budget
) -> Schedule | None:
    """Valid amounts stay, unless others gain more than the gap, or save needless work."""
    known = _valid(instance, *pieces, least_total=bool((instance.job_min == instance.job_max).all()))
    found = None
    with suppress(LpFailed, OutOfTime), np.errstate(all="ignore"):
        found = _retimed(instance, *completed(instance, *pieces), budget)
    if not (known and found) or found.value > known.value + _ROUNDING * abs(known.value):
        return known or found
    old, new = (piece_times(instance, each.jobs, each.machines, each.amounts)[1].sum() for each in (known, found))
    if found.value < known.value - gap * abs(known.value) or new < old * (1 - max(gap, _NEEDLESS)):
        return found
    return replace(known, least_total=found.least_total)


def _in_their_order(instance: Instance, ahead: Ahead, budget: Budget) -> Schedule | None:
    """The start as it is, if that is valid, or else in its order."""
    from slc.analysis.following import Following  # loads the solver for dates and order

    pieces = ahead.jobs, ahead.machines, ahead.amounts
    if np.isfinite(ahead.starts).all() and not schedule_faults(instance, *pieces):
        kept = Schedule.timed(instance, *pieces, ahead.starts)
        if not faults_of_schedule(instance, None, kept):
            return kept
    found = Following(instance).continued(ahead, budget)
    return None if not found or faults_of_schedule(instance, None, found) else found


def _valid(instance: Instance, jobs: Ints, machines: Ints, amounts: Floats, *, least_total: bool) -> Schedule | None:
    runs = amounts > 0
    if schedule_faults(instance, jobs[runs], machines[runs], amounts[runs]):
        return None
    return Schedule.of(instance, jobs, machines, amounts, least_total=least_total)


def _retimed(instance: Instance, jobs: Ints, machines: Ints, amounts: Floats, budget: Budget) -> Schedule | None:
    """The best amounts for these pieces, and of those the ones that take the least time in all."""
    if not len(jobs) or ((instance.job_min == instance.job_max).all() and len(jobs) == len(set(jobs.tolist()))):
        return _valid(instance, jobs, machines, instance.job_min[jobs], least_total=True)
    fixed = FixedAssignment(instance, jobs, machines, amounts)
    best, least_total = fixed.best(budget)
    if not least_total:
        with suppress(LpFailed, OutOfTime):
            if schedule := _valid(instance, jobs, machines, fixed.least_total(best, budget), least_total=True):
                return schedule
    return _valid(instance, jobs, machines, best, least_total=least_total)
