"""slc submit"""

import re
import sys
from pathlib import Path
from typing import Any

import click

from slc_cli import flags

_EXAMPLES = """\b
Examples:
  slc submit examples/alloys.csv --time-limit 600
  slc submit examples/alloys.csv --wait -o plan.xlsx
  slc submit examples/alloys.csv examples/advertising.xlsx --wait"""

_RUN_ID = re.compile(r"[0-9a-f]{16}")


@click.command(epilog=_EXAMPLES)
@click.argument("files", metavar="FILE...", nargs=-1, required=True)
@flags.options_of("solve", "reading", "service", without="start")
@click.option("--start", metavar="FILE|RUN", help="A result saved as JSON, or an earlier run, to start from.")
@click.option("--together", is_flag=True, help="The files are the tables of one instance, and make one run.")
@flags.wait
@flags.output
@flags.as_json
def submit(
    files: tuple[str, ...],
    start: str | None,
    together: bool,
    wait: bool,
    outputs: tuple[Path, ...],
    as_json: bool,
    **given: Any,
) -> None:
    """Start a run for each file on the service at SLC_URL, and print the runs' ids.

    A FILE of - is standard input. Ctrl-C during --wait leaves the runs going.
    """
    from slc.client import Client
    from slc.client.uploads import checked_options
    from slc_cli.batch import Batch
    from slc_cli.delivery import Delivery
    from slc_cli.files import read_result
    from slc_cli.remote import deliver_run

    instances = [files] if together else [(file,) for file in files]
    if outputs and not (wait and len(instances) == 1):
        raise click.UsageError("-o needs --wait and a single FILE, or --together")
    if files.count("-") > 1:
        raise click.UsageError("standard input can be read only once")
    with flags.naming_flags(given):
        options = checked_options(given)
    if start is not None:
        options["start"] = start if _RUN_ID.fullmatch(start) and not Path(start).exists() else read_result(start)
    for file in files:
        flags.check_outputs(outputs, file)
    with Client() as client:
        batch = Batch(client, instances, as_json=as_json)
        batch.submit(options, print_ids=not (wait or as_json))
        if wait and len(instances) == 1 and batch.runs:
            sys.exit(deliver_run(batch.runs[0], Delivery(as_json, outputs), wait=True))
        if wait:
            batch.wait()
        elif as_json:
            batch.show_runs()
    sys.exit(batch.exit_status)
