"""Watch the slice in flight from another thread, since one LP can outlast a lease, a cancel or a time limit."""

import time
from contextlib import suppress

from slc.budget import Budget
from slc_models.errors import UnavailableError
from slc_models.queue import leases
from slc_models.queue.leases import Lease
from slc_models.store import Store
from slc_worker import shutdown

TICK_SECONDS = 0.05

_QUESTIONS_A_SECOND = 50  # over all workers
_LONE_QUESTION_GAP = 0.2
_LONGEST_QUESTION_GAP = 0.6
_LONGEST_RENEWAL_GAP = 2.0  # a renewal also moves the run's clock, which users watch
_STUCK_SECONDS = 120.0
_STUCK_SECONDS_WHEN_LEAVING = 1.0
# Any process may get the next slice, so one lasts this many times as long as loading its run takes.
_COLD_STARTS_A_SLICE = 10
_MOST_GROWTH = 5


class StuckError(Exception):
    """A slice ignores being stopped. Only ending the process frees its place."""


class SliceWatch:
    """Renews a slice's lease, and ends its budget early when the queue advises that."""

    def __init__(self, store: Store, lease: Lease) -> None:
        self._store = store
        self._began = self._renewed = self._asked = time.monotonic()
        self._shortest = 0.0
        self._stopped: float | None = None
        self._budget = Budget(time_left=0)
        self.lease = lease
        self.is_storing = False  # the work is done, and only the database is waited for

    @property
    def seconds(self) -> float:
        return time.monotonic() - self._began

    def start_budget(self, cold_start: float) -> Budget:
        """Loading the instance counts against the time limit, but does not shorten the slice."""
        self._shortest = min(_COLD_STARTS_A_SLICE * cold_start, _MOST_GROWTH * self._store.settings.slice_seconds)
        seconds = max(self.lease.seconds, self._shortest)
        self._budget = Budget(time_left=self.lease.time_left - self.seconds, seconds=seconds)
        if self._stopped is not None:
            self._budget.stop()
        return self._budget

    def tick(self) -> None:
        """Call this every TICK_SECONDS. Raises StuckError."""
        if not self.is_storing and (self._stopped is not None or shutdown.has_begun()):
            self._stop()  # again and again, as a stop can fall between two LPs
        if time.monotonic() - self._renewed >= min(self._store.settings.lease_seconds / 4, _LONGEST_RENEWAL_GAP):
            self.lease, self._renewed = leases.renew(self._store, self.lease), time.monotonic()
        if not self.is_storing and self._stopped is None and time.monotonic() - self._asked >= self._question_gap:
            self._asked = time.monotonic()
            advice = leases.advice(self._store, self.lease)
            if advice == "stop":
                self._stop()
            elif advice == "pause" and self.seconds >= self._shortest:
                self._budget.limit_work(0)

    def _stop(self) -> None:
        self._stopped = self._stopped or time.monotonic()
        self._budget.stop()
        if time.monotonic() - self._stopped > (_STUCK_SECONDS_WHEN_LEAVING if shutdown.has_begun() else _STUCK_SECONDS):
            if shutdown.has_begun():
                with suppress(UnavailableError):
                    leases.hand_back(self._store, self.lease.run_id, self.lease.token)
            raise StuckError(f"a slice of run {self.lease.run_id} was told to stop and has not")

    @property
    def _question_gap(self) -> float:
        """Often enough for a cancel, and oftener while another worker may fall idle, unless very many would ask."""
        if self.lease.capacity <= 1:
            return _LONE_QUESTION_GAP
        return min(max(TICK_SECONDS, self.lease.capacity / _QUESTIONS_A_SECOND), _LONGEST_QUESTION_GAP)
