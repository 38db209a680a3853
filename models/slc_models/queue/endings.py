"""Hear that runs have ended, with one subscription for all of a process's long polls."""

import threading
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from kombu import Connection, Exchange, Queue

ENDINGS = Exchange("slc.ended", "fanout", delivery_mode="transient")


class Endings:
    def __init__(self, connect: Callable[[], Connection]) -> None:
        self._connect = connect
        self._lock = threading.Lock()
        self._watchers: dict[threading.Event, str] = {}
        self._closed = threading.Event()
        self._listener: threading.Thread | None = None
        self.listening = False

    def start(self) -> None:
        with self._lock:
            if self._listener is None:
                self._listener = threading.Thread(target=self._listen_forever, name="slc-endings", daemon=True)
                self._listener.start()

    @contextmanager
    def watch(self, run_id: str) -> Iterator[threading.Event]:
        """An event that is set whenever the run may have ended. Word can be lost, so look now and then anyway."""
        event = threading.Event()
        with self._lock:
            self._watchers[event] = run_id
        self.start()
        try:
            yield event
        finally:
            with self._lock:
                del self._watchers[event]

    def close(self) -> None:
        self._closed.set()

    def _listen_forever(self) -> None:
        queue = Queue(f"slc.ended.{uuid.uuid4()}", ENDINGS, durable=False, exclusive=True, auto_delete=True)
        while not self._closed.is_set():
            with suppress(Exception), self._connect() as connection:  # each transport has errors of its own
                self._listen(connection, queue)
            self.listening = False
            self._closed.wait(0.5)

    def _listen(self, connection: Connection, queue: Queue) -> None:
        with connection.Consumer(queue, no_ack=True, accept=["json"], callbacks=[lambda body, _: self._alert(body)]):
            while not self._closed.is_set():
                with suppress(TimeoutError):  # on Redis, only the first wait subscribes
                    connection.drain_events(timeout=1.0 if self.listening else 0.01)
                if not self.listening:
                    self.listening = True
                    self._alert(None)

    def _alert(self, ended: str | None) -> None:
        """With no id the subscription is new, and any run may have ended unheard."""
        with self._lock:
            for event, run_id in self._watchers.items():
                if ended in (None, run_id):
                    event.set()
