"""What the API answers."""

from datetime import UTC, datetime
from typing import Any, get_args

from apiflask import Schema, fields
from apiflask.validators import OneOf, Range

from slc.model.result import Status, StoppedBy
from slc.model.run_status import STATES


def _always(description: str, *, null: bool = False) -> dict[str, Any]:
    """The arguments of a field that every reply has."""
    return {"required": True, "allow_none": null, "metadata": {"description": description}}


def _list_of(schema: type[Schema], description: str) -> fields.Field[Any]:
    return fields.List(fields.Nested(schema), **_always(description))


class Moment(fields.DateTime):
    def _serialize(self, value: datetime | None, *_: Any, **__: Any) -> str | None:
        return (
            None if value is None else value.astimezone(UTC).isoformat(timespec="milliseconds").replace("+00:00", "Z")
        )


class Problem(Schema):
    type = fields.String(**_always("Always about:blank: the status tells the kind."))
    title = fields.String(**_always("The status in words."))
    status = fields.Integer(**_always("The HTTP status."))
    detail = fields.String(**_always("The whole message, with the place."))
    place = fields.String(metadata={"description": "The JSON path, cell, line or option at fault."})
    limit = fields.String(metadata={"description": "The name of the limit that was passed."})


class Size(Schema):
    jobs = fields.Integer(required=True)
    constraints = fields.Integer(required=True)
    machines = fields.Integer(required=True)


class Stats(Schema):
    seconds = fields.Float(**_always("Time during which at least one worker was on the run."))
    lps = fields.Integer(**_always("Linear programs solved."))
    subproblems = fields.Integer(**_always("Subproblems worked on."))
    workers = fields.Integer(**_always("Worker processes that finished a subproblem of the run."))


class RunOptions(Schema):
    algorithm = fields.String(required=True)
    time_limit = fields.Float(required=True)
    gap = fields.Float(required=True)
    epsilon = fields.Float(required=True)
    exhaustive = fields.Boolean(required=True)
    seed = fields.Integer(required=True)
    machines = fields.Integer(**_always("Null if the instance's own number holds.", null=True))


class _Bounds(Schema):
    makespan = fields.Float(**_always("Of the best schedule so far.", null=True))
    lower_bound = fields.Float(**_always("No schedule is shorter; always proved.", null=True))


class _Verdict(_Bounds):
    status = fields.String(validate=OneOf(get_args(Status)), **_always("What is known of the instance.", null=True))
    stopped_by = fields.String(validate=OneOf(get_args(StoppedBy)), **_always("What cut the search short.", null=True))
    gap = fields.Float(**_always("(makespan − lower_bound) / makespan", null=True))
    stats = fields.Nested(Stats, required=True)


class _Identity(Schema):
    id = fields.String(required=True)
    name = fields.String(**_always("The instance's name.", null=True))
    size = fields.Nested(Size, required=True)
    created_at = Moment(required=True)


class Run(_Verdict, _Identity):
    instance_id = fields.String(required=True)
    state = fields.String(validate=OneOf(STATES), **_always("Infeasible and out of time are both `succeeded`."))
    progress = fields.Float(validate=Range(0, 1), required=True)
    options = fields.Nested(RunOptions, required=True)
    error = fields.String(**_always("Why the run failed.", null=True))
    resumable = fields.Boolean(**_always("Whether it stopped with open subproblems."))
    started_at = Moment(required=True, allow_none=True)
    finished_at = Moment(required=True, allow_none=True)


class RunPage(Schema):
    runs = _list_of(Run, "Newest first.")
    next_cursor = fields.String(**_always("The `cursor` of the next page; null on the last.", null=True))


class ScheduledJob(Schema):
    job = fields.String(required=True)
    time = fields.Float(required=True)
    machine = fields.Integer(**_always("Counts from 1; null for a job with no time.", null=True))
    start = fields.Float(required=True, allow_none=True)
    end = fields.Float(required=True, allow_none=True)


class ConstraintValue(Schema):
    name = fields.String(required=True)
    value = fields.Float(required=True)
    binding = fields.Boolean(required=True)


class ConflictMember(Schema):
    kind = fields.String(validate=OneOf(["constraint", "job_min", "job_max"]), required=True)
    name = fields.String(required=True)


class Result(_Verdict):
    algorithm = fields.String(required=True)
    target_gap = fields.Float(**_always("The `gap` option: `optimal` means a gap of at most this."))
    guarantee = fields.Float(**_always("The algorithm's own ratio, if it ran to its end.", null=True))
    schedule = _list_of(ScheduledJob, "Every job once; empty while there is no schedule.")
    constraints = _list_of(ConstraintValue, "Each constraint's value under the schedule.")
    conflict = _list_of(ConflictMember, "When infeasible, an irreducible set of demands that cannot all hold.")
    warnings = fields.List(fields.String(), required=True)


class HistoryPoint(_Bounds):
    seconds = fields.Float(required=True)


class History(Schema):
    history = _list_of(HistoryPoint, "Oldest first; thinned when long.")


class StoredInstance(_Identity):
    warnings = fields.List(fields.String(), **_always("What the reader ignored or changed."))


class Worker(Schema):
    id = fields.String(required=True)
    run_id = fields.String(**_always("Null if the worker is idle or on another key's run.", null=True))
    last_seen_at = Moment(required=True)


class Workers(Schema):
    workers = _list_of(Worker, "The live worker processes.")


class Example(Schema):
    file = fields.String(required=True)
    title = fields.String(required=True)
    description = fields.String(required=True)
    machines = fields.Integer(required=True)


class Examples(Schema):
    examples = _list_of(Example, "Instances to try.")


class Health(Schema):
    status = fields.String(validate=OneOf(["ok"]), required=True)


class Created(Schema):
    location = fields.String(data_key="Location", **_always("The path of what was made."))


class Readiness(Health):
    database = fields.String(validate=OneOf(["ok"]), required=True)
    migrations = fields.String(validate=OneOf(["ok"]), required=True)
    broker = fields.String(validate=OneOf(["ok"]), required=True)
