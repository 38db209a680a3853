"""Turn the points in time of an instance's JSON data, or of changes, from numbers to dates and back."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

from slc.model.clock import is_date
from slc.model.date_kinds import Breaks
from slc.model.instance import Instance
from slc.model.keys import KEYS, Key
from slc.model.kinds import Moment


def has_dates(changes: Mapping[str, Any]) -> bool:
    return any(_has_date(entry[key.name]) for entry, key in _points_in_time(_copied(changes)))


def dates_as_numbers(changes: Mapping[str, Any], instance: Instance) -> dict[str, Any]:
    """A copy of valid changes. `instance` is the one that they give."""
    data: dict[str, Any] = _copied(changes)

    def number(value: Any, *, end: bool, least: float = 0.0) -> Any:
        return max(instance.clock.time_of(value, end=end), least) if instance.clock and is_date(value) else value

    for entry, key in _points_in_time(data):
        if isinstance(kind := key.kind, Moment):
            least = -math.inf if kind.before_begins == "counts" else 0.0
            entry[key.name] = number(entry[key.name], end=kind.ends_day, least=least)
        else:
            entry[key.name] = [[number(begin, end=False), number(end, end=True)] for begin, end in entry[key.name]]
    return data


def write_dates(data: dict[str, Any], instance: Instance, *, with_zone: bool) -> None:
    """Put dates in place of the numbers of points in time, so that they stay when time 0 moves."""
    if not (clock := instance.clock):
        return

    def dated(time: Any) -> Any:
        if isinstance(time, list):
            return list(map(dated, time))
        if clock.text(time) is None:  # beyond the calendar
            return time
        return clock.moment(time) if with_zone else clock.moment(time).replace(tzinfo=None)

    for entry, key in _points_in_time(data):
        entry[key.name] = dated(entry[key.name])


def _points_in_time(data: dict[str, Any]) -> Iterator[tuple[dict[str, Any], Key]]:
    """Each object of an instance's data, or of changes, with each key of its that holds points in time."""
    for key in (key for key in KEYS.values() if isinstance(key.kind, Moment | Breaks)):
        entries = [data] if key.owner == "instance" else data.get(f"{key.owner}s")
        for entry in entries.values() if isinstance(entries, dict) else entries if isinstance(entries, list) else ():
            if isinstance(entry, dict) and entry.get(key.name) is not None:
                yield entry, key


def _has_date(value: object) -> bool:
    return any(map(_has_date, value)) if isinstance(value, list) else is_date(value)


def _copied(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {name: _copied(part) for name, part in value.items()}
    return list(map(_copied, value)) if isinstance(value, list | tuple) else value
