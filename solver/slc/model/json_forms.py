"""The three JSON forms of an instance: named jobs and constraints, Ax ≥ b, and fixed times."""

from collections.abc import Mapping, Sequence
from itertools import chain
from typing import Any

import numpy as np

from slc.errors import InputError, suggestion
from slc.model.arrays import Floats, Ints
from slc.model.draft import Draft
from slc.model.items import Items, check_names
from slc.model.json_values import as_list, check_keys, numbers, wrong
from slc.model.limits import Limits
from slc.model.options import Options
from slc.model.plant_draft import JOB_KEYS, MACHINE_KEYS
from slc.model.wording import member, quoted

_FORM_KEYS = (("jobs", "constraints"), ("A", "b"), ("times",))
_LABEL_KEYS = ("name", "time_unit", "amount_unit")
_TOP_KEYS = ("name", "machines", *chain(*_FORM_KEYS), "objective", "deadline", "time_unit", "amount_unit")
_JOB_KEYS = ("name", "min", "max", *JOB_KEYS)
_CONSTRAINT_KEYS = ("name", "terms", "min", "max")


def draft_of(data: object, limits: Limits) -> Draft:
    """Read loaded JSON."""
    if not isinstance(data, Mapping):
        raise wrong(data, "an object", "instance")
    check_keys(data, _TOP_KEYS, "")
    forms = [next(key for key in keys if key in data) for keys in _FORM_KEYS if any(key in data for key in keys)]
    if len(forms) > 1:
        raise InputError(f"cannot be given together with {forms[0]!r}, which belongs to another form", forms[1])
    if "times" in data:
        draft = _fixed_times(data, limits)
    elif "A" in data or "b" in data:
        draft = _matrix_form(data, limits)
    elif "jobs" in data:
        draft = _named_form(data, limits)
    else:
        raise InputError("needs 'jobs', or 'A' and 'b', or 'times'", "instance")
    for key in _LABEL_KEYS:
        if not isinstance(label := data.get(key), str | None):
            raise wrong(label, "text", key)
        setattr(draft, key, label or None)
    stated = data.get("machines")
    if isinstance(stated, list | tuple):
        draft.plant.machines = _listed_machines(data, limits)
    elif isinstance(stated, str | Mapping):
        raise wrong(stated, "a whole number of at least 1, or a list of machines", "machines")
    else:
        draft.machines = Options.parse({"machines": stated}, limits).machines
    draft.plant.objective, draft.plant.deadline = data.get("objective"), data.get("deadline")
    draft.how_to_state_machines = 'add "machines": 3'
    return draft


def _listed_machines(data: Mapping[str, Any], limits: Limits) -> list[Mapping[str, Any]]:
    entries = _named_objects(_counted(data, "machines", "machines", limits))
    if not entries:
        raise InputError("there must be at least one machine", "machines")
    _check_objects(entries, MACHINE_KEYS, "machines", "a name or an object")
    return entries


def _named_objects(entries: Sequence[Any]) -> list[Any]:
    """A bare name stands for an object with only that name."""
    return [{"name": entry} if isinstance(entry, str) else entry for entry in entries]


def _counted(data: Mapping[str, Any], key: str, limit: str, limits: Limits) -> Sequence[Any]:
    if key not in data:
        raise InputError("is missing", key)
    entries = as_list(data[key], key)
    limits.check(limit, len(entries), key)
    return entries


def _numbered(letter: str, low: Floats, high: Floats, key: str) -> Items:
    return Items([f"{letter}{index + 1}" for index in range(len(low))], low, high, lambda index, _: f"{key}[{index}]")


def _fixed_times(data: Mapping[str, Any], limits: Limits) -> Draft:
    times = numbers(_counted(data, "times", "jobs", limits), "times[{}]".format)
    if not len(times):
        raise InputError("there must be at least one job", "times")
    none, no_cells = np.zeros(0), np.zeros(0, np.int64)
    jobs = _numbered("j", times, times, "times")
    return Draft(jobs=jobs, constraints=_numbered("c", none, none, ""), cells=(no_cells, no_cells, none))


def _matrix_form(data: Mapping[str, Any], limits: Limits) -> Draft:
    rows = [as_list(row, f"A[{index}]") for index, row in enumerate(_counted(data, "A", "constraints", limits))]
    sides = numbers(_counted(data, "b", "constraints", limits), "b[{}]".format)
    width = len(rows[0]) if rows else 0
    if not width:
        raise InputError("there must be at least one row, with a number for each job", "A")
    if len(sides) != len(rows):
        raise InputError(f"has length {len(sides):,}, but A has {len(rows):,} rows", "b")
    limits.check("jobs", width, "A")
    limits.check("coefficients", width * len(rows), "A")
    dense = np.empty((len(rows), width))
    for index, row in enumerate(rows):
        if len(row) != width:
            raise InputError(f"has length {len(row):,}, but A[0] has length {width:,}", f"A[{index}]")
        dense[index] = numbers(row, f"A[{index}][{{}}]".format)
    cell_rows, cell_columns = np.nonzero(dense)
    return Draft(
        jobs=_numbered("j", np.zeros(width), np.full(width, np.inf), "A[0]"),
        constraints=_numbered("c", sides, np.full(len(rows), np.inf), "b"),
        cells=(cell_rows, cell_columns, dense[cell_rows, cell_columns]),
    )


def _named_form(data: Mapping[str, Any], limits: Limits) -> Draft:
    entries = _named_objects(_counted(data, "jobs", "jobs", limits))
    _check_objects(entries, _JOB_KEYS, "jobs", "a name or an object")
    jobs = _items(entries, [entry.get("name") for entry in entries], "jobs", 0.0)
    check_names(jobs, "job", limits)  # before the terms, where a bad name would show as an unknown job
    rows = [] if data.get("constraints") is None else _counted(data, "constraints", "constraints", limits)
    _check_objects(rows, _CONSTRAINT_KEYS, "constraints", "an object")
    names = [row.get("name", f"c{index + 1}") for index, row in enumerate(rows)]
    constraints = _items(rows, names, "constraints", -np.inf)
    draft = Draft(jobs=jobs, constraints=constraints, cells=_cells(rows, jobs.names, limits))
    for key in set(chain.from_iterable(entries)).intersection(JOB_KEYS):
        draft.plant.job_values[key] = {
            job: entry[key] for job, entry in enumerate(entries) if entry.get(key) is not None
        }
    return draft


def _check_objects(entries: Sequence[Any], allowed: Sequence[str], key: str, wanted: str) -> None:
    known = frozenset(allowed)
    for index, entry in enumerate(entries):
        if not isinstance(entry, dict | Mapping):
            raise wrong(entry, wanted, f"{key}[{index}]")
        if not known.issuperset(entry):
            check_keys(entry, allowed, f"{key}[{index}]")


def _items(entries: Sequence[Mapping[str, Any]], names: list[Any], key: str, no_min: float) -> Items:
    for index, name in enumerate(names):
        if "name" not in entries[index] and name is None:
            raise InputError("has no 'name'", f"{key}[{index}]")
        if not isinstance(name, str):
            raise wrong(name, "text", f"{key}[{index}].name")

    def side(part: str, absent: float) -> Floats:
        given = [index for index, entry in enumerate(entries) if entry.get(part) is not None]
        values = np.full(len(entries), absent)
        values[given] = numbers([entries[index][part] for index in given], lambda at: f"{key}[{given[at]}].{part}")
        return values

    return Items(names, side("min", no_min), side("max", np.inf), lambda index, part: f"{key}[{index}].{part}")


def _cells(rows: Sequence[Mapping[str, Any]], jobs: Sequence[str], limits: Limits) -> tuple[Ints, Ints, Floats]:
    for index, row in enumerate(rows):
        if "terms" not in row:
            raise InputError("has no 'terms'", f"constraints[{index}]")
        if not isinstance(row["terms"], dict | Mapping):
            raise wrong(row["terms"], "an object of job names and numbers", f"constraints[{index}].terms")
    terms = [row["terms"] for row in rows]
    lengths = np.fromiter(map(len, terms), np.int64, len(terms))
    limits.check("coefficients", int(lengths.sum()), "constraints")
    cell_rows = np.repeat(np.arange(len(rows)), lengths)
    names = list(chain.from_iterable(terms))

    def place(cell: int) -> str:
        return member(f"constraints[{cell_rows[cell]}].terms", names[cell])

    column_of = dict(zip(jobs, range(len(jobs)), strict=True))
    try:
        columns = np.fromiter(map(column_of.__getitem__, names), np.int64, len(names))
    except KeyError as error:
        name = str(error.args[0])
        raise InputError(
            f"unknown job {quoted(name)}{suggestion(name, jobs)}", place(names.index(*error.args))
        ) from None
    return cell_rows, columns, numbers(list(chain.from_iterable(row.values() for row in terms)), place)
