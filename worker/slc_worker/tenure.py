"""Mind the slice in flight from another thread, since one LP can outlast a lease, a cancel or a time limit."""

import time

from slc.budget import Budget
from slc_models.queue import leases
from slc_models.queue.leases import Lease
from slc_models.store import Store

TICK_SECONDS = 0.05

_QUESTIONS_A_SECOND = 50
_LONE_QUESTION_GAP = 0.2
_LONGEST_QUESTION_GAP = 0.6
_LONGEST_RENEWAL_GAP = 2.0  # a renewal also moves the run's clock, which users watch
_STUCK_SECONDS = 120.0


class StuckError(Exception):
    """A slice ignores being stopped. Only ending the process frees its place."""


class Tenure:
    def __init__(self, store: Store, lease: Lease, overhead: float) -> None:
        """`overhead` is what the last attempt to split cost. Trying again must not take over a tenth of the time."""
        self._store = store
        self._shortest = min(10 * overhead, store.settings.slice_seconds)
        self._began = self._renewed = self._asked = time.monotonic()
        self._stopped: float | None = None
        self._budget = Budget(time_left=0)
        self.lease = lease
        self.delivering = False  # the work is done, and only the database is waited for

    @property
    def seconds(self) -> float:
        return time.monotonic() - self._began

    def start_budget(self) -> Budget:
        """Loading the instance counts against the time limit, but does not shorten the slice."""
        seconds = max(self.lease.seconds, self._shortest)
        self._budget = Budget(time_left=self.lease.time_left - self.seconds, seconds=seconds)
        if self._stopped is not None:
            self._budget.stop()
        return self._budget

    def stop(self) -> None:
        self._stopped = self._stopped or time.monotonic()
        self._budget.stop()

    def tend(self) -> None:
        """Call this every tick."""
        if time.monotonic() - self._renewed >= min(self._store.settings.lease_seconds / 4, _LONGEST_RENEWAL_GAP):
            self.lease, self._renewed = leases.renew(self._store, self.lease), time.monotonic()
        if self.delivering:
            return
        if self._stopped is not None:
            if time.monotonic() - self._stopped > _STUCK_SECONDS:
                raise StuckError(f"A slice of run {self.lease.run_id} was told to stop and has not.")
            self.stop()  # again, as a stop can fall between two LPs
        elif time.monotonic() - self._asked >= self._seconds_between_questions:
            self._asked = time.monotonic()
            advice = leases.advice(self._store, self.lease)
            if advice == "stop":
                self.stop()
            elif advice == "share" and self.seconds >= self._shortest:
                self._budget.limit_work(0)

    @property
    def _seconds_between_questions(self) -> float:
        """Often enough for a cancel, and oftener while another worker may fall idle, unless very many would ask."""
        if self.lease.live_workers <= 1:
            return _LONE_QUESTION_GAP
        return min(max(TICK_SECONDS, self.lease.live_workers / _QUESTIONS_A_SECOND), _LONGEST_QUESTION_GAP)
