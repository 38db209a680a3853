"""How instances, schedules and subproblems are stored: a line of JSON and raw arrays, compressed.

Each is stored beside its format's number. A release must read every format that an earlier one wrote.
"""

import hashlib
import json
import math
import zlib
from collections.abc import Mapping
from operator import attrgetter
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from slc.model.arrays import Matrix, sums
from slc.model.instance import Instance
from slc.model.plant import ByMachine, Plant
from slc.model.schedule import Schedule
from slc.search.record import SearchRecord
from slc.search.subproblem import SEARCH_FORMAT
from slc_models.errors import SchemaError

INSTANCE_FORMAT = 2  # adds plants and units. An instance without them keeps format 1, and so its digest.
SCHEDULE_FORMAT = 2  # pieces, where format 1 has a time and a machine for every job

_SIDES = ("job_min", "job_max", "constraint_min", "constraint_max")
_UNITS = ("time_unit", "amount_unit")
_PLANT_FIELDS = ("machine_names", "named", "objective")
_PLANT_ARRAYS = ("speed", "ready", "until", "fixed", "min_batch", "split", "cost")
_BY_MACHINE = ("pace", "setup", "on")
_BY_MACHINE_ARRAYS = ("common", "jobs", "machines", "values")
_PIECES = ("jobs", "machines", "amounts")


class Stored(NamedTuple):
    format: int
    data: bytes


def pack_instance(instance: Instance) -> tuple[Stored, str]:
    """The stored form, and a hash of the content."""
    fields = {
        name: getattr(instance, name) for name in ("name", "machines", "job_names", "constraint_names", "warnings")
    }
    matrix = instance.matrix
    arrays = {name: getattr(instance, name).astype("<f8") for name in _SIDES} | {
        "row_starts": matrix.row_starts().astype("<i8"),
        "columns": matrix.columns.astype("<u4"),
        "values": matrix.values.astype("<f8"),
    }
    added: dict[str, Any] = {name: unit for name in _UNITS if (unit := getattr(instance, name))}
    if instance.plant:
        added["plant"] = {name: getattr(instance.plant, name) for name in _PLANT_FIELDS} | {
            "deadline": instance.deadline
        }
        arrays |= _plant_arrays(instance.plant)
    content = _join(fields | added, arrays)
    return Stored(INSTANCE_FORMAT if added else 1, _compress(content)), hashlib.sha256(content).hexdigest()


def unpack_instance(stored: Stored) -> Instance:
    _check_format("instance", stored.format, INSTANCE_FORMAT)
    fields, arrays = _split(zlib.decompress(stored.data))
    shape = len(fields["constraint_names"]), len(fields["job_names"])
    rows = np.repeat(np.arange(shape[0]), np.diff(arrays["row_starts"]))
    return Instance(
        name=fields["name"],
        machines=fields["machines"],
        job_names=tuple(fields["job_names"]),
        constraint_names=tuple(fields["constraint_names"]),
        warnings=tuple(fields["warnings"]),
        matrix=Matrix(shape, rows, arrays["columns"].astype(np.int64), arrays["values"].astype(np.float64)),
        plant=_plant(fields["plant"], arrays) if "plant" in fields else None,
        time_unit=fields.get("time_unit"),
        amount_unit=fields.get("amount_unit"),
        **{name: arrays[name].astype(np.float64) for name in _SIDES},
    )


def _plant_arrays(plant: Plant) -> dict[str, NDArray[Any]]:
    paths = [*_PLANT_ARRAYS, *(f"{figure}.{part}" for figure in _BY_MACHINE for part in _BY_MACHINE_ARRAYS)]
    return {path: np.ascontiguousarray(attrgetter(path)(plant)) for path in paths}


def _plant(fields: Mapping[str, Any], arrays: Mapping[str, NDArray[Any]]) -> Plant:
    figures: dict[str, Any] = {
        name: ByMachine(*(arrays[f"{name}.{part}"].copy() for part in _BY_MACHINE_ARRAYS)) for name in _BY_MACHINE
    }
    figures |= {name: arrays[name].copy() for name in _PLANT_ARRAYS}
    return Plant(
        machine_names=tuple(fields["machine_names"]),
        named=fields["named"],
        objective=fields["objective"],
        deadline=math.inf if fields["deadline"] is None else fields["deadline"],
        **figures,
    )


def pack_schedule(schedule: Schedule) -> Stored:
    fields = {"makespan": schedule.makespan, "value": schedule.value, "least_total": bool(schedule.least_total)}
    return Stored(SCHEDULE_FORMAT, _compress(_join(fields, {name: getattr(schedule, name) for name in _PIECES})))


def unpack_schedule(stored: Stored) -> Schedule:
    _check_format("schedule", stored.format, SCHEDULE_FORMAT)
    fields, arrays = _split(zlib.decompress(stored.data))
    if stored.format > 1:
        fields |= {name: arrays[name].copy() for name in _PIECES}
        return Schedule(**fields)
    jobs = np.flatnonzero(arrays["times"])
    machines, times = arrays["machine"][jobs], arrays["times"][jobs]
    makespan = float(sums(machines, times, 1).max())
    return Schedule(jobs, machines, times, makespan, makespan, fields["least_work"])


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


def _join(fields: Mapping[str, Any], arrays: Mapping[str, NDArray[Any]]) -> bytes:
    layout = [(name, array.dtype.str, array.size) for name, array in arrays.items()]
    head = json.dumps({"fields": fields, "arrays": layout}, separators=(",", ":"))
    return b"".join([head.encode(), b"\n", *(array.data for array in arrays.values())])


def _split(content: bytes) -> tuple[dict[str, Any], dict[str, NDArray[Any]]]:
    offset = content.index(b"\n") + 1
    head, arrays = json.loads(content[:offset]), {}
    for name, kind, size in head["arrays"]:
        arrays[name] = np.frombuffer(content, kind, size, offset)
        offset += arrays[name].nbytes
    return head["fields"], arrays
