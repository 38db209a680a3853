"""A file that is one row of times with no names, such as `14,9,22`."""

import numpy as np

from slc.formats.tables.cells.content import NUMBER
from slc.formats.tables.cells.grid import Grid
from slc.formats.tables.cells.headings import NO_HEADING, heading_of
from slc.formats.tables.cells.units import unit_of
from slc.formats.tables.values.figures import Figures
from slc.formats.timings import draft_of_times
from slc.model.draft import Draft


def read_lone_row(grid: Grid) -> Draft | None:
    """The jobs are numbered. A heading of times may stand first."""
    if len(grid) != 1 or len(grid.forms) < 3:
        return None
    heading = heading_of(grid.text(0)) if grid.forms[0] != NUMBER else NO_HEADING
    is_time = grid.forms == NUMBER
    if not is_time[1:].all() or not (is_time[0] or heading.means("time") or heading.words == ("p",)):
        return None
    warnings = ["The row was read as the times of jobs, which are numbered from 1."]
    cells, unit = np.flatnonzero(is_time), unit_of(heading.unit)
    names, times = [str(at + 1) for at in range(len(cells))], Figures(grid, is_time, warnings).values[cells].tolist()
    label = unit.top.label if unit.top and unit.is_time else None
    return draft_of_times(names, times, lambda at: grid.place(cells[at]), label, warnings)
