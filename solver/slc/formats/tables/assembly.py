"""Put together the draft of an instance, from a table whose lines all have roles."""

from collections.abc import Iterator

import numpy as np

from slc.errors import InputError
from slc.formats.tables.contents import Contents
from slc.formats.tables.conversion import choose_units, convert_constraints
from slc.formats.tables.headings import name_in
from slc.formats.tables.job_keys import add_job_keys
from slc.formats.tables.layout import Layout
from slc.formats.tables.limit_cells import LimitCells
from slc.formats.tables.machines import add_machines
from slc.formats.tables.roles import LIMITS, PROPERTIES, SIDES
from slc.formats.tables.sides import Side
from slc.formats.tables.values import values_of
from slc.model.draft import Draft
from slc.model.items import Items
from slc.model.wording import listed

_NO_LIMITS = {
    "rows": "the table has one job a row, so it needs a 'time' column, or a 'min' or 'max' row for its constraints",
    "columns": (
        "the table has one job a column, so its constraints need 'min' or 'max' columns, 'relation' and 'value' "
        "columns, or a last column of cells such as '>= 56'; for one job a row, write 'job' in this cell"
    ),
}


def assemble(layout: Layout) -> Draft:
    _check_shape(layout)
    contents, along, across = Contents(layout), layout.along, layout.across
    figures, coefficients = contents.figures, contents.coefficients
    time_unit, amount_unit = choose_units(contents)
    for series in (series for role in SIDES for series in contents.having(role)):
        figures.values[series.cells] = figures.amounts(series)
    convert_constraints(contents)
    constraint_of = (np.cumsum(across.ordinary) - 1)[across.lines.line_of[coefficients]]
    draft = Draft(
        jobs=_items(contents, along, contents.job_limits, 0.0),
        constraints=_items(contents, across, contents.limits, -np.inf),
        cells=(constraint_of, contents.jobs_of(coefficients), figures.values[coefficients]),
        settings={"time_unit": time_unit, "amount_unit": amount_unit},
        how_to_state_machines="add the row 'machines,3'",
    )
    add_machines(layout, contents.of_machines, figures, draft)
    add_job_keys(contents, draft)
    for key, series in contents.of_instance.items():
        [draft.settings[key.name]] = values_of(key, series, figures)
        draft.setting_places[key.name] = layout.grid.place(series.cells[0])
    draft.warnings = [
        *layout.table.warnings,
        *across.warnings(),
        *along.warnings(),
        *_doubts(layout, draft.constraints),
    ]
    return draft


def _check_shape(layout: Layout) -> None:
    grid, table = layout.grid, layout.table
    for fault in layout.faults[:1]:
        raise fault
    kept = ~(layout.along.cells_with("ignore") | layout.across.cells_with("ignore"))
    for side in (layout.along, layout.across):
        lines = side.lines
        unnamed = np.append(side.ordinary & (lines.name_cells < 0), False)
        cause = "a row that has no name in its first cell" if lines.kind == "row" else "a column that has no header"
        grid.refuse(np.flatnonzero(unnamed[lines.line_of] & kept), f"is in {cause}")
        side.open |= unnamed[:-1]  # even one that was taken for a job
        side.leave_out(unnamed[:-1], "it has no name")
        grid.refuse_unusable(lines.name_cells[side.ordinary])
    corner = grid.sheet.place(int(grid.row_numbers[table.header]), table.name_column)
    if not layout.along.ordinary.any():
        raise InputError("the table has no jobs", corner)
    if not layout.is_whole:
        raise InputError(_NO_LIMITS[layout.jobs_in], corner)


def _items(contents: Contents, side: Side, limits: LimitCells, no_min: float) -> Items:
    """The jobs or the constraints, with their limits."""
    grid, lines, crossing = contents.layout.grid, side.lines, contents.layout.other(side)
    chosen = np.flatnonzero(side.ordinary)
    cells = {"min": limits.low[chosen], "max": limits.high[chosen]}
    low, high = (
        np.where(cells[key] >= 0, contents.figures.values[cells[key]], absent)
        for key, absent in (("min", no_min), ("max", np.inf))
    )

    def place(index: int, key: str) -> str:
        if key in cells and cells[key][index] >= 0:
            return grid.place(cells[key][index])
        own, roles = lines.cells(chosen[index]), [role for role, stated in PROPERTIES.items() if stated.name == key]
        holding = own[crossing.mask(key, *roles)[crossing.lines.line_of[own]]]
        # Of several, as with "rate F1" and "rate F2", the one that is wrong is likeliest the least.
        return grid.place(holding[np.argmin(grid.values[holding])]) if len(holding) else lines.place(chosen[index])

    names = [lines.names[line] for line in chosen.tolist()]
    return Items([name_in(name) if name[0] == '"' else name for name in names], low, high, place)


def _doubts(layout: Layout, constraints: Items) -> Iterator[str]:
    grid, along = layout.grid, layout.along
    if len(wide := layout.table.rows_wider_than_the_header()):
        doubt = "If a number in it has a comma, put that number in quotation marks."
        yield f"Row {grid.row_numbers[wide[0]]} has more cells than the header. {doubt}"
    if unlimited := np.flatnonzero(np.isinf(constraints.low) & np.isinf(constraints.high)).tolist():
        names = listed([constraints.names[index] for index in unlimited])
        yield f"These constraints have no min or max, so they limit nothing: {names}."
    jobs = np.flatnonzero(along.ordinary)
    for first in [line for line in along.having(*LIMITS) if line > jobs[0]][:1]:
        if late := [along.lines.names[line] for line in jobs[jobs > first].tolist()]:
            yield f"These stand after the limits, but were read as jobs: {listed(late)}."
