"""Turn what the caller has, an instance, a file or an id, into a request."""

import gzip
import io
import json
import os
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, BinaryIO, TypeAlias

from slc.errors import InputError
from slc.model.limits import DEFAULT_LIMITS, NO_LIMITS
from slc.model.options import Options

if TYPE_CHECKING:
    from slc.model.instance import Instance

Source: TypeAlias = "Instance | str | os.PathLike[str] | bytes"

_COMPRESS_FROM = 2**20
_INSTANCE_ID = re.compile(r"[0-9a-f]{16}")


@dataclass(frozen=True)
class Upload:
    body: BinaryIO
    query: dict[str, Any]
    headers: dict[str, str]


def checked_options(given: Mapping[str, object]) -> dict[str, Any]:
    """The options that were given, as plain values. The service has the defaults."""
    options = Options.parse(given, NO_LIMITS).to_dict()
    return {name: options[name] for name, value in given.items() if value is not None}


@contextmanager
def upload_of(source: Source, options: dict[str, Any]) -> Iterator[Upload]:
    as_file = {"Content-Type": "application/octet-stream"}
    if isinstance(source, bytes):
        yield Upload(io.BytesIO(source), options, as_file)
    elif isinstance(source, str) and _INSTANCE_ID.fullmatch(source) and not Path(source).is_file():
        yield _as_json({"instance": source, "options": options})
    elif isinstance(source, str | os.PathLike):
        path = Path(source)
        with _open(path) as body:
            yield Upload(body, options | {"filename": os.fsencode(path.name).decode(errors="replace")}, as_file)
    else:
        yield _as_json(_described(source) | {"options": options})


def _described(instance: "Instance") -> dict[str, Any]:
    from slc.model.instance import Instance  # NumPy, which sending a file does not need

    if not isinstance(instance, Instance):
        raise InputError(f"must be an Instance, a path, bytes or an id, not {type(instance).__name__}", "instance")
    return {"instance": instance.to_dict()} | ({"warnings": instance.warnings} if instance.warnings else {})


def _as_json(data: dict[str, Any]) -> Upload:
    content, headers = json.dumps(data, separators=(",", ":")).encode(), {"Content-Type": "application/json"}
    if len(content) >= _COMPRESS_FROM:
        content, headers["Content-Encoding"] = gzip.compress(content, compresslevel=1, mtime=0), "gzip"
    return Upload(io.BytesIO(content), {}, headers)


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
