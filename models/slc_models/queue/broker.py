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
from redis.exceptions import ClusterCrossSlotError, ClusterDownError, MovedError

from slc.errors import InputError
from slc_models.broker_url import broker_settings

QUEUE = "slc"
SOLVE_TASK = "slc.solve_subproblem"
WEBHOOK_TASK = "slc.deliver_webhook"
TOP_PRIORITY = 9
ENDINGS = Exchange("slc.ended", "fanout", delivery_mode="transient")

# RabbitMQ's default type may be quorum, which lacks the ten priorities. SQL keeps the record, so no replica is needed.
_CLASSIC = {"x-queue-type": "classic"}
_TASK_QUEUE = Queue(QUEUE, Exchange(QUEUE), routing_key=QUEUE, max_priority=TOP_PRIORITY, queue_arguments=_CLASSIC)
_CLUSTER = "is a Redis Cluster, on which Celery cannot keep its queue; give one Redis, Sentinel or RabbitMQ"
_CLUSTER_ERRORS = (ClusterCrossSlotError, ClusterDownError, MovedError)
_ALARM = "The broker has a disk or memory alarm, and takes no tasks"
_PROBE_HEARTBEAT_SECONDS = 10  # RabbitMQ does not read a blocked connection, so only a heartbeat shows it closed
_STALE_SECONDS = 2.0  # a message that could not be sent by then is left to the sweep

log = logging.getLogger(__name__)


class Task(NamedTuple):
    """A message to publish. A higher priority is served first."""

    name: str
    arguments: tuple[str | int, ...]
    priority: int


class _AlarmError(Exception):
    """RabbitMQ blocks all publishers."""


def _raise_alarm(_reason: str) -> None:
    raise _AlarmError


def _comes_from_cluster(error: BaseException | None) -> bool:
    while error and not (isinstance(error, _CLUSTER_ERRORS) or "not allowed in cluster mode" in str(error)):
        error = error.__cause__
    return error is not None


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

    def start(self) -> None:
        """Connect now, and not when the first message is sent."""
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

    def fault(self) -> str | None:
        """Why a task could not be sent now, in words that name no server. Raises InputError for a Redis Cluster."""
        try:
            self._probe()
        except _AlarmError:
            return _ALARM
        except Exception as error:  # each transport has errors of its own
            if _comes_from_cluster(error):
                raise InputError(_CLUSTER, "SLC_BROKER_URL") from None
            return "The broker is unavailable"
        return None

    def check_kind(self) -> None:
        """Raise InputError for a broker that can never serve. One that is away passes."""
        self.fault()

    def connect(self, **options: Any) -> Connection:
        connection: Connection = self._app.connection_for_write(**options)
        connection.ensure_connection(max_retries=len(connection.alt), interval_start=0, interval_step=0)
        return connection

    def close(self) -> None:
        """Send what is left, and disconnect."""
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
            self._producer = Producer(self.connect(), auto_declare=False)
            return action(self._producer)

    def _probe(self) -> None:
        """Do on a new connection what sending a task takes. A full or read-only Redis refuses to declare the queue."""
        connection = self.connect(heartbeat=_PROBE_HEARTBEAT_SECONDS)
        try:
            channel = connection.default_channel
            if self._is_amqp:  # RabbitMQ tells of an alarm only those who publish; this message reaches no queue
                connection.connection.on_blocked = _raise_alarm
                Producer(channel).publish(b"", routing_key="")
            else:  # a cluster refuses a command on two keys, and a worker waits on ten; these two never exist
                channel.client.delete(f"{QUEUE}:a", f"{QUEUE}:b")
            _TASK_QUEUE(channel).declare()
            connection.release()
        finally:
            connection.collect()

    def _disconnect(self, *, politely: bool) -> None:
        producer, self._producer = self._producer, None
        if producer:
            with suppress(Exception):
                producer.connection.release() if politely else producer.connection.collect()
