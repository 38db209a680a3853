"""Find the lines that hold no data: notes, names of customers, dates, numbers that only identify."""

import numpy as np

from slc.formats.tables.cells import DATE, FAULTY, NUMBER
from slc.formats.tables.dates import holds_dates, is_day
from slc.formats.tables.headings import Heading
from slc.formats.tables.layout import EMPTY, LABELS, TEXT, Layout
from slc.formats.tables.names import FLAGS, name_in
from slc.formats.tables.roles import BY_MACHINE, LIMITS, MOMENTS, ORDER, PROPERTIES, WHICH_MACHINES
from slc.formats.tables.sides import Side
from slc.formats.tables.vocabulary import CLEAR, EXACT, words_of


def leave_out_text(layout: Layout) -> None:
    """This needs no knowledge of the limits."""
    across, lines = layout.across, layout.across.lines
    _leave_out_notes(layout.along)
    for line, _ in across.open_headings():
        if title_of_notes(lines.names[line]):
            across.give(line, "notes")
    is_text = lines.figures == 0
    for line, heading in across.open_headings():
        preferred = heading.first_of("id", "other", "note", "min", "max", *PROPERTIES)
        if preferred in ("min", "max", *PROPERTIES) and heading.means(preferred) >= CLEAR:
            is_text[line] = False
        elif heading.first_of(*BY_MACHINE) and not lines.sizes[line]:
            is_text[line] = False  # an empty "rate F2" says that F2 can do nothing
    across.leave_out(is_text & (lines.sizes > 0), TEXT)
    across.leave_out(is_text, EMPTY)


def _leave_out_notes(side: Side) -> None:
    lines = side.lines
    for line, heading in side.open_headings():
        if lines.kind == "column" and heading.means("note") >= CLEAR and lines.sizes[line] and not lines.figures[line]:
            side.give(line, "ignore", f"The notes under {lines.place(line)} were not read.")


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
            labels = max(map(heading.means, ("id", "other", "note"))) >= CLEAR
            if labels and (not figures[line] or (heading.means("id") and _counts_up(layout, along, line))):
                along.give(line, "ignore", LABELS)
    last = int(np.flatnonzero(figures).max(initial=len(lines) if not figures.any() else 0))
    below = bool(along.verdict(last).role != "job") if last < len(lines) else False
    for line in range(last + 1, len(lines)):
        name, heading = lines.names[line], lines.heading(line)
        below = below or lines.is_apart(line) or bool(heading.first_of("note") or name[:1] in "*#" or ":" in name[-1:])
        below = below or bool(lines.heading(line - 1).first_of("min", "max", "total"))
        if along.open[line] and not heading.literal and (below or len(words_of(name)) > 4):
            along.give(line, "ignore", "it has no numbers and follows the table")


def _counts_up(layout: Layout, side: Side, line: int) -> bool:
    values = layout.vector(side, line)
    values = values[~np.isnan(values)]
    steps = np.diff(values)
    return (
        len(values) > 1
        and (len(values) > 2 or values[0] == 1 or values[0] >= 100)
        and bool((steps == 1).all() or ((steps > 0).all() and values[0] >= 100))
    )


def leave_out_labels(layout: Layout) -> None:
    """A line that has a limit is a constraint, whatever its heading."""
    across, grid, lines = layout.across, layout.grid, layout.across.lines
    free = layout.free
    in_jobs = ~layout.along.cells_with("ignore", "unit", *LIMITS)
    numbers, words = lines.count((grid.forms < FAULTY) & in_jobs), lines.count(~grid.is_figure & in_jobs)
    mostly_text = free & (words >= numbers) & (lines.sizes > 0)
    for line, heading in across.open_headings():
        preferred = heading.first_of("id", "other", "note", "min", "max", *PROPERTIES)
        if preferred in ("id", "other", "note"):
            if free[line] and not _is_a_count(heading):
                across.give(line, "ignore", LABELS)
        elif free[line] and preferred and not _may_be(layout, line, preferred):
            across.give(line, "ignore", LABELS if numbers[line] else TEXT)
        elif free[line] and heading.words == ("order",) and _counts_up(layout, across, line):
            across.give(line, "ignore", LABELS)
        elif preferred and (heading.means(preferred) >= CLEAR or numbers[line]):
            mostly_text[line] = False
    across.leave_out(mostly_text, TEXT)
    if lines.kind == "column":
        whole = lines.count((grid.forms == NUMBER) & (grid.values == np.floor(grid.values))) == lines.figures
        before = lines.positions < layout.table.name_column
        across.leave_out(free & whole & before & (lines.name_cells < 0), "it only numbers the rows")


def _may_be(layout: Layout, line: int, role: str) -> bool:
    """Whether the cells suit what the heading says. Names of jobs, families and machines are judged later."""
    grid, cells, heading = layout.grid, layout.cells_of_jobs(line)[:50].tolist(), layout.across.lines.heading(line)
    if role in ("min", "max"):
        return not holds_dates(grid, np.array(cells, np.int64))
    if role in MOMENTS:
        return 2 * sum(grid.is_figure[cell] or is_day(grid, cell) for cell in cells) >= len(cells)
    if role in ("pause", "step", "weight"):
        is_flag = [grid.text(cell).casefold() in FLAGS for cell in cells]
        return all(is_flag) if role == "pause" else layout.across.lines.numbers[line] > 0 or not cells
    if role == WHICH_MACHINES and heading.means(role) < EXACT:
        return layout.across.lines.heading(line).names_machines or heading.words[0] not in (
            "can",
            "capable",
            "compatible",
        )
    return role not in (*ORDER, "family")


def title_of_notes(heading: str) -> str | None:
    """The "Customer" of "note: Customer"."""
    return name_in(heading[6:]) if heading[:6].casefold() == "note: " else None


def _is_a_count(heading: Heading) -> bool:
    """As "No. of hours" and "Number needed" are, and "Start time" and "Order no" are not."""
    sure = max(map(heading.means, ("time", "equal", "min", "max", "unit"))) >= CLEAR
    return sure and bool(heading.means("id")) and not heading.means("other")
