"""The two ways in which `slc solve` searches. In both, Ctrl-C ends the search and keeps its best schedule."""

import tempfile
import threading
from concurrent.futures import Future, wait
from contextlib import ExitStack
from pathlib import Path

from slc.model.instance import Instance
from slc.model.options import Options
from slc.result import Result
from slc_cli.delivery import Delivery
from slc_cli.display.live import LiveDisplay
from slc_cli.display.subject import Subject
from slc_cli.display.text import count
from slc_cli.exits import Exit
from slc_cli.interrupts import ignore_signals


def solve_here(instance: Instance, options: Options, deliver: Delivery) -> Exit:
    from slc.driver import Solve

    solve, outcome = Solve(instance, options), Future[Result]()
    live = LiveDisplay(instance.name, options.time_limit)

    def search() -> None:
        try:
            outcome.set_result(solve.run(live.show_progress))
        except BaseException as error:
            outcome.set_exception(error)

    with live:
        # A signal's handler waits for the LP under way, so the main thread is kept free to run it.
        threading.Thread(target=search, daemon=True).start()
        try:
            _await(outcome)
        except KeyboardInterrupt:
            live.announce("Stopping")
            solve.cancel()
            _await(outcome)
    return deliver(outcome.result(), Subject.of_instance(instance))


def _await(outcome: Future[Result]) -> None:
    while not outcome.done():
        wait([outcome], timeout=0.2)  # a signal that lands on another thread does not end a wait


def solve_through_queue(file: bytes, instance: Instance, options: Options, workers: int, deliver: Delivery) -> Exit:
    """Send `file`, from which `instance` was read, and deliver the result before the slow taking down of the stack."""
    from slc.client import Client
    from slc_cli.embedded.stack import EmbeddedStack
    from slc_cli.remote import follow, report_failure

    with ExitStack() as cleanup:
        with LiveDisplay(instance.name, options.time_limit) as live:
            live.announce(f"Starting the API and {count(workers, 'worker')}")
            folder = cleanup.enter_context(tempfile.TemporaryDirectory(prefix="slc-"))
            stack = cleanup.enter_context(EmbeddedStack(Path(folder), workers))
            cleanup.callback(ignore_signals)
            client = cleanup.enter_context(Client(stack.url, api_key=""))
            run = client.submit(file, **options.to_dict())
            try:
                result = follow(run, live)
            except KeyboardInterrupt:
                live.announce("Stopping")
                run.cancel()
                result = run.result()
        status = run.status()
        exit_status = deliver(result, Subject.of_instance(instance))
        route = f"the API at {stack.url} and a queue with {count(workers, 'worker')}"
        deliver.remark(f"Went through {route}; {result.stats.workers:,} took part.")
        return Exit.FAILURE if report_failure(status) else exit_status
