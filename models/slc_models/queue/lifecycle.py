"""The one place where a run changes state.

    queued → running → succeeded, cancelled or failed → (resume) → queued

These rules work on a copy in memory; `transaction.changing` locks the run, and writes back what they changed.
"""

import logging
from dataclasses import dataclass, field
from typing import Any

from slc.model.result import StoppedBy
from slc.model.run_status import UNFINISHED, State
from slc_models.queue import fairness
from slc_models.storage import codec

log = logging.getLogger(__name__)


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
    state: codec.Stored | None = field(kw_only=True, default=None)  # only of one that is not stored yet


@dataclass
class LockedRun:
    """A run's row and its open subproblems. The fields that are not keyword-only are its columns."""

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
    value: float | None
    makespan: float | None
    lower_bound: float | None
    progress: float
    lps: int
    subproblems: int
    format: int
    record: dict[str, Any]

    now: float = field(kw_only=True)
    open: list[OpenSubproblem] = field(kw_only=True)  # in order of number
    deleted: bool = field(kw_only=True, default=False)
    leases_expired: int = field(kw_only=True, default=0)
    seconds_to_charge: float = field(kw_only=True, default=0.0)  # to its key
    wake_ups: int = field(kw_only=True, default=0)  # how many workers to wake after the commit

    @property
    def ended(self) -> bool:
        return self.state not in UNFINISHED

    @property
    def waiting(self) -> list[OpenSubproblem]:
        """What a worker may take, in order."""
        is_over = self.ended or self.stopped_by or self.seconds >= self.allowed_seconds
        return [] if is_over else [part for part in self.open if part.token is None]

    def leased_with(self, token: str) -> OpenSubproblem | None:
        return next((part for part in self.open if part.token == token), None)

    def lease(self, part: OpenSubproblem, worker_id: str, token: str, seconds: float) -> None:
        part.token, part.worker_id, part.expires_at = token, worker_id, self.now + seconds
        self.state, self.started_at = "running", self.started_at or self.now

    def release(self, part: OpenSubproblem) -> None:
        """Take a lease back. Whatever its holder writes later is refused."""
        part.token = part.worker_id = part.expires_at = None
        part.waiting_since = self.now
        self.wake_ups += 1

    def release_all(self) -> None:
        for part in self.open:
            if part.token:
                self.release(part)

    def lose(self, part: OpenSubproblem, cause: str, max_attempts: int) -> None:
        """Take back a lease whose slice came to nothing, and fail the run if that keeps happening."""
        self.release(part)
        part.attempts += 1
        log.warning("Attempt %d at a subproblem was lost: %s", part.attempts, cause, extra={"run_id": self.id})
        if part.attempts >= max_attempts:
            self.error = f"A subproblem was tried {part.attempts} times and never finished. The last time, {cause}."
            self.stopped_by = None
            self._end("failed")

    def charge(self, seconds: float) -> None:
        """Count a slice against the run's turn, and its key's."""
        self.seconds_to_charge += seconds
        if self.seconds > fairness.HEAD_START_SECONDS:
            self.usage = fairness.charged(self.usage, seconds, self.now)

    def stop(self, reason: StoppedBy, grace: float) -> None:
        """Lease no more, and end when the slices in flight have delivered, or after `grace` seconds."""
        self.stopped_by = self.stopped_by or reason
        self.stop_deadline = min(self.now + grace, self.stop_deadline or self.now + grace)

    def complete(self) -> None:
        """The search has come to its own end."""
        self.open, self.stopped_by, self.progress = [], None, 1.0
        self._end("succeeded")

    def resume(self, seconds: float) -> None:
        self.state, self.allowed_seconds = "queued", self.seconds + seconds
        self.stopped_by = self.error = self.finished_at = None
        self.resumable, self.usage, self.wake_ups = False, fairness.first_usage(self.now), 1
        for part in self.open:
            part.attempts, part.waiting_since = 0, self.now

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
