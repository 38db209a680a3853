"""A worker's hold on a subproblem: take it, keep it, give it back."""

import math
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import sqlalchemy as sa

from slc.model.options import Options
from slc.search.subproblem import Subproblem
from slc_models.queue import fairness, workers
from slc_models.queue.lifecycle import LockedRun, OpenSubproblem
from slc_models.queue.transaction import THE_SUBPROBLEM, changing
from slc_models.storage import codec
from slc_models.storage.tables import new_id, runs, subproblems
from slc_models.store import Store

# While workers stand idle, a slice that may split comes back this soon,
_SECONDS_BEFORE_SHARING = 0.05
# or at once if it carries on from one that was not allowed to.
_SECONDS_TO_SPLIT = 0.002

_HELD = THE_SUBPROBLEM & (subproblems.c.token == sa.bindparam("token"))
_OUTLOOK = sa.select(fairness.NEXT_RUN, workers.LIVE, workers.BUSY)
_SUBPROBLEM = sa.select(*subproblems.c["format", "state", "bound", "share", "lane"]).where(_HELD)
_ANYTHING_WAITS = sa.exists().where(runs.alias().c.due_since.is_not(None))
_STANDING = (
    sa.select(runs.c.stopped_by, workers.LIVE, workers.BUSY, _ANYTHING_WAITS).join_from(subproblems, runs).where(_HELD)
)

Advice = Literal["go_on", "share", "stop"]


class Outlook(NamedTuple):
    """The queue a moment ago, read without a lock."""

    next_run: str | None
    live_workers: int
    busy_workers: int


@dataclass(frozen=True, kw_only=True)
class Lease:
    """The right to work on one slice, and its terms."""

    run_id: str
    owner: str
    instance_id: str
    options: Options
    worker_id: str
    token: str
    number: int
    best: float
    pieces: int  # how many subproblems of its lane it should leave
    seconds: float  # how long the slice should last
    time_left: float  # until the run's time limit
    live_workers: int
    reported_at: float  # when it was taken or last renewed
    run_seconds: float  # the run's clock at that moment
    follows_on: bool  # this worker's last slice was of the same run

    @property
    def keys(self) -> dict[str, object]:
        return {"run": self.run_id, "part": self.number, "token": self.token}


def outlook(store: Store) -> Outlook:
    with store.database.read() as sql:
        return Outlook(*sql.execute(_OUTLOOK).one())


def claim(store: Store, worker_id: str) -> Lease | None:
    """Take the first waiting subproblem of the run whose turn it is, if there is any."""
    while (queue := outlook(store)).next_run:
        with changing(store, queue.next_run) as (_, run):
            if run and run.waiting:  # unless another worker was quicker
                return take(store, run, worker_id, queue.live_workers, queue.live_workers - queue.busy_workers - 1)
    return None


def take(
    store: Store, run: LockedRun, worker_id: str, live_workers: int, others_idle: int, last: Lease | None = None
) -> Lease:
    """Lease the first waiting subproblem. `last` is the lease that this worker has just finished, if of this run."""
    part, token = run.waiting[0], new_id()
    run.lease(part, worker_id, token, store.settings.lease_seconds)
    run.wake_ups = max(0, others_idle)
    pieces = 1 + max(0, live_workers - sum(other.lane == part.lane for other in run.open))
    seconds = store.settings.slice_seconds
    if pieces > 1 and others_idle > len(run.waiting):
        seconds = min(seconds, _SECONDS_TO_SPLIT if last and last.pieces == 1 else _SECONDS_BEFORE_SHARING)
    return Lease(
        run_id=run.id,
        owner=run.key_id,
        instance_id=run.instance_id,
        options=Options(**run.options),
        worker_id=worker_id,
        token=token,
        number=part.number,
        best=math.inf if run.value is None else run.value,
        pieces=pieces,
        seconds=seconds,
        time_left=run.allowed_seconds - run.seconds,
        live_workers=live_workers,
        reported_at=run.now,
        run_seconds=run.seconds,
        follows_on=last is not None,
    )


def subproblem(store: Store, lease: Lease) -> Subproblem | None:
    """What was leased, unless the lease is gone already. It can be large, so it is read after the lock is let go."""
    with store.database.read() as sql:
        row = sql.execute(_SUBPROBLEM, lease.keys).first()
    if row is None:
        return None
    return Subproblem(codec.unpack_state(codec.Stored(row.format, row.state)), row.bound, row.share, row.lane)


def advice(store: Store, lease: Lease) -> Advice:
    """Whether a slice should go on, pause soon to share with idle workers, or stop now. It takes no lock."""
    with store.database.read() as sql:
        row = sql.execute(_STANDING, lease.keys).first()
    if row is None or row.stopped_by:
        return "stop"
    _, live, busy, anything_waits = row
    return "share" if live > busy and not anything_waits else "go_on"


def renew(store: Store, lease: Lease) -> Lease:
    with changing(store, lease.run_id) as (_, run):
        if run and (part := run.leased_with(lease.token)):
            count_time(run, part, lease)
            part.expires_at = run.now + store.settings.lease_seconds
            return replace(lease, reported_at=run.now, run_seconds=run.seconds)
    return lease


def hand_back(store: Store, lease: Lease) -> None:
    """Give a subproblem back as it was taken, through no fault of its own."""
    with changing(store, lease.run_id) as (_, run):
        if run and (part := run.leased_with(lease.token)):
            count_time(run, part, lease)
            run.release(part)


def report_error(store: Store, lease: Lease, cause: str) -> None:
    with changing(store, lease.run_id) as (_, run):
        if run and (part := run.leased_with(lease.token)):
            count_time(run, part, lease)
            run.lose(part, cause, store.settings.max_attempts)


def count_time(run: LockedRun, part: OpenSubproblem, lease: Lease) -> None:
    """Bring the run's clock up to now, on the word of a worker that has been on it since its last report.

    Time counts once however many workers share it, and only when one reports it. So a wait in the queue is free, and
    so is the time for which a dead or frozen worker held a lease.
    """
    if part.expires_at is None or run.now > part.expires_at:
        return
    worked = max(0.0, run.now - lease.reported_at)
    since_any_report = max(0.0, run.now - run.clocked_at)
    run.seconds = max(run.seconds + min(worked, since_any_report), lease.run_seconds + worked)
    run.clocked_at = run.now
