"""The files that commands read, where `-` is standard input."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from slc.errors import InputError
from slc.model.limits import DEFAULT_LIMITS
from slc_cli.display.streams import note

if TYPE_CHECKING:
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


def parse_instance(file: str, data: bytes, machines: int | None) -> "Instance":
    from slc.formats import parse  # NumPy, which `slc submit` does not need

    path = None if file == STANDARD_INPUT else Path(file)
    with naming_file(file):
        instance = parse(data, filename=path.name if path else None, machines=machines)
    return replace(instance, name=path.stem) if path and not instance.name else instance


@contextmanager
def naming_file(file: str) -> Iterator[None]:
    """Put the file's name before the place in an error."""
    try:
        yield
    except InputError as error:
        if error.place in (label(file), str(Path(file))):
            raise
        raise InputError(str(error), label(file)) from error
