"""Join other tables to that of the jobs, by the names that they share."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from slc.formats.tables.blocks.block import Block, Column
from slc.formats.tables.cells.names import Names
from slc.formats.tables.cells.roles import PACES, SIDES, WHICH_MACHINES
from slc.formats.tables.cells.vocabulary import EXACT, PRODUCTS, named_like_machines
from slc.model.arrays import Ints

_Groups = list[list[int]]  # for each job, its rows in another table
_MOST_COMPARED = 30  # columns of a table
_MOST_CELLS_ADDED = 20_000_000


@dataclass
class Joined:
    """The columns of the jobs' table with those that are added to it, or the same of its rows."""

    kind: str  # of the lines that are added: "column" or "row"
    head: int  # the position of their headings
    positions: Ints  # and of their other cells; -1 for a row that is gone
    free: int  # the first position for a line that is added
    names: Column
    columns: list[Column]
    headings: Collection[str]  # of the lines that it has of its own
    added: dict[int, Column] = field(default_factory=dict)  # by position
    gone: list[Ints] = field(default_factory=list)  # the cells of its own that those replace
    limit_rows: list[tuple[Block, Column, int]] = field(default_factory=list)  # each in its table, with the key

    def add(self, column: Column) -> None:
        self.added[self.free + len(self.added)] = column

    @property
    def all(self) -> list[Column]:
        return [*self.columns[:_MOST_COMPARED], *list(self.added.values())[:_MOST_COMPARED]]

    def placed(self) -> Iterator[tuple[Ints, Ints, Ints]]:
        """The cells that were added, with their rows' numbers and their columns."""
        for position, column in self.added.items():
            cells, along = np.append(column.head, column.cells), np.append(self.head, self.positions)
            kept = (cells >= 0) & (along >= 0)
            along, cells = along[kept], cells[kept]
            across = np.full(len(cells), position)
            yield (cells, along, across) if self.kind == "column" else (cells, across, along)


class Link(NamedTuple):
    own: Column
    target: Column  # of the jobs' table


def find_link(block: Block, targets: list[Column], names: Column) -> Link | None:
    """The column that shares the most names with one of the targets. Numbers are names only if headed alike."""
    chosen, first = [column for column in block.columns if column.chosen == "key"], block.columns[0]
    # Beside a machine's name and its rate, a product is only what the machine is set up for.
    may_be_machines = not first.heading.roles and any(column.unit.is_rate for column in block.columns[:20])

    def merit(link: Link) -> tuple[float, ...]:
        own, target = link
        alike = bool(own.name) and own.heading.words == target.heading.words
        is_key = own in (block.name_column, first)
        is_label = bool(own.heading.first_of("job", "id", "name", "family", "note"))
        if own.holds_words:
            suits = bool(block.chosen) or is_key or alike or is_label or first.heading.names_machines
            covers = own.is_unique and own.distinct >= target.distinct
            suits = suits or (covers and not (may_be_machines and first.is_unique))
        else:
            is_label = is_label or ((is_key or target.is_unique) and not (own.heading.roles or own.heading.unit))
            suits = is_label and (alike or (is_key and target is names))
        shared = len(own.distinct & target.distinct) if suits or chosen else 0
        share = shared / max(min(len(own.distinct), len(target.distinct)), 1) if shared else 0
        return (share > 0.5 or (shared > 0 and (alike or bool(chosen))), is_key or alike, share, alike, target is names)

    links = (Link(own, target) for own in chosen or block.columns[:5] for target in targets)
    best = max(links, key=merit, default=None)
    return best if best and merit(best)[0] else None


def _rows_by_name(names: Iterable[str]) -> dict[str, list[int]]:
    rows_of: dict[str, list[int]] = defaultdict(list)
    for row, name in enumerate(names):
        rows_of[name].append(row)
    return rows_of


def join(block: Block, link: Link, joined: Joined, machines: Names) -> list[int] | None:
    """Add a table's other columns. Gives its rows that nothing refers to, or None if it cannot be joined."""
    own, target = link
    others = [column for column in block.columns if column is not own]
    known = Names(own.names)
    rows_of = _rows_by_name(map(known.spelled, own.texts))
    rows_of.pop("", None)
    wanted = [known.find(text) for text in target.texts]
    groups = [rows_of[name] if name else [] for name in wanted]
    if len(others) * len(groups) > _MOST_CELLS_ADDED:
        return None
    columns = [_first_of_each(column, groups, block) for column in others]
    if max(map(len, groups)) > 1:  # a second column tells apart the rows of one name: the machine, or the material
        keys = [one for one in others[:_MOST_COMPARED] if one.holds_words or one.heading.names_machines]
        second = max(keys, key=lambda column: _is_of_machines(column, machines), default=None)
        if not (second and (columns := _by_pair(block, second, others, groups, _is_of_machines(second, machines)))):
            return None
    for column in columns:
        joined.add(replace(column, shared=target is not joined.names or target.heading.has(*PRODUCTS)))
    used = set(wanted)
    return [rows[0] for name, rows in rows_of.items() if name not in used]


def repeats_columns(block: Block, link: Link, joined: Joined) -> bool:
    """Whether a table says again what the jobs' table says, as that of another week would."""
    numbers = [column.name for column in block.columns if column is not link.own and column.holds_numbers]
    is_of_machines = named_like_machines(numbers) and (block.says("setup") or block.says(WHICH_MACHINES))
    return 2 * sum(name in joined.headings for name in numbers) > len(numbers) and not is_of_machines


def merge_pairs(block: Block, joined: Joined, machines: Names, count: int | None) -> None:
    """Where the jobs' table has a row for each job and machine, give each job one."""
    few = [one for one in block.columns[:_MOST_COMPARED] if one.holds_words or one.heading.names_machines]
    candidates = [one for one in few if one.heading.means("job") < EXACT and _is_of_machines(one, machines)]
    named = block.headed("job")
    candidates += [
        one for one in few[not named :] if len(one.names) == count and one.heading.roles.keys() <= {"constraint"}
    ]
    if not (candidates and 2 < len(block.columns) <= _MOST_COMPARED):
        return
    second = candidates[0]
    others = [column for column in block.columns if column is not second]
    own = next(column for column in (*named, *others) if column is not second)
    if own.is_unique:
        return
    rows_of = _rows_by_name(text if text and second.texts[row] else f"\0{row}" for row, text in enumerate(own.texts))
    groups: _Groups = [[] for _ in own.texts]
    for rows in rows_of.values():
        groups[rows[0]] = rows
    varying = [column for column in others if _varies(column, groups)]
    # Orders for one product differ in their amounts, and machines in their times.
    are_times = all(one.heading.first_of(*PACES, "setup") or one.unit.is_known for one in varying)
    are_amounts = any(one.heading.first_of(*PACES, *SIDES) in SIDES and not one.unit.per for one in varying)
    if are_amounts or not (are_times or _is_of_machines(second, machines)):
        return
    if max(map(len, groups)) < 2 or not (columns := _by_pair(block, second, varying, groups, of_machines=True)):
        return
    for column in columns:
        joined.add(column)
    joined.names, joined.columns = own, [column for column in others if column not in varying]
    later = np.array([not rows for rows in groups])
    joined.gone = [block.cells[1:][later].ravel(), *(np.append(one.head, one.cells) for one in (second, *varying))]
    joined.positions = np.where(later, -1, joined.positions)


def _is_of_machines(column: Column, machines: Names) -> bool:
    if column.chosen == WHICH_MACHINES or column.heading.means(WHICH_MACHINES) or column.heading.names_machines:
        return (column.holds_words or not column.heading.unit) and not column.heading.first_of(*PACES)
    first = column.book.texts(column.filled[:20])
    return named_like_machines(first) or machines.share_of(first) > 0.5


def _varies(column: Column, groups: _Groups) -> bool:
    return any(len({column.texts[row] for row in rows} - {""}) > 1 for rows in groups if len(rows) > 1)


def _first_of_each(column: Column, groups: _Groups, block: Block) -> Column:
    cells = column.cells.tolist()
    firsts = [next((cells[row] for row in rows if cells[row] >= 0), -1) for rows in groups]
    return replace(column, cells=np.array(firsts, np.int64), caption="\n".join(block.captions))


def _by_pair(block: Block, second: Column, others: list[Column], groups: _Groups, of_machines: bool) -> list[Column]:
    """A column for each name in `second` and each column that depends on it. None, if the rows are steps of a job."""
    varying = [column for column in others if column is not second and _varies(column, groups)]
    for column in varying:
        is_figure = column.holds_numbers and not column.heading.first_of("id", "job", "step")
        is_only = all(other.heading.means("setup") for other in varying if other is not column)
        is_named = column.heading.first_of(*PACES, "setup") or column.heading.unit or is_only
        if not (is_figure and is_named) and not column.heading.first_of(WHICH_MACHINES):
            return []
    keys = Names(second.names)
    heads = {keys.spelled(text): cell for text, cell in zip(second.texts, second.cells.tolist(), strict=True) if text}
    if len(heads) * len(groups) * (len(varying) + 1) > _MOST_CELLS_ADDED:
        return []
    rows_by_key = {key: np.full(len(groups), -1) for key in heads}
    for at, rows in enumerate(groups):
        for row in (row for row in rows if second.texts[row]):
            if (found := rows_by_key[keys.spelled(second.texts[row])])[at] >= 0:
                return []
            found[at] = row
    constant = [column for column in others if column is not second and column not in varying]
    # The numbers of a pair of a product and a material belong to the pair, even if they happen to be alike.
    varying += [] if of_machines else [column for column in constant if column.holds_numbers]
    columns = [_first_of_each(column, groups, block) for column in constant if column not in varying]
    # A time for a pair also says that the machine can do the job. A set-up does not.
    if all(column.heading.means("setup") for column in varying):
        varying.append(second)
    for column in varying:
        caption = WHICH_MACHINES if column is second else "\n".join([column.name, *block.captions[1:]])
        paired, cells = replace(column, caption=caption, of_a_machine=of_machines), np.append(column.cells, -1)
        columns += [replace(paired, head=heads[key], cells=cells[rows]) for key, rows in rows_by_key.items()]
    return columns


def add_what_machines_can_do(machines: Column, lists: Column, joined: Joined) -> Column | None:
    """From a column that lists the jobs or the products of each machine. Gives the jobs' column that it names."""
    for target in (column for column in joined.all if column.holds_words):
        known = Names(target.names)
        if known.share_of(lists.names) > 0.5:
            names = [known.spelled(text) for text in target.texts]
            for head, cell, text in zip(machines.cells.tolist(), lists.cells.tolist(), lists.texts, strict=True):
                own = set(known.listed_in(text)) if known.share_of([text]) else set(names)
                cells = np.array([max(cell, head) if name in own else -1 for name in names])
                joined.add(Column(lists.book, head, cells, lists.key, caption=WHICH_MACHINES, of_a_machine=True))
            return target
    return None
