"""How instances, schedules and subproblems are stored: a line of JSON and raw arrays, compressed.

Each is stored beside its format's number. A release must read every format that an earlier one wrote.
"""

import hashlib
import json
import zlib
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from slc.arrays import Matrix
from slc.instance import Instance
from slc.search.ledger import Ledger
from slc.search.parts import SEARCH_FORMAT, Schedule
from slc_models.errors import SchemaError

INSTANCE_FORMAT = 1
SCHEDULE_FORMAT = 1

_SIDES = ("job_min", "job_max", "constraint_min", "constraint_max")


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
    content = _join(fields, arrays)
    return Stored(INSTANCE_FORMAT, _compress(content)), hashlib.sha256(content).hexdigest()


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
        **{name: arrays[name].astype(np.float64) for name in _SIDES},
    )


def pack_schedule(schedule: Schedule) -> Stored:
    arrays = {"times": schedule.times.astype("<f8"), "machine": schedule.machine.astype("<i8")}
    return Stored(SCHEDULE_FORMAT, _compress(_join({"least_work": bool(schedule.least_work)}, arrays)))


def unpack_schedule(stored: Stored) -> Schedule:
    _check_format("schedule", stored.format, SCHEDULE_FORMAT)
    fields, arrays = _split(zlib.decompress(stored.data))
    return Schedule(arrays["times"].astype(np.float64), arrays["machine"].astype(np.int64), fields["least_work"])


def pack_state(state: Mapping[str, Any]) -> Stored:
    return Stored(SEARCH_FORMAT, _compress(json.dumps(state, separators=(",", ":"), allow_nan=False).encode()))


def unpack_state(stored: Stored) -> dict[str, Any]:
    _check_format("subproblem", stored.format, SEARCH_FORMAT)
    state: dict[str, Any] = json.loads(zlib.decompress(stored.data))
    return state


def unpack_ledger(format: int, data: Mapping[str, Any]) -> Ledger:
    _check_format("result", format, SEARCH_FORMAT)
    return Ledger.from_dict(data)


def _check_format(what: str, found: int, known: int) -> None:
    if found != known:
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
