"""The sheets of an xlsx workbook."""

import re
from collections.abc import Iterator

from slc.formats.tables.archive import Archive, damaged
from slc.formats.tables.grid import Row, Sheet, most_lines, too_many_lines
from slc.formats.tables.worksheet import CellReader, cell_text
from slc.model.limits import Limits

_BUILT_IN = {
    str(number): style
    for style, numbers in (
        ("date", (*range(14, 18), 22, *range(27, 37), *range(50, 59))),
        ("duration", (*range(18, 22), 45, 46, 47)),
        ("percentage", (9, 10)),
    )
    for number in numbers
}
_LITERALS = re.compile(r'"[^"]*"|[\\_*].|\[(?![hms]+\])[^\[\]]*\]', re.I)
_MOST_SHEETS = 1000


def sheets_of(archive: Archive, limits: Limits) -> Iterator[tuple[Sheet, list[Row]]]:
    path = dict(archive.related("").values()).get("officeDocument") or damaged("it has no workbook part")
    related = archive.related(path)
    parts = dict(related.values())
    names: dict[str, str] = {}  # by path, so that no part is read twice
    never_calculated = False
    for tag, attributes, _, _ in archive.elements(path):
        if tag == "sheet" and attributes.get("state", "visible") == "visible":
            key = next((value for name, value in attributes.items() if name.endswith(":id")), "")
            kind, sheet_path = related.get(key, ("", ""))
            if kind == "worksheet":
                names.setdefault(sheet_path, attributes.get("name", ""))
        elif tag == "calcPr":
            never_calculated = attributes.get("fullCalcOnLoad") in ("1", "true")
    if len(names) > _MOST_SHEETS:
        damaged(f"it has more than {_MOST_SHEETS} sheets")
    reader = CellReader(
        strings=_shared_strings(archive, parts["sharedStrings"], limits) if "sharedStrings" in parts else [],
        styles=_styles(archive, parts["styles"]) if "styles" in parts else {},
        never_calculated=never_calculated,
        limits=limits,
    )
    for sheet_path, name in names.items():
        sheet = Sheet(name)
        yield sheet, reader.rows(archive.elements(sheet_path), sheet)


def _shared_strings(archive: Archive, path: str, limits: Limits) -> list[str]:
    strings: list[str] = []
    pieces: list[str] = []
    most = 4 * most_lines(limits)
    for tag, _, text, parent in archive.elements(path):
        if tag == "t" and parent != "rPh":  # rPh holds a pronunciation
            pieces.append(text)
        elif tag == "si":
            strings.append(cell_text("".join(pieces), limits))
            pieces.clear()
            if len(strings) > most:
                raise too_many_lines(limits, "workbook")
    return strings


def _styles(archive: Archive, path: str) -> dict[str, str]:
    """The styles that show a number as a date, a duration or a percentage."""
    formats, styles, count = dict(_BUILT_IN), {}, 0
    for tag, attributes, _, parent in archive.elements(path):
        number_format = attributes.get("numFmtId", "0")
        if tag == "numFmt" and parent == "numFmts":
            formats[number_format] = _style_of(attributes.get("formatCode", "")[:255])
        elif tag == "xf" and parent == "cellXfs":
            if formats.get(number_format):
                styles[str(count)] = formats[number_format]
            count += 1
    return styles


def _style_of(code: str) -> str:
    letters = _LITERALS.sub("", code).lower()
    if re.search(r"[hs]|\[m", letters) and not re.search("[dy]", letters):
        return "duration"
    return "date" if re.search("[dmy]", letters) else "percentage" if "%" in letters else ""
