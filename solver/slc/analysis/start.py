"""Begin a search from an earlier result: keep its jobs on their machines, and let an LP choose the amounts anew."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from slc.budget import Budget, OutOfTime
from slc.lp.checked import LpFailed
from slc.model.arrays import Floats, Ints
from slc.model.instance import Instance
from slc.model.result import ResultData
from slc.model.schedule import Schedule
from slc.search.subproblem import Outcome, State, Subproblem
from slc.solvers.common.completion import completed
from slc.solvers.common.fixed_assignment import FixedAssignment
from slc.verification.schedules import schedule_faults

START_STRATEGY = "start"

_ROUNDING = 1e-12
_SHARE_OF_TIME = 0.25  # the search proper gets the rest, however hard the start's LP is
_NO_MATCH = "The start names no job of this instance that ran, so the search began without it."


class _Start(State):
    pieces: list[tuple[int, int, float]]  # a job, a machine and an amount each, in order


def start_subproblem(instance: Instance, start: ResultData, bound: float) -> Subproblem:
    """The subproblem that comes before the whole search. A piece whose machine is gone gets the machine -1."""
    job_of = {name: job for job, name in enumerate(instance.job_names)}
    names = instance.machine_names if instance.is_plant else ()  # identical machines are matched by number
    machine_of = {name: machine for machine, name in enumerate(names)}
    by_name = any(entry.machine_name in machine_of for entry in start.schedule)
    amounts: dict[tuple[int, int], float] = {}
    for entry in start.schedule:
        if entry.job in job_of and entry.machine is not None and 0 < entry.amount < np.inf:
            machine = machine_of.get(entry.machine_name or "", -1) if by_name else entry.machine - 1
            piece = job_of[entry.job], machine if 0 <= machine < instance.machines else -1
            amounts[piece] = amounts.get(piece, 0.0) + entry.amount
    state = _Start([(*piece, amount) for piece, amount in sorted(amounts.items())])
    return Subproblem(state.to_data(), bound, strategy=START_STRATEGY)


def take_start(instance: Instance, subproblem: Subproblem, budget: Budget) -> Outcome:
    """The best schedule that the start gives, if any, and then the whole search."""
    outcome = Outcome(closed_bound=subproblem.bound, remaining=[Subproblem(bound=subproblem.bound)])
    if not (pieces := _Start.of(subproblem).pieces):
        none = np.zeros(0, np.int64)
        idle = _valid(instance, none, none, np.zeros(0), least_total=True)
        return replace(outcome, schedule=idle, warnings=[] if idle else [_NO_MATCH])
    jobs, machines, amounts = np.array(pieces).T
    given = jobs.astype(np.int64), machines.astype(np.int64), amounts
    outcome.schedule = _valid(instance, *given, least_total=bool((instance.job_min == instance.job_max).all()))
    lp_budget = Budget(time_left=budget.time_left * _SHARE_OF_TIME)
    budget.interrupt = lp_budget.stop
    with suppress(LpFailed, OutOfTime), np.errstate(all="ignore"):
        retimed, known = _retimed(instance, *completed(instance, *given), lp_budget), outcome.schedule
        if retimed and (known is None or retimed.value <= known.value + _ROUNDING * abs(known.value)):
            outcome.schedule = retimed
    budget.interrupt = None
    return replace(outcome, lps=lp_budget.lps)


def _valid(instance: Instance, jobs: Ints, machines: Ints, amounts: Floats, *, least_total: bool) -> Schedule | None:
    runs = amounts > 0
    if schedule_faults(instance, jobs[runs], machines[runs], amounts[runs]):
        return None
    return Schedule.of(instance, jobs, machines, amounts, least_total=least_total)


def _retimed(instance: Instance, jobs: Ints, machines: Ints, amounts: Floats, budget: Budget) -> Schedule | None:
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
