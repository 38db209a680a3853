"""Convert between dates and an instance's times, which count its `time_unit` from `begins`."""

import re
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta
from typing import Any
from zoneinfo import ZoneInfo, available_timezones

import numpy as np

from slc.errors import InputError, suggestion
from slc.model.json_values import wrong
from slc.model.wording import quoted

_SPELLINGS = {
    0.001: "ms millisecond milliseconds",
    1: "s sec secs second seconds",
    60: "m min mins minute minutes",
    3600: "h hr hrs hour hours",
    86400: "d day days",
    604800: "w week weeks",
}
SECONDS_IN = {word: seconds for seconds, words in _SPELLINGS.items() for word in words.split()}
_MIDNIGHT_AT_THE_END = re.compile(r"(.*)[T ]24:00(?::00)?")
_WANTED = "a date in ISO 8601, such as 2027-01-04 or 2027-01-04T06:00"


def is_date(value: object) -> bool:
    """Whether a point in time is given in another way than as a number."""
    return isinstance(value, str | date | np.datetime64)


@dataclass(frozen=True)
class Clock:
    """The dates of an instance. Times are elapsed time, so a day on which the clocks change has 23 or 25 hours."""

    begins: datetime  # aware if there is a time zone, or an offset from UTC
    unit: timedelta

    @staticmethod
    def of(begins: str, timezone: str | None, time_unit: str | None) -> "Clock":
        """Raises InputError, whose place is the key at fault."""
        seconds = SECONDS_IN.get((time_unit or "").lower())
        if seconds is None:
            raise wrong(time_unit, "one of ms, s, min, h, d and w, since the instance has `begins`", "time_unit")
        start = as_datetime(begins, "begins")
        if timezone:
            start = start.astimezone(zone(timezone)) if start.tzinfo else start.replace(tzinfo=zone(timezone))
        return Clock(start, timedelta(seconds=seconds))

    def time_of(self, value: object, *, end: bool = False, place: str | None = None) -> float:
        """The time of ISO text, a date or a datetime. A date alone is the start of that day, or its `end`."""
        moment = as_datetime(value, place, end=end)
        if not self.begins.tzinfo:
            if moment.tzinfo:
                raise InputError("has an offset from UTC, so the instance needs a timezone", place)
            return (moment - self.begins) / self.unit
        moment = moment if moment.tzinfo else moment.replace(tzinfo=self.begins.tzinfo)
        # Python subtracts two times of one zone by the clock, and so would miss a change of the clocks.
        return (_since_epoch(moment) - _since_epoch(self.begins)) / self.unit

    def is_unclear(self, value: object) -> bool:
        """Whether this local time is skipped or repeated by a change of the clocks."""
        if not isinstance(self.begins.tzinfo, ZoneInfo) or (moment := as_datetime(value, None)).tzinfo:
            return False
        first, second = (moment.replace(tzinfo=self.begins.tzinfo, fold=fold).utcoffset() for fold in (0, 1))
        return first != second

    def moment(self, time: float) -> datetime:
        """The local date and time. Raises OverflowError beyond the year 9999."""
        if not self.begins.tzinfo:
            return self.begins + time * self.unit
        return (self.begins.astimezone(UTC) + time * self.unit).astimezone(self.begins.tzinfo)

    def text(self, time: float) -> str | None:
        """The same in ISO 8601, to the nearest second. None beyond the year 9999."""
        try:
            return self.moment(time + timedelta(seconds=0.5) / self.unit).isoformat(timespec="seconds")
        except OverflowError:
            return None


def as_datetime(value: Any, place: str | None, *, end: bool = False) -> datetime:
    try:
        found = _parsed(str(value).strip()) if isinstance(value, str | np.datetime64) else value
        if isinstance(found, datetime):  # a plain one, and not pandas' own
            return datetime.combine(found.date(), found.timetz())
        if isinstance(found, date):
            # Order systems write 9999-12-31 for never, and no day follows it.
            return datetime.combine(found + timedelta(days=end and found < date.max), time())
    except (ValueError, OverflowError):
        pass
    raise wrong(value, _WANTED, place or "")


def as_text(moment: datetime) -> str:
    return moment.isoformat(timespec="auto" if moment.second or moment.microsecond else "minutes")


def zone(name: str) -> ZoneInfo:
    with suppress(KeyError, ValueError, OSError):
        return ZoneInfo(name)
    hint = suggestion(name, available_timezones()) or "; give an IANA zone, such as Europe/Berlin"
    raise InputError(f"unknown time zone {quoted(name)}{hint}", "timezone")


def _since_epoch(moment: datetime) -> timedelta:
    return moment - datetime(1970, 1, 1, tzinfo=UTC)


def _parsed(text: str) -> date:
    if text.isdigit():  # a number in quotation marks, and not a date without hyphens
        raise ValueError(text)
    if midnight := _MIDNIGHT_AT_THE_END.fullmatch(text):
        return datetime.combine(date.fromisoformat(midnight[1]) + timedelta(days=1), time())
    with suppress(ValueError):
        return date.fromisoformat(text)
    return datetime.fromisoformat(text)
