"""A worker's hold on a subproblem: take it, keep it, give it back."""

import math
from dataclasses import dataclass, replace
from typing import Literal

import sqlalchemy as sa

from slc.options import Options
from slc.search.parts import Subproblem
from slc_models import codec, fairness, workers
from slc_models.lifecycle import THE_SUBPROBLEM, LockedRun, OpenSubproblem, changing
from slc_models.store import Store
from slc_models.tables import new_id, runs, subproblems

# While workers stand idle, a slice that may split comes back this soon.
_SECONDS_BEFORE_SHARING = 0.1

_STATE = sa.select(*subproblems.c["format", "state"]).where(THE_SUBPROBLEM)
_STANDING = (
    sa.select(runs.c.stopped_by, workers.LIVE, workers.BUSY, sa.exists().where(runs.alias().c.due_since.is_not(None)))
    .join_from(subproblems, runs)
    .where(THE_SUBPROBLEM, subproblems.c.token == sa.bindparam("token"))
)

Advice = Literal["go_on", "share", "stop"]


@dataclass(frozen=True, kw_only=True)
class Lease:
    """The right to work on one slice, and all that is needed for it but the instance."""

    run_id: str
    owner: str
    instance_id: str
    options: Options
    worker_id: str
    token: str
    number: int
    lane: str
    bound: float
    share: float
    state: codec.Stored
    best: float
    pieces: int  # how many subproblems of its lane it should leave
    seconds: float  # how long the slice should last
    time_left: float  # until the run's time limit
    reported_at: float  # when it was taken or last renewed
    run_seconds: float  # the run's clock at that moment

    def subproblem(self) -> Subproblem:
        return Subproblem(codec.unpack_state(self.state), self.bound, self.share, self.lane)


def claim(store: Store, worker_id: str) -> Lease | None:
    """Take the first waiting subproblem of the run whose turn it is, if there is any."""
    while True:
        with store.database.read() as sql:
            if (run_id := fairness.next_run(sql)) is None:
                return None
            census = workers.census(sql)
        with changing(store, run_id) as run:
            if run and run.waiting:  # unless another worker was quicker
                return take(store, run, worker_id, census)


def take(store: Store, run: LockedRun, worker_id: str, census: workers.Census) -> Lease:
    """Lease the run's first waiting subproblem. `census` counts this worker as idle."""
    part, token = run.waiting[0], new_id()
    run.change(part, token=token, worker_id=worker_id, expires_at=run.now + store.settings.lease_seconds)
    run.state, run.started_at, run.wake_ups = "running", run.started_at or run.now, max(0, census.idle - 1)
    pieces = 1 + max(0, census.live - sum(other.lane == part.lane for other in run.open))
    others_need_work = pieces > 1 and census.idle - 1 > len(run.waiting)
    return Lease(
        run_id=run.id,
        owner=run.key_id,
        instance_id=run.instance_id,
        options=Options(**run.options),
        worker_id=worker_id,
        token=token,
        number=part.number,
        lane=part.lane,
        bound=part.bound,
        share=part.share,
        state=codec.Stored(*run.sql.execute(_STATE, {"run": run.id, "part": part.number}).one()),
        best=math.inf if run.makespan is None else run.makespan,
        pieces=pieces,
        seconds=min(store.settings.slice_seconds, _SECONDS_BEFORE_SHARING if others_need_work else math.inf),
        time_left=run.allowed_seconds - run.seconds,
        reported_at=run.now,
        run_seconds=run.seconds,
    )


def advice(store: Store, lease: Lease) -> Advice:
    """Whether a slice should go on, pause soon to share with idle workers, or stop now. It takes no lock."""
    with store.database.read() as sql:
        row = sql.execute(_STANDING, {"run": lease.run_id, "part": lease.number, "token": lease.token}).first()
    if row is None or row.stopped_by:
        return "stop"
    _, live, busy, anything_waits = row
    return "share" if live > busy and not anything_waits else "go_on"


def renew(store: Store, lease: Lease) -> Lease:
    with changing(store, lease.run_id) as run:
        if run and (part := run.leased_with(lease.token)):
            count_time(run, part, lease)
            run.change(part, expires_at=run.now + store.settings.lease_seconds)
            return replace(lease, reported_at=run.now, run_seconds=run.seconds)
    return lease


def hand_back(store: Store, lease: Lease) -> None:
    """Give a subproblem back as it was taken, through no fault of its own."""
    with changing(store, lease.run_id) as run:
        if run and (part := run.leased_with(lease.token)):
            count_time(run, part, lease)
            run.release(part)


def report_error(store: Store, lease: Lease, cause: str) -> None:
    with changing(store, lease.run_id) as run:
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
