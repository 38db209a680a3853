"""A file that is one row of times with no names, such as `14,9,22`."""

import numpy as np

from slc.formats.tables.cells import NUMBER
from slc.formats.tables.figures import Figures
from slc.formats.tables.grid import Grid
from slc.formats.tables.headings import NO_HEADING, heading_of
from slc.formats.tables.units import unit_of
from slc.model.draft import Draft
from slc.model.items import Items


def read_lone_row(grid: Grid) -> Draft | None:
    """The jobs are numbered. A heading of times may stand first."""
    if len(grid) != 1 or len(grid.forms) < 3:
        return None
    heading = heading_of(grid.text(0)) if grid.forms[0] != NUMBER else NO_HEADING
    is_time = grid.forms == NUMBER
    if not is_time[1:].all() or not (is_time[0] or heading.means("time") or heading.words == ("p",)):
        return None
    warnings = ["The row was read as the times of jobs, which are numbered from 1."]
    cells, nothing, unit = np.flatnonzero(is_time), np.zeros(0, np.int64), unit_of(heading.unit)
    times = Figures(grid, is_time, warnings).values[cells]
    return Draft(
        jobs=Items([str(at + 1) for at in range(len(cells))], times, times, lambda at, _: grid.place(cells[at])),
        constraints=Items([], np.zeros(0), np.zeros(0), lambda *_: "file"),
        cells=(nothing, nothing, np.zeros(0)),
        settings={"time_unit": unit.top.label if unit.top and unit.is_time else None},
        warnings=warnings,
    )
