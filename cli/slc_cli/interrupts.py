"""Signals that ask a search to stop."""

import math
import signal
import time
from collections.abc import Callable

# `timeout`, `make` and `uv run` pass on a signal that the terminal has already delivered.
_ECHO_SECONDS = 1.0


def interrupt_on_signals() -> None:
    """From now on SIGTERM and SIGHUP act as Ctrl-C does, and a signal that comes twice at once counts once."""
    last = -math.inf

    def interrupt(*_: object) -> None:
        nonlocal last
        if time.monotonic() > last + _ECHO_SECONDS:
            last = time.monotonic()
            raise KeyboardInterrupt

    _handle(interrupt)


def ignore_signals() -> None:
    """Let the last clean-up run to its end."""
    _handle(lambda *_: None)


def _handle(handler: Callable[..., None]) -> None:
    signal.signal(signal.SIGINT, handler)
    signal.signal(signal.SIGTERM, handler)
    # Windows has no SIGHUP, and under nohup it stays ignored.
    if hasattr(signal, "SIGHUP") and signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:
        signal.signal(signal.SIGHUP, handler)
