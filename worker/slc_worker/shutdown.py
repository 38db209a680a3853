"""How a pool process learns that it should store its slice and leave.

The main process tells the pool by a signal when it shuts down, and systemd sends SIGTERM to every process. Python runs
a handler only in the main thread, which may be inside an LP, so the other threads read signals from the wakeup pipe.
"""

import os
import signal
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache

import billiard
from celery import signals

_LEAVE = signal.SIGURG  # Celery has no use for it, and a process that is still starting ignores it

_received: set[int] = set()


def begin(**_: object) -> None:
    """In the main process: have every slice in flight stop."""
    _received.add(_LEAVE)
    for child in billiard.active_children():
        with suppress(ProcessLookupError):
            os.kill(child.pid, _LEAVE)


def has_begun() -> bool:
    with suppress(BlockingIOError):
        _received.update(os.read(_wakeup_pipe(os.getpid())[0], 256))
    return _LEAVE in _received or signal.SIGTERM in _received


@contextmanager
def sigterm_deferred() -> Iterator[None]:
    """In a pool process: let SIGTERM end it only after this block, or leave that to a pool that is shutting down."""
    pools_handler = signal.signal(signal.SIGTERM, _note)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, pools_handler)
        if signal.SIGTERM in _received and _LEAVE not in _received:
            signal.raise_signal(signal.SIGTERM)


def _note(number: int, _frame: object) -> None:
    _received.add(number)


@cache
def _wakeup_pipe(_pid: int) -> tuple[int, int]:
    ends = os.pipe()
    for end in ends:
        os.set_blocking(end, False)
    return ends


def _listen(**_: object) -> None:
    signal.set_wakeup_fd(_wakeup_pipe(os.getpid())[1], warn_on_full_buffer=False)
    signal.signal(_LEAVE, _note)


signals.worker_shutting_down.connect(begin)
signals.worker_process_init.connect(_listen)
