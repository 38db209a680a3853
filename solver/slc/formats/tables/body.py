"""Read the cells under a header.

Both layouts are one grid: each row and each column is a named line, or the line of mins, or that of maxes.
Only at the end does it matter which of the two directions holds the jobs.
"""

from array import array
from collections.abc import Iterator
from itertools import chain, islice

import numpy as np

from slc.errors import InputError
from slc.formats.tables.grid import Cell, Row, Sheet, looks_numeric, split_relation, text_of, word_of
from slc.formats.tables.header import ROWS_TO_SEARCH, Header, find_header, states_machines
from slc.formats.tables.layout import MAX, MIN, Lines, assemble
from slc.formats.tables.numbers import Numbers
from slc.model.draft import Draft
from slc.model.limits import Limits

NO_TABLE = "holds no table: expected a header such as 'constraint,a1,a2,min,max' or 'job,time', with numbers under it"
_NO_LIMIT = {MIN: ("-inf", "-infinity", "-∞", "−∞"), MAX: ("inf", "+inf", "infinity", "+infinity", "∞", "+∞")}


def read_table(rows: Iterator[Row], sheet: Sheet, limits: Limits) -> Draft:
    first_rows = list(islice(rows, ROWS_TO_SEARCH))
    header = find_header(first_rows)
    if header is None:
        raise InputError(f"is not JSON, MPS or CPLEX LP, and {NO_TABLE}", "file")
    body = _Body(header, sheet, limits)
    for row in first_rows[: header.position]:
        body.read_title(row)
    for row in chain(first_rows[header.position + 1 :], rows):
        body.read(row)
    return body.draft()


class _Body:
    def __init__(self, header: Header, sheet: Sheet, limits: Limits) -> None:
        self._header, self._sheet, self._limits = header, sheet, limits
        self._rows = Lines(sheet, across=header.label_column, are_rows=True)
        self._columns = Lines(sheet, across=header.row.number, are_rows=False)
        self._numbers = Numbers(sheet)
        self._cell_rows, self._cell_columns = array("q"), array("q")
        self._machines: int | None = None
        self._warnings: list[str] = []
        self._too_wide: int | None = None
        special = header.label_column, header.relation_column, header.value_column, *header.note_columns
        self._line_of_column = {
            column: self._columns.add(cell, column)
            for column, cell in zip(header.row.columns, header.row.cells, strict=True)
            if column not in special
        }
        for column in header.note_columns:
            self._warnings.append(f"The notes under {sheet.place(header.row.number, column)} were not read.")
        if header.misplaced_jobs is not None:
            raise InputError(
                "the 'job' column must be the first", sheet.place(header.row.number, header.misplaced_jobs)
            )
        if header.relation_column is not None:
            if self._columns.limit_positions:
                place = sheet.place(header.row.number, header.relation_column)
                raise InputError("a table has either min and max columns or a relation column, not both", place)
            value_column = header.relation_column if header.value_column is None else header.value_column
            self._columns.limit_positions = {MIN: value_column, MAX: value_column}

    def read_title(self, row: Row) -> None:
        if states_machines(row):
            self._read_machines(row)
        elif sum(map(looks_numeric, row.cells)) > 1:
            self._warnings.append(f"Row {row.number} holds numbers but stands above the header, so it was not read.")

    def read(self, row: Row) -> None:
        header, sheet = self._header, self._sheet
        if word_of(row.cells[0]) == "machines":
            self._read_machines(row)
            return
        if row.columns[0] != header.label_column:
            if len(row.cells) == 1 and row.columns[0] < header.label_column:
                return  # a note beside the table
            raise sheet.fault(
                row.number, row.columns[0], row.cells[0], "is in a row that has no name in its first cell"
            )
        if sheet.delimiter == "," and row.width > header.row.width and row.columns[-1] == header.row.columns[-1]:
            self._too_wide = self._too_wide or row.number
        line = self._rows.add(row.cells[0], row.number)
        relation: dict[int, Cell] = {}
        for column, cell in islice(zip(row.columns, row.cells, strict=True), 1, None):
            across = self._line_of_column.get(column)
            if across is None and column in header.note_columns and not looks_numeric(cell):
                continue
            if across is None and column not in (header.relation_column, header.value_column):
                raise sheet.fault(row.number, column, cell, "is in a column that has no header")
            if line < 0 and (across is None or across < 0):
                raise sheet.fault(row.number, column, cell, "is where a row of limits meets a column of limits")
            if across is None:
                relation[column] = cell
            elif min(line, across) >= 0 or word_of(cell) not in _NO_LIMIT[min(line, across)]:
                self._add(line, across, cell, row.number, column)
        if relation:
            self._read_relation(line, row.number, relation)

    def _add(self, line: int, across: int, cell: Cell, row: int, column: int) -> None:
        self._numbers.add(cell, row, column)
        self._cell_rows.append(line)
        self._cell_columns.append(across)

    def _read_relation(self, line: int, row: int, cells: dict[int, Cell]) -> None:
        column = self._header.relation_column or 0
        if column not in cells:
            raise self._sheet.fault(row, *cells.popitem(), "has no relation (>=, <= or =) beside it")
        written = cells.pop(column)
        sign, rest = split_relation(written) or ("", "")
        if sign in ("", "<", ">"):
            example = "≥ 56, <= 56 or = 56" if self._header.value_column is None else ">=, <= or ="
            raise self._sheet.fault(row, column, written, f"is not a relation such as {example}")
        if bool(rest) == bool(cells):
            raise self._sheet.fault(row, column, written, "needs exactly one number after it")
        column, value = cells.popitem() if cells else (column, rest)
        for side, signs in ((MIN, "<≤⩽≦"), (MAX, ">≥⩾≧")):
            if set(sign).isdisjoint(signs):
                self._add(line, side, value, row, column)

    def _read_machines(self, row: Row) -> None:
        if not states_machines(row):
            raise self._sheet.fault(row.number, row.columns[0], row.cells[0], "needs one number after it, and no more")
        column, cell = row.columns[1], row.cells[1]
        if self._machines is not None:
            raise self._sheet.fault(row.number, row.columns[0], row.cells[0], "is repeated")
        written = text_of(cell).replace(",", ".")
        try:
            count = float(written)
        except ValueError:
            count = 0.0
        # "2,000" may well mean two thousand.
        if not (looks_numeric(cell) and count >= 1 and count.is_integer()) or written.endswith(".000"):
            raise self._sheet.fault(row.number, column, cell, "is not a number of machines: a whole number, 1 or more")
        self._limits.check("machines", count, self._sheet.place(row.number, column))
        self._machines = int(count)

    def draft(self) -> Draft:
        values = self._numbers.settle(self._warnings)
        if self._too_wide:
            doubt = "If a number in it has a comma, put that number in quotation marks."
            self._warnings.append(f"Row {self._too_wide} has more cells than the header. {doubt}")
        rows = self._rows, np.array(self._cell_rows, np.int64)
        columns = self._columns, np.array(self._cell_columns, np.int64)
        jobs, constraints = (rows, columns) if self._header.jobs_in_rows else (columns, rows)
        draft = assemble(*jobs, *constraints, values, self._header)
        draft.machines, draft.how_to_state_machines = self._machines, "add the row 'machines,3'"
        draft.warnings[:0] = self._warnings
        return draft
