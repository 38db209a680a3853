"""How much of a stretch of time a machine stands still, worked out from its breaks and shifts alone."""

import math
from collections import defaultdict
from datetime import datetime, time, timedelta

import numpy as np

from slc.model.arrays import Floats, Ints
from slc.model.clock import Clock
from slc.model.instance import Instance
from slc.model.shifts import weekly_hours

LONGEST_PLAN = timedelta(weeks=52_000)  # with shifts

Stretch = tuple[float, float]


class Pauses:
    """The breaks of every machine between two times."""

    def __init__(self, instance: Instance, first: float, last: float) -> None:
        self._instance, self._first, self._last = instance, first, last
        self._own: dict[int, list[Stretch]] = defaultdict(list)
        breaks = instance.breaks
        for machine, *stretch in zip(breaks.owners.tolist(), breaks.begins.tolist(), breaks.ends.tolist(), strict=True):
            self._own[machine].append((stretch[0], stretch[1]))
        self._closed: dict[str | None, list[Stretch]] = {None: []}
        self._totals: dict[tuple[str | None, tuple[Stretch, ...]], tuple[Floats, Floats]] = {}

    def between(self, machines: Ints, starts: Floats, ends: Floats) -> Floats:
        """Negative where the end is before the start."""
        paused = np.zeros(len(machines))
        if not self._instance.uses("breaks", "shifts", "overall_shifts"):
            return paused
        order = np.argsort(machines, kind="stable")
        used, firsts = np.unique(machines[order], return_index=True)
        for machine, at in zip(used.tolist(), np.split(order, firsts[1:]), strict=False):
            times, totals = self._totals_of(machine)
            paused[at] = np.interp(ends[at], times, totals) - np.interp(starts[at], times, totals)
        return paused

    def _totals_of(self, machine: int) -> tuple[Floats, Floats]:
        """Each beginning and end of a break, and for how long the machine has stood still by then."""
        shifts, clock = self._instance.shifts[machine] or self._instance.overall_shifts, self._instance.clock
        if shifts and clock and shifts not in self._closed:
            self._closed[shifts] = _outside_shifts(shifts, clock, self._first, self._last)
        if (calendar := (shifts, tuple(self._own[machine]))) not in self._totals:
            times, totals = [self._first], [0.0]
            for begin, end in sorted([*self._closed[shifts], *self._own[machine]]):
                if (begin := max(begin, times[-1])) < (end := min(end, self._last)):
                    times += [begin, end]
                    totals += [totals[-1], totals[-1] + (end - begin)]
            self._totals[calendar] = np.array(times), np.array(totals)
        return self._totals[calendar]


def _outside_shifts(shifts: str, clock: Clock, first: float, last: float) -> list[Stretch]:
    day = clock.moment(first).date()
    monday, closed, since = datetime.combine(day - timedelta(days=day.weekday() + 7), time()), [], -math.inf
    while since <= last:
        for minutes in weekly_hours(shifts):
            opens, closes = (clock.time_of(monday + timedelta(minutes=minute)) for minute in minutes)
            closed += [(since, opens)] if since < opens else []
            since = max(since, closes)
        monday += timedelta(weeks=1)
    return closed
