"""Move the limits of an infeasible instance just far enough that it has a schedule."""

import math
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from slc.analysis.limits import NumberedLimits, sides_in_use
from slc.analysis.linear import nearest_amounts
from slc.analysis.trials import trial
from slc.budget import Budget
from slc.lp.checked import Infeasible, LpFailed
from slc.model.arrays import Floats
from slc.model.instance import Instance
from slc.model.schedule import Schedule
from slc.rules.quantities import NOISE
from slc.rules.rule import Side
from slc.search.algorithm import NoSchedule
from slc.solvers.base.rates import why_not_identical
from slc.verification.timetables import timed_schedule_faults

_DIGITS = 7  # of a moved limit, which a planner has to read
_HEADROOM = 1.002  # hours that a heuristic needed get this much more, so that the next solve finds a schedule too


@np.errstate(all="ignore")
def repair(instance: Instance, budget: Budget) -> dict[str, Any] | None:
    """The changes whose moves, each divided by the size of its limit, add up to the least that is found.

    They are given only if the verifier accepts a schedule under them. Raises OutOfTime.
    """
    instance, amounts = replace(instance, objective="makespan"), None
    with suppress(Infeasible, LpFailed):
        amounts = nearest_amounts(instance, budget)
    if why_not_identical(instance) or instance.fixed.any():
        schedules, proved = _searched(instance, instance.job_min if amounts is None else amounts, budget)
    elif amounts is not None:  # any machine can make any amounts
        schedules, proved = [Schedule.of(instance, np.arange(len(amounts)), np.zeros(len(amounts), int), amounts)], True
    else:
        return None
    return next(filter(None, (_changes(instance, each, 1 if proved else _HEADROOM) for each in schedules)), None)


def _searched(instance: Instance, amounts: Floats, budget: Budget) -> tuple[list[Schedule], bool]:
    """Schedules that miss the limits by little, the nearest first, and whether none is nearer."""
    # These load the MILP engine, which identical machines do not need.
    from slc.analysis.elastic import cost_of_misses, nearest_schedule
    from slc.solvers.plant.construction import greedy
    from slc.solvers.plant.problem import PlantProblem

    limits, problem = NumberedLimits(instance), PlantProblem(instance, tighten=False)
    known = [Schedule.of(instance, *greedy(problem, each, budget)) for each in (amounts, instance.fixed.astype(float))]
    kept = limits.stated.copy()
    for rule, part in reversed(limits.by_rule(kept).items()):
        if rule.sides and not rule.is_linear and part.any():
            part[:] = False
            with suppress(NoSchedule):
                if schedule := trial(limits.only(kept), budget, gap=1e-2):
                    known.append(schedule)
                    break
    weights = {side: _weights(instance, side, known[0]) for side in sides_in_use(instance)}
    known.sort(key=lambda schedule: cost_of_misses(instance, weights, schedule))
    nearest, proved = nearest_schedule(instance, weights, known[0], budget)
    return [nearest, *known] if nearest else known, proved


def _weights(instance: Instance, side: Side, usual: Schedule) -> Floats:
    """One over each limit's size. A job's limit of zero never moves, and any other is measured by a usual schedule."""
    limits, owner = np.abs(side.limits(instance)), side.key.owner
    sizes = np.where(limits > 0, limits, 0 if owner == "job" else side.quantity(instance, usual, owner).size)
    return np.where(side.rule.movable(instance) & (sizes < np.inf), 1 / sizes, np.inf)


def _changes(instance: Instance, schedule: Schedule, headroom: float) -> dict[str, Any] | None:
    """The changes under which this schedule is valid, if moving limits can make it so."""
    repaired = instance
    changes: dict[str, Any] = {}
    for side in sides_in_use(instance):
        (reached, misses), limits, key = side.reached(instance, schedule), side.limits(instance).copy(), side.key
        names, factor = side.rule.names(instance), headroom**side.direction if key.unit == "time" else 1
        for at in np.flatnonzero((misses > 0) & side.rule.movable(instance)).tolist():
            limits[at] = limit = _rounded(reached[at] * factor, side.direction)
            if key.owner == "instance":
                changes[key.name] = limit
            else:
                changes.setdefault(f"{key.owner}s", {}).setdefault(names[at], {})[key.name] = limit
        repaired = side.moved(repaired, limits)
    pieces = schedule.jobs, schedule.machines, schedule.amounts, schedule.starts
    return None if timed_schedule_faults(repaired, *pieces, schedule.makespan, schedule.value) else changes


def _rounded(limit: float, direction: int) -> float:
    """A limit with few digits, rounded up (1) or down (-1) so that it still admits what it did."""
    nearest = float(f"{limit:.{_DIGITS}g}")
    if (nearest - limit) * direction >= -NOISE * abs(limit):
        return nearest + 0.0
    return float(f"{nearest + direction * 10.0 ** (math.floor(math.log10(abs(limit))) + 1 - _DIGITS):.{_DIGITS}g}")
