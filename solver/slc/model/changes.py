"""Apply a what-if to an instance. A changes object names only what differs, and null removes what it stands for."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from slc.errors import InputError, LimitError, suggestion
from slc.model.arrays import ByMachine
from slc.model.date_kinds import Predecessors
from slc.model.dated_data import dates_as_numbers, has_dates, write_dates
from slc.model.instance import IGNORED_OBJECTIVE, Instance
from slc.model.json_values import check_keys, wrong
from slc.model.keys import KEYS, KEYS_OF, Owner, default_values
from slc.model.kinds import NumberByMachine
from slc.model.limits import DEFAULT_LIMITS, NO_LIMITS, Limits
from slc.model.options import Options
from slc.model.references import forget_jobs, forget_machines
from slc.model.start import time_of_now
from slc.model.wording import listed, member, quoted

_NAMED: dict[str, Owner] = {"jobs": "job", "constraints": "constraint", "machines": "machine"}
_KEYS = (*_NAMED, *KEYS_OF["instance"])
_ENTRY_PLACE = re.compile(r"(jobs|constraints|machines)\[(\d+)\](.*)", re.DOTALL)
_MOST_SUGGESTIONS = 5  # each looks at every name


def prepared(instance: Instance, options: Options, limits: Limits = DEFAULT_LIMITS) -> Instance:
    """The instance that a solve with these options works on: first `machines` is applied, and then `changes`."""
    if options.machines not in (None, instance.machines):
        instance = _with_machines(instance, options.machines, limits)
    return changed(instance, options.changes, limits) if options.changes else instance


def changed(instance: Instance, changes: Mapping[str, Any], limits: Limits = DEFAULT_LIMITS) -> Instance:
    """A new instance, checked like any other. An error's place is within the changes."""
    if not isinstance(changes, Mapping):
        raise wrong(changes, "an object", "changes")
    check_keys(changes, _KEYS, "changes")
    count = changes.get("machines")
    try:
        if count is None or isinstance(count, Mapping | list):
            return _patched(instance, changes, limits) if changes else instance
        if isinstance(count, str):
            raise wrong(count, "a whole number of at least 1", "machines")
        rest = {key: value for key, value in changes.items() if key != "machines"}
        return _with_machines(instance, Options.parse({"machines": count}, limits).machines, limits, rest)
    except LimitError:
        raise
    except InputError as error:
        raise InputError(error.cause, f"changes.{error.place}") from None


def in_numbers(instance: Instance, options: Options) -> Options:
    """The options with numbers for the dates in `changes` and `now`. Raises InputError if those are wrong."""
    if not (isinstance(options.now, str) or has_dates(options.changes or {})):
        return options
    after = prepared(instance, options, NO_LIMITS)
    now = None if options.now is None else time_of_now(after, options.now)
    return replace(options, now=now, changes=options.changes and dates_as_numbers(options.changes, after))


def _with_machines(
    instance: Instance, machines: int | None, limits: Limits, rest: Mapping[str, Any] | None = None
) -> Instance:
    """Another number of machines, and the rest of the changes."""
    count = machines or instance.machines
    columns = _by_machine(instance)
    if not (rest or instance.listed_machines or instance.is_dated or any(len(one.jobs) for one in columns)):
        return replace(instance, machines=count, **default_values({"machine": count}))
    after = _patched(instance, rest or {}, limits, count)
    if count <= instance.machines:
        return after
    listing = {job for column in _by_machine(after) for job in column.jobs[column.machines >= instance.machines]}
    if barred := [name for job, name in enumerate(after.job_names) if not (after.runs_anywhere[job] or job in listing)]:
        warning = f"A job that lists its machines does not run on the added ones. That is so of {listed(barred)}."
        return replace(after, warnings=(*after.warnings, warning))
    return after


def _by_machine(instance: Instance) -> list[ByMachine]:
    return [getattr(instance, name) for name, key in KEYS.items() if isinstance(key.kind, NumberByMachine)]


def _patched(instance: Instance, changes: Mapping[str, Any], limits: Limits, count: int | None = None) -> Instance:
    data = instance.to_dict()
    if changes.get("begins") is not None and "time_unit" not in changes:
        write_dates(data, instance, with_zone="timezone" not in changes)
    if isinstance(changes.get("machines"), Mapping) and isinstance(data["machines"], int):
        data["machines"] = instance.entries("machine")
    for key, change in changes.items():
        if key not in _NAMED or (key == "machines" and isinstance(change, list)):
            data[key] = change
        elif change is not None:
            data[key] = _patched_entries(instance, data[key], change, key)
    if gone := {name for name, change in (changes.get("jobs") or {}).items() if change is None}:
        forget_jobs(data, gone)
    if gone := _machines_gone(instance, data["machines"], count):
        forget_machines(data, gone)
    try:
        after = Instance.from_data(data, count, limits)
    except InputError as error:
        entry = _ENTRY_PLACE.fullmatch(error.place or "")
        if isinstance(error, LimitError) or not entry or isinstance(changes.get(entry[1]), list):
            raise
        raise InputError(error.cause, member(entry[1], data[entry[1]][int(entry[2])].get("name")) + entry[3]) from None
    earlier = [one for one in instance.warnings if one != IGNORED_OBJECTIVE or after.objective != "cost"]
    warnings = dict.fromkeys([*earlier, *after.warnings, *_needless_additions(instance, after, changes)])
    return replace(after, warnings=tuple(warnings), left_out=instance.left_out)


def _patched_entries(
    instance: Instance, entries: list[dict[str, Any]], changes: object, key: str
) -> list[dict[str, Any]]:
    """Null drops an entry. A new name adds one, though a constraint needs terms for that."""
    if not isinstance(changes, Mapping):
        raise wrong(changes, "an object by name", key)
    by_name = {entry["name"]: entry for entry in entries}
    in_list_of_times = not (
        instance.is_plant or instance.constraint_names or (instance.job_min < instance.job_max).any()
    )
    for name, change in changes.items():
        place = member(key, name)
        if not isinstance(change, Mapping | None):
            raise wrong(change, "an object", place)
        if name not in by_name and (change is None or (key == "constraints" and "terms" not in change)):
            raise InputError(f"unknown {_NAMED[key]} {quoted(str(name))}{suggestion(str(name), by_name)}", place)
        if change is None:
            del by_name[name]
        else:
            entry = by_name.get(name, {"name": name})
            change = _for_job(change, in_list_of_times=in_list_of_times) if key == "jobs" else change
            by_name[name] = _merged(instance, entry, change)
    return list(by_name.values())


def _for_job(change: Mapping[str, Any], *, in_list_of_times: bool) -> Mapping[str, Any]:
    """The change, with what it implies for a job whose amount or time is fixed."""
    if isinstance(most := change.get("max"), int | float) and most == 0:
        return {"time": None, "min": None, **change}
    time = change.get("time")
    if in_list_of_times and isinstance(time, int | float) and time >= 0 and not change.keys() & {"min", "max", "rate"}:
        return {**change, "time": None, "min": time, "max": time}
    return change


def _merged(instance: Instance, entry: Mapping[str, Any], change: Mapping[str, Any]) -> dict[str, Any]:
    """An object is merged name by name. A null at the top stays, so that its key is checked."""
    merged = dict(entry)
    for name, value in change.items():
        if isinstance(value, Mapping):
            old, key = entry.get(name), KEYS_OF["job"].get(name)
            if key and isinstance(key.kind, Predecessors) and isinstance(old, list):
                old = dict.fromkeys(old, 0)
            elif key and isinstance(key.kind, NumberByMachine) and not isinstance(old, dict | list):
                only_removes = value and all(figure is None for figure in value.values())
                old = dict.fromkeys(instance.machine_names, key.default if old is None else old) if only_removes else {}
            pairs = {**old, **value} if isinstance(old, dict) else value
            value = {part: figure for part, figure in pairs.items() if figure is not None}
        merged[name] = value
    return merged


def _machines_gone(instance: Instance, machines: Any, count: int | None) -> set[str]:
    if isinstance(machines, int):
        return set(map(str, range((count or machines) + 1, instance.machines + 1)))
    names = (one.get("name", str(at + 1)) if isinstance(one, Mapping) else one for at, one in enumerate(machines))
    return set(instance.machine_names).difference(name for name in names if isinstance(name, str))


def _needless_additions(before: Instance, after: Instance, changes: Mapping[str, Any]) -> Iterator[str]:
    """A new job that nothing asks for may be a misspelt one."""
    if not (added := set(changes.get("jobs") or ()).difference(before.job_names)):
        return
    wanted = (after.job_min > 0) | (after.cost < 0)
    wanted[after.matrix.columns] = True
    idle = [name for name, needed in zip(after.job_names, wanted.tolist(), strict=True) if name in added and not needed]
    for name in idle[:_MOST_SUGGESTIONS]:
        hint = suggestion(name, before.job_names) or "."
        yield f"The changes add the job {quoted(name)}, which no limit asks for{hint}"
