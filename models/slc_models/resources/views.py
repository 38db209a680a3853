"""What the store shows of its rows."""

from dataclasses import dataclass
from datetime import UTC, datetime
from typing import overload

from slc.model.run_status import RunStatus, Size, State


@dataclass(frozen=True)
class InstanceView:
    """A stored instance, without its data.

    Attributes:
        id: Give it to a run as `instance`.
        name: Its own name, or else its file's.
        size: How large it is.
        warnings: What its reader assumed, ignored or changed.
        created_at: When it was first stored.
    """

    id: str
    name: str | None
    size: Size
    warnings: list[str]
    created_at: datetime


@dataclass(frozen=True)
class Comparison:
    """The runs of several what-ifs of one instance.

    Attributes:
        id: The comparison's id.
        runs: The run of each label, in the order of the scenarios. One that was deleted is left out.
    """

    id: str
    runs: dict[str, RunStatus]


@dataclass(frozen=True)
class HistoryPoint:
    """A run's figures at one moment. What was not yet known is None.

    Attributes:
        seconds: How long the search had taken.
        value: The best schedule's objective value.
        makespan: When that schedule ends.
        lower_bound: No schedule has a lower value.
    """

    seconds: float
    value: float | None
    makespan: float | None
    lower_bound: float | None


@dataclass(frozen=True)
class WorkerView:
    """A live worker process.

    Attributes:
        id: Its id, until it restarts.
        run_id: The run that it is on, if that is one of this key's.
        last_seen_at: When it last reported.
    """

    id: str
    run_id: str | None
    last_seen_at: datetime


@dataclass(frozen=True)
class KeyView:
    """An API key, without its secret."""

    id: str
    name: str
    created_at: datetime
    revoked_at: datetime | None


@dataclass(frozen=True, kw_only=True)
class Figures:
    """The counts over the whole service that /metrics gives."""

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
