"""The files that commands read, where `-` is standard input."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from slc.errors import InputError
from slc.model.limits import DEFAULT_LIMITS
from slc.model.options import OPTIONS, Options
from slc.result import Result
from slc_cli.display.streams import note

if TYPE_CHECKING:
    from slc.formats.reading import Reading
    from slc.model.instance import Instance

STANDARD_INPUT = "-"


def label(file: str) -> str:
    return "standard input" if file == STANDARD_INPUT else file or "an empty file name"


def read_bytes(file: str) -> bytes:
    if file == STANDARD_INPUT and os.isatty(0):
        note("Reading standard input; end it with Ctrl-D.")
    try:
        with os.fdopen(os.dup(0), "rb") if file == STANDARD_INPUT else Path(file).open("rb") as stream:
            data = stream.read(DEFAULT_LIMITS.body_bytes + 1)
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}", label(file)) from None
    DEFAULT_LIMITS.check("body_bytes", len(data), label(file))
    return data


def parse_instance(file: str, data: bytes, options: Options) -> "Instance":
    from slc.formats import parse  # NumPy, which `slc submit` does not need

    with naming_file(file):
        return parse(data, **_how_to_read(file, options))


def inspect_file(file: str, options: Options) -> "Reading":
    from slc.formats import inspect

    return inspect(read_bytes(file), **_how_to_read(file, options))


def read_json(file: str) -> Any:
    from slc.formats.json_text import load_json

    with naming_file(file):
        return load_json(read_bytes(file))


def read_result(file: str) -> Result:
    data = read_json(file)
    with naming_file(file):
        return Result.from_dict(data)


def _how_to_read(file: str, options: Options) -> dict[str, Any]:
    reading = {name: getattr(options, name) for name, option in OPTIONS.items() if option.scope == "reading"}
    return reading | {"filename": None if file == STANDARD_INPUT else Path(file).name, "machines": options.machines}


@contextmanager
def naming_file(file: str) -> Iterator[None]:
    """Put the file's name before the place in an error."""
    try:
        yield
    except InputError as error:
        if error.place in (label(file), str(Path(file))):
            raise
        raise InputError(str(error), label(file)) from error
