"""A table's rows, or its columns, and the roles given to them. Only the layout says which lines hold the jobs."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from slc.formats.tables.cells.column import Column
from slc.formats.tables.cells.content import FAULTY, RELATION
from slc.formats.tables.cells.grid import Grid, letters
from slc.formats.tables.cells.headings import NO_HEADING, Heading, heading_under
from slc.formats.tables.cells.roles import BESIDE_A_MACHINE
from slc.model.arrays import Ints, Mask
from slc.model.wording import listed, quoted

_NEAR_AN_END, _MOST_IN_THE_MIDDLE = 200, 20_000  # lines
# In a long table, only the names that match this in lower case are looked at closely.
_MAY_BE_SPECIAL = re.compile(rf"^(?:m(?:in|ax)(?:imum)?\b|(?:{'|'.join(BESIDE_A_MACHINE)})[ _:@])|total\b|^summe\b")


@dataclass(eq=False)
class Lines:
    """A line is known by its index. Its cells are those of the table's body, and so do not include its name."""

    grid: Grid
    kind: str  # "row" or "column"
    across: int  # the column, or the number of the row, that holds the names
    positions: Ints  # each row's number or each column's index
    name_cells: Ints  # -1 where a line has no name
    names: list[str]
    line_of: Ints  # for each cell of the grid; -1 outside the body
    added: dict[int, Column]  # the lines that other tables add

    def __len__(self) -> int:
        return len(self.names)

    @cached_property
    def headings(self) -> dict[int, Heading]:
        """Of the lines whose names may mean something. In a long table, few in the middle are looked at."""
        near_an_end = {*range(min(_NEAR_AN_END, len(self))), *range(max(len(self) - _NEAR_AN_END, 0), len(self))}
        special = [line for line, name in enumerate(self.names) if _MAY_BE_SPECIAL.search(name[:80].lower())]
        keywords = [line for line in special if self.names[line][:3].lower() in ("min", "max")]
        lines = near_an_end.union(special[:_MOST_IN_THE_MIDDLE], keywords[:_MOST_IN_THE_MIDDLE])
        return {
            line: heading_under(self.grid.caption(self.name_cells[line]), self.names[line]) for line in sorted(lines)
        }

    def heading(self, line: int) -> Heading:
        return self.headings.get(line, NO_HEADING)

    @cached_property
    def sizes(self) -> Ints:
        return self.count(self.line_of >= 0)

    @cached_property
    def figures(self) -> Ints:
        return self.count(self.grid.is_figure)

    @cached_property
    def numbers(self) -> Ints:
        return self.count(self.grid.forms < FAULTY)

    @cached_property
    def relations(self) -> Ints:
        return self.count(self.grid.forms == RELATION)

    def count(self, cells: np.ndarray) -> Ints:
        """How many of these cells each line has. They are given as a mask or as indices."""
        return np.bincount(self.line_of[cells] + 1, minlength=len(self) + 1)[1:]

    @cached_property
    def _sorted(self) -> tuple[Ints, Ints]:
        body = np.flatnonzero(self.line_of >= 0)
        lines = self.line_of[body].astype(np.min_scalar_type(len(self)))  # small integers sort in linear time
        return body[np.argsort(lines, kind="stable")], np.concatenate([[0], np.cumsum(self.sizes)])

    def cells(self, line: int, end: int | None = None) -> Ints:
        """Those of one line, or of the lines from it up to `end`."""
        cells, starts = self._sorted
        return cells[starts[line] : starts[line + 1 if end is None else end]]

    def is_apart(self, line: int) -> bool:
        """Whether an empty line stands before it, as it does before no earlier one."""
        return line > 1 and self._first_gap == line

    @cached_property
    def _first_gap(self) -> int:
        gaps = np.flatnonzero(np.diff(self.positions) > 1)
        return int(gaps[0]) + 1 if len(gaps) else 0

    def key(self, line: int) -> str:
        if line in self.added:
            return self.added[line].key
        position = int(self.positions[line])
        return f"row {position}" if self.kind == "row" else f"column {letters(position)}"

    def describe(self, line: int) -> str:
        name = self.names[line].replace("\n", " ")
        return f"{quoted(name)} ({self.key(line)})" if name else self.key(line)

    def place(self, line: int, across: int | None = None) -> str:
        """Of the line's name, or of its cell at another position."""
        if self.name_cells[line] >= 0 and (across is None or line in self.added):
            return self.grid.place(self.name_cells[line])
        cell = int(self.positions[line]), int(self.across if across is None else across)
        return self.grid.sheet.place(*(cell if self.kind == "row" else cell[::-1]))


class Verdict(NamedTuple):
    role: str
    why: str | None = None  # given for a guess and for what is left out, and then also a warning
    machine: str | None = None  # for "rate F1"
    unit: str | None = None


class Side:
    """A line with no verdict is open. In the end it has the first role of `meanings`."""

    def __init__(self, lines: Lines, meanings: dict[str, str]) -> None:
        self.lines, self.meanings = lines, meanings
        self.default = next(iter(meanings))
        self.verdicts: dict[int, Verdict] = {}
        self.open: Mask = np.ones(len(lines), bool)
        self.ordinary: Mask = np.ones(len(lines), bool)  # a job, or a constraint

    def give(
        self, line: int, role: str, why: str | None = None, machine: str | None = None, unit: str | None = None
    ) -> None:
        self.verdicts[line] = Verdict(role, why, machine, unit)
        self.open[line], self.ordinary[line] = False, role == self.default

    def leave_out(self, lines: Mask, why: str) -> None:
        """Those of these lines that are still open."""
        found = np.flatnonzero(lines & self.open)
        self.verdicts |= dict.fromkeys(found.tolist(), Verdict("ignore", why))
        self.open[found] = self.ordinary[found] = False

    def verdict(self, line: int) -> Verdict:
        return self.verdicts.get(line) or Verdict(self.default)

    def having(self, *roles: str) -> list[int]:
        return sorted(line for line, verdict in self.verdicts.items() if verdict.role in roles)

    def mask(self, *roles: str) -> Mask:
        """With one more entry at the end, so that the index -1 of a cell outside the body gives False."""
        found = np.append(self.ordinary & (self.default in roles), False)
        found[self.having(*roles)] = True
        return found

    def cells_with(self, *roles: str) -> Mask:
        return self.mask(*roles)[self.lines.line_of]

    def open_headings(self) -> Iterator[tuple[int, Heading]]:
        return ((line, heading) for line, heading in self.lines.headings.items() if self.open[line])

    def crossed_by(self, cells: Ints | Mask) -> Mask:
        return self.lines.count(cells) > 0

    def warnings(self) -> Iterator[str]:
        """One for each role and reason, however many lines have it."""
        alike: dict[tuple[str, str], list[int]] = defaultdict(list)
        for line, verdict in sorted(self.verdicts.items()):
            if verdict.why:
                alike[verdict.role, verdict.why].append(line)
        for (role, why), lines in alike.items():
            if why.endswith("."):
                yield why
                continue
            names = [self.lines.names[line] or self.lines.key(line) for line in lines]
            subject = f"{listed(names)} were each" if lines[1:] else f"{self.lines.describe(lines[0])} was"
            verdict_words = "left out" if role == "ignore" else f"read as {self.meanings[role]}"
            yield f"{subject[0].upper()}{subject[1:]} {verdict_words}: {why}."
