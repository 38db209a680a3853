"""Exact search of small plants with dates and order, and of any plant in which only steps are new."""

import math
from contextlib import suppress
from dataclasses import replace
from functools import cached_property

import msgspec
import numpy as np

from slc.budget import Budget
from slc.lp.checked import LpFailed
from slc.model.date_kinds import Lags
from slc.model.instance import Instance
from slc.model.options import Options
from slc.model.schedule import Schedule
from slc.solvers.sequence.bounds.amounts import able_pairs
from slc.solvers.sequence.exact.back_ends import solved
from slc.solvers.sequence.exact.linear import ROUNDING
from slc.solvers.sequence.exact.loads import Loads
from slc.solvers.sequence.exact.order import Order
from slc.solvers.sequence.exact.ranges import Ranges
from slc.solvers.sequence.exact.schedules import valid_schedule
from slc.solvers.sequence.exact.subsets import Subsets, TooManyLabelsError, has_subsets

_TIMED_KEYS = ("release", "due", "job_deadline", "after", "at")
# Any job may shorten a changeover, meet a constraint or change the objective.
_NEED_ALL_JOBS = {"changeovers", "constraint_min", "constraint_max", "objective"}
_MOST_CELLS = 500_000  # jobs × machines, and a constraint's terms × machines
_MOST_PAIRS_ORDERED, _MOST_ARCS, _MOST_BREAKS = 1000, 3000, 20_000
_FIRST_WORK, _GROWTH, _MOST_WORK = 0.15, 3.0, 60.0
_MOST_SUBSET_WORK = 1.0  # which also limits its memory
_MOST_TURNS = 8  # of a search that ends each time, and leaves a gap


class Turns(msgspec.Struct):
    """Where the exact search stands. Neither solver can be stored, so each turn begins anew with more work."""

    count: int = 0
    work: float = _FIRST_WORK
    loads_solved: bool = False  # the relaxation has no more to give
    loads_tried: bool = False  # with this much work
    pins_fit: bool = False  # the jobs that have a pin or a deadline are not shown to clash
    exhausted: bool = False


class Exact:
    def __init__(self, instance: Instance, options: Options) -> None:
        self._instance, self._options = instance, options
        self._has_order = instance.uses("changeovers", "pause", *_TIMED_KEYS)
        self._has_loads = self._has_whole = False
        if max(len(instance.job_names), len(instance.matrix.values)) * instance.machines <= _MOST_CELLS:
            (jobs, machines), arcs, changes = able_pairs(instance), 0, 0
            if instance.uses("changeovers"):
                kinds = np.unique(np.column_stack((machines, instance.families.of_jobs[jobs])), axis=0)[:, 0]
                arcs, changes = (int((np.bincount(each) ** 2).sum()) for each in (machines, kinds))
            ordered = len(jobs) <= _MOST_PAIRS_ORDERED
            self._has_whole = self._has_order and ordered and arcs <= _MOST_ARCS
            self._has_loads = not self._has_order or (
                instance.objective != "tardiness" and ordered and changes <= _MOST_ARCS
            )

    @property
    def applies(self) -> bool:
        return self._has_loads or self._has_whole or self._pinned_jobs is not None

    @cached_property
    def _pinned_jobs(self) -> "Exact | None":
        """The search of only the jobs with a pin or a deadline. It may show that a large plant has no schedule."""
        instance = self._instance
        kept = (instance.job_min > 0) & (np.isfinite(instance.at) | np.isfinite(instance.job_deadline))
        if not kept.any() or ((kept == (instance.job_max > 0)).all() and not instance.uses("changeovers")):
            return None
        fewer = instance.keeping(instance.keys_in_use.keys() - _NEED_ALL_JOBS)
        fewer = replace(fewer, job_min=np.where(kept, fewer.job_min, 0), job_max=np.where(kept, fewer.job_max, 0))
        if instance.uses("changeovers"):  # a pinned piece may need one to fill the time until its work may start
            free, after = np.isinf(instance.at), instance.after
            after = Lags(*(column[free[after.jobs]] for column in vars(after).values()))
            fewer = replace(fewer, release=np.where(free, instance.release, 0), after=after)
        search = Exact(fewer, self._options)
        return search if search._has_whole else None

    def take_turn(
        self, turns: Turns, incumbent: Schedule | None, bound: float, budget: Budget
    ) -> tuple[Schedule | None, float]:
        """A schedule, if one was found, and a bound that is infinite if there is none at all. Raises OutOfTime."""
        if incumbent is None and not turns.pins_fit and (fewer := self._pinned_jobs):
            schedule, least = fewer._search(Turns(work=4 * turns.work, loads_solved=True), None, 0.0, budget)
            turns.pins_fit = schedule is not None or turns.count > 2
            if least == math.inf:
                return None, least
        return self._search(turns, incumbent, bound, budget)

    def _search(
        self, turns: Turns, incumbent: Schedule | None, bound: float, budget: Budget
    ) -> tuple[Schedule | None, float]:
        if not (self._has_loads or self._has_whole):
            turns.exhausted = True
            return None, bound
        best, ranges = (
            incumbent.value if incumbent else math.inf,
            Ranges.of(self._instance, incumbent, 2 ** min(1 + turns.count, 8)),
        )
        if (ranges.instance.job_min > ranges.instance.job_max).any():  # no whole step lies between them
            return None, math.inf
        breaks = np.array([len(calendar.begins) for calendar in ranges.calendars])[ranges.calendar_of]
        try:
            if breaks[ranges.machines].sum() > _MOST_BREAKS:
                raise LpFailed
            schedule, proved = self._by_subsets(ranges, turns, best, budget) or self._by_model(
                ranges, turns, best, bound, budget
            )
        except LpFailed:
            turns.exhausted = True
            return None, bound
        return schedule, max(bound, proved) if ranges.complete else bound

    def _by_subsets(
        self, ranges: Ranges, turns: Turns, best: float, budget: Budget
    ) -> tuple[Schedule | None, float] | None:
        """None if it does not apply, or does not settle the matter."""
        if self._has_order and has_subsets(self._instance):
            with suppress(TooManyLabelsError):
                value, starts = Subsets(ranges, best, budget, min(2 * turns.work, _MOST_SUBSET_WORK)).best()
                schedule = valid_schedule(ranges, starts, ranges.least[list(starts)]) if value < best else None
                if value >= best or (schedule and schedule.value <= value * (1 + ROUNDING)):
                    return schedule, min(value, best)
        return None

    def _by_model(
        self, ranges: Ranges, turns: Turns, best: float, bound: float, budget: Budget
    ) -> tuple[Schedule | None, float]:
        """The loads and the whole model take turns, unless the loads are as good as the whole."""
        alternates = self._has_whole and (best == math.inf or self._instance.uses(*_TIMED_KEYS))
        relaxed = self._has_loads and not (turns.loads_solved or (turns.loads_tried and alternates))
        built = Loads(ranges) if relaxed else Order(ranges)
        budget.charge(3e-5 * len(built.model.rows))
        if not relaxed and bound > 0 and self._instance.objective == "makespan":
            built.model.at_least(built.makespan, bound * (1 - ROUNDING))
        gap, seed = self._options.gap / 2 if turns.count else 0.0, self._options.seed + turns.count
        found = solved(built.model, best, gap, budget, work=turns.work, seed=seed)
        turns.loads_tried = relaxed
        if relaxed and found.finished and self._has_order and (ranges.complete or self._has_whole):
            turns.loads_solved, turns.exhausted = True, not self._has_whole
        elif not (relaxed and alternates):
            turns.count, turns.work = turns.count + 1, min(turns.work * _GROWTH, _MOST_WORK)
            turns.exhausted = found.finished and turns.count > _MOST_TURNS
        return None if found.point is None else valid_schedule(ranges, *built.pieces_at(found.point)), found.bound
