"""Numbers as people type them. Whether "2,500" is 2.5 or 2500 is settled by the table's other numbers."""

import math
import re
from array import array
from dataclasses import dataclass, field

import numpy as np

from slc.formats.tables.grid import Cell, Sheet
from slc.model.arrays import Floats
from slc.model.wording import figure, quoted

_SIGNS = str.maketrans("−–’", "--'")
_EITHER_WAY = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}")
_WITH_DECIMAL_MARK = {
    mark: re.compile(
        rf"([-+]?)(?=\{mark}?\d)([1-9]\d{{0,2}}([{other} '])\d{{3}}(?:\3\d{{3}})*+|\d*+)(\{mark}\d*+)?([eE][-+]?\d+)?"
    )
    for mark, other in (".,", ",.")
}


@dataclass
class _Doubts:
    """The numbers that have one mark before three digits, and the first of them."""

    row: int
    column: int
    text: str
    indices: list[int] = field(default_factory=list)


class Numbers:
    """The values of a table's cells, in the order that they were added."""

    def __init__(self, sheet: Sheet) -> None:
        self._sheet = sheet
        self._values = array("d")
        self._decimal_marks: dict[str, str] = {}  # each with a cell that proves it
        self._doubts: dict[str, _Doubts] = {}

    def add(self, cell: Cell, row: int, column: int) -> None:
        if isinstance(cell, float):
            value = cell
        elif not isinstance(cell, str):
            raise self._sheet.fault(row, column, cell, "")
        else:
            value = float(cell) if cell.isdecimal() else self._read(cell, row, column)
        if not math.isfinite(value):
            raise self._sheet.fault(row, column, cell, "is too large a number")
        self._values.append(value)

    def _read(self, cell: str, row: int, column: int) -> float:
        text = cell if cell.isascii() else cell.translate(_SIGNS)
        scale = 1
        if text.endswith("%"):
            text, scale = text[:-1].rstrip(), 100
        if doubtful := _EITHER_WAY.fullmatch(text):
            if doubtful[1] not in self._doubts:
                self._doubts[doubtful[1]] = _Doubts(row, column, cell)
            self._doubts[doubtful[1]].indices.append(len(self._values))
            return float(text.replace(doubtful[1], "")) / scale
        for mark, pattern in _WITH_DECIMAL_MARK.items():
            if found := pattern.fullmatch(text):
                sign, whole, separator, fraction, exponent = found.groups("")
                if mark not in self._decimal_marks and (fraction or separator in (".", ",")):
                    self._decimal_marks[mark] = f"{quoted(cell)} in {self._sheet.place(row, column)}"
                if separator:
                    whole = whole.replace(separator, "")
                return float(f"{sign}{whole}.{fraction[1:]}{exponent}") / scale
        raise self._sheet.fault(row, column, cell, "is not a number; write a plain number, or leave the cell empty")

    def settle(self, warnings: list[str]) -> Floats:
        """Every value, now that the whole table has been seen."""
        values, marks = np.array(self._values, np.float64), self._decimal_marks
        if len(marks) == 2:
            warnings.append(f"The table has both decimal points ({marks['.']}) and commas ({marks[',']}).")
        for mark, doubts in sorted(self._doubts.items()):
            if len(marks) == 2 or (not marks and mark == ","):
                whole = values[doubts.indices[0]]
                readings = f"{figure(whole / 1000)} or {figure(whole)}"
                cause = f"could be {readings}, and the rest of the file does not settle which; write one of those"
                raise self._sheet.fault(doubts.row, doubts.column, doubts.text, cause)
            if not marks and self._sheet.delimiter == ";":
                place = self._sheet.place(doubts.row, doubts.column)
                warnings.append(f"The point of {quoted(doubts.text)} in {place} was read as a decimal point.")
            if mark in marks or not marks:
                values[doubts.indices] /= 1000
        return values
