"""Judge any set of limits by a short solve of the instance without the others."""

import math
from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from slc.analysis.limits import NumberedLimits
from slc.budget import Budget, OutOfTime
from slc.lp.checked import LpFailed
from slc.model.arrays import Ints, Mask
from slc.model.instance import Instance
from slc.model.options import Options
from slc.model.schedule import Schedule
from slc.search.algorithm import NoSchedule
from slc.search.record import SearchRecord
from slc.search.subproblem import Incumbent, Subproblem
from slc.solvers.auto import AUTO
from slc.verification.schedules import schedule_faults

_TRIAL_WORK = 1.0
_SLICE_WORK = 0.1
_MOST_FIGURES = 6


class SolverTest:
    """The test of a conflict search whose linear limits agree. Any of its solves may raise OutOfTime."""

    longest_run = math.inf
    most_work = 5.0  # for shrinking; a conflict that takes longer has too many members to be read anyway
    digits = 9  # that are right in a figure

    def __init__(self, instance: Instance) -> None:
        self.limits = NumberedLimits(instance)

    def to_try(self, members: Mask) -> Ints:
        return np.flatnonzero(members)

    def to_figure(self, members: Mask) -> Ints:
        return np.flatnonzero(members)[::-1][:_MOST_FIGURES]

    def clash(self, members: Mask, budget: Budget) -> tuple[Mask, Mask] | None:
        """None if these can all hold, and LpFailed if that is unknown. Else those that clash, and any known needed."""
        try:
            if trial(self.limits.only(members), budget, gap=1.0) is None:
                raise LpFailed
        except NoSchedule:
            return members, np.zeros_like(members)
        return None

    def nearest(self, members: Mask, chosen: Ints, budget: Budget) -> Iterator[Schedule | None]:
        """For each chosen member, a schedule that is proved to come nearest to it while the other members hold."""
        return (self._nearest(members, member, budget) for member in chosen.tolist())

    def _nearest(self, members: Mask, member: int, budget: Budget) -> Schedule | None:
        from slc.analysis.elastic import nearest_schedule  # loads the MILP engine

        own, (rule, _) = self.limits.mask([member]), self.limits.locate(member)
        instance, others = self.limits.only(members), self.limits.only(members & ~own)
        whose = self.limits.by_rule(own)[rule]
        weights = {side: np.where(whose & instance.stating(side.key), 1, np.inf) for side in rule.sides}
        with suppress(NoSchedule):
            if weights and (known := trial(others, budget, gap=1e-2)):
                found, proved = nearest_schedule(instance, weights, known, budget)
                if found and proved and not schedule_faults(others, found.jobs, found.machines, found.amounts):
                    return found
        return None


def trial(instance: Instance, budget: Budget, *, gap: float) -> Schedule | None:
    """The shortest schedule that a little work finds, if any. Raises NoSchedule or OutOfTime."""
    options, record, best = Options(gap=gap), SearchRecord(), None
    solver, waiting, end = AUTO.solver(instance, options), [Subproblem()], budget.work + _TRIAL_WORK
    while budget.work < end and not record.finished(options, len(waiting)):
        taken, part = waiting.pop(0), Budget(time_left=budget.time_left, work=_SLICE_WORK)
        budget.interrupt = part.stop
        try:
            outcome = solver.advance(taken, Incumbent.of(best), part, 1)
        finally:
            budget.interrupt = None
            budget.charge(part.work + 1e-3)
            budget.lps += part.lps
        if budget.expired:
            raise OutOfTime
        best = outcome.schedule if record.update(taken.strategy, outcome, []) else best
        waiting += outcome.remaining
    return best
