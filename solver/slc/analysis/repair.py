"""Move the limits of an infeasible instance just far enough that it has a schedule."""

from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from slc.analysis.limits import sides_in_use
from slc.analysis.linear import nearest_amounts
from slc.analysis.relaxing import relaxed_schedules
from slc.analysis.trials import Found
from slc.budget import Budget
from slc.lp.checked import Infeasible, LpFailed
from slc.model.arrays import Floats
from slc.model.instance import Instance
from slc.model.past import Past
from slc.model.schedule import Schedule
from slc.rules.rule import Side
from slc.solvers.base.rates import why_not_identical
from slc.solvers.common.reduction import Reduction, has_order
from slc.verification.past import faults_of_schedule

_DIGITS = 7  # of a moved limit, which a planner has to read
_HEADROOM = 1.002  # hours that a heuristic needed get this much more, so that the next solve finds a schedule too
_HEADROOM_WITH_ORDER = 1.01  # with less, that solve may find none, or only one with many late orders
_FEW_JOBS = 20  # which need none


class Repair(NamedTuple):
    changes: dict[str, Any] | None
    is_smallest: bool = False  # proved


def repair(instance: Instance, budget: Budget, past: Past | None = None) -> Repair:
    """The changes whose moves, each divided by the size of its limit, add up to the least that is found.

    They are given only if the verifier accepts a schedule under them. Raises OutOfTime.
    """
    found = _repair(instance, past, budget)
    if past and past.uncut and _moves_a_stop(found.changes or {}):  # which would then cut its piece elsewhere, or not
        return Repair(_repair(instance, past.uncut, budget).changes)
    return found


def _moves_a_stop(changes: dict[str, Any]) -> bool:
    return "machines" in changes or any("pause" in change for change in changes.get("jobs", {}).values())


@np.errstate(all="ignore")
def _repair(instance: Instance, past: Past | None, budget: Budget) -> Repair:
    reduction, amounts = Reduction(instance := replace(instance, objective="makespan"), past), None
    with suppress(Infeasible, LpFailed):
        amounts = nearest_amounts(reduction.instance, budget)
    if past or why_not_identical(instance) or instance.fixed.any():
        found, is_smallest = _searched(reduction, reduction.instance.job_min if amounts is None else amounts, budget)
    elif amounts is not None:  # any machine can make any amounts
        found, is_smallest = [Found(_on_one_machine(instance, amounts), proved=True)], True
    else:
        return Repair(None)
    room = _HEADROOM_WITH_ORDER if has_order(instance) else _HEADROOM
    for schedule, is_tight in found:
        if schedule:
            headroom = 1 if is_tight or len(instance.job_names) <= _FEW_JOBS else room
            repaired, changes = _loosened(instance, schedule, sides_in_use(instance), headroom)
            if changes and not faults_of_schedule(repaired, past, schedule):
                return Repair(changes, is_smallest)
        is_smallest = False
    return Repair(None)


def _searched(reduction: Reduction, amounts: Floats, budget: Budget) -> tuple[list[Found], bool]:
    """Schedules that miss the limits by little, the nearest first, and whether none is nearer than that one."""
    # These load the MILP engine, which identical machines do not need.
    from slc.analysis.elastic import cost_of_misses, nearest_schedule
    from slc.solvers.plant.construction import greedy
    from slc.solvers.plant.problem import PlantProblem

    instance, rest, past = reduction.whole, reduction.instance, reduction.past
    if has_order(instance):
        made = amounts + (np.bincount(past.jobs, past.amounts, len(amounts)) if past else 0)
        linear = [side for side in sides_in_use(instance) if side.rule.is_linear]
        loosened, changes = _loosened(instance, _on_one_machine(instance, made), linear, 1)
        known = relaxed_schedules(loosened, past, budget, may_hold=bool(changes or past))
    else:
        problem = PlantProblem(rest, tighten=False)
        pieces = (greedy(problem, each, budget) for each in (amounts, rest.job_min * instance.fixed))
        known = [Found(reduction.restored(Schedule.of(rest, *each))) for each in pieces]
        known += relaxed_schedules(instance, past, budget)
    schedules = [schedule for schedule, _ in known if schedule]
    if not schedules:
        return [], False
    weights = {side: _weights(instance, side, schedules[0]) for side in sides_in_use(instance)}
    costs = [cost_of_misses(instance, weights, schedule) for schedule in schedules]
    order = np.argsort(costs, kind="stable").tolist()
    nearest, proved = nearest_schedule(reduction, weights, schedules[order[0]], budget)
    return [Found(nearest, proved), *(known[at] for at in order)], proved


def _on_one_machine(instance: Instance, amounts: Floats) -> Schedule:
    return Schedule.of(instance, np.arange(len(amounts)), np.zeros(len(amounts), int), amounts)


def _weights(instance: Instance, side: Side, usual: Schedule) -> Floats:
    sizes = side.sizes(instance, usual)
    return np.where(side.rule.movable(instance) & (sizes < np.inf), 1 / sizes, np.inf)


def _loosened(
    instance: Instance, schedule: Schedule, sides: list[Side], headroom: float
) -> tuple[Instance, dict[str, Any]]:
    """The instance with those of these limits moved that the schedule misses, and the same as changes."""
    loosened = instance
    changes: dict[str, Any] = {}
    for side in sides:
        (reached, misses), limits, key = side.reached(instance, schedule), side.limits(instance).copy(), side.key
        names = side.rule.names(instance)
        for at in np.flatnonzero((misses > 0) & side.rule.movable(instance)).tolist():
            limit = side.change(instance, float(reached[at]), _DIGITS, headroom)
            limits[at] = key.default if limit is None else limit
            if key.owner == "instance":
                changes[key.name] = limit
            else:
                changes.setdefault(f"{key.owner}s", {}).setdefault(names[at], {})[key.name] = limit
        loosened = side.moved(loosened, limits)
    return loosened, changes
