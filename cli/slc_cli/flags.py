"""Flags that several commands share."""

import tempfile
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar

import click

from slc.errors import InputError
from slc.model.options import OPTIONS, Option, Options

Command = TypeVar("Command", bound=Callable[..., Any])

_METAVARS = {"integer": "N", "number": "NUMBER", "string": "TEXT", "object": "JSON"}
_SHOWS_ALL = "slc.shows_all"
_LISTED_FIRST = ("outputs", "time_limit", "machines", "changes", "start", "now", "as_json")
_LISTED_LAST = ("seed", "algorithm", "epsilon", "exhaustive")

run_id = click.argument("run_id", metavar="RUN")
as_json = click.option("--json", "as_json", is_flag=True, help="Print JSON, and nothing else, on standard output.")
wait = click.option("--wait", is_flag=True, help="Wait for the run to end, and show its result.")
start = click.option("--start", metavar="FILE", help="An earlier result, saved as JSON, to start from.")
workers = click.option(
    "--workers", type=click.IntRange(1), metavar="N", help="Use N workers, through a throw-away queue."
)


def output_option(help: str, *, required: bool = False) -> Callable[[Command], Command]:
    kind = click.Path(readable=False, path_type=Path)
    return click.option(
        "-o", "--output", "outputs", metavar="FILE", type=kind, multiple=True, required=required, help=help
    )


def output(command: Command) -> Command:
    """The flags of a command that shows a result."""
    saving = output_option("Also save the result, as .json, .csv, .xlsx or .svg. May be repeated.")
    listing = click.option(
        "--all",
        is_flag=True,
        expose_value=False,
        callback=lambda context, _, given: context.meta.update({_SHOWS_ALL: given}),
        help="List every row of a long table, conflict or repair.",
    )
    return saving(listing(command))


def shows_all() -> bool:
    context = click.get_current_context(silent=True)
    return context is not None and context.meta.get(_SHOWS_ALL, False)


def options_of(*wanted: str, without: str = "") -> Callable[[Command], Command]:
    """A flag for each option whose scope or name is wanted. Values stay text, for `Options.parse` to judge."""

    def add_flags(command: Command) -> Command:
        for option in reversed(OPTIONS.values()):
            if (option.scope in wanted or option.name in wanted) and option.name != without:
                command = _flag(option)(command)
        return command

    return add_flags


def _flag(option: Option) -> Callable[[Command], Command]:
    names = [f"-{option.short}"] * bool(option.short) + [f"--{option.name.replace('_', '-')}"]
    if isinstance(option.default, bool):
        return click.option(*names, is_flag=True, default=None, help=option.description)
    schema = option.json_schema
    metavar = "|".join(schema["enum"]) if "enum" in schema else _METAVARS.get(str(schema["type"]), "TIME")
    default = "" if option.default is None else f" [{option.default}]".replace(".0]", "]")
    return click.option(*names, metavar=metavar, help=option.description + default)


def place_in_help(parameter: click.Parameter) -> int:
    """The everyday flags come first, and those of the paper's algorithms last."""
    order = (*_LISTED_FIRST, None, *_LISTED_LAST)
    return (
        -1
        if isinstance(parameter, click.Argument)
        else order.index(parameter.name if parameter.name in order else None)
    )


# Those that decide what the instance is.
instance_options = options_of("machines", "reading", "changes")


def check_outputs(paths: Sequence[Path], source: str | None = None, formats: Collection[str] | None = None) -> None:
    """Refuse now what could not be saved after the search. The formats are those of a result unless given."""
    for path in paths:
        from slc.formats.output import MEDIA_TYPES, format_of

        format_of(path, formats or MEDIA_TYPES)
        try:
            tempfile.TemporaryFile(dir=path.parent).close()
            if path.is_dir():
                raise InputError("is a folder", str(path))
            if source and path.exists() and Path(source).exists() and path.samefile(source):
                raise InputError("is the instance's own file; save under another name", str(path))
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
        name, _, within = (error.place or "").partition(".")
        if given.get(name) is None:
            raise
        raise InputError(error.cause, f"--{name.replace('_', '-')}{f': {within}' if within else ''}") from error
