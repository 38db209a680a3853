"""Find what each of a file's other tables adds to that of the jobs."""

import re

import numpy as np

from slc.formats.reading import KINDS
from slc.formats.tables.blocks import kinds
from slc.formats.tables.blocks.block import Block
from slc.formats.tables.blocks.book import Book
from slc.formats.tables.blocks.joins import Groups, Joined, Link, by_pair, find_link, joined_columns, merge_pairs
from slc.formats.tables.blocks.settings import Setting
from slc.formats.tables.cells.column import Column
from slc.formats.tables.cells.dates import is_date
from slc.formats.tables.cells.headings import heading_of
from slc.formats.tables.cells.names import Names, folded, name_in
from slc.formats.tables.cells.roles import WHICH_MACHINES
from slc.formats.tables.cells.vocabulary import CLEAR, named_like_machines
from slc.model.wording import listed, quoted

_PLANNED_MOMENT = re.compile(r".*[ T]\d\d?:(?:00|15|30|45)(?::00)?")  # unlike the time of an export
_DAYS_AND_HOURS = re.compile(r"[^\W\d]{2}.*\d:\d\d ?[-–] ?\d\d?:\d\d")


def relate(book: Book) -> None:
    jobs, cells = book.jobs, book.cells
    if not jobs.has_rows:
        return
    on_sheet, step = cells.cells_of(jobs.sheet), -1 if jobs.is_turned else 1
    ends = int(cells.columns[on_sheet].max()) + 1, int(cells.numbers_of(on_sheet[-1:])[0]) + 1
    (along, across), (kind, other_kind) = (jobs.row_numbers, jobs.column_numbers)[::step], ("column", "row")[::step]
    names, headings = jobs.name_column if book.unknown else jobs.columns[0], {column.name for column in jobs.columns}
    book.joined.append(own := Joined(kind, along[0], along[1:], ends[::step][0], names, jobs.columns, headings))
    for block in book.unknown:
        _take_machines(book, block)
    if book.request.jobs_in != f"{kind}s":
        merge_pairs(jobs, own, book.machines, book.request.machines)
    _join_all(book, own)
    for block in book.unknown:
        _take_calendar(book, block)
    if book.unknown or book.having("details"):
        # The headings are names too: of materials, say, or of the jobs where there is one a column.
        heads, at = [one.head for one in (*jobs.columns, *own.added.values())], jobs.columns.index(own.names)
        positions, names = np.array([*across[: len(jobs.columns)], *own.added]), Column(cells, -1, np.delete(heads, at))
        names.texts = [re.split(r" ?[(\[]| per ", text)[0] if heading_of(text).unit else text for text in names.texts]
        free, headings = ends[::step][1], {*own.names.names}
        book.joined.append(Joined(other_kind, positions[at], np.delete(positions, at), free, names, [names], headings))
        for block in book.having("details"):
            _add_limits(block, book.joined[1])
        _join_all(book, book.joined[1])
    _take_loose_settings(book)
    for block in book.having("machines"):
        _find_products_of_machines(book, block)
    for block in (block for block in book.blocks if block.kind not in ("", "jobs", "details")):
        for column in (column for column in block.columns if column not in block.uses and len(column.filled)):
            if column.head < 0 and block.kind == "machines":
                cells.refuse(column.filled[cells.is_figure[column.filled]], "is in a column that has no header")
            book.leave_out_column(block, column, f"it says nothing that slc knows of {KINDS[block.kind]}")


def _take_machines(book: Book, block: Block) -> None:
    uses = kinds.machine_columns(block) if block.chosen in (None, "machines") else {}
    if uses and (block.chosen or (_are_machines(book, block, uses) and not _says_something_else(book, block, uses))):
        block.take("machines", "It has a row for each machine.", uses)
        texts = [text for text in block.names.texts if text and not heading_of(text).is_a_total]
        book.machines = Names([*book.machines.all, *(name_in(text) for text in texts if not book.machines.find(text))])


def _are_machines(book: Book, block: Block, uses: kinds.Uses) -> bool:
    """By their heading or their shifts, or else by where their names come again."""
    names, of_jobs = next(iter(uses)), book.joined[0].all
    others = [one for one in book.unknown[:20] if one is not block]
    texts = " ".join(text for one in of_jobs for text in (one.name, *one.sample[:50]))
    is_mentioned = any(
        re.search(rf"\b{re.escape(name)}\b", texts, re.I) for name in names.sample[:50] if names.holds_words
    )
    if names.heading.names_machines:
        return len(uses) > 1 or is_mentioned or names.heading.has("machine", "machines", "line")
    if not names.holds_words or Link(names, book.joined[0].names).share > 0.5:
        return False
    has_more = any(one.holds_words and one not in uses for one in block.first_columns) or "speed" in uses.values()
    if "shifts" in uses.values() and (has_more or is_mentioned or not kinds.shift_columns(block, Names([]))):
        return True
    if any(Link(one, names).share > 0.5 for other in others if other.has_dates for one in other.first_columns):
        return True
    if named_like_machines(names.sample) and is_mentioned:
        return True
    tables = [of_jobs, *(other.first_columns for other in others)]
    are_products = names.heading.roles or any(names.distinct & one.distinct for table in tables for one in table)
    has_rates = any(one.unit.is_rate for one in uses) and not any(one.heading.is_a_pace for one in of_jobs)
    return not are_products and (has_rates or (is_mentioned and not any(one.holds_numbers for one in block.columns)))


def _says_something_else(book: Book, block: Block, uses: kinds.Uses) -> bool:
    """A row for each machine may also be one of breaks, of a matrix of machines and jobs, or of jobs."""
    names, joined = next(iter(uses)), book.joined[0]
    link = find_link(block, joined.all, joined.names) if names is not block.columns[0] else None
    if link and link.own is not names and (link.target is joined.names or link.own.name == link.target.name):
        return True
    if "speed" in uses.values():
        return False
    are_hours = block.says("max", "shifts", "release") and all(one in uses for one in block.columns if one.holds_dates)
    is_a_break = block.says("breaks") or ((block.has_dates or book.machines) and not are_hours)
    if is_a_break and kinds.break_columns(block, Names(names.names)):
        return True
    is_a_matrix = any(Link(block.turned.columns[0], one).share > 0.5 for one in joined.all)
    return is_a_matrix or bool(kinds.pair_columns(block, joined.all))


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
        is_known = any(column.distinct & block.columns[0].distinct for column in joined.all)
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
            block.take(
                "precedence", "Two of its columns name jobs.", kinds.precedence_columns(block, pair, joined.names)
            )
        return True
    return bool(uses)


def _take_details(book: Book, block: Block, joined: Joined) -> None:
    may_be_breaks = not block.chosen and kinds.break_columns(block, book.machines)
    if may_be_breaks and (block.says("breaks") or not find_link(block, [joined.names], joined.names)):
        return
    for table in (block, block.turned):
        link = find_link(table, joined.all, joined.names)
        if not link or not (block.chosen or _adds_something(table, link, joined)):
            continue
        if (columns := joined_columns(table, link, groups := link.groups(), joined, book.machines)) is not None:
            book.blocks[book.blocks.index(block)], table.joins = table, [link]
            why = f"Its names are those under {quoted(link.target.name or 'the first column')}."
            table.take("details", why)
            table.uses = {link.own: "key"}
            joined.add(*columns)
            _report_unmatched(book, table, link, groups, joined)
            return


def _adds_something(block: Block, link: Link, joined: Joined) -> bool:
    """Another week's table only says again what the jobs' table says."""
    numbers = [column.name for column in block.columns if column is not link.own and column.holds_numbers]
    if named_like_machines(numbers) and block.says("setup", WHICH_MACHINES):
        return True
    are_headings = link.target.head < 0 and not link.target.key and named_like_machines(link.own.names)
    return not are_headings and 2 * sum(name in joined.headings for name in numbers) <= len(numbers)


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
    unused = [text for row, text in enumerate(own.texts) if text and row not in used and not _is_a_limit(own, row)]
    missing = [
        text for text, rows in zip(target.texts, groups, strict=True) if not rows and folded(text) in target.distinct
    ]
    unused, missing = (
        [one for one in dict.fromkeys(some) if not heading_of(one).is_a_total] for some in (unused, missing)
    )
    is_ordered = any(column.heading.first_of("equal", "min") for column in joined.columns)
    if unused and target is joined.names and (missing or not is_ordered):
        book.warnings.append(f"The jobs' table does not have {listed(unused)}, of {block.title}.")
        book.left_out += [f"{listed(unused)} of {block.title}"] if joined is book.joined[0] else []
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


def _take_loose_settings(book: Book) -> None:
    """Outside the tables, whatever their labels, the only planned moment is `begins`, and weekly hours are shifts."""
    grid, loose = (
        book.cells,
        [
            (one, cell)
            for one in book.blocks[:20]
            for cell in (np.setdiff1d(one.own, one.table) if one.kind else one.own)[:20].tolist()
        ],
    )
    for key, pattern in (("begins", _PLANNED_MOMENT), ("shifts", _DAYS_AND_HOURS)):
        found = [
            (one, cell)
            for one, cell in loose
            if pattern.fullmatch(grid.text(cell)[:100]) and (key == "shifts" or is_date(grid, cell))
        ]
        if len(found) == 1 and not any(key in one.settings for one in book.blocks):
            [(block, cell)] = found
            label = block.own[block.own < cell][-1:]
            if (
                len(label)
                and not heading_of(grid.text(label[0])).first_of("about", "breaks", "due", "deadline")
                and not block.chosen
            ):
                block.settings[key] = Setting(key, CLEAR, grid, np.append(label, cell))
                block.own = np.setdiff1d(block.own, block.settings[key].cells)


def _find_products_of_machines(book: Book, block: Block) -> None:
    """A column of the jobs' families or names says what each machine is set up for, or else what it can do."""
    names, joined = block.names, book.joined[0]
    for column in [one for one in block.first_columns if one not in block.uses and not one.chosen]:
        links = [link for one in joined.all if one.holds_words and (link := Link(column, one)).share > 0.5]
        says_which = column.heading.means(WHICH_MACHINES) or any(link.lists for link in links)
        if not says_which and not block.using("family") and book.families.share_of(column.sample) > 0.5:
            block.uses[column] = "family"
        elif links and (says_which or column.heading.names_a_type):
            known = Names(links[0].target.names)
            for_all = [row for row, text in enumerate(column.texts) if not known.share_of([text])]
            joined.add(*by_pair(block, names, [], [rows + for_all for rows in links[0].groups()], of_machines=True))
            block.uses[column] = "key"
            block.joins.append(links[0])
