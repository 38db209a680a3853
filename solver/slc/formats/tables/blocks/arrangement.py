"""Make one grid of the jobs' sheet, less its other tables and with what they add. Report the tables that are left."""

from collections.abc import Iterator

import numpy as np

from slc.errors import InputError
from slc.formats.reading import KINDS
from slc.formats.tables.blocks.block import Block
from slc.formats.tables.blocks.book import Book
from slc.formats.tables.cells.content import FAULTY
from slc.formats.tables.cells.dates import is_date
from slc.formats.tables.cells.grid import Grid
from slc.formats.tables.cells.headings import heading_of
from slc.formats.tables.cells.names import folded
from slc.formats.tables.cells.units import HOURS_OF_WORK
from slc.model.arrays import Ints, Mask
from slc.model.wording import listed

_MOST_CELLS_LOOKED_AT = 5000
_ABOUT_THE_FILE = (("year",), ("week",), ("date",))


def arranged(book: Book) -> Grid:
    """Columns that are joined come after the sheet's own, and limits from elsewhere under its rows."""
    jobs, cells = book.jobs, book.cells
    book.others = [one for one in book.blocks if one is not jobs and (one.kind or not _is_of_the_jobs(book, one))]
    for block in (block for block in book.others if not block.kind):
        _report(book, block)
    gone = [block.all_cells for block in book.others if block.sheet is jobs.sheet]
    gone += [some for joined in book.joined for some in joined.gone]
    own = cells.cells_of(jobs.sheet)
    own = own[~np.isin(own, np.concatenate(gone))] if gone else own
    if not (parts := [part for joined in book.joined for part in joined.placed()]):
        return cells.part(own, jobs.sheet)
    parts.append((own, cells.numbers_of(own), cells.columns[own]))
    last = max(int(part[1].max(initial=0)) for part in parts)
    for at, (row, columns) in enumerate(_limit_rows(book), 1):
        parts.append((row, np.full(len(row), last + 2 * at), columns))
    own, numbers, columns = (np.concatenate(part) for part in zip(*parts, strict=True))
    order = np.lexsort((columns, numbers))
    return cells.arranged(own[order], numbers[order], columns[order], jobs.sheet)


def _limit_rows(book: Book) -> Iterator[tuple[Ints, Ints]]:
    """A row such as "Available" of a table that is joined, under the columns that the table adds."""
    for joined in book.joined[:1]:
        names = int(book.jobs.column_numbers[book.jobs.columns.index(joined.names)])
        for block, key, row in joined.limit_rows:
            position_of = {column.head: position for position, column in joined.added.items()} | {key.head: names}
            filled = [column for column in block.columns if column.cells[row] >= 0 and column.head in position_of]
            yield np.array([one.cells[row] for one in filled]), np.array([position_of[one.head] for one in filled])


def _is_of_the_jobs(book: Book, block: Block) -> bool:
    """What looked like a table of its own may be more of their columns, their titles, or rows that are mistyped."""
    jobs, rows = book.jobs, block.row_numbers
    if block.sheet is not jobs.sheet or block.chosen or (block.settings and len(block.column_numbers) < 4):
        return False
    if not block.has_rows:
        return True
    if len(jobs.table) and rows[0] == jobs.row_numbers[0]:
        return bool(rows[-1] <= jobs.row_numbers[-1])
    if block.titles or _are_names(book, block.table[:_MOST_CELLS_LOOKED_AT]).any():
        return False
    return len(rows) < 3 or not (len(block.columns) > 2 or any(column.heading.roles for column in block.columns))


def _report(book: Book, block: Block) -> None:
    if block.chosen and block.chosen not in ("ignore", "settings"):
        raise InputError(f"{block.title} does not have the columns of {KINDS[block.chosen]}", "roles")
    labels = _labels_of_data(book, block)
    if block.settings and block.chosen != "ignore":
        block.take("settings", "It has labels, each with a value.")
        book.warnings += [f"These settings of {block.title} were left out: {listed(labels)}."] if labels else []
        book.left_out += [f"the setting {label}" for label in labels[:3]]
    elif labels:
        why = "no name joins it to the jobs, or it says again what their table does"
        book.leave_out(block, "as asked" if block.chosen else why)
    else:
        book.leave_out(block, "it holds no numbers, dates or names that could bear on the plan", limits=False)


def _labels_of_data(book: Book, block: Block) -> list[str]:
    """Of the rows that look as if they limit the plan: those with numbers, dates, or names of jobs or machines."""
    cells, own = book.cells, block.own[:_MOST_CELLS_LOOKED_AT]
    dated = [is_date(cells, cell) or bool(HOURS_OF_WORK.search(cells.text(cell)[:200])) for cell in own.tolist()]
    telling = own[(cells.forms[own] < FAULTY) | _are_names(book, own) | np.array(dated, bool)]
    firsts = np.unique(cells.rows[own], return_index=True)
    labels = cells.texts(own[firsts[1][np.isin(firsts[0], cells.rows[telling])]])
    return [text for text in labels if not ((one := heading_of(text)).means("about") or one.words in _ABOUT_THE_FILE)]


def _are_names(book: Book, cells: Ints) -> Mask:
    names = {folded(name) for name in book.machines.all}
    for joined in book.joined[:1]:
        names |= joined.names.distinct | {folded(column.name) for column in joined.added.values()}
    return np.array([folded(text) in names and not heading_of(text).roles for text in book.cells.texts(cells)], bool)
