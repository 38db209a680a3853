"""Tell a file's format from its first part."""

import io
import re
import zipfile
from pathlib import PurePath

from slc.errors import InputError
from slc.formats.decoding import encoding_of

_HEAD_BYTES = 2**18
_BY_EXTENSION = {".json": "json", ".mps": "mps", ".lp": "lp", ".csv": "csv", ".tsv": "csv"}
_UNREADABLE = {
    b"%PDF-": "is a PDF document; save the data as xlsx or CSV",
    b"BZh91": "is compressed with bzip2; only gzip is read",
    b"\xfd7zXZ": "is compressed with xz; only gzip is read",
    b"\x28\xb5\x2f\xfd": "is compressed with Zstandard; only gzip is read",
}

_XML = re.compile(r"<(?:\?xml|!--|!DOCTYPE|(?:\w+:)?testsuites?[\s>/])")
_FIRST_DURATION = re.compile(r'(?:\{|\[\s*+\[)\s*+"((?:[^"\\]|\\.)*+)"\s*+[:,]\s*+[^\s\[{]')

# What only that format would hold.
_SURE_JSON = re.compile(r'\{\s*["}]')
_SURE_MPS = re.compile(r"^ *+rows[ \t]*+\n(?:\*.*\n|[ \t]*+\n){0,50}+[ \t]*+[nlge][ \t]++[^\s,;]", re.I | re.M)
_SENSE = r"(?:m(?:in|ax)(?:imi[sz]e|imum)?)(?![^\s:\\])"
_SUBJECT_TO = re.compile(r"(?<!\S)(?:subject\s++to|such\s++that|s\.t\.|st)(?![^\s:])", re.I)
# What a damaged file of that format would still begin with.
_LIKE_JSON = re.compile(
    r'\{|\[\s*(?:[\[\]{"]|[-\d.]+\s*[,\]]|$)|//[^\n]*\n\s*\{|(?:null|true|false|-?[\d.]+|"[^"\n]*")\s*$'
)
_LIKE_MPS = re.compile(r"(?:NAME|OBJSENSE)(?: [^,;\t\n]*)?$|(?:ROWS|COLUMNS|ENDATA) *$", re.M)
_LIKE_LP = re.compile(rf"{_SENSE}(?:[ \t]*(?:\n|\\|$)|:|[ \t]+\w+:)|subject to\b", re.I)
_LP_COMMENTS = re.compile(r"(?:\s*+\\.*+)*+\s*+")
_MPS_COMMENTS = re.compile(r"(?:\s*+\*.*+)*+\s*+")


def detect(data: bytes, filename: str | None = None) -> str:
    """One of the formats that `Reading.format` lists. `data` is no longer gzipped."""
    if data.startswith(b"PK\x03\x04"):
        return _kind_of_zip(data)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        return "xls"
    for signature, cause in _UNREADABLE.items():
        if data.startswith(signature):
            raise InputError(cause, "file")
    head = data[:_HEAD_BYTES].decode(encoding_of(data), "replace").lstrip("\ufeff").lstrip()
    head = head.replace("\r\n", "\n").replace("\r", "\n")
    if _XML.match(head):
        return "junit"
    if _are_durations(head, filename or ""):
        return "test-durations"
    if _SURE_JSON.match(head):
        return "json"
    if _SURE_MPS.search(head):
        return "mps"
    model = _LP_COMMENTS.sub("", head, count=1)
    named = _BY_EXTENSION.get(PurePath((filename or "").lower().removesuffix(".gz")).suffix)
    if _is_surely_lp(model, named):
        return "lp"
    if named:
        return named
    if _LIKE_JSON.match(head):
        return "json"
    if _LIKE_MPS.match(_MPS_COMMENTS.sub("", head, count=1)) or re.search("^(?:COLUMNS|ENDATA) *$", head, re.M):
        return "mps"
    if head.startswith("\\") or _LIKE_LP.match(model) or re.search(r"^subject to *$", head, re.I | re.M):
        return "lp"
    return "csv"


def _kind_of_zip(data: bytes) -> str:
    """A workbook, or else files that are read together. A damaged one counts as xlsx, whose reader says so."""
    try:
        names = {name.replace("\\", "/").lower() for name in zipfile.ZipFile(io.BytesIO(data)).namelist()}
    except (zipfile.BadZipFile, ValueError, OSError, OverflowError, RuntimeError):
        return "xlsx"
    if "content.xml" in names:
        return "ods"
    return "xlsx" if names & {"_rels/.rels", "[content_types].xml"} or not names else "zip"


def _are_durations(head: str, filename: str) -> bool:
    """A test's id holds "::" or a path, as no key of an instance does."""
    first = _FIRST_DURATION.match(head)
    named = filename.lower().removesuffix(".gz").removesuffix(".json").endswith("durations")
    return bool(first and (re.search(r"::|/|\.py", first[1]) or (named and first[1] != "machines")))


def _is_surely_lp(model: str, named: str | None) -> bool:
    """A table's title may well read "Minimize time subject to demand", so a model must also hold a named row."""
    subject_to = _SUBJECT_TO.search(model) if re.match(_SENSE, model, re.I) else None
    if not subject_to:
        return False
    first_row = re.compile(r"[^<>=;]*+[<>=]").match(model, subject_to.end())
    ends = re.search(r"(?<!\S)end\s*+(?:\\|$)", model, re.I)
    return bool(first_row) and (bool(ends) or (named != "csv" and model[subject_to.end() :].lstrip(" ")[:1] == "\n"))
