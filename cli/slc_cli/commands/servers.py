"""The commands that run the service: serve, and for a deployment api, worker and migrate."""

import contextlib
import logging
import os
import time
from collections.abc import Callable
from pathlib import Path

import click

from slc.errors import ServiceError
from slc.model.wording import count
from slc_cli.display.streams import emit, printable
from slc_cli.embedded import folder
from slc_cli.flags import Command
from slc_cli.interrupts import interrupt_on_signals
from slc_cli.posix import require_posix

_MOST_DEFAULT_WORKERS = 8

_host = click.option(
    "--host", default="127.0.0.1", show_default=True, help="Address to listen on. Any but loopback needs an API key."
)
_port = click.option(
    "--port", default=8000, show_default=True, type=click.IntRange(0, 65535), metavar="PORT", help="0 picks a free one."
)


def _worker_count(flag: str, least: int) -> Callable[[Command], Command]:
    return click.option(
        flag,
        default=_one_a_core,
        type=click.IntRange(least, 1024),
        metavar="N",
        help=f"Worker processes [one a core, at most {_MOST_DEFAULT_WORKERS}].",
    )


def _one_a_core() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, _MOST_DEFAULT_WORKERS)


@click.command()
@_host
@_port
@_worker_count("--workers", least=0)
@click.option(
    "--data",
    default=folder.DEFAULT,
    show_default=True,
    type=click.Path(path_type=Path),
    metavar="DIR",
    help="Folder for the database.",
)
def serve(host: str, port: int, workers: int, data: Path) -> None:
    """Run the API, the web page and workers together, until Ctrl-C.

    It brings its own broker and database, so SLC_DATABASE_URL and SLC_BROKER_URL do not apply. Runs that are
    unfinished when it stops go on when it starts again on the same data.

    \b
    Example:
      slc serve --workers 4 --data ~/slc-data
    """
    require_posix("`slc serve`")
    from slc_cli.embedded.stack import EmbeddedStack

    interrupt_on_signals()
    with EmbeddedStack(data, workers, host, port, log_level="info") as stack, contextlib.suppress(KeyboardInterrupt):
        from slc_models.logs import configure_logging

        configure_logging(folder.settings_for(data))
        crew = count(workers, "worker")
        emit(f"Serving at {stack.url} with {crew} and data in {printable(str(data))}. Ctrl-C stops it.\n")
        while True:
            time.sleep(1)  # not pause(), which a signal that lands on another thread would not end


@click.command()
@_host
@_port
def api(host: str, port: int) -> None:
    """Run the API and the web page, on SLC_DATABASE_URL and SLC_BROKER_URL.

    Run `slc migrate` first. It solves nothing itself: that takes at least one `slc worker`.

    \b
    Example:
      export SLC_DATABASE_URL=postgresql://slc@db/slc
      export SLC_BROKER_URL=redis://broker:6379/0
      slc api --host 0.0.0.0 --port 8000
    """
    require_posix("`slc api`")
    from slc_api.listener import listen, url_of
    from slc_api.server import serve
    from slc_cli.exposure import require_key_unless_local
    from slc_migrations import check_schema
    from slc_models.logs import configure_logging
    from slc_models.settings import load_settings
    from slc_models.store import Store

    store = Store(load_settings())
    configure_logging(store.settings)
    store.broker.check_kind()
    check_schema(store)
    listener = listen(host, port)
    require_key_unless_local(store, listener, "slc keys create NAME")
    logging.getLogger(__name__).info("Serving at %s", url_of(listener))
    serve(store, listener)


@click.command()
@_worker_count("--concurrency", least=1)
@click.option("--check", is_flag=True, help="Start nothing; fail unless a worker of this host is alive.")
def worker(concurrency: int, check: bool) -> None:
    """Run workers, on SLC_DATABASE_URL and SLC_BROKER_URL.

    They join the runs under way. On Ctrl-C or SIGTERM they hand their work back and exit.

    \b
    Example:
      slc worker --concurrency 4
    """
    require_posix("`slc worker`")
    from slc_models.resources.monitoring import host_has_worker
    from slc_models.settings import load_settings
    from slc_models.store import Store

    settings = load_settings()
    if check:
        with Store(settings) as store:
            if not host_has_worker(store):
                raise ServiceError("no worker of this host is alive")
    else:
        from slc_worker import run_workers

        run_workers(settings, concurrency)


@click.command()
def migrate() -> None:
    """Create or upgrade the tables of the database at SLC_DATABASE_URL.

    It is safe to repeat. `slc serve` does this by itself for its own database.

    \b
    Example:
      SLC_DATABASE_URL=postgresql://slc@db/slc slc migrate
    """
    require_posix("`slc migrate`")
    from slc_migrations import upgrade
    from slc_models.settings import load_settings
    from slc_models.store import Store

    with Store(load_settings()) as store:
        upgrade(store)
    emit("The database is up to date.\n")
