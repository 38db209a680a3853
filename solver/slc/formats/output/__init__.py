"""Write a result or an instance in any format. Each writer is imported when first needed."""

import os
import secrets
import shutil
from collections.abc import Collection
from pathlib import Path
from typing import TYPE_CHECKING

import msgspec

from slc.errors import InputError
from slc.model.records import python_number
from slc.model.result import ResultData, objective_as_json
from slc.model.wording import quoted

if TYPE_CHECKING:
    from slc.model.instance import Instance

MEDIA_TYPES = {
    "json": "application/json",
    "csv": "text/csv",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "svg": "image/svg+xml",
}
INSTANCE_FORMATS = ("json", "csv", "xlsx")


def render(result: ResultData, format: str) -> bytes:
    if format == "json":
        return msgspec.json.Encoder(enc_hook=python_number).encode_lines(
            [vars(result) | objective_as_json(result.objective)]
        )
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


def render_instance(instance: "Instance", format: str) -> bytes:
    """A file that reads back as the same instance. A table has one job a row."""
    if format not in INSTANCE_FORMATS:
        raise InputError(f"must be one of {', '.join(INSTANCE_FORMATS)}, not {quoted(format)}", "format")
    if format == "json":
        return _entry_a_line(instance.to_dict())
    from slc.formats.output.instance_table import instance_table

    return instance_table(instance, format)


def _entry_a_line(data: dict[str, object]) -> bytes:
    """JSON for people to edit and compare: each machine, job and constraint has a line of its own."""

    def written(value: object) -> bytes:
        if isinstance(value, list) and value:
            return b"[\n  " + b",\n  ".join(map(written, value)) + b"\n ]"
        return msgspec.json.format(msgspec.json.encode(value), indent=0)

    return b"{\n " + b",\n ".join(b"%s: %s" % (written(key), written(value)) for key, value in data.items()) + b"\n}\n"


def format_of(path: str | os.PathLike[str], formats: Collection[str] = MEDIA_TYPES) -> str:
    format = Path(path).suffix.lower().removeprefix(".")
    if format not in formats:
        raise InputError(f"the name must end in one of .{', .'.join(formats)}", os.fspath(path))
    return format


def write(result: ResultData, path: str | os.PathLike[str]) -> None:
    """Save in the format that the extension names."""
    _replace(path, render(result, format_of(path)))


def write_instance(instance: "Instance", path: str | os.PathLike[str]) -> None:
    """Save in the format that the extension names."""
    _replace(path, render_instance(instance, format_of(path, INSTANCE_FORMATS)))


def _replace(path: str | os.PathLike[str], content: bytes) -> None:
    """The file is replaced whole or not at all."""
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
