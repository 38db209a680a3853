"""Turn the pandas DataFrames in an instance's Python data into the lists of objects that JSON would have."""

import sys
from collections.abc import Mapping
from numbers import Real
from typing import Any

import numpy as np

from slc.errors import InputError
from slc.model.date_kinds import Predecessors
from slc.model.json_values import is_pandas
from slc.model.keys import KEYS_OF
from slc.model.kinds import MachineList, Text
from slc.model.short_forms import labels_of
from slc.model.wording import quoted

_NAMES = ["name", "from", "to", *(name for name, key in KEYS_OF["job"].items() if isinstance(key.kind, Text))]
_LISTS_OF_NAMES = [name for name, key in KEYS_OF["job"].items() if isinstance(key.kind, MachineList | Predecessors)]


def without_frames(data: object) -> object:
    """The data, or a copy of it if it holds frames."""
    if is_pandas(data, "DataFrame"):
        raise InputError("must be an object; Instance.from_frame takes a DataFrame of jobs", "instance")
    if not isinstance(data, Mapping) or "pandas" not in sys.modules:
        return data
    copy = dict(data)
    for key in ("jobs", "machines", "constraints"):
        if is_pandas(data.get(key), "DataFrame"):
            copy[key] = _named_entries(data[key], key)
    if is_pandas(data.get("machines"), "Series", "Index"):
        copy["machines"] = [_name(name) for name in data["machines"]]
    if is_pandas(changeovers := data.get("changeovers"), "DataFrame"):
        copy["changeovers"] = _changeovers(changeovers)
    if is_pandas(times := data.get("times"), "DataFrame"):
        copy["times"] = _only_column(times)
    return copy


def _named_entries(frame: Any, key: str) -> list[dict[str, Any]]:
    """The names are those of the column `name`, or else the labels of the rows."""
    entries = _entries(frame, key)
    if "name" in frame.columns:
        return entries
    names = labels_of(frame) or ([f"j{row + 1}" for row in range(len(frame))] if key == "jobs" else None)
    return [{"name": name} | entry for name, entry in zip(names, entries, strict=True)] if names else entries


def _entries(frame: Any, key: str) -> list[dict[str, Any]]:
    for column in frame.columns[frame.columns.duplicated()][:1]:
        raise InputError(f"the column {quoted(str(column))} is repeated", key)
    entries: list[dict[str, Any]] = [{} for _ in range(len(frame))]
    for column, series in frame.items():
        for entry, value, absent in zip(entries, series.tolist(), series.isna().tolist(), strict=True):
            if not absent:
                entry[column] = _plain(value, column)
    return entries


def _plain(value: Any, column: object) -> Any:
    """A cell as JSON would have it. A frame often holds names as numbers, and lists as arrays."""
    if isinstance(value, np.ndarray | np.generic) and value.dtype.kind not in "mM":
        value = value.tolist()
    if isinstance(value, Mapping) or is_pandas(value, "Series"):
        is_absent = sys.modules["pandas"].isna
        return {_name(name): part for name, part in value.items() if is_absent(part) is not True}
    if column in _LISTS_OF_NAMES:
        return [_name(name) for name in (value if isinstance(value, list | tuple) else [value])]
    return _name(value) if column in _NAMES else value


def _name(value: Any) -> Any:
    """A whole number is a name too, though a NaN in its column has made it a float."""
    if isinstance(value, Real) and not isinstance(value, bool) and float(value).is_integer():
        return str(int(value))  # type: ignore[call-overload]
    return value


def _changeovers(frame: Any) -> list[dict[str, Any]]:
    """One entry a row, or else a matrix from the families of the index to those of the columns."""
    if not {"from", "to", "time"}.isdisjoint(frame.columns):
        return _entries(frame, "changeovers")
    rows, columns = ([_name(label) for label in axis] for axis in (frame.index, frame.columns))
    if set(rows).isdisjoint(columns) or len(set(rows)) < len(rows) or len(set(columns)) < len(columns):
        cause = "must have the columns 'from', 'to' and 'time', or each family once in its index and in its columns"
        raise InputError(cause, "changeovers")
    families = list(dict.fromkeys([*rows, *columns]))
    square = frame.set_axis(rows).set_axis(columns, axis=1).reindex(index=families, columns=families)
    return [{"families": families, "times": square.astype(object).where(square.notna(), 0).to_numpy().tolist()}]


def _only_column(frame: Any) -> Any:
    if frame.shape[1] != 1:
        raise InputError(f"must be one column, not {frame.shape[1]}", "times")
    return frame.iloc[:, 0]
