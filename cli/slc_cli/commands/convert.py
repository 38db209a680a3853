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
@click.argument("more_files", metavar="[FILE]...", nargs=-1)
@flags.instance_options
@flags.output_option("Write the instance here, as .json, .csv or .xlsx. May be repeated.", required=True)
def convert(file: str, more_files: tuple[str, ...], outputs: tuple[Path, ...], **given: object) -> None:
    """Write an instance as JSON, CSV or xlsx. Several files are the tables of one instance."""
    from slc.formats.output import INSTANCE_FORMATS, write_instance
    from slc.model.changes import prepared
    from slc_cli.display.streams import note
    from slc_cli.files import parse_instance, read_files

    files, options = (file, *more_files), flags.parse_options(given)
    for source in files:
        flags.check_outputs(outputs, source, INSTANCE_FORMATS)
    instance = parse_instance(files, read_files(files), options)
    with flags.naming_flags(given):
        instance = prepared(instance, options)
    for warning in instance.warnings:
        note(f"Warning: {warning}")
    for path in outputs:
        write_instance(instance, path)
        note(f"Saved to {path}")
