"""A worker's lease on a subproblem: claim it, renew it, give it back."""

import logging
import math
from dataclasses import dataclass, replace
from typing import Literal

import sqlalchemy as sa

from slc.model.instance import Instance
from slc.model.options import Options
from slc.model.schedule import Schedule
from slc.search.sharing import slice_terms
from slc.search.subproblem import Subproblem
from slc_models.queue import workers
from slc_models.queue.lifecycle import PRICING, LockedRun, OpenSubproblem
from slc_models.queue.transaction import THE_SUBPROBLEM, changing
from slc_models.storage import codec
from slc_models.storage.database import NOW
from slc_models.storage.tables import is_published, runs, schedules, storable_id, subproblems
from slc_models.store import Store

_TOKEN = sa.bindparam("lease", type_=sa.Text)
LEASED = THE_SUBPROBLEM & (subproblems.c.token == _TOKEN)

_other = subproblems.alias("other")
_WAITING = sa.select(sa.func.count()).where(is_published(_other)).scalar_subquery()
_SPARE = (sa.func.coalesce(workers.CAPACITY, 0) - workers.BUSY - _WAITING).label("spare")  # processes with no work
_CLAIM = (
    subproblems.update()
    .where(THE_SUBPROBLEM, subproblems.c.due_at.is_not(None), sa.func.coalesce(subproblems.c.token, _TOKEN) == _TOKEN)
    .values(token=_TOKEN, worker_id=sa.bindparam("worker"), expires_at=NOW + sa.bindparam("length"), published_at=None)
)
_START = (
    runs.update()
    .where(runs.c.id == sa.bindparam("run"), runs.c.state == "queued")
    .values(state="running", started_at=sa.func.coalesce(runs.c.started_at, NOW))
)
_OF_STRATEGY = sa.select(sa.func.count()).where(
    _other.c.run_id == runs.c.id, _other.c.strategy == subproblems.c.strategy
)
_TERMS = (
    sa.select(
        *runs.c["key_id", "instance_id", "options", "priority", "value", "created_at", "seconds", "allowed_seconds"],
        *subproblems.c["format", "state", "bound", "share", "strategy", "pending_seconds", "pending_bound"],
        (runs.c.state == "queued").label("is_first"),
        _OF_STRATEGY.scalar_subquery().label("of_strategy"),
        sa.func.coalesce(workers.CAPACITY, 1).label("capacity"),
        _SPARE,
        NOW.label("now"),
    )
    .join_from(subproblems, runs)
    .where(LEASED)
)
_OUTRANKED = sa.exists().where(
    is_published(_other), _other.c.priority > subproblems.c.priority, _other.c.due_at <= _other.c.waiting_since
)
_ADVICE = sa.select(subproblems.c.due_at, _SPARE, _OUTRANKED.label("outranked")).where(LEASED)
_INCUMBENT = sa.select(schedules.c.format, schedules.c.data).where(schedules.c.run_id == sa.bindparam("run"))

log = logging.getLogger(__name__)

Advice = Literal["go_on", "pause", "stop"]


@dataclass(frozen=True, kw_only=True)
class Lease:
    """The right to work on one slice, and its terms."""

    run_id: str
    number: int
    token: str
    worker_id: str
    owner: str
    instance_id: str
    options: Options
    priority: int
    submitted_at: float
    subproblem: Subproblem
    best: float  # the incumbent's value
    pending_bound: float
    parts: int  # how many subproblems of its strategy it should leave
    seconds: float  # how long the slice should last
    time_left: float  # until the run's time limit
    capacity: int  # how many worker processes the service has
    reported_at: float  # when it was claimed or last renewed
    run_seconds: float  # the run's clock at that moment

    @property
    def keys(self) -> dict[str, object]:
        return {"run": self.run_id, "part": self.number, "lease": self.token}


def claim(store: Store, run_id: str, number: int, worker_id: str, token: str) -> Lease | None:
    """Lease the subproblem that a task names, unless it is done, stopped or leased under another token."""
    keys = {"run": storable_id(run_id), "part": number, "lease": token}
    with store.database.write(durable=False) as sql:
        if not sql.execute(_CLAIM, keys | {"worker": worker_id, "length": store.settings.lease_seconds}).rowcount:
            return None
    with store.database.read() as sql:  # the state can be large, so it is read after the row is let go
        row = sql.execute(_TERMS, keys).first()
    if row is None:
        return None
    if row.is_first:
        with store.database.write(durable=False) as sql:
            sql.execute(_START, {"run": run_id})
        log.info("Run running", extra={"run_id": run_id})
    terms = slice_terms(
        capacity=row.capacity, of_strategy=row.of_strategy, spare=row.spare, usual_seconds=store.settings.slice_seconds
    )
    return Lease(
        run_id=run_id,
        number=number,
        token=token,
        worker_id=worker_id,
        owner=row.key_id,
        instance_id=row.instance_id,
        options=Options(**row.options),
        priority=row.priority,
        submitted_at=row.created_at,
        subproblem=Subproblem(
            codec.unpack_state(codec.Stored(row.format, row.state)), row.bound, row.share, row.strategy
        ),
        best=math.inf if row.value is None else row.value,
        pending_bound=math.inf if row.pending_bound is None else row.pending_bound,
        parts=terms.parts,
        seconds=terms.seconds,
        time_left=row.allowed_seconds - row.seconds - row.pending_seconds,
        capacity=row.capacity,
        reported_at=row.now,
        run_seconds=row.seconds,
    )


def incumbent(store: Store, run_id: str, instance: Instance) -> Schedule | None:
    with store.database.read() as sql:
        row = sql.execute(_INCUMBENT, {"run": run_id}).first()
    return codec.unpack_schedule(codec.Stored(*row), instance) if row else None


def advice(store: Store, lease: Lease) -> Advice:
    """Whether a slice should go on, stop now, or pause for an idle worker or a new run of a higher priority."""
    with store.database.read() as sql:
        row = sql.execute(_ADVICE, lease.keys).first()
    if row is None or row.due_at is None:
        return "stop"
    return "pause" if row.spare > 0 or row.outranked else "go_on"


def renew(store: Store, lease: Lease) -> Lease:
    workers.prolong(store, lease.worker_id)
    with changing(store, lease.run_id) as (_, run):
        if run and (part := run.leased_with(lease.token)):
            count_time(run, part, lease)
            part.expires_at = run.now + store.settings.lease_seconds
            return replace(lease, reported_at=run.now, run_seconds=run.seconds)
    return lease


def hand_back(store: Store, run_id: str, token: str, cause: str | None = None) -> None:
    """Give a subproblem back as it was claimed. With a `cause`, that counts as a failed attempt."""
    with changing(store, run_id) as (_, run):
        if run and (part := run.leased_with(token)):
            if cause:
                run.lose(part, cause, store.settings.max_attempts)
            else:
                run.release(part)


def count_time(run: LockedRun, part: OpenSubproblem, lease: Lease) -> None:
    """Bring the run's clock up to now, on the word of a worker that has been on it since its last report.

    Time counts once however many workers share it, and only when one reports it. So a wait in the queue is free, and
    so is the time for which a dead or frozen worker held a lease.
    """
    if part.strategy == PRICING or part.expires_at is None or run.now > part.expires_at:
        return
    worked = max(0.0, run.now - lease.reported_at)
    since_any_report = max(0.0, run.now - run.clocked_at)
    run.seconds = max(run.seconds + min(worked, since_any_report), lease.run_seconds + worked)
    run.clocked_at = run.now
