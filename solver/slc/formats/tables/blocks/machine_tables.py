"""Find the tables that have a row for each machine, and what they say of the jobs."""

import re

from slc.formats.tables.blocks import kinds
from slc.formats.tables.blocks.block import Block
from slc.formats.tables.blocks.book import Book
from slc.formats.tables.blocks.joins import Link, by_pair, find_link
from slc.formats.tables.cells.headings import heading_of
from slc.formats.tables.cells.names import Names, name_in
from slc.formats.tables.cells.roles import WHICH_MACHINES


def take_machines(book: Book, block: Block) -> None:
    uses = kinds.machine_columns(block) if block.chosen in (None, "machines") else {}
    if uses and (block.chosen or (_are_machines(book, block, uses) and not _says_something_else(book, block, uses))):
        block.take("machines", "It has a row for each machine.", uses)
        texts = [text for text in block.names.texts if text and not heading_of(text).is_a_total]
        book.machines = Names([*book.machines.all, *(name_in(text) for text in texts if not book.machines.find(text))])


def _are_machines(book: Book, block: Block, uses: kinds.Uses) -> bool:
    """By their heading, or by where their names come again: as a table's keys they are products."""
    names, of_jobs = next(iter(uses)), book.joined[0].all
    texts = " ".join(text for one in of_jobs for text in (one.name, *one.sample[:50]))
    is_mentioned = any(re.search(rf"\b{re.escape(name)}\b", texts, re.I) for name in names.sample[:50])
    if names.heading.names_machines:
        return len(uses) > 1 or is_mentioned or names.heading.has("machine", "machines", "line")
    others = [other for other in book.unknown[:20] if other is not block]
    sharing = [other for other in others if any(Link(one, names).share > 0.5 for one in other.first_columns)]
    is_in_a_column = any(names.distinct & one.distinct for one in of_jobs)
    if not names.holds_words or names.distinct & book.joined[0].names.distinct:
        return False
    if "shifts" in uses.values():  # unless they are the names of the shifts
        return is_mentioned or bool(sharing) or not kinds.shift_columns(block, Names([])) or len(block.columns) > 2
    if any(other.has_dates for other in sharing):
        return True
    has_rates = any(one.unit.is_rate for one in uses) and not any(one.heading.is_a_pace for one in of_jobs)
    is_a_list = is_mentioned and not any(one.holds_numbers and one not in uses for one in block.first_columns)
    return not (names.heading.roles or sharing or is_in_a_column) and (has_rates or is_a_list)


def _says_something_else(book: Book, block: Block, uses: kinds.Uses) -> bool:
    """A row for each machine may also be one of jobs, of breaks, or of a matrix of machines and jobs."""
    names, joined = next(iter(uses)), book.joined[0]
    if names is not block.columns[0] and find_link(block, [joined.names], joined.names):
        return True
    are_hours = block.says("max", "shifts", "release") and all(one in uses for one in block.columns if one.holds_dates)
    may_be_a_break = block.says("breaks") or ((block.has_dates or book.machines) and not are_hours)
    is_a_break = may_be_a_break and kinds.break_columns(block, Names(names.names))
    is_a_matrix = kinds.matrix_columns(block) or any(
        Link(block.turned.columns[0], one).share > 0.5 for one in joined.all
    )
    return "speed" not in uses.values() and bool(is_a_break or is_a_matrix or kinds.pair_columns(block, joined.all))


def join_machines(book: Book, block: Block) -> None:
    """A column of the jobs' families or names says what each machine is set up for, or else what it can do."""
    joined = book.joined[0]
    for column in [one for one in block.first_columns if one not in block.uses and not one.chosen]:
        links = [link for one in joined.all if one.holds_words and (link := Link(column, one)).share > 0.5]
        says_which = column.heading.means(WHICH_MACHINES) or any(link.lists for link in links)
        if not says_which and not block.using("family") and book.families.share_of(column.sample) > 0.5:
            block.uses[column] = "family"
        elif links and (says_which or column.heading.names_a_type):
            known = Names(links[0].target.names)
            for_all = [row for row, text in enumerate(column.texts) if not known.share_of([text])]
            groups = [rows + for_all for rows in links[0].groups()]
            joined.add(*by_pair(block, block.names, [], groups, of_machines=True))
            block.uses[column] = "key"
            block.joins.append(links[0])
