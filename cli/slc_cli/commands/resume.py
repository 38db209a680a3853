"""slc resume"""

import sys
from pathlib import Path
from typing import Any

import click

from slc_cli import flags


@click.command("resume", epilog="\b\nExample:\n  slc resume 5f0c2a9be3d14c77 --time-limit 600 --wait")
@flags.run_id
@click.option("-t", "--time-limit", metavar="SECONDS", help="Search this much longer [the run's first limit].")
@flags.wait
@flags.output
@flags.as_json
def command(run_id: str, wait: bool, outputs: tuple[Path, ...], as_json: bool, **given: Any) -> None:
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
