"""How much working time the machines have."""

import math
from datetime import timedelta
from typing import NamedTuple

import numpy as np

from slc.model.arrays import Floats, sums
from slc.model.calendars import Calendars, calendars
from slc.model.instance import Instance

_MOST_DOUBLINGS = 12


class _Curve(NamedTuple):
    """A rising function of time, by its corners and its slope after the last."""

    times: Floats
    values: Floats
    slope: float

    def at(self, times: Floats) -> Floats:
        beyond = np.maximum(times - self.times[-1], 0) * self.slope if self.slope else 0
        return np.asarray(np.interp(times, self.times, self.values) + beyond)

    def first_reaching(self, values: Floats) -> Floats:
        """Infinite for a value that is never reached."""
        before = np.maximum(np.searchsorted(self.values, values) - 1, 0)
        slopes = np.append(np.diff(self.values) / np.diff(self.times), self.slope)[before]
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.where(values > 0, self.times[before] + (values - self.values[before]) / slopes, 0)


class Capacity:
    """Shifts are listed as far as they are asked about. Beyond that no break is counted, which overstates capacity."""

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self._follow(float(instance.ready.max()))

    def _follow(self, horizon: float) -> None:
        instance, self._horizon = self._instance, horizon
        self.calendars: Calendars = calendars(instance, horizon)
        hours = np.column_stack((self.calendars.calendar_of, instance.ready, instance.latest))
        opens, closes, counts = [np.zeros(1)], [np.zeros(1)], [np.zeros(1)]
        for (number, ready, latest), count in zip(*np.unique(hours, axis=0, return_counts=True), strict=True):
            calendar = self.calendars[int(number)]
            opens.append(np.clip(np.append(0, calendar.ends), ready, max(ready, latest)))
            closes.append(np.clip(np.append(calendar.begins, math.inf), ready, max(ready, latest)))
            counts.append(np.full(len(opens[-1]), float(count)))
        times, corner = np.unique(np.concatenate(opens + closes), return_inverse=True)
        changes = np.concatenate(counts + [-count for count in counts])
        at_work, times = np.cumsum(sums(corner, changes, len(times)))[np.isfinite(times)], times[np.isfinite(times)]
        self._curves = [
            _Curve(times, np.append(0, np.cumsum(slopes[:-1] * np.diff(times))), float(slopes[-1]))
            for slopes in (at_work, np.minimum(at_work, 1))
        ]

    def _covers(self, times: Floats) -> bool:
        """Whether shifts were listed that far. If not, they now are."""
        latest = float(times[np.isfinite(times)].max(initial=0))
        if latest > self._horizon and self._instance.uses("shifts", "overall_shifts"):
            self._follow(2 * latest)
            return False
        return True

    def until(self, times: Floats, *, any_machine: bool = False) -> Floats:
        """The working time of all machines together, or the time during which any machine can work."""
        self._covers(times)
        return self._curves[any_machine].at(times)

    def time_for(self, work: Floats, *, any_machine: bool = False) -> Floats:
        """The inverse of `until`. Where rounding could decide, it is the earlier time."""
        for _ in range(_MOST_DOUBLINGS):
            if self._covers(times := self._curves[any_machine].first_reaching(work * (1 - 1e-12))):
                break
        return times

    def of_each_machine(self, times: Floats) -> Floats:
        """Each machine's working time from when it is ready up to its own time."""
        self._covers(times)
        instance, work = self._instance, np.zeros(len(times))
        ends = np.maximum(np.minimum(times, instance.latest), instance.ready)
        for calendar, at in self.calendars.of(np.arange(instance.machines)):
            work[at] = calendar.working_time(ends[at]) - calendar.working_time(instance.ready[at])
        return work


def longest_stretches(instance: Instance) -> Floats:
    """By machine, a time that it never works for longer than without a break. Only shifts make that finite."""
    if not (instance.clock and instance.uses("shifts", "overall_shifts")):
        return np.full(instance.machines, math.inf)
    weekly = instance.keeping({"shifts", "overall_shifts"})
    found = calendars(weekly, timedelta(weeks=1) / instance.clock.unit)
    stretches = [(found[at].begins[1:] - found[at].ends[:-1]).max(initial=0) or math.inf for at in range(len(found))]
    clock_change = timedelta(hours=2 if instance.timezone else 0) / instance.clock.unit
    return np.asarray(np.array(stretches)[found.calendar_of] + clock_change)
