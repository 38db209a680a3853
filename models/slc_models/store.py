"""A process's handle on the database and the broker."""

import threading
from typing import Self

from slc.errors import InputError
from slc_models.queue.broker import Broker
from slc_models.queue.endings import Endings
from slc_models.settings import Settings
from slc_models.storage.database import Database


class Store:
    """Connects on first use and is safe to share between threads. Close it before a fork; it can be used again."""

    def __init__(self, settings: Settings, *, one_connection: bool = False) -> None:
        """`one_connection` is for a worker process, which also publishes without a thread."""
        if settings.database_url is None:
            raise InputError("is not set; give a URL such as postgresql://user:password@host/slc", "SLC_DATABASE_URL")
        self.settings = settings
        self.database = Database(settings.database_url, settings.lease_seconds, one_connection=one_connection)
        self._broker: Broker | None = None
        self._endings: Endings | None = None
        self._in_background = not one_connection
        self._lock = threading.RLock()

    @property
    def broker_url(self) -> str:
        if self.settings.broker_url is None:
            raise InputError("is not set; give a URL such as redis://host:6379/0", "SLC_BROKER_URL")
        return self.settings.broker_url

    @property
    def broker(self) -> Broker:
        with self._lock:
            if self._broker is None:
                self._broker = Broker(self.broker_url, background=self._in_background)
            return self._broker

    @property
    def endings(self) -> Endings:
        with self._lock:
            if self._endings is None:
                self._endings = Endings(self.broker, self.database)
            return self._endings

    def close(self) -> None:
        with self._lock:
            endings, self._endings = self._endings, None
            broker, self._broker = self._broker, None
        if endings:
            endings.close()
        if broker:
            broker.close()
        self.database.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
