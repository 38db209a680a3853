"""The Celery application, set by the SLC_* variables."""

import logging
import os
import signal
import socket
from logging.handlers import WatchedFileHandler
from typing import Any

from billiard.util import get_logger
from celery import Celery, signals
from celery.worker import state

from slc.errors import InputError, ServiceError
from slc_models.logs import configure_logging, formatter
from slc_models.queue.broker import celery_settings
from slc_models.settings import Settings, load_settings
from slc_worker import shutdown
from slc_worker.upkeep import Upkeep, check_setup

_WORKER_SETTINGS = {
    # A process reserves no task beyond the one that it works on, so that priorities hold.
    "task_acks_late": True,
    "worker_prefetch_multiplier": 1,
    "worker_enable_prefetch_count_reduction": False,
    "worker_cancel_long_running_tasks_on_connection_loss": False,
    # A spawned process, as on macOS, begins with no task and takes seconds over its imports.
    "include": ["slc_worker.tasks"],
    "worker_proc_alive_timeout": 60,
    "broker_connection_retry_on_startup": True,
    "broker_connection_max_retries": None,
    "broker_channel_error_retry": True,
}


def _configuration() -> dict[str, Any]:
    try:
        url = load_settings().broker_url
    except InputError as error:
        raise SystemExit(f"slc: {error}") from None
    if url is None:
        raise SystemExit("slc: SLC_BROKER_URL is not set; give a URL such as redis://host:6379/0")
    return celery_settings(url) | _WORKER_SETTINGS


app = Celery("slc", set_as_current=False)
app.add_defaults(_configuration)
app.steps["consumer"].add(Upkeep)


def _set_up_logging(loglevel: int | None = None, logfile: str | None = None, **_: object) -> None:
    """Log as the rest of the service does. Celery's `--loglevel` sets its own loggers, and `--logfile` the place."""
    settings = load_settings()
    configure_logging(settings)
    get_logger().propagate = True  # the pool's
    get_logger().setLevel(logging.WARNING)
    if loglevel:
        logging.getLogger("celery").setLevel(loglevel)
    if logfile:
        handler = WatchedFileHandler(logfile)
        handler.setFormatter(formatter(settings))
        logging.getLogger().handlers = [handler]


signals.setup_logging.connect(_set_up_logging)


def run_workers(settings: Settings, concurrency: int) -> None:
    """Be `celery -A slc_worker worker`, without its banner, until SIGTERM or SIGINT. Call it in the main thread."""
    os.environ.update(settings.environment())
    check_setup()
    app.log.setup()
    for number in (signal.SIGTERM, signal.SIGINT):
        signal.signal(number, _shut_down)
    worker = app.WorkController(
        hostname=f"slc-{os.getpid()}@{socket.gethostname()}",
        concurrency=concurrency,
        without_gossip=True,
        without_mingle=True,
    )
    worker.start()
    if worker.exitcode:
        raise ServiceError("the worker could not go on")


def _shut_down(*_: object) -> None:
    shutdown.begin()
    state.should_stop = 0  # the exit status
