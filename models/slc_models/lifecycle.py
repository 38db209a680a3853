"""The one place where a run changes state.

    queued → running → succeeded, cancelled or failed → (resume) → queued

Whoever changes a run or its subproblems holds that run's row lock, and holds no other run's. Further locks are taken
after it, never before: so cancel, resume, delete, slices and sweeps happen one at a time, and cannot deadlock.
"""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, fields
from typing import Any

import sqlalchemy as sa

from slc.result import StoppedBy
from slc_models import fairness
from slc_models.database import NOW
from slc_models.store import Store
from slc_models.tables import counters, runs, subproblems
from slc_models.views import UNFINISHED, State

log = logging.getLogger(__name__)

LPS_OF_DELETED_RUNS = "lps_of_deleted_runs"
LEASES_EXPIRED = "leases_expired"


@dataclass(slots=True)
class OpenSubproblem:
    number: int
    lane: str
    bound: float
    share: float
    waiting_since: float
    attempts: int = 0
    token: str | None = None
    worker_id: str | None = None
    expires_at: float | None = None


@dataclass
class LockedRun:
    """A run's row and its open subproblems. Change the fields; what differs is written before the commit."""

    id: str
    key_id: str
    instance_id: str
    options: dict[str, Any]
    state: State
    stopped_by: StoppedBy | None
    stop_deadline: float | None
    error: str | None
    resumable: bool
    started_at: float | None
    finished_at: float | None
    due_since: float | None
    usage: float
    allowed_seconds: float
    seconds: float
    clocked_at: float
    workers: int
    status: str
    makespan: float | None
    lower_bound: float | None
    progress: float
    lps: int
    subproblems: int
    format: int
    ledger: dict[str, Any]

    sql: sa.Connection = field(kw_only=True)
    now: float = field(kw_only=True)
    open: list[OpenSubproblem] = field(kw_only=True)
    deleted: bool = field(kw_only=True, default=False)
    wake_ups: int = field(kw_only=True, default=0)  # how many workers to wake after the commit

    @property
    def ended(self) -> bool:
        return self.state not in UNFINISHED

    @property
    def waiting(self) -> list[OpenSubproblem]:
        """What a worker may take, in order."""
        return [] if self.ended or self.stopped_by else [part for part in self.open if part.token is None]

    def leased_with(self, token: str) -> OpenSubproblem | None:
        return next((part for part in self.open if part.token == token), None)

    def change(self, part: OpenSubproblem, **values: Any) -> None:
        self.sql.execute(_UPDATE_ONE, {"run": self.id, "part": part.number} | values)
        for name, value in values.items():
            setattr(part, name, value)

    def close(self, part: OpenSubproblem) -> None:
        self.sql.execute(_DELETE_ONE, {"run": self.id, "part": part.number})
        self.open.remove(part)

    def release(self, part: OpenSubproblem) -> None:
        """Take a lease back. Whatever its holder writes later is refused."""
        self.change(part, token=None, worker_id=None, expires_at=None, waiting_since=self.now)
        self.wake_ups += 1

    def release_all(self) -> None:
        for part in self.open:
            if part.token:
                self.release(part)

    def lose(self, part: OpenSubproblem, cause: str, max_attempts: int) -> None:
        """Take back a lease whose slice came to nothing, and fail the run if that keeps happening."""
        self.release(part)
        self.change(part, attempts=part.attempts + 1)
        log.warning("Attempt %d at a subproblem was lost: %s", part.attempts, cause, extra={"run_id": self.id})
        if part.attempts >= max_attempts:
            self.fail(f"A subproblem was tried {part.attempts} times and never finished. The last time, {cause}.")

    def stop(self, reason: StoppedBy, grace: float) -> None:
        """Lease no more, and end when the slices in flight have delivered, or after `grace` seconds."""
        self.stopped_by = self.stopped_by or reason
        self.stop_deadline = min(self.now + grace, self.stop_deadline or self.now + grace)

    def complete(self) -> None:
        """The search has come to its own end."""
        self.sql.execute(_DELETE_ALL, {"run": self.id})
        self.open, self.stopped_by, self.progress = [], None, 1.0
        self._end("succeeded")

    def fail(self, error: str) -> None:
        self.error, self.stopped_by = error, None
        self._end("failed")

    def resume(self, seconds: float) -> None:
        self.state, self.allowed_seconds = "queued", self.seconds + seconds
        self.stopped_by = self.error = self.finished_at = None
        self.resumable, self.usage, self.wake_ups = False, fairness.first_usage(self.now), 1
        for part in self.open:
            self.change(part, attempts=0, waiting_since=self.now)

    def delete(self) -> None:
        self.sql.execute(runs.delete().where(runs.c.id == self.id))
        self.count(LPS_OF_DELETED_RUNS, self.lps)
        self.deleted = True

    def count(self, counter: str, amount: int) -> None:
        self.sql.execute(counters.update().where(counters.c.name == counter).values(total=counters.c.total + amount))

    def settle(self, grace: float) -> None:
        """Draw the consequences of whatever was changed."""
        if not self.ended and self.seconds >= self.allowed_seconds:
            self.stop("time_limit", grace)
        if self.stop_deadline is not None:
            in_flight = any(part.token for part in self.open)
            if not in_flight or self.now >= self.stop_deadline:
                self._end("cancelled" if self.stopped_by == "cancel" else "succeeded")
        self.due_since = min((part.waiting_since for part in self.waiting), default=None)

    def _end(self, state: State) -> None:
        self.release_all()
        self.state, self.finished_at, self.stop_deadline, self.resumable = state, self.now, None, bool(self.open)


_COLUMNS = [column.name for column in fields(LockedRun) if not column.kw_only]
_THE_RUN = runs.c.id == sa.bindparam("run")
_LOCK = sa.select(*runs.c[tuple(_COLUMNS)], NOW).where(_THE_RUN).with_for_update(key_share=True)
_UPDATE = runs.update().where(_THE_RUN)

_OF_RUN = subproblems.c.run_id == sa.bindparam("run")
THE_SUBPROBLEM = _OF_RUN & (subproblems.c.number == sa.bindparam("part"))
_OPEN = sa.select(*subproblems.c[OpenSubproblem.__slots__]).where(_OF_RUN).order_by(subproblems.c.number)
_UPDATE_ONE = subproblems.update().where(THE_SUBPROBLEM)
_DELETE_ONE = subproblems.delete().where(THE_SUBPROBLEM)
_DELETE_ALL = subproblems.delete().where(_OF_RUN)


@contextmanager
def changing(store: Store, run_id: str, *, durable: bool = True) -> Iterator[LockedRun | None]:
    """One transaction on a run, or on None if there is no such run. Commit first, signal second."""
    with store.database.write(durable=durable) as sql:
        row = sql.execute(_LOCK, {"run": run_id}).first()
        if row is None:
            yield None
            return
        *stored, now = row
        open_now = [OpenSubproblem(*part) for part in sql.execute(_OPEN, {"run": run_id})]
        run = LockedRun(*stored, sql=sql, now=now, open=open_now)
        yield run
        if not run.deleted:
            run.settle(grace=store.settings.lease_seconds)
            present = ((name, getattr(run, name)) for name in _COLUMNS)
            if changes := {name: value for (name, value), old in zip(present, stored, strict=True) if value != old}:
                sql.execute(_UPDATE, {"run": run_id} | changes)
    _signal(store, run, was=row.state)


def _signal(store: Store, run: LockedRun, was: State) -> None:
    if run.deleted or (run.ended and was in UNFINISHED):
        store.broker.announce_end(run.id)
    elif wake_ups := min(run.wake_ups, len(run.waiting)):
        store.broker.wake(run.id, wake_ups)
    if run.deleted:
        log.info("Run deleted", extra={"run_id": run.id})
    elif run.state != was:
        outcome = f": {run.error or run.status}" if run.ended else ""
        log.info("Run %s%s", run.state, outcome, extra={"run_id": run.id})
