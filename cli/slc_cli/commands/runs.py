"""slc runs"""

from itertools import islice
from typing import Any

import click

from slc.model.run_status import STATES
from slc_cli import flags

_SCREENFUL = 20


@click.command("runs", epilog="\b\nExample:\n  slc runs --state running")
@click.option("--state", type=click.Choice(STATES), help="Only the runs in this state.")
@click.option("--search", metavar="TEXT", help="Only the runs whose label or instance's name has this text.")
@click.option(
    "--limit", type=click.IntRange(1, 10**9), metavar="N", help="List at most N [20 in a terminal, else all]."
)
@flags.as_json
def command(state: Any, search: str | None, limit: int | None, as_json: bool) -> None:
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
