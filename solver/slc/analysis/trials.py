"""Judge any set of limits by a short solve of the instance without the others."""

import math
from collections.abc import Collection, Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from slc.analysis.limits import NumberedLimits
from slc.budget import Budget, OutOfTime
from slc.lp.checked import LpFailed
from slc.model.arrays import Ints, Mask
from slc.model.instance import Instance
from slc.model.options import Options
from slc.model.origin import gap_origin
from slc.model.past import Past
from slc.model.schedule import Schedule, least_value
from slc.search.algorithm import NoSchedule
from slc.search.record import SearchRecord
from slc.search.subproblem import Incumbent, Subproblem
from slc.solvers.auto import AUTO
from slc.solvers.common.reduction import Reduction, has_order
from slc.verification.past import faults_of_schedule

_TRIAL_WORK = 1.0
_TRIAL_WORK_WITH_ORDER = 0.3  # such a search seldom ends by itself
_SLICE_WORK = 0.1
_BOUND_WORK = 0.02
_FIRST_SLICE_WORK = 1e-4  # of a trial that its first schedule may end
_MOST_FIGURES = 6
_ROUGH_GAP, _ANY_GAP = 1e-2, 0.99


class Found(NamedTuple):
    """A search's schedule, if it has one, and whether none is better."""

    schedule: Schedule | None
    proved: bool = False


class SolverTest:
    """The test of a conflict search whose linear limits agree. Any of its solves may raise OutOfTime."""

    longest_run = math.inf
    most_work = 5.0  # for shrinking; a conflict that takes longer has too many members to be read anyway
    digits = 9  # that are right in a figure

    def __init__(self, instance: Instance, past: Past | None = None) -> None:
        self.limits, self._past = NumberedLimits(instance), past

    def to_try(self, members: Mask, suspects: Collection[str]) -> Ints:
        """Rule by rule. A plant with order has many limits on each job, so there whole jobs go first, suspects last."""
        instance, ranks = self.limits.instance, np.zeros(len(members))
        if has_order(instance):
            count = len(instance.job_names)
            of_jobs = np.where([name in suspects for name in instance.job_names], count, 0) + np.arange(count)
            for rule, part in self.limits.by_rule(ranks).items():
                part[:] = of_jobs if rule.key.owner == "job" else -1 if rule.is_linear else 2 * count
        return np.flatnonzero(members)[np.argsort(ranks[members], kind="stable")]

    def to_figure(self, members: Mask) -> Ints:
        members = members.copy()
        for rule, part in self.limits.by_rule(members).items():
            part &= bool(rule.sides and rule.has_figures)
        return np.flatnonzero(members)[::-1][:_MOST_FIGURES]

    def clash(self, members: Mask, budget: Budget) -> tuple[Mask, Mask] | None:
        """None if these can all hold, and LpFailed if that is unknown. Else those that clash, and any known needed."""
        instance = self.limits.only(members)
        try:
            if trial(instance, self._past, budget, gap=_ANY_GAP, enough=math.inf).schedule is None:
                raise LpFailed
        except NoSchedule:
            return members, np.zeros_like(members)
        return None

    def nearest(self, members: Mask, chosen: Ints, budget: Budget) -> Iterator[Schedule | None]:
        """For each chosen member, a schedule that is proved to come nearest to it while the other members hold."""
        for member in chosen.tolist():
            found = Found(None)
            with suppress(NoSchedule):
                found = self.near(members, member, budget)
            yield found.schedule if found.proved else None

    def near(self, members: Mask, member: int, budget: Budget) -> Found:
        """A schedule that comes near to one member while the others hold. Raises NoSchedule if they cannot."""
        from slc.analysis.elastic import nearest_schedule  # loads the MILP engine

        own, (rule, _) = self.limits.mask([member]), self.limits.locate(member)
        instance, others = self.limits.only(members), self.limits.steered(members, own)
        known, proved = rough_trial(others, self._past, budget)
        if known is None or (proved and rule.steers_exactly):
            return Found(known, proved)
        whose = self.limits.by_rule(own)[rule]
        weights = {side: np.where(whose & instance.stating(side.key), 1, np.inf) for side in rule.sides}
        found, proved = nearest_schedule(Reduction(instance, self._past), weights, known, budget)
        if found and not faults_of_schedule(others, self._past, found):
            return Found(found, proved)
        return Found(known if rule.sides[0].is_time else None)  # any other limit was dropped without a thought of it


class BoundTest(SolverTest):
    """A quicker test for a plant with order. It shows that limits clash, but never that they can hold.

    Near the most work that fits, a short solve can seldom show either, and takes many times as long to give up.
    """

    def clash(self, members: Mask, budget: Budget) -> tuple[Mask, Mask]:
        from slc.solvers.sequence.bounds import lower_bound  # loads the search's kernels

        reduction = Reduction(self.limits.only(members), self._past)
        if reduction.past_is_in_time:
            with suppress(NoSchedule):
                lower_bound(reduction.instance, Options(gap=_ANY_GAP), budget, _BOUND_WORK)
                raise OutOfTime if budget.expired else LpFailed
        return members, np.zeros_like(members)


def rough_trial(instance: Instance, past: Past | None, budget: Budget) -> Found:
    """A trial that need not be exact, unless the instance has order: no MILP can then improve on its schedule."""
    return trial(instance, past, budget, gap=0 if has_order(instance) else _ROUGH_GAP)


def trial(
    instance: Instance,
    past: Past | None,
    budget: Budget,
    *,
    gap: float = 0.0,
    enough: float = -math.inf,
    work: float | None = None,
) -> Found:
    """The best schedule that a little work finds. Raises NoSchedule or OutOfTime.

    If a value is named that is `enough`, it ends once that is reached, or proved out of reach.
    """
    work = work or (_TRIAL_WORK_WITH_ORDER if has_order(instance) else _TRIAL_WORK)
    options, reduction, best = Options(gap=gap), Reduction(instance, past), None
    record = SearchRecord(origin=gap_origin(instance))
    solver, end = AUTO.solver(reduction.instance, options), budget.work + work
    length = _FIRST_SLICE_WORK if enough > -math.inf else _SLICE_WORK
    waiting = [Subproblem(bound=least_value(instance))]
    while budget.work < end and not record.finished(options, len(waiting)):
        if (best and best.value <= enough) or -math.inf < enough < (record.lower_bound or -math.inf):
            break
        taken, part = waiting.pop(0), Budget(time_left=budget.time_left, work=length)
        budget.interrupt, length = part.stop, min(3 * length, _SLICE_WORK)
        try:
            outcome = reduction.advance(solver, taken, Incumbent.of(best), part, 1)
        finally:
            budget.interrupt = None
            budget.charge(part.work + 1e-3)
            budget.lps += part.lps
        if budget.expired:
            raise OutOfTime
        siblings = [(each.bound, each.share) for each in waiting if each.strategy == taken.strategy]
        best = outcome.schedule if record.update(taken.strategy, outcome, siblings) else best
        waiting += outcome.remaining
    return Found(best, record.status(Options(gap=0)) == "optimal")
