"""What the store shows of its rows."""

from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any, Literal, get_args, overload

from slc.result import Stats, Status, StoppedBy

State = Literal["queued", "running", "succeeded", "cancelled", "failed"]
STATES: tuple[State, ...] = get_args(State)
UNFINISHED: tuple[State, ...] = ("queued", "running")


@dataclass(frozen=True)
class Size:
    jobs: int
    constraints: int
    machines: int


@dataclass(frozen=True)
class InstanceView:
    id: str
    name: str | None
    size: Size
    warnings: list[str]
    created_at: datetime


@dataclass(frozen=True, kw_only=True)
class RunView:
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
        return self.state not in UNFINISHED


@dataclass(frozen=True)
class HistoryPoint:
    seconds: float
    makespan: float | None
    lower_bound: float | None


@dataclass(frozen=True)
class WorkerView:
    id: str
    run_id: str | None
    last_seen_at: datetime


@dataclass(frozen=True)
class KeyView:
    id: str
    name: str
    created_at: datetime
    revoked_at: datetime | None


@dataclass(frozen=True, kw_only=True)
class Figures:
    runs: dict[State, int]
    open_subproblems: int
    oldest_waiting_seconds: float
    live_workers: int
    lps_solved: int
    leases_expired: int


@overload
def moment(seconds: float) -> datetime: ...
@overload
def moment(seconds: None) -> None: ...
def moment(seconds: float | None) -> datetime | None:
    return None if seconds is None else datetime.fromtimestamp(seconds, UTC)
