"""What the store shows of its rows."""

from dataclasses import dataclass
from datetime import UTC, datetime
from typing import overload

from slc.model.run_status import Size, State


@dataclass(frozen=True)
class InstanceView:
    id: str
    name: str | None
    size: Size
    warnings: list[str]
    created_at: datetime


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
