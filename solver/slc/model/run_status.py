"""Where a run stands: the one record that the store, the API and the client share."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, Literal, get_args

from slc.model.records import from_data, to_data
from slc.model.result import Objective, Stats, Status, StoppedBy, objective_as_json, objective_in

State = Literal["queued", "running", "succeeded", "cancelled", "failed"]
STATES: tuple[State, ...] = get_args(State)
UNFINISHED: tuple[State, ...] = ("queued", "running")

_TIMES = ("created_at", "started_at", "finished_at")


@dataclass(frozen=True, slots=True)
class Size:
    """How many jobs, constraints and machines an instance has."""

    jobs: int
    constraints: int
    machines: int


@dataclass(frozen=True, kw_only=True)
class RunStatus:
    """A run at one moment, without its schedule. What is not yet known is None.

    Attributes:
        id: The run's id.
        instance_id: The id of its stored instance.
        name: The instance's name.
        label: The text that names this run.
        priority: From 0 to 9; a higher one is served first.
        state: `queued`, `running`, `succeeded`, `cancelled` or `failed`.
        status: The status of its best result so far.
        stopped_by: `time_limit` or `cancel`, if the search was cut short.
        objective: `makespan`, `cost` or `tardiness`. JSON says `cost` for the last, as earlier clients need.
        minimises: The objective, which JSON too gives as it is.
        value: The best schedule's objective value.
        makespan: When the best schedule ends.
        lower_bound: No schedule has a lower value.
        gap: The distance between the value and the bound, relative to the value.
        time_unit: The label of times.
        begins: The date and time of time 0, in ISO 8601.
        timezone: The IANA zone whose clock changes count.
        progress: An estimate from 0 to 1.
        options: The options in force.
        size: The size of the instance.
        stats: What the search has taken so far.
        left_out: What the reader left out though it may limit the plan, such as "the sheet Downtime".
        error: Why the run failed.
        resumable: Whether it has stopped with subproblems still open.
        created_at: When it was submitted.
        started_at: When a worker first took it.
        finished_at: When it ended.
    """

    id: str
    instance_id: str
    name: str | None
    label: str | None = None
    priority: int = 5
    state: State
    status: Status | None
    stopped_by: StoppedBy | None
    objective: Objective = "makespan"
    minimises: Objective = "makespan"
    value: float | None = None
    makespan: float | None
    lower_bound: float | None
    gap: float | None
    time_unit: str | None = None
    begins: str | None = None
    timezone: str | None = None
    progress: float
    options: dict[str, Any]
    size: Size
    stats: Stats
    left_out: list[str] = field(default_factory=list)
    error: str | None
    resumable: bool
    created_at: datetime
    started_at: datetime | None
    finished_at: datetime | None

    @property
    def ended(self) -> bool:
        """False while the run is queued or running."""
        return self.state not in UNFINISHED

    def to_dict(self) -> dict[str, Any]:
        """The status as JSON data."""
        data: dict[str, Any] = to_data(self) | objective_as_json(self.minimises)
        return data | {key: _spelled(moment) for key in _TIMES if (moment := getattr(self, key))}


def parse_status(data: Mapping[str, Any]) -> RunStatus:
    """Read the JSON form, from a service of this release or any other."""
    earlier = {"value": data.get("makespan"), "minimises": data.get("objective", "makespan")}
    return from_data({**earlier, **data, **objective_in(data)}, RunStatus, "run")


def _spelled(moment: datetime) -> str:
    return moment.isoformat(timespec="milliseconds").replace("+00:00", "Z")
