"""Run the application under gunicorn."""

import contextlib
import logging
import os
import resource
import socket
import threading
import time
from http import HTTPStatus
from typing import Any

from flask import Flask
from gunicorn.app.base import BaseApplication
from gunicorn.glogging import Logger
from gunicorn.http import errors
from gunicorn.util import close_graceful
from gunicorn.workers.gthread import ThreadWorker

from slc_api import problems
from slc_api.app import SECURITY_HEADERS, create_app
from slc_api.listener import is_local
from slc_api.proxying import PREFIX_HEADER
from slc_api.service import THREADS, Service
from slc_models.store import Store

PROCESSES = 2  # one goes on answering while the other parses a large file

_LINGER_SECONDS = 10
_OPEN_FILES = 4096  # gunicorn takes 1,000 connections a process, and the usual limit is 1,024 or less
_MALFORMED = {
    errors.LimitRequestLine: (414, "The path and query are too long."),
    errors.LimitRequestHeaders: (431, "The headers are too long or too many."),
}


def serve(store: Store, listener: socket.socket) -> None:
    """Answer on `listener` until SIGTERM or SIGINT, then exit the process."""
    # Gunicorn would read SCRIPT_NAME itself, and refuse every path that does not begin with it.
    app = create_app(Service(store, local=is_local(listener)), os.environ.pop("SCRIPT_NAME", ""))
    _allow_open_files()
    store.close()  # no connection may cross the fork
    _Server(app, listener.detach()).run()


def _allow_open_files() -> None:
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    if 0 <= soft < _OPEN_FILES:
        resource.setrlimit(resource.RLIMIT_NOFILE, (hard if 0 <= hard < _OPEN_FILES else _OPEN_FILES, hard))


class _Server(BaseApplication):  # type: ignore[misc]
    def __init__(self, app: Flask, descriptor: int) -> None:
        self._app, self._descriptor = app, descriptor
        super().__init__()

    def load_config(self) -> None:
        settings = {
            "bind": f"fd://{self._descriptor}",
            "workers": PROCESSES,
            "worker_class": _Worker,
            "threads": THREADS,
            "logger_class": _Logger,
            "keepalive": 75,  # longer than clients and proxies keep theirs, so that it is they who close
            "timeout": 300,  # parsing the largest body can hold the interpreter for a long time
            "graceful_timeout": 8,
            "control_socket_disable": True,
            "post_worker_init": lambda worker: worker.service.start(),
            "sendfile": False,  # it would wait for ever on a client that does not read
            "pre_request": _rename_script_name,
            "post_request": _linger,
        }
        for name, value in settings.items():
            self.cfg.set(name, value)

    def load(self) -> Flask:
        return self._app

    def reload(self) -> None:
        """SIGHUP replaces the processes, but there is no configuration to read again."""


class _Logger(Logger):  # type: ignore[misc]
    def setup(self, cfg: Any) -> None:
        """Use the root logger's format and masking."""
        self.error_log.propagate = True
        self.error_log.setLevel(logging.WARNING)
        # The listener's timeout raises this for a client that falls silent, which is no fault of the service.
        self.error_log.addFilter(lambda record: not (record.exc_info and record.exc_info[0] is BlockingIOError))


class _Worker(ThreadWorker):  # type: ignore[misc]
    @property
    def service(self) -> Service:
        service: Service = self.app.wsgi().extensions["slc"]
        return service

    def handle_exit(self, sig: int, frame: object) -> None:
        threading.Thread(target=self.service.stop).start()  # a signal handler may take no lock
        super().handle_exit(sig, frame)

    def handle(self, conn: Any) -> object:
        """Wait for the client's side of a closing connection here, in the request's thread.

        Gunicorn waits for it in the loop that serves every connection, for two seconds if the client does not close.
        """
        stays_open = super().handle(conn)
        if not stays_open:
            with contextlib.suppress(OSError):
                close_graceful(conn.sock.dup())
                conn.sock.shutdown(socket.SHUT_RD)  # so that gunicorn's own wait ends at once
        return stays_open

    def handle_error(self, req: object, client: socket.socket, addr: object, exc: Exception) -> None:
        """Answer what never reached the application with a problem too. Gunicorn would send HTML, and log headers."""
        if not isinstance(exc, errors.ParseException):
            super().handle_error(req, client, addr, exc)
            return
        status, detail = _MALFORMED.get(type(exc), (400, "The request is not valid HTTP."))
        body = problems.problem_json(status, detail)
        headers = {"Content-Type": problems.MEDIA_TYPE, "Content-Length": len(body), "Connection": "close"}
        lines = "".join(f"{name}: {value}\r\n" for name, value in (headers | SECURITY_HEADERS).items())
        with contextlib.suppress(OSError):
            client.sendall(f"HTTP/1.1 {status} {HTTPStatus(status).phrase}\r\n{lines}\r\n".encode() + body)


def _rename_script_name(_worker: object, request: Any) -> None:
    """A trusted proxy may send SCRIPT_NAME as a header. It then means what the other header of a prefix does."""
    if any(name == "SCRIPT_NAME" for name, _ in request.headers):
        kept = [(name, value) for name, value in request.headers if name != PREFIX_HEADER.upper()]
        request.headers = [(PREFIX_HEADER.upper() if name == "SCRIPT_NAME" else name, value) for name, value in kept]


def _linger(_worker: object, request: Any) -> None:
    """Discard the rest of a refused body. Many clients read the reply only once they have sent it all."""
    deadline = time.monotonic() + _LINGER_SECONDS
    with contextlib.suppress(OSError, errors.ParseException):
        while time.monotonic() < deadline and request.body.read(2**16):
            pass
