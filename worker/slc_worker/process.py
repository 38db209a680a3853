"""What each process of a worker has: its id, its store, and word that the worker is shutting down."""

import mmap
import os
import secrets
from functools import cache

from celery import signals

from slc_models.queue import workers
from slc_models.settings import load_settings
from slc_models.store import Store

_TAG = secrets.token_hex(3)
_LEAVING = mmap.mmap(-1, 1)  # shared with the forked processes, where a signal handler would wait for the LP


def worker_id(pid: int | None = None) -> str:
    return workers.name(pid or os.getpid(), _TAG)


@cache
def store() -> Store:
    return Store(load_settings(), one_connection=True)


def leave(**_: object) -> None:
    """Have every slice in flight stop."""
    _LEAVING[0] = 1


def is_leaving() -> bool:
    return _LEAVING[0] == 1


def _close_connections(**_: object) -> None:
    """No connection may be open across a fork. The store opens new ones as it needs them."""
    store().close()


signals.worker_shutting_down.connect(leave)
signals.worker_before_create_process.connect(_close_connections)
