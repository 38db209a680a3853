"""Read the entries of a result, which may hold anything, as columns."""

import math
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import fields
from numbers import Real
from operator import attrgetter
from typing import Any

import numpy as np

from slc.model.arrays import Floats, Ints
from slc.model.name_index import NameIndex
from slc.model.result import ScheduledJob
from slc.verification.faults import each

_ENTRIES_AT_ONCE = 2**11  # few enough to stay in the processor's cache


def as_object(record: Any) -> dict[str, Any]:
    return {field.name: getattr(record, field.name) for field in fields(record)}


def values_of(entries: Sequence[Any], key: str, absent: object = None) -> list[Any]:
    if entries and isinstance(entries[0], ScheduledJob):
        return list(map(attrgetter(key), entries)) if hasattr(entries[0], key) else [absent] * len(entries)
    return [entry.get(key, absent) for entry in entries]


def as_number(value: object) -> float:
    """NaN for anything that is not a finite number."""
    if isinstance(value, bool) or not isinstance(value, float | int | Real):
        return math.nan
    try:
        return float(value) if math.isfinite(value) else math.nan
    except OverflowError:
        return math.nan


def columns_of(entries: Sequence[Any], *keys: str) -> Floats:
    """A row for each key, with NaN for what is not a finite number."""
    columns = np.empty((len(keys), len(entries)))
    for first in range(0, len(entries), _ENTRIES_AT_ONCE):
        part = entries[first : first + _ENTRIES_AT_ONCE]
        for column, key in zip(columns, keys, strict=True):
            column[first : first + len(part)] = _figures(values_of(part, key))
    columns[np.isinf(columns)] = np.nan
    return columns


def column_of(entries: Sequence[Any], key: str) -> Floats:
    column: Floats = columns_of(entries, key)[0]
    return column


def _figures(values: Sequence[Any]) -> Floats:
    if set(map(type, values)) <= {float, int, type(None)}:
        with suppress(OverflowError):
            return np.fromiter(values, np.float64, len(values))
    return np.fromiter(map(as_number, values), np.float64, len(values))


def listing_faults(
    entries: Sequence[Any], key: str, names: Sequence[str], where: str, kind: str, repeatable: set[str]
) -> list[str]:
    """The entries must name each of `names` once, or more often if it is `repeatable`, and nothing else."""
    given = values_of(entries, key)
    if tuple(given) == names:
        return []
    if not all(isinstance(name, str) for name in given):
        return [f"{where} has an entry with no {kind} name"]
    counts, known = Counter(given), set(names)
    miscounted = (name for name in names if counts[name] != 1 and not (counts[name] and name in repeatable))
    faults = [
        *(f"{where} lists the unknown {kind} {name!r:.300}" for name in counts if name not in known),
        *(f"{where} lists {kind} {name!r} {counts[name]} times, not once" for name in miscounted),
    ]
    return each(np.ones(len(faults), bool), faults.__getitem__)


def indices_of(entries: Sequence[Any], key: str, names: Sequence[str]) -> Ints:
    given = tuple(values_of(entries, key))
    return np.arange(len(names)) if given == names else NameIndex(names).positions(given)
