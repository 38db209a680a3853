"""Mind the slice in flight from another thread, since one LP can outlast a lease, a cancel or a time limit."""

import time

from slc.search.budget import Budget
from slc_models import leases
from slc_models.leases import Lease
from slc_models.store import Store

TICK_SECONDS = 0.1

_LONGEST_RENEWAL_GAP = 2.0  # a renewal also moves the run's clock, which users watch
_STUCK_SECONDS = 120.0


class StuckError(Exception):
    """A slice ignores being stopped. Only ending the process frees its place."""


class Tenure:
    def __init__(self, store: Store, lease: Lease) -> None:
        self._store = store
        self._began = self._renewed = time.monotonic()
        self._stopped: float | None = None
        self._budget = Budget(time_left=0)
        self.lease = lease
        self.delivering = False  # the work is done, and only the database is waited for

    @property
    def seconds(self) -> float:
        return time.monotonic() - self._began

    def start_budget(self) -> Budget:
        """Loading the instance counts against the time limit, but does not shorten the slice."""
        self._budget = Budget(time_left=self.lease.time_left - self.seconds, seconds=self.lease.seconds)
        if self._stopped is not None:
            self._budget.stop()
        return self._budget

    def stop(self) -> None:
        self._stopped = self._stopped or time.monotonic()
        self._budget.stop()

    def tend(self) -> None:
        """Call this every tick."""
        if self.seconds < TICK_SECONDS:
            return
        if time.monotonic() - self._renewed >= min(self._store.settings.lease_seconds / 4, _LONGEST_RENEWAL_GAP):
            self.lease, self._renewed = leases.renew(self._store, self.lease), time.monotonic()
        if self.delivering:
            return
        if self._stopped is not None and time.monotonic() - self._stopped > _STUCK_SECONDS:
            raise StuckError(f"A slice of run {self.lease.run_id} was told to stop and has not.")
        advice = "stop" if self._stopped else leases.advice(self._store, self.lease)
        if advice == "stop":
            self.stop()  # again each tick, as a stop can fall between two LPs
        elif advice == "share":
            self._budget.limit_work(0)
