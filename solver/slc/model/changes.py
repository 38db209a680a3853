"""Apply a what-if to an instance. A changes object names only what differs, and null removes a key."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from slc.errors import InputError, LimitError, suggestion
from slc.model.arrays import ByMachine
from slc.model.instance import IGNORED_OBJECTIVE, Instance
from slc.model.json_values import check_keys, wrong
from slc.model.keys import KEYS_OF, default_values
from slc.model.limits import DEFAULT_LIMITS, Limits
from slc.model.options import Options
from slc.model.wording import member, quoted

_NAMED = {"jobs": "job", "constraints": "constraint", "machines": "machine"}
_KEYS = (*_NAMED, *KEYS_OF["instance"])
_ENTRY_PLACE = re.compile(r"(jobs|constraints|machines)\[(\d+)\](.*)", re.DOTALL)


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
    counted = count is not None and not isinstance(count, Mapping | list)
    try:
        if counted:
            if isinstance(count, str):
                raise wrong(count, "a whole number of at least 1", "machines")
            instance = _with_machines(instance, Options.parse({"machines": count}, limits).machines, limits)
        rest = {key: value for key, value in changes.items() if not (counted and key == "machines")}
        return _patched(instance, rest, limits) if rest else instance
    except LimitError:
        raise
    except InputError as error:
        raise InputError(error.cause, f"changes.{error.place}") from None


def _with_machines(instance: Instance, machines: int | None, limits: Limits) -> Instance:
    columns = (getattr(instance, key.attribute) for key in KEYS_OF["job"].values())
    if instance.listed_machines or any(isinstance(column, ByMachine) and len(column.jobs) for column in columns):
        return _rebuilt(instance, instance.to_dict(), limits, machines)  # which checks every machine that is named
    count = machines or instance.machines
    return replace(instance, machines=count, **default_values({"machine": count}))


def _patched(instance: Instance, changes: Mapping[str, Any], limits: Limits) -> Instance:
    data = instance.to_dict()
    if isinstance(changes.get("machines"), Mapping) and isinstance(data["machines"], int):
        data["machines"] = instance.entries("machine")
    for key, change in changes.items():
        if key not in _NAMED or (key == "machines" and isinstance(change, list)):
            data[key] = change
        elif change is not None:
            data[key] = _patched_entries(data[key], change, key)
    try:
        return _rebuilt(instance, data, limits)
    except InputError as error:
        entry = _ENTRY_PLACE.fullmatch(error.place or "")
        if isinstance(error, LimitError) or not entry or isinstance(changes.get(entry[1]), list):
            raise
        raise InputError(error.cause, member(entry[1], data[entry[1]][int(entry[2])].get("name")) + entry[3]) from None


def _patched_entries(entries: list[dict[str, Any]], changes: object, key: str) -> list[dict[str, Any]]:
    """Null drops a constraint or a machine. A new name adds a machine, or a constraint if it comes with terms."""
    if not isinstance(changes, Mapping):
        raise wrong(changes, "an object by name", key)
    by_name = {entry["name"]: entry for entry in entries}
    for name, change in changes.items():
        place = member(key, name)
        if not isinstance(change, Mapping) and (change is not None or key == "jobs"):
            raise wrong(change, "an object", place)
        adds = change is not None and (key == "machines" or (key == "constraints" and "terms" in change))
        if name not in by_name and not adds:
            raise InputError(f"unknown {_NAMED[key]} {quoted(str(name))}{suggestion(str(name), by_name)}", place)
        if change is None:
            del by_name[name]
        else:
            by_name[name] = _merged(by_name.get(name, {"name": name}), change)
    return list(by_name.values())


def _merged(entry: dict[str, Any], change: Mapping[str, Any]) -> dict[str, Any]:
    """Terms, and figures by machine, are merged one by one. A null at the top stays, so that its key is checked."""
    merged = dict(entry)
    for key, value in change.items():
        if isinstance(value, Mapping) and isinstance(entry.get(key), dict):
            value = {name: figure for name, figure in {**entry[key], **value}.items() if figure is not None}
        merged[key] = value
    return merged


def _rebuilt(original: Instance, data: dict[str, Any], limits: Limits, machines: int | None = None) -> Instance:
    instance = Instance.from_data(data, machines, limits)
    earlier = [one for one in original.warnings if one != IGNORED_OBJECTIVE or instance.objective != "cost"]
    return replace(instance, warnings=tuple(dict.fromkeys([*earlier, *instance.warnings])))
