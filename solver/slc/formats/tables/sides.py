"""The roles given to a table's rows, or to its columns, and the reasons for them."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from slc.formats.tables.headings import Heading
from slc.formats.tables.lines import Lines
from slc.model.arrays import Ints, Mask
from slc.model.wording import listed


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
