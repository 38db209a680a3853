"""What each process of a worker has: its id and its store. Both hold whether the pool forks or spawns."""

import os
import secrets
from functools import cache

from celery import signals

from slc_models.queue import workers
from slc_models.settings import load_settings
from slc_models.store import Store

_TAG = os.environ.setdefault("_SLC_WORKER_TAG", secrets.token_hex(3))  # a spawned process gets its parent's


def worker_id(pid: int | None = None) -> str:
    return workers.name(pid or os.getpid(), _TAG)


@cache
def store() -> Store:
    return Store(load_settings(), one_connection=True)


def _close_connections(**_: object) -> None:
    """No connection may be open across a fork. The store opens new ones as it needs them."""
    store().close()


signals.worker_before_create_process.connect(_close_connections)
