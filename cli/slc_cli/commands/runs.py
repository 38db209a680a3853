"""The commands for runs that a service has: status, result, cancel, resume and runs."""

import sys
from itertools import islice
from pathlib import Path
from typing import Any

import click

from slc.model.run_status import STATES
from slc_cli import flags

_SCREENFUL = 20


@click.command(epilog="\b\nExample:\n  slc status 5f0c2a9be3d14c77 --json")
@flags.run_id
@flags.as_json
def status(run_id: str, as_json: bool) -> None:
    """Show where a run stands. RUN is the id that `slc submit` printed."""
    from slc.client import Client
    from slc_cli.remote import show_run

    with Client() as client:
        show_run(client.run(run_id).status(), as_json)


@click.command(epilog="\b\nExample:\n  slc result 5f0c2a9be3d14c77 --wait -o plan.xlsx")
@flags.run_id
@flags.wait
@flags.output
@flags.as_json
def result(run_id: str, wait: bool, outputs: tuple[Path, ...], as_json: bool) -> None:
    """Show or save a run's best schedule, even while it is running."""
    from slc.client import Client
    from slc_cli.delivery import Delivery
    from slc_cli.remote import deliver_run

    flags.check_outputs(outputs)
    with Client() as client:
        sys.exit(deliver_run(client.run(run_id), Delivery(as_json, outputs), wait=wait))


@click.command(epilog="\b\nExample:\n  slc cancel 5f0c2a9be3d14c77")
@flags.run_id
@flags.as_json
def cancel(run_id: str, as_json: bool) -> None:
    """Stop a run. `slc result` still shows its best schedule, and `slc resume` goes on with it."""
    from slc.client import Client
    from slc_cli.remote import show_run

    with Client() as client:
        show_run(client.run(run_id).cancel(), as_json)


@click.command(epilog="\b\nExample:\n  slc resume 5f0c2a9be3d14c77 --time-limit 600 --wait")
@flags.run_id
@click.option("-t", "--time-limit", metavar="SECONDS", help="Search this much longer [the run's first limit].")
@flags.wait
@flags.output
@flags.as_json
def resume(run_id: str, wait: bool, outputs: tuple[Path, ...], as_json: bool, **given: Any) -> None:
    """Go on with a run that was cancelled, ran out of time or failed, from where it stopped."""
    from slc.client import Client
    from slc_cli.delivery import Delivery
    from slc_cli.remote import deliver_run, show_run

    if outputs and not wait:
        raise click.UsageError("-o needs --wait")
    flags.check_outputs(outputs)
    with Client() as client:
        run = client.run(run_id)
        with flags.naming_flags(given):
            status = run.resume(**given)
        if wait:
            sys.exit(deliver_run(run, Delivery(as_json, outputs), wait=True))
        show_run(status, as_json)


@click.command(epilog="\b\nExample:\n  slc runs --state running")
@click.option("--state", type=click.Choice(STATES), help="Only the runs in this state.")
@click.option("--search", metavar="TEXT", help="Only the runs whose label or instance's name has this text.")
@click.option(
    "--limit", type=click.IntRange(1, 10**9), metavar="N", help="List at most N [20 in a terminal, else all]."
)
@flags.as_json
def runs(state: Any, search: str | None, limit: int | None, as_json: bool) -> None:
    """List the service's runs, newest first."""
    from slc.client import Client
    from slc_cli.display.runs import run_table
    from slc_cli.display.streams import note
    from slc_cli.display.text import in_terminal, show, show_json

    most = limit or (_SCREENFUL if in_terminal() and not as_json else None)
    with Client() as client:
        listing = client.runs(state, search=search)
        runs = list(islice(listing, most))
        more = not limit and next(listing, None) is not None
    if as_json:
        show_json([run.to_dict() for run in runs])
    elif runs:
        show(run_table(runs))
    elif search:
        note("No such runs.")
    else:
        note(f"No {state} runs." if state else "No runs yet. Start one with: slc submit FILE")
    if more:
        note("There are older runs; --limit N shows more.")
