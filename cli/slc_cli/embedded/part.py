"""The program of the stack's Python children: `api DATA BROKER_URL DESCRIPTOR` or `worker DATA BROKER_URL COUNT`.

Each loads its code while the parent migrates the database, and starts when its standard input closes.
"""

import socket
import sys
from pathlib import Path

from slc_cli.embedded.folder import settings_for
from slc_cli.exits import errors_as_exit_statuses


def _run_api(data: Path, broker_url: str, descriptor: int) -> None:
    from slc_api.server import serve
    from slc_models.logs import configure_logging
    from slc_models.store import Store

    sys.stdin.read()
    settings = settings_for(data, broker_url)
    configure_logging(settings)
    serve(Store(settings), socket.socket(fileno=descriptor))


def _run_workers(data: Path, broker_url: str, count: int) -> None:
    from slc_worker import run_workers

    sys.stdin.read()
    run_workers(settings_for(data, broker_url), count)


if __name__ == "__main__":
    role, folder, url, number = sys.argv[1:]
    with errors_as_exit_statuses():
        {"api": _run_api, "worker": _run_workers}[role](Path(folder), url, int(number))
