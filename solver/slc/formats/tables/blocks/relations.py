"""Find what each of a file's other tables adds to that of the jobs."""

import re

import numpy as np

from slc.formats.reading import KINDS
from slc.formats.tables.blocks import joins, kinds
from slc.formats.tables.blocks.block import Block, Column
from slc.formats.tables.blocks.book import Book
from slc.formats.tables.blocks.joins import Joined, Link
from slc.formats.tables.cells.headings import heading_of
from slc.formats.tables.cells.names import Names, folded, items_in, name_in
from slc.formats.tables.cells.roles import PACES, WHICH_MACHINES
from slc.formats.tables.cells.vocabulary import named_like_machines
from slc.model.wording import listed, quoted


def relate(book: Book) -> None:
    jobs, cells = book.jobs, book.cells
    if not jobs.has_rows:
        return
    own, rows = cells.cells_of(jobs.sheet), jobs.row_numbers
    names, headings = jobs.name_column if book.unknown else jobs.columns[0], {column.name for column in jobs.columns}
    columns = Joined("column", rows[0], rows[1:], int(cells.columns[own].max()) + 1, names, jobs.columns, headings)
    book.joined.append(columns)
    for block in book.unknown:
        is_turned = kinds.has_a_machine_a_column(block)
        _take_machines(book, block.turned if is_turned else block, is_known=is_turned or _has_shifts(block))
    if book.request.jobs_in != "columns":
        joins.merge_pairs(jobs, columns, book.machines, book.request.machines)
    _join_all(book, columns)
    for block in book.unknown:
        _take_machines(book, block, is_known=_is_used_as_machines(book, block), is_last=True)
    if book.unknown:
        book.joined.append(_rows_of(jobs, columns, int(cells.numbers_of(own[-1:])[0]) + 1))
        _join_all(book, book.joined[1])
    for block in book.unknown:
        _take_calendar(book, block)
    for block in book.having("machines"):
        _find_products_of_machines(book, block)
    for block in (block for block in book.blocks if block.kind not in ("", "jobs", "details")):
        for column in (column for column in block.columns if column not in block.uses and len(column.filled)):
            if column.head < 0 and block.kind == "machines":
                cells.refuse(column.filled[cells.is_figure[column.filled]], "is in a column that has no header")
            book.leave_out_column(block, column, f"it says nothing that slc knows of {KINDS[block.kind]}")


def _rows_of(jobs: Block, columns: Joined, free: int) -> Joined:
    """The headings are names too: of materials, say, or of the jobs where there is one a column."""
    at = jobs.columns.index(columns.names)
    heads = [column.head for column in (*jobs.columns, *columns.added.values())]
    positions = np.array([*jobs.column_numbers[: len(jobs.columns)], *columns.added])
    names = Column(jobs.book, heads[at], np.delete(heads, at), "")
    names.texts = [re.split(r" ?[(\[]| per ", text)[0] if heading_of(text).unit else text for text in names.texts]
    return Joined("row", positions[at], np.delete(positions, at), free, names, [names], {*columns.names.names})


def _take_machines(book: Book, block: Block, *, is_known: bool, is_last: bool = False) -> None:
    """`is_known` says that its names are those of machines, and `is_last` that it cannot be joined to the jobs."""
    if block.chosen not in (None, "machines"):
        return
    uses = kinds.machine_columns(block, known=is_known or bool(block.chosen))
    if uses and (block.chosen or ((is_last or not kinds.is_of_jobs(block)) and _lists(book, block, uses, is_known))):
        book.take(block, "machines", "It has a row for each machine.", uses)
        texts = [text for text in block.names.texts if text and not heading_of(text).is_a_total]
        book.machines = Names([*book.machines.all, *(name_in(text) for text in texts if not book.machines.find(text))])


def _lists(book: Book, block: Block, uses: kinds.Uses, is_known: bool) -> bool:
    """Downtime, a matrix of machines and jobs, and a list of staff may also have a row for each machine."""
    name, joined = next(iter(uses)), book.joined[0]
    link = joins.find_link(block, joined.all, joined.names) if name is not block.columns[0] else None
    if link and link.own is not name and (link.target is joined.names or link.own.name == link.target.name):
        return False  # its rows are those of jobs or products
    if "speed" in uses.values():
        return True
    if kinds.break_columns(block, book.machines if book.machines or not is_known else Names(name.names)):
        are_hours = any(map(block.says, ("max", "shifts", "release")))
        if block.says("breaks") or ((block.has_dates or book.machines) and not are_hours):
            return False
    if joins.find_link(block.turned, joined.all, joined.names) or kinds.pair_columns(block, joined.all):
        return False
    is_headed = name.heading.has("machine", "machines", "line")
    return len(uses) > 1 or is_headed or is_known or _are_mentioned(book, name.names)


def _has_shifts(block: Block) -> bool:
    uses = kinds.machine_columns(block, known=True)
    has_hours = "shifts" in uses.values() and next(iter(uses)).holds_words
    return has_hours and not block.says("breaks") and not kinds.shift_columns(block, Names([]))


def _is_used_as_machines(book: Book, block: Block) -> bool:
    """The jobs name them, or they have the rates that the jobs lack, or a table of dates names them."""
    names, of_jobs = block.columns[0], book.joined[0].all
    if not names.holds_words:
        return False
    if named_like_machines(names.names) and _are_mentioned(book, names.names):
        return True
    if any(column.unit.is_rate for column in block.columns[:20]):
        return not any(column.heading.first_of(*PACES) or column.unit.per for column in of_jobs)
    dated = [other for other in book.unknown[:20] if other is not block and other.has_dates]
    return any(column.distinct & names.distinct for other in dated for column in other.columns[:10])


def _are_mentioned(book: Book, names: list[str]) -> bool:
    columns = book.joined[0].all
    texts = [text for column in columns for text in (column.name, *book.cells.texts(column.filled[:50]))]
    words = {folded(word) for text in texts for word in (*items_in(text), *text.split(), text.partition("(")[0])}
    return any(folded(name) in words and not name.isdecimal() for name in names)


def _join_all(book: Book, joined: Joined) -> None:
    """One table may refer to another that refers to the jobs', so this goes on until no more can be joined."""
    before: list[Block] = []
    while (left := book.unknown) != before:
        before = left
        for block in (block for block in left if len(block.columns) > 1):
            if not _is_between_jobs(book, block, joined) and block.chosen in (None, "details"):
                _take_details(book, block, joined)


def _is_between_jobs(book: Book, block: Block, joined: Joined) -> bool:
    """Whether it relates jobs, or their families, to each other. It is then taken for changeovers or an order."""
    chosen = block.chosen
    if chosen not in (None, "changeovers", "precedence"):
        return False
    if pair := kinds.pair_columns(block, joined.all) or (block.columns[:2] if chosen == "precedence" else []):
        uses = kinds.changeover_columns(block, pair, book.machines, joined.names)
        if uses and chosen != "precedence":
            block.take("changeovers", "It has a time for each pair of families.", uses)
        elif chosen == "precedence" or not (chosen or any(column.heading.is_a_conflict for column in pair)):
            uses = kinds.precedence_columns(block, pair, joined.names)
            block.take("precedence", "Two of its columns name jobs.", uses)
        return True
    if uses := kinds.matrix_columns(block):
        is_known = any(column.distinct & block.columns[0].distinct for column in joined.all)
        is_an_order = (block.says("after") or block.says("before")) and not block.says("time")
        if chosen or block.says("setup") or (is_known and not is_an_order):
            block.take("changeovers", "It has the same names on both sides.", uses)
    return bool(uses)


def _take_details(book: Book, block: Block, joined: Joined) -> None:
    may_be_breaks = not block.chosen and bool(kinds.break_columns(block, book.machines))
    for table in (block, block.turned) if not (may_be_breaks and block.says("breaks")) else ():
        if not (link := joins.find_link(table, joined.all, joined.names)):
            continue
        is_of_machines = may_be_breaks and table is block and link.own.heading.names_machines
        is_of_machines = is_of_machines or (joined.kind == "row" and named_like_machines(link.own.names))
        if not block.chosen and (is_of_machines or joins.repeats_columns(table, link, joined)):
            continue
        if (unused := joins.join(table, link, joined, book.machines)) is not None:
            book.take(table, "details", f"Its names are those under {quoted(link.target.name or 'the first column')}.")
            table.joins, table.uses = [link], {link.own: "key"}
            _report_unmatched(book, table, link, unused, joined)
            return


def _report_unmatched(book: Book, block: Block, link: Link, rows: list[int], joined: Joined) -> None:
    """A list of products may hold more than are ordered. Otherwise a name that one side lacks may be misspelt."""
    own, target = link
    unused = []
    for row in rows:
        heading = heading_of(text := own.texts[row])
        if heading.first_of("min", "max") and heading.is_plain and row >= len(own.texts) - 2:
            joined.limit_rows.append((block, own, row))
        elif not heading.is_a_total:
            unused.append(text)
    lacking = target.distinct - own.distinct
    missing = [name for name in target.names if folded(name) in lacking and not heading_of(name).is_a_total]
    is_ordered = any(column.heading.first_of("equal", "min") for column in joined.columns)
    if unused and target is joined.names and (missing or not is_ordered):
        book.warnings.append(f"The jobs' table does not have {listed(unused)}, of {block.title}.")
        book.left_out += [f"{listed(unused)} of {block.title}"] if joined.kind == "column" else []
    elif missing and target is not joined.names:
        book.warnings.append(f"There is no row for {listed(missing)} in {block.title}.")
        book.left_out += [f"the rows for {listed(missing)} in {block.title}"] if unused else []


def _take_calendar(book: Book, block: Block) -> None:
    if block.chosen in (None, "shifts") and (uses := kinds.shift_columns(block, book.machines)):
        block.take("shifts", "It has weekly working hours.", uses)
    elif block.chosen in (None, "breaks") and (uses := kinds.break_columns(block, book.machines)):
        block.take("breaks", "It has stretches of time.", uses)
        if not (block.chosen or block.says("breaks")):
            book.warnings.append(f"The times of {block.title} were read as those when the machines stand still.")


def _find_products_of_machines(book: Book, block: Block) -> None:
    """A column of the jobs' families or names says what each machine is set up for, or else what it can do."""
    for column in [column for column in block.columns[:20] if column not in block.uses and not column.chosen]:
        is_a_list = column.heading.means(WHICH_MACHINES) or any(len(items_in(name)) > 1 for name in column.names)
        if not is_a_list and not block.using("family") and book.families.share_of(column.names) > 0.5:
            block.uses[column] = "family"
        elif is_a_list or column.heading.names_a_type:
            for target in filter(None, [joins.add_what_machines_can_do(block.names, column, book.joined[0])]):
                block.uses[column] = "key"
                block.joins.append((column, target))
