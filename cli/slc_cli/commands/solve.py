"""slc solve"""

import sys
from pathlib import Path

import click

from slc_cli import flags

_EXAMPLES = """\b
Examples:
  slc solve examples/alloys.csv
  slc solve examples/alloys.csv --machines 5 --time-limit 10 -o plan.xlsx
  slc solve examples/alloys.csv --workers 2 --json"""


@click.command("solve", epilog=_EXAMPLES)
@click.argument("file")
@flags.solve_options
@click.option("--workers", type=click.IntRange(1), metavar="N", help="Use N workers, through a throw-away queue.")
@flags.output
@flags.as_json
def command(file: str, workers: int | None, output: Path | None, as_json: bool, **given: object) -> None:
    """Find the schedule that finishes earliest.

    FILE is JSON, CSV, TSV, xlsx, MPS or CPLEX LP; - reads standard input. Ctrl-C ends the search and shows the best
    schedule so far.
    """
    from slc.engine import checked_instance
    from slc_cli.delivery import Delivery
    from slc_cli.files import parse_instance, read_bytes
    from slc_cli.interrupts import interrupt_on_signals
    from slc_cli.solving import solve_here, solve_through_queue

    options = flags.parse_options(given)
    flags.check_output(output, file)
    data = read_bytes(file)
    instance = parse_instance(file, data, options.machines)
    with flags.naming_flags(given):
        checked_instance(instance, options)
    deliver = Delivery(as_json, output)
    interrupt_on_signals()
    if workers:
        sys.exit(solve_through_queue(data, instance, options, workers, deliver))
    del data  # as large as the file, and of no more use
    sys.exit(solve_here(instance, options, deliver))
