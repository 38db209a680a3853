"""A chart's axis of time: where a time falls, and round numbers or days and hours to mark."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta

from slc.model.dates import Dates, day_text
from slc.model.units import measure

_DAY_STEPS = (1, 2, 7, 14, 28, 91, 182, 364)
_MINUTE_STEPS = (1, 2, 5, 10, 15, 30, 60, 120, 180, 240, 360, 720)
_DAY_ROOM, _HOUR_ROOM = 70, 42  # that a label needs

Ticks = list[tuple[float, str]]


@dataclass(frozen=True)
class TimeAxis:
    """The times from `origin` to `horizon` lie between `left` and `right`."""

    origin: float
    horizon: float
    left: float
    right: float

    def x(self, time: float) -> float:
        share = (time - self.origin) / (self.horizon - self.origin)
        return self.left + (self.right - self.left) * min(max(share, 0), 1)

    def numbers(self) -> Ticks:
        span, most = self.horizon - self.origin, 5 if self.origin else 10
        power = 10.0 ** max(math.floor(math.log10(span)) - 1, -320)
        step = next(power * factor for factor in (1, 2, 5, 10, 20) if span / (power * factor) <= most)
        indices = range(math.ceil(self.origin / step), int(self.horizon / step + 1e-9) + 1)
        return [(index * step, measure(index * step, digits=15 if self.origin else 6)) for index in indices]

    def calendar(self, dates: Dates) -> tuple[Ticks, Ticks] | None:
        """The days, and the hours if there is room. None if there are no dates, or a calendar would not suit."""
        clock, midnight, first, last = (
            dates.clock,
            dates.day(self.origin),
            dates.moment(self.origin),
            dates.moment(self.horizon),
        )
        if not (clock and midnight and first and last) or last - first < timedelta(minutes=2):
            return None
        pixel = (last - first) / (self.right - self.left)
        if not (days := next((step for step in _DAY_STEPS if timedelta(days=step) >= _DAY_ROOM * pixel), None)):
            return None

        def every(step: timedelta, start: datetime) -> Iterator[tuple[float, datetime]]:
            for moment in (start + index * step for index in range((last - start) // step + 1)):
                if moment >= first:
                    yield clock.time_of(moment), moment

        monday = midnight - timedelta(days=midnight.weekday() if days >= 7 else 0)
        dated = [(time, day_text(moment)) for time, moment in every(timedelta(days=days), monday)]
        if not dated or self.x(dated[0][0]) - self.left >= _DAY_ROOM:
            dated.insert(0, (self.origin, day_text(first)))
        minutes = next((step for step in _MINUTE_STEPS if timedelta(minutes=step) >= _HOUR_ROOM * pixel), None)
        return dated, [
            (time, f"{at:%H:%M}") for time, at in every(timedelta(minutes=minutes), midnight)
        ] if minutes else []
