"""slc result"""

import sys
from pathlib import Path

import click

from slc_cli import flags


@click.command("result", epilog="\b\nExample:\n  slc result 5f0c2a9be3d14c77 --wait -o plan.xlsx")
@flags.run_id
@flags.wait
@flags.output
@flags.as_json
def command(run_id: str, wait: bool, outputs: tuple[Path, ...], as_json: bool) -> None:
    """Show or save a run's best schedule, even while it is running."""
    from slc.client import Client
    from slc_cli.delivery import Delivery
    from slc_cli.remote import deliver_run

    flags.check_outputs(outputs)
    with Client() as client:
        sys.exit(deliver_run(client.run(run_id), Delivery(as_json, outputs), wait=wait))
