"""The machines' calendars, as the stretches of working time between their breaks."""

from typing import NamedTuple

import numpy as np

from slc.model.arrays import Floats, Ints
from slc.model.calendars import Calendars
from slc.solvers.sequence.problem import ROUNDING


class Stretches(NamedTuple):
    """Machine i has the stretches from `first[i]` to `last[i]`. The one before them closes at -inf, the last at inf."""

    first: Ints
    last: Ints
    opens: Floats  # a working time
    closes: Floats  # a working time, with room for rounding
    offset: Floats  # what makes a working time in the stretch a time
    latest: Floats  # by machine, the time by which its work must end

    @staticmethod
    def of(calendars: Calendars, latest: Floats) -> "Stretches":
        blocks = []
        for calendar in map(calendars.__getitem__, range(len(calendars))):
            offset = np.cumsum(np.append([0.0, 0.0], calendar.ends - calendar.begins))
            breaks = np.maximum.accumulate(calendar.begins - offset[1:-1])
            closes = np.concatenate([[-np.inf], breaks * (1 + ROUNDING), [np.inf]])
            blocks.append([np.append([0.0, 0.0], breaks), closes, offset])
        begins, own = np.cumsum([0, *(len(offset) for *_, offset in blocks)]), calendars.calendar_of
        opens, closes, offset = np.concatenate(blocks, axis=1)
        return Stretches(begins[own] + 1, begins[own + 1] - 1, opens, closes, offset, latest * (1 + ROUNDING))


class Around(NamedTuple):
    """The stretch of each of some times, and those times as working times."""

    working: Floats
    opens: Floats
    closes: Floats
    offset: Floats

    @staticmethod
    def of(calendars: Calendars, machines: Ints, times: Floats, *, starts: bool = False) -> "Around":
        """A time in a break belongs to the stretch before, and so does the break's end unless the times are starts."""
        around = Around(*np.zeros((4, len(times))))
        for calendar, at in calendars.of(machines):
            passed = np.searchsorted(calendar.ends, times[at], "right" if starts else "left")
            around.offset[at] = offset = np.cumsum(np.append(0.0, calendar.ends - calendar.begins))[passed]
            around.opens[at] = np.append(0.0, calendar.ends)[passed] - offset
            around.closes[at] = np.append(calendar.begins, np.inf)[passed] - offset
        around.working[:] = np.minimum(times - around.offset, around.closes)
        return around
