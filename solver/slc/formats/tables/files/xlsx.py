"""The sheets of an xlsx workbook."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import datetime

from slc.formats.tables.cells.content import Cell, Unusable
from slc.formats.tables.cells.grid import Row, Sheet, column_index, most_lines, too_many_lines, within_limits
from slc.formats.tables.files.archive import Archive, Element, damaged
from slc.formats.tables.files.saved_cells import (
    AN_ERROR,
    BUILT_IN_STYLES,
    DAY_0,
    DAY_0_OF_1904,
    LONGEST_FORMULA,
    UNCALCULATED,
    Marks,
    cell_text,
    date_cell,
    shown,
    style_of,
)
from slc.model.limits import Limits

_TRUE = ("1", "true")
_LIBRARIES = "124519"  # the version of the calculation that XlsxWriter and openpyxl state
_MOST_SHEETS = 1000
_ADDRESS = re.compile(r"([A-Z]{1,3})([0-9]{1,9})\b")


def sheets_of(archive: Archive, limits: Limits) -> Iterator[tuple[Sheet, list[Row]]]:
    path = dict(archive.related("").values()).get("officeDocument") or damaged("it has no workbook part")
    related = archive.related(path)
    parts = dict(related.values())
    names: dict[str, str] = {}  # by path, so that no part is read twice
    day_0, stale, by_a_library = DAY_0, False, False
    for tag, attributes, _, _ in archive.elements(path):
        if tag == "sheet" and attributes.get("state", "visible") == "visible":
            key = next((value for name, value in attributes.items() if name.endswith(":id")), "")
            kind, sheet_path = related.get(key, ("", ""))
            if kind == "worksheet":
                names.setdefault(sheet_path, attributes.get("name", ""))
        elif tag == "calcPr":
            stale, by_a_library = attributes.get("fullCalcOnLoad") in _TRUE, attributes.get("calcId") == _LIBRARIES
        elif tag == "workbookPr" and attributes.get("date1904") in _TRUE:
            day_0 = DAY_0_OF_1904
    if len(names) > _MOST_SHEETS:
        damaged(f"it has more than {_MOST_SHEETS} sheets")
    reader = _CellReader(
        strings=_shared_strings(archive, parts["sharedStrings"], limits) if "sharedStrings" in parts else [],
        styles=_styles(archive, parts["styles"]) if "styles" in parts else {},
        day_0=day_0,
        limits=limits,
    )
    for sheet_path, name in names.items():
        sheet, marks = Sheet(name), Marks()
        rows = list(within_limits(reader.rows(archive.elements(sheet_path), marks), sheet, limits))
        marks.apply(rows, sheet, stale=stale, by_a_library=by_a_library)
        yield sheet, rows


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
    formats, styles, count = {str(number): style for number, style in BUILT_IN_STYLES.items()}, {}, 0
    for tag, attributes, _, parent in archive.elements(path):
        number_format = attributes.get("numFmtId", "0")
        if tag == "numFmt" and parent == "numFmts":
            formats[number_format] = style_of(attributes.get("formatCode", ""))
        elif tag == "xf" and parent == "cellXfs":
            if formats.get(number_format):
                styles[str(count)] = formats[number_format]
            count += 1
    return styles


@dataclass
class _CellReader:
    strings: list[str]
    styles: dict[str, str]  # those that show more than a plain number
    day_0: datetime
    limits: Limits

    def rows(self, elements: Iterable[Element], marks: Marks) -> Iterator[Row]:
        row, column = Row(1, [], []), -1
        saved: list[str] = []
        formula: str | None = None
        for tag, attributes, text, parent in elements:
            if tag == "v" or (tag == "t" and parent != "rPh"):
                saved.append(text)
            elif tag == "f" and parent == "c":
                formula = text[:LONGEST_FORMULA]
            elif tag == "c":
                row.number, column = _address(attributes["r"]) if "r" in attributes else (row.number, column + 1)
                cell = self._cell(attributes, "".join(saved), formula) if saved or formula is not None else ""
                if cell != "":
                    if column >= 2**14 or (row.columns and column <= row.columns[-1]):
                        damaged("its cells are out of order")
                    row.columns.append(column)
                    row.cells.append(cell)
                    if formula is not None:
                        is_zero = saved in (["0"], ["0.0"]) and cell != "FALSE"
                        marks.formulas.append((row.number, column, formula, is_zero))
                saved, formula = [], None
            elif tag == "row":
                if re.fullmatch("[0-9]{1,9}", attributes.get("r", "")):
                    row.number = int(attributes["r"])
                if row.cells:
                    yield row
                row, column = Row(row.number + 1, [], []), -1
            elif tag == "mergeCell":
                marks.merged.append(_address(attributes.get("ref", "")))

    def _cell(self, attributes: dict[str, str], saved: str, formula: str | None) -> Cell:
        kind = attributes.get("t", "n")
        if not saved:
            return "" if formula is None or kind == "str" else Unusable(f"={formula}", UNCALCULATED)
        try:
            if kind == "s":
                return self.strings[int(saved)]
            if kind == "n":
                return shown(float(saved), self.styles.get(attributes.get("s", "0")), self.day_0)
        except (ValueError, IndexError):
            damaged("a cell's value is not of its type")
        text = cell_text(saved, self.limits)
        if kind == "d":
            return date_cell(text) if "-" in text else text.removeprefix("T")
        if kind == "b":
            return "FALSE" if text == "0" else "TRUE"
        return Unusable(text, AN_ERROR) if kind == "e" else text


def _address(reference: str) -> tuple[int, int]:
    found = _ADDRESS.match(reference) or damaged("a cell has a wrong address")
    return int(found[2]), column_index(found[1])
