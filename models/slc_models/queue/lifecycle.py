"""The rules by which a run changes state. Only its start is elsewhere, in `leases.claim`.

    queued → running → succeeded, cancelled or failed → (resume) → queued

When its search stops, a run gets one more subproblem: the prices of its schedule. It succeeds only once they are
stored, so that its result is ready. A cancel or a failure ends it at once, and its prices follow.

These rules work on a copy in memory; `transaction.changing` locks the run, and writes back what they changed.
"""

import logging
import math
from dataclasses import dataclass, field
from typing import Any

from slc.model.options import Options
from slc.model.result import StoppedBy
from slc.model.run_status import UNFINISHED, State
from slc.search.record import SearchRecord
from slc.search.subproblem import SEARCH_FORMAT, Outcome
from slc_models.queue import priorities
from slc_models.storage import codec
from slc_models.storage.tables import new_number

PRICING = "prices"  # the strategy of a run's last subproblem

log = logging.getLogger(__name__)


def record_columns(record: SearchRecord, options: Options) -> dict[str, Any]:
    """The record, and those of its figures that a poll reads."""
    figures = ("value", "makespan", "lower_bound", "origin", "progress", "lps", "subproblems")
    stored = {"format": SEARCH_FORMAT, "status": record.status(options), "record": record.to_dict()}
    return stored | {name: getattr(record, name) for name in figures}


@dataclass(slots=True)
class OpenSubproblem:
    """A row of `subproblems`. The fields that are not keyword-only are its columns."""

    number: int
    strategy: str
    bound: float
    share: float
    waiting_since: float
    due_at: float | None = None
    published_at: float | None = None
    attempts: int = 0
    token: str | None = None
    worker_id: str | None = None
    expires_at: float | None = None
    pending_slices: int = 0
    pending_lps: int = 0
    pending_seconds: float = 0.0
    pending_bound: float | None = None
    state: codec.Stored | None = field(kw_only=True, default=None)  # only of one that is not stored yet


@dataclass
class LockedRun:
    """A run's row and its open subproblems. The fields that are not keyword-only are its columns."""

    id: str
    key_id: str
    priority: int
    options: dict[str, Any]
    constraints: int
    state: State
    stopped_by: StoppedBy | None
    stop_deadline: float | None
    error: str | None
    resumable: bool
    created_at: float
    started_at: float | None
    finished_at: float | None
    allowed_seconds: float
    seconds: float
    clocked_at: float
    workers: int
    status: str
    value: float | None
    makespan: float | None
    lower_bound: float | None
    origin: float | None
    priced: bool
    progress: float
    lps: int
    subproblems: int
    format: int
    record: dict[str, Any]

    now: float = field(kw_only=True)
    open: list[OpenSubproblem] = field(kw_only=True)
    deleted: bool = field(kw_only=True, default=False)
    leases_expired: int = field(kw_only=True, default=0)

    @property
    def ended(self) -> bool:
        return self.state not in UNFINISHED

    @property
    def is_pricing(self) -> bool:
        return any(part.strategy == PRICING for part in self.open)

    def leased_with(self, token: str) -> OpenSubproblem | None:
        return next((part for part in self.open if part.token == token), None)

    def take_in(self, strategy: str, outcome: Outcome, slices: int = 1) -> bool:
        """Add slices to the record, and say whether their schedule is the new incumbent."""
        record = codec.unpack_record(self.format, self.record)
        siblings = [(part.bound, part.share) for part in self.open if part.strategy == strategy]
        improved = record.update(strategy, outcome, siblings)
        record.subproblems += slices - 1
        self.priced &= not improved
        for name, value in record_columns(record, Options(**self.options)).items():
            setattr(self, name, value)
        return improved

    def take_in_pending(self) -> None:
        """Add the slices that were stored without locking the run."""
        pending = [part for part in self.open if part.pending_slices]
        until = max(self.clocked_at, *(part.waiting_since for part in pending))
        self.seconds += min(sum(part.pending_seconds for part in pending), until - self.clocked_at)
        self.clocked_at = until
        for strategy in {part.strategy for part in pending}:
            parts = [part for part in pending if part.strategy == strategy]
            bound = min((part.pending_bound for part in parts if part.pending_bound is not None), default=math.inf)
            outcome = Outcome(closed_bound=bound, lps=sum(part.pending_lps for part in parts))
            self.take_in(strategy, outcome, sum(part.pending_slices for part in parts))
        for part in pending:
            part.pending_slices, part.pending_lps, part.pending_seconds, part.pending_bound = 0, 0, 0.0, None

    def release(self, part: OpenSubproblem) -> None:
        """Take a lease back. Whatever its holder writes later is refused."""
        part.token = part.worker_id = part.expires_at = part.due_at = None
        part.waiting_since = self.now

    def release_all(self) -> None:
        for part in self.open:
            if part.token:
                self.release(part)

    def lose(self, part: OpenSubproblem, cause: str, max_attempts: int) -> None:
        """Take back a lease whose slice came to nothing, and fail the run if that keeps happening."""
        self.release(part)
        part.attempts += 1
        log.warning("Attempt %d at a subproblem was lost: %s", part.attempts, cause, extra={"run_id": self.id})
        if part.attempts >= max_attempts and part.strategy == PRICING:
            self.close_pricing(part)  # the schedule stands without prices
        elif part.attempts >= max_attempts:
            self.error = f"A subproblem was tried {part.attempts} times and never finished. The last time, {cause}."
            self.stopped_by = None
            self._end("failed")

    def stop(self, reason: StoppedBy, grace: float) -> None:
        """Lease no more, and end when the slices in flight have delivered, or after `grace` seconds."""
        if self.is_pricing:  # the search has stopped already
            self._close("succeeded")
            return
        self.stopped_by = self.stopped_by or reason
        self.stop_deadline = min(self.now + grace, self.stop_deadline or self.now + grace)

    def complete_if_finished(self) -> None:
        """End the run if its search has come to its own end."""
        if codec.unpack_record(self.format, self.record).finished(Options(**self.options), len(self.open)):
            self.open, self.stopped_by, self.progress = [], None, 1.0
            self._end("succeeded")

    def ask_for_prices(self) -> None:
        if self.value is not None and self.constraints and not (self.priced or self.is_pricing):
            part = OpenSubproblem(new_number(), PRICING, self.value, 0.0, self.now, state=codec.pack_state({}))
            part.due_at = priorities.due_at(self.now, self.created_at, run_seconds=0)
            self.open.append(part)

    def close_pricing(self, part: OpenSubproblem) -> None:
        self.open.remove(part)
        self.priced = True
        if not self.ended:
            self._close("succeeded")

    def resume(self, seconds: float) -> None:
        self.state, self.allowed_seconds = "queued", self.seconds + seconds
        self.stopped_by = self.error = self.finished_at = None
        self.resumable, self.open = False, [part for part in self.open if part.strategy != PRICING]
        for part in self.open:
            part.attempts, part.waiting_since = 0, self.now

    def settle(self, grace: float) -> None:
        """Draw the consequences of whatever was changed."""
        if not (self.ended or self.is_pricing) and self.seconds >= self.allowed_seconds:
            self.stop("time_limit", grace)
        if self.stop_deadline is not None:
            in_flight = any(part.token for part in self.open)
            if not in_flight or self.now >= self.stop_deadline:
                self._end("cancelled" if self.stopped_by == "cancel" else "succeeded")
        searches_on = not (self.ended or self.stopped_by)
        for part in self.open:
            if not searches_on and part.strategy != PRICING:
                part.due_at = part.published_at = None
            elif part.due_at is None:
                part.due_at = priorities.due_at(part.waiting_since, self.created_at, self.seconds)

    def _end(self, state: State) -> None:
        self.release_all()
        self.stop_deadline = None
        self.ask_for_prices()
        if not (state == "succeeded" and self.is_pricing):
            self._close(state)

    def _close(self, state: State) -> None:
        self.state, self.finished_at = state, self.now
        self.resumable = any(part.strategy != PRICING for part in self.open)
