"""The XML parts of an xlsx or ods file, as a stream of events, within the size limits.

openpyxl builds whole rows, styles and string tables in memory before anything can be counted, so that a small
crafted workbook can take gigabytes. It also shows either a cell's formula or its saved value, never both.
"""

import io
import posixpath
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NoReturn
from xml.parsers import expat

from slc.errors import InputError
from slc.model.limits import Limits

_CHUNK = 2**16
_LONGEST_TAG = 2**20
_DEEPEST = 64
# In ods, these are parts of a paragraph's text, and some stand for a character.
_WITHIN_A_TEXT = {"span": "", "a": "", "s": " ", "tab": "\t", "line-break": "\n"}
_DAMAGE = (zipfile.BadZipFile, zlib.error, expat.ExpatError, EOFError, OSError, RuntimeError, ValueError, LookupError)

# An element that has ended: its name without a prefix, its attributes, its own text, and its parent's name.
Element = tuple[str, dict[str, str], str, str]


def damaged(detail: str) -> NoReturn:
    raise InputError(f"is not a readable workbook ({detail}); save it again as xlsx or CSV", "file")


@contextmanager
def _unpacking() -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (*_DAMAGE, OverflowError):
        damaged("it is damaged or cut short")


class Archive:
    def __init__(self, data: bytes, limits: Limits) -> None:
        with _unpacking():
            self._zip = zipfile.ZipFile(io.BytesIO(data))
        # zipfile never unpacks more than a part's declared size.
        self._parts = {part.filename.replace("\\", "/").lower(): part for part in self._zip.infolist()}
        limits.check("body_bytes", sum(part.file_size for part in self._zip.infolist()), "file, once decompressed")

    def files(self) -> Iterator[tuple[str, bytes]]:
        """Those of a plain zip file, less its folders and what macOS adds."""
        for part in self._zip.infolist():
            if not (part.is_dir() or part.filename.startswith("__MACOSX") or part.filename.endswith(".DS_Store")):
                with _unpacking():
                    yield part.filename, self._zip.read(self._readable(part))

    def _readable(self, part: zipfile.ZipInfo | None) -> zipfile.ZipInfo:
        if part is None or part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            damaged("a part of it is missing")
        return part

    def related(self, path: str) -> dict[str, tuple[str, str]]:
        """By id, the kind and the path of each part that this one refers to."""
        folder, name = posixpath.split(path)
        return {
            attributes.get("Id", ""): (
                attributes.get("Type", "").rpartition("/")[2],
                posixpath.normpath(posixpath.join("/", folder, attributes.get("Target", ""))).lstrip("/").lower(),
            )
            for tag, attributes, _, _ in self.elements(posixpath.join(folder, "_rels", f"{name}.rels"))
            if tag == "Relationship"
        }

    def elements(self, path: str) -> Iterator[Element]:
        part = self._readable(self._parts.get(path))
        ended: list[Element] = []
        parser = _parser(ended)
        with _unpacking(), self._zip.open(part) as stream:
            while chunk := stream.read(_CHUNK):
                parser.Parse(chunk)
                if stream.tell() - parser.CurrentByteIndex > _LONGEST_TAG:
                    damaged("a tag is far too long")
                yield from ended
                ended.clear()
            parser.Parse(b"", True)
            yield from ended


def _parser(ended: list[Element]) -> expat.XMLParserType:
    stack: list[tuple[str, dict[str, str], list[str]]] = [("", {}, [])]

    def start(name: str, attributes: dict[str, str]) -> None:
        stack.append((name.rpartition(":")[2], attributes, []))
        if len(stack) > _DEEPEST:
            damaged("it is nested too deeply")

    def end(_: str) -> None:
        name, attributes, texts = stack.pop()
        if name in _WITHIN_A_TEXT and stack[-1][0] in ("p", "span", "a"):
            stack[-1][2].extend(texts or _WITHIN_A_TEXT[name])
        else:
            ended.append((name, attributes, "".join(texts), stack[-1][0]))

    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler = start
    parser.EndElementHandler = end
    parser.CharacterDataHandler = lambda text: stack[-1][2].append(text)
    parser.StartDoctypeDeclHandler = lambda *_: damaged("it declares a document type")  # and so, maybe, entities
    return parser
