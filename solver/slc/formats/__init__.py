"""Read an instance in any format. Each reader is imported when first needed."""

import os
from collections.abc import Mapping, Sequence
from datetime import date
from importlib import import_module
from pathlib import Path, PurePosixPath
from typing import Any

from slc.errors import InputError
from slc.formats.decoding import decode, on_one_line, read_within_limit, unpack
from slc.formats.detection import detect
from slc.formats.reading import Reading, Request
from slc.model.bundle import bundled
from slc.model.draft import Draft
from slc.model.instance import Instance
from slc.model.limits import DEFAULT_LIMITS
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
    path: str | os.PathLike[str] | Sequence[str | os.PathLike[str]],
    machines: int | None = None,
    *,
    jobs_in: str | None = None,
    roles: Mapping[str, str] | None = None,
    begins: str | date | None = None,
    date_order: str | None = None,
) -> Instance:
    """Read an instance from a file, gzipped or not. One with no name of its own is named after the file.

    Args:
        path: A table (CSV, TSV, xlsx, xls or ods), JSON, MPS, CPLEX LP, or test timings. Several tables are read
            as the sheets of one workbook.
        machines: The number of machines, in place of the file's own.
        jobs_in: "rows" or "columns", where a table has its jobs. By default the table tells.
        roles: The roles of a table's columns and rows, where they are not those found, such as
            `{"Stock": "max", "column D": "ignore", "row 9": "job"}`. On another sheet than the jobs', they
            are like `{"sheet Downtime": "breaks", "Products!Minutes": "unit_time"}`.
        begins: The date and time of time 0, in place of a table's own. A table's dates count only with one.
        date_order: "dmy" or "mdy", for a table whose dates, such as 03/04/2027, do not show which comes first.

    Raises:
        InputError: The file cannot be read or is wrong; the error says where.
    """
    files = [Path(path)] if isinstance(path, str | os.PathLike) else list(map(Path, path))
    data = bundled([(file.name, _content_of(file)) for file in files])
    how = {"jobs_in": jobs_in, "roles": roles, "begins": begins, "date_order": date_order}
    return parse(data, filename=files[0].name, machines=machines, **how)


def _content_of(file: Path) -> bytes:
    try:
        with file.open("rb") as stream:
            return read_within_limit(stream, DEFAULT_LIMITS, "file")
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}", str(file)) from None


def parse(data: bytes, **given: Any) -> Instance:
    """Read a file's bytes. `given` are the fields of a `Request`."""
    request = Request(**given)
    return Instance.from_draft(_read(data, request, Reading()), request.machines, request.limits)


def inspect(data: bytes, **given: Any) -> Reading:
    """Read as `parse` does, and tell what was understood. An error in the file is returned, not raised."""
    reading = Reading()
    request = Request(**given, reading=reading)
    try:
        reading.draft = _read(data, request, reading)
        reading.instance = Instance.from_draft(reading.draft, request.machines, request.limits)
    except InputError as error:
        reading.error = error
    return reading


def completed(draft: Draft, request: Request, warnings: list[str], *, is_table: bool = False) -> Draft:
    """Add what the file's name and the request say to a draft. These warnings come before its own."""
    if not is_table and (request.jobs_in or request.roles):
        warnings = [*warnings, "The file is not a table, so jobs_in and roles were not used."]
    if not is_table and request.begins and draft.settings.get("begins") is None:
        draft.settings["begins"] = request.begins
    draft.warnings[:0] = warnings
    stem = PurePosixPath((request.filename or "").replace("\\", "/").removesuffix(".gz")).stem
    if draft.settings.get("name") in (None, ""):
        draft.settings["name"] = on_one_line(stem)[: request.limits.name_length]
    return draft


def _read(data: bytes, request: Request, reading: Reading) -> Draft:
    limits = request.limits
    options = {name: getattr(request, name) for name in ("jobs_in", "machines", "begins", "date_order")}
    request.begins = Options.parse(options, limits).begins
    request.roles = roles = request.roles or {}
    if not isinstance(roles, Mapping) or not all(isinstance(text, str) for pair in roles.items() for text in pair):
        raise InputError("must give a role for each heading, as in {'Stock': 'max'}", "roles")
    data = unpack(data, limits)
    reading.format = format = detect(data, request.filename)
    if format not in _TEXT_READERS:
        from slc.formats.tables.reader import read_tables

        return completed(read_tables(data, format, request), request, [], is_table=True)
    text, warnings = decode(data)
    if not text or text.isspace():
        raise InputError("is empty", "file")
    module, function = _TEXT_READERS[format]
    return completed(getattr(import_module(module), function)(text, limits), request, warnings)
