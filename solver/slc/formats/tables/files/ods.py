"""The sheets of an ods workbook."""

import re
from collections.abc import Iterator
from itertools import chain

from slc.formats.tables.cells.content import Cell, Percentage, Unusable, clock_text
from slc.formats.tables.cells.grid import Row, Sheet, within_limits
from slc.formats.tables.cells.units import seconds_of
from slc.formats.tables.files.archive import Archive, Element, damaged
from slc.formats.tables.files.saved_cells import AN_ERROR, LONGEST_FORMULA, UNCALCULATED, Marks, cell_text, date_cell
from slc.model.limits import Limits

_MOST_COLUMNS = 2**14
_REFERENCE = re.compile(r"\[\.([^\[\]:]+)(?:(:)\.([^\[\]]+))?\]")  # as in [.B2:.B9]


def sheets_of(archive: Archive, limits: Limits) -> Iterator[tuple[Sheet, list[Row]]]:
    elements = archive.elements("content.xml")
    hidden: set[str] = set()  # the styles that hide a sheet
    hides = False
    for element in elements:
        tag, attributes, _, parent = element
        if tag == "table-properties":
            hides = attributes.get("table:display") == "false"
        elif tag == "style" and hides:
            hidden.add(attributes.get("style:name", ""))
            hides = False
        elif parent in ("table", "table-row", "table-cell"):
            about: dict[str, str] = {}
            sheet, marks = Sheet(), Marks()
            rows = list(within_limits(_rows(chain([element], elements), about, marks, limits), sheet, limits))
            if about.get("table:style-name") not in hidden:
                sheet.name = about.get("table:name", "")
                marks.apply(rows, sheet)
                yield sheet, rows


def _rows(elements: Iterator[Element], about: dict[str, str], marks: Marks, limits: Limits) -> Iterator[Row]:
    """Those up to the end of a sheet, whose attributes are then put in `about`."""
    row, column = Row(1, [], []), 0
    paragraphs: list[str] = []
    for tag, attributes, text, parent in elements:
        if tag == "p" and parent == "table-cell":
            paragraphs.append(text)
        elif tag in ("table-cell", "covered-table-cell"):
            cell = _cell(attributes, cell_text("\n".join(paragraphs), limits)) if tag == "table-cell" else ""
            end = column + _count(attributes, "table:number-columns-repeated")
            if cell != "":
                if end > _MOST_COLUMNS:
                    damaged("a row is far too long")
                row.columns += range(column, end)
                row.cells += [cell] * (end - column)
                if "table:formula" in attributes:
                    is_zero = attributes.get("office:value") == "0" and cell != "FALSE"
                    marks.formulas.append((row.number, column, _formula(attributes), is_zero))
                if max(_count(attributes, f"table:number-{lines}-spanned") for lines in ("rows", "columns")) > 1:
                    marks.merged.append((row.number, column))
            paragraphs, column = [], end
        elif tag == "table-row":
            end = row.number + _count(attributes, "table:number-rows-repeated")
            yield from (Row(number, row.columns, row.cells) for number in range(row.number, end if row.cells else 0))
            row, column = Row(end, [], []), 0
        elif tag == "table" and parent == "spreadsheet":
            about |= attributes
            return


def _count(attributes: dict[str, str], name: str) -> int:
    written = attributes.get(name, "1")
    return int(written) if re.fullmatch("[1-9][0-9]{0,7}", written) else damaged("a count of cells is wrong")


def _formula(attributes: dict[str, str]) -> str:
    return _REFERENCE.sub(r"\1\2\3", attributes["table:formula"][:LONGEST_FORMULA].partition("=")[2])


def _cell(attributes: dict[str, str], text: str) -> Cell:
    kind = attributes.get("office:value-type")
    if attributes.get("calcext:value-type") == "error":
        return Unusable(text, AN_ERROR)
    try:
        if kind in ("float", "currency", "percentage") and text not in ("TRUE", "FALSE"):
            return (Percentage if kind == "percentage" else float)(attributes["office:value"])
        if kind == "date":
            return date_cell(attributes["office:date-value"][:19])
        if kind == "time":
            seconds = seconds_of(attributes["office:time-value"])
            return text if seconds is None else clock_text(seconds)
        if kind == "boolean":
            return attributes["office:boolean-value"].upper()
    except (KeyError, ValueError):
        damaged("a cell's value is not of its type")
    if kind is None and "table:formula" in attributes and "calcext:value-type" not in attributes and not text:
        return Unusable(f"={_formula(attributes)}", UNCALCULATED)
    return text
