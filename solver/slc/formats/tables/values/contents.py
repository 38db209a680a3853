"""Read the cells that hold data, in the jobs' table and in those beside it, once all their lines have roles."""

from datetime import datetime, time, timedelta
from typing import Any

import numpy as np

from slc.errors import InputError
from slc.formats.tables.blocks.block import Block
from slc.formats.tables.blocks.settings import START_TIME, Setting
from slc.formats.tables.cells.column import Column
from slc.formats.tables.cells.content import BLANKS, DURATION, FAULTY, RELATION
from slc.formats.tables.cells.dates import Dates, is_day, is_time_of_day
from slc.formats.tables.cells.headings import heading_of, split_unit
from slc.formats.tables.cells.names import FLAGS, Names, name_in
from slc.formats.tables.cells.roles import ORDER, PACES, PROPERTIES, SIDES
from slc.formats.tables.cells.units import unit_of
from slc.formats.tables.cells.vocabulary import chosen_word
from slc.formats.tables.files.saved_cells import DAY_0
from slc.formats.tables.lines.layout import Layout
from slc.formats.tables.values.figures import NOT_A_NUMBER, Figures, Series
from slc.formats.tables.values.limit_cells import limit_cells, without_blanks
from slc.model.keys import KEYS_OF, Key, Unit
from slc.model.kinds import Choice, Flag, MachineList, Moment

_A_TIME, _A_POINT = PROPERTIES["time"], PROPERTIES["at"]
# By the kind of table and the role, the key whose values a column holds, or one with values like them.
_KEYS = {
    "machines": {name: key for name, key in KEYS_OF["machine"].items() if name != "shifts"},
    "changeovers": {"time": _A_TIME, "family to": _A_TIME},
    "precedence": {"lag": _A_TIME},
    "breaks": {"from": _A_POINT, "until": _A_POINT, "length": _A_TIME},
}
_CONVERSIONS = {
    "time": Figures.times,
    "amount": Figures.amounts,
    "amount per time": Figures.rates,
    "cost per amount": Figures.costs,
    None: Figures.ratios,
}


class Contents:
    """The cells of a file by what they state, and their numbers. A series has the cells of the whole file's grid."""

    def __init__(self, layout: Layout) -> None:
        self.layout, self.book, along, across = layout, layout.book, layout.along, layout.across
        self.grid, settings = self.book.cells, self.book.settings
        self.coefficients = np.flatnonzero(along.cells_with("job") & across.cells_with("constraint"))
        self.job_limits, self.limits = limit_cells(layout, along), limit_cells(layout, across)
        self.dates = Dates(self.grid, self.book.request, self.book.warnings)
        self._read_begins()
        self.of_jobs = {line: self._line(line) for line in across.having(*PROPERTIES, *SIDES)}
        self.of_others = {column: series for block in self.book.blocks for column, series in self._columns(block)}
        stated = (key for name, key in KEYS_OF["instance"].items() if name in settings and name != "begins")
        self.of_instance = [self._setting(settings[key.name], key) for key in stated]
        every = (*self.of_jobs.values(), *self.of_others.values(), *self.of_instance)
        self._numbers = [series for series in every if series.key and series.key.kind.is_number and len(series.cells)]
        self.figures = self._figures()

    def having(self, *roles: str) -> list[Series]:
        """The lines across that have one of these roles and are not empty."""
        return [self.of_jobs[line] for line in self.layout.across.having(*roles) if len(self.of_jobs[line].cells)]

    def measuring(self, unit: Unit | None) -> list[Series]:
        """The numbers in this unit, but for the jobs' limits, times and times for one unit."""
        own = {id(series) for series in self.having("time", "unit_time")}
        found = (one for one in self._numbers if one.key and one.key.unit == unit and id(one) not in own)
        return [series._replace(cells=series.cells[self.figures.read[series.cells]]) for series in found]

    def values(self, series: Series | None, machines: Names | None = None) -> dict[int, Any]:
        """By row, as JSON would give them. None stands for the default."""
        if not (series and series.key):
            return {}
        grid, kind = self.grid, series.key.kind
        if isinstance(kind, Moment):
            found = self._moments(series, ends_day=kind.ends_day)
        elif kind.is_number:
            found = _CONVERSIONS[series.key.unit](self.figures, series).tolist()
        elif isinstance(kind, Flag):
            found = [FLAGS.get(text.casefold()) for text in grid.texts(series.cells)]
            grid.refuse(series.cells[[flag is None for flag in found]], "is neither yes nor no")
        elif isinstance(kind, MachineList):
            found = list(map((machines or Names([])).chosen_in, grid.texts(series.cells)))
        else:
            found = list(map(name_in, grid.texts(series.cells)))
            found = [chosen_word(text, kind.words) for text in found] if isinstance(kind, Choice) else found
        return dict(zip(series.rows.tolist(), found, strict=True))

    def by_row(self, column: Column | None) -> dict[int, Any]:
        """The values in a column of another table."""
        return self.values(self.of_others.get(column)) if column else {}

    def _moments(self, series: Series, *, ends_day: bool) -> list[Any]:
        """Points in time: numbers in the table's unit, and dates."""
        are_numbers, begins = self.figures.read[series.cells], self.dates.begins
        numbers = self.figures.times(series._replace(cells=series.cells[are_numbers])).tolist()
        if begins and numbers and not series.unit and self.figures.seconds > 1:
            # A date that has lost its format is the number of days since 1900.
            first_day = (begins.date() - DAY_0.date()).days
            if all(abs(number - first_day) < 400 for number in numbers):
                self.figures.warnings.append(f"The numbers of {series.name!r} were read as a spreadsheet's dates.")
                moments = [DAY_0 + timedelta(seconds=round(number * 86400)) for number in numbers]
                numbers = [one.date() if day.is_integer() else one for one, day in zip(moments, numbers, strict=True)]
        dates = self.dates.column(series.cells[~are_numbers], self.layout.clocks, ends_day=ends_day)
        kinds = iter(dates), iter(numbers)
        return [next(kinds[is_number]) for is_number in are_numbers.tolist()]

    def _read_begins(self) -> None:
        """The date may have its time of day in the next cell, or in a row of its own."""
        settings = self.book.settings
        if self.dates.begins or not (setting := settings.get("begins")):
            return
        clocks = [*setting.cells[2:3], *([settings[START_TIME].value] if START_TIME in settings else [])]
        clock = next((cell for cell in clocks if is_time_of_day(self.grid, cell)), -1)
        found = self.dates.of(setting.value, clock, setting.text)
        self.dates.begins = found if isinstance(found, datetime) else datetime.combine(found, time())

    def _line(self, line: int) -> Series:
        layout, across = self.layout, self.layout.across
        cells, (role, _, machine, _), unit = layout.cells_of_jobs(line), across.verdicts[line], layout.unit_text(line)
        if role in SIDES:
            cells = cells[np.isin(cells, self.job_limits.cells)]
        elif role not in ("time", "notes", *ORDER) or machine:
            cells = without_blanks(layout, cells)
        if line in layout.matrix and role in PACES:  # "x" or 0 says that the machine cannot do it
            says_no = [text == "x" or FLAGS.get(text) is False for text in map(str.casefold, layout.grid.texts(cells))]
            cells = cells[(layout.grid.values[cells] != 0) & ~np.array(says_no, bool)]
        if role == "unit_time" and across.lines.heading(line).is_per_batch and across.having("step"):
            unit = top.label if (top := unit_of(unit).top) else None
        name, key = across.lines.names[line], PROPERTIES.get(role)
        return Series(layout.grid.in_book(cells), unit, name, layout.jobs_of(cells), key)

    def _columns(self, block: Block) -> list[tuple[Column, Series]]:
        """Dates and shifts count only if the plan is known to begin at some date."""
        book, ends_shifts = self.book, block.kind != "breaks" and block.using("from")
        hours = block.using("shifts") or ends_shifts
        dated = [one for one, role in block.uses.items() if one.sample and (one is hours or one.holds_dates)]
        if dated and not self.dates.begins and block.kind in ("breaks", "shifts"):
            book.leave_out(block, book.ask_for_begins())
        for column in dated if not self.dates.begins and block.kind == "machines" else ():
            book.leave_out_column(block, column, book.ask_for_begins())
        found, of_machines = [], block.kind == "machines"
        for column, role in block.uses.items():
            if (key := _KEYS.get(block.kind, {}).get(role)) and not (role == "until" and ends_shifts):
                kept = np.array([text.casefold() not in BLANKS for text in column.texts]) & (column.cells >= 0)
                kept &= [not heading_of(text).is_a_total for text in block.names.texts] if of_machines else True
                unit = column.heading.unit if role != "family to" else None
                captions = (text for text in block.captions if not (of_machines or text.startswith("changeover on ")))
                units = (heading_of(text).unit or split_unit(text)[1] for text in captions)
                unit = unit or next((one for one in units if unit_of(one).is_time), None)
                name = block.captions[-1] if role == "family to" and block.captions else column.name
                found.append((column, Series(column.cells[kept], unit, name, np.flatnonzero(kept), key)))
        return found

    def _setting(self, setting: Setting, key: Key) -> Series:
        """Its unit is that of "deadline (h),8" or of "deadline,8,h"."""
        label, _, *after = self.grid.texts(setting.cells[:3])
        units = (text for text in after if (unit_of(text).is_time if key.unit == "time" else unit_of(text).is_known))
        return Series(setting.cells[1:2], heading_of(label).unit or next(units, None), key.name, np.zeros(1, int), key)

    def _figures(self) -> Figures:
        grid, layout, read = self.grid, self.layout, np.zeros(len(self.grid.forms), bool)
        read[layout.grid.in_book(self.coefficients)] = True
        for series in self._numbers:
            read[series.cells] = True
            if series.key and isinstance(series.key.kind, Moment):
                for cell in series.cells[grid.forms[series.cells] >= DURATION].tolist():
                    read[cell] = not self._is_date(cell)
        grid.refuse(np.flatnonzero(read & (grid.forms == RELATION)), NOT_A_NUMBER)
        read[layout.grid.in_book(np.append(self.job_limits.cells, self.limits.cells))] = True
        figures = Figures(grid, read, self.book.warnings)
        for cells in map(layout.cells_of_jobs, layout.across.having("unit")):
            by_job = dict(zip(layout.jobs_of(cells).tolist(), map(unit_of, layout.grid.texts(cells)), strict=True))
            for times in self.having("time"):
                own = zip(times.cells.tolist(), times.rows.tolist(), strict=True)
                figures.give_units({cell: by_job[job] for cell, job in own if job in by_job})
        return figures

    def _is_date(self, cell: int) -> bool:
        grid = self.grid
        if self.dates.begins:
            return bool(grid.forms[cell] > FAULTY) or is_time_of_day(grid, cell)
        if grid.forms[cell] > FAULTY and is_day(grid, cell):
            why = self.book.ask_for_begins()
            raise InputError(f"{grid.text(cell)!r} is not a number, and {why}", grid.place(cell))
        return False
