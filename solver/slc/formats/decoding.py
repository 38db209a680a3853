"""From a file's bytes to its text."""

import codecs
import gzip
import io
import zlib

from slc.errors import InputError
from slc.limits import Limits

_CHUNK = 2**20
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def unpack(data: bytes, limits: Limits) -> bytes:
    """Undo gzip, within the size limit. Twice at most: a client may compress a file that already is."""
    limits.check("body_bytes", len(data), "file")
    for _ in range(2):
        if data.startswith(b"\x1f\x8b"):
            data = _gunzip(data, limits)
    return data


def _gunzip(data: bytes, limits: Limits) -> bytes:
    unpacked = io.BytesIO()
    try:
        with gzip.GzipFile(fileobj=io.BytesIO(data)) as stream:
            while chunk := stream.read(_CHUNK):
                limits.check("body_bytes", unpacked.tell() + len(chunk), "file, once decompressed")
                unpacked.write(chunk)
    except (OSError, EOFError, zlib.error):
        raise InputError("the gzip data is damaged or cut short", "file") from None
    return unpacked.getvalue()


def decode(data: bytes) -> str:
    """The text of a file in UTF-8, UTF-16 or UTF-32."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8-sig")
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        raise InputError(f"is not valid {error.encoding} text", f"byte {error.start + 1}") from None
