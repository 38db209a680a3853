"""Put together the draft of an instance, from a table whose lines all have roles."""

from collections.abc import Iterator
from functools import cache

import numpy as np

from slc.errors import InputError
from slc.formats.tables.cells.content import DURATION
from slc.formats.tables.cells.grid import letters
from slc.formats.tables.cells.names import name_in
from slc.formats.tables.cells.roles import COSTS, LIMITS, PACES, PROPERTIES, SIDES
from slc.formats.tables.cells.units import is_time
from slc.formats.tables.lines.layout import Layout
from slc.formats.tables.lines.sides import Side
from slc.formats.tables.values.contents import Contents
from slc.formats.tables.values.conversion import choose_units, convert_constraints
from slc.formats.tables.values.job_keys import add_job_keys
from slc.formats.tables.values.limit_cells import LimitCells
from slc.formats.tables.values.machines import add_machines, in_english
from slc.formats.tables.values.sequence import add_changeovers, add_precedence
from slc.model.arrays import Mask
from slc.model.clock import SECONDS_IN
from slc.model.draft import Draft
from slc.model.items import Items
from slc.model.wording import listed, quoted

_NO_PACE = (
    "nothing says how long the work takes; it needs a 'time' column for whole jobs, "
    "or a 'time per unit' or a 'rate' column beside a 'quantity'"
)
_NO_LIMITS = {
    "rows": f"the table has one job a row, but {_NO_PACE}. A table of constraints needs a 'min' or 'max' row",
    "columns": (
        "the table has one job a column, so its constraints need 'min' or 'max' columns, 'relation' and 'value' "
        "columns, or a last column of cells such as '>= 56'; for one job a row, write 'job' in this cell "
        "and head the times 'time', or 'time per unit' beside a 'quantity'"
    ),
}


def assemble(layout: Layout) -> Draft:
    _check_shape(layout)
    contents, book, along, across = Contents(layout), layout.book, layout.along, layout.across
    figures, coefficients = contents.figures, contents.coefficients
    time_unit, amount_unit = choose_units(contents)
    for series in (series for role in SIDES for series in contents.having(role)):
        figures.values[series.cells] = figures.amounts(series)
    convert_constraints(contents)
    constraint_of = (np.cumsum(across.ordinary) - 1)[across.lines.line_of[coefficients]]
    draft = Draft(
        jobs=_items(contents, along, contents.job_limits, 0.0),
        constraints=_items(contents, across, contents.limits, -np.inf),
        cells=(constraint_of, layout.jobs_of(coefficients), figures.values[layout.grid.in_book(coefficients)]),
        settings={"time_unit": time_unit, "amount_unit": amount_unit},
        how_to_state_machines="add the row 'machines,3'",
    )
    machines = add_machines(contents, draft)
    add_job_keys(contents, machines, draft)
    add_precedence(contents, draft)
    add_changeovers(contents, machines, draft)
    _add_settings(contents, draft)
    warnings = [*book.warnings, *across.warnings(), *along.warnings(), *_doubts(layout, draft.constraints)]
    draft.warnings = list(dict.fromkeys(warnings))
    draft.left_out = list(dict.fromkeys([*book.left_out, *_left_out(layout)]))
    _check_for_work(contents, draft)
    return draft


def _add_settings(contents: Contents, draft: Draft) -> None:
    book, grid, dates = contents.book, contents.grid, contents.dates
    for series in contents.of_instance:
        name, place = series.name, grid.place(series.cells[0])
        if name == "shifts" and not dates.begins:
            book.warnings.append(f"The shifts in {place} were left out: {book.ask_for_begins()}.")
            book.left_out.append("the shifts")
            continue
        value = in_english(grid.text(series.cells[0])) if name == "shifts" else contents.values(series)[0]
        draft.settings[name], draft.setting_places[name] = value, place
    if not dates.begins:
        return
    place = book.cells.place(book.settings["begins"].value) if "begins" in book.settings else "begins"
    if contents.figures.time and contents.figures.time.dimension == "time":
        draft.settings["begins"], draft.setting_places["begins"] = dates.begins, place
        if draft.settings["time_unit"].lower() not in SECONDS_IN:
            draft.settings["time_unit"] = contents.figures.time_label
    elif dates.are_used or any("shifts" in owner for owner in (draft.settings, *draft.listed_machines)):
        advice = "add one to the heading of the times or the rates, such as '(h)', or add the row 'time unit,h'"
        raise InputError(f"the plan has dates, so its times need a unit; {advice}", place)
    else:
        book.warnings.append("The plan has no dates, since its times have no unit. Add a row such as 'time unit,h'.")


def _left_out(layout: Layout) -> Iterator[str]:
    """The lines that look as if they limit the plan, also where the caller has left them out."""
    across, lines = layout.across, layout.across.lines
    for line in across.having("ignore") if layout.book.request.roles else ():
        if not across.verdicts[line].why and (column := layout.column(line)).sample:
            is_data = column.heading.role not in (None, "id", "other", "note", *COSTS)
            layout.limiting |= {line} if is_data or line in lines.added or column.holds_dates else set()
    return (f"the {lines.kind} {lines.names[line] or lines.key(line).split()[-1]}" for line in sorted(layout.limiting))


def _check_for_work(contents: Contents, draft: Draft) -> None:
    """Unless the table is all in slc's own words, a reading is wrong if its amounts take no time or are all zero."""
    layout, jobs, rows = contents.layout, draft.jobs, draft.constraints
    along, across = layout.along, layout.across
    guessed = [(side, line) for side in (across, along) for line in side.having(*LIMITS) if side.verdicts[line].why]
    guessed = [(side, line) for side, line in guessed if side.lines.names[line] != "exactly"]
    has_a_unit = layout.book.label("time_unit") or any(map(contents.figures.units_in, contents.having(*SIDES)))
    are_times = has_a_unit and is_time(contents.figures.amount)
    is_paced = across.having(*PACES) or layout.book.speeds or along.having(*LIMITS) or are_times
    has_a_range = across.having("min") and across.having("max") and not draft.left_out
    if guessed and not is_paced and not has_a_range:
        side, line = guessed[0]
        raise InputError(f"{quoted(side.lines.names[line])} holds amounts, but {_NO_PACE}", side.lines.place(line))
    is_in_keywords = layout.table.corner_name in ("job", "constraint") and not (guessed or draft.left_out)
    is_asked = jobs.low.any() or jobs.values.get("time") or (rows.low > 0).any() or (rows.high < 0).any()
    if not (is_asked or is_in_keywords or across.having("time", *COSTS) or layout.book.objective == "cost"):
        advice = "head the amounts to make 'exactly' or 'min', or give a constraint a 'min'"
        place = guessed[0][0].lines.place(guessed[0][1]) if guessed else along.lines.place(int(along.ordinary.argmax()))
        raise InputError(f"as the table was read, nothing needs to be made; {advice}", place)


def _check_shape(layout: Layout) -> None:
    grid, table = layout.grid, layout.table
    for fault in layout.faults[:1]:
        raise fault
    kept = ~(layout.along.cells_with("ignore") | layout.across.cells_with("ignore", "notes"))
    for side in (layout.along, layout.across):
        lines = side.lines
        unnamed = np.append(side.ordinary & (lines.name_cells < 0), False)
        cause = "a row that has no name in its first cell" if lines.kind == "row" else "a column that has no header"
        grid.refuse(np.flatnonzero(unnamed[lines.line_of] & kept), f"is in {cause}")
        side.open |= unnamed[:-1]  # even one that was taken for a job
        side.leave_out(unnamed[:-1], "it has no name")
        grid.refuse_unusable(lines.name_cells[side.ordinary])
    corner = grid.sheet.place(int(grid.row_numbers[table.margins.header]), table.name_column)
    if not layout.along.ordinary.any():
        raise InputError("the table has no jobs", corner)
    if not layout.is_whole:
        raise InputError(_NO_LIMITS[layout.jobs_in], corner)


def _items(contents: Contents, side: Side, limits: LimitCells, no_min: float) -> Items:
    """The jobs or the constraints, with their limits."""
    grid, lines, crossing = contents.layout.grid, side.lines, contents.layout.other(side)
    chosen = np.flatnonzero(side.ordinary)
    cells = {"min": limits.low[chosen], "max": limits.high[chosen]}
    low = np.where(cells["min"] >= 0, contents.figures.values[grid.in_book(cells["min"])], no_min)
    high = np.where(cells["max"] >= 0, contents.figures.values[grid.in_book(cells["max"])], np.inf)

    @cache
    def stating(key: str) -> Mask:
        return crossing.mask(key, *(role for role, stated in PROPERTIES.items() if stated.name == key))

    def place(index: int, key: str) -> str:
        if key in cells and cells[key][index] >= 0:
            return grid.place(cells[key][index])
        own = lines.cells(chosen[index])
        holding = own[stating(key)[crossing.lines.line_of[own]]]
        # Of several, as with "rate F1" and "rate F2", the one that is wrong is likeliest the least.
        return grid.place(holding[np.argmin(grid.values[holding])]) if len(holding) else lines.place(chosen[index])

    names = [lines.names[line] for line in chosen.tolist()]
    return Items([name_in(name) if name[0] == '"' else name for name in names], low, high, place)


def _doubts(layout: Layout, constraints: Items) -> Iterator[str]:
    grid, along, table = layout.grid, layout.along, layout.table
    corner, margins = table.corner, table.margins
    names, column = table.rows.name_cells[table.rows.name_cells >= 0], f"column {letters(table.name_column)}"
    is_said = corner.first_of("id", "name", "constraint") or (corner.means("job") and len(corner.words) == 1)
    is_said = is_said or "name" in map(margins.roles.get, (table.corner_name, column))
    if table.corner_name and not is_said and 2 * np.count_nonzero(grid.forms[names] <= DURATION) > len(names):
        doubt = "which were read as the names of the rows. If they are data, add a column of names before it."
        yield f"{quoted(table.corner_name)} ({column}) holds numbers, {doubt}"
    last = grid.columns[grid.starts[1:] - 1]
    wide = (grid.widths > grid.widths[margins.header]) & (last == last[margins.header]) & (grid.sheet.delimiter == ",")
    for row in np.setdiff1d(np.flatnonzero(wide), list(margins.outside))[:1].tolist():
        doubt = "If a number in it has a comma, put that number in quotation marks."
        yield f"Row {grid.row_numbers[row]} has more cells than the header. {doubt}"
    if unlimited := np.flatnonzero(np.isinf(constraints.low) & np.isinf(constraints.high)).tolist():
        idle = listed([constraints.names[index] for index in unlimited])
        yield f"These constraints have no min or max, so they limit nothing: {idle}."
    jobs = np.flatnonzero(along.ordinary)
    for first in [line for line in along.having(*LIMITS) if line > jobs[0]][:1]:
        if late := [along.lines.names[line] for line in jobs[jobs > first].tolist()]:
            yield f"These stand after the limits, but were read as jobs: {listed(late)}."
