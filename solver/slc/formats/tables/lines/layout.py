"""The roles of a table's lines, supposing that the jobs are in rows, or that they are in columns."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from slc.errors import InputError, suggestion
from slc.formats.tables.blocks.header import unit_in_a_row
from slc.formats.tables.cells.column import SAMPLE, Column
from slc.formats.tables.cells.content import FAULTY, NO_LIMIT, sign_of
from slc.formats.tables.cells.roles import ACROSS, ALONG, DEMANDS, LIMITS, RATES, SIDES
from slc.formats.tables.cells.units import unit_of
from slc.formats.tables.cells.vocabulary import CLEAR
from slc.formats.tables.lines.sides import Side
from slc.formats.tables.lines.table import Table
from slc.model.arrays import Floats, Ints, Mask
from slc.model.wording import quoted

# Why a line is left out at first. Its cells may yet show what it is.
TEXT, EMPTY = "it holds text or dates, not numbers", "it has no numbers"
LABELS = "its heading says that it is not an amount or a time"
_MOST_SPARE = 5000


class Layout:
    """`along` are the lines that hold the jobs, and `across` those that hold the constraints.

    Faults are collected and not raised, since a layout may be only one of two that are weighed.
    """

    def __init__(self, table: Table, jobs_in: str) -> None:
        self.table, self.book, self.grid, self.jobs_in = table, table.book, table.grid, jobs_in
        along, across = (table.rows, table.columns) if jobs_in == "rows" else (table.columns, table.rows)
        self.along, self.across = Side(along, ALONG), Side(across, ACROSS)
        self.faults: list[InputError] = []
        self.suits_roles = True
        self.limiting: set[int] = set()  # the lines across that are not used, and look as if they limit the plan
        self.matrix: set[int] = set()  # the lines across that have only a machine's name, and no keyword beside it
        self.clocks: dict[int, int] = {}  # by the cell of a date, that of its time of day
        self.steps: list[tuple[int, int]] = []  # pairs of jobs that are one step of a routing and the next
        self.renamed: dict[int, str] = {}  # by job, the name that it shares with others
        self._units: dict[int, str] = {}  # by line across
        for side in (self.along, self.across):
            self._give_chosen_roles(side)

    def _give_chosen_roles(self, side: Side) -> None:
        roles, lines = self.table.margins.roles, side.lines
        names = lines.names if roles else ()
        chosen = {line: roles.get(lines.key(line)) or roles.get(name) for line, name in enumerate(names)}
        chosen |= {line: column.chosen or roles.get(lines.names[line]) for line, column in lines.added.items()}
        for line, role in chosen.items():
            if role and role in side.meanings:
                side.give(line, role)
            elif role and role not in ("name", "key"):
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
                if (unit := unit_in_a_row(grid.text(cell))) != "-":
                    self._units[int(across.lines.line_of[cell])] = unit

    def unit_text(self, line: int) -> str | None:
        """The unit of a line across, as it is written."""
        _, _, machine, unit = self.across.verdict(line)
        return self._units.get(line) or unit or (None if machine else self.across.lines.heading(line).unit)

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

    @cached_property
    def free(self) -> Mask:
        """Which lines across have no limit. Ask only once the limits are found."""
        return ~self.limited(self.across)

    def column(self, line: int) -> Column:
        """A line across with the cells of its first jobs, by which it is judged."""
        lines, cells = self.across.lines, self.cells_of_jobs(line)[:SAMPLE]
        added = lines.added.get(line) or Column(self.grid, -1, cells)
        column = replace(added, grid=self.grid, head=int(lines.name_cells[line]), cells=cells)
        column.heading = lines.heading(line)._replace(unit=self.unit_text(line))
        return column

    def spare(self) -> dict[int, Column]:
        """The lines across that are no data, as far as is known."""
        across, lines = self.across, self.across.lines
        looked_at = range(len(lines)) if lines.kind == "column" and len(lines) < _MOST_SPARE else lines.headings
        unused = (across.open & self.free).tolist()
        spare = (line for line in looked_at if unused[line] or across.verdict(line).why in (TEXT, LABELS, EMPTY))
        return {line: self.column(line) for line in spare if not (unused[line] and lines.heading(line).literal)}

    def cells_of_jobs(self, line: int) -> Ints:
        cells = self.across.lines.cells(line)
        return cells[self.along.ordinary[self.along.lines.line_of[cells]]]

    def jobs_of(self, cells: Ints) -> Ints:
        return (np.cumsum(self.along.ordinary) - 1)[self.along.lines.line_of[cells]]

    @cached_property
    def numeric(self) -> dict[int, Column]:
        """The lines across that hold numbers and have no limit. Ask only once the labels are left out."""
        lines = self.across.lines
        kept = (lines.numbers > 0) & self.free & ~self.across.mask("ignore")[:-1]
        return {line: self.column(line) for line in lines.headings if kept[line] and not self.is_a_key(line)}

    @cached_property
    def counted(self) -> set[str | None]:
        """The dimensions of the amounts that rates and times for one unit need, with None where they name none."""
        return {one.counts for one in (*self.numeric.values(), *self.book.speeds) if one.heading.is_by_the_unit}

    @cached_property
    def has_quantities(self) -> bool:
        """Whether some line may say how much to make of each job."""
        columns = self.numeric.values()
        is_headed = any(one.heading.role in SIDES or one.heading.is_an_amount for one in columns)
        return is_headed or bool(self.across.having(*SIDES)) or any(one.unit_among(self.counted) for one in columns)

    def is_a_key(self, line: int) -> bool:
        """Whether another table is joined by its names."""
        head = self.across.lines.name_cells[line]
        targets = [target.head for block in self.book.blocks for _, target in block.joins]
        return head >= 0 and self.grid.in_book(head) in targets

    @property
    def machine_names(self) -> list[str]:
        """Those of their own table, or else those of the headings."""
        headed = (verdict.machine for _, verdict in sorted(self.across.verdicts.items()) if verdict.machine)
        return list(self.book.machines.all or dict.fromkeys(headed))

    def leave_out(self, line: int, why: str) -> None:
        """A line across that the verdict must name."""
        self.across.give(line, "ignore", why)
        self.limiting.add(line)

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
        return bool(self.along.having(*DEMANDS) or self.across.having("min", "equal", "time"))

    @cached_property
    def is_whole(self) -> bool:
        """Whether it has jobs, and something that says how long they are. Ask only once all roles are given."""
        along, across = self.along, self.across
        bounded = across.having(*SIDES) and (across.having(*RATES) or self.book.speeds or not across.ordinary.any())
        return bool(along.ordinary.any() and (along.having(*LIMITS) or across.having("time") or bounded))
