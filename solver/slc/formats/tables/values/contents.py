"""Read the cells that hold data, in the jobs' table and in those beside it, once all their lines have roles."""

from collections.abc import Callable
from datetime import datetime, time, timedelta
from typing import Any

import numpy as np

from slc.errors import InputError
from slc.formats.tables.blocks.block import Block, Column
from slc.formats.tables.blocks.settings import START_TIME, Setting
from slc.formats.tables.cells.content import BLANKS, DURATION, FAULTY, RELATION
from slc.formats.tables.cells.dates import Dates, is_day, is_time_of_day
from slc.formats.tables.cells.headings import heading_of, split_unit
from slc.formats.tables.cells.names import FLAGS, Names, name_in
from slc.formats.tables.cells.roles import IN_WORDS, MOMENTS, ORDER, PACES, PROPERTIES, SIDES
from slc.formats.tables.cells.units import unit_of
from slc.formats.tables.cells.vocabulary import chosen_word
from slc.formats.tables.files.saved_cells import DAY_0
from slc.formats.tables.lines.layout import Layout
from slc.formats.tables.values.figures import NOT_A_NUMBER, Figures, Series
from slc.formats.tables.values.limit_cells import limit_cells, without_blanks
from slc.model.keys import KEYS_OF, Key, Unit
from slc.model.kinds import Choice, Flag, MachineList, Moment

# The columns of other tables than the machines' that hold times, and those that hold points in time.
_TIMES, _POINTS = ("time", "family to", "lag", "length"), ("from", "until")
_CONVERSIONS = {
    "time": Figures.times,
    "amount": Figures.amounts,
    "amount per time": Figures.rates,
    "cost per amount": Figures.costs,
    None: Figures.ratios,
}


class Contents:
    """The cells of a file by what they state, and their numbers.

    `grid` has the cells of the jobs' table and then, from `offset` on, those of the whole file.
    """

    def __init__(self, layout: Layout) -> None:
        self.layout, along, across = layout, layout.along, layout.across
        self.book = book = layout.book
        self._in_jobs = along.cells_with("job")
        self.coefficients = np.flatnonzero(self._in_jobs & across.cells_with("constraint"))
        self.job_limits, self.limits = limit_cells(layout, along), limit_cells(layout, across)
        self.of_jobs = {line: self._line(line) for line in across.having(*PROPERTIES, *SIDES, *ORDER)}
        self.offset = 0 if layout.grid is book.cells else len(layout.grid.forms)
        self.grid = layout.grid.followed_by_book() if self.offset else layout.grid
        self.dates = Dates(self.grid, book.request, book.warnings)
        self._read_begins()
        self._points = self.having(*MOMENTS)
        self._numbers: list[tuple[Unit | None, Series]] = []
        self._of_others: dict[Column, Series] = {}
        for block in book.blocks:
            self._add_columns(block)
        stated = (key for name, key in KEYS_OF["instance"].items() if name in book.settings and name != "begins")
        self.of_instance = {key: self._setting(book.settings[key.name], key) for key in stated}
        self.figures = self._figures()

    def having(self, *roles: str) -> list[Series]:
        """The lines across that have one of these roles and are not empty."""
        return [self.of_jobs[line] for line in self.layout.across.having(*roles) if len(self.of_jobs[line].cells)]

    def values(self, key: Key, series: Series, machines: Names | None = None) -> list[Any]:
        """One for each cell, as JSON would give it. None stands for the default."""
        grid, kind = self.grid, key.kind
        if isinstance(kind, Moment):
            return self.moments(series, ends_day=kind.ends_day)
        if kind.is_number:
            return list(_CONVERSIONS[key.unit](self.figures, series).tolist())
        if isinstance(kind, Flag):
            flags = [FLAGS.get(text.casefold()) for text in grid.texts(series.cells)]
            grid.refuse(series.cells[[flag is None for flag in flags]], "is neither yes nor no")
            return flags
        if isinstance(kind, MachineList):
            return [(machines or Names([])).chosen_in(text) for text in grid.texts(series.cells)]
        texts = map(name_in, grid.texts(series.cells))
        return [chosen_word(text, kind.words) for text in texts] if isinstance(kind, Choice) else list(texts)

    def moments(self, series: Series, *, ends_day: bool = False) -> list[Any]:
        """Points in time: numbers in the table's unit, and dates."""
        are_numbers, begins = self.figures.read[series.cells], self.dates.begins
        numbers = self.figures.times(series._replace(cells=series.cells[are_numbers])).tolist()
        if begins and numbers and not series.unit and self.seconds > 1:
            # A date that has lost its format is the number of days since 1900.
            first_day = (begins.date() - DAY_0.date()).days
            if all(abs(number - first_day) < 400 for number in numbers):
                self.figures.warnings.append(f"The numbers of {series.name!r} were read as a spreadsheet's dates.")
                moments = [DAY_0 + timedelta(seconds=round(number * 86400)) for number in numbers]
                numbers = [one.date() if day.is_integer() else one for one, day in zip(moments, numbers, strict=True)]
        dates = self.dates.column(series.cells[~are_numbers], self.layout.clocks, ends_day=ends_day)
        kinds = iter(dates), iter(numbers)
        return [next(kinds[is_number]) for is_number in are_numbers.tolist()]

    def by_row(self, column: Column | None, read: Callable[[Series], list[Any]] | None = None) -> dict[int, Any]:
        """The values in a column of another table, which by default are times."""
        if not column or not (series := self._of_others.get(column)):
            return {}
        rows = np.flatnonzero(np.isin(column.cells, series.cells - self.offset)).tolist()
        return dict(zip(rows, read(series) if read else self.figures.times(series).tolist(), strict=True))

    @property
    def seconds(self) -> float:
        """In the unit of time."""
        return self.figures.time.size if self.figures.time else 1.0

    def measuring(self, unit: Unit | None) -> list[Series]:
        """The numbers in this unit, but for a job's limits and its time."""
        roles = [role for role, key in PROPERTIES.items() if key.unit == unit and role not in IN_WORDS]
        found = self.having(*(role for role in roles if role not in ("time", "unit_time"))) if unit else []
        found += [series for own, series in self._numbers if own == unit]
        return [series._replace(cells=series.cells[self.figures.read[series.cells]]) for series in found]

    def _line(self, line: int) -> Series:
        across = self.layout.across
        cells, verdict = across.lines.cells(line), across.verdicts[line]
        cells = cells[self._in_jobs[cells]]
        if verdict.role in SIDES:
            cells = cells[np.isin(cells, self.job_limits.cells)]
        elif verdict.role not in ("time", "notes", *ORDER) or verdict.machine:
            cells = without_blanks(self.layout, cells)
        unit = self.layout.unit_text(line)
        if verdict.machine and verdict.why and verdict.role in PACES:  # "x" or 0 says that the machine cannot do it
            texts = map(str.casefold, self.layout.grid.texts(cells))
            says_no = [text == "x" or FLAGS.get(text) is False for text in texts]
            cells = cells[(self.layout.grid.values[cells] != 0) & ~np.array(says_no, bool)]
        if verdict.role == "unit_time" and across.lines.heading(line).is_per_batch and across.having("step"):
            unit = top.label if (top := unit_of(unit).top) else None
        return Series(cells, unit, across.lines.names[line])

    def _read_begins(self) -> None:
        """The date may have its time of day in the next cell, or in a row of its own."""
        settings = self.book.settings
        if self.dates.begins or not (setting := settings.get("begins")):
            return
        clocks = [*setting.cells[2:3], *([settings[START_TIME].value] if START_TIME in settings else [])]
        clock = next((cell + self.offset for cell in clocks if is_time_of_day(self.book.cells, cell)), -1)
        found = self.dates.of(setting.value + self.offset, clock, setting.text)
        self.dates.begins = found if isinstance(found, datetime) else datetime.combine(found, time())

    def _add_columns(self, block: Block) -> None:
        book, named = self.book, block.using("name")
        if not self.dates.begins and block.kind == "breaks" and any(one.holds_dates for one in block.uses):
            book.leave_out(block, book.ask_for_begins())
        for column, role in list(block.uses.items()):
            key = KEYS_OF["machine"].get(role) if block.kind == "machines" else None
            is_a_point = block.kind == "breaks" and role in _POINTS
            ends_a_shift = key and role == "until" and block.using("from")
            if ends_a_shift or not (key or is_a_point or role in _TIMES) or block.kind == "details":
                continue
            if key and isinstance(key.kind, Moment) and column.holds_dates and not self.dates.begins:
                book.leave_out_column(block, column, book.ask_for_begins())
                continue
            kept = np.array([text.casefold() not in BLANKS for text in column.texts]) & (column.cells >= 0)
            kept &= [not heading_of(text).is_a_total for text in named.texts] if named and key else True
            unit = column.heading.unit if role != "family to" else None
            units = (heading_of(text).unit or split_unit(text)[1] for text in block.captions if not key)
            unit = unit or next((one for one in units if unit_of(one).is_time), None)
            name = block.captions[-1] if role == "family to" and block.captions else column.name
            self._of_others[column] = series = Series(column.cells[kept].astype(np.int64) + self.offset, unit, name)
            if key:
                self._note(series, key)
            else:
                self._numbers.append(("time", series))
                self._points += [series] if is_a_point else []

    def _note(self, series: Series, key: Key) -> Series:
        self._numbers += [(key.unit, series)] if key.kind.is_number else []
        self._points += [series] if isinstance(key.kind, Moment) else []
        return series

    def _setting(self, setting: Setting, key: Key) -> Series:
        """Its unit is that of "deadline (h),8" or of "deadline,8,h"."""
        label, _, *after = self.book.cells.texts(setting.cells[:3])
        units = (text for text in after if (unit_of(text).is_time if key.unit == "time" else unit_of(text).is_known))
        unit = heading_of(label).unit or next(units, None)
        return self._note(Series(setting.cells[1:2] + self.offset, unit, key.name), key)

    def _figures(self) -> Figures:
        grid, across = self.grid, self.layout.across
        numeric = [series for line, series in self.of_jobs.items() if across.verdicts[line].role not in IN_WORDS]
        read = np.zeros(len(grid.forms), bool)
        for cells in (self.coefficients, *(one.cells for one in numeric), *(one.cells for _, one in self._numbers)):
            read[cells] = True
        for series in self._points:
            for cell in series.cells[grid.forms[series.cells] >= DURATION].tolist():
                read[cell] = not self._is_date(cell)
        read[self.job_limits.cells] = False
        grid.refuse(np.flatnonzero(read & (grid.forms == RELATION)), NOT_A_NUMBER)
        read[self.job_limits.cells] = read[self.limits.cells] = True
        figures = Figures(grid, read, self.book.warnings)
        line_of = self.layout.along.lines.line_of
        for units in across.having("unit"):
            by_job = {line_of[cell]: unit_of(grid.text(cell)) for cell in across.lines.cells(units).tolist()}
            for cells in (series.cells.tolist() for series in self.having("time")):
                figures.give_units({cell: by_job[line_of[cell]] for cell in cells if line_of[cell] in by_job})
        return figures

    def _is_date(self, cell: int) -> bool:
        grid = self.grid
        if self.dates.begins:
            return bool(grid.forms[cell] > FAULTY) or is_time_of_day(grid, cell)
        if grid.forms[cell] > FAULTY and is_day(grid, cell):
            why = self.book.ask_for_begins()
            raise InputError(f"{grid.text(cell)!r} is not a number, and {why}", grid.place(cell))
        return False
