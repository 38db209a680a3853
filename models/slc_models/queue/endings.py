"""Hear that runs have ended, with one Redis subscription for all of a process's long polls."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from redis import Redis, RedisError

CHANNEL = "slc.ended"


class Endings:
    def __init__(self, redis: Redis) -> None:
        self._redis = redis
        self._lock = threading.Lock()
        self._watchers: dict[threading.Event, str] = {}
        self._closed = threading.Event()
        self._listener: threading.Thread | None = None
        self.listening = False

    @contextmanager
    def watch(self, run_id: str) -> Iterator[threading.Event]:
        """An event that is set whenever the run may have ended. Word can be lost, so look now and then anyway."""
        event = threading.Event()
        with self._lock:
            self._watchers[event] = run_id
            if self._listener is None:
                self._listener = threading.Thread(target=self._listen_forever, name="slc-endings", daemon=True)
                self._listener.start()
        try:
            yield event
        finally:
            with self._lock:
                del self._watchers[event]

    def close(self) -> None:
        self._closed.set()

    def _listen_forever(self) -> None:
        while not self._closed.is_set():
            # ValueError is what a read gives once `close` has shut the socket under it.
            with suppress(RedisError, OSError, ValueError), self._redis.pubsub() as subscription:
                subscription.subscribe(CHANNEL)
                while not self._closed.is_set():
                    if message := subscription.get_message(timeout=1.0):
                        self.listening = True
                        self._alert(message["data"] if message["type"] == "message" else None)
            self.listening = False
            self._closed.wait(0.5)

    def _alert(self, ended: bytes | None) -> None:
        """With no id the subscription is new, and any run may have ended unheard."""
        with self._lock:
            for event, run_id in self._watchers.items():
                if ended in (None, run_id.encode()):
                    event.set()
