"""Turn the timedeltas in an instance's Python data into numbers of its time unit."""

from collections.abc import Mapping
from datetime import timedelta
from typing import Any

import numpy as np

from slc.errors import InputError
from slc.model.clock import SECONDS_IN
from slc.model.json_values import as_list, is_pandas, wrong
from slc.model.keys import KEYS_OF, Owner, Unit
from slc.model.wording import member

_OWNERS: dict[str, Owner] = {"machines": "machine", "jobs": "job", "constraints": "constraint"}
_VECTORS = ("times", "b", "b_max", "min", "max")  # of the short forms
_DEEPEST = 4  # a time in a matrix of changeovers
_ASSUMED = "Timedeltas were converted to seconds, so rates and limits that are plain numbers must be in seconds too. "


def without_timedeltas(data: Mapping[str, Any]) -> tuple[dict[str, Any], list[str]]:
    """A copy of the data with a `time_unit`, which is seconds unless it has one, and warnings."""
    converter, copy = _Converter(data.get("time_unit")), dict(data)
    for key in copy.keys() & {*_VECTORS, *_keys_in("instance", "time")}:
        copy[key] = converter.converted(copy[key], key)
    for key in copy.keys() & _OWNERS:
        if isinstance(copy[key], list | tuple):
            copy[key] = [
                converter.entry(entry, _OWNERS[key], f"{key}[{index}]") for index, entry in enumerate(copy[key])
            ]
    if data.get("time_unit"):
        return copy, []
    if converter.plain_time and converter.timedeltas:
        raise InputError("is a plain number among timedeltas; give time_unit to say its unit", converter.plain_time)
    return copy | {"time_unit": "s"}, [_ASSUMED + "Give time_unit for another unit."] if converter.plain_figure else []


def _keys_in(owner: Owner, unit: Unit) -> list[str]:
    return [name for name, key in KEYS_OF[owner].items() if key.unit == unit]


class _Converter:
    def __init__(self, unit: object) -> None:
        seconds = SECONDS_IN.get(str(unit or "s").lower())
        if seconds is None:
            raise wrong(unit, "one of ms, s, min, h, d and w, since there are timedeltas to convert", "time_unit")
        self._unit = timedelta(seconds=seconds)
        self.timedeltas = False
        self.plain_time: str | None = None  # the place of the first time that is a number
        self.plain_figure = False  # a rate or a constraint's limit is a number, whose meaning may rest on the unit

    def entry(self, entry: Any, owner: Owner, place: str) -> Any:
        if not isinstance(entry, Mapping):
            return entry
        has_rate = any(entry.get(key) is not None for key in _keys_in(owner, "amount per time"))
        # With no rate, amounts are times.
        keys = _keys_in(owner, "time") + ([] if has_rate else _keys_in(owner, "amount"))
        before = self.plain_time
        times = {key: self.converted(entry[key], member(place, key)) for key in keys if key in entry}
        if owner == "constraint" or has_rate:
            self.plain_figure |= has_rate or self.plain_time != before
            self.plain_time = self.plain_time if has_rate else before
        return {**entry, **times}

    def converted(self, value: Any, place: str, depth: int = 0) -> Any:
        """One time, or a list, an object or a Series of them. What is no time at all is left for the checks."""
        if isinstance(value, timedelta | np.timedelta64):
            self.timedeltas = True
            try:
                return float(value / (self._unit if isinstance(value, timedelta) else np.timedelta64(self._unit)))
            except TypeError:
                raise InputError("months and years have no fixed length; give days", place) from None
        if depth == _DEEPEST and isinstance(value, Mapping | list | tuple):
            return value
        if isinstance(value, Mapping):
            return {key: self.converted(item, member(place, key), depth + 1) for key, item in value.items()}
        if isinstance(value, list | tuple) or (place in _VECTORS and getattr(value, "ndim", 0) > 0):
            items = enumerate(as_list(value, place))
            times = [self.converted(item, f"{place}[{index}]", depth + 1) for index, item in items]
            return type(value)(times, index=value.index) if is_pandas(value, "Series") else times
        if isinstance(value, int | float | np.number) and value not in (0, np.inf, -np.inf):
            self.plain_time = self.plain_time or place
        return value
