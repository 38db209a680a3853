"""Begin a search from an earlier result: keep its jobs on their machines, and let an LP choose the amounts anew."""

import heapq
from contextlib import suppress
from dataclasses import replace

import numpy as np

from slc.budget import Budget, OutOfTime
from slc.lp.checked import LpFailed
from slc.model.arrays import Floats, Ints, sums
from slc.model.instance import Instance
from slc.model.result import ResultData
from slc.model.schedule import Schedule
from slc.model.timing import piece_times, timing
from slc.search.subproblem import Outcome, Subproblem
from slc.solvers.common.fixed_assignment import FixedAssignment
from slc.verification.schedules import schedule_faults

START_STRATEGY = "start"

_ROUNDING = 1e-12
_SHARE_OF_TIME = 0.25  # the search proper gets the rest, however hard the start's LP is
_MOST_PAIRS = 20_000_000
_NO_MATCH = "The start names no job of this instance that ran, so the search began without it."

Pieces = tuple[Ints, Ints, Floats]


def start_subproblem(instance: Instance, start: ResultData, bound: float) -> Subproblem:
    """The subproblem that comes before the whole search. A piece whose machine is gone gets the machine -1."""
    job_of = {name: job for job, name in enumerate(instance.job_names)}
    names = instance.machine_names if instance.is_plant else ()
    machine_of = {name: machine for machine, name in enumerate(names)}
    by_name = any(entry.machine_name in machine_of for entry in start.schedule)
    amounts: dict[tuple[int, int], float] = {}
    for entry in start.schedule:
        if entry.job in job_of and entry.machine is not None and 0 < entry.amount < np.inf:
            machine = machine_of.get(entry.machine_name or "", -1) if by_name else entry.machine - 1
            piece = job_of[entry.job], machine if 0 <= machine < instance.machines else -1
            amounts[piece] = amounts.get(piece, 0.0) + entry.amount
    state = {"pieces": [[*piece, amount] for piece, amount in sorted(amounts.items())]}
    return Subproblem(state, bound, strategy=START_STRATEGY)


def take_start(instance: Instance, subproblem: Subproblem, budget: Budget) -> Outcome:
    """The best schedule that the start gives, if any, and then the whole search."""
    outcome = Outcome(closed_bound=subproblem.bound, remaining=[Subproblem(bound=subproblem.bound)])
    if not subproblem.state["pieces"]:
        none = np.zeros(0, np.int64)
        idle = _valid(instance, none, none, np.zeros(0), least_total=True)
        return replace(outcome, schedule=idle, warnings=[] if idle else [_NO_MATCH])
    jobs, machines, amounts = np.array(subproblem.state["pieces"]).T
    given = jobs.astype(np.int64), machines.astype(np.int64), amounts
    outcome.schedule = _valid(instance, *given, least_total=bool((instance.job_min == instance.job_max).all()))
    lp_budget = Budget(time_left=budget.time_left * _SHARE_OF_TIME)
    budget.interrupt = lp_budget.stop
    with suppress(LpFailed, OutOfTime), np.errstate(all="ignore"):
        retimed, known = _retimed(instance, _completed(instance, *given), lp_budget), outcome.schedule
        if retimed and (known is None or retimed.value <= known.value + _ROUNDING * abs(known.value)):
            outcome.schedule = retimed
    budget.interrupt = None
    return replace(outcome, lps=lp_budget.lps)


def _valid(instance: Instance, jobs: Ints, machines: Ints, amounts: Floats, *, least_total: bool) -> Schedule | None:
    runs = amounts > 0
    if schedule_faults(instance, jobs[runs], machines[runs], amounts[runs]):
        return None
    return Schedule.of(instance, jobs, machines, amounts, least_total=least_total)


def _completed(instance: Instance, jobs: Ints, machines: Ints, amounts: Floats) -> Pieces:
    """The pieces that can stay, and one on a lightly loaded machine for each other job that must or freely may run."""
    count = len(instance.job_names)
    wanted = np.clip(sums(jobs, amounts, count), instance.job_min, instance.job_max)
    stays = (machines >= 0) & (instance.job_max[jobs] > 0)
    stays &= ~np.isnan(timing(instance, jobs, machines).unit_time) & (instance.min_batch <= instance.job_max)[jobs]
    costless = (instance.setup.common == 0) & (instance.min_batch == 0) & (instance.ready.max() == 0)
    jobs, machines, amounts = jobs[stays], machines[stays], amounts[stays]
    first = np.append(True, jobs[1:] != jobs[:-1])[: len(jobs)] | instance.split[jobs]
    jobs, machines, amounts = jobs[first], machines[first], amounts[first]
    missing = np.flatnonzero(((wanted > 0) | costless) & (np.bincount(jobs, minlength=count) == 0))
    missing = missing[np.argsort(-wanted[missing], kind="stable")]
    loads = sums(machines, piece_times(instance, jobs, machines, amounts)[1], instance.machines)
    chosen = _least_loaded(instance, missing, wanted[missing], loads)
    placed = chosen >= 0
    jobs, machines = np.append(jobs, missing[placed]), np.append(machines, chosen[placed])
    order = np.argsort(jobs, kind="stable")
    return jobs[order], machines[order], np.append(amounts, wanted[missing][placed])[order]


def _least_loaded(instance: Instance, jobs: Ints, amounts: Floats, loads: Floats) -> Ints:
    """A machine for each job in turn, or -1 if none can do it. Jobs of no amount count a little, to spread them."""
    least, chosen = loads.max() / 100, []
    if not instance.is_plant:
        heap = sorted((load, machine) for machine, load in enumerate(loads.tolist()))
        for amount in amounts.tolist():
            chosen.append(heap[0][1])
            heapq.heapreplace(heap, (heap[0][0] + max(amount, least), heap[0][1]))
        return np.array(chosen, np.int64)
    if len(jobs) * len(loads) > _MOST_PAIRS:
        raise LpFailed
    everywhere, loads = np.arange(len(loads)), loads + instance.ready
    for job, amount in zip(jobs.tolist(), amounts.tolist(), strict=True):
        setup, unit_time = timing(instance, np.full(len(loads), job), everywhere)
        ends = loads + setup + amount * unit_time
        ends[~(ends <= instance.until)] = np.inf
        chosen.append(machine if ends[machine := int(ends.argmin())] < np.inf else -1)
        loads[machine] = max(ends[machine], loads[machine] + least) if chosen[-1] >= 0 else loads[machine]
    return np.array(chosen, np.int64)


def _retimed(instance: Instance, pieces: Pieces, budget: Budget) -> Schedule | None:
    """The best amounts for these pieces, and of those the ones that take the least time in all."""
    jobs, machines, amounts = pieces
    if (instance.job_min == instance.job_max).all() and len(jobs) == len(set(jobs.tolist())):
        return _valid(instance, jobs, machines, instance.job_min[jobs], least_total=True)
    fixed = FixedAssignment(instance, jobs, machines, amounts)
    best, least_total = fixed.best(budget)
    if not least_total:
        with suppress(LpFailed, OutOfTime):
            if schedule := _valid(instance, jobs, machines, fixed.least_total(best, budget), least_total=True):
                return schedule
    return _valid(instance, jobs, machines, best, least_total=least_total)
