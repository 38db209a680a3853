"""One worker process: a thread for each duty, and a main thread that waits to be told to leave."""

import logging
import os
import select
import signal
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

from slc_migrations import check_schema
from slc_models.errors import SchemaError, UnavailableError
from slc_models.queue import sweep, workers
from slc_models.settings import Settings
from slc_models.store import Store
from slc_worker.app import consume
from slc_worker.runner import Runner
from slc_worker.tenure import TICK_SECONDS

WRONG_SCHEMA = 3  # an exit status
LEAVING_SECONDS = 3.0
LOOK_SECONDS = 1.0

_BROKER_PATIENCE = 2.0
_TIDY_SECONDS = 5.0

log = logging.getLogger(__name__)


class Death(NamedTuple):
    worker_id: str
    cause: str


def stop_signals() -> int:
    """A descriptor that becomes readable on SIGTERM or SIGINT, which otherwise do nothing."""
    readable, writable = os.pipe()
    os.set_blocking(writable, False)
    signal.set_wakeup_fd(writable)
    for number in (signal.SIGTERM, signal.SIGINT):
        signal.signal(number, lambda *_: None)
    return readable


class WorkerProcess:
    def __init__(self, settings: Settings, worker_id: str, predecessor: Death | None) -> None:
        self._store = Store(settings, one_connection=True)  # a database runs out of connections first
        self._id = worker_id
        self._predecessor = predecessor
        self._runner = Runner(self._store, worker_id)
        self._listening = threading.Event()
        self._leaving = threading.Event()
        self._presence = threading.Lock()
        self._database_is_away = False
        self._failures, self._report_failure = os.pipe()

    def run(self, reasons_to_leave: list[int]) -> int:
        """Work until one of the descriptors is readable or a thread fails, and give the exit status."""
        # The other threads wait this long for the interpreter after each read or write, while a slice computes.
        sys.setswitchinterval(0.001)
        store, lease_seconds = self._store, self._store.settings.lease_seconds
        store.broker.start()
        self._start(lambda: consume(store.broker_url, self._id, self._runner, self._listening.set))
        self._repeat(self._check_in, min(lease_seconds / 4, 2.0))
        self._repeat(self._look_for_work, LOOK_SECONDS)
        self._repeat(self._tend_lease, TICK_SECONDS)
        self._repeat(self._sweep, min(lease_seconds / 4, 1.0))
        self._repeat(self._tidy, _TIDY_SECONDS)
        log.info("Worker %s started", self._id)

        readable, _, _ = select.select([*reasons_to_leave, self._failures], [], [])
        if self._failures in readable:
            status = os.read(self._failures, 1)[0]
            if status != WRONG_SCHEMA:
                return status  # as a crash would: a slice in flight counts as an attempt
        else:
            status = 0
        leave = threading.Thread(target=self._leave, daemon=True)
        leave.start()
        leave.join(LEAVING_SECONDS)
        return status

    def _leave(self) -> None:
        self._leaving.set()
        with suppress(UnavailableError, SchemaError):  # then the lease runs out by itself
            self._runner.quit()
            with self._presence:
                workers.check_out(self._store, self._id)
        self._store.broker.close()
        log.info("Worker %s stopped", self._id)

    def _check_in(self) -> None:
        """Be listed only once a wake-up would arrive, unless the broker is away."""
        self._listening.wait(_BROKER_PATIENCE)
        self._listening.set()
        with self._presence:
            if not self._leaving.is_set():
                workers.check_in(self._store, self._id)
        if self._database_is_away:
            self._database_is_away = False
            log.info("The database is back")

    def _look_for_work(self) -> None:
        self._listening.wait()
        self._runner.look_for_work()

    def _tend_lease(self) -> None:
        if tenure := self._runner.tenure:
            tenure.tend()

    def _sweep(self) -> None:
        if self._predecessor:
            sweep.bury(self._store, *self._predecessor)
            self._predecessor = None
        sweep.sweep(self._store)

    def _tidy(self) -> None:
        check_schema(self._store)
        self._runner.engines.drop_ended()
        while sweep.apply_retention(self._store):
            time.sleep(0.1)  # let other writers in between batches

    def _repeat(self, duty: Callable[[], None], pause: float) -> None:
        def until_leaving() -> None:
            while not self._leaving.is_set():
                try:
                    duty()
                except UnavailableError as error:
                    if not self._database_is_away:
                        self._database_is_away = True
                        log.warning("Waiting for the database. %s", error)
                self._leaving.wait(pause)

        self._start(until_leaving)

    def _start(self, duty: Callable[[], None]) -> None:
        """A process that lacks one of its threads must not carry on, so any that ends takes it down."""

        def or_fail() -> None:
            status = 1
            try:
                duty()
            except SchemaError:
                status = WRONG_SCHEMA
            except Exception:
                log.exception("Worker %s cannot go on", self._id)
            finally:
                os.write(self._report_failure, bytes([status]))

        threading.Thread(target=or_fail, daemon=True).start()
