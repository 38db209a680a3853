"""Run one slice: claim the subproblem, advance it, and store the outcome."""

import logging
import os
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any, TypeVar

from slc.search.subproblem import Incumbent
from slc_models.errors import UnavailableError
from slc_models.queue import leases, prices, slices
from slc_models.queue.lifecycle import PRICING
from slc_models.storage.tables import new_id
from slc_models.store import Store
from slc_worker import shutdown
from slc_worker.engines import Engines
from slc_worker.watch import TICK_SECONDS, SliceWatch

_RETRY_SECONDS = 0.5
_TIDY_SECONDS = 5.0

T = TypeVar("T")

log = logging.getLogger(__name__)


class SliceRunner:
    """The slices of one pool process. A thread watches the one in flight, since Celery cannot interrupt an LP."""

    def __init__(self, store: Store, worker_id: str) -> None:
        self._store = store
        self._worker_id = worker_id
        self._watch: SliceWatch | None = None
        self._begun = threading.Event()
        self.engines = Engines(store)
        # The thread waits this long for the interpreter after each read or write, while a slice computes.
        sys.setswitchinterval(0.001)
        threading.Thread(target=self._watch_forever, name="slc-watch", daemon=True).start()

    def run(self, run_id: str, number: int) -> dict[str, Any] | None:
        """A summary of the slice, or None if there was nothing to claim or the slice failed."""
        token = new_id()
        try:
            lease = _patiently(partial(leases.claim, self._store, run_id, number, self._worker_id, token))
            return self._work(lease) if lease else None
        except UnavailableError:  # while shutting down; the lease runs out by itself
            return None
        except Exception as error:  # whatever an algorithm raises must cost its own run only
            log.exception("A slice failed", extra={"run_id": run_id})
            self.engines.drop(run_id)
            cause = f"it raised {type(error).__name__}: {error!s:.300}"
            _patiently(partial(leases.hand_back, self._store, run_id, token, cause))
            return None
        finally:
            self._watch = None

    def _work(self, lease: leases.Lease) -> dict[str, Any]:
        self._watch = watch = SliceWatch(self._store, lease)
        self._begun.set()
        engine, cold_start = _patiently(partial(self.engines.get, lease))
        fetch = partial(_patiently, partial(leases.incumbent, self._store, lease.run_id, engine.instance))
        if lease.subproblem.strategy == PRICING:
            found = prices.compute(engine.instance, fetch(), engine.past)
            watch.is_storing = True
            _patiently(partial(prices.finish, self._store, lease, found))
            return {"strategy": PRICING}
        budget = watch.start_budget(cold_start)
        outcome = engine.advance(lease.subproblem, Incumbent(lease.best, fetch), budget, lease.parts)
        watch.is_storing = True
        log.debug("Slice done in %.3f s, %d LPs", watch.seconds, outcome.lps, extra={"run_id": lease.run_id})
        packed = slices.PackedOutcome.of(outcome, watch.seconds)
        if pricing := _patiently(lambda: slices.finish(self._store, watch.lease, packed)):
            self._work(pricing)
        value = outcome.schedule.value if outcome.schedule else None
        return {"strategy": lease.subproblem.strategy, "lps": outcome.lps, "value": value, "left": len(packed.states)}

    def _watch_forever(self) -> None:
        tidied = time.monotonic()
        try:
            while True:
                if self._watch is None:
                    self._begun.wait(_TIDY_SECONDS)
                    self._begun.clear()
                time.sleep(TICK_SECONDS)
                with suppress(UnavailableError):
                    if watch := self._watch:
                        watch.tick()
                    if time.monotonic() - tidied > _TIDY_SECONDS:
                        tidied = time.monotonic()
                        self.engines.drop_ended()
        except Exception as error:
            log.error("Worker %s cannot go on: %s", self._worker_id, error)
            os._exit(1)  # the only way to end an LP that will not stop; the pool starts another process


def _patiently(step: Callable[[], T]) -> T:
    """Wait for the database to come back. A write that is repeated finds its lease gone and does nothing."""
    while True:
        try:
            return step()
        except UnavailableError:
            if shutdown.has_begun():
                raise
            time.sleep(_RETRY_SECONDS)
