"""The three JSON forms of an instance: named jobs and constraints, Ax ≥ b, and fixed times."""

from collections.abc import Mapping
from itertools import chain
from types import GenericAlias
from typing import Any

from msgspec import UNSET
from msgspec.structs import asdict

from slc.errors import InputError
from slc.model.draft import Draft
from slc.model.items import check_names
from slc.model.json_entries import ENTRY_TYPES, RAW_CONSTRAINT, as_entries, as_items, cells
from slc.model.json_values import check_keys, counted, wrong
from slc.model.keys import KEYS_OF
from slc.model.limits import Limits
from slc.model.options import Options
from slc.model.short_forms import fixed_times, matrix_form

_FORM_KEYS = (("jobs", "constraints"), ("A", "b", "b_max", "min", "max"), ("times",))
_TOP_KEYS = dict.fromkeys(("name", "machines", *chain(*_FORM_KEYS), *KEYS_OF["instance"]), Any)
# How to decode each key from text, so that a large instance never exists as dicts.
TEXT_TYPES: dict[str, Any] = _TOP_KEYS | {
    "jobs": GenericAlias(list, ENTRY_TYPES["jobs"] | str),
    "constraints": GenericAlias(list, RAW_CONSTRAINT) | None,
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
    draft.settings = {key: data.get(key) for key in KEYS_OF["instance"]}
    stated = data.get("machines")
    if isinstance(stated, list | tuple):
        draft.listed_machines = _listed_machines(data, limits)
    elif isinstance(stated, str | Mapping):
        raise wrong(stated, "a whole number of at least 1, or a list of machines", "machines")
    else:
        draft.machines = Options.parse({"machines": stated}, limits).machines
    draft.how_to_state_machines = 'add "machines": 3'
    return draft


def _listed_machines(data: Mapping[str, Any], limits: Limits) -> list[Mapping[str, Any]]:
    entries = as_entries(counted(data, "machines", "machines", limits), "machines")
    if not entries:
        raise InputError("there must be at least one machine", "machines")
    return [{key: value for key, value in asdict(entry).items() if value is not UNSET} for entry in entries]


def _named_form(data: Mapping[str, Any], limits: Limits) -> Draft:
    entries = as_entries(counted(data, "jobs", "jobs", limits), "jobs")
    jobs = as_items(entries, [entry.name for entry in entries], "job")
    check_names(jobs.names, jobs.place, "job", limits)  # else a bad name would show as an unknown job in terms
    listed = [] if data.get("constraints") is None else counted(data, "constraints", "constraints", limits)
    rows = as_entries(listed, "constraints")
    names = [f"c{index + 1}" if row.name is UNSET else row.name for index, row in enumerate(rows)]
    constraints = as_items(rows, names, "constraint")
    return Draft(jobs=jobs, constraints=constraints, cells=cells(rows, jobs.names, limits))
