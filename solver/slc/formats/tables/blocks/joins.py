"""Join other tables to that of the jobs, by the names that they share."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from slc.formats.tables.blocks.block import MOST_COMPARED, Block
from slc.formats.tables.cells.column import Column
from slc.formats.tables.cells.headings import heading_of
from slc.formats.tables.cells.names import Names
from slc.formats.tables.cells.roles import PACES, SIDES, WHICH_MACHINES
from slc.formats.tables.cells.vocabulary import EXACT, PRODUCTS
from slc.model.arrays import Ints

Groups = list[list[int]]  # for each job, its rows in another table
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

    @staticmethod
    def columns_of(jobs: Block) -> "Joined":
        kind, rows = "row" if jobs.is_turned else "column", jobs.turned.positions
        headings = {column.name for column in jobs.columns}
        return Joined(kind, rows[0], rows[1:], jobs.end, jobs.name_column, jobs.columns, headings)

    def turned(self, jobs: Block) -> "Joined":
        """The headings are names too: of materials, say, or of the jobs where there is one a column."""
        heads = [one.head for one in (*jobs.columns, *self.added.values())]
        at = [one.key for one in jobs.columns].index(self.names.key)
        positions = np.array([*jobs.positions[: len(jobs.columns)], *self.added])
        names, kind = Column(jobs.book, -1, np.delete(heads, at)), "column" if jobs.is_turned else "row"
        names.texts = [re.split(r" ?[(\[]| per ", text)[0] if heading_of(text).unit else text for text in names.texts]
        own = set(self.names.names)
        return Joined(kind, positions[at], np.delete(positions, at), jobs.turned.end, names, [names], own)

    def add(self, *columns: Column) -> None:
        self.added |= dict(enumerate(columns, self.free + len(self.added)))

    @property
    def all(self) -> list[Column]:
        return [*self.columns[:MOST_COMPARED], *list(self.added.values())[:MOST_COMPARED]]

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

    @property
    def lists(self) -> bool:
        """Whether a cell of its own column may hold several of the target's names."""
        return len(self.own.listed & self.target.distinct) > len(self.own.distinct & self.target.distinct)

    @property
    def share(self) -> float:
        """Of the names on the side that has fewer, those that the other has too."""
        own, others = self.own.listed if self.lists else self.own.distinct, self.target.distinct
        return len(own & others) / max(min(len(own), len(others)), 1)

    def groups(self) -> Groups:
        known, rows_of = Names((self.target if self.lists else self.own).names), defaultdict(list)
        is_a_list = self.lists
        for row, text in enumerate(self.own.texts):
            for name in known.listed_in(text) if is_a_list else [known.spelled(text)]:
                rows_of[name].append(row)
        return [rows_of[found] if (found := known.find(text)) else [] for text in self.target.texts]


def find_link(block: Block, targets: list[Column], names: Column) -> Link | None:
    """The column that shares the most names with one of the targets. Numbers are names only if headed alike."""
    chosen, first = [column for column in block.columns if column.chosen == "key"], block.columns[0]

    def merit(link: Link) -> tuple[float, ...]:
        own, target = link
        alike, is_key = bool(own.name) and own.heading.words == target.heading.words, own in (block.name_column, first)
        is_a_label = bool(own.heading.first_of("job", "id", "name", "family", "note"))
        if own.holds_words:
            covers = own.is_unique and own.distinct >= target.distinct
            suits = any((block.chosen, is_key, is_a_label, alike, covers, target is names))
        else:
            is_a_label = is_a_label or ((is_key or target.is_unique) and not (own.heading.roles or own.heading.unit))
            suits = is_a_label and (alike or (is_key and (target is names or _are_codes(target))))
        share = link.share if suits or chosen else 0
        return (share > 0.5 or (share > 0 and (alike or bool(chosen))), is_key or alike, share, alike, target is names)

    links = (Link(own, target) for own in chosen or block.columns[:5] for target in targets if own.chosen != "ignore")
    best = max(links, key=merit, default=None)
    return best if best and merit(best)[0] else None


def _are_codes(column: Column) -> bool:
    """Numbers of four digits or more are hardly the same by chance."""
    return not column.heading.is_a_property and all(len(text) > 3 and text.isdecimal() for text in column.sample)


def joined_columns(block: Block, link: Link, groups: Groups, joined: Joined, machines: Names) -> list[Column] | None:
    """A table's other columns, with a cell for each job. None if its rows do not suit that."""
    others = [column for column in block.columns if column is not link.own]
    if len(others) * len(groups) > _MOST_CELLS_ADDED:
        return None
    columns = [_first_of_each(column, groups, block) for column in others]
    if max(map(len, groups)) > 1:  # a second column tells apart the rows of one name: the machine, or the material
        keys = [one for one in others[:MOST_COMPARED] if one.holds_words or one.heading.names_machines]
        second = max(keys, key=lambda column: column.names_machines(machines), default=None)
        if not (second and (columns := by_pair(block, second, others, groups, second.names_machines(machines)))):
            return None
    is_shared = link.target is not joined.names or link.target.heading.has(*PRODUCTS)
    return [replace(column, shared=is_shared) for column in columns]


def merge_pairs(block: Block, joined: Joined, machines: Names, count: int | None) -> bool:
    """Where the jobs' table has a row for each job and machine, give each job one. Gives whether it has."""
    labels = [one for one in block.first_columns if not (one.holds_numbers and one.heading.is_a_pace)]
    seconds = [one for one in labels if one.heading.means("job") < EXACT and one.names_machines(machines)]
    unheaded = (one for one in reversed(labels) if one.holds_words and one.heading.roles.keys() <= {"constraint"})
    seconds += [one for one in unheaded if len(one.names) == count]
    seconds = [one for one in seconds if block.headed("job") or not one.is_unique]
    if not (seconds and 2 < len(block.columns) <= MOST_COMPARED):
        return False
    second, others = seconds[0], [column for column in block.columns if column is not seconds[0]]
    own = next(one for one in (*block.headed("job"), *block.headed("id"), *labels, *others) if one is not second)
    groups: Groups = [[] for _ in own.texts]
    first_of: dict[str, int] = {}
    for row, text in enumerate(own.texts):
        groups[first_of.setdefault(text, row) if text and second.texts[row] else row].append(row)
    varying = [column for column in others if _varies(column, groups)]
    # Orders for one product differ in their amounts, and machines in their times.
    are_times = all(one.heading.first_of(*PACES, "setup") or one.unit.is_known for one in varying)
    are_amounts = any(one.heading.role in SIDES and not (one.unit.per or one.unit.is_time) for one in varying)
    if all(groups) or are_amounts or not (are_times or second.names_machines(machines)):
        return False
    if columns := by_pair(block, second, varying, groups, of_machines=True):
        joined.add(*columns)
        joined.names, joined.columns = own, [column for column in others if column not in varying]
        later = np.array([not rows for rows in groups])
        repeats = np.setdiff1d(block.cells[1:][later], own.cells[~later])  # a name that is filled down is one cell
        joined.gone = [repeats, *(np.append(one.head, one.cells) for one in (second, *varying))]
        joined.positions = np.where(later, -1, joined.positions)
    return bool(columns)


def _varies(column: Column, groups: Groups) -> bool:
    """The number of an option says nothing of it, unlike that of a step."""
    if column.heading.words in (("option",), ("alternative",)) and not column.holds_words:
        return False
    return any(len({column.texts[row] for row in rows} - {""}) > 1 for rows in groups if len(rows) > 1)


def _first_of_each(column: Column, groups: Groups, block: Block) -> Column:
    cells = column.cells.tolist()
    firsts = [next((cells[row] for row in rows if cells[row] >= 0), -1) for rows in groups]
    return replace(column, cells=np.array(firsts, np.int64), captions=block.captions or [""])


def by_pair(block: Block, second: Column, others: list[Column], groups: Groups, of_machines: bool) -> list[Column]:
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
        captions = [WHICH_MACHINES] if column is second else [column.name, *block.captions[1:]]
        paired, cells = replace(column, captions=captions, of_a_machine=of_machines), np.append(column.cells, -1)
        columns += [replace(paired, head=heads[key], cells=cells[rows]) for key, rows in rows_by_key.items()]
    return columns
