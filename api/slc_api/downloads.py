"""A result or an instance as a file."""

import gzip
import io
import re
from collections.abc import Collection
from typing import Any, Literal

from flask import Response, request, send_file

from slc.formats.output import MEDIA_TYPES, render_instance
from slc.model.instance import Instance
from slc.model.options import Option
from slc_api.parameters import one_of, parameter

_COMPRESS_FROM = 2**16


def format_parameter(formats: Collection[str], description: str, default: str | None = "json") -> Option:
    return parameter("format", Literal[*formats], description, one_of(formats), default)


def file_content(formats: Collection[str], *json_kinds: Any) -> dict[str, list[Any]]:
    """What the spec says of a reply in these formats."""
    return {MEDIA_TYPES[format]: list(json_kinds) if format == "json" else [{}] for format in formats}


def download(content: bytes, format: str, name: str, *suffix: str, attach: bool = True) -> Response:
    compress = format != "xlsx" and len(content) > _COMPRESS_FROM and request.accept_encodings["gzip"] > 0
    # The name is a user's: only its words reach the header and the disk.
    stem = "-".join([*re.findall(r"\w+", name[:50]), *suffix]) or "instance"
    response = send_file(
        io.BytesIO(gzip.compress(content, compresslevel=1) if compress else content),
        MEDIA_TYPES[format],
        as_attachment=attach,
        download_name=f"{stem}.{format}",
        conditional=False,
    )
    response.headers.update({"Cache-Control": "no-store", "Vary": "Accept-Encoding"})
    if compress:
        response.content_encoding = "gzip"
    return response


def download_instance(instance: Instance, format: str) -> Response:
    return download(render_instance(instance, format), format, instance.name or "")
