"""slc compare"""

import re
import sys
from dataclasses import replace
from typing import Any

import click

from slc_cli import flags

_EXAMPLES = """\b
Examples:
  slc compare examples/alloys.csv --machines 2..6
  slc compare examples/alloys.csv --scenarios what-ifs.json --workers 2"""

_MOST_COUNTS = 100
_RANGE = re.compile(r"([0-9]{1,9})(?:\.\.([0-9]{1,9}))?")


def _machine_counts(context: click.Context, parameter: click.Parameter, text: str | None) -> list[int]:
    counts: list[int] = []
    for part in [] if text is None else text.split(","):
        ends = _RANGE.fullmatch(part.strip())
        span = range(int(ends[1]), int(ends[2] or ends[1]) + 1) if ends else range(0)
        if not span or span[0] < 1:
            raise click.BadParameter("must be numbers of at least 1, such as 2..6 or 2,4,8")
        if len(counts) + len(span) > _MOST_COUNTS:
            raise click.BadParameter(f"may name {_MOST_COUNTS} numbers at most")
        counts += span
    return counts


@click.command(epilog=_EXAMPLES)
@click.argument("file")
@click.argument("more_files", metavar="[FILE]...", nargs=-1)
@click.option(
    "-m", "--machines", "counts", metavar="RANGE", callback=_machine_counts, help="Numbers of machines: 2..6 or 2,4,8."
)
@click.option("--scenarios", "scenarios_file", metavar="FILE", help="A JSON object of labels and their changes.")
@flags.options_of("solve", "reading", without="machines")
@flags.start
@flags.workers
@flags.as_json
def compare(
    file: str,
    more_files: tuple[str, ...],
    counts: list[int],
    scenarios_file: str | None,
    start: str | None,
    workers: int | None,
    as_json: bool,
    **given: object,
) -> None:
    """Solve what-ifs of one instance, and show them side by side.

    Each has the time limit to itself. They run one after another, or together with --workers.
    """
    from slc.driver import scenario_instances
    from slc.errors import InputError
    from slc_cli.display.comparison import comparison_lines
    from slc_cli.display.text import show, show_json
    from slc_cli.exits import EXIT_FOR_STATUS
    from slc_cli.files import parse_instance, read_files, read_json, read_result
    from slc_cli.interrupts import interrupt_on_signals
    from slc_cli.solving import compare_here, compare_through_queue

    if not counts and scenarios_file is None:
        raise click.UsageError("give --machines, --scenarios or both")
    files = file, *more_files
    options, data = flags.parse_options(given), read_files(files)
    scenarios: Any = {} if scenarios_file is None else read_json(scenarios_file)
    if isinstance(scenarios, dict):
        if clash := next((str(count) for count in counts if str(count) in scenarios), None):
            raise InputError(f"the label {clash!r} is also one of --machines", scenarios_file)
        scenarios = {str(count): {"machines": count} for count in counts} | scenarios
    try:
        instance = parse_instance(files, data, options)
    except InputError:
        if not counts or scenarios_file is not None:
            raise
        instance = parse_instance(files, data, replace(options, machines=max(counts)))  # the file need not state them
    earlier = None if start is None else read_result(start)
    with flags.naming_flags(given):
        instances = scenario_instances(instance, scenarios, options, earlier)
    interrupt_on_signals()
    if workers:
        results = compare_through_queue(instance, scenarios, options, earlier, workers)
    else:
        results = compare_here(instances, scenarios, options, earlier)
    if as_json:
        show_json({label: result.to_dict() for label, result in results.items()})
    else:
        show(comparison_lines(results, scenarios))
    sys.exit(min(EXIT_FOR_STATUS[result.status] for result in results.values()))
