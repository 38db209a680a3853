"""Take slices, one at a time, for as long as there are any."""

import logging
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import TypeVar

from slc.search.subproblem import Incumbent
from slc_models.errors import UnavailableError
from slc_models.queue import leases, slices
from slc_models.queue.leases import Lease
from slc_models.store import Store
from slc_worker.engines import Engines
from slc_worker.tenure import Tenure

_RETRY_SECONDS = 0.5
_HAND_BACK_SECONDS = 0.5

T = TypeVar("T")

log = logging.getLogger(__name__)


class Runner:
    def __init__(self, store: Store, worker_id: str) -> None:
        self._store = store
        self._worker_id = worker_id
        self._turn = threading.Lock()  # held by the thread that takes slices
        self._woken = threading.Event()
        self._quitting = threading.Event()
        self._overhead = 0.0
        self.engines = Engines(store)
        self.tenure: Tenure | None = None

    def answer_wake_up(self) -> None:
        """Work until nothing waits, taking over from `look_for_work` if that is at it."""
        self._woken.set()
        with self._turn:
            self._woken.clear()
            self._work()

    def look_for_work(self) -> None:
        """Work without a wake-up, in case one was lost or the broker is away."""
        if self._turn.acquire(blocking=False):
            try:
                self._work()
            finally:
                self._turn.release()

    def quit(self) -> None:
        """Take no more. The slice in flight delivers what it has if it can at once, or else goes back as it came."""
        self._quitting.set()
        if tenure := self.tenure:
            tenure.stop()
        if not self._turn.acquire(timeout=_HAND_BACK_SECONDS) and (tenure := self.tenure):
            leases.hand_back(self._store, tenure.lease)

    def _goes_on(self) -> bool:
        return not (self._quitting.is_set() or self._woken.is_set())

    def _work(self) -> None:
        with suppress(UnavailableError):  # the next look tries again
            while self._goes_on() and (lease := leases.claim(self._store, self._worker_id)):
                while lease:
                    lease = self._run_slice(lease)

    def _run_slice(self, lease: Lease) -> Lease | None:
        """Work, deliver, and give the next lease if one came with that."""
        self.tenure = tenure = Tenure(self._store, lease, self._overhead if lease.follows_on else 0.0)
        if self._quitting.is_set():
            tenure.stop()
        try:
            if (subproblem := self._patiently(partial(leases.subproblem, self._store, lease))) is None:
                return None
            engine = self._patiently(partial(self.engines.get, lease))
            outcome = engine.advance(subproblem, Incumbent(lease.best), tenure.start_budget(), lease.pieces)
            log.debug("Slice done in %.3f s, %d LPs", tenure.seconds, outcome.lps, extra={"run_id": lease.run_id})
            delivery = slices.Delivery.of(outcome, tenure.seconds)
            tenure.delivering = True
            following = self._patiently(
                lambda: slices.finish(self._store, tenure.lease, delivery, go_on=self._goes_on())
            )
            self._overhead = tenure.seconds - delivery.seconds if lease.pieces > 1 else 0.0
            return following
        except UnavailableError:
            raise
        except Exception as error:  # whatever an algorithm raises must cost its own run only
            log.exception("A slice failed", extra={"run_id": lease.run_id})
            self.engines.drop(lease.run_id)
            tenure.delivering = True
            cause = f"it raised {type(error).__name__}: {error!s:.300}"
            self._patiently(partial(leases.report_error, self._store, tenure.lease, cause))
            return None
        finally:
            self.tenure = None

    def _patiently(self, step: Callable[[], T]) -> T:
        """Wait for the database to come back. A write that is repeated finds its lease gone and does nothing."""
        while True:
            try:
                return step()
            except UnavailableError:
                if self._quitting.wait(_RETRY_SECONDS):
                    raise
