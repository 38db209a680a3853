"""Find the lines that say something of each job: its time, rate, set-up, due date or cost."""

from collections import defaultdict
from itertools import permutations

import numpy as np

from slc.formats.tables.cells.column import Column
from slc.formats.tables.cells.content import WORDS, content_of
from slc.formats.tables.cells.roles import COSTS, IN_WORDS, LIMITS, MOMENTS, PACES, PROPERTIES, RATES, SIDES
from slc.formats.tables.cells.vocabulary import DOUBTFUL, EXACT
from slc.formats.tables.lines.amounts import find_amounts_and_the_rest
from slc.formats.tables.lines.layout import Layout
from slc.formats.tables.lines.limit_lines import BY_HEADING
from slc.formats.tables.lines.machine_lines import find_machine_lines
from slc.formats.tables.lines.meaning import NO_WORK, meaning_of, names_a_point
from slc.formats.tables.lines.not_data import title_of_notes

_MOST_COMPARED = 30
_SYMBOLS = {"p": "time", "r": "release", "d": "due", "w": "weight", "s": "setup"}


def find_properties(layout: Layout) -> None:
    """A line that has a limit stays a constraint."""
    across, limited = layout.across, ~layout.free
    _find_times_of_day(layout)
    free = {line: layout.column(line) for line, one in across.open_headings() if not (limited[line] or one.literal)}
    _find_symbols(layout, free)
    find_machine_lines(layout, free)
    found: dict[str, list[tuple[int, int]]] = defaultdict(list)
    for line, column in free.items():
        if across.open[line] and (meaning := meaning_of(layout, column)):
            found[meaning[0]].append((meaning[1], line))
    for _, line in found.pop(NO_WORK, ()):
        layout.leave_out(line, "it is no time that a machine works; head it 'time' if it is")
    if not (found.keys() & PACES or across.having(*PACES)):  # "Cleaning time" may be the work itself
        for sureness, line in found["setup"]:
            is_a_time = free[line].heading.means("time") or free[line].unit.is_time or len(layout.numeric) == 1
            found["time"] += [(sureness, line)] if sureness == DOUBTFUL and is_a_time else []
    for role in dict.fromkeys((*PACES, *MOMENTS, *PROPERTIES)):
        _choose(layout, role, found[role])
    find_amounts_and_the_rest(layout, free)
    is_guessed = any(layout.along.verdicts[line].why for line in layout.along.having(*SIDES))
    for line, heading in across.open_headings():
        if limited[line] and heading.is_plain and heading.first_of("min", "max") and is_guessed:
            across.give(line, "constraint", "it has a limit; empty that cell if it holds the limits of jobs")
        elif not limited[line] and heading.first_of("total", "result") and heading.is_plain:
            across.give(line, "ignore", "it has no limit, and its heading says that it is worked out")


def _find_symbols(layout: Layout, free: dict[int, Column]) -> None:
    """Those of textbooks on scheduling: p, r, d, w and s, perhaps with the index j."""
    names = {line: layout.across.lines.names[line].replace("_", "").removesuffix("j") for line in free}
    if "p" in names.values() and len(names) > 1 and set(names.values()) <= _SYMBOLS.keys():
        for line, name in names.items():
            layout.across.give(line, _SYMBOLS[name], "textbooks write it so")


def take_the_only_numbers_for_times(layout: Layout) -> None:
    """With no limits at all, one column of numbers can hold nothing else."""
    across = layout.across
    lines = np.flatnonzero(across.open & (across.lines.figures > 0)).tolist()
    if len(lines) != 1 or layout.along.having(*LIMITS) or across.having(*SIDES, *PACES):
        return
    column = layout.column(lines[0])
    heading = column.heading
    # "Price" and "Units" count things, and in a list of orders so does any plural, such as "Pallets".
    is_plural = len(heading.words) == 1 and heading.words[0].endswith("s")
    of_orders = layout.table.corner.has("order") or across.having("due") or layout.limiting
    counts = heading.first_of(*COSTS, *SIDES, NO_WORK) or heading.is_an_amount or (is_plural and of_orders)
    if column.name and content_of(column.name)[0] != WORDS:
        layout.refuse(across, lines[0], "stands where a heading belongs; add a first row such as 'job,time'")
    elif column.name and not (column.unit.is_known or counts):
        across.give(lines[0], "time", "it holds the only numbers")


def _choose(layout: Layout, role: str, candidates: list[tuple[int, int]]) -> None:
    """The surest of the lines that may have one role."""
    across, lines = layout.across, layout.across.lines
    if given := [line for line in across.having(role) if not across.verdicts[line].machine]:
        _refuse_a_second(layout, role, given if role not in IN_WORDS else [])
        return
    is_constrained = role in ("time", "unit_time") and (layout.along.having(*LIMITS) or across.having(*SIDES))
    candidates = [one for one in candidates if across.open[one[1]] and (lines.sizes[one[1]] or one[0] == EXACT)]
    candidates = [(sure, line) for sure, line in candidates if sure > DOUBTFUL or not is_constrained]
    if not candidates:
        return
    sureness = max(candidates)[0]
    best = [line for other, line in candidates if other == sureness]
    totals = [line for line in best if lines.heading(line).means("total")]
    if role == "time" and len(best) > 1 and len(totals) == 1:
        has_setup = any(heading.means("setup") for _, heading in across.open_headings())
        best = [line for line in best if line not in totals] if has_setup else totals
    if role == "time" and len(best) > 1 and sureness == DOUBTFUL:
        best = _likeliest_work(layout, best)
    if role not in MOMENTS:
        _refuse_a_second(layout, role, best)
    why = _why_not(layout, role, best[0]) if sureness < EXACT else None
    across.give(best[0], "ignore" if why else role, why or (None if sureness == EXACT else BY_HEADING))
    if why and role == "time" and sureness == DOUBTFUL and across.having(*RATES):
        layout.limiting.add(best[0])
    for _, line in candidates:
        if across.open[line] and not why:
            across.give(line, "ignore", f"{lines.describe(best[0])} holds {across.meanings[role]}")
            layout.limiting |= set() if lines.heading(line).first_of("total", "result", *COSTS) else {line}


def _likeliest_work(layout: Layout, lines: list[int]) -> list[int]:
    """Of times under unknown headings. It is never 0, and beside a time from another table it is the longer."""
    across, columns = layout.across, {line: layout.column(line) for line in lines}
    times = {line: layout.vector(across, line)[layout.along.ordinary] for line in lines}
    lines = [line for line in lines if (times[line] > 0).all() and not names_a_point(columns[line].heading)] or lines
    sizes = {line: times[line] * (top.size if (top := columns[line].unit.top) else 1) for line in lines}
    longest = [line for line in lines if all((sizes[line] >= other).all() for other in sizes.values())]
    return longest if longest and across.lines.added else lines


def _refuse_a_second(layout: Layout, role: str, lines: list[int]) -> None:
    across, keyword = layout.across, role.replace("unit_time", "time per unit")
    for line in lines[1:2]:
        cause = f"and {across.lines.describe(lines[0])} could each be {across.meanings[role]}"
        name, advice = across.lines.names[line], f"head the right one '{keyword}'"
        is_repeated = name == across.lines.names[lines[0]]
        if is_repeated and line in across.lines.added:
            advice = f"if each is of one machine, add its name, as in '{name} M1'"
        elif is_repeated:
            advice += ", or join the two if they are of different jobs"
        layout.refuse(across, line, f"{cause}; {advice}")


def _find_times_of_day(layout: Layout) -> None:
    """A line such as "Due time" adds its times of day to the dates of "Due date"."""
    columns = {line: layout.column(line) for line in layout.across.having(*MOMENTS, "notes")} | layout.spare()
    for (dated, day), (line, clock) in permutations([*columns.items()][:_MOST_COMPARED], 2):
        alike = {*day.heading.words} & {*clock.heading.words} or day.heading.roles.keys() & clock.heading.roles
        if alike and day.holds_dates and clock.holds_times_of_day and not title_of_notes(clock.name):
            days, clocks = (
                dict(zip(layout.jobs_of(cells).tolist(), layout.grid.in_book(cells).tolist(), strict=True))
                for cells in map(layout.cells_of_jobs, (dated, line))
            )
            layout.clocks |= {cell: clocks.get(job, -1) for job, cell in days.items()}
            layout.across.give(line, "notes", f"its times of day go with {layout.across.lines.describe(dated)}")


def _why_not(layout: Layout, role: str, line: int) -> str | None:
    across, book = layout.across, layout.book
    if role in COSTS and book.objective != "cost":
        return "the objective is not cost"
    paced, timed = across.cells_with(*RATES), layout.along.crossed_by(across.lines.cells(line))
    if role == "time" and (layout.along.crossed_by(paced) & timed).any():
        return "the jobs have rates, from which their times follow"
    # The last line may yet prove to be a total or a left side.
    if role == "time" and layout.along.having(*LIMITS) and timed[np.flatnonzero(layout.along.ordinary)[:-1]].all():
        return "the constraints decide the times; head it 'time' to fix them"
    if role == "setup" and any(across.lines.heading(other).means("total") for other in across.having("time")):
        return "a total time is taken to include it"
    return None
