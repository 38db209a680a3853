"""The cells of one worksheet of an xlsx file."""

import re
from bisect import bisect_left
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from functools import lru_cache

from slc.formats.tables.archive import Element, damaged
from slc.formats.tables.cells import DATE, Cell, Percentage, Unusable, clock_text, text_of, tidy
from slc.formats.tables.grid import Row, Sheet, within_limits
from slc.model.limits import Limits

_ESCAPE = re.compile("_x([0-9A-Fa-f]{4})_")
_ADDRESS = re.compile(r"([A-Z]{1,3})([0-9]{1,9})\b")
_UNCALCULATED = "is a formula with no saved value; open the workbook in a spreadsheet, recalculate and save it"
_LONGEST_NUMBER, _LONGEST_LIST = 400, 4000
_SUMMING = re.compile(r"\b(?:SUM|SUMPRODUCT|SUBTOTAL|AVERAGE)\(")
_RANGE = re.compile(r"(?<![!\w$])\$?([A-Z]{1,3})\$?(\d{1,7}):\$?([A-Z]{1,3})\$?(\d{1,7})")
A_DATE = "is shown as a date or a time of day; format the cell as a number, as a duration or as text"


def cell_text(text: str, limits: Limits) -> str:
    """Cut short if it is too long to be a name or a number, since a million cells may share one text."""
    if "_x" in text:
        text = _ESCAPE.sub(lambda found: chr(int(found[1], 16)), text)
    text = tidy(text)
    longest = max(limits.name_length, _LONGEST_LIST if '"' in text or "," in text else _LONGEST_NUMBER)
    return text if len(text) <= longest else text[:longest] + "…"


@dataclass
class CellReader:
    strings: list[str]
    styles: dict[str, str]  # those that show a "date", a "duration" or a "percentage"
    never_calculated: bool  # the workbook asks to be calculated when it is opened
    limits: Limits

    def rows(self, elements: Iterable[Element], sheet: Sheet) -> list[Row]:
        formulas: list[tuple[int, int, str, Cell]] = []
        merged: list[tuple[int, int]] = []
        rows = list(within_limits(self._scan(elements, formulas, merged), sheet, self.limits))
        by_number = {row.number: row for row in rows}
        # Libraries that write formulas but cannot calculate them save a zero for each.
        if self.never_calculated and all(value == 0 for *_, value in formulas):
            for number, column, formula, _ in formulas:
                _spoil(by_number.get(number), column, _UNCALCULATED, f"={formula}")
        for number, column, formula, _ in formulas:
            _note_sum(sheet, number, column, formula)
        for number, column in merged:
            _spoil(by_number.get(number), column, "is in merged cells; give each cell a number of its own")
        return rows

    def _scan(
        self, elements: Iterable[Element], formulas: list[tuple[int, int, str, Cell]], merged: list[tuple[int, int]]
    ) -> Iterator[Row]:
        row, column = Row(1, [], []), -1
        saved: list[str] = []
        formula: str | None = None
        for tag, attributes, text, parent in elements:
            if tag == "v" or (tag == "t" and parent != "rPh"):
                saved.append(text)
            elif tag == "f" and parent == "c":
                formula = text[:_LONGEST_NUMBER]
            elif tag == "c":
                row.number, column = _address(attributes["r"]) if "r" in attributes else (row.number, column + 1)
                cell = self._cell(attributes, "".join(saved), formula) if saved or formula is not None else ""
                if cell != "":
                    if column >= 2**14 or (row.columns and column <= row.columns[-1]):
                        damaged("its cells are out of order")
                    row.columns.append(column)
                    row.cells.append(cell)
                    if formula is not None:
                        formulas.append((row.number, column, formula, cell))
                saved, formula = [], None
            elif tag == "row":
                if re.fullmatch("[0-9]{1,9}", attributes.get("r", "")):
                    row.number = int(attributes["r"])
                if row.cells:
                    yield row
                row, column = Row(row.number + 1, [], []), -1
            elif tag == "mergeCell":
                merged.append(_address(attributes.get("ref", "")))

    def _cell(self, attributes: dict[str, str], saved: str, formula: str | None) -> Cell:
        kind = attributes.get("t", "n")
        if not saved:
            return "" if formula is None or kind == "str" else Unusable(f"={formula}", _UNCALCULATED)
        try:
            if kind == "s":
                return self.strings[int(saved)]
            if kind == "n":
                return _shown(float(saved), self.styles.get(attributes.get("s", "0")))
        except (ValueError, IndexError):
            damaged("a cell's value is not of its type")
        text = cell_text(saved, self.limits)
        if kind == "d":
            return Unusable(text, A_DATE, DATE) if "-" in text else text.removeprefix("T")
        if kind == "b":
            return "FALSE" if text == "0" else "TRUE"
        return Unusable(text, "is a spreadsheet error") if kind == "e" else text


def _shown(number: float, style: str | None) -> Cell:
    if style == "date":
        day = date(1899, 12, 30) + timedelta(number) if 0 <= number < 2e6 else text_of(number)
        return Unusable(str(day), A_DATE, DATE)
    if style == "duration":
        return clock_text(number * 86400)
    return Percentage(number) if style else number


def _note_sum(sheet: Sheet, row: int, column: int, formula: str) -> None:
    """Note a formula that sums the cells before it, in its own row or its own column."""
    for left, top, right, bottom in _RANGE.findall(formula) if _SUMMING.search(formula) else ():
        if int(top) == int(bottom) == row and _column_index(right) < column:
            sheet.summing_columns.add(column)
        elif _column_index(left) == _column_index(right) == column and int(bottom) < row:
            sheet.summing_rows.add(row)


def _address(reference: str) -> tuple[int, int]:
    found = _ADDRESS.match(reference) or damaged("a cell has a wrong address")
    return int(found[2]), _column_index(found[1])


@lru_cache(maxsize=2**14)
def _column_index(letters: str) -> int:
    return sum((ord(letter) - ord("A") + 1) * 26**power for power, letter in enumerate(reversed(letters))) - 1


def _spoil(row: Row | None, column: int, reason: str, text: str | None = None) -> None:
    """Mark a number as one that must not be read."""
    if row is not None:
        index = bisect_left(row.columns, column)
        if row.columns[index : index + 1] == [column] and isinstance(row.cells[index], float):
            row.cells[index] = Unusable(text or text_of(row.cells[index]), reason)
