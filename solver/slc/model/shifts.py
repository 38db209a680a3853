"""Read weekly working hours, such as "Mon-Fri 06:00-14:00, 14:30-22:00; Sat 06:00-12:00"."""

import re
from functools import lru_cache

from slc.errors import InputError
from slc.model.wording import quoted

DAY, WEEK = 24 * 60, 7 * 24 * 60  # in minutes

_DAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_TO = r"\s*(?:[-–—]|\bto\b)\s*"
_TIME = r"(\d\d?)(?:[:.](\d\d))?"
_PART = re.compile(rf"[\s,]*(?:{_TIME}{_TO}{_TIME}|([a-z]+)\.?(?:{_TO}([a-z]+)\.?)?:?)[\s,]*")
_EXAMPLE = "write them like 'Mon-Fri 06:00-14:00, 14:30-22:00; Sat 06:00-12:00'"


@lru_cache(maxsize=1024)
def weekly_hours(text: str) -> tuple[tuple[int, int], ...]:
    """Each shift's start and end, in minutes from Monday 00:00. A night shift on Sunday ends after the week does.

    Hours with no days before them hold on every day. Raises InputError, without a place.
    """
    shifts = [shift for group in text.lower().split(";") if group.strip() for shift in _shifts_of(group.strip())]
    if not shifts:
        raise InputError(f"the shifts {quoted(text)} have no working hours; {_EXAMPLE}")
    return tuple(sorted(set(shifts)))


def _shifts_of(group: str) -> list[tuple[int, int]]:
    shifts: list[tuple[int, int]] = []
    days: list[int] = []
    position, after_hours = 0, False
    while position < len(group):
        if not (part := _PART.match(group, position)):
            raise InputError(f"cannot read {quoted(group[position:])} in the shifts; {_EXAMPLE}")
        if part[5]:
            days = ([] if after_hours else days) + _days(part[5], part[6] or part[5])
        else:
            start, end = _minutes(part[1], part[2]), _minutes(part[3], part[4])
            length = (end - start) % DAY or DAY
            shifts += [(day * DAY + start, day * DAY + start + length) for day in days or range(7)]
        position, after_hours = part.end(), not part[5]
    if not after_hours:
        raise InputError(f"{quoted(group)} in the shifts ends without hours; {_EXAMPLE}")
    return shifts


def _days(first: str, last: str) -> list[int]:
    if first == last == "daily":
        return list(range(7))
    start, end = _day(first), _day(last)
    return [(start + step) % 7 for step in range((end - start) % 7 + 1)]


def _day(word: str) -> int:
    for number, name in enumerate(_DAYS):
        if len(word) > 1 and name.startswith(word):
            return number
    raise InputError(f"{quoted(word)} in the shifts is no day; the days are Mon, Tue, Wed, Thu, Fri, Sat and Sun")


def _minutes(hour: str, minute: str | None) -> int:
    minutes = int(hour) * 60 + int(minute or 0)
    if minutes > DAY or int(minute or 0) > 59:
        raise InputError(f"{hour}:{minute or '00'} in the shifts is no time of day")
    return minutes
