"""The connection to the broker, and the Celery settings that publishers and workers share.

Messages are sent after the commit, and dropped if the broker is away: the sweep publishes lost tasks again.
"""

import logging
import os
import threading
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import Any, NamedTuple

from celery import Celery
from kombu import Connection, Exchange, Producer, Queue

from slc_models.broker_url import broker_settings
from slc_models.queue.endings import ENDINGS, Endings

QUEUE = "slc"
SOLVE_TASK = "slc.solve_subproblem"
WEBHOOK_TASK = "slc.deliver_webhook"
TOP_PRIORITY = 9

_TASK_QUEUE = Queue(QUEUE, Exchange(QUEUE), routing_key=QUEUE, max_priority=TOP_PRIORITY)
_STALE_SECONDS = 2.0  # a message that could not be sent by then is left to the sweep

log = logging.getLogger(__name__)


class Task(NamedTuple):
    """A message to publish. A higher priority is served first."""

    name: str
    arguments: tuple[str | int, ...]
    priority: int


def celery_settings(url: str) -> dict[str, Any]:
    for name in ("BROKER_URL", "BROKER_READ_URL", "BROKER_WRITE_URL", "RESULT_BACKEND"):
        os.environ.pop(f"CELERY_{name}", None)  # another application's, which Celery would put before these
    return broker_settings(url) | {
        "accept_content": ["json"],
        "task_ignore_result": True,
        "task_default_queue": QUEUE,
        "task_queues": [_TASK_QUEUE],
        "task_publish_retry": False,
    }


class Broker:
    """Publishes on one connection. With `background` a thread does, so that no request waits for a hung broker."""

    def __init__(self, url: str, *, background: bool) -> None:
        self._app = Celery("slc", set_as_current=False)
        self._app.conf.update(celery_settings(url))
        self._is_amqp = url.startswith("amqp")
        self._sender = ThreadPoolExecutor(1, "slc-broker") if background else None
        self._lock = threading.Lock()
        self._producer: Producer | None = None
        self._is_away = False
        self.endings = Endings(self._connect)

    def start(self) -> None:
        """Connect now, and not when the first message is sent."""
        self.endings.start()
        self._send(lambda producer: producer.maybe_declare(_TASK_QUEUE))

    def publish(self, tasks: Sequence[Task]) -> None:
        def send(producer: Producer) -> None:
            for name, arguments, priority in tasks:
                rank = priority if self._is_amqp else TOP_PRIORITY - priority  # Redis serves 0 first
                self._app.send_task(name, arguments, priority=rank, producer=producer, ignore_result=True)

        if tasks:
            self._send(send)

    def announce_end(self, run_id: str) -> None:
        self._send(lambda producer: producer.publish(run_id, exchange=ENDINGS, declare=[ENDINGS], serializer="json"))

    def queue_length(self) -> int | None:
        """How many tasks wait, or None if the broker is away."""
        with suppress(Exception):
            return int(self._use(lambda producer: _TASK_QUEUE(producer.channel).queue_declare().message_count))
        return None

    def reachable(self) -> bool:
        """Whether a new connection can declare the queue, which a full or read-only Redis refuses."""
        with suppress(Exception):
            connection = self._connect()
            try:
                _TASK_QUEUE(connection.default_channel).declare()
                connection.release()
                return True
            finally:
                connection.collect()
        return False

    def close(self) -> None:
        """Send what is left, and disconnect."""
        self.endings.close()
        if self._sender:
            self._sender.shutdown()
        with self._lock:
            self._disconnect(politely=True)

    def _send(self, action: Callable[[Producer], object]) -> None:
        deadline = time.monotonic() + _STALE_SECONDS

        def attempt() -> None:
            if time.monotonic() > deadline:
                return
            try:
                self._use(action)
                self._is_away = False
            except Exception as error:  # each transport has errors of its own, and none may fail the caller
                if not self._is_away:
                    log.warning("The broker is away, so runs will wait for it: %s", error)
                self._is_away = True

        if self._sender:
            self._sender.submit(attempt)
        else:
            attempt()

    def _use(self, action: Callable[[Producer], Any]) -> Any:
        """Act on the kept connection, or on a new one if that has gone stale."""
        with self._lock:
            if self._producer:
                try:
                    return action(self._producer)
                except Exception:
                    self._disconnect(politely=False)
            self._producer = Producer(self._connect(), auto_declare=False)
            return action(self._producer)

    def _connect(self) -> Connection:
        connection: Connection = self._app.connection_for_write()
        connection.ensure_connection(max_retries=len(connection.alt), interval_start=0, interval_step=0)
        return connection

    def _disconnect(self, *, politely: bool) -> None:
        producer, self._producer = self._producer, None
        if producer:
            with suppress(Exception):
                producer.connection.release() if politely else producer.connection.collect()
