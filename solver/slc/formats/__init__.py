"""Read an instance in any format. Each reader is imported when first needed."""

import os
from collections.abc import Mapping
from importlib import import_module
from pathlib import Path, PurePosixPath

from slc.errors import InputError
from slc.formats.decoding import decode, read_within_limit, unpack
from slc.formats.detection import detect
from slc.formats.reading import Reading, Request, TableView
from slc.model.draft import Draft
from slc.model.instance import Instance
from slc.model.limits import DEFAULT_LIMITS, Limits
from slc.model.options import Options

# The module and the function that make a draft of a text, within limits.
_TEXT_READERS = {
    "json": ("slc.formats.json_text", "read_draft"),
    "mps": ("slc.formats.models.mps", "read_draft"),
    "lp": ("slc.formats.models.lp", "read_draft"),
    "test-durations": ("slc.formats.timings", "read_durations"),
    "junit": ("slc.formats.timings", "read_junit"),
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
    draft = _read(data, filename, Request(limits, machines, jobs_in, roles or {}), Reading())
    return Instance.from_draft(draft, machines, limits)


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
    reading, view = Reading(), TableView()
    try:
        reading.draft = _read(data, filename, Request(limits, machines, jobs_in, roles or {}, view), reading)
        reading.instance = Instance.from_draft(reading.draft, machines, limits)
    except InputError as error:
        reading.error = error
    reading.table = view if view.cells else None
    return reading


def name_of_file(filename: str | None, limits: Limits) -> str | None:
    """The name that an instance takes from its file."""
    stem = PurePosixPath((filename or "").replace("\\", "/").removesuffix(".gz")).stem
    return "".join(letter if letter.isprintable() else " " for letter in stem).strip()[: limits.name_length] or None


def _read(data: bytes, filename: str | None, request: Request, reading: Reading) -> Draft:
    limits = request.limits
    Options.parse({"jobs_in": request.jobs_in, "machines": request.machines}, limits)
    if not isinstance(request.roles, Mapping) or not all(
        isinstance(text, str) for pair in request.roles.items() for text in pair
    ):
        raise InputError("must give a role for each heading, as in {'Stock': 'max'}", "roles")
    data = unpack(data, limits)
    reading.format = detect(data, filename)
    if reading.format in _TEXT_READERS:
        text, warnings = _text(data)
        module, function = _TEXT_READERS[reading.format]
        draft: Draft = getattr(import_module(module), function)(text, limits)
        if request.jobs_in or request.roles:
            warnings.append("The file is not a table, so jobs_in and roles were not used.")
    elif reading.format == "csv":
        from slc.formats.tables.delimited import read_delimited

        text, warnings = _text(data)
        draft = read_delimited(text, request)
    else:
        from slc.formats.tables.workbook import read_workbook

        draft, warnings = read_workbook(data, reading.format, request), []
    draft.warnings[:0] = warnings
    draft.settings["name"] = draft.settings.get("name") or name_of_file(filename, limits)
    return draft


def _text(data: bytes) -> tuple[str, list[str]]:
    text, warnings = decode(data)
    if not text or text.isspace():
        raise InputError("is empty", "file")
    return text, warnings
