"""Find what each of a file's other tables adds to that of the jobs."""

from collections.abc import Iterable

import numpy as np

from slc.formats.reading import KINDS
from slc.formats.tables.blocks import kinds
from slc.formats.tables.blocks.block import Block
from slc.formats.tables.blocks.book import Book
from slc.formats.tables.blocks.joins import Groups, Joined, Link, find_link, joined_columns
from slc.formats.tables.blocks.machine_tables import join_machines, take_machines
from slc.formats.tables.blocks.repeated_names import fill_down, merged_columns
from slc.formats.tables.cells.column import Column
from slc.formats.tables.cells.content import BLANKS
from slc.formats.tables.cells.headings import heading_of
from slc.formats.tables.cells.names import folded
from slc.formats.tables.cells.roles import WHICH_MACHINES
from slc.formats.tables.cells.vocabulary import named_like_machines
from slc.model.wording import listed, quoted


def relate(book: Book) -> None:
    if not book.jobs.has_rows:
        return
    book.joined.append(Joined.columns_of(book.jobs))
    for block in book.unknown:
        fill_down(book, block)
    for block in book.unknown:
        take_machines(book, block)
    book.joined[0] = columns = merged_columns(book)
    _join_all(book, columns)
    for block in book.unknown:
        _take_calendar(book, block)
    if book.unknown or book.having("details"):
        book.joined.append(rows := columns.turned(book.jobs))
        for block in book.having("details"):
            _add_limits(block, rows)
        _join_all(book, rows)
    for block in book.having("machines"):
        join_machines(book, block)
    for block in (block for block in book.blocks if block.kind not in ("", "jobs", "details")):
        for column in (column for column in block.columns if column not in block.uses and len(column.filled)):
            if column.head < 0 and block.kind == "machines":
                figures = column.filled[book.cells.is_figure[column.filled]]
                book.cells.refuse(figures, "is in a column that has no header")
            book.leave_out_column(block, column, f"it says nothing that slc knows of {KINDS[block.kind]}")


def _join_all(book: Book, joined: Joined) -> None:
    """One table may refer to another that refers to the jobs', so this goes on until no more can be joined."""
    before: list[Block] = []
    while (left := book.unknown) != before:
        before = left
        for block in (block for block in left if len(block.columns) > 1):
            if not _take_order(book, block, joined) and block.chosen in (None, "details"):
                _take_details(book, block, joined)


def _take_order(book: Book, block: Block, joined: Joined) -> bool:
    """Gives whether it relates jobs, or their families, to each other: as changeovers, or as an order of jobs."""
    chosen = block.chosen
    if chosen not in (None, "changeovers", "precedence"):
        return False
    if uses := kinds.matrix_columns(block):
        is_known = any(column.distinct & next(iter(uses)).distinct for column in joined.all)
        is_an_order = block.says("after", "before") and all(one.holds_flags for one in block.columns[1:])
        if chosen == "precedence" or (is_an_order and is_known and not chosen):
            uses = {column: "first" if role == "from" else "then" for column, role in uses.items()}
            block.take("precedence", "It has the names of jobs on both sides.", uses)
        elif chosen or block.says("setup") or (is_known and any(one.holds_numbers for one in block.columns[1:])):
            block.take("changeovers", "It has the same names on both sides.", uses)
    elif pair := kinds.pair_columns(block, joined.all) or (block.columns[:2] if chosen == "precedence" else []):
        if chosen != "precedence" and (uses := kinds.changeover_columns(block, pair, book.machines, joined.names)):
            block.take("changeovers", "It has a time for each pair of families.", uses)
        elif chosen == "precedence" or not (chosen or any(column.heading.is_a_conflict for column in pair)):
            uses = kinds.precedence_columns(block, pair, joined.names)
            block.take("precedence", "Two of its columns name jobs.", uses)
        return True
    return bool(uses)


def _take_details(book: Book, block: Block, joined: Joined) -> None:
    may_be_breaks = not block.chosen and kinds.break_columns(block, book.machines)
    if may_be_breaks and (block.says("breaks") or not find_link(block, [joined.names], joined.names)):
        return
    for table in (block, block.turned):
        link = find_link(table, joined.all, joined.names)
        if not link or (_repeats(table, link, joined) and not block.chosen):
            continue
        if (columns := joined_columns(table, link, groups := link.groups(), joined, book.machines)) is not None:
            book.blocks[book.blocks.index(block)], table.joins = table, [link]
            table.take("details", f"Its names are those under {quoted(link.target.name or 'the first column')}.")
            table.uses = {link.own: "key"}
            joined.add(*columns)
            _report_unmatched(book, table, link, groups, joined)
            return


def _repeats(block: Block, link: Link, joined: Joined) -> bool:
    """Whether it says again what the jobs' table says, as another week's would. Set-ups by machine do not."""
    numbers = [column.name for column in block.columns if column is not link.own and column.holds_numbers]
    is_of_machines = named_like_machines(numbers) and block.says("setup", WHICH_MACHINES)
    return 2 * sum(name in joined.headings for name in numbers) > len(numbers) and not is_of_machines


def _is_a_limit(key: Column, row: int) -> bool:
    heading = heading_of(key.texts[row])
    return bool(heading.first_of("min", "max")) and heading.is_plain and row >= len(key.texts) - 2


def _add_limits(block: Block, joined: Joined) -> None:
    """A last row such as "Available" of a table that is joined holds the limits of the columns that it adds."""
    [(key, target)] = block.joins
    for row in range(len(key.cells))[-2:]:
        if _is_a_limit(key, row) and folded(key.texts[row]) not in target.distinct:
            cell_under = {column.head: column.cells[row] for column in block.columns}
            cells = np.array([cell_under.get(head, -1) for head in joined.names.cells.tolist()])
            joined.add(Column(key.grid, key.cells[row], cells, block.turned.columns[row + 1].key))


def _report_unmatched(book: Book, block: Block, link: Link, groups: Groups, joined: Joined) -> None:
    """A list of products may hold more than are ordered. Otherwise a name that one side lacks may be misspelt."""
    (own, target), used = link, {row for rows in groups for row in rows}
    unused = _names(text for row, text in enumerate(own.texts) if row not in used and not _is_a_limit(own, row))
    missing = _names(text for text, rows in zip(target.texts, groups, strict=True) if not rows)
    nameless = block.cells[1:][own.cells < 0]
    is_ordered = any(
        column.heading.first_of("equal", "min") or column.heading.is_an_amount for column in joined.columns
    )
    if book.cells.is_figure[nameless[nameless >= 0]].any():
        book.warnings.append(
            f"Some numbers of {block.title} were left out: they have no name under {quoted(own.name)}."
        )
        book.left_out.append(f"the rows with no name in {block.title}")
    if unused and target is joined.names and (missing or not is_ordered):
        book.warnings.append(f"The jobs' table does not have {listed(unused)}, of {block.title}.")
        book.left_out += [f"{listed(unused)} of {block.title}"] if joined is book.joined[0] else []
    elif missing and target is not joined.names:
        book.warnings.append(f"There is no row for {listed(missing)} in {block.title}.")
        book.left_out += [f"the rows for {listed(missing)} in {block.title}"] if unused else []


def _names(texts: Iterable[str]) -> list[str]:
    names = (text for text in dict.fromkeys(texts) if folded(text) not in {"", "min", "max", *BLANKS})
    return [name for name in names if not heading_of(name).is_a_total]


def _take_calendar(book: Book, block: Block) -> None:
    if block.chosen in (None, "shifts") and (uses := kinds.shift_columns(block, book.machines)):
        block.take("shifts", "It has weekly working hours.", uses)
    elif block.chosen in (None, "breaks") and (uses := kinds.break_columns(block, book.machines)):
        block.take("breaks", "It has stretches of time.", uses)
        if not (block.chosen or block.says("breaks")):
            book.warnings.append(f"The times of {block.title} were read as those when the machines stand still.")
