"""Read an instance in any format. Each reader is imported when first needed."""

import os
from collections.abc import Mapping
from importlib import import_module
from pathlib import Path, PurePosixPath

from slc.errors import InputError
from slc.formats.decoding import decode, read_within_limit, unpack
from slc.formats.detection import detect
from slc.formats.reading import Reading
from slc.model.draft import Draft
from slc.model.instance import Instance
from slc.model.limits import DEFAULT_LIMITS, Limits

# Each module has `read_draft(text, limits) -> Draft`.
_TEXT_READERS = {
    "json": "slc.formats.json_text",
    "csv": "slc.formats.tables.delimited",
    "mps": "slc.formats.models.mps",
    "lp": "slc.formats.models.lp",
}


def read(
    path: str | os.PathLike[str],
    machines: int | None = None,
    *,
    jobs_in: str | None = None,
    roles: Mapping[str, str] | None = None,
) -> Instance:
    """Read an instance from a file, gzipped or not. One with no name of its own is named after the file.

    Args:
        path: A table (CSV, TSV, xlsx, xls or ods), JSON, MPS, CPLEX LP, or test timings.
        machines: The number of machines, in place of the file's own.
        jobs_in: "rows" or "columns", where a table has its jobs. By default the table tells.
        roles: The roles of a table's columns and rows, where they are not those found, such as
            `{"Stock": "max", "column D": "ignore", "row 9": "job"}`.

    Raises:
        InputError: The file cannot be read or is wrong; the error says where.
    """
    file = Path(path)
    try:
        with file.open("rb") as stream:
            data = read_within_limit(stream, DEFAULT_LIMITS, "file")
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}", str(file)) from None
    return parse(data, filename=file.name, machines=machines, jobs_in=jobs_in, roles=roles)


def parse(
    data: bytes,
    *,
    filename: str | None = None,
    machines: int | None = None,
    jobs_in: str | None = None,
    roles: Mapping[str, str] | None = None,
    limits: Limits = DEFAULT_LIMITS,
) -> Instance:
    """Read a file's bytes. The content tells the format; `filename` settles only what the content leaves open."""
    return Instance.from_draft(_read(Reading(), data, filename, jobs_in, roles, limits), machines, limits)


def inspect(
    data: bytes,
    *,
    filename: str | None = None,
    machines: int | None = None,
    jobs_in: str | None = None,
    roles: Mapping[str, str] | None = None,
    limits: Limits = DEFAULT_LIMITS,
) -> Reading:
    """Read as `parse` does, and tell what was understood. An error in the file is returned, not raised."""
    reading = Reading()
    try:
        reading.draft = _read(reading, data, filename, jobs_in, roles, limits)
        reading.instance = Instance.from_draft(reading.draft, machines, limits)
    except InputError as error:
        reading.error = error
    return reading


def name_of_file(filename: str | None, limits: Limits) -> str | None:
    """The name that an instance takes from its file."""
    stem = PurePosixPath((filename or "").replace("\\", "/").removesuffix(".gz")).stem
    return "".join(letter if letter.isprintable() else " " for letter in stem).strip()[: limits.name_length] or None


def _read(
    reading: Reading,
    data: bytes,
    filename: str | None,
    jobs_in: str | None,
    roles: Mapping[str, str] | None,
    limits: Limits,
) -> Draft:
    data = unpack(data, limits)
    reading.format = detect(data, filename)
    if reading.format == "xlsx":
        from slc.formats.tables.workbook import read_workbook

        draft = read_workbook(data, limits)
    else:
        text, warnings = decode(data)
        if not text or text.isspace():
            raise InputError("is empty", "file")
        draft = import_module(_TEXT_READERS[reading.format]).read_draft(text, limits)
        draft.warnings[:0] = warnings
    draft.name = draft.name or name_of_file(filename, limits)
    return draft
