"""Read an instance in any format. Each reader is imported when first needed."""

import os
from pathlib import Path

from slc.errors import InputError
from slc.formats.decoding import decode, unpack
from slc.formats.json_forms import instance_from_data
from slc.formats.json_text import load_json_text
from slc.instance import Instance
from slc.limits import DEFAULT_LIMITS, Limits


def read(path: str | os.PathLike[str], machines: int | None = None) -> Instance:
    """Read a JSON, CSV, TSV, xlsx, MPS or CPLEX LP file, gzipped or not. `machines` overrides the file's own."""
    file = Path(path)
    try:
        with file.open("rb") as stream:
            data = stream.read(DEFAULT_LIMITS.body_bytes + 1)
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}", str(file)) from None
    return parse(data, filename=file.name, machines=machines)


def parse(
    data: bytes, *, filename: str | None = None, machines: int | None = None, limits: Limits = DEFAULT_LIMITS
) -> Instance:
    """Read a file's bytes, whose format is told by their content."""
    text = decode(unpack(data, limits))
    return instance_from_data(load_json_text(text, limits), machines=machines, limits=limits)
