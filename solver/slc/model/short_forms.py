"""The short forms of an instance: Ax ≥ b, and fixed times. From Python they may be sparse, or labelled by pandas."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np

from slc.errors import InputError, suggestion
from slc.model.arrays import Floats, Ints
from slc.model.draft import Draft
from slc.model.items import Items
from slc.model.json_values import as_list, counted, is_pandas, numbers
from slc.model.limits import Limits
from slc.model.wording import quoted

Labels = list[str] | None
Cells = tuple[Ints, Ints, Floats]


def fixed_times(data: Mapping[str, Any], limits: Limits) -> Draft:
    values, warnings = counted(data, "times", "jobs", limits), list[str]()
    labels = labels_of(data["times"])
    times = numbers(values, _place("times", labels))
    if not len(times):
        raise InputError("there must be at least one job", "times")
    none, no_cells = np.zeros(0), np.zeros(0, np.int64)
    return Draft(
        jobs=_items("job", labels, times, times, "times", warnings),
        constraints=_items("constraint", None, none, none, "", warnings),
        cells=(no_cells, no_cells, none),
        warnings=warnings,
    )


def matrix_form(data: Mapping[str, Any], limits: Limits) -> Draft:
    matrix, warnings = data.get("A"), list[str]()
    rows, columns = labels_of(matrix), None
    if hasattr(matrix, "tocoo"):
        (height, width), cells = _sparse(matrix, limits)
    else:
        lines = list(counted(data, "A", "constraints", limits))
        columns = (
            labels_of(matrix, "columns")
            if is_pandas(matrix, "DataFrame")
            else next(filter(None, map(labels_of, lines)), None)
        )
        for index, line in enumerate(lines):
            if is_pandas(line, "Series") or (columns and not is_pandas(matrix, "DataFrame")):
                lines[index] = _aligned(line, columns, f"A[{index}]", "job", warnings)
        (height, width), cells = _dense(lines, rows, columns, limits)
    if data.get("b") is None and data.get("b_max") is None:
        raise InputError("is missing", "b")
    is_frame = is_pandas(matrix, "DataFrame")
    constraints = _Axis("constraint", height, rows, columns, is_frame, warnings)
    jobs = _Axis("job", width, columns, None, is_frame, warnings)
    # With no upper limits, a row that has no lower one is more likely a mistake than meant.
    low = constraints.limits(data.get("b"), "b", None if data.get("b_max") is None else -np.inf)
    high = constraints.limits(data.get("b_max"), "b_max", np.inf)
    least, most = jobs.limits(data.get("min"), "min", -np.inf), jobs.limits(data.get("max"), "max", np.inf)
    return Draft(
        jobs=_items("job", jobs.labels, np.where(np.isinf(least), 0, least), most, "A[0]", warnings),
        constraints=_items("constraint", constraints.labels, low, high, "b", warnings),
        cells=cells,
        warnings=list(dict.fromkeys(warnings)),
    )


@dataclass
class _Axis:
    """The rows or the columns of A. If they have no labels, they take those of the first limits that do."""

    kind: str
    size: int
    labels: Labels
    transposed_labels: Labels
    of_frame: bool
    warnings: list[str]

    def limits(self, given: Any, key: str, none: float | None) -> Floats:
        """One limit for each. `none` is the infinity that stands for no limit, if one may be left out."""
        if is_pandas(given, "DataFrame") and given.shape[1] == 1:
            given = given.iloc[:, 0]
        if none is not None and (given is None or isinstance(given, Real)):
            return np.repeat(numbers([none if given is None else given], lambda _: key, none=none), self.size)
        if none is not None and is_pandas(given, "Series"):
            given = given.astype(object).where(given.notna(), None)
        values = self._in_order(given, key, partial=none is not None)
        if len(values) != self.size:
            lines = "rows" if self.kind == "constraint" else "columns"
            raise InputError(f"has length {len(values):,}, but A has {self.size:,} {lines}", key)
        if none is not None:
            values = [none if value is None else value for value in values]
        return numbers(values, _place(key, self.labels), none=none)

    def _in_order(self, given: Any, key: str, *, partial: bool) -> Sequence[Any]:
        own, wanted = labels_of(given), self.labels
        if own and own != wanted and set(own) == set(self.transposed_labels or ()) != set(wanted or ()):
            raise InputError("its labels are those of A's columns, but each row of A is a constraint; give A.T", key)
        if self.of_frame and not wanted and own and set(own) <= set(unnamed := [*map(str, range(self.size))]):
            wanted = unnamed  # the default labels, in another order or only some
        elif not wanted and len(own or ()) == self.size:
            self.labels = own
        return _aligned(given, wanted, key, self.kind, self.warnings, partial=partial)


def _dense(lines: Sequence[Any], rows: Labels, columns: Labels, limits: Limits) -> tuple[tuple[int, int], Cells]:
    lines = [as_list(line, f"A[{index}]") for index, line in enumerate(lines)]
    width = len(lines[0]) if lines else 0
    _check_shape(len(lines), width, width * len(lines), limits)
    dense = np.empty((len(lines), width))
    for index, line in enumerate(lines):
        if len(line) != width:
            raise InputError(f"has length {len(line):,}, but A[0] has length {width:,}", f"A[{index}]")
        dense[index] = numbers(line, _place(_place("A", rows)(index), columns))
    cell_rows, cell_columns = np.nonzero(dense)
    return (len(lines), width), (cell_rows, cell_columns, dense[cell_rows, cell_columns])


def _sparse(matrix: Any, limits: Limits) -> tuple[tuple[int, int], Cells]:
    if len(matrix.shape) != 2:
        raise InputError("must have two dimensions", "A")
    _check_shape(matrix.shape[0], matrix.shape[1], matrix.nnz, limits)
    coo = matrix.tocoo(copy=True)
    if coo.dtype.kind in "iu":
        coo = coo.astype(np.float64)  # so that repeated cells do not overflow as they add up
    coo.sum_duplicates()
    values = numbers(coo.data, lambda cell: f"A[{coo.row[cell]}][{coo.col[cell]}]")
    return matrix.shape, (coo.row.astype(np.int64), coo.col.astype(np.int64), values)


def _check_shape(height: int, width: int, cells: int, limits: Limits) -> None:
    if not (height and width):
        raise InputError("there must be at least one row, with a number for each job", "A")
    for limit, size in (("constraints", height), ("jobs", width), ("coefficients", cells)):
        limits.check(limit, size, "A")


def labels_of(value: Any, axis: str = "index") -> Labels:
    """The labels of a Series or a DataFrame, as text. The default ones, which count from 0, are none."""
    if not is_pandas(value, "Series", "DataFrame"):
        return None
    index = getattr(value, axis)
    if not len(index) or (index.dtype.kind in "iu" and np.array_equal(index, np.arange(len(index)))):
        return None
    return [", ".join(map(str, label)) if isinstance(label, tuple) else str(label) for label in index]


def _aligned(
    values: Any, wanted: Labels, place: str, kind: str, warnings: list[str], *, partial: bool = False
) -> Sequence[Any]:
    """The values in the order of the wanted labels. If just one side has labels, they are paired by position.

    If the values may be `partial`, a label that they lack gets None.
    """
    own, listed = labels_of(values), as_list(values, place)
    if own == wanted:
        return listed
    if (
        own is None
        and is_pandas(values, "Series")
        and set(wanted or ()) == set(counts := [*map(str, range(len(listed)))])
    ):
        own = counts
    if own is None or wanted is None:
        if place.startswith("A["):
            warnings.append("The rows of A were paired with each other by position, since only one side has labels.")
        elif is_pandas(values, "Series"):
            lines = "rows" if kind == "constraint" else "columns"
            warnings.append(f"{place} was paired with the {lines} of A by position, since only one side has labels.")
        return listed
    position, known = {label: index for index, label in enumerate(own)}, set(wanted)
    if len(position) < len(own) or len(known) < len(wanted):
        raise InputError(f"cannot be matched to A's {kind}s by label, since a label is repeated", place)
    for label in (label for label in own if label not in known):
        raise InputError(f"A has no {kind} {quoted(label)}{suggestion(label, wanted)}", f"{place}[{quoted(label)}]")
    for label in (label for label in wanted if label not in position and not partial):
        raise InputError(f"has no value for the {kind} {quoted(label)}", place)
    return [listed[position[label]] if label in position else None for label in wanted]


def _place(key: str, labels: Labels) -> Callable[[int], str]:
    return lambda index: f"{key}[{quoted(labels[index]) if labels else index}]"


def _items(kind: str, labels: Labels, low: Floats, high: Floats, key: str, warnings: list[str]) -> Items:
    own_keys = ("min", "max") if key == "A[0]" else ()  # which say where a job's limits are written
    if labels and not (all(labels) and len(set(labels)) == len(labels)):
        warnings.append(f"The {kind}s are numbered, since one of their labels is repeated or empty.")
        labels = None
    names = labels or [f"{kind[0]}{index + 1}" for index in range(len(low))]
    return Items(names, low, high, lambda at, part: _place(part if part in own_keys else key, labels)(at))
