"""What the requests of one API process share."""

import contextlib
import threading
from typing import Any

from flask import current_app

from slc.model.run_status import RunStatus, Size
from slc_models.resources import keys, runs
from slc_models.store import Store

THREADS = 448
MOST_LONG_POLLS = 384  # the other threads stay free for requests that end at once

_MOST_HEAVY_REQUESTS = 2
_MANY_ROWS = 20_000


class Service:
    def __init__(self, store: Store, *, local: bool) -> None:
        """`local` says that only this machine can connect, without which a key is always needed."""
        self.store = store
        self.limits = store.settings.limits
        self._open = local
        self._long_polls = threading.BoundedSemaphore(MOST_LONG_POLLS)
        self._heavy_requests = threading.BoundedSemaphore(_MOST_HEAVY_REQUESTS)

    def start(self) -> None:
        """Connect now, and not at the first request."""
        self.store.broker.start()
        _ = self.store.endings

    def stop(self) -> None:
        """Answer the long polls."""
        self.store.endings.close()

    def is_open(self) -> bool:
        """Whether no key is needed. The first key closes the service for good: revoking it must let nobody in."""
        if self._open and keys.any_ever(self.store):
            self._open = False
        return self._open

    def turn(self, *, heavy: bool) -> contextlib.AbstractContextManager[Any]:
        """Bound the memory of a process: reading or writing a file takes many times its size."""
        return self._heavy_requests if heavy else contextlib.nullcontext()

    def turn_to_write(self, size: Size) -> contextlib.AbstractContextManager[Any]:
        return self.turn(heavy=size.jobs + size.constraints > _MANY_ROWS)

    def wait(self, owner: str, run_id: str, seconds: float) -> RunStatus:
        """The run once it ends or `seconds` pass; sooner if too many wait already, or the process is stopping."""
        if not seconds or not self._long_polls.acquire(blocking=False):
            return runs.get(self.store, owner, run_id)
        try:
            return runs.wait(self.store, owner, run_id, seconds)
        finally:
            self._long_polls.release()


def service() -> Service:
    current: Service = current_app.extensions["slc"]
    return current
