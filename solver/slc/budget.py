"""When a slice should end, and when it must."""

import math
import threading
import time
from collections.abc import Callable


class OutOfTime(Exception):  # noqa: N818
    """The time limit or a stop came in the middle of a step."""


class Budget:
    """A slice ends at its next pause once `spent`, and drops what it is doing once `expired`.

    Work is an estimate of seconds that depends only on what was computed. Slices cut by work alone are the same in
    every run, which is what makes a seed repeatable.
    """

    def __init__(
        self,
        *,
        time_left: float,
        seconds: float = math.inf,
        work: float = math.inf,
        clock: Callable[[], float] | None = None,
    ) -> None:
        self.clock = clock or time.monotonic  # a simulation of many workers gives processor time
        now = self.clock()
        self._deadline = now + time_left
        self._pause = min(now + seconds, self._deadline)
        self._work_limit = work
        self._stopped = threading.Event()
        self.work = 0.0
        self.lps = 0
        self.interrupt: Callable[[], object] | None = None  # set while an LP is being solved

    def charge(self, work: float) -> None:
        self.work += work

    def limit_work(self, work: float) -> None:
        """End the slice after this much more work, if nothing ends it sooner."""
        self._work_limit = min(self._work_limit, self.work + work)

    def stop(self) -> None:
        """Expire now, even inside an LP. Safe to call from another thread."""
        self._stopped.set()
        if (interrupt := self.interrupt) is not None:
            interrupt()

    @property
    def spent(self) -> bool:
        return self.work >= self._work_limit or self.clock() >= self._pause or self._stopped.is_set()

    @property
    def time_left(self) -> float:
        return 0.0 if self._stopped.is_set() else max(0.0, self._deadline - self.clock())

    @property
    def expired(self) -> bool:
        return self.time_left == 0
