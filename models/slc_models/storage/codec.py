"""How instances, schedules and subproblems are stored: a line of JSON and raw arrays, compressed.

Each is stored beside its format's number. A release must read every format that an earlier one wrote.
"""

import hashlib
import json
import math
import zlib
from collections.abc import Mapping
from dataclasses import fields, is_dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from slc.model.arrays import Matrix
from slc.model.instance import Instance
from slc.model.keys import KEYS, KEYS_OF, LINEAR_KEYS, Key, default_values
from slc.model.schedule import Schedule
from slc.search.record import SearchRecord
from slc.search.subproblem import SEARCH_FORMAT
from slc_models.errors import SchemaError

# An instance is stored in the earliest format that has all its keys, so that its digest never changes.
INSTANCE_FORMAT = max(key.stored_since for key in KEYS.values())
# Format 1 has a time and a machine for every job. Format 2 has pieces in their order, from which their starts follow.
# Format 3 adds starts and ends, and is used only where those were chosen.
SCHEDULE_FORMAT = 3

_PLANT_FORMAT = 2  # the first that has names of machines
_DATED_FORMAT = 3  # the first that has the objective `tardiness`, and what the reader left out
_HEAD = ("name", "machines", "job_names", "constraint_names", "warnings")
_PIECES = ("jobs", "machines", "amounts")


class Stored(NamedTuple):
    format: int
    data: bytes


def pack_instance(instance: Instance) -> tuple[Stored, str]:
    """The stored form, and a hash of the content."""
    stated = [key for key in KEYS.values() if instance.stating(key).any()]
    least = (
        _DATED_FORMAT if instance.is_dated or instance.left_out else _PLANT_FORMAT if instance.listed_machines else 1
    )
    version = max([least, *(key.stored_since for key in stated)])
    head: dict[str, Any] = {name: getattr(instance, name) for name in _HEAD}
    head |= {
        key.name: getattr(instance, key.attribute) for key in stated if key.owner == "instance" and not key.affects_plan
    }
    arrays = {name: getattr(instance, name).astype("<f8") for name in KEYS if name in LINEAR_KEYS} | {
        "row_starts": instance.matrix.row_starts().astype("<i8"),
        "columns": instance.matrix.columns.astype("<u4"),
        "values": instance.matrix.values.astype("<f8"),
    }
    if instance.is_plant or instance.cost.any() or version > _PLANT_FORMAT:
        head["plant"] = _plant_settings(instance, version)
        head |= {"left_out": instance.left_out} if instance.left_out else {}
        for name, array in _plant_arrays(instance, stated).items():
            if array.dtype.hasobject:  # text has no raw form
                head.setdefault("texts", {})[name] = array.tolist()
            else:
                arrays[name] = array
    content = _join(head, arrays)
    return Stored(version, _compress(content)), hashlib.sha256(content).hexdigest()


def unpack_instance(stored: Stored) -> Instance:
    _check_format("instance", stored.format, INSTANCE_FORMAT)
    head, arrays = _split(zlib.decompress(stored.data))
    shape = len(head["constraint_names"]), len(head["job_names"])
    values = default_values({"instance": 1, "machine": head["machines"], "job": shape[1], "constraint": shape[0]})
    settings = head | head.get("plant", {})
    arrays |= {name: np.array(texts, object) for name, texts in head.get("texts", {}).items()}
    values |= {
        key.attribute: settings[name] for name, key in KEYS_OF["instance"].items() if settings.get(name) is not None
    }
    values |= {name: column for name in KEYS if (column := _column(arrays, name, values[name])) is not None}
    if (pace := _column(arrays, "pace", values["rate"])) is not None:
        fixed = arrays["fixed"]
        values |= {
            "rate": pace.replaced(fixed, KEYS["rate"].default),
            "time": pace.replaced(~fixed, KEYS["time"].default),
        }
    rows = np.repeat(np.arange(shape[0]), np.diff(arrays["row_starts"]))
    return Instance(
        **values,
        machines=head["machines"],
        listed_machines=tuple(settings["machine_names"]) if settings.get("named") else (),
        job_names=tuple(head["job_names"]),
        constraint_names=tuple(head["constraint_names"]),
        warnings=tuple(head["warnings"]),
        left_out=tuple(head.get("left_out", ())),
        matrix=Matrix(shape, rows, arrays["columns"].astype(np.int64), arrays["values"].astype(np.float64)),
    )


def _plant_settings(instance: Instance, version: int) -> dict[str, Any]:
    settings: dict[str, Any] = {"machine_names": instance.machine_names, "named": bool(instance.listed_machines)}
    for name, key in KEYS_OF["instance"].items():
        if key.affects_plan and key.stored_since <= version and not is_dataclass(key.default):
            settings[name] = None if (value := getattr(instance, key.attribute)) == math.inf else value
    return settings


def _plant_arrays(instance: Instance, stated: list[Key]) -> dict[str, NDArray[Any]]:
    """The plain columns, and then those of several arrays. Rates and fixed times are stored as one column and a mask.

    Format 2 has all its keys. Later ones are stored only if they are stated.
    """
    later = [key for key in stated if key.stored_since > _PLANT_FORMAT]
    keys = [key for key in KEYS.values() if key.stored_since == _PLANT_FORMAT or key in later]
    keys = [key for key in keys if key.owner != "instance" or is_dataclass(key.default)]
    names = ({"rate": "pace", "time": "fixed"}.get(key.attribute, key.attribute) for key in keys)
    columns = {name: getattr(instance, name) for name in names}
    arrays = {name: column for name, column in columns.items() if not is_dataclass(column)}
    for name, column in columns.items():
        if is_dataclass(column):
            arrays |= {f"{name}.{part.name}": getattr(column, part.name) for part in fields(column)}
    return {name: np.ascontiguousarray(array) for name, array in arrays.items()}


def _column(arrays: Mapping[str, NDArray[Any]], name: str, default: Any) -> Any:
    """None if it is not stored. `default` is a column of the same type."""
    if not is_dataclass(default):
        return arrays[name].copy() if name in arrays else None
    parts = [arrays.get(f"{name}.{part.name}") for part in fields(default)]
    return None if parts[0] is None else type(default)(*map(np.copy, parts))  # type: ignore[arg-type, misc]


def pack_schedule(schedule: Schedule) -> Stored:
    head = {"makespan": schedule.makespan, "value": schedule.value, "least_total": bool(schedule.least_total)}
    version, names = (2, _PIECES) if schedule.ends is None else (SCHEDULE_FORMAT, (*_PIECES, "starts", "ends"))
    return Stored(version, _compress(_join(head, {name: getattr(schedule, name) for name in names})))


def unpack_schedule(stored: Stored, instance: Instance) -> Schedule:
    """`instance` is the run's, with its changes."""
    _check_format("schedule", stored.format, SCHEDULE_FORMAT)
    head, arrays = _split(zlib.decompress(stored.data))
    if stored.format == 1:
        jobs = np.arange(len(arrays["times"]))
        return Schedule.of(instance, jobs, arrays["machine"], arrays["times"], least_total=head["least_work"])
    if stored.format > 2:
        head |= {name: array.copy() for name, array in arrays.items()}
        return Schedule(**head)
    jobs, machines, amounts = (arrays[name].copy() for name in _PIECES)
    return replace(Schedule.in_order(instance, jobs, machines, amounts, least_total=False), **head)


def pack_state(state: Mapping[str, Any]) -> Stored:
    return Stored(SEARCH_FORMAT, _compress(json.dumps(state, separators=(",", ":"), allow_nan=False).encode()))


def unpack_state(stored: Stored) -> dict[str, Any]:
    _check_format("subproblem", stored.format, SEARCH_FORMAT)
    state: dict[str, Any] = json.loads(zlib.decompress(stored.data))
    return state


def unpack_record(format: int, data: Mapping[str, Any]) -> SearchRecord:
    _check_format("result", format, SEARCH_FORMAT)
    return SearchRecord.from_dict(data)


def _check_format(what: str, found: int, known: int) -> None:
    if not 1 <= found <= known:
        raise SchemaError(f"This {what} is stored in format {found}, and this release reads {known}. Upgrade slc.")


def _compress(content: bytes) -> bytes:
    return zlib.compress(content, level=1)


def _join(head: Mapping[str, Any], arrays: Mapping[str, NDArray[Any]]) -> bytes:
    layout = [(name, array.dtype.str, array.size) for name, array in arrays.items()]
    line = json.dumps({"fields": head, "arrays": layout}, separators=(",", ":"))
    return b"".join([line.encode(), b"\n", *(array.data for array in arrays.values())])


def _split(content: bytes) -> tuple[dict[str, Any], dict[str, NDArray[Any]]]:
    offset = content.index(b"\n") + 1
    head, arrays = json.loads(content[:offset]), {}
    for name, kind, size in head["arrays"]:
        arrays[name] = np.frombuffer(content, kind, size, offset)
        offset += arrays[name].nbytes
    return head["fields"], arrays
