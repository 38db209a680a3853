"""The cells of one worksheet of an xlsx file."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import datetime

from slc.formats.tables.archive import Element, damaged
from slc.formats.tables.cells import Cell, Unusable
from slc.formats.tables.grid import Row
from slc.formats.tables.saved_cells import (
    AN_ERROR,
    LONGEST_FORMULA,
    UNCALCULATED,
    Marks,
    cell_text,
    column_index,
    date_cell,
    shown,
)
from slc.model.limits import Limits

_ADDRESS = re.compile(r"([A-Z]{1,3})([0-9]{1,9})\b")


@dataclass
class CellReader:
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
                        marks.formulas.append(
                            (row.number, column, formula, saved in (["0"], ["0.0"]) and cell != "FALSE")
                        )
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
