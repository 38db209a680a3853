"""slc check"""

import sys

import click

from slc_cli import flags
from slc_cli.exits import Exit

_EXAMPLES = """\b
Examples:
  slc check examples/alloys.csv
  slc solve examples/alloys.csv --json | slc check examples/alloys.csv -"""

_WITHOUT_SCHEDULE = {
    "infeasible": "the conflict names demands of this instance; only a solve can prove it",
    "unknown": "the result has no schedule to check",
}


@click.command(epilog=_EXAMPLES)
@click.argument("file")
@click.argument("second", metavar="[FILE]...", required=False)
@click.argument("rest", metavar="[RESULT]", nargs=-1)
@flags.instance_options
@click.option("--start", metavar="FILE", help="The earlier result that RESULT started from, to check what it kept.")
@flags.options_of("now")
@flags.as_json
def check(
    file: str, second: str | None, rest: tuple[str, ...], start: str | None, as_json: bool, **given: object
) -> None:
    """Show how an instance is read, or verify a result against it.

    RESULT is a result saved as JSON; either file may be -, for standard input. The exit status is 1 if the result is
    wrong, and 2 if a file cannot be read. A last file that is named as a table, such as lines.csv, is no RESULT.
    """
    from slc.model.changes import prepared
    from slc.model.wording import count
    from slc.verification.results import verify
    from slc_cli.display.reading import reading_lines
    from slc_cli.display.report import warning_lines
    from slc_cli.display.streams import printable
    from slc_cli.display.subject import Subject
    from slc_cli.display.text import number, show, show_json
    from slc_cli.files import STANDARD_INPUT, inspect_files, is_named_as_table, naming_file, read_json, read_result

    files, result_file = [file] if second is None else [file, second, *rest], None
    if len(files) > 1 and not is_named_as_table(files[-1]):
        files, result_file = files[:-1], files[-1]
    if result_file == STANDARD_INPUT in files:
        raise click.UsageError("only one of FILE and RESULT can be standard input")
    if result_file is None and (start is not None or given["now"] is not None):
        raise click.UsageError("--start and --now are for checking a RESULT")
    options = flags.parse_options(given)
    reading = inspect_files(files, options)
    if reading.error or not reading.instance:
        if not as_json and reading.table and reading.table.jobs_in:
            show(reading_lines(reading))  # what was understood often shows why the file was refused
        with naming_file(*files):
            raise reading.error or AssertionError
    with flags.naming_flags(given):
        instance = prepared(reading.instance, options)
    faults, finding = [], "the instance is well formed"
    if result_file is not None:
        result = read_json(result_file)
        with flags.naming_flags(given):
            faults = verify(instance, result, start=None if start is None else read_result(start), now=options.now)
        if not faults:
            finding = _WITHOUT_SCHEDULE.get(result["status"], "")
            finding = finding or f"the schedule meets every demand, with makespan {number(result['makespan'])}"
    subject = Subject.of_instance(instance)
    if as_json:
        facts = {"name": instance.name, "size": subject.size, "warnings": instance.warnings}
        show_json({"valid": not faults, "faults": faults} | facts | {"reading": reading.to_dict()})
    else:
        valid = f"{click.style('valid', fg='green', bold=True)}: {finding}"
        invalid = f"{click.style('invalid', fg='red', bold=True)}: the result has {count(len(faults), 'fault')}"
        understood = [] if result_file else ["", *reading_lines(reading), ""]
        lines = [subject.heading, *understood, *warning_lines(instance.warnings), invalid if faults else valid]
        show(lines + [f"  {printable(fault)}" for fault in faults])
    sys.exit(Exit.INFEASIBLE if faults else Exit.SUCCESS)
