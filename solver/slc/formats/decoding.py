"""From a file's bytes to its text."""

import codecs
import gzip
import io
import re
import zlib
from collections.abc import Iterator

from slc.errors import InputError, LimitError
from slc.model.limits import Limits
from slc.model.wording import quoted

_CHUNK = 2**20
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Rare in Western text, but what other scripts turn into when they are read as Windows-1252.
_GARBLED = re.compile("[^\0-\xa0]{4}|[ƒ¥³¹¼¾¯][A-Za-z]")
_LINES_FOR_EACH_ITEM = 8


def unpack(data: bytes, limits: Limits) -> bytes:
    """Undo gzip, within the size limit. Twice at most: a client may compress a file that already is."""
    limits.check("body_bytes", len(data), "file")
    for _ in range(2):
        if data.startswith(b"\x1f\x8b"):
            data = _gunzip(data, limits)
    return data


def _gunzip(data: bytes, limits: Limits) -> bytes:
    try:
        with gzip.GzipFile(fileobj=io.BytesIO(data)) as stream:
            return read_within_limit(stream, limits, "file, once decompressed")
    except (OSError, EOFError, zlib.error):
        raise InputError("the gzip data is damaged or cut short", "file") from None


def read_within_limit(stream: io.BufferedIOBase, limits: Limits, place: str) -> bytes:
    content = io.BytesIO()
    while chunk := stream.read(_CHUNK):
        limits.check("body_bytes", content.tell() + len(chunk), place)
        content.write(chunk)
    return content.getvalue()


def encoding_of(data: bytes) -> str:
    """The Unicode encoding that a file's first bytes show."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # With no mark, UTF-16 shows by the zero half of each ASCII character.
    head = data[:400]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 and min(even, odd) < len(head) / 40:
        return "utf-16-be" if even > odd else "utf-16-le"
    return "utf-8"


def decode(data: bytes) -> tuple[str, list[str]]:
    """A file's text, with Unix line ends, and a warning if its encoding is in doubt."""
    encoding = encoding_of(data)
    warnings: list[str] = []
    data = data.removeprefix(codecs.BOM_UTF8)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        if encoding != "utf-8" or _mostly_utf8(data):
            raise _undecodable(data, error, encoding) from None
        text, warnings = _windows_text(data)
    text = text.lstrip("\ufeff").removesuffix("\x1a")
    if "\r" in text:  # far quicker than finding that there is nothing to replace
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError("holds a NUL character, so this is not a text file that slc can read", f"line {line}")
    return text, warnings


def _mostly_utf8(data: bytes) -> bool:
    valid = data.decode("utf-8", "ignore")
    return len(valid) - len(valid.encode("ascii", "ignore")) >= len(data) - len(valid.encode())


def _windows_text(data: bytes) -> tuple[str, list[str]]:
    try:
        text = data.decode("cp1252")
    except UnicodeDecodeError as error:
        raise _undecodable(data, error, "cp1252") from None
    if garbled := _GARBLED.search(text):
        doubt = f"The file is not UTF-8 and was read as Windows-1252. If {quoted(garbled[0])} is garbled"
        return text, [f"{doubt}, save the file as UTF-8."]
    return text, []


def _undecodable(data: bytes, error: UnicodeDecodeError, encoding: str) -> InputError:
    line = data[: error.start].decode(encoding, "replace").count("\n") + 1
    name = "UTF-8 or Windows-1252" if encoding == "cp1252" else encoding.upper()
    cause = f"the byte 0x{data[error.start]:02X} is not {name} text; save the file as UTF-8"
    return InputError(cause, f"line {line}")


def on_one_line(text: str) -> str:
    return "".join(character if character.isprintable() else " " for character in text).strip()


def check_line_count(text: str, limits: Limits) -> None:
    """Refuse at once a text with far more lines than an instance within the limits could need."""
    if text.count("\n") > 2 * limits.coefficients + _LINES_FOR_EACH_ITEM * (limits.jobs + limits.constraints):
        cause = f"has more lines than the coefficients limit of {limits.coefficients:,} allows for"
        raise LimitError(cause, "file", limit="coefficients")


def lines_of(text: str) -> Iterator[str]:
    """Each line without its end, never all in memory at once."""
    start = 0
    while start < len(text):
        end = text.find("\n", min(start + _CHUNK, len(text) - 1))
        end = len(text) if end < 0 else end
        yield from text[start:end].split("\n")
        start = end + 1
