"""Take a file from a request, never holding more of it than the limit allows."""

import contextlib
import io
import re
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import IO

from flask import request
from gunicorn.http.errors import NoMoreData, ParseException
from werkzeug.exceptions import RequestEntityTooLarge
from werkzeug.formparser import FormDataParser

from slc.errors import InputError
from slc.formats.decoding import unpack
from slc.model.bundle import MOST_FILES, bundled
from slc.model.limits import Limits
from slc_api.problems import ProblemError
from slc_api.service import service

_CHUNK = 2**18
_SMALL = 2**20
_MOST_FORM_PARTS = 32 + MOST_FILES
_COMPRESSED = re.compile(rb"\x1f\x8b|PK\x03\x04")  # gzip or zip, perhaps inside a form


@dataclass(frozen=True)
class Upload:
    """A file, or the several files of a form as one, under the name of the first."""

    data: bytes
    filename: str | None = None
    fields: dict[str, str] = field(default_factory=dict)  # the rest of a multipart form


@contextlib.contextmanager
def receive(limits: Limits) -> Iterator[Upload]:
    """The request's file. Parse it inside the block, while other large ones wait their turn on disk."""
    encoding = (request.content_encoding or "identity").lower()
    if encoding not in ("identity", "gzip", "x-gzip"):
        detail = f"Content-Encoding: {encoding!r:.40} is not supported; send gzip or no encoding"
        raise ProblemError(415, detail, {"Accept-Encoding": "gzip"})
    with tempfile.SpooledTemporaryFile(_SMALL) as spool:
        _copy_body(spool, limits)
        with service().turn(heavy=_is_heavy(spool)):
            data = spool.read()
            if request.mimetype == "multipart/form-data":
                yield _from_form(data if encoding == "identity" else unpack(data, limits))
            else:
                yield Upload(data)


def _copy_body(spool: IO[bytes], limits: Limits) -> None:
    declared = request.content_length
    limits.check("body_bytes", declared or 0, "body")
    try:
        while chunk := request.stream.read(_CHUNK):
            limits.check("body_bytes", spool.tell() + len(chunk), "body")
            spool.write(chunk)
    except BlockingIOError:
        raise ProblemError(408, "body: the rest of it did not arrive in time") from None
    except (ParseException, ConnectionError, NoMoreData):
        raise ProblemError(400, "body: it is cut short or wrongly chunked") from None
    # Half a table is still a table, and would be solved without a word.
    if declared is not None and spool.tell() < declared:
        raise ProblemError(400, f"body: it ends after {spool.tell():,} of its {declared:,} bytes")
    if not spool.tell():
        raise InputError("is empty; send an instance file", "body")


def _is_heavy(spool: IO[bytes]) -> bool:
    """Whether the body is large, or may unpack to something large. Rewinds it."""
    size = spool.tell()
    spool.seek(0)
    heavy = size > _SMALL or _COMPRESSED.search(spool.read()) is not None
    spool.seek(0)
    return heavy


def _from_form(data: bytes) -> Upload:
    parser = FormDataParser(lambda *_, **__: io.BytesIO(), max_form_parts=_MOST_FORM_PARTS, silent=False)
    try:
        _, form, files = parser.parse(io.BytesIO(data), request.mimetype, len(data), request.mimetype_params)
    except (ValueError, RequestEntityTooLarge):
        raise ProblemError(400, f"body: not a multipart form of at most {_MOST_FORM_PARTS} parts") from None
    names = [*(name for name, _ in form.items(multi=True)), *files]
    if repeated := next((name for name in names if names.count(name) > 1), None):
        raise InputError("is given more than once", repeated[:80])
    if "file" not in files:
        raise InputError("the form needs a file in this field, as in curl -F file=@alloys.csv", "file")
    if stray := next((name for name in files if name != "file"), None):
        raise InputError("only the field 'file' may hold a file", stray[:80])
    named = [(file.filename or "", file.read()) for file in files.getlist("file")]
    return Upload(bundled(named), named[0][0] or None, form.to_dict())
