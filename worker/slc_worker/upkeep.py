"""The duties of a worker's main process, on Celery's timer: list the pool's processes, and sweep."""

import logging
import math
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from celery import bootsteps
from celery.concurrency import prefork
from celery.exceptions import WorkerShutdown

from slc.errors import InputError, ServiceError
from slc_migrations import check_schema
from slc_models.errors import SchemaError, UnavailableError
from slc_models.queue import sweep, workers
from slc_models.queue.broker import QUEUE
from slc_worker import process, shutdown

_TICK_SECONDS = 0.5
_TIDY_SECONDS = 5.0

log = logging.getLogger(__name__)


def check_setup() -> None:
    """Raise an error that says what to do, unless the broker can serve and the database has this release's schema."""
    process.store().broker.check_kind()
    check_schema(process.store())


@contextmanager
def _exit_on_error() -> Iterator[None]:
    try:
        yield
    except (InputError, ServiceError) as error:
        raise SystemExit(f"slc: {error}") from None


class Upkeep(bootsteps.StartStopStep):  # type: ignore[misc]
    """A step of the consumer, so it runs only while the worker is connected to the broker."""

    requires = ("celery.worker.consumer.tasks:Tasks",)

    def __init__(self, consumer: Any, **options: Any) -> None:
        super().__init__(consumer, **options)
        with _exit_on_error():
            check_setup()
        if not isinstance(consumer.pool, prefork.TaskPool):
            raise SystemExit("slc: workers need Celery's default pool, prefork")
        self._timer: Any = None
        self._listed: list[str] = []
        self._last_tick = self._tidy_at = self._present_since = -math.inf
        self._database_is_away = False

    def start(self, consumer: Any) -> None:
        with _exit_on_error():
            process.store().broker.check_kind()  # it may have been away at the start
        consumer.timer.call_after(0, self._tick, (consumer,))
        self._timer = consumer.timer.call_repeatedly(_TICK_SECONDS, self._tick, (consumer,))

    def stop(self, consumer: Any) -> None:
        if self._timer:
            self._timer.cancel()
            self._timer = None

    def shutdown(self, consumer: Any) -> None:
        self.stop(consumer)
        if shutdown.has_begun():
            with suppress(UnavailableError, SchemaError):  # then they expire by themselves
                while self._listed:
                    workers.check_out(process.store(), self._listed.pop())

    def _tick(self, consumer: Any) -> None:
        if shutdown.has_begun():
            return
        consumer.pool.maintain_pool()  # by itself, the pool may take 5 s to notice a dead process
        try:
            self._tidy()
            self._check_in(consumer)
            self._sweep()
        except UnavailableError as error:
            if not self._database_is_away:
                log.warning("Waiting for the database. %s", error)
            self._database_is_away = True
        except SchemaError as error:
            log.error("%s", error)
            shutdown.begin()
            raise WorkerShutdown(1) from None
        else:
            if self._database_is_away:
                log.info("The database is back")
            self._database_is_away = False

    def _check_in(self, consumer: Any) -> None:
        takes_tasks = consumer.task_consumer and consumer.task_consumer.consuming_from(QUEUE)
        self._listed = list(map(process.worker_id, consumer.pool.info["processes"])) if takes_tasks else []
        if self._listed:
            autoscaler = consumer.controller.autoscaler
            spare = max(0, autoscaler.max_concurrency - len(self._listed)) if autoscaler else 0
            workers.check_in(process.store(), self._listed, spare)

    def _sweep(self) -> None:
        # What kept this worker away may have kept the others away too, so they get time to report.
        if time.monotonic() - self._last_tick > workers.SILENT_SECONDS / 2:
            self._present_since = time.monotonic()
        self._last_tick = time.monotonic()
        if self._last_tick - self._present_since > workers.SILENT_SECONDS / 2:
            sweep.take_back_expired(process.store())
        sweep.republish(process.store())

    def _tidy(self) -> None:
        if time.monotonic() >= self._tidy_at:
            check_schema(process.store())
            has_more = sweep.apply_retention(process.store())
            self._tidy_at = time.monotonic() + (0 if has_more else _TIDY_SECONDS)
