"""Find the cells that hold data, in a table whose lines all have roles."""

import numpy as np

from slc.formats.tables.cells import RELATION
from slc.formats.tables.figures import NOT_A_NUMBER, Figures, Series
from slc.formats.tables.headings import heading_of
from slc.formats.tables.layout import Layout
from slc.formats.tables.limit_cells import limit_cells, without_blanks
from slc.formats.tables.machines import machine_series
from slc.formats.tables.roles import IN_WORDS, PROPERTIES, SIDES
from slc.formats.tables.settings import Setting
from slc.formats.tables.units import unit_of
from slc.model.arrays import Ints
from slc.model.keys import TABLE_KEYS_OF as KEYS_OF
from slc.model.keys import Unit


class Contents:
    """The cells of a table by what they state, and their numbers."""

    def __init__(self, layout: Layout) -> None:
        self.layout, along, across = layout, layout.along, layout.across
        self._job_of_line = np.cumsum(along.ordinary) - 1
        self._in_jobs = along.cells_with("job")
        self.coefficients = np.flatnonzero(self._in_jobs & across.cells_with("constraint"))
        self.job_limits, self.limits = limit_cells(layout, along), limit_cells(layout, across)
        self.of_jobs = {line: self._line(line) for line in across.having(*PROPERTIES, *SIDES)}
        self.of_machines = machine_series(layout)
        stated = layout.table.settings
        self.of_instance = {
            key: self._setting(stated[name]) for name, key in KEYS_OF["instance"].items() if name in stated
        }
        self.figures = self._figures()

    def jobs_of(self, cells: Ints) -> Ints:
        return self._job_of_line[self.layout.along.lines.line_of[cells]]

    def having(self, *roles: str) -> list[Series]:
        """The lines across that have one of these roles and are not empty."""
        return [self.of_jobs[line] for line in self.layout.across.having(*roles) if len(self.of_jobs[line].cells)]

    def measuring(self, unit: Unit) -> list[Series]:
        """The jobs', machines' and instance's keys in this unit, but for a job's limits and its time."""
        roles = [role for role, key in PROPERTIES.items() if key.unit == unit and role not in ("time", "unit_time")]
        others = self.of_machines | self.of_instance
        return self.having(*roles) + [series for key, series in others.items() if key.unit == unit]

    def _line(self, line: int) -> Series:
        across = self.layout.across
        cells, verdict = across.lines.cells(line), across.verdicts[line]
        cells = cells[self._in_jobs[cells]]
        if verdict.role in SIDES:
            cells = cells[np.isin(cells, self.job_limits.cells)]
        elif verdict.role != "time" or verdict.machine:
            cells = without_blanks(self.layout, cells)
        return Series(cells, self.layout.unit_text(line), across.lines.names[line])

    def _setting(self, setting: Setting) -> Series:
        """Its unit is that of "deadline (h),8" or of "deadline,8,h"."""
        grid = self.layout.grid
        after = [grid.text(cell) for cell in grid.row(grid.rows[setting.value]) if cell == setting.value + 1]
        is_time = KEYS_OF["instance"][setting.key].unit == "time"
        units = [text for text in after if (unit_of(text).is_time if is_time else unit_of(text).is_known)]
        unit = heading_of(grid.text(setting.label)).unit or next(iter(units), None)
        return Series(np.array([setting.value]), unit, setting.key)

    def _figures(self) -> Figures:
        grid, across = self.layout.grid, self.layout.across
        numeric = [series for line, series in self.of_jobs.items() if across.verdicts[line].role not in IN_WORDS]
        numeric += [series for key, series in (self.of_machines | self.of_instance).items() if key.kind.is_number]
        read = np.zeros(len(grid.forms), bool)
        for cells in (self.coefficients, *(series.cells for series in numeric)):
            read[cells] = True
        read[self.job_limits.cells] = False
        grid.refuse(np.flatnonzero(read & (grid.forms == RELATION)), NOT_A_NUMBER)
        read[self.job_limits.cells] = read[self.limits.cells] = True
        figures = Figures(grid, read, self.layout.table.warnings)
        line_of = self.layout.along.lines.line_of
        for units in across.having("unit"):
            by_job = {line_of[cell]: unit_of(grid.text(cell)) for cell in across.lines.cells(units).tolist()}
            for cells in (series.cells.tolist() for series in self.having("time")):
                figures.give_units({cell: by_job[line_of[cell]] for cell in cells if line_of[cell] in by_job})
        return figures
