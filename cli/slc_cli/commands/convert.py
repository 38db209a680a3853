"""slc convert"""

from pathlib import Path

import click

from slc_cli import flags

_EXAMPLES = """\b
Examples:
  slc convert examples/transport.lp --machines 3 -o transport.xlsx
  slc convert examples/alloys.csv --changes '{"machines": 4}' -o four.json"""


@click.command(epilog=_EXAMPLES)
@click.argument("file")
@flags.instance_options
@flags.output_option("Write the instance here, as .json, .csv or .xlsx. May be repeated.", required=True)
def convert(file: str, outputs: tuple[Path, ...], **given: object) -> None:
    """Write an instance as JSON, CSV or xlsx. A table has one job a row."""
    from slc.formats.output import INSTANCE_FORMATS, write_instance
    from slc.model.changes import prepared
    from slc_cli.display.streams import note
    from slc_cli.files import parse_instance, read_bytes

    options = flags.parse_options(given)
    flags.check_outputs(outputs, file, INSTANCE_FORMATS)
    instance = parse_instance(file, read_bytes(file), options)
    with flags.naming_flags(given):
        instance = prepared(instance, options)
    for warning in instance.warnings:
        note(f"Warning: {warning}")
    for path in outputs:
        write_instance(instance, path)
        note(f"Saved to {path}")
