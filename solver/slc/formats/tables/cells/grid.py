"""The sheets of a file as their non-empty cells, whatever file it came from."""

from array import array
from collections.abc import Iterable, Iterator
from copy import copy
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import chain
from typing import Any

import numpy as np

from slc.errors import InputError, LimitError
from slc.formats.tables.cells.content import (
    COMMA,
    FAULTY,
    MAYBE_POINT,
    NUMBER,
    Cell,
    SavedZero,
    Unusable,
    content_of,
    text_of,
)
from slc.model.arrays import Floats, Ints, Mask
from slc.model.limits import Limits
from slc.model.wording import quoted

# Room for titles, names and limits, beyond what the size limits count.
_SPARE = 10_000
_CELLS_IN_A_BATCH = 50_000
# A number may be a name, such as 007, only this near the start of its row or of the sheet.
FIRST_ROWS, FIRST_CELLS = 100, 10


@dataclass(slots=True)
class Row:
    number: int  # from 1
    columns: list[int]  # from 0, ascending
    cells: list[Cell]
    width: int = 0  # in a text file, how many cells were written, the empty ones included


@dataclass(eq=False)
class Sheet:
    name: str | None = None  # None for a text file that is read alone
    delimiter: str | None = None
    # The numbers of the rows, and of the columns, that have a formula which sums the cells of the others.
    summing_rows: set[int] = field(default_factory=set)
    summing_columns: set[int] = field(default_factory=set)

    @property
    def prefix(self) -> str:
        """Of its rows and columns, as `roles` takes them."""
        return "" if self.name is None else f"{self.name}!"

    @property
    def suffix(self) -> str:
        """Of its rows, as messages name them."""
        return f" of the sheet {self.name}" if self.name else ""

    def place(self, row: int, column: int) -> str:
        cell = f"cell {letters(column)}{row}"
        return cell if self.name is None else f"sheet {quoted(self.name)}, {cell}"


def letters(column: int) -> str:
    name = ""
    while column >= 0:
        name, column = chr(ord("A") + column % 26) + name, column // 26 - 1
    return name


class Grid:
    """The cells in reading order, as arrays. A cell is known by its index, and a row by its index among the rows.

    The grid of a whole file is its `book`, with one sheet after another. Any other has some of the book's cells.
    """

    def __init__(self, sheets: Iterable[tuple[Sheet, Iterable[Row]]], limits: Limits) -> None:
        self.book, self.sheet = self, Sheet()
        self._source: Ints | None = None  # each cell's index in the book
        self._cells: list[Cell | None] = []  # None where the value says it all, which saves most of the memory
        self._captions: dict[int, str] = {}  # of the headings in the lower row of a header that has two
        self._spans: dict[Sheet, range] = {}
        numbers, lengths, widths, columns = array("q"), array("q"), array("q"), array("i")
        contents = [(np.zeros(0, np.uint8), np.zeros(0, np.uint8), np.zeros(0))]
        for sheet, rows in sheets:
            first_row, first_cell = len(numbers), len(columns)
            for batch in _batches(rows):
                contents.append(self._add(batch, len(numbers) - first_row))
                numbers.extend([row.number for row in batch])
                lengths.extend([len(row.cells) for row in batch])
                widths.extend([row.width for row in batch])
                columns.extend(chain.from_iterable([row.columns for row in batch]))
            self.sheet, self._spans[sheet] = sheet, range(first_cell, len(columns))
            _check_cells(len(columns), limits, "workbook")
        self.forms, self.marks, self.values = (np.concatenate(part) for part in zip(*contents, strict=True))
        self.row_numbers, self.widths, self.columns = np.array(numbers), np.array(widths), np.array(columns)
        self._index_rows(np.array(lengths))

    def _index_rows(self, lengths: Ints) -> None:
        self.starts = np.concatenate([[0], np.cumsum(lengths, dtype=np.int64)])
        self.rows = np.repeat(np.arange(len(lengths), dtype=np.int32), lengths)
        self.is_figure: Mask = self.forms <= FAULTY  # a number, or what stands in the place of one

    @property
    def sheets(self) -> list[Sheet]:
        return list(self._spans)

    def cells_of(self, sheet: Sheet) -> Ints:
        return np.arange(self._spans[sheet].start, self._spans[sheet].stop, dtype=np.int32)

    def sheet_of(self, cell: int) -> Sheet:
        return next(sheet for sheet, span in self._spans.items() if int(self.in_book(cell)) in span)

    def in_book(self, cells: Any) -> Any:
        return cells if self._source is None else self._source[cells]

    def numbers_of(self, cells: Ints) -> Ints:
        return self.row_numbers[self.rows[cells]]

    def part(self, cells: Ints, sheet: Sheet) -> "Grid":
        """Some of the book's cells, where they stand."""
        is_all = len(cells) == len(self.forms) and sheet is self.sheet
        return self if is_all else self.arranged(cells, self.numbers_of(cells), self.columns[cells], sheet)

    def arranged(self, cells: Ints, numbers: Ints, columns: Ints, sheet: Sheet, firsts: Ints | None = None) -> "Grid":
        """Some of the book's cells in reading order, each in a row and a column that may not be its own."""
        grid, firsts = copy(self), np.flatnonzero(np.diff(numbers, prepend=-1)) if firsts is None else firsts
        grid.sheet, grid._source, grid.columns = sheet, cells, columns
        grid.forms, grid.marks, grid.values = self.forms[cells], self.marks[cells], self.values[cells]
        grid.row_numbers, grid.widths = numbers[firsts], self.widths[self.rows[cells[firsts]]]
        grid._index_rows(np.diff(firsts, append=len(cells)))
        return grid

    def rewritten(self, cells: Ints, numbers: Ints, texts: dict[int, str], captions: dict[int, str]) -> "Grid":
        """A book of some of its cells, which may have other texts and have moved to other rows of their sheets."""
        before = np.append(0, np.cumsum(np.bincount(cells, minlength=len(self.forms))))
        starts = before[[span.start for span in self._spans.values() if span]]
        firsts = np.union1d(np.flatnonzero(np.diff(numbers)) + 1, starts)
        book = self.arranged(cells, numbers, self.columns[cells], self.sheet, firsts)
        book.book, book._source = book, None
        book._cells = [texts.get(cell, self._cells[cell]) for cell in cells.tolist()]
        book._spans = {sheet: range(before[span.start], before[span.stop]) for sheet, span in self._spans.items()}
        book._captions = {at: captions[cells[at]] for at in np.flatnonzero(np.isin(cells, list(captions))).tolist()}
        return book

    def _add(self, batch: list[Row], rows_before: int) -> tuple[np.ndarray, np.ndarray, Floats]:
        cells: list[Cell | None] = list(chain.from_iterable([row.cells for row in batch]))
        content = np.fromiter(chain.from_iterable(map(content_of, cells)), np.float64).reshape(-1, 3)  # type: ignore[arg-type]
        forms, marks = content[:, 0].astype(np.uint8), content[:, 1].astype(np.uint8)
        plain = (forms == NUMBER) & (marks < COMMA) & np.isfinite(content[:, 2])
        start = 0
        for index, row in enumerate(batch, rows_before):
            end = start + len(row.cells)
            if end > start + FIRST_CELLS and index >= FIRST_ROWS:
                for at in (start + FIRST_CELLS + np.flatnonzero(plain[start + FIRST_CELLS : end])).tolist():
                    cells[at] = cells[at] if isinstance(cells[at], SavedZero) else None
            start = end
        self._cells += cells
        return forms, marks, content[:, 2].copy()

    def __len__(self) -> int:
        return len(self.row_numbers)

    def row(self, index: int) -> range:
        return range(self.starts[index], self.starts[index + 1])

    def text(self, cell: int) -> str:
        held = self._held(cell)
        if held is None:
            value = float(self.values[cell])
            return f"{value / 1000:.3f}" if self.marks[cell] == MAYBE_POINT else text_of(value)
        return text_of(held)

    def caption(self, cell: int) -> str:
        return self._captions.get(self.in_book(cell), "") if self._captions and cell >= 0 else ""

    def texts(self, cells: Ints) -> list[str]:
        """An empty one for -1."""
        held, book, own = self._cells, self.book, np.where(cells < 0, -1, self.in_book(cells)).tolist()
        return ["" if at < 0 else text if isinstance(text := held[at], str) else book.text(at) for at in own]

    def _held(self, cell: int) -> Cell | None:
        return self._cells[cell if self._source is None else self._source[cell]]

    def refuse_unusable(self, names: Ints) -> None:
        """A date may be a name, but a formula with no value may not."""
        faulty = names[self.forms[names] == FAULTY].tolist()
        self.refuse(np.array([cell for cell in faulty if isinstance(self._held(cell), Unusable)]), "")

    def place(self, cell: int) -> str:
        book, own = self.book, self.in_book(cell)
        return self.sheet_of(cell).place(int(book.row_numbers[book.rows[own]]), int(book.columns[own]))

    def fault(self, cell: int, cause: str) -> InputError:
        """An error that names a cell and its text. An unusable cell gives its own reason."""
        held = self._held(cell)
        reason = held.reason if isinstance(held, Unusable) else cause
        return InputError(f"{quoted(self.text(cell))} {reason}", self.place(cell))

    def refuse(self, cells: Ints, cause: str) -> None:
        """Raise the fault of the first of these cells, if there is one."""
        if len(cells):
            raise self.fault(int(cells.min()), cause)

    def saved_zeros(self, cells: Ints) -> list[int]:
        return [cell for cell in cells[self.values[cells] == 0].tolist() if isinstance(self._held(cell), SavedZero)]


def _batches(rows: Iterable[Row]) -> Iterator[list[Row]]:
    batch, cells = [], 0
    for row in rows:
        batch.append(row)
        cells += len(row.cells)
        if cells > _CELLS_IN_A_BATCH:
            yield batch
            batch, cells = [], 0
    yield batch


@lru_cache(maxsize=2**14)
def column_index(letters: str) -> int:
    return sum((ord(letter) - ord("A") + 1) * 26**power for power, letter in enumerate(reversed(letters))) - 1


def most_lines(limits: Limits) -> int:
    """How many rows, or columns, a table within the limits could have."""
    return max(limits.jobs, limits.constraints) + _SPARE


def too_many_lines(limits: Limits, place: str) -> LimitError:
    cause = f"past the jobs limit of {limits.jobs:,} or the constraints limit of {limits.constraints:,}"
    return LimitError(cause, place, limit="jobs")


def within_limits(rows: Iterable[Row], sheet: Sheet, limits: Limits) -> Iterator[Row]:
    """Stop a table that is far too large while it is being read. The exact limits are checked afterwards."""
    cells, most = 0, most_lines(limits)
    for count, row in enumerate(rows):
        cells += len(row.cells)
        if count > most:
            raise too_many_lines(limits, sheet.place(row.number, 0))
        if cells > limits.coefficients:
            _check_cells(cells, limits, sheet.place(row.number, 0))
        yield row


def _check_cells(count: int, limits: Limits, place: str) -> None:
    if count > limits.coefficients + 6 * most_lines(limits):
        limits.check("coefficients", count, place)
