"""The files that commands read, where `-` is standard input."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from slc.client.status import Size
from slc.client.uploads import read_stream
from slc.errors import InputError
from slc.formats import parse
from slc.instance import Instance
from slc_cli.display.streams import note

STANDARD_INPUT = "-"


def label(file: str) -> str:
    return "standard input" if file == STANDARD_INPUT else file


def read_bytes(file: str) -> bytes:
    try:
        if file != STANDARD_INPUT:
            with Path(file).open("rb") as stream:
                return read_stream(stream, file)
        if sys.stdin is None:
            raise InputError("is closed", label(file))
        if sys.stdin.isatty():
            note("Reading standard input; end it with Ctrl-D.")
        return read_stream(sys.stdin.buffer, label(file))
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}", label(file)) from None


def parse_instance(file: str, data: bytes, machines: int | None) -> Instance:
    with naming_file(file):
        return parse(data, filename=None if file == STANDARD_INPUT else Path(file).name, machines=machines)


def size_of(instance: Instance) -> Size:
    return Size(len(instance.job_names), len(instance.constraint_names), instance.machines)


@contextmanager
def naming_file(file: str) -> Iterator[None]:
    """Put the file's name before the place in an error."""
    try:
        yield
    except InputError as error:
        if error.place in (label(file), str(Path(file))):
            raise
        raise InputError(str(error), label(file)) from error
