"""Tables with several rows for one name, which may stand in only the first of them, as in a pivot table."""

from dataclasses import replace

import numpy as np

from slc.formats.tables.blocks import kinds
from slc.formats.tables.blocks.block import Block
from slc.formats.tables.blocks.book import Book
from slc.formats.tables.blocks.joins import Joined, Link, merge_pairs
from slc.formats.tables.cells.column import Column
from slc.formats.tables.cells.names import Names
from slc.formats.tables.cells.roles import ORDER
from slc.model.wording import quoted

_AS_ABOVE = "belongs to the name above"
_FOR_ALL = "holds for all; repeat the name above if it belongs to that"


def merged_columns(book: Book) -> Joined:
    """Of the jobs. The first is filled down if that gives pairs of jobs and machines, or another table's names."""
    columns, whole = book.joined[0], _filled_down(book.jobs)
    if whole is not book.jobs and _merges(book, whole, filled := Joined.columns_of(whole)):
        _warn(book, whole, _AS_ABOVE)
        return filled
    if _merges(book, book.jobs, columns) or whole is book.jobs:
        return columns
    if columns.names is not columns.columns[0] and _refers_to_a_table(book, first := whole.columns[0]):
        columns.gone, columns.columns = [np.append(first.head, first.filled)], columns.columns[1:]
        columns.add(first)
        _warn(book, whole, _AS_ABOVE)
    return columns


def _merges(book: Book, block: Block, columns: Joined) -> bool:
    request = book.request
    return request.jobs_in != f"{columns.kind}s" and merge_pairs(block, columns, book.machines, request.machines)


def _refers_to_a_table(book: Book, column: Column) -> bool:
    """As products and families do. An empty cell among machines means any of them."""
    keys = (key for block in book.unknown for key in (*block.columns[:2], block.turned.columns[0]) if key.holds_words)
    return not column.names_machines(book.machines) and any(Link(column, key).share > 0.5 for key in keys)


def fill_down(book: Book, block: Block) -> None:
    """In the last rows of a calendar or of changeovers, an empty cell stands for all. slc writes it so in any row."""
    if (whole := _filled_down(block)) is block or any(one.name == "changeover" for one in block.first_columns):
        return
    is_named, nobody = block.columns[0].cells >= 0, Names([])
    may_be_for_all = kinds.break_columns(block, nobody) or kinds.shift_columns(block, nobody)
    if is_named[: is_named.sum()].all() and (may_be_for_all or kinds.pair_columns(block, [])):
        _warn(book, block, _FOR_ALL)
    else:
        book.blocks[book.blocks.index(block)] = whole
        _warn(book, block, _AS_ABOVE)


def _filled_down(block: Block) -> Block:
    """With a name in each row that has a second name or a date. Who writes a name twice means none by an empty cell."""
    first, *others = block.first_columns
    if first.head < 0 or len(first.filled) == len(first.cells):
        return block
    ends = kinds.end_columns(block)
    keys = [
        one for one in others if one.holds_words or one.holds_dates or one.heading.words == ("machine",) or one in ends
    ]
    rows = np.flatnonzero(np.any([column.cells >= 0 for column in (first, *keys)], axis=0))
    rows = rows[(first.cells[rows] >= 0) | (np.diff(block.turned.positions)[rows] == 1)]  # and not a note further down
    if len(rows) == len(first.filled) or first.cells[rows[0]] < 0:
        return block
    is_of_a_pair = first in ends or (first in (pair := block.headed(*ORDER)) and len(pair) == 2)
    if first.holds_data and not (is_of_a_pair and first.holds_words and first.is_unique):
        return block
    whole = replace(block)
    whole.cells = block.cells.copy()
    whole.cells[rows + 1, 0] = first.filled[np.cumsum(first.cells[rows] >= 0) - 1]
    return whole


def _warn(book: Book, block: Block, meaning: str) -> None:
    book.warnings.append(f"In {block.title}, a row with nothing under {quoted(block.columns[0].name)} {meaning}.")
