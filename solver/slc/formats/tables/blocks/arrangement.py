"""Make one grid of the jobs' sheet, less its other tables and with what they add. Report the tables that are left."""

import numpy as np

from slc.errors import InputError
from slc.formats.reading import KINDS
from slc.formats.tables.blocks.block import Block
from slc.formats.tables.blocks.book import Book
from slc.formats.tables.cells.content import DURATION, WORDS
from slc.formats.tables.cells.grid import Grid
from slc.formats.tables.cells.headings import heading_of
from slc.formats.tables.cells.names import FLAGS
from slc.formats.tables.cells.roles import BY_MACHINE, ORDER
from slc.model.arrays import Ints
from slc.model.wording import listed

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
    for block in (block for block in book.blocks if block.kind not in ("", "ignore", "settings") and block.has_rows):
        _report_rows_above(book, block, own if block is jobs else block.own)
    if not (parts := [part for joined in book.joined for part in joined.placed()]):
        return cells.part(own, jobs.sheet)
    parts.append((own, cells.numbers_of(own), cells.columns[own]))
    own, numbers, columns = (np.concatenate(part) for part in zip(*parts, strict=True))
    order = np.lexsort((columns, numbers))
    return cells.arranged(own[order], numbers[order], columns[order], jobs.sheet)


def _is_of_the_jobs(book: Book, block: Block) -> bool:
    """What looked like a table of its own may be more of their columns, their titles, or rows that are mistyped."""
    jobs, rows = book.jobs, block.row_numbers
    if block.sheet is not jobs.sheet or block.chosen or (block.settings and len(block.column_numbers) < 4):
        return False
    if not block.has_rows:
        return True
    if len(jobs.table) and rows[0] == jobs.row_numbers[0]:
        return bool(rows[-1] <= jobs.row_numbers[-1]) and block.columns[0].name not in book.joined[0].headings
    if block.titles or book.may_limit(block.table[book.cells.forms[block.table] == WORDS]).any():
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


def _report_rows_above(book: Book, block: Block, own: Ints) -> None:
    cells, sheet = book.cells, block.sheet
    above = own[: np.searchsorted(own, block.table[0])]
    above = np.setdiff1d(above, [cell for setting in block.settings.values() for cell in setting.cells])
    for row in np.split(above, np.flatnonzero(np.diff(cells.rows[above])) + 1) if len(above) else ():
        number, label = cells.numbers_of(row)[0], cells.text(row[0])
        is_chosen = not book.request.roles.keys().isdisjoint((label, f"row {number}", f"{sheet.prefix}row {number}"))
        if not is_chosen and _is_no_title(book, row):
            cause = "holds numbers or names above the header, so it was not read"
            book.warnings.append(f"Row {number}{sheet.suffix} {cause}.")
            book.left_out += [] if _is_about_the_file(label) else [f"row {number}{sheet.suffix}"]


def _is_no_title(book: Book, row: Ints) -> bool:
    """A title may have a number, a mark or a known name, but hardly two, or one after a label such as "Rate"."""
    cells, forms = book.cells, book.cells.forms[row]
    is_headed = heading_of(cells.text(row[0])).first_of("min", "max", *ORDER, *{*BY_MACHINE} - {"time"})
    numbers, names = (forms <= DURATION).sum(), book.may_limit(row[forms == WORDS]).sum()
    marks = sum(text.casefold() in FLAGS for text in cells.texts(row[1:][forms[1:] == WORDS]))
    return len(row) > 1 and bool(numbers + names + marks + bool(is_headed) > 1)


def _labels_of_data(book: Book, block: Block) -> list[str]:
    """Of the rows that look as if they limit the plan."""
    cells, own = book.cells, block.all_cells if block.chosen == "ignore" else block.own
    rows, firsts = np.unique(cells.rows[own], return_index=True)
    labels = cells.texts(own[firsts[np.isin(rows, cells.rows[own[np.flatnonzero(book.may_limit(own))]])]])
    return [text for text in labels if not _is_about_the_file(text)]


def _is_about_the_file(label: str) -> bool:
    return bool(heading_of(label).means("about")) or heading_of(label).words in _ABOUT_THE_FILE
