"""What a workbook's saved cells mean, whatever its format: number formats, dates, formulas and merged cells."""

import re
from bisect import bisect_left
from dataclasses import dataclass, field
from datetime import datetime, timedelta

from slc.formats.tables.cells.content import DATE, Cell, Percentage, SavedZero, Unusable, clock_text, text_of, tidy
from slc.formats.tables.cells.grid import Row, Sheet, column_index
from slc.model.limits import Limits

UNCALCULATED = "is a formula with no saved value; open the workbook in a spreadsheet, recalculate and save it"
AN_ERROR = "is a spreadsheet error"
_A_DATE = "is shown as a date or a time of day; format the cell as a number, as a duration or as text"
LONGEST_FORMULA, _LONGEST_NUMBER, _LONGEST_LIST = 400, 400, 4000
DAY_0, DAY_0_OF_1904 = datetime(1899, 12, 30), datetime(1904, 1, 1)
# The styles of the number formats that a workbook uses without spelling them out.
BUILT_IN_STYLES = {
    number: style
    for style, numbers in (
        ("date", (*range(14, 18), *range(27, 32), *range(34, 37), *range(50, 59), *range(71, 75), 81)),
        ("date and time", (22, 77)),
        ("duration", (*range(18, 22), 32, 33, 45, 46, 47, 75, 76, 78, 79, 80)),
        ("percentage", (9, 10, 67, 68)),
    )
    for number in numbers
}
_ESCAPE = re.compile("_x([0-9A-Fa-f]{4})_")
_LITERALS = re.compile(r'"[^"]*"|[\\_*].|\[(?![hms]+\])[^\[\]]*\]|general', re.I)
_SUMMING = re.compile(r"\b(?:SUM|SUMPRODUCT|SUBTOTAL|AVERAGE)\(")
_RANGE = re.compile(r"(?<![!\w$.])\$?([A-Z]{1,3})\$?(\d{1,7}):\$?([A-Z]{1,3})\$?(\d{1,7})")


def cell_text(text: str, limits: Limits) -> str:
    """Cut short if it is too long to be a name or a number, since a million cells may share one text."""
    if "_x" in text:
        text = _ESCAPE.sub(lambda found: chr(int(found[1], 16)), text)
    text = tidy(text)
    longest = max(limits.name_length, _LONGEST_LIST if '"' in text or "," in text else _LONGEST_NUMBER)
    return text if len(text) <= longest else text[:longest] + "…"


def style_of(code: str) -> str:
    """What a number format shows: a "date", a "date and time", a "duration", a "percentage", or else ""."""
    letters = _LITERALS.sub("", code[:255]).lower()
    if re.search(r"[hs]|\[m", letters):
        return "date and time" if re.search("[dy]", letters) else "duration"
    return "date" if re.search("[dmy]", letters) else "percentage" if "%" in letters else ""


def shown(number: float, style: str | None, day_0: datetime) -> Cell:
    """A saved number, as what its style shows. Some built-in formats are dates in one country and times in another."""
    if not style:
        return number
    if style == "percentage":
        return Percentage(number)
    if style == "duration" or 0 < number < 1:
        return clock_text(number * 86400)
    if not 0 <= number < 2e6:
        return date_cell(text_of(number))
    moment = day_0 + timedelta(seconds=round(number * 86400))
    return date_cell(str(moment.date() if style == "date" and number.is_integer() else moment))


def date_cell(iso: str) -> Cell:
    return Unusable(re.sub(r"(\d\d:\d\d):00$", r"\1", iso.replace("T", " ")), _A_DATE, DATE)


@dataclass
class Marks:
    """The formulas and the merged cells of a sheet, each by its row's number and its column."""

    formulas: list[tuple[int, int, str, bool]] = field(default_factory=list)  # with its text, and if it is saved as 0
    merged: list[tuple[int, int]] = field(default_factory=list)

    def apply(self, rows: list[Row], sheet: Sheet, *, stale: bool = False, by_a_library: bool = False) -> None:
        """A library that cannot calculate saves a zero for each formula, and LibreOffice keeps those zeros.

        `stale` says that the workbook asks to be calculated when it is opened.
        """
        by_number = {row.number: row for row in rows} if self.formulas or self.merged else {}

        def find(number: int, column: int) -> tuple[list[Cell], int] | None:
            row = by_number.get(number, Row(0, [], []))
            index = bisect_left(row.columns, column)
            return (row.cells, index) if row.columns[index : index + 1] == [column] else None

        all_zero = all(is_zero for *_, is_zero in self.formulas)
        for number, column, formula, is_zero in self.formulas:
            _note_sum(sheet, number, column, formula)
            if is_zero and (stale or all_zero) and (found := find(number, column)):
                cells, index = found
                if stale and (all_zero or by_a_library):
                    cells[index] = Unusable(f"={formula}", UNCALCULATED)
                elif cells[index] in (0, clock_text(0)):
                    cells[index] = SavedZero()
        for cells, index in filter(None, (find(*place) for place in self.merged)):
            if isinstance(cells[index], float):
                cells[index] = Unusable(text_of(cells[index]), "is in merged cells; give each cell a number of its own")


def _note_sum(sheet: Sheet, row: int, column: int, formula: str) -> None:
    """Note a formula that sums the cells before it, in its own row or its own column."""
    for left, top, right, bottom in _RANGE.findall(formula) if _SUMMING.search(formula) else ():
        if int(top) == int(bottom) == row and column_index(right) < column:
            sheet.summing_columns.add(column)
        elif column_index(left) == column_index(right) == column and int(bottom) < row:
            sheet.summing_rows.add(row)
