"""Flags that several commands share."""

import tempfile
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar

import click

from slc.errors import InputError
from slc.model.options import Options

Command = TypeVar("Command", bound=Callable[..., Any])

run_id = click.argument("run_id", metavar="RUN")
as_json = click.option("--json", "as_json", is_flag=True, help="Print JSON, and nothing else, on standard output.")
machines = click.option("-m", "--machines", metavar="N", help="Number of machines; overrides the file's.")
wait = click.option("--wait", is_flag=True, help="Wait for the run to end, and show its result.")
output = click.option(
    "-o",
    "--output",
    metavar="FILE",
    type=click.Path(readable=False, path_type=Path),
    help="Also save the result, as .json, .csv, .xlsx or .svg.",
)

# These stay text, and None when absent, for `Options.parse` to judge.
_SOLVE_OPTIONS = (
    machines,
    click.option("-t", "--time-limit", metavar="SECONDS", help=f"Stop after this long [{Options.time_limit:g}]."),
    click.option("--gap", metavar="GAP", help=f"Relative gap that counts as optimal [{Options.gap:g}]."),
    click.option(
        "-a",
        "--algorithm",
        metavar="NAME",
        help=f"auto, branch-and-bound, or one of the paper's, such as enumeration or ptas [{Options.algorithm}].",
    ),
    click.option("--epsilon", metavar="EPSILON", help=f"The accuracy of ptas, between 0 and 1 [{Options.epsilon:g}]."),
    click.option("--exhaustive", is_flag=True, default=None, help="Make enumeration or ptas visit every case."),
    click.option("--seed", metavar="N", help=f"Seed of the search [{Options.seed}]."),
)


def solve_options(command: Command) -> Command:
    for option in reversed(_SOLVE_OPTIONS):
        command = option(command)
    return command


def check_output(path: Path | None, source: str | None = None) -> None:
    """Refuse now what could not be saved after the search."""
    if path is None:
        return
    from slc.formats.output import format_of

    format_of(path)
    try:
        tempfile.TemporaryFile(dir=path.parent).close()
        if path.is_dir():
            raise InputError("is a folder", str(path))
        if source and path.exists() and Path(source).exists() and path.samefile(source):
            raise InputError("is the instance's own file; save the result under another name", str(path))
    except OSError as error:
        raise InputError(f"cannot be written: {error.strerror}", str(path)) from None


def parse_options(given: Mapping[str, object]) -> Options:
    with naming_flags(given):
        return Options.parse(given)


@contextmanager
def naming_flags(given: Mapping[str, object]) -> Iterator[None]:
    """Spell an option in an error as the user typed it."""
    try:
        yield
    except InputError as error:
        if error.place is None or given.get(error.place) is None:
            raise
        raise InputError(error.cause, f"--{error.place.replace('_', '-')}") from error
