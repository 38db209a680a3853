"""One background solve."""

import math
import time
from collections.abc import Callable
from typing import Any

from slc.client.connection import Connection, checked_id
from slc.client.uploads import as_json, checked_options
from slc.errors import ServiceError
from slc.model.run_status import RunStatus, parse_status
from slc.result import Result

_LONGEST_POLL = 25.0
_WATCHED_POLL = 0.5
# How long past its due time a poll may take before its connection is taken for dead.
_POLL_GRACE = 30.0


class RunFailedError(ServiceError):
    """The run itself failed, not the request."""


class Run:
    """A handle on a run of the service. Get one from `Client.submit`, `Client.compare` or `Client.run`.

    Each method raises `InputError` if the run is not there, and `ServiceError` if the service cannot be reached.

    Attributes:
        id: Keep it to find the run again with `Client.run`.
    """

    def __init__(self, connection: Connection, run_id: str) -> None:
        self.id = checked_id(run_id, "a run")
        self._connection = connection
        self._path = f"/v1/runs/{run_id}"

    def status(self) -> RunStatus:
        """Ask where the run stands now. The reply is small, whatever the instance's size."""
        return self._poll(0)

    def result(self) -> Result:
        """Fetch the best result so far, whatever the run's state."""
        return self._connection.request("GET", f"{self._path}/result", Result.from_dict)

    def history(self) -> list[dict[str, Any]]:
        """Fetch the run's figures over time.

        Returns:
            Oldest first, a dict for each change, with `seconds`, `value`, `makespan` and `lower_bound`.
        """

        def points(data: Any) -> list[dict[str, Any]]:
            return [{"value": point["makespan"]} | point for point in data["history"]]  # an earlier release has none

        return self._connection.request("GET", f"{self._path}/history", points)

    def wait(self, timeout: float | None = None, *, on_progress: Callable[[RunStatus], object] | None = None) -> Result:
        """Wait until the run has ended.

        Args:
            timeout: The most seconds to wait. By default there is no limit.
            on_progress: Called with the run's status about twice a second.

        Returns:
            The result. An infeasible instance, a reached time limit and a cancelled run all have one.

        Raises:
            TimeoutError: `timeout` has passed. The run goes on.
            ServiceError: The run failed. `result` still gives its best schedule.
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
        """Stop the run and keep its best schedule. A run that has ended stays as it is.

        Returns:
            The status of the ended run.
        """
        return self._connection.request("POST", f"{self._path}/cancel", parse_status)

    def resume(self, time_limit: float | None = None) -> RunStatus:
        """Go on with a run that was cancelled, ran out of time or failed.

        Args:
            time_limit: Further seconds to search. By default as many as it was submitted with.

        Returns:
            The status of the run, queued again.

        Raises:
            InputError: The run has not ended, or its search is complete.
        """
        query = checked_options({"time_limit": time_limit})
        before = self.status()

        def resumed() -> RunStatus | None:
            now = self.status()
            return now if before.ended and now.finished_at != before.finished_at else None

        return self._connection.request("POST", f"{self._path}/resume", parse_status, query=query, outcome=resumed)

    def rename(self, label: str | None) -> RunStatus:
        """Change the run's label, in any state.

        Args:
            label: Text of at most 256 characters, or None for no label.

        Returns:
            The run's status.
        """
        return self._connection.request("PATCH", self._path, parse_status, upload=as_json({"label": label}))

    def delete(self) -> None:
        """Delete the run and its result, in any state. Its instance stays."""
        self._connection.delete(self._path)

    def _poll(self, seconds: float, deadline: float = math.inf) -> RunStatus:
        query = {"wait": f"{seconds:.3f}" if seconds else None}
        return self._connection.request(
            "GET", self._path, parse_status, query=query, timeout=seconds + _POLL_GRACE, deadline=deadline
        )

    def __repr__(self) -> str:
        return f"<Run {self.id} at {self._connection.address}>"
