"""Exact search of small plants with dates and order, and of any plant in which only steps are new."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

import msgspec
import numpy as np

from slc.budget import Budget
from slc.lp.checked import LpFailed
from slc.model.arrays import Floats
from slc.model.instance import Instance
from slc.model.options import Options
from slc.model.schedule import Schedule
from slc.solvers.sequence.bounds.amounts import able_pairs
from slc.solvers.sequence.exact.back_ends import solved
from slc.solvers.sequence.exact.loads import Loads, real_starts
from slc.solvers.sequence.exact.order import Order
from slc.solvers.sequence.exact.ranges import Ranges
from slc.verification.timetables import timed_schedule_faults

_ORDER_KEYS = ("release", "due", "job_deadline", "after", "at", "changeovers")
# Any job may shorten a changeover, meet a constraint or change the objective.
_NEED_ALL_JOBS = {"changeovers", "constraint_min", "constraint_max", "objective"}
_MOST_CELLS = 500_000  # jobs × machines, and a constraint's terms × machines
_MOST_PAIRS_ORDERED, _MOST_ARCS, _MOST_BREAKS = 1000, 3000, 20_000
_FIRST_WORK, _GROWTH, _MOST_WORK = 0.15, 3.0, 60.0
_TRACE = 1e-9  # of its most amount: a piece so small only spares a longer changeover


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
        self._has_order = instance.uses(*_ORDER_KEYS)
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
        relaxed = self._has_loads and not (turns.loads_solved or (turns.loads_tried and self._has_whole))
        best, ranges = incumbent.value if incumbent else math.inf, Ranges.of(self._instance, incumbent, 2 + turns.count)
        breaks = np.array([len(calendar.begins) for calendar in ranges.calendars])[ranges.calendar_of]
        if not (relaxed or self._has_whole) or breaks[ranges.machines].sum() > _MOST_BREAKS:
            turns.exhausted = True
            return None, bound
        built = Loads(ranges) if relaxed else Order(ranges)
        budget.charge(3e-5 * len(built.model.rows))
        if not relaxed and bound > 0 and self._instance.objective == "makespan":
            built.model.at_least(built.makespan, bound * (1 - 1e-9))
        gap, seed = self._options.gap / 2 if turns.count else 0.0, self._options.seed + turns.count
        try:
            found = solved(built.model, best, gap, budget, work=turns.work, seed=seed)
        except LpFailed:
            turns.exhausted = True
            return None, bound
        schedule = None if found.point is None else next(self._valid_schedules(built, found.point), None)
        turns.loads_tried = relaxed
        if relaxed and found.finished and (ranges.complete or self._has_whole) and self._has_order:
            turns.loads_solved = True
        elif not (relaxed and self._has_whole):
            turns.count, turns.work = turns.count + 1, min(turns.work * _GROWTH, _MOST_WORK)
            turns.exhausted = found.finished and turns.count > 8
        return schedule, max(bound, found.bound) if ranges.complete else bound

    def _valid_schedules(self, built: Loads, point: Floats) -> Iterator[Schedule]:
        """The model is a relaxation beyond the breaks that it has, and where a piece takes no time."""
        instance, ranges = self._instance, built.ranges
        pairs = np.flatnonzero([piece.used.at(point) > 0.5 for piece in built.pieces])
        jobs, machines = ranges.jobs[pairs], ranges.machines[pairs]
        amounts = np.array([built.pieces[pair].amount.at(point) for pair in pairs.tolist()])
        amounts = np.where(amounts > _TRACE * ranges.most[pairs], np.maximum(amounts, ranges.least[pairs]), 0)
        starts = _working_starts(built, point, pairs.tolist())
        for machine in set(machines.tolist()):
            own = machines == machine
            starts[own] = np.maximum(
                real_starts(ranges.calendar(machine), starts[own], ranges.end), instance.ready[machine]
            )
        starts = np.where(np.isfinite(instance.at[jobs]), instance.at[jobs], starts)
        for made in (amounts, np.maximum(amounts, _TRACE * _TRACE**0.5 * ranges.most[pairs])):
            order = np.argsort(made * ranges.pace[pairs] + ranges.setup[pairs])  # of two that start together
            found = Schedule.timed(
                instance, jobs[order], machines[order], made[order], starts[order], least_total=False
            )
            pieces = found.jobs, found.machines, found.amounts, found.starts
            if not timed_schedule_faults(instance, *pieces, found.makespan, found.value, found.ends):
                yield found


def _working_starts(built: Loads, point: Floats, pairs: list[int]) -> Floats:
    """Without an order in the model, pieces that cannot pause come first between their breaks, and the rest last."""
    if isinstance(built, Order):
        return np.array([built.starts[pair].at(point) for pair in pairs])
    chosen = {pair: next(one for one in built.portions[pair] if one.used.at(point) > 0.5) for pair in pairs}
    starts, free = {}, dict[int, float]()
    for pair, portion in sorted(chosen.items(), key=lambda item: item[1].closes):
        machine = int(built.ranges.machines[pair])
        starts[pair] = max(free.get(machine, built.ranges.first[pair]), portion.opens)
        free[machine] = starts[pair] + portion.load.at(point)
    return np.array([starts[pair] for pair in pairs], np.float64)
