"""When machines stand still: their own breaks, and the time outside their shifts."""

import math
from dataclasses import dataclass
from datetime import datetime, time, timedelta
from functools import cached_property

import numpy as np

from slc.model.arrays import Floats, Ints
from slc.model.clock import Clock
from slc.model.instance import Instance
from slc.model.shifts import WEEK, weekly_hours

MOST_WEEKS = 52_000  # shifts are followed for a thousand years, and no plan may be longer


@dataclass(frozen=True, eq=False)
class Calendar:
    """Breaks in order, none touching the next. Working time is the time since 0 that is not in a break."""

    begins: Floats
    ends: Floats

    @cached_property
    def _paused(self) -> Floats:
        """The length of the first so many breaks."""
        return np.append(0.0, np.cumsum(self.ends - self.begins))

    def paused(self, starts: Floats, ends: Floats) -> Floats:
        """How much of the time between each start and end is in breaks."""
        return self._paused_until(ends) - self._paused_until(starts)

    def working_time(self, times: Floats) -> Floats:
        return times - self._paused_until(times)

    def _paused_until(self, times: Floats) -> Floats:
        begun = np.searchsorted(self.begins, times)
        return np.asarray(self._paused[begun] - np.maximum(np.append(-np.inf, self.ends)[begun] - times, 0))

    def after(self, starts: Floats, work: Floats, slack: Floats | float = 0.0) -> Floats:
        """When a machine has done this much work from each start.

        Work that is done by the beginning of a break, give or take `slack`, ends there. With a negative slack it ends
        when the break does, which is when more work would start.
        """
        done, reached = self.working_time(starts) + work, self.begins - self._paused[:-1]
        passed = np.searchsorted(reached, done - slack)
        earliest, latest = np.append(-np.inf, self.ends)[passed], np.append(self.begins, np.inf)[passed]
        # Where no break is passed, the sum of the start and the work keeps all its digits.
        moved = (self._paused[passed] - self._paused_until(starts)) + work
        return np.maximum(np.clip(starts + moved, earliest, latest), starts)


@dataclass(frozen=True, eq=False)
class Calendars:
    """The calendar of each machine. Machines that have the same breaks share one."""

    calendar_of: Ints  # by machine
    first: Ints  # calendar c has the breaks from first[c] up to first[c + 1]
    begins: Floats
    ends: Floats

    def __len__(self) -> int:
        return len(self.first) - 1

    def __getitem__(self, calendar: int) -> Calendar:
        breaks = slice(self.first[calendar], self.first[calendar + 1])
        return Calendar(self.begins[breaks], self.ends[breaks])

    def of(self, machines: Ints) -> list[tuple[Calendar, Ints]]:
        """Each calendar that these machines have, and their positions in the array."""
        numbers = self.calendar_of[machines]
        order = np.argsort(numbers, kind="stable")
        used, firsts = np.unique(numbers[order], return_index=True)
        return list(zip(map(self.__getitem__, used.tolist()), np.split(order, firsts[1:]), strict=False))


def calendars(instance: Instance, horizon: float) -> Calendars:
    """Every machine's breaks. Those between shifts are complete up to `horizon`, and go on for a week or two beyond."""
    own, clock = instance.breaks, instance.clock
    firsts = np.searchsorted(own.owners, np.arange(instance.machines + 1))
    special = np.flatnonzero((np.diff(firsts) > 0) | np.not_equal(instance.shifts, np.array(None)))
    numbers: dict[tuple[str | None, bytes], int] = {(instance.overall_shifts, b""): 0}
    calendar_of, pairs = np.zeros(instance.machines, np.int64), np.column_stack((own.begins, own.ends))
    for machine in special.tolist():
        breaks = pairs[firsts[machine] : firsts[machine + 1]].tobytes()
        shifts = instance.shifts[machine] or instance.overall_shifts
        calendar_of[machine] = numbers.setdefault((shifts, breaks), len(numbers))
    closed = {text: _between_shifts(text, clock, horizon) for text in {text for text, _ in numbers} if text and clock}
    none = np.zeros((0, 2))
    lists = [
        _joined(np.concatenate([closed.get(shifts or "", none), np.frombuffer(breaks).reshape(-1, 2)]))
        for shifts, breaks in numbers
    ]
    begins, ends = np.concatenate(lists).T.copy()
    return Calendars(calendar_of, np.cumsum([0, *map(len, lists)]), begins, ends)


def _joined(intervals: Floats) -> Floats:
    """Rows of a beginning and an end, in order, with those that touch made one."""
    begins, ends = intervals[intervals[:, 1] > intervals[:, 0]].T
    order = np.argsort(begins)
    begins, reach = begins[order], np.maximum.accumulate(ends[order])
    apart = begins[1:] > reach[:-1]
    return np.column_stack((np.append(begins[:1], begins[1:][apart]), np.append(reach[:-1][apart], reach[-1:])))


def _between_shifts(text: str, clock: Clock, horizon: float) -> Floats:
    minute = timedelta(minutes=1)
    monday = datetime.combine(clock.begins.date() - timedelta(days=clock.begins.weekday()), time())
    weeks = np.arange(-1, math.ceil(min(max(horizon, 0) * (clock.unit / minute) / WEEK, MOST_WEEKS)) + 3)
    shifts = _joined((WEEK * weeks[:, None, None] + np.array(weekly_hours(text), float)).reshape(-1, 2))
    minutes = shifts.ravel()[1:-1]
    if clock.begins.tzinfo:
        times = np.array([clock.time_of(monday + at * minute) for at in minutes.tolist()])
    else:
        times = (minutes - (clock.begins - monday) / minute) * 60 / clock.unit.total_seconds()
    return np.asarray(np.maximum(times, 0)).reshape(-1, 2)
