"""The short forms of an instance: Ax ≥ b, and fixed times. From Python they may be sparse, or labelled by pandas."""

from collections.abc import Callable, Mapping, Sequence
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
    labels = _labels(data["times"])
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
    rows, columns = _labels(matrix), None
    if hasattr(matrix, "tocoo"):
        (height, width), cells = _sparse(matrix, limits)
    else:
        lines = list(counted(data, "A", "constraints", limits))
        columns = (
            _labels(matrix, "columns")
            if is_pandas(matrix, "DataFrame")
            else next(filter(None, map(_labels, lines)), None)
        )
        for index, line in enumerate(lines):
            if is_pandas(line, "Series") or (columns and not is_pandas(matrix, "DataFrame")):
                lines[index] = _aligned(line, columns, f"A[{index}]", "job", warnings)
        (height, width), cells = _dense(lines, rows, columns, limits)
    if "b" not in data:
        raise InputError("is missing", "b")
    given = data["b"]
    if is_pandas(given, "DataFrame") and given.shape[1] == 1:
        given = given.iloc[:, 0]
    own = _labels(given)
    if own and own != rows and set(own) == set(columns or ()) != set(rows or ()):
        raise InputError("its labels are those of A's columns, but each row of A is a constraint; give A.T", "b")
    if is_pandas(matrix, "DataFrame") and not rows and set(own or ()) == set(unnamed := [*map(str, range(height))]):
        sides = _aligned(given, unnamed, "b", "constraint", warnings)  # the default labels, in another order
    else:
        sides, rows = _aligned(given, rows, "b", "constraint", warnings), rows or own
    if len(sides) != height:
        raise InputError(f"has length {len(sides):,}, but A has {height:,} rows", "b")
    low = numbers(sides, _place("b", rows))
    return Draft(
        jobs=_items("job", columns, np.zeros(width), np.full(width, np.inf), "A[0]", warnings),
        constraints=_items("constraint", rows, low, np.full(height, np.inf), "b", warnings),
        cells=cells,
        warnings=list(dict.fromkeys(warnings)),
    )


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


def _labels(value: Any, axis: str = "index") -> Labels:
    """The labels of a Series or a DataFrame, as text. The default ones, which count from 0, are none."""
    if not is_pandas(value, "Series", "DataFrame"):
        return None
    index = getattr(value, axis)
    if not len(index) or (index.dtype.kind in "iu" and np.array_equal(index, np.arange(len(index)))):
        return None
    return [", ".join(map(str, label)) if isinstance(label, tuple) else str(label) for label in index]


def _aligned(values: Any, wanted: Labels, place: str, kind: str, warnings: list[str]) -> Sequence[Any]:
    """The values in the order of the wanted labels. If just one side has labels, they are paired by position."""
    own, listed = _labels(values), as_list(values, place)
    if own == wanted:
        return listed
    if (
        own is None
        and is_pandas(values, "Series")
        and set(wanted or ()) == set(counts := [*map(str, range(len(listed)))])
    ):
        own = counts
    if own is None or wanted is None:
        if is_pandas(values, "Series") or kind == "job":
            what = "b was paired with the rows of A" if place == "b" else "The rows of A were paired with each other"
            warnings.append(f"{what} by position, since only one side has labels.")
        return listed
    position, known = {label: index for index, label in enumerate(own)}, set(wanted)
    if len(position) < len(own) or len(known) < len(wanted):
        raise InputError(f"cannot be matched to A's {kind}s by label, since a label is repeated", place)
    for label in (label for label in own if label not in known):
        raise InputError(f"A has no {kind} {quoted(label)}{suggestion(label, wanted)}", f"{place}[{quoted(label)}]")
    for label in (label for label in wanted if label not in position):
        raise InputError(f"has no value for the {kind} {quoted(label)}", place)
    return [listed[position[label]] for label in wanted]


def _place(key: str, labels: Labels) -> Callable[[int], str]:
    return lambda index: f"{key}[{quoted(labels[index]) if labels else index}]"


def _items(kind: str, labels: Labels, low: Floats, high: Floats, key: str, warnings: list[str]) -> Items:
    if labels and not (all(labels) and len(set(labels)) == len(labels)):
        warnings.append(f"The {kind}s are numbered, since one of their labels is repeated or empty.")
        labels = None
    place = _place(key, labels)
    return Items(labels or [f"{kind[0]}{index + 1}" for index in range(len(low))], low, high, lambda at, _: place(at))
