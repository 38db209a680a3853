"""slc cancel"""

import click

from slc_cli import flags


@click.command("cancel", epilog="\b\nExample:\n  slc cancel 5f0c2a9be3d14c77")
@flags.run_id
@flags.as_json
def command(run_id: str, as_json: bool) -> None:
    """Stop a run. `slc result` still shows its best schedule, and `slc resume` goes on with it."""
    from slc.client import Client
    from slc_cli.remote import show_run

    with Client() as client:
        show_run(client.run(run_id).cancel(), as_json)
