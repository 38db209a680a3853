"""Start the broker, the API and the workers, keep them running, and stop them."""

import http.client
import logging
import os
import shlex
import socket
import sys
import threading
import time
from collections.abc import Callable, Sequence
from contextlib import ExitStack, closing, suppress
from pathlib import Path
from typing import Self
from urllib.parse import urlsplit

from slc.errors import ServiceError
from slc_api.listener import listen, url_of
from slc_cli.embedded import folder
from slc_cli.embedded.broker import broker, socket_path
from slc_cli.embedded.children import Child
from slc_cli.posix import require_posix

_START_SECONDS = 180
_WORKERS_STOP_SECONDS, _API_STOP_SECONDS = 6.0, 0.5
_SHORTEST_LIFE_SECONDS = 2.0  # a child that keeps dying is started no more often than this

log = logging.getLogger(__name__)


class EmbeddedStack:
    """A context manager that is ready to solve on entry, and leaves no process behind."""

    url: str

    def __init__(
        self, data: Path, workers: int, host: str = "127.0.0.1", port: int = 0, *, log_level: str = "warning"
    ) -> None:
        """`log_level` is that of the children, unless SLC_LOG_LEVEL is set."""
        require_posix("`--workers`")
        self._data, self._worker_count, self._address = data, workers, (host, port)
        self._env = os.environ | {"SLC_LOG_LEVEL": os.environ.get("SLC_LOG_LEVEL") or log_level}

    def __enter__(self) -> Self:
        self._children: list[Child] = []
        self._stopping = threading.Event()
        with ExitStack() as undo:
            undo.enter_context(folder.locked(self._data))
            listener = undo.enter_context(listen(*self._address))
            self.url = url_of(listener)
            broker_socket = undo.enter_context(socket_path())
            self._broker_url = f"redis+socket://{broker_socket}"
            self._start(broker(broker_socket), 0, undo)
            api = self._part("the API", "api", listener.fileno(), fds=[listener.fileno()])
            self._start(api, _API_STOP_SECONDS, undo)
            self._workers = self._part("the workers", "worker", self._worker_count)
            if self._worker_count:
                self._start(self._workers, _WORKERS_STOP_SECONDS, undo)
            self._prepare_database(listener, undo)
            self._wait_for(broker_socket.exists)
            for child in self._children:
                child.proceed()
            self._wait_for(self._is_ready)
            supervisor = threading.Thread(target=self._supervise, name="slc-supervisor", daemon=True)
            supervisor.start()
            undo.callback(supervisor.join)
            undo.callback(self._stopping.set)
            self._undo = undo.pop_all()
        return self

    def __exit__(self, *_: object) -> None:
        self._undo.close()

    def _part(self, name: str, role: str, number: int, fds: Sequence[int] = ()) -> Child:
        # -P keeps a stray module in the user's current folder from being imported.
        program = [sys.executable, "-P", "-m", "slc_cli.embedded.part"]
        return Child(name, [*program, role, str(self._data.absolute()), self._broker_url, str(number)], self._env, fds)

    def _start(self, child: Child, patience: float, undo: ExitStack) -> None:
        child.start(held=True)
        undo.callback(child.stop, patience)
        self._children.append(child)

    def _prepare_database(self, listener: socket.socket, undo: ExitStack) -> None:
        # Imported only now, while the children load theirs.
        from slc_cli.exposure import require_key_unless_local
        from slc_migrations import upgrade
        from slc_models.queue.sweep import forget_workers
        from slc_models.store import Store

        self._store = undo.enter_context(Store(folder.settings_for(self._data, self._broker_url)))
        upgrade(self._store)
        require_key_unless_local(self._store, listener, f"slc keys create NAME --data {shlex.quote(str(self._data))}")
        forget_workers(self._store)

    def _wait_for(self, condition: Callable[[], bool]) -> None:
        deadline = time.monotonic() + _START_SECONDS
        while not condition():
            for child in self._children:
                if (status := child.exit_status()) is not None:
                    raise ServiceError(f"{child.name} ended while starting, with status {status}")
            if time.monotonic() > deadline:
                raise ServiceError(f"the service did not start within {_START_SECONDS} seconds")
            time.sleep(0.02)

    def _is_ready(self) -> bool:
        from slc_models.resources import keys, monitoring

        if len(monitoring.live_workers(self._store, keys.LOCAL)) < self._worker_count:
            return False
        with suppress(OSError), closing(http.client.HTTPConnection(urlsplit(self.url).netloc, timeout=2)) as api:
            api.request("GET", "/readyz")
            return api.getresponse().status == 200
        return False

    def _supervise(self) -> None:
        while not self._stopping.wait(0.2):
            for child in self._children:
                if child.exit_status() is not None and time.monotonic() > child.started_at + _SHORTEST_LIFE_SECONDS:
                    self._restart(child)

    def _restart(self, child: Child) -> None:
        from slc_models.queue.sweep import forget_workers

        log.warning("Restarting %s after exit status %s", child.name, child.exit_status())
        child.stop()
        try:
            if child is self._workers:
                forget_workers(self._store)
            child.start()
        except (OSError, ServiceError) as error:
            log.error("Could not restart %s: %s", child.name, error)
