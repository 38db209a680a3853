"""Choose the table that holds the jobs."""

from slc.errors import InputError
from slc.formats.tables.blocks import kinds
from slc.formats.tables.blocks.block import Block, Column
from slc.formats.tables.blocks.header import NO_TABLE
from slc.formats.tables.blocks.joins import find_link
from slc.formats.tables.cells.content import RELATION
from slc.formats.tables.cells.headings import heading_of
from slc.formats.tables.cells.names import Names
from slc.formats.tables.cells.roles import PACES
from slc.formats.tables.cells.vocabulary import DOUBTFUL, EXACT

_WORDS, _NUMBERS, _LIKELY, _TABLE = range(1, 5)  # how much a table is like one of jobs


def choose_jobs(blocks: list[Block]) -> Block:
    """The first that is most like one, unless another refers to that, as orders do to products."""
    if not blocks:
        raise InputError(NO_TABLE, "file")
    candidates = [block for block in blocks if block.chosen == "jobs"] or blocks[: len(blocks) == 1]
    if not candidates:
        tables = [block for block in blocks if not block.chosen and block.has_rows]
        candidates = [block for block in tables if not _is_of_another_kind(block)] or tables or blocks[:1]
    # The likest is read even if it is wrong, so that the error is about it.
    chosen = max(candidates, key=_likeness) if candidates[1:] else candidates[0]
    why = "It is the only table." if len(blocks) == 1 else "It is the first that has times, amounts or limits."
    while others := [block for block in candidates if block is not chosen]:
        candidates, ordering = others, next((block for block in others if _orders_from(block, chosen)), None)
        if not ordering:
            break
        chosen, why = ordering, f"Its rows refer to those of {chosen.title}."
    chosen.take("jobs", why)
    return chosen


def _is_of_another_kind(block: Block) -> bool:
    if len(kinds.machine_columns(block)) > 1 and not kinds.is_of_jobs(block) and not _quantities(block):
        return True
    if block.says("breaks") and kinds.break_columns(block, Names([])) and not _quantities(block):
        return not any(column.heading.means("job") or column.heading.means("time") == EXACT for column in block.columns)
    has_limits = any(heading_of(name).first_of("min", "max") for name in _labels(block))
    return not has_limits and bool(kinds.matrix_columns(block) or kinds.pair_columns(block, []))


def _labels(block: Block) -> list[str]:
    """The first and the last headings, and names of rows."""
    heads, firsts = block.cells[0], block.cells[1:, 0]
    cells = [*heads[1:31], *heads[1:][-30:], *firsts[:100], *firsts[-100:]]
    return [block.book.text(cell) for cell in cells if cell >= 0]


def _likeness(block: Block) -> tuple[int, bool]:
    columns = block.columns[:60]
    if not (block.has_rows and any(block.book.is_figure[one.filled].any() or one.holds_dates for one in columns[1:])):
        return _WORDS * block.has_rows, False
    roles = ("min", "max", "relation", *PACES)
    sureness = max((heading_of(text).means(role) for text in _labels(block) for role in roles), default=0)
    if sureness == EXACT or (block.book.forms[block.table] == RELATION).any():
        return _TABLE, False
    is_headed = bool(block.name_column.heading.means("job"))
    return _LIKELY if sureness >= DOUBTFUL or _quantities(block) else _NUMBERS, is_headed


def _quantities(block: Block) -> list[Column]:
    numeric = (column for column in block.columns[:30] if column.holds_numbers)
    return [column for column in numeric if column.heading.first_of("equal", "min") or column.heading.is_an_amount]


def _orders_from(block: Block, other: Block) -> bool:
    """Whether a table says how much to make of what another describes."""
    keys = [other.name_column, *(one for one in other.columns[:5] if one.is_unique), other.turned.columns[0]]
    link = find_link(block, keys, other.name_column)
    if not link or kinds.pair_columns(block, keys) or block.headed(*PACES):
        return False
    rest = [column for column in block.columns[:30] if column not in (link.own, block.name_column)]
    # Rates need amounts, whatever they are called.
    is_paced = any(one.heading.is_by_the_unit for one in other.columns[:30])
    unnamed = [one for one in rest if one.holds_numbers and not (one.heading.roles or one.unit.per or one.unit.is_time)]
    has_amounts = bool(_quantities(block) or (is_paced and len(unnamed) == 1 and not _quantities(other)))
    if link.own in (block.name_column, block.columns[0]):
        return has_amounts and not _quantities(other)
    if has_amounts or _quantities(other):
        return has_amounts and other.name_column.heading.words not in (("job",), ("order",))
    says_more = block.name_column.heading.means("job") or any(one.holds_numbers or one.holds_dates for one in rest)
    return bool(says_more) and block.name_column.is_unique and not kinds.machine_columns(block)
