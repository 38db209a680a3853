"""Choose the table that holds the jobs."""

from collections.abc import Collection

from slc.errors import InputError
from slc.formats.tables.blocks import kinds
from slc.formats.tables.blocks.block import Block
from slc.formats.tables.blocks.header import NO_TABLE
from slc.formats.tables.blocks.joins import find_link
from slc.formats.tables.cells.column import Column
from slc.formats.tables.cells.content import RELATION
from slc.formats.tables.cells.headings import heading_of
from slc.formats.tables.cells.names import Names
from slc.formats.tables.cells.vocabulary import EXACT

Counted = Collection[str | None]  # the dimensions of the amounts that the file's rates need


def choose_jobs(blocks: list[Block]) -> Block:
    """The first that says most about work, unless another refers to that, as orders do to products."""
    if not blocks:
        raise InputError(NO_TABLE, "file")
    unchosen = [block for block in blocks if not block.chosen]
    tables = [block for block in unchosen if block.has_rows]
    candidates = [block for block in blocks if block.chosen == "jobs"] or unchosen[: len(blocks) == 1]
    candidates = candidates or [block for block in tables if not _is_of_another_kind(block)] or tables or unchosen[:1]
    if not candidates:
        raise InputError("no table is left to hold the jobs; give one the kind 'jobs'", "roles")
    counted = {one.counts for block in tables for one in block.first_columns if one.heading.is_by_the_unit}
    chosen = max(candidates, key=lambda block: _merit(block, counted)) if candidates[1:] else candidates[0]
    why = "It is the only table." if len(blocks) == 1 else "It is the first that has times, amounts or limits."
    while candidates := [block for block in candidates if block is not chosen]:
        if not (ordering := next((block for block in candidates if _orders_from(block, chosen, counted)), None)):
            break
        chosen, why = ordering, f"Its rows refer to those of {chosen.title}."
    chosen.take("jobs", why)
    return chosen


def _is_of_another_kind(block: Block) -> bool:
    if _has_limits(block) or _amounts(block, ()):
        return False
    uses, nobody = kinds.machine_columns(block), Names([])
    if len(uses) > 1 and (next(iter(uses)).heading.names_machines or "shifts" in uses.values()):
        return not _headed(block, "time")
    if kinds.break_columns(block, nobody) and block.says("breaks"):
        return not any(one.heading.means("job") or one.heading.means("time") == EXACT for one in block.columns)
    return bool(kinds.shift_columns(block, nobody) or kinds.matrix_columns(block) or kinds.pair_columns(block, []))


def _merit(block: Block, counted: Counted) -> tuple[bool, ...]:
    if not block.book.is_figure[block.table].any():
        return (False,) * 5
    if _has_limits(block) or any(one.heading.means("time") == EXACT for one in _headed(block, "time")):
        return (True,) * 5
    amounts, has_numbers = _amounts(block, counted), any(one.holds_numbers for one in block.first_columns)
    is_whole = amounts and counted
    says_something = amounts or _headed(block, "max") or any(one.heading.is_by_the_unit for one in block.first_columns)
    is_headed = block.name_column.heading.means("job")
    return tuple(map(bool, (is_whole, _headed(block, "time"), says_something, has_numbers, is_headed)))


def _has_limits(block: Block) -> bool:
    """Whether it has a relation, or the keyword of a limit at either end of its header or of its names."""
    ends = [cell for cells in (block.cells[0, 1:], block.cells[1:, 0]) for cell in (*cells[:30], *cells[-30:])]
    headings = (heading_of(block.book.text(cell)) for cell in ends if cell >= 0)
    has_keyword = any(EXACT in (heading.means("min"), heading.means("max")) for heading in headings)
    return has_keyword or bool((block.book.forms[block.table] == RELATION).any())


def _headed(block: Block, *roles: str) -> list[Column]:
    """The columns of numbers whose headings prefer one of these roles."""
    return [one for one in block.first_columns if one.heading.role in roles and one.grid.is_figure[one.filled].any()]


def _amounts(block: Block, counted: Counted) -> list[Column]:
    named = (one for one in block.first_columns if one.holds_numbers and one.heading.is_an_amount)
    return [*_headed(block, "equal", "min"), *named, *(one for one in block.first_columns if one.unit_among(counted))]


def _orders_from(block: Block, other: Block, counted: Counted) -> bool:
    """Whether a table says how much to make of what another describes."""
    keys = [other.name_column, *(one for one in other.columns[:5] if one.is_unique), other.turned.columns[0]]
    link = find_link(block, keys, other.name_column)
    if not link or kinds.pair_columns(block, keys) or (block.headed("rate", "time") and _merit(other, counted)[1]):
        return False
    has_amounts, other_has = bool(_amounts(block, counted)), bool(_amounts(other, counted))
    if link.own in (block.name_column, block.columns[0]):
        return has_amounts and not other_has
    if has_amounts or other_has:
        return has_amounts and other.name_column.heading.words not in (("job",), ("order",))
    names, has_figures = block.name_column, any(one.holds_numbers or one.holds_dates for one in block.first_columns)
    return names.is_unique and bool(names.heading.means("job") or (has_figures and not names.names_machines(Names([]))))
