"""Where a run stands."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, fields
from datetime import datetime
from typing import Any, Literal

from slc.result import Stats, Status, StoppedBy

State = Literal["queued", "running", "succeeded", "cancelled", "failed"]

_TIMES = ("created_at", "started_at", "finished_at")


@dataclass(frozen=True, slots=True)
class Size:
    jobs: int
    constraints: int
    machines: int


@dataclass(frozen=True, kw_only=True)
class RunStatus:
    """A run at one moment, without its schedule. What is not yet known is None."""

    id: str
    instance_id: str
    name: str | None
    state: State
    status: Status | None
    stopped_by: StoppedBy | None
    makespan: float | None
    lower_bound: float | None
    gap: float | None
    progress: float
    options: dict[str, Any]
    size: Size
    stats: Stats
    error: str | None
    resumable: bool
    created_at: datetime
    started_at: datetime | None
    finished_at: datetime | None

    @property
    def ended(self) -> bool:
        return self.state not in ("queued", "running")

    def to_dict(self) -> dict[str, Any]:
        """The JSON form."""
        data = asdict(self)
        return data | {key: _spelled(data[key]) for key in _TIMES if data[key]}


def parse_status(data: Mapping[str, Any]) -> RunStatus:
    values = _known(RunStatus, data)
    values["size"] = Size(**_known(Size, data["size"]))
    values["stats"] = Stats(**_known(Stats, data["stats"]))
    values.update({key: datetime.fromisoformat(data[key]) for key in _TIMES if data[key]})
    return RunStatus(**values)


def _spelled(moment: datetime) -> str:
    return moment.isoformat(timespec="milliseconds").replace("+00:00", "Z")


def _known(kind: type, data: Mapping[str, Any]) -> dict[str, Any]:
    """Pass over the keys that a newer service adds."""
    return {field.name: data[field.name] for field in fields(kind)}
