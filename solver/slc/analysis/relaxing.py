"""Find schedules that miss few limits, by short solves without some of them. A repair chooses among these."""

from collections import deque
from contextlib import suppress
from dataclasses import replace

import numpy as np

from slc.analysis.limits import NumberedLimits, sides_in_use
from slc.analysis.trials import Found, rough_trial
from slc.budget import Budget
from slc.model.arrays import Mask
from slc.model.instance import Instance
from slc.model.past import Past
from slc.model.schedule import Schedule
from slc.rules.linear import JOB_MAX
from slc.search.algorithm import NoSchedule
from slc.solvers.common.reduction import has_order

_MOST_WORK = 1.5  # for more schedules, once there is one


def relaxed_schedules(instance: Instance, past: Past | None, budget: Budget, *, may_hold: bool = False) -> list[Found]:
    """Drop the kinds of limit that can move, one more at a time, until there is a schedule. Raises OutOfTime.

    An instance with order has no MILP to improve on that. So each kind is also dropped alone, and limits that a
    schedule misses are put back where they can be. The instance's objective must be the makespan.
    If it `may_hold` as it is, that is tried first.
    """
    limits, found = NumberedLimits(instance), list[Found]()

    def without(dropped: Mask) -> Schedule | None:
        with suppress(NoSchedule):
            schedule, proved = rough_trial(limits.steered(limits.stated, dropped), past, budget)
            if schedule:
                found.append(Found(replace(schedule, value=schedule.makespan), proved))
            return schedule
        return None

    rules = [rule for rule in reversed(limits.by_rule(limits.stated)) if rule.sides and not rule.is_linear]
    if (ordered := has_order(instance)) and any(
        rule.key.unit == "amount" and rule.stated(instance).any() for rule in rules
    ):
        rules += [JOB_MAX]  # the next whole batch may lie above it
    kinds = [kind for kind in map(limits.movable, rules) if kind.any()]
    firsts = [np.zeros_like(limits.stated)] * may_hold + list(np.logical_or.accumulate(kinds) if kinds else [])
    first = next(filter(None, map(without, firsts)), None)
    if not (ordered and first):
        return found
    end = budget.work + _MOST_WORK
    others = (without(kind) for kind in kinds[1:] if budget.work < end)
    for schedule in [first, *filter(None, others)]:
        missed = _missed(limits, schedule)
        runs = deque(np.array_split(np.flatnonzero(missed), 2))
        while runs and missed.sum() > 1 and budget.work < end:
            run = runs.popleft()
            if not len(run := run[missed[run]]):
                continue
            if fewer := without(missed & ~limits.mask(run)):
                missed = _missed(limits, fewer)
            elif len(run) > 1:
                runs += np.array_split(run, 2)
    return found


def _missed(limits: NumberedLimits, schedule: Schedule) -> Mask:
    missed = np.zeros_like(limits.stated)
    for side in sides_in_use(limits.instance):
        limits.by_rule(missed)[side.rule] |= side.reached(limits.instance, schedule)[1] > 0
    return missed
