"""Read the cells of the lines that hold limits."""

from dataclasses import dataclass

import numpy as np

from slc.formats.tables.cells.content import BLANKS, FAULTY, NO_LIMIT, RELATION, sign_of
from slc.formats.tables.cells.roles import IN_WORDS, SIDES
from slc.formats.tables.lines.layout import Layout
from slc.formats.tables.lines.sides import Side
from slc.model.arrays import Ints
from slc.model.wording import quoted

_SIGNS = {"min": ">=", "max": "<=", "equal": "="}


@dataclass
class LimitCells:
    """For each line of one side, the cell that holds its min and the one that holds its max, or -1."""

    low: Ints
    high: Ints

    @property
    def cells(self) -> Ints:
        both = np.concatenate([self.low, self.high[self.high != self.low]])
        return both[both >= 0]


def limit_cells(layout: Layout, side: Side) -> LimitCells:
    """The limits of a side's jobs or constraints."""
    grid, crossing = layout.grid, layout.other(side)
    found = LimitCells(np.full(len(side.lines), -1), np.full(len(side.lines), -1))

    def state(sign: str, cells: Ints) -> None:
        lines = side.lines.line_of[cells]
        for name, held, opposite in (("min", found.low, "<="), ("max", found.high, ">=")):
            if sign != opposite:
                for cell in cells[held[lines] >= 0][:1].tolist():
                    line = side.lines.line_of[cell]
                    cause = f"is a second {name} of {quoted(side.lines.names[line])}, after {grid.place(held[line])}"
                    raise grid.fault(cell, f"{cause}; keep one")
                held[lines] = cells

    for line in crossing.having(*SIDES):
        role = crossing.verdicts[line].role
        cells = _stated(layout, side, line, role)
        relations = cells[grid.forms[cells] == RELATION].tolist()
        contrary = [cell for cell in relations if sign_of(grid.text(cell)) != _SIGNS[role]]
        grid.refuse(np.array(contrary), f"does not suit its place among the limits named '{role}'")
        state(_SIGNS[role], cells)
    for sign, related in _relations(layout, side).items():
        state(sign, np.array(related, np.int64))
    return found


def without_blanks(layout: Layout, cells: Ints) -> Ints:
    """Where a number may be left out, a dash or "n/a" says that it was."""
    grid = layout.grid
    blank = [cell for cell in cells[grid.forms[cells] >= FAULTY].tolist() if grid.text(cell).casefold() in BLANKS]
    for cell in blank[:1]:
        layout.book.warnings.append(f"{quoted(grid.text(cell))} in {grid.place(cell)} was read as an empty cell.")
    return np.setdiff1d(cells, blank, assume_unique=True) if blank else cells


def _stated(layout: Layout, side: Side, line: int, role: str) -> Ints:
    grid, cells = layout.grid, layout.other(side).lines.cells(line)
    cells = without_blanks(layout, cells[~side.mask("ignore", "unit", *IN_WORDS)[side.lines.line_of[cells]]])
    odd = cells[grid.forms[cells] >= FAULTY].tolist()
    endless = [cell for cell in odd if NO_LIMIT.get(grid.text(cell).casefold()) in (role, "any")]
    cells = np.setdiff1d(cells, endless, assume_unique=True) if endless else cells
    grid.refuse(cells[~side.ordinary[side.lines.line_of[cells]]], "is where a row of limits meets a column of limits")
    return cells


def _relations(layout: Layout, side: Side) -> dict[str, list[int]]:
    """By sign, the cells that hold the numbers."""
    grid, crossing, line_of = layout.grid, layout.other(side), side.lines.line_of
    stated = (cell for line in crossing.having("value") for cell in _stated(layout, side, line, "").tolist())
    values = {int(line_of[cell]): cell for cell in stated}
    by_sign: dict[str, list[int]] = {}
    for line in crossing.having("relation"):
        for cell in _stated(layout, side, line, "").tolist():
            sign = sign_of(grid.text(cell)) if grid.forms[cell] == RELATION else ""
            if not sign:
                example = ">=, <= or =" if crossing.having("value") else "≥ 56, <= 56 or = 56"
                raise grid.fault(cell, f"is not a relation such as {example}")
            value = values.pop(int(line_of[cell]), None)
            if (value is None) == bool(np.isnan(grid.values[cell])):
                raise grid.fault(cell, "needs exactly one number after it")
            by_sign.setdefault(sign, []).append(cell if value is None else value)
    grid.refuse(np.array(list(values.values())), "has no relation (>=, <= or =) beside it")
    return by_sign
