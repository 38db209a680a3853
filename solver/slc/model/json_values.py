"""Check the type of JSON values, many at a time. The place of a fault is sought only once one is seen."""

import math
import sys
from collections.abc import Callable, Collection, Mapping, Sequence
from datetime import timedelta
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np

from slc.errors import InputError, suggestion
from slc.model.arrays import Floats
from slc.model.limits import Limits
from slc.model.wording import member, quoted


class TimedeltaError(InputError):
    """A timedelta stands where a number belongs. Where that is a time, it can be converted."""


def is_pandas(value: object, *kinds: str) -> bool:
    """Whether it is of one of these classes of pandas, which is optional and slow to import."""
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(value, tuple(getattr(pandas, kind, ()) for kind in kinds))


def wrong(value: object, wanted: str, place: str) -> InputError:
    if isinstance(value, str):
        found = f"the text {quoted(value)}"
    elif value is None or isinstance(value, bool | np.bool_):
        found = "null" if value is None else str(value).lower()
    elif isinstance(value, float) or (isinstance(value, int) and abs(value) < 1e30):
        found = str(value)
    elif isinstance(value, Real):
        found = "a number"
    else:
        found = "an object" if isinstance(value, Mapping) else f"a {type(value).__name__}"
    return InputError(f"must be {wanted}, not {found}", place)


def as_list(value: Any, place: str) -> Sequence[Any]:
    """A JSON list, or what stands for one in Python: a tuple, a range or an array."""
    if isinstance(value, Sequence) and not isinstance(value, str | bytes):
        return value
    if hasattr(value, "__array__") and np.ndim(value) > 0:
        array: Any = np.asarray(value)
        return array  # type: ignore[no-any-return]
    raise wrong(value, "a list", place)


def counted(data: Mapping[str, Any], key: str, limit: str, limits: Limits) -> Sequence[Any]:
    """The list under a key, whose length is within the limit of that name."""
    if key not in data:
        raise InputError("is missing", key)
    entries = as_list(data[key], key)
    limits.check(limit, len(entries), key)
    return entries


def check_keys(entry: Mapping[Any, Any], allowed: Collection[str], path: str) -> None:
    for key in entry:
        if key not in allowed:
            hint = suggestion(str(key).lower(), allowed) or f"; the keys here are {', '.join(allowed)}"
            raise InputError(f"unknown key {quoted(str(key))}{hint}", member(path, key))


def numbers(values: Sequence[Any], place: Callable[[int], str], *, none: float | None = None) -> Floats:
    """Finite numbers as an array. `place(index)` is the path of one. `none` is an infinity that means no limit."""
    source: Any = values
    if isinstance(source, np.ndarray):
        plain = source.ndim == 1 and source.dtype.kind in "iuf"
    else:
        plain = set(map(type, values)) <= {int, float}
    if plain:
        try:
            array = (
                np.array(values, np.float64)
                if isinstance(source, np.ndarray)
                else np.fromiter(values, np.float64, len(values))
            )
            if np.isfinite(array).all():
                return array
        except OverflowError:
            pass
    return np.array([_number(value, index, place, none) for index, value in enumerate(values)], np.float64)


def _number(value: object, index: int, place: Callable[[int], str], none: float | None) -> float:
    if isinstance(value, timedelta | np.timedelta64):
        raise TimedeltaError("must be a plain number, not a timedelta", place(index))
    if isinstance(value, float | np.floating) and value == none:
        return float(value)
    if isinstance(value, bool) or not isinstance(value, Real | Decimal):
        raise wrong(value, "a number", place(index))
    try:
        number = float(value)
    except OverflowError:
        number = math.inf
    if math.isnan(number):
        raise InputError("must be a finite number, not NaN", place(index))
    if math.isinf(number):
        raise InputError("must be a finite number, and this one is too large", place(index))
    return number
