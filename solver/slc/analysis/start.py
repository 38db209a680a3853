"""Begin a search from an earlier result: keep its jobs on their machines, and let an LP choose the amounts anew."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from slc.budget import Budget, OutOfTime
from slc.lp.checked import LpFailed
from slc.model.arrays import Floats, Ints, sums
from slc.model.instance import Instance
from slc.model.result import ResultData
from slc.model.schedule import Schedule
from slc.model.start import Start, began_before
from slc.search.subproblem import Outcome, State, Subproblem
from slc.solvers.common.completion import completed
from slc.solvers.common.fixed_assignment import FixedAssignment
from slc.solvers.common.reduction import Reduction, has_order
from slc.verification.past import faults_of_schedule
from slc.verification.schedules import schedule_faults

START_STRATEGY = "start"

_ROUNDING = 1e-12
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


def take_start(reduction: Reduction, start: Start | None, subproblem: Subproblem, budget: Budget) -> Outcome:
    """The best schedule that the start gives, if any, and then the whole search. Earlier releases kept no `start`."""
    outcome, instance = Outcome(subproblem.bound, [Subproblem(bound=subproblem.bound)]), reduction.instance
    if not reduction.past_is_in_time:
        return outcome
    stored = np.array(_Start.of(subproblem).pieces).reshape(-1, 3).T
    pieces = stored[0].astype(np.int64), stored[1].astype(np.int64), stored[2]
    if not len(stored[0]):
        idle = _valid(instance, *pieces, least_total=True)
        return replace(outcome, schedule=idle and reduction.restored(idle), warnings=[] if idle else [_NO_MATCH])
    own_budget, found = Budget(time_left=budget.time_left * _SHARE_OF_TIME), None
    budget.interrupt = own_budget.stop
    if start and has_order(instance):
        found = followed(instance, pieces_ahead(reduction, start), own_budget)
    elif not has_order(instance):
        pieces = _merged(*pieces_ahead(reduction, start)[:3]) if start else pieces
        found = _on_their_machines(instance, *pieces, own_budget)
    budget.interrupt = None
    return replace(outcome, schedule=found and reduction.restored(found), lps=own_budget.lps)


def pieces_ahead(reduction: Reduction, start: Start) -> tuple[Ints, Ints, Floats, Floats]:
    """The jobs, machines, amounts and starts of the start's pieces that have not begun, as the solvers count them."""
    whole, past = reduction.whole, reduction.past
    jobs, starts = start.jobs_in(whole), start.times_in(whole)[0]
    ahead = (jobs >= 0) & ~(began_before(starts, past.now) if past else np.False_)
    starts = starts - reduction.origin
    return jobs[ahead], start.machines_in(whole)[ahead], np.array(start.amounts)[ahead], starts[ahead]


def _merged(jobs: Ints, machines: Ints, amounts: Floats) -> tuple[Ints, Ints, Floats]:
    """One piece for each known job and machine, sorted by those."""
    known, step = jobs >= 0, machines.max(initial=0) + 2
    pairs, pair = np.unique(jobs[known] * step + machines[known] + 1, return_inverse=True)
    return pairs // step, pairs % step - 1, sums(pair, amounts[known], len(pairs))


def _on_their_machines(
    instance: Instance, jobs: Ints, machines: Ints, amounts: Floats, budget: Budget
) -> Schedule | None:
    known = _valid(instance, jobs, machines, amounts, least_total=bool((instance.job_min == instance.job_max).all()))
    with suppress(LpFailed, OutOfTime), np.errstate(all="ignore"):
        found = retimed(instance, *completed(instance, jobs, machines, amounts), budget)
        if found and (known is None or found.value <= known.value + _ROUNDING * abs(known.value)):
            return found
    return known


def _valid(instance: Instance, jobs: Ints, machines: Ints, amounts: Floats, *, least_total: bool) -> Schedule | None:
    runs = amounts > 0
    if schedule_faults(instance, jobs[runs], machines[runs], amounts[runs]):
        return None
    return Schedule.of(instance, jobs, machines, amounts, least_total=least_total)


def retimed(instance: Instance, jobs: Ints, machines: Ints, amounts: Floats, budget: Budget) -> Schedule | None:
    """The best amounts for these pieces, and of those the ones that take the least time in all."""
    if (instance.job_min == instance.job_max).all() and len(jobs) == len(set(jobs.tolist())):
        return _valid(instance, jobs, machines, instance.job_min[jobs], least_total=True)
    fixed = FixedAssignment(instance, jobs, machines, amounts)
    best, least_total = fixed.best(budget)
    if not least_total:
        with suppress(LpFailed, OutOfTime):
            if schedule := _valid(instance, jobs, machines, fixed.least_total(best, budget), least_total=True):
                return schedule
    return _valid(instance, jobs, machines, best, least_total=least_total)


def followed(instance: Instance, pieces: tuple[Ints, Ints, Floats, Floats], budget: Budget) -> Schedule | None:
    """The start as it is, if that is still valid."""
    if (pieces[1] < 0).any() or schedule_faults(instance, *pieces[:3]) or not np.isfinite(pieces[3]).all():
        return None
    kept = Schedule.timed(instance, *pieces)
    return None if faults_of_schedule(instance, None, kept) else kept
