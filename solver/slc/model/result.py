"""What a solve gives back, as plain records. `slc.Result` adds the ways to save and show it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any, Literal, Self, get_origin

from slc.model.options import Options
from slc.model.records import from_data, to_data

Status = Literal["optimal", "feasible", "infeasible", "unknown"]
StoppedBy = Literal["time_limit", "cancel"]
Objective = Literal["makespan", "cost", "tardiness"]

# Earlier clients know only these kinds in `conflict`, so a plant's other kinds have a field of their own.
LINEAR_KINDS = ("constraint", "job_min", "job_max")


@dataclass(slots=True)
class ScheduledJob:
    """A job's work on one machine, or a job that does not run.

    Attributes:
        job: The job's name.
        time: `end − start`, which includes the set-up.
        machine: The machine's number, from 1. None for a job that does not run.
        start: When the set-up begins.
        end: When the work ends.
        amount: How much is made. It equals `time` unless the instance is a plant.
        setup: How long the set-up takes.
        machine_name: The machine's name, or its number as text.
    """

    job: str
    time: float
    machine: int | None
    start: float | None
    end: float | None
    amount: float = 0.0
    setup: float = 0.0
    machine_name: str | None = None


@dataclass(slots=True)
class DatedJob(ScheduledJob):
    """An entry of a plan against the clock, or of a replan. Its `start` is that of the changeover.

    Attributes:
        changeover: How long the change from the machine's last family takes.
        work_start: When the changeover and the set-up are done, and the work begins.
        paused: How much of `time` falls in breaks.
        late: How far it ends after the job's due date. A split job is as late as its last piece.
        start_at: The start as a local date and time in ISO 8601, if the instance has `begins`.
        end_at: The same for the end.
        begun: Whether the piece started before `now`, and so was kept as it was.
        cut: Whether a stop of its machine ended it early, so that the rest is another piece.
        moved_from: If the job has moved, the name of its machine in the start.
        family: The job's family, if it states one.
        release: Its release, if it has one.
        due: Its due date, if it has one.
        waits_for: The jobs in its `after`.
        notes: Its notes.
    """

    changeover: float = 0.0
    work_start: float | None = None
    paused: float = 0.0
    late: float = 0.0
    start_at: str | None = None
    end_at: str | None = None
    begun: bool = False
    cut: bool = False
    moved_from: str | None = None
    family: str | None = None
    release: float | None = None
    due: float | None = None
    waits_for: list[str] = field(default_factory=list)
    notes: dict[str, str] = field(default_factory=dict)


@dataclass(slots=True)
class ConstraintValue:
    """How a schedule meets one constraint.

    Attributes:
        name: The constraint's name.
        value: The sum of its terms.
        binding: Whether that sum is at a limit.
        slack: How far the sum is from the nearer limit. None if there is no limit.
        price: How fast the objective's value changes as the binding limit rises, while every job stays on its
            machine, and with dates in its order. It is 0 if the constraint does not bind, and None if it is not known.
        min: The lower limit, if there is one.
        max: The upper limit, if there is one.
    """

    name: str
    value: float
    binding: bool
    slack: float | None = None
    price: float | None = None
    min: float | None = None
    max: float | None = None


@dataclass(slots=True)
class ConflictMember:
    """One of a set of demands that cannot all be met.

    Attributes:
        kind: `constraint`, `job_min` or `job_max`, or in `plant_conflict` another kind of limit.
        name: The name of the constraint, the job or the machine. A limit of the whole instance has its key's name.
    """

    kind: str
    name: str


@dataclass(slots=True)
class ConflictKind:
    """How to show a conflict's members of one `kind`: their `title` in a table, and the `unit` of their figures.

    A figure that `is_point_in_time` is a date, if the instance has `begins`.
    """

    kind: str
    title: str
    unit: str | None = None
    is_point_in_time: bool = False


@dataclass(slots=True)
class ConflictFigure:
    """By how much one member of a conflict is missed when all the others are met.

    Attributes:
        kind: The member's kind.
        name: The member's name.
        asked: Its limit.
        attainable: The nearest that a schedule can come to that limit.
    """

    kind: str
    name: str
    asked: float
    attainable: float


@dataclass(slots=True)
class MachineHours:
    """A machine, which is there from `ready` and, unless that is None, up to `until`.

    Its `breaks` include the time between shifts. They are joined and in order, and cover the whole plan.
    """

    name: str
    ready: float = 0.0
    until: float | None = None
    breaks: list[list[float]] = field(default_factory=list)


@dataclass(slots=True)
class Stats:
    """What a solve took.

    Attributes:
        seconds: Time spent searching.
        lps: Linear programs solved.
        subproblems: Slices of the search that were finished.
        workers: Processes that finished at least one.
    """

    seconds: float = 0.0
    lps: int = 0
    subproblems: int = 0
    workers: int = 0


@dataclass(frozen=True, kw_only=True)
class Progress:
    """Where a solve stands, as `on_progress` sees it. A figure that is not yet known is None.

    Attributes:
        seconds: Time since the solve began.
        makespan: When the best schedule ends.
        value: The best schedule's objective value.
        lower_bound: No schedule has a lower value.
        gap: The distance between the two, relative to the value.
        progress: An estimate from 0 to 1.
    """

    seconds: float
    makespan: float | None
    value: float | None = None
    lower_bound: float | None
    gap: float | None
    progress: float


@dataclass(frozen=True, kw_only=True)
class ResultData:
    """A schedule and what is proved of it. With no schedule, its figures are None and its lists empty.

    Attributes:
        name: The instance's name.
        status: `optimal`, `feasible`, `infeasible`, or `unknown` if the search stopped before any schedule.
        stopped_by: `time_limit` or `cancel`, if the search was cut short.
        algorithm: The algorithm that was asked for.
        objective: `makespan`, `cost` or `tardiness`. In JSON this is `minimises`; see `objective_as_json`.
        value: The objective's value.
        makespan: When the last machine finishes.
        lower_bound: No schedule has a lower value. It is proved, though a plant's may rest on SCIP's tolerances.
        gap: The distance from `value` to `lower_bound`, relative to the size of `value`. Where the machines are ready
            only far from time 0, it is relative to the time since then.
        target_gap: The `gap` option, to which `optimal` refers.
        guarantee: The algorithm's worst ratio to the optimum, if it ran to its end.
        time_unit: The label of times.
        amount_unit: The label of amounts.
        deadline: The instance's deadline.
        begins: The date and time of time 0, in ISO 8601, with its offset from UTC if there is a time zone.
        timezone: The instance's time zone.
        now: The time from which it was replanned.
        label: The run's label.
        changes: The changes that were made to the instance.
        change_phrases: The same in words.
        machines: The machines in order, if they have names or breaks.
        fixed_jobs: The jobs of a plant that have a `time`. Their amount is a share of the job, and has no unit.
        schedule: Every job once, and a split job once for each piece.
        moved: With a `start`, the jobs of both plans whose machines differ.
        added: With a `start`, the jobs that run and did not.
        became_late: With a `start`, the jobs that are late and were not.
        became_on_time: With a `start`, the jobs that were late and are not.
        constraints: How the schedule meets each constraint.
        conflict: If infeasible, demands that cannot all be met, though the rest can without any one of them.
        plant_conflict: The plant's own limits that belong to that set.
        conflict_figures: What the conflict's members ask, and the most that can be had.
        conflict_kinds: The words for each kind of member in the conflict.
        explanation: If infeasible, the reason as a sentence.
        repair: If infeasible, the `changes` that make the instance feasible and move its limits least.
        repair_phrases: The same in words.
        repair_is_smallest: Whether it is proved that no repair moves them less.
        left_out: What the reader left out though it may limit the plan, such as "the sheet Downtime".
        warnings: What the reader assumed or changed, and what the solver could not finish.
        stats: What the solve took.
    """

    name: str | None = None
    status: Status
    stopped_by: StoppedBy | None
    algorithm: str
    objective: Objective = "makespan"
    value: float | None = None
    makespan: float | None
    lower_bound: float | None
    gap: float | None
    target_gap: float = Options.gap
    guarantee: float | None
    time_unit: str | None = None
    amount_unit: str | None = None
    deadline: float | None = None
    begins: str | None = None
    timezone: str | None = None
    now: float | None = None
    label: str | None = None
    changes: dict[str, Any] | None = field(default=None, repr=False)
    change_phrases: list[str] = field(default_factory=list, repr=False)
    machines: list[MachineHours] = field(default_factory=list, repr=False)
    fixed_jobs: list[str] = field(default_factory=list, repr=False)
    schedule: list[ScheduledJob] = field(repr=False)
    moved: list[str] | None = field(default=None, repr=False)
    added: list[str] | None = field(default=None, repr=False)
    became_late: list[str] | None = field(default=None, repr=False)
    became_on_time: list[str] | None = field(default=None, repr=False)
    constraints: list[ConstraintValue] = field(repr=False)
    conflict: list[ConflictMember]
    plant_conflict: list[ConflictMember] = field(default_factory=list)
    conflict_figures: list[ConflictFigure] = field(default_factory=list, repr=False)
    conflict_kinds: list[ConflictKind] = field(default_factory=list, repr=False)
    explanation: str | None = None
    repair: dict[str, Any] | None = None
    repair_phrases: list[str] = field(default_factory=list, repr=False)
    repair_is_smallest: bool = False
    left_out: list[str] = field(default_factory=list)
    warnings: list[str]
    stats: Stats

    def to_dict(self) -> dict[str, Any]:
        """The result as JSON data."""
        data: dict[str, Any] = to_data(self)
        return data | objective_as_json(self.objective)

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> Self:
        """Read what `to_dict` gave, in this release or any other.

        Args:
            data: A result as JSON data. Unknown keys are passed over.

        Raises:
            InputError: A field is missing or of the wrong type.
        """
        if not isinstance(data, Mapping):
            return from_data(data, cls, "result")
        empty: dict[str, Any] = {key: [] for key in _LISTS if data.get(key, []) is None}
        result = from_data({"value": data.get("makespan"), **data, **empty, **objective_in(data)}, cls, "result")
        if result.schedule and _is_dated(data["schedule"][0]):
            result.schedule[:] = from_data({"schedule": data["schedule"]}, _DatedSchedule, "result").schedule
        for entry, given in zip(result.schedule, data["schedule"] or [], strict=True):
            if not isinstance(given, ScheduledJob) and "amount" not in given:  # a release without plants wrote it
                entry.amount, entry.machine_name = entry.time, None if entry.machine is None else str(entry.machine)
        return result


_LISTS = [each.name for each in fields(ResultData) if get_origin(each.type) is list]


@dataclass
class _DatedSchedule:
    schedule: list[DatedJob]


def _is_dated(entry: Any) -> bool:
    return isinstance(entry, DatedJob) or (isinstance(entry, Mapping) and "work_start" in entry)


def objective_as_json(objective: Objective) -> dict[str, str]:
    """Earlier clients refuse any `objective` but `makespan` and `cost`, so they are told that tardiness is a cost."""
    return {"objective": "cost" if objective == "tardiness" else objective, "minimises": objective}


def objective_in(data: Mapping[str, Any]) -> dict[str, Any]:
    """The field `objective` of a record, from JSON that `objective_as_json` was part of."""
    return {"objective": data["minimises"]} if data.get("minimises") == "tardiness" else {}


def relative_gap(value: float | None, lower_bound: float | None, origin: float = 0.0) -> float | None:
    """The gap between a value and its bound. It has no meaning where a value of zero has a negative bound.

    It counts from `origin`, before which no work starts, if that lies further from 0 than from the value.
    """
    if value is None or lower_bound is None or (value == 0 and lower_bound < 0):
        return None
    if origin < value < 2 * origin:
        return max(value - max(lower_bound, origin) - 2 * math.ulp(value), 0) / (value - origin)
    return (value - lower_bound) / abs(value) if value else 0.0
