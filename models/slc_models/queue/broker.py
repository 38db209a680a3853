"""Signals through Redis: wake-ups for workers, and word of a run's end for long polls.

Both only save time. They are sent after the commit, from a thread, and dropped if Redis is away.
"""

import logging
import os
import threading
from contextlib import suppress
from urllib.parse import parse_qsl, urlencode, urlsplit

from celery import Celery
from redis import Redis, RedisError
from redis.backoff import NoBackoff
from redis.retry import Retry

from slc_models.queue.endings import CHANNEL, Endings

QUEUE = "slc"
WORK_TASK = "slc.work"

_TIMEOUT = 1.0
_MOST_UNSENT = 64  # wake-ups; each worker that finds work wakes more if there is more

log = logging.getLogger(__name__)


def celery_app(url: str) -> Celery:
    """The configuration that senders and workers must agree on."""
    for name in [name for name in os.environ if name.startswith("CELERY_")]:
        os.environ.pop(name, None)  # another application's, which Celery would put before what is set here
    app = Celery("slc", set_as_current=False)
    app.conf.update(
        broker_url=url,
        accept_content=["json"],
        task_serializer="json",
        task_ignore_result=True,
        task_default_queue=QUEUE,
        # A lost wake-up is made good from SQL, so Redis need not keep it until it is acknowledged.
        task_queues={QUEUE: {"exchange": QUEUE, "routing_key": QUEUE, "no_ack": True}},
        task_publish_retry=False,
        broker_transport_options={"socket_timeout": 5 * _TIMEOUT, "socket_connect_timeout": _TIMEOUT, "max_retries": 0},
    )
    return app


class Broker:
    def __init__(self, url: str) -> None:
        self._celery = celery_app(url)
        self._redis = Redis.from_url(
            _redis_url(url), socket_timeout=_TIMEOUT, socket_connect_timeout=_TIMEOUT, retry=Retry(NoBackoff(), 1)
        )
        self.endings = Endings(self._redis)
        self._changed = threading.Condition()
        self._wanted: list[str] = []  # a run's id for each worker to wake
        self._ended: list[str] = []
        self._closed = False
        self._sender: threading.Thread | None = None

    def start(self) -> None:
        """Connect in the background. The first signal would do so too, but later."""
        with self._changed:
            if self._sender is None:
                self._sender = threading.Thread(target=self._send_forever, name="slc-broker", daemon=True)
                self._sender.start()

    def wake(self, run_id: str, workers: int = 1) -> None:
        """See that this many wake-ups are queued. Any wake-up serves any run, so those already there count."""
        self.start()
        with self._changed:
            self._wanted = (self._wanted + [run_id] * workers)[-max(workers, _MOST_UNSENT) :]
            self._changed.notify()

    def announce_end(self, run_id: str) -> None:
        self.start()
        with self._changed:
            self._ended.append(run_id)
            self._changed.notify()

    def reachable(self) -> bool:
        try:
            return bool(self._redis.ping())
        except RedisError:
            return False

    def close(self) -> None:
        """Send what is left, if that is quick."""
        with self._changed:
            self._closed = True
            self._changed.notify()
        self.endings.close()
        if self._sender:
            self._sender.join(_TIMEOUT)

    def _send_forever(self) -> None:
        with suppress(Exception), self._celery.producer_or_acquire() as producer:
            producer.maybe_declare(self._celery.amqp.queues[QUEUE])  # only to be connected before the first signal
        was_reachable = True
        while signals := self._next_signals():
            try:
                self._send(*signals)
                was_reachable = True
            except Exception as error:  # the thread must outlive whatever the transport raises
                if was_reachable:
                    log.warning("The broker is away, so workers will find their work in the database: %s", error)
                was_reachable = False
        self._redis.close()

    def _next_signals(self) -> tuple[list[str], list[str]] | None:
        with self._changed:
            self._changed.wait_for(lambda: self._wanted or self._ended or self._closed)
            signals, self._wanted, self._ended = (self._wanted, self._ended), [], []
        return signals if any(signals) else None

    def _send(self, wanted: list[str], ended: list[str]) -> None:
        for run_id in ended:
            self._redis.publish(CHANNEL, run_id)
        if wanted:
            for run_id in wanted[self._redis.llen(QUEUE) :]:
                self._celery.send_task(WORK_TASK, [run_id], ignore_result=True)


def _redis_url(url: str) -> str:
    """The same server as redis-py spells it; Celery has its own words for a Unix socket and for certificates."""
    parts = urlsplit(url)
    query = dict(parse_qsl(parts.query))
    if "virtual_host" in query:
        query["db"] = query.pop("virtual_host").strip("/")
    if "ssl_cert_reqs" in query:
        query["ssl_cert_reqs"] = query["ssl_cert_reqs"].lower().removeprefix("cert_")
    scheme = "unix" if parts.scheme == "redis+socket" else parts.scheme
    return f"{scheme}://{parts.netloc}{parts.path}?{urlencode(query)}"
