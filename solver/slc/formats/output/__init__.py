"""Write a result in any format. Each writer is imported when first needed."""

import json
import os
import secrets
import shutil
from pathlib import Path

from slc.errors import InputError
from slc.model.result import ResultData
from slc.model.wording import quoted

MEDIA_TYPES = {
    "json": "application/json",
    "csv": "text/csv",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "svg": "image/svg+xml",
}


def render(result: ResultData, format: str) -> bytes:
    if format == "json":
        return json.dumps(result.to_dict(), allow_nan=False).encode() + b"\n"
    if format == "csv":
        from slc.formats.output.delimited import schedule_csv

        return schedule_csv(result)
    if format == "xlsx":
        from slc.formats.output.workbook import workbook

        return workbook(result)
    if format == "svg":
        from slc.formats.output.gantt import gantt

        return gantt(result)
    raise InputError(f"must be one of {', '.join(MEDIA_TYPES)}, not {quoted(format)}", "format")


def format_of(path: str | os.PathLike[str]) -> str:
    format = Path(path).suffix.lower().removeprefix(".")
    if format not in MEDIA_TYPES:
        raise InputError(f"the name must end in one of .{', .'.join(MEDIA_TYPES)}", os.fspath(path))
    return format


def write(result: ResultData, path: str | os.PathLike[str]) -> None:
    """Save in the format that the extension names. The file is replaced whole or not at all."""
    content = render(result, format_of(path))
    target = Path(os.path.realpath(path))  # a link keeps pointing at the file
    partial = target.with_name(f".slc-{secrets.token_hex(8)}.partial")
    try:
        stream = partial.open("xb")
        try:
            with stream:
                if target.exists():
                    shutil.copymode(target, partial)
                stream.write(content)
                stream.flush()
                os.fsync(stream.fileno())
            partial.replace(target)
        finally:
            partial.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"cannot be written: {error.strerror}", os.fspath(path)) from None
