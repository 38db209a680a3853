"""Read an instance in any format. Each reader is imported when first needed."""

import os
from importlib import import_module
from pathlib import Path

from slc.errors import InputError
from slc.formats.decoding import decode, read_within_limit, unpack
from slc.formats.detection import detect
from slc.model.draft import Draft
from slc.model.instance import Instance
from slc.model.limits import DEFAULT_LIMITS, Limits

# Each module has `read_draft(text, limits) -> Draft`.
_TEXT_READERS = {
    "json": "slc.formats.json_text",
    "table": "slc.formats.tables.delimited",
    "mps": "slc.formats.models.mps",
    "lp": "slc.formats.models.lp",
}


def read(path: str | os.PathLike[str], machines: int | None = None) -> Instance:
    """Read a JSON, CSV, TSV, xlsx, MPS or CPLEX LP file, gzipped or not. `machines` overrides the file's own."""
    file = Path(path)
    try:
        with file.open("rb") as stream:
            data = read_within_limit(stream, DEFAULT_LIMITS, "file")
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}", str(file)) from None
    return parse(data, filename=file.name, machines=machines)


def parse(
    data: bytes, *, filename: str | None = None, machines: int | None = None, limits: Limits = DEFAULT_LIMITS
) -> Instance:
    """Read a file's bytes. The content tells the format; `filename` settles only what the content leaves open."""
    data = unpack(data, limits)
    format = detect(data, filename)
    if format == "xlsx":
        from slc.formats.tables.workbook import read_workbook

        return Instance.from_draft(read_workbook(data, limits), machines, limits)
    text, warnings = decode(data)
    if not text or text.isspace():
        raise InputError("is empty", "file")
    draft: Draft = import_module(_TEXT_READERS[format]).read_draft(text, limits)
    draft.warnings[:0] = warnings
    return Instance.from_draft(draft, machines, limits)
