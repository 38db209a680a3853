"""What a solve gives back."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any, Literal

from slc.errors import InputError
from slc.options import Options

Status = Literal["optimal", "feasible", "infeasible", "unknown"]
StoppedBy = Literal["time_limit", "cancel"]


@dataclass(slots=True)
class ScheduledJob:
    job: str
    time: float
    machine: int | None  # counts from 1; None for a job with no time
    start: float | None
    end: float | None


@dataclass(slots=True)
class ConstraintValue:
    name: str
    value: float
    binding: bool


@dataclass(slots=True)
class ConflictMember:
    kind: Literal["constraint", "job_min", "job_max"]
    name: str


@dataclass(slots=True)
class Stats:
    seconds: float = 0.0
    lps: int = 0
    subproblems: int = 0
    workers: int = 0


@dataclass(frozen=True, kw_only=True)
class Progress:
    """Where a solve stands, as `on_progress` sees it."""

    seconds: float
    makespan: float | None
    lower_bound: float | None
    gap: float | None
    progress: float


@dataclass(frozen=True, kw_only=True)
class Result:
    """A schedule and what is proved of it. With no schedule, its figures are None and its lists empty."""

    status: Status
    stopped_by: StoppedBy | None
    algorithm: str
    makespan: float | None
    lower_bound: float | None
    gap: float | None
    target_gap: float  # the `gap` option, which `optimal` is relative to
    guarantee: float | None
    schedule: list[ScheduledJob] = field(repr=False)
    constraints: list[ConstraintValue] = field(repr=False)
    conflict: list[ConflictMember]
    warnings: list[str]
    stats: Stats

    def to_dict(self) -> dict[str, Any]:
        data = {item.name: getattr(self, item.name) for item in fields(self)}
        lists = {key: [_plain(entry) for entry in data[key]] for key in _LISTS}
        return data | lists | {"warnings": list(self.warnings), "stats": _plain(self.stats)}

    @staticmethod
    def from_dict(data: Mapping[str, Any]) -> "Result":
        """The reverse of `to_dict`. Unknown keys are passed over, so that a newer service may add some."""
        defaults = {"target_gap": Options.gap}
        values = _take(Result, {**defaults, **data} if isinstance(data, Mapping) else data, "result")
        for key, kind in _LISTS.items():
            entries = _list(values[key], key)
            values[key] = [kind(**_take(kind, entry, f"{key}[{index}]")) for index, entry in enumerate(entries)]
        values["warnings"] = _list(values["warnings"], "warnings")
        values["stats"] = Stats(**_take(Stats, values["stats"], "stats"))
        return Result(**values)


_LISTS: dict[str, Any] = {"schedule": ScheduledJob, "constraints": ConstraintValue, "conflict": ConflictMember}


def _plain(record: Any) -> dict[str, Any]:
    return {name: getattr(record, name) for name in record.__slots__}


def _list(value: object, place: str) -> list[Any]:
    if value is not None and not isinstance(value, list):
        raise InputError("must be a list", place)
    return value or []


def _take(kind: Any, data: object, place: str) -> dict[str, Any]:
    if not isinstance(data, Mapping):
        raise InputError("must be an object", place)
    try:
        return {name: data[name] for name in kind.__dataclass_fields__}
    except KeyError as missing:
        raise InputError(f"has no {missing}", place) from None
