"""Cut the body of the jobs' grid into rows and columns, each with its name. This needs no orientation."""

from functools import cached_property

import numpy as np

from slc.formats.tables.blocks.book import Book
from slc.formats.tables.blocks.header import find_names, holds_numbers, holds_units
from slc.formats.tables.cells.content import COMMA, MAYBE_COMMA, MAYBE_POINT, POINT, QUANTITY, WORDS, unit_in
from slc.formats.tables.cells.grid import FIRST_ROWS, Grid, letters
from slc.formats.tables.cells.headings import heading_of
from slc.formats.tables.cells.units import as_time, unit_of
from slc.formats.tables.lines.margins import Margins
from slc.formats.tables.lines.sides import Lines
from slc.model.arrays import Floats, Ints, Mask


class Table:
    def __init__(self, book: Book, grid: Grid) -> None:
        self.book, self.grid, self.margins = book, grid, Margins(book, grid)
        header, heads = self.margins.header, dict(self.margins.heads)
        is_line = np.ones(len(grid), bool)
        is_line[list(self.margins.outside)] = False
        rows, in_body = np.flatnonzero(is_line), is_line[grid.rows]
        self.name_column = self._find_names(rows[:FIRST_ROWS].tolist())
        self.corner_name = grid.text(heads.pop(self.name_column)) if self.name_column in heads else ""
        self.corner = heading_of(self.corner_name)
        name_cells = self._name_cells(rows, in_body)
        in_body[name_cells[name_cells >= 0]] = False
        columns = np.union1d(np.flatnonzero(np.bincount(grid.columns[in_body])), list(heads)).astype(np.int64)
        column_heads = np.array([heads.get(column, -1) for column in columns.tolist()], np.int64)
        row_of = np.where(in_body, (np.cumsum(is_line, dtype=np.int32) - 1)[grid.rows], -1)
        column_of = np.where(in_body, np.searchsorted(columns, grid.columns).astype(np.int32), -1)
        header_number = int(grid.row_numbers[header])
        self.rows = self._lines("row", self.name_column, grid.row_numbers[rows], name_cells[rows], row_of)
        self.columns = self._lines("column", header_number, columns, column_heads, column_of)
        self.has_unit_row = bool(len(rows)) and holds_units(grid, int(rows[0]), header)

    def _find_names(self, below: list[int]) -> int:
        grid, heads, roles = self.grid, self.margins.heads, self.margins.roles
        for column in sorted({*heads, *grid.columns[grid.rows < FIRST_ROWS].tolist()}) if roles else ():
            heading = grid.text(heads[column]) if column in heads else ""
            if "name" in map(roles.get, (f"column {letters(column)}", heading)):
                return column
        return find_names(grid, self.margins.header, below)

    def _name_cells(self, rows: Ints, in_body: Mask) -> Ints:
        """By row. The label of a total or a limit may stand in any column of words."""
        grid, cells = self.grid, np.full(len(self.grid), -1)
        names = np.flatnonzero(in_body & (grid.columns == self.name_column))
        cells[grid.rows[names]] = names
        for row in rows[cells[rows] < 0].tolist():
            is_a_label = heading_of(self.margins.firsts[row]).first_of("total", "min", "max")
            if is_a_label and grid.forms[grid.starts[row]] == WORDS and holds_numbers(grid, row):
                cells[row] = grid.starts[row]
        return cells

    def _lines(self, kind: str, across: int, positions: Ints, cells: Ints, line_of: np.ndarray) -> Lines:
        added = next((joined.added for joined in self.book.joined if joined.kind == kind), {})
        by_line = {line: added[at] for line, at in enumerate(positions.tolist()) if at in added} if added else {}
        return Lines(self.grid, kind, across, positions, cells, self.grid.texts(cells), line_of, by_line)

    @cached_property
    def estimates(self) -> Floats:
        """The cells' numbers as evidence: durations in seconds, and zero where there is none."""
        grid, marks = self.grid, self.grid.marks
        decimal = MAYBE_COMMA if (marks == COMMA).sum() > (marks == POINT).sum() else MAYBE_POINT
        values: Floats = np.nan_to_num(np.where(marks == decimal, grid.values / 1000, grid.values)).clip(-1e100, 1e100)
        for cell in np.flatnonzero(grid.forms == QUANTITY).tolist():
            measure = as_time(unit_of(unit_in(grid.text(cell))).top)
            values[cell] *= measure.size if measure else 1
        return values
