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


@click.command(epilog=_EXAMPLES)
@click.argument("file")
@click.argument("more_files", metavar="[FILE]...", nargs=-1)
@flags.options_of("solve", "reading")
@flags.start
@flags.workers
@flags.output
@flags.as_json
def solve(
    file: str,
    more_files: tuple[str, ...],
    start: str | None,
    workers: int | None,
    outputs: tuple[Path, ...],
    as_json: bool,
    **given: object,
) -> None:
    """Find the best schedule.

    FILE is a table (CSV, TSV or a workbook), JSON, MPS, CPLEX LP or test timings; - reads standard input. Several
    files are the tables of one instance. Ctrl-C ends the search and shows the best schedule so far.
    """
    from slc.engine import checked_instance
    from slc.model.start import Start
    from slc_cli.delivery import Delivery
    from slc_cli.display.subject import Subject
    from slc_cli.files import parse_instance, read_files, read_result
    from slc_cli.interrupts import interrupt_on_signals
    from slc_cli.solving import solve_here, solve_through_queue

    files, options = (file, *more_files), flags.parse_options(given)
    for source in files:
        flags.check_outputs(outputs, source)
    data = read_files(files)
    instance = parse_instance(files, data, options)
    earlier = None if start is None else read_result(start)
    with flags.naming_flags(given):
        instance = checked_instance(instance, options, start=Start.of(earlier) if earlier else None)
    deliver = Delivery(as_json, outputs)
    interrupt_on_signals()
    if workers:
        sys.exit(solve_through_queue(data, instance, options, earlier, workers, deliver))
    del data  # as large as the file, and of no more use
    sys.exit(deliver(solve_here(instance, options, earlier), Subject.of_instance(instance)))
