"""A result's times as people read them: dates and clock times if it has `begins`, and otherwise numbers."""

import math
from collections.abc import Callable
from datetime import datetime, timedelta

from slc.model.result import ResultData
from slc.model.run_status import RunStatus
from slc.model.units import measure

_MIDNIGHT = datetime.min.time()


def end_text(result: ResultData | RunStatus) -> str | None:
    """When a plan with dates ends, such as "Tue 5 Jan 14:30"."""
    return Dates(result).text(result.makespan) if result.begins and result.makespan is not None else None


def day_text(moment: datetime) -> str:
    return f"{moment:%a} {moment.day} {moment:%b}"


class Dates:
    """The dates of a result or run. Clock times are to the minute, or to the second in a plan of under an hour."""

    def __init__(self, result: ResultData | RunStatus) -> None:
        self.clock, self._unit, self.shows_seconds = None, result.time_unit, False
        if result.begins:
            from slc.model.clock import Clock  # loads NumPy, which a client otherwise does without

            self.clock = Clock.of(result.begins, result.timezone, result.time_unit)
            self.shows_seconds = 0 < (result.makespan or 0) < timedelta(hours=1) / self.clock.unit

    def moment(self, time: float | None, rounded: Callable[[float], int] = round) -> datetime | None:
        """The local date and time, as far as it is shown. None if there is none, as beyond the year 9999."""
        if self.clock is None or time is None:
            return None
        step = 1 if self.shows_seconds else 60
        try:
            exact = self.clock.moment(time).replace(tzinfo=None)
            minute = exact.replace(second=0, microsecond=0)
            return minute + timedelta(seconds=step * rounded(round((exact - minute).total_seconds(), 3) / step))
        except OverflowError:
            return None

    def day(self, time: float | None) -> datetime | None:
        moment = self.moment(time)
        return moment and datetime.combine(moment, _MIDNIGHT)

    def clock_time(self, moment: datetime) -> str:
        return f"{moment:%H:%M:%S}" if self.shows_seconds else f"{moment:%H:%M}"

    def text(self, time: float, *, year: bool = False) -> str:
        """Such as "Tue 5 Jan 14:30", or "32.5 h"."""
        if not (moment := self.moment(time)):
            return measure(time, self._unit)
        return f"{day_text(moment)}{f' {moment.year}' if year else ''} {self.clock_time(moment)}"

    def on_or_at(self, time: float) -> str:
        """Such as "on Tue 5 Jan 2027 14:30", or "at 32.5 h"."""
        return f"{'on' if self.clock else 'at'} {self.text(time, year=True)}"

    def last_day(self, time: float) -> datetime | None:
        """The day that ends at this time, if it is midnight. That is how a due date without a time was written."""
        moment = self.moment(time)
        return moment - timedelta(days=1) if moment and moment.time() == _MIDNIGHT and moment.year > 1 else None

    def due(self, time: float) -> str:
        return day_text(day) if (day := self.last_day(time)) else self.text(time)

    def limit(self, time: float, *, upper: bool) -> str | None:
        """A limit's date, rounded so that it still admits what it did."""
        moment = self.moment(time, math.ceil if upper else math.floor)
        return f"{day_text(moment)} {self.clock_time(moment)}" if moment else None

    def length(self, time: float) -> str:
        """Such as "5 h 30 min" beside dates, and otherwise in the instance's unit."""
        if self.clock is None:
            return measure(time, self._unit, 4)
        seconds = time * self.clock.unit.total_seconds()
        if 0 < seconds < 60:
            return measure(seconds, "s", 2)
        hours, minutes = divmod(round(seconds / 60), 60)
        return " ".join(f"{size:,} {unit}" for size, unit in ((hours, "h"), (minutes, "min")) if size) or "0 h"
