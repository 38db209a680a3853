"""Remove every mention of some jobs or machines from an instance's JSON data, which is yet to be checked."""

from collections.abc import Mapping, Set
from typing import Any

from slc.model.date_kinds import Predecessors
from slc.model.keys import KEYS_OF
from slc.model.kinds import Kind, NumberByMachine


def forget_jobs(data: dict[str, Any], names: Set[str]) -> None:
    for entry in data["constraints"]:
        entry["terms"] = _without(entry["terms"], names)
    _forget_in_jobs(data, Predecessors, names)


def forget_machines(data: dict[str, Any], names: Set[str]) -> None:
    """A changeover that held only on these machines goes with them."""
    _forget_in_jobs(data, NumberByMachine, names)
    if isinstance(entries := data.get("changeovers"), list):
        entries = [
            {**one, "on": _without(one.get("on"), names)} if isinstance(one, Mapping) else one for one in entries
        ]
        data["changeovers"] = [one for one in entries if not (isinstance(one, Mapping) and one["on"] == [])]


def _forget_in_jobs(data: dict[str, Any], kind: type[Kind], names: Set[str]) -> None:
    keys = {name for name, key in KEYS_OF["job"].items() if isinstance(key.kind, kind)}
    for entry in data["jobs"]:
        entry.update({key: _without(entry[key], names) for key in keys & entry.keys()})


def _without(value: Any, names: Set[str]) -> Any:
    if isinstance(value, Mapping):
        return {name: figure for name, figure in value.items() if name not in names}
    if isinstance(value, list | tuple):
        return [name for name in value if not (isinstance(name, str) and name in names)]
    return value
