"""Following runs of the service from a command."""

import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from slc.client import Run, RunStatus
from slc.client.run import RunFailedError
from slc.errors import ServiceError
from slc.result import Result
from slc_cli.delivery import Delivery
from slc_cli.display.live import LiveDisplay
from slc_cli.display.runs import run_details
from slc_cli.display.streams import note
from slc_cli.display.subject import Subject
from slc_cli.display.text import show, show_json
from slc_cli.exits import Exit
from slc_cli.interrupts import interrupt_on_signals


def follow(run: Run, live: LiveDisplay) -> Result:
    """Wait for the run to end. One that fails still has a best result."""
    try:
        return run.wait(on_progress=live.show_status if live.visible else None)
    except RunFailedError:
        return run.result()


def wait_for(run: Run) -> tuple[RunStatus, Result]:
    status = run.status()
    with LiveDisplay(status.name, status.options["time_limit"], status.objective) as live:
        live.show_status(status)
        result = follow(run, live)
    return run.status(), result


def deliver_run(run: Run, deliver: Delivery, *, wait: bool) -> Exit:
    if wait:
        with leaving_runs_going([run]):
            status, result = wait_for(run)
    else:
        status, result = run.status(), run.result()
    exit_status = deliver(result, Subject.of_run(status))
    if not status.ended:
        note(f"The run is still {status.state}. To wait for its end: slc result {run.id} --wait")
    elif status.resumable:
        note(f"To search further: slc resume {run.id} --wait")
    return Exit.FAILURE if report_failure(status) else exit_status


def report_failure(status: RunStatus) -> bool:
    if status.state == "failed":
        note(f"Error: run {status.id} failed: {status.error}")
    return status.state == "failed"


def show_run(status: RunStatus, as_json: bool) -> None:
    if as_json:
        show_json(status.to_dict())
    else:
        show(run_details(status))


@contextmanager
def leaving_runs_going(runs: Sequence[Run]) -> Iterator[None]:
    """If the command is cut short, say how to come back to the runs."""
    interrupt_on_signals()
    try:
        yield
    except (KeyboardInterrupt, ServiceError) as error:
        if not runs:
            raise
        if isinstance(error, ServiceError):
            raise ServiceError(f"{error}\n{_way_back(runs)}", error.status) from error
        going = "the run goes on" if len(runs) == 1 else "the runs go on"
        note(f"\nInterrupted, but {going}.\n{_way_back(runs)}")
        sys.exit(Exit.INTERRUPTED)


def _way_back(runs: Sequence[Run]) -> str:
    if len(runs) == 1:
        return f"To come back to the run: slc result {runs[0].id} --wait\nTo stop it: slc cancel {runs[0].id}"
    return "To come back to the runs:" + "".join(f"\n  slc result {run.id} --wait" for run in runs)
