"""One background solve."""

import math
import re
import time
from collections.abc import Callable

from slc.client.connection import Connection
from slc.client.uploads import checked_options
from slc.errors import InputError, ServiceError
from slc.model.run_status import RunStatus, parse_status
from slc.result import Result

_LONGEST_POLL = 25.0
_WATCHED_POLL = 0.5
# How long past its due time a poll may take before its connection is taken for dead.
_POLL_GRACE = 30.0


class RunFailedError(ServiceError):
    """The run itself failed, not the request."""


class Run:
    """A handle on a run of the service. Get one from `Client.submit` or `Client.run`."""

    def __init__(self, connection: Connection, run_id: str) -> None:
        if not re.fullmatch(r"[\w-]{1,100}", run_id, re.ASCII):
            raise InputError(f"{run_id!r:.80} is not a run's id")
        self.id = run_id
        self._connection = connection
        self._path = f"/v1/runs/{run_id}"

    def status(self) -> RunStatus:
        """Where the run stands now."""
        return self._poll(0)

    def result(self) -> Result:
        """The best result so far, whatever the run's state."""
        return self._connection.request("GET", f"{self._path}/result", Result.from_dict)

    def wait(self, timeout: float | None = None, *, on_progress: Callable[[RunStatus], object] | None = None) -> Result:
        """The result, once the run has ended. `on_progress` is called about twice a second.

        Raises TimeoutError after `timeout` seconds, leaving the run going, and ServiceError if the run failed.
        """
        deadline = time.monotonic() + (math.inf if timeout is None else timeout)
        longest = _WATCHED_POLL if on_progress else _LONGEST_POLL
        while True:
            asked_at = time.monotonic()
            status = self._poll(min(max(0, deadline - asked_at), longest), deadline)
            if on_progress:
                on_progress(status)
            if status.state == "failed":
                raise RunFailedError(f"run {self.id} failed: {status.error}")
            if status.ended:
                return self.result()
            if time.monotonic() >= deadline:
                raise TimeoutError(f"run {self.id} is still {status.state} after {timeout:g} s")
            # A busy service answers a long poll at once.
            time.sleep(max(0, min(asked_at + _WATCHED_POLL, deadline) - time.monotonic()))

    def cancel(self) -> RunStatus:
        """Stop the run and keep its best schedule. A run that has ended stays as it is."""
        return self._connection.request("POST", f"{self._path}/cancel", parse_status)

    def resume(self, time_limit: float | None = None) -> RunStatus:
        """Go on with a stopped run for `time_limit` more seconds, by default as many as it was submitted with."""
        query = checked_options({"time_limit": time_limit})
        before = self.status()

        def resumed() -> RunStatus | None:
            now = self.status()
            return now if before.ended and now.finished_at != before.finished_at else None

        return self._connection.request("POST", f"{self._path}/resume", parse_status, query=query, outcome=resumed)

    def delete(self) -> None:
        """Delete the run and its result, in any state."""

        def deleted() -> bool | None:
            try:
                self.status()
            except InputError:
                return True
            return None

        self._connection.request("DELETE", self._path, lambda _: True, outcome=deleted)

    def _poll(self, seconds: float, deadline: float = math.inf) -> RunStatus:
        query = {"wait": f"{seconds:.3f}" if seconds else None}
        return self._connection.request(
            "GET", self._path, parse_status, query=query, timeout=seconds + _POLL_GRACE, deadline=deadline
        )

    def __repr__(self) -> str:
        return f"<Run {self.id} at {self._connection.address}>"
