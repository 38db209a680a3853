"""The files that commands read, where `-` is standard input."""

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from slc.errors import InputError
from slc.model.bundle import bundled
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


def is_named_as_table(file: str) -> bool:
    return file.lower().removesuffix(".gz").endswith((".csv", ".tsv", ".xlsx", ".xls", ".ods"))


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


def read_files(files: Sequence[str]) -> bytes:
    """The files of one instance, as one."""
    if files.count(STANDARD_INPUT) > 1:
        raise InputError("can be read only once", label(STANDARD_INPUT))
    return bundled([(label(file), read_bytes(file)) for file in files])


def parse_instance(files: Sequence[str], data: bytes, options: Options) -> "Instance":
    from slc.formats import parse  # NumPy, which `slc submit` does not need

    with naming_file(*files):
        return parse(data, **_how_to_read(files[0], options))


def inspect_files(files: Sequence[str], options: Options) -> "Reading":
    from slc.formats import inspect

    return inspect(read_files(files), **_how_to_read(files[0], options))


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
def naming_file(file: str, *others: str) -> Iterator[None]:
    """Put the file's name before the place in an error. Among several files, the place has it already."""
    try:
        yield
    except InputError as error:
        if others or error.place in (label(file), str(Path(file))):
            raise
        raise InputError(str(error), label(file)) from error
