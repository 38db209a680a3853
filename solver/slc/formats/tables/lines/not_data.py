"""Find the lines that hold no data: notes, names of customers, dates, numbers that only identify."""

import numpy as np

from slc.formats.tables.cells.content import DATE, FAULTY, NUMBER
from slc.formats.tables.cells.names import name_in
from slc.formats.tables.cells.roles import BY_MACHINE, LIMITS, PROPERTIES
from slc.formats.tables.cells.units import unit_of
from slc.formats.tables.cells.vocabulary import CLEAR, words_of
from slc.formats.tables.lines.layout import EMPTY, LABELS, TEXT, Layout
from slc.formats.tables.lines.meaning import admits
from slc.formats.tables.lines.sides import Side

_NO_DATA, _DATA = ("id", "other", "note"), ("min", "max", *PROPERTIES)


def leave_out_text(layout: Layout) -> None:
    """This needs no knowledge of the limits."""
    along, across, lines = layout.along, layout.across, layout.across.lines
    for line, heading in along.open_headings() if along.lines.kind == "column" else ():
        if heading.means("note") >= CLEAR and along.lines.sizes[line] and not along.lines.figures[line]:
            along.give(line, "ignore", f"The notes under {along.lines.place(line)} were not read.")
    is_text = lines.figures == 0
    for line, heading in across.open_headings():
        preferred = heading.first_of(*_NO_DATA, *_DATA)
        is_said = preferred in _DATA and heading.means(preferred) >= CLEAR
        if title_of_notes(lines.names[line]):
            across.give(line, "notes")
        elif is_said or (heading.first_of(*BY_MACHINE) and not lines.sizes[line]):
            is_text[line] = False  # even an empty "rate F2" says something: that F2 can do nothing
    across.leave_out(is_text & (lines.sizes > 0), TEXT)
    across.leave_out(is_text, EMPTY)


def leave_out_text_among_jobs(layout: Layout) -> None:
    """A job may have no numbers, and one with words in their place is an error. So the evidence must be strong."""
    along, grid, lines = layout.along, layout.grid, layout.along.lines
    kept = ~layout.across.cells_with("ignore", "unit")
    figures, sizes = lines.count(grid.is_figure & kept), lines.count(kept)
    unnamed = lines.name_cells < 0
    along.leave_out(unnamed & (lines.count((grid.forms < FAULTY) & kept) == 0), TEXT)
    if lines.kind == "column":
        dates = lines.count(grid.forms == DATE)
        along.leave_out((figures == 0) & (sizes > dates), TEXT)
        along.leave_out(lines.positions < layout.table.name_column, "it stands before the names")
        for line, heading in along.open_headings():
            is_idle = not figures[line] or (heading.means("id") and _counts_up(layout, along, line))
            if is_idle and max(map(heading.means, _NO_DATA)) >= CLEAR:
                along.give(line, "ignore", LABELS)
    else:
        _leave_out_sections(layout)
    last = int(np.flatnonzero(figures).max(initial=len(lines) if not figures.any() else 0))
    below = bool(along.verdict(last).role != "job") if last < len(lines) else False
    for line in range(last + 1, len(lines)):
        name, heading = lines.names[line], lines.heading(line)
        below = below or lines.is_apart(line) or bool(heading.first_of("note") or name[:1] in "*#" or ":" in name[-1:])
        below = below or bool(lines.heading(line - 1).first_of("min", "max", "total"))
        if along.open[line] and not heading.literal and (below or len(words_of(name)) > 4):
            along.give(line, "ignore", "it has no numbers and follows the table")


def _leave_out_sections(layout: Layout) -> None:
    """A job may lack its numbers by mistake. But hardly the first and another, each alone above full rows."""
    along, sizes = layout.along, layout.along.lines.sizes
    is_alone = along.open & (sizes == 0) & np.append(sizes[1:] > 1, False)
    is_in_sections = is_alone[along.open][:1].any() and is_alone.sum() > 1 and len(is_alone) >= 3 * is_alone.sum()
    if is_in_sections and layout.table.corner_name != "job" and not along.having(*LIMITS):
        along.leave_out(is_alone, "it only heads the rows under it")


def _counts_up(layout: Layout, side: Side, line: int) -> bool:
    """As 1, 2, 3 and 10, 20, 30 do, and numbers such as 1041, 1057."""
    values = layout.vector(side, line)
    values = values[~np.isnan(values)]
    steps = np.diff(values)
    if len(steps) == 0 or values[0] >= 100:
        return len(steps) > 0 and bool((steps > 0).all())
    return steps[0] in (1, 10) and bool((steps == (steps[0] if len(steps) > 1 else values[0])).all())


def leave_out_labels(layout: Layout) -> None:
    """A line that has a limit is a constraint, whatever its heading."""
    across, grid, lines = layout.across, layout.grid, layout.across.lines
    free = layout.free
    in_jobs = ~layout.along.cells_with("ignore", "unit", *LIMITS)
    numbers, words = lines.count((grid.forms < FAULTY) & in_jobs), lines.count(~grid.is_figure & in_jobs)
    mostly_text = free & (words >= numbers) & (lines.sizes > 0)
    before = (lines.positions < layout.table.name_column) & (lines.kind == "column")
    for line, heading in across.open_headings():
        column, meant = layout.column(line), [role for role in heading.roles if role in (*_NO_DATA, *_DATA)]
        preferred = next((role for role in meant if not free[line] or admits(column, role)), None)
        if free[line] and _is_a_label(layout, line, preferred, is_before=before[line]):
            across.give(line, "ignore", LABELS)
        elif meant and not preferred:
            across.give(line, "ignore", LABELS if numbers[line] else TEXT)
        elif preferred in _DATA and (heading.means(preferred) >= CLEAR or numbers[line]):
            mostly_text[line] = False
    across.leave_out(mostly_text, TEXT)
    whole = lines.count((grid.forms == NUMBER) & (grid.values == np.floor(grid.values))) == lines.figures
    across.leave_out(free & whole & before & (lines.name_cells < 0), "it only numbers the rows")


def _is_a_label(layout: Layout, line: int, preferred: str | None, *, is_before: bool) -> bool:
    """As "Start time" and "Order no" are, and "No. of hours" and "Number of boxes" are not. Others must count up."""
    heading = layout.across.lines.heading(line)
    if preferred not in _NO_DATA:
        may_number = is_before and heading.words and not (preferred or heading.unit)
        return bool(may_number or heading.words[-1:] == ("order",)) and _counts_up(layout, layout.across, line)
    is_data = max(map(heading.means, ("time", "equal", "min", "max", "unit"))) >= CLEAR and not heading.means("other")
    is_data = is_data or (preferred == "id" and unit_of(heading.unit).is_known)
    is_an_amount = heading.is_an_amount and (heading.words[1:] or not is_before)
    return not ((is_an_amount and not _counts_up(layout, layout.across, line)) or (is_data and heading.means("id")))


def title_of_notes(heading: str) -> str | None:
    """The "Customer" of "note: Customer"."""
    return name_in(heading[6:]) if heading[:6].casefold() == "note: " else None
