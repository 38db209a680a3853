"""The roles of a table's lines, supposing that the jobs are in rows, or that they are in columns."""

from functools import cached_property

import numpy as np

from slc.errors import InputError, suggestion
from slc.formats.tables.cells import FAULTY, NO_LIMIT, sign_of
from slc.formats.tables.headings import CLEAR
from slc.formats.tables.roles import ACROSS, ALONG, LIMITS, RATES, SIDES
from slc.formats.tables.sides import Side
from slc.formats.tables.table import Table
from slc.formats.tables.units import unit_of
from slc.model.arrays import Floats, Ints, Mask
from slc.model.wording import quoted


class Layout:
    """`along` are the lines that hold the jobs, and `across` those that hold the constraints.

    Faults are collected and not raised, since a layout may be only one of two that are weighed.
    """

    def __init__(self, table: Table, jobs_in: str) -> None:
        self.table, self.grid, self.jobs_in = table, table.grid, jobs_in
        along, across = (table.rows, table.columns) if jobs_in == "rows" else (table.columns, table.rows)
        self.along, self.across = Side(along, ALONG), Side(across, ACROSS)
        self.faults: list[InputError] = []
        self.suits_roles = True
        self._units: dict[int, str] = {}  # by line across
        for side in (self.along, self.across):
            self._give_chosen_roles(side)

    def _give_chosen_roles(self, side: Side) -> None:
        for line, role in self.table.chosen(side.lines).items():
            if role in side.meanings:
                side.give(line, role)
            else:
                hint = suggestion(role, side.meanings) or f"; it can be {', '.join(side.meanings)}"
                cause = f"with jobs in {self.jobs_in}, {side.lines.key(line)} cannot have the role {quoted(role)}{hint}"
                self.faults.append(InputError(cause, "roles"))
                self.suits_roles = False

    def find_units(self) -> None:
        """A line of units gives one to each line that it crosses."""
        grid, along, across = self.grid, self.along, self.across
        if self.table.has_unit_row and self.jobs_in == "rows" and along.open[0]:
            along.give(0, "unit", "it holds units and no numbers")
        for side in (along, across):
            for line, heading in side.open_headings():
                if heading.means("unit") < CLEAR or not side.lines.sizes[line] or side.lines.numbers[line]:
                    continue
                units = [unit_of(text) for text in set(grid.texts(side.lines.cells(line)))]
                of_times = all(unit.is_time and not unit.per for unit in units)
                if of_times if side is across else any(unit.is_known for unit in units):
                    side.give(line, "unit", "it holds units and no numbers")
        for line in along.having("unit"):
            for cell in along.lines.cells(line).tolist():
                if (unit := grid.text(cell).strip("()[]")) != "-":
                    self._units[int(across.lines.line_of[cell])] = unit

    def unit_text(self, line: int) -> str | None:
        """The unit of a line across, as it is written."""
        verdict = self.across.verdict(line)
        return self._units.get(line) or (verdict.unit if verdict.machine else self.across.lines.heading(line).unit)

    def refuse(self, side: Side, line: int, cause: str) -> None:
        self.faults.append(InputError(f"{quoted(side.lines.names[line])} {cause}", side.lines.place(line)))

    def other(self, side: Side) -> Side:
        return self.across if side is self.along else self.along

    def limited(self, side: Side) -> Mask:
        """Which of a side's lines have a limit in a line that crosses them."""
        cells = np.flatnonzero(self.other(side).cells_with(*LIMITS) & self.grid.is_figure)
        faulty = cells[self.grid.forms[cells] == FAULTY]
        infinite = [cell for cell in faulty.tolist() if self.grid.text(cell).casefold() in NO_LIMIT]
        return side.crossed_by(np.append(cells[self.grid.forms[cells] < FAULTY], np.array(infinite, np.int64)))

    def vector(self, side: Side, line: int) -> Floats:
        """A line's numbers, by the line that crosses it. NaN where it has none."""
        cells, crossing = side.lines.cells(line), self.other(side).lines
        cells = cells[(self.grid.forms[cells] < FAULTY) & ~np.isnan(self.grid.values[cells])]
        values = np.full(len(crossing), np.nan)
        values[crossing.line_of[cells]] = self.table.estimates[cells]
        return values

    def sums(self, cells: Ints | Mask, weights: Floats | None = None) -> Floats:
        """Of these cells, for each line across."""
        lines, values = self.across.lines, self.table.estimates[cells] if weights is None else weights
        return np.bincount(lines.line_of[cells] + 1, values, len(lines) + 1)[1:].astype(np.float64)

    def likely_limits(self, side: Side) -> tuple[Floats, Floats]:
        """The min and the max of a side's lines, good enough for evidence."""
        low, high = np.full(len(side.lines), -np.inf), np.full(len(side.lines), np.inf)
        crossing = self.other(side)
        for line in crossing.having(*SIDES)[:10]:
            role, values = crossing.verdicts[line].role, self.vector(crossing, line)
            low = low if role == "max" else np.fmax(low, values)
            high = high if role == "min" else np.fmin(high, values)
        for line in crossing.having("relation")[:10]:
            values = self.vector(crossing, (crossing.having("value") or [line])[0])
            for cell in crossing.lines.cells(line)[:1000].tolist():
                at, sign = side.lines.line_of[cell], sign_of(self.grid.text(cell))
                low[at] = np.fmax(low[at], values[at]) if sign in (">=", "=") else low[at]
                high[at] = np.fmin(high[at], values[at]) if sign in ("<=", "=") else high[at]
        return low, high

    def asks_for_work(self) -> bool:
        """With nothing but upper limits, the best schedule is to do nothing."""
        return bool(self.along.having("min", "equal", "relation") or self.across.having("min", "equal", "time"))

    @cached_property
    def is_whole(self) -> bool:
        """Whether it has jobs, and something that says how long they are. Ask only once all roles are given."""
        along, across = self.along, self.across
        bounded = across.having(*SIDES) and (across.having(*RATES) or not across.ordinary.any())
        return bool(along.ordinary.any() and (along.having(*LIMITS) or across.having("time") or bounded))
