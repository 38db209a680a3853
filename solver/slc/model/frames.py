"""Turn the pandas DataFrames in an instance's Python data into the lists of objects that JSON would have."""

import sys
from collections.abc import Mapping, Set
from numbers import Real
from typing import Any

import numpy as np

from slc.errors import InputError
from slc.model.date_kinds import Predecessors
from slc.model.json_entries import ENTRY_TYPES
from slc.model.json_values import as_list, is_pandas
from slc.model.keys import KEYS_OF
from slc.model.kinds import MachineList, Text
from slc.model.short_forms import labels_of
from slc.model.wording import quoted

_NAMES = ["name", "from", "to", *(name for name, key in KEYS_OF["job"].items() if isinstance(key.kind, Text))]
_LISTS_OF_NAMES = [name for name, key in KEYS_OF["job"].items() if isinstance(key.kind, MachineList | Predecessors)]
_KEYS = {key: kind.__struct_fields__ for key, kind in ENTRY_TYPES.items()}
_KEYS["changeovers"] = ("from", "to", *KEYS_OF["job"])


def without_frames(data: object) -> object:
    """The data, or a copy of it if it holds frames."""
    if is_pandas(data, "DataFrame"):
        raise InputError("must be an object; Instance.from_frame takes a DataFrame of jobs", "instance")
    if not isinstance(data, Mapping) or "pandas" not in sys.modules:
        return data
    copy = dict(data)
    for key, allowed in _KEYS.items():
        given: Any = data.get(key)
        if is_pandas(given, "Series") and given.name in allowed:
            given = given.to_frame()
        if is_pandas(given, "DataFrame"):
            copy[key] = _changeovers(given) if key == "changeovers" else _named_entries(given, key)
        elif key == "machines" and getattr(given, "ndim", 0) == 1:
            copy[key] = _machine_names(given)
        elif key in ("constraints", "changeovers") and isinstance(given, list | tuple):
            copy[key] = list(map(_aligned, given))
    if is_pandas(times := data.get("times"), "DataFrame"):
        copy["times"] = _only_column(times)
    return copy


def _named_entries(frame: Any, key: str) -> list[dict[str, Any]]:
    """The names are those of the column `name`, or else the labels of the rows."""
    entries = _entries(frame, key)
    if "name" in (*frame.columns, *frame.index.names):
        return entries
    if labels_of(frame) or frame.index.name is not None:
        names = list(map(_label, frame.index))
    else:
        names = [f"j{row + 1}" if key == "jobs" else None for row in range(len(frame))]
    return [entry if name is None else {"name": name} | entry for name, entry in zip(names, entries, strict=True)]


def _entries(frame: Any, key: str) -> list[dict[str, Any]]:
    """A level of the index that is named as a key is a column too, as `set_index` and `groupby` leave it."""
    for column in frame.columns[frame.columns.duplicated()][:1]:
        raise InputError(f"the column {quoted(str(column))} is repeated", key)
    levels = {name: frame.index.get_level_values(at) for at, name in enumerate(frame.index.names) if name in _KEYS[key]}
    entries: list[dict[str, Any]] = [{} for _ in range(len(frame))]
    for column, series in (levels | dict(frame.items())).items():
        for entry, value, absent in zip(entries, series.tolist(), series.isna().tolist(), strict=True):
            if not absent:
                entry[column] = _plain(value, column)
    return entries


def _machine_names(names: Any) -> list[Any]:
    if is_pandas(names, "Series") and names.dtype.kind in "iuf" and names.index.dtype.kind == "O":
        raise InputError("is a Series of numbers; name it after their key, as in .rename('speed')", "machines")
    return list(map(_name, names.tolist()))


def _aligned(entry: Any) -> Any:
    """A constraint whose terms are a Series, or a matrix of changeovers whose times are a frame, goes by the labels."""
    if not isinstance(entry, Mapping):
        return entry
    if is_pandas(terms := entry.get("terms"), "Series"):
        return {**entry, "terms": _plain(terms, "terms")}
    times: Any = entry.get("times")
    if is_pandas(times, "DataFrame") and labels_of(times):
        families, labels = entry.get("families"), set(map(_name, times.index))
        if families is None or labels == set(map(str, as_list(families, "changeovers"))):
            return {**entry, **_matrix(times)}
    return entry


def _plain(value: Any, column: object) -> Any:
    """A cell as JSON would have it. A frame often holds names as numbers, and lists as arrays."""
    if isinstance(value, np.ndarray | np.generic) and value.dtype.kind not in "mM":
        value = value.tolist()
    if is_pandas(value, "Series") and not value.index.is_unique:
        raise InputError("a label of this Series is repeated", str(column))
    if isinstance(value, Mapping) or is_pandas(value, "Series"):
        return {_name(name): part for name, part in value.items() if not _is_absent(part)}
    if column in _LISTS_OF_NAMES:
        names = sorted(value, key=str) if isinstance(value, Set) else value
        return list(map(_name, names if sys.modules["pandas"].api.types.is_list_like(names) else [names]))
    return _name(value) if column in _NAMES else value


def _is_absent(value: Any) -> bool:
    return sys.modules["pandas"].isna(value) is True


def _label(label: Any) -> str | None:
    if isinstance(label, tuple):
        return ", ".join(str(_name(part)) for part in label)
    return None if _is_absent(label) else str(_name(label))


def _name(value: Any) -> Any:
    """A whole number is a name too, though a NaN in its column has made it a float."""
    if isinstance(value, Real) and not isinstance(value, bool) and float(value).is_integer():
        return str(int(value))  # type: ignore[call-overload]
    return value


def _changeovers(frame: Any) -> list[dict[str, Any]]:
    """One entry a row, or else a matrix from the families of the index to those of the columns."""
    if not len(frame) or not {"from", "to", "time"}.isdisjoint(frame.columns):
        return _entries(frame, "changeovers")
    return [_matrix(frame)]


def _matrix(frame: Any) -> dict[str, Any]:
    if (frame.index.name, frame.columns.name) == ("to", "from"):
        frame = frame.T
    rows, columns = ([_name(label) for label in axis] for axis in (frame.index, frame.columns))
    is_matrix = (frame.index.name, frame.columns.name) == ("from", "to") or not set(rows).isdisjoint(columns)
    if not is_matrix or len(set(rows)) < len(rows) or len(set(columns)) < len(columns):
        cause = "must have the columns 'from', 'to' and 'time', or each family once in its index and in its columns"
        raise InputError(cause, "changeovers")
    families = list(dict.fromkeys([*rows, *columns]))
    square = frame.set_axis(rows).set_axis(columns, axis=1).reindex(index=families, columns=families)
    return {"families": families, "times": square.astype(object).where(square.notna(), 0).to_numpy().tolist()}


def _only_column(frame: Any) -> Any:
    if frame.shape[1] != 1:
        raise InputError(f"must be one column, not {frame.shape[1]}", "times")
    return frame.iloc[:, 0]
