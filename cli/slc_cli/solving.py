"""The two ways in which `slc solve` and `slc compare` search. Ctrl-C ends a search and keeps its best schedule."""

import tempfile
import threading
from collections.abc import Iterator, Mapping
from concurrent.futures import Future, wait
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from slc.model.instance import Instance
from slc.model.options import OPTIONS, Options
from slc.model.wording import count
from slc.result import Result
from slc_cli.delivery import Delivery
from slc_cli.display.live import LiveDisplay
from slc_cli.display.subject import Subject
from slc_cli.exits import Exit
from slc_cli.interrupts import ignore_signals

if TYPE_CHECKING:
    from slc.client import Client


def solve_here(instance: Instance, options: Options, start: Result | None, title: str | None = None) -> Result:
    """Solve an instance that has had the options' changes."""
    from slc.driver import Solve

    solve, outcome = Solve(instance, replace(options, machines=None, changes=None), start), Future[Result]()
    live = LiveDisplay(title or instance.name, options.time_limit, instance.objective)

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
    return replace(outcome.result(), changes=options.changes)


def compare_here(
    instances: Mapping[str, Instance], scenarios: Mapping[str, Any], options: Options, start: Result | None
) -> dict[str, Result]:
    """After Ctrl-C, the scenarios that have not begun are left out."""
    results = {}
    for label, instance in instances.items():
        scenario = replace(options, changes=scenarios[label] or None, label=label)
        results[label] = solve_here(instance, scenario, start, f"scenario {label}")
        if results[label].stopped_by == "cancel":
            break
    return results


def _await(outcome: Future[Result]) -> None:
    while not outcome.done():
        wait([outcome], timeout=0.2)  # a signal that lands on another thread does not end a wait


def solve_through_queue(
    file: bytes, instance: Instance, options: Options, start: Result | None, workers: int, deliver: Delivery
) -> Exit:
    """Send `file`, from which `instance` was read, and deliver the result before the slow taking down of the stack."""
    from slc_cli.remote import follow, report_failure

    live = LiveDisplay(instance.name, options.time_limit, instance.objective)
    with _throw_away_service(workers, live) as (client, url):
        with live:
            run = client.submit(file, **_as_given(options, start))
            try:
                result = follow(run, live)
            except KeyboardInterrupt:
                live.announce("Stopping")
                run.cancel()
                result = run.result()
        status = run.status()
        exit_status = deliver(replace(result, name=instance.name), Subject.of_instance(instance))
        route = f"the API at {url} and a queue with {count(workers, 'worker')}"
        deliver.remark(f"Went through {route}; {result.stats.workers:,} took part.")
        return Exit.FAILURE if report_failure(status) else exit_status


def compare_through_queue(
    instance: Instance, scenarios: Mapping[str, Any], options: Options, start: Result | None, workers: int
) -> dict[str, Result]:
    live = LiveDisplay(instance.name, options.time_limit, instance.objective)
    with _throw_away_service(workers, live) as (client, _), live:
        read = {name: None for name, option in OPTIONS.items() if option.scope == "reading"}
        given = _as_given(options, start) | read
        runs = client.compare(instance, scenarios, **given)
        try:
            return {label: run.wait(on_progress=live.show_status) for label, run in runs.items()}
        except KeyboardInterrupt:
            live.announce("Stopping")
            for run in runs.values():
                run.cancel()
            return {label: run.result() for label, run in runs.items()}


def _as_given(options: Options, start: Result | None) -> dict[str, Any]:
    local = {name: value for name, value in options.to_dict().items() if OPTIONS[name].scope != "service"}
    return local | {"start": start}


@contextmanager
def _throw_away_service(workers: int, live: LiveDisplay) -> Iterator[tuple["Client", str]]:
    from slc.client import Client
    from slc_cli.embedded.stack import EmbeddedStack

    with ExitStack() as cleanup:
        with live:
            live.announce(f"Starting the API and {count(workers, 'worker')}")
            folder = cleanup.enter_context(tempfile.TemporaryDirectory(prefix="slc-"))
            stack = cleanup.enter_context(EmbeddedStack(Path(folder), workers))
            cleanup.callback(ignore_signals)
        yield cleanup.enter_context(Client(stack.url, api_key="")), stack.url
