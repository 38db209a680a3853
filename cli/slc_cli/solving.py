"""The two ways in which `slc solve` searches. In both, Ctrl-C ends the search and keeps its best schedule."""

import tempfile
import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from contextlib import ExitStack
from pathlib import Path

from slc.instance import Instance
from slc.options import Options
from slc.result import Result
from slc_cli.display.live import LiveDisplay
from slc_cli.display.streams import note
from slc_cli.display.text import count
from slc_cli.exits import Exit


def solve_here(instance: Instance, options: Options, finish: Callable[[Result], Exit]) -> Exit:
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
    return finish(outcome.result())


def _await(outcome: Future[Result]) -> None:
    while not outcome.done():
        wait([outcome], timeout=0.2)  # a signal that lands on another thread does not end a wait


def solve_through_queue(
    file: bytes, name: str | None, options: Options, workers: int, finish: Callable[[Result], Exit]
) -> Exit:
    """`finish` is called before the stack is taken down, which takes a moment."""
    from slc.client import Client
    from slc_cli.embedded.stack import EmbeddedStack
    from slc_cli.remote import follow, report_failure

    with ExitStack() as cleanup:
        with LiveDisplay(name, options.time_limit) as live:
            live.announce(f"Starting the API and {count(workers, 'worker')} for")
            folder = cleanup.enter_context(tempfile.TemporaryDirectory(prefix="slc-"))
            stack = cleanup.enter_context(EmbeddedStack(Path(folder), workers))
            client = cleanup.enter_context(Client(stack.url, api_key=""))
            run = client.submit(file, **options.to_dict())
            try:
                result = follow(run, live)
            except KeyboardInterrupt:
                live.announce("Stopping")
                run.cancel()
                result = run.result()
        status = run.status()
        exit_status = finish(result)
        note(f"Sent through the API at {stack.url} to {count(workers, 'worker')}; {result.stats.workers:,} took part.")
        return Exit.FAILURE if report_failure(status) else exit_status
