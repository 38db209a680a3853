"""Turn what the caller has, an instance, a file or an id, into a request."""

import gzip
import io
import json
import os
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Any, BinaryIO, TypeAlias, TypeGuard

import httpx
import msgspec

from slc.errors import InputError
from slc.model.bundle import bundled
from slc.model.limits import DEFAULT_LIMITS, NO_LIMITS
from slc.model.options import Options
from slc.model.records import python_number

if TYPE_CHECKING:
    from slc.model.instance import Instance

File: TypeAlias = str | os.PathLike[str] | bytes | Sequence[str | os.PathLike[str]]
Source: TypeAlias = "Instance | File"

_COMPRESS_FROM = 2**20
_LONGEST_QUERY = 3000  # the service takes a request line of 4,094 bytes
_INSTANCE_ID = re.compile(r"[0-9a-f]{16}")


@dataclass(frozen=True)
class Upload:
    body: BinaryIO
    query: dict[str, Any]
    headers: dict[str, str]


def checked_options(given: Mapping[str, object]) -> dict[str, Any]:
    """The options that were given, as plain values. The service has the defaults, and may be of an earlier release."""
    options = Options.parse(given, NO_LIMITS).to_dict()
    return {name: options[name] for name, value in given.items() if value is not None}


def is_file(source: Source) -> TypeGuard[File]:
    is_id = isinstance(source, str) and _INSTANCE_ID.fullmatch(source) and not Path(source).is_file()
    return isinstance(source, str | os.PathLike | bytes | list | tuple) and not is_id


@contextmanager
def upload_of(source: Source, options: dict[str, Any], beside: Mapping[str, object]) -> Iterator[Upload]:
    """`beside` has more keys for a JSON body, and must be empty for a file."""
    if not is_file(source):
        yield as_json({"options": options, **beside}, _described(source))
        return
    query = {name: _text(value, name) if isinstance(value, dict) else value for name, value in options.items()}
    paths = [] if isinstance(source, bytes) else _paths(source)
    with io.BytesIO(source) if isinstance(source, bytes) else _open_together(paths) as body:
        if paths:
            query["filename"] = os.fsencode(paths[0].name).decode(errors="replace")
        if len(str(httpx.QueryParams(query))) <= _LONGEST_QUERY:
            yield Upload(body, query, {"Content-Type": "application/octet-stream"})
        else:
            form = httpx.Request("POST", "/", data=query, files={"file": (query.get("filename", "instance"), body)})
            yield Upload(io.BytesIO(form.read()), {}, {"Content-Type": form.headers["Content-Type"]})


def as_json(members: Mapping[str, object], instance: Mapping[str, Any] | None = None) -> Upload:
    """A JSON object of a caller's values, and of an instance's, which are checked already."""
    data = {name: msgspec.Raw(_text(value, name)) for name, value in members.items()} | dict(instance or {})
    content, headers = msgspec.json.encode(data, enc_hook=python_number), {"Content-Type": "application/json"}
    if len(content) >= _COMPRESS_FROM:
        content, headers["Content-Encoding"] = gzip.compress(content, compresslevel=1, mtime=0), "gzip"
    return Upload(io.BytesIO(content), {}, headers)


def _described(source: object) -> dict[str, Any]:
    if isinstance(source, str):
        return {"instance": source}
    from slc.model.instance import Instance  # NumPy, which sending a file or an id does not need

    if not isinstance(source, Instance):
        raise InputError(f"must be an Instance, a path, bytes or an id, not {type(source).__name__}", "instance")
    return {"instance": source.to_dict()} | ({"warnings": source.warnings} if source.warnings else {})


def _text(value: object, name: str) -> str:
    """JSON text. msgspec would write NaN as null, which in `changes` removes a limit."""
    try:
        return json.dumps(value, separators=(",", ":"), allow_nan=False, default=_plain)
    except (AttributeError, TypeError, ValueError):
        raise InputError("must hold only text, finite numbers, dates, None, lists and dicts", name) from None


def _plain(value: object) -> object:
    if isinstance(value, date):
        return value.isoformat()
    return dict(value) if isinstance(value, Mapping) else python_number(value)


def _paths(source: str | os.PathLike[str] | Sequence[str | os.PathLike[str]]) -> list[Path]:
    given = [source] if isinstance(source, str | os.PathLike) else source
    if not all(isinstance(path, str | os.PathLike) for path in given):
        raise InputError("a list must hold only the paths of files", "instance")
    return list(map(Path, given))


def _open_together(paths: Sequence[Path]) -> BinaryIO:
    def content(path: Path) -> bytes:
        with _open(path) as stream:
            return stream.read()

    return _open(paths[0]) if len(paths) == 1 else io.BytesIO(bundled([(path.name, content(path)) for path in paths]))


def _open(path: Path) -> BinaryIO:
    """A retry sends the body again, so what cannot be read twice, such as a pipe, is held in memory."""
    try:
        if path.is_file():
            return path.open("rb")
        with path.open("rb") as stream:
            data = stream.read(DEFAULT_LIMITS.body_bytes + 1)
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}", str(path)) from None
    DEFAULT_LIMITS.check("body_bytes", len(data), str(path))
    return io.BytesIO(data)
