"""slc status"""

import click

from slc_cli import flags


@click.command("status", epilog="\b\nExample:\n  slc status 5f0c2a9be3d14c77 --json")
@flags.run_id
@flags.as_json
def command(run_id: str, as_json: bool) -> None:
    """Show where a run stands. RUN is the id that `slc submit` printed."""
    from slc.client import Client
    from slc_cli.remote import show_run

    with Client() as client:
        show_run(client.run(run_id).status(), as_json)
