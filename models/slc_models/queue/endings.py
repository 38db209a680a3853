"""Learn that runs have ended, with one subscription and one query for all of a process's long polls."""

import threading
import uuid
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress

import sqlalchemy as sa
from kombu import Connection, Queue

from slc.errors import ServiceError
from slc.model.run_status import UNFINISHED
from slc_models.queue.broker import ENDINGS, Broker
from slc_models.storage.database import Database
from slc_models.storage.tables import runs

# Word from the broker can be lost, so the database is asked this often, and oftener while there is no subscription.
_QUERY_GAP, _UNSUBSCRIBED_QUERY_GAP = 1.0, 0.1


def unfinished_among(database: Database, run_ids: Collection[str]) -> set[str]:
    with database.read() as sql:
        return set(sql.scalars(sa.select(runs.c.id).where(runs.c.id.in_(run_ids), runs.c.state.in_(UNFINISHED))))


class Endings:
    def __init__(self, broker: Broker, database: Database) -> None:
        self._broker, self._database = broker, database
        self._lock = threading.Lock()
        self._watchers: dict[threading.Event, str] = {}
        self._closed = threading.Event()
        self.listening = False
        for target in (self._listen_forever, self._query_forever):
            threading.Thread(target=target, name="slc-endings", daemon=True).start()

    @contextmanager
    def watch(self, run_id: str) -> Iterator[threading.Event]:
        """An event that is set when the run may have ended or been deleted, and on closing."""
        event = threading.Event()
        with self._lock:
            self._watchers[event] = run_id
        try:
            yield event
        finally:
            with self._lock:
                del self._watchers[event]

    @property
    def closed(self) -> bool:
        return self._closed.is_set()

    def close(self) -> None:
        self._closed.set()
        self._alert(self._watched())

    def _listen_forever(self) -> None:
        queue = Queue(f"slc.ended.{uuid.uuid4()}", ENDINGS, durable=False, exclusive=True, auto_delete=True)
        while not self.closed:
            with suppress(Exception), self._broker.connect() as connection:  # each transport has errors of its own
                self._listen(connection, queue)
            self.listening = False
            self._closed.wait(0.5)

    def _listen(self, connection: Connection, queue: Queue) -> None:
        with connection.Consumer(queue, no_ack=True, accept=["json"], callbacks=[lambda body, _: self._alert([body])]):
            while not self.closed:
                with suppress(TimeoutError):  # on Redis, only the first wait subscribes
                    connection.drain_events(timeout=1.0 if self.listening else 0.01)
                self.listening = True

    def _query_forever(self) -> None:
        while not self._closed.wait(_QUERY_GAP if self.listening else _UNSUBSCRIBED_QUERY_GAP):
            if watched := self._watched():
                with suppress(ServiceError):  # the polls wait for the database to come back
                    self._alert(watched - unfinished_among(self._database, watched))

    def _watched(self) -> set[str]:
        with self._lock:
            return set(self._watchers.values())

    def _alert(self, ended: Collection[str]) -> None:
        with self._lock:
            for event, run_id in self._watchers.items():
                if run_id in ended:
                    event.set()
