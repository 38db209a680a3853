"""The three JSON forms of an instance: named jobs and constraints, Ax ≥ b, and fixed times."""

from collections.abc import Mapping, Sequence
from itertools import chain
from typing import Any

import numpy as np
from msgspec import UNSET
from msgspec.structs import asdict

from slc.errors import InputError
from slc.model.arrays import Floats
from slc.model.draft import Draft
from slc.model.items import Items, check_names
from slc.model.json_entries import (
    Constraint,
    Job,
    Machine,
    RawConstraint,
    as_entries,
    as_items,
    cells,
    given,
    keys_in_use,
)
from slc.model.json_values import as_list, check_keys, numbers, wrong
from slc.model.limits import Limits
from slc.model.options import Options
from slc.model.plant_draft import JOB_KEYS

_FORM_KEYS = (("jobs", "constraints"), ("A", "b"), ("times",))
_LABEL_KEYS = ("name", "time_unit", "amount_unit")
_TOP_KEYS = ("name", "machines", *chain(*_FORM_KEYS), "objective", "deadline", "time_unit", "amount_unit")
# How to decode each key from text, so that a large instance never exists as dicts.
TEXT_TYPES: dict[str, Any] = dict.fromkeys(_TOP_KEYS, Any) | {
    "jobs": list[Job | str],
    "constraints": list[RawConstraint] | None,
}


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
    entries = as_entries(_counted(data, "machines", "machines", limits), Machine, "machines")
    if not entries:
        raise InputError("there must be at least one machine", "machines")
    return [{key: value for key, value in asdict(entry).items() if value is not UNSET} for entry in entries]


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
    entries = as_entries(_counted(data, "jobs", "jobs", limits), Job, "jobs")
    jobs = as_items(entries, [entry.name for entry in entries], "jobs", 0.0)
    check_names(jobs, "job", limits)  # before the terms, where a bad name would show as an unknown job
    listed = [] if data.get("constraints") is None else _counted(data, "constraints", "constraints", limits)
    rows = as_entries(listed, Constraint, "constraints")
    names = [f"c{index + 1}" if row.name is UNSET else row.name for index, row in enumerate(rows)]
    constraints = as_items(rows, names, "constraints", -np.inf)
    draft = Draft(jobs=jobs, constraints=constraints, cells=cells(rows, jobs.names, limits))
    for key in keys_in_use(entries, JOB_KEYS):
        draft.plant.job_values[key] = dict(zip(*given(entries, key), strict=True))
    return draft
