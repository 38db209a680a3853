"""The three JSON forms of an instance: named jobs and constraints, Ax ≥ b, and fixed times."""

from collections.abc import Mapping
from itertools import chain
from typing import Any

import numpy as np
from msgspec import UNSET
from msgspec.structs import asdict

from slc.errors import InputError
from slc.model.draft import Draft
from slc.model.items import check_names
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
from slc.model.json_values import check_keys, counted, wrong
from slc.model.limits import Limits
from slc.model.options import Options
from slc.model.plant_draft import JOB_KEYS
from slc.model.short_forms import fixed_times, matrix_form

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
        draft = fixed_times(data, limits)
    elif "A" in data or "b" in data:
        draft = matrix_form(data, limits)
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
    entries = as_entries(counted(data, "machines", "machines", limits), Machine, "machines")
    if not entries:
        raise InputError("there must be at least one machine", "machines")
    return [{key: value for key, value in asdict(entry).items() if value is not UNSET} for entry in entries]


def _named_form(data: Mapping[str, Any], limits: Limits) -> Draft:
    entries = as_entries(counted(data, "jobs", "jobs", limits), Job, "jobs")
    jobs = as_items(entries, [entry.name for entry in entries], "jobs", 0.0)
    check_names(jobs, "job", limits)  # before the terms, where a bad name would show as an unknown job
    listed = [] if data.get("constraints") is None else counted(data, "constraints", "constraints", limits)
    rows = as_entries(listed, Constraint, "constraints")
    names = [f"c{index + 1}" if row.name is UNSET else row.name for index, row in enumerate(rows)]
    constraints = as_items(rows, names, "constraints", -np.inf)
    draft = Draft(jobs=jobs, constraints=constraints, cells=cells(rows, jobs.names, limits))
    for key in keys_in_use(entries, JOB_KEYS):
        draft.plant.job_values[key] = dict(zip(*given(entries, key), strict=True))
    return draft
