"""Signals that ask a search to stop."""

import math
import signal
import time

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

    signal.signal(signal.SIGINT, interrupt)
    signal.signal(signal.SIGTERM, interrupt)
    if signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:  # nohup
        signal.signal(signal.SIGHUP, interrupt)
