"""The tasks. Each takes ids, and finds nothing to do if it comes twice or late."""

import os
from contextlib import suppress
from functools import cache
from typing import Any

from celery import signals
from celery.exceptions import WorkerLostError
from celery.worker.request import Request

from slc_models.errors import UnavailableError
from slc_models.queue import sweep
from slc_models.queue.broker import SOLVE_TASK, WEBHOOK_TASK
from slc_worker import process, shutdown, webhooks
from slc_worker.application import app
from slc_worker.slices import SliceRunner


class SolveRequest(Request):  # type: ignore[misc]
    """A task as the main process sees it, which is where the death of its process is known."""

    def on_failure(self, exc_info: Any, *arguments: Any, **keywords: Any) -> None:
        error = getattr(exc_info.exception, "exc", exc_info.exception)
        if isinstance(error, WorkerLostError) and self.worker_pid:
            how = str(error).removeprefix("Worker exited prematurely: ").partition(" Job:")[0]
            with suppress(UnavailableError):  # then the sweep finds the process silent
                sweep.remove_worker(process.store(), process.worker_id(self.worker_pid), f"its process ended by {how}")
        super().on_failure(exc_info, *arguments, **keywords)


@app.task(name=SOLVE_TASK, Request=SolveRequest)  # type: ignore[untyped-decorator]
def solve_subproblem(run_id: str, number: int) -> dict[str, Any] | None:
    """Work on one subproblem for a slice, and publish a task for each that remains. Monitors show what it returns."""
    with shutdown.sigterm_deferred():
        return _runner(os.getpid()).run(run_id, number)


@app.task(name=WEBHOOK_TASK)  # type: ignore[untyped-decorator]
def deliver_webhook(delivery_id: str) -> bool:
    """Begin one attempt at a delivery, which goes on beside the next tasks."""
    return _sender(os.getpid()).start(delivery_id)


@cache
def _runner(pid: int) -> SliceRunner:
    return SliceRunner(process.store(), process.worker_id(pid))


@cache
def _sender(_pid: int) -> webhooks.Sender:
    return webhooks.Sender(process.store())


def _close_sender(**_: object) -> None:
    _sender(os.getpid()).close()


signals.worker_process_shutdown.connect(_close_sender)
