"""A result as a file."""

import gzip
import io
import re

from flask import Response, request, send_file

from slc.formats.output import MEDIA_TYPES, render
from slc.model.run_status import RunStatus
from slc.result import Result

_WORTH_COMPRESSING = 2**16


def download(run: RunStatus, result: Result, format: str) -> Response:
    content = render(result, format)
    compress = format != "xlsx" and len(content) > _WORTH_COMPRESSING and request.accept_encodings["gzip"] > 0
    # The name is a user's: only its words reach the header and the disk.
    stem = "-".join([*re.findall(r"\w+", (run.name or "schedule")[:50]), run.id])
    response = send_file(
        io.BytesIO(gzip.compress(content, compresslevel=1) if compress else content),
        MEDIA_TYPES[format],
        as_attachment=format != "json",
        download_name=f"{stem}.{format}",
        conditional=False,
    )
    response.headers.update({"Cache-Control": "no-store", "Vary": "Accept-Encoding"})
    if compress:
        response.content_encoding = "gzip"
    return response
