"""Find the lines that hold limits: `min` and `max`, relations, and limits under other labels."""

import re
from collections import Counter

import numpy as np

from slc.formats.tables.cells.content import RELATION
from slc.formats.tables.cells.headings import Heading
from slc.formats.tables.cells.roles import COSTS, LIMITS, OTHER_TIMES, PACES, RATES, SIDES
from slc.formats.tables.cells.vocabulary import CLEAR, DOUBTFUL, EXACT, OFTEN_CONSTRAINED
from slc.formats.tables.lines.layout import Layout
from slc.formats.tables.lines.sides import Side

BY_HEADING = "its heading suggests so"
_GOODS = {(word,) for word in OFTEN_CONSTRAINED}
_AFTER_THE_JOBS = ("min", "max", "value", "equal", "total", "result", "relation")


def find_keywords(layout: Layout) -> None:
    """A bare `min` or `max` is always a limit. One with a unit is not if it has a limit itself."""
    for with_unit in (False, True):
        for side in (layout.along, layout.across):
            limited, seen = layout.limited(side), set()
            for line, heading in side.open_headings():
                role = next((role for role in ("min", "max") if heading.means(role) == EXACT), None)
                if role and side is layout.along and _is_a_statistic(layout, line):
                    side.give(line, "ignore", "it stands beside a total of times, so it is worked out from the jobs")
                elif role and side is layout.along and _is_a_name(layout, line, role):
                    side.give(line, "job", f"its place and numbers suit a job; if it holds limits, name it '{role}'")
                elif role and bool(heading.unit) == with_unit and not (with_unit and limited[line]):
                    if role in seen and not with_unit:
                        layout.refuse(side, line, "is repeated")
                    side.give(line, role)
                    seen.add(role)


def _is_a_name(layout: Layout, line: int, role: str) -> bool:
    """As a row "Max" is in a list of times that has no min, "Minimum" between two jobs, and either with a note."""
    lines = layout.along.lines
    if lines.names[line] == role or not lines.figures[line]:
        return False
    others = [heading for other, heading in lines.headings.items() if other != line]
    is_placed = (role == "max" and lines.kind == "row") or (line > 0 and bool(lines.figures[line + 1 :].any()))
    is_alone = not any(heading.means("min") or heading.means("max") == EXACT for heading in others)
    crossed = [layout.across.lines.heading(at) for at in layout.across.lines.line_of[lines.cells(line)].tolist()]
    is_described = lines.sizes[line] > lines.figures[line] and any(heading.is_a_time for heading in crossed)
    return (is_described or (is_placed and is_alone)) and _is_like_the_jobs(layout, line, role, DOUBTFUL)


def _is_a_statistic(layout: Layout, line: int) -> bool:
    """As the "Max" is that a list of times has beside its "Total" or its "Average"."""
    lines, across = layout.along.lines, layout.across.lines
    crossed = across.line_of[lines.cells(line)].tolist()
    is_a_time = len(crossed) == np.count_nonzero(across.numbers) == 1 and across.heading(crossed[0]).means("time") > 0
    return is_a_time and any(lines.heading(other).is_a_total for other in range(line - 2, line + 3))


def find_relations(layout: Layout) -> None:
    """By their name, or else by their cells, since people call these lines many things, or nothing."""
    along, lines = layout.along, layout.along.lines
    found = set(np.flatnonzero((lines.relations > 0) & along.open)[-3:].tolist())
    last_figure = np.flatnonzero(lines.figures).max(initial=0)
    # A stray relation among a job's numbers is a fault of that cell.
    found = {line for line in found if 2 * lines.relations[line] >= lines.figures[line] or line == last_figure}
    if lines.kind == "row":  # each row of a table with a column of relations has one
        found = {line for line in found if lines.relations[line] > layout.across.lines.relations.max(initial=0)}
    named = {line for line, heading in along.open_headings() if heading.means("relation") == EXACT}
    for line in sorted(found | (set() if along.having(*LIMITS) else named)):
        along.give(line, "relation")
    for line in along.having("relation"):
        cells = lines.cells(line)
        with_numbers = (layout.grid.forms[cells] == RELATION) & ~np.isnan(layout.grid.values[cells])
        if with_numbers.any() or along.having("value"):
            continue
        headed = [other for other, heading in along.open_headings() if heading.means("value") == EXACT]
        following = [other for other in range(line + 1, min(line + 3, len(lines))) if along.open[other]]
        for other in (headed[-1:] or following)[:1]:
            along.give(other, "value")


def special_lines(side: Side) -> dict[int, Heading]:
    """The open lines whose names may be those of limits or totals. "Order 1" beside "Order 2" is only a name."""
    special = {line: heading for line, heading in side.open_headings() if heading.first_of(*_AFTER_THE_JOBS)}
    doubtful = {line: heading for line, heading in special.items() if not heading.is_plain}
    kinds = Counter(heading.first_of(*_AFTER_THE_JOBS) for heading in doubtful.values())
    shapes = Counter(shape_of(side.lines.names[line]) for line in doubtful)
    for line, heading in doubtful.items():
        kind = heading.first_of(*_AFTER_THE_JOBS)
        if kind != "total" and (kinds[kind] > 2 or shapes[shape_of(side.lines.names[line])] > 1):
            del special[line]
    return special


def shape_of(name: str) -> str:
    """The same for the names of a series, such as "a1" and "a2", "ore A" and "ore B", or "x" and "y"."""
    return re.sub(r"\d+|(?<![^\W_])[^\W_](?![^\W_])", "0", name)


def span_of_jobs(layout: Layout, special: dict[int, Heading]) -> tuple[int, int]:
    """The first and the last line that can only be a job."""
    lines = layout.along.lines
    plain = layout.along.ordinary & (lines.figures > 0) & (lines.name_cells >= 0)
    plain[list(special)] = False
    found = np.flatnonzero(plain)
    return (int(found[0]), int(found[-1])) if len(found) else (0, 0)


def find_other_limits(layout: Layout) -> None:
    """Of constraints, such as "Demand" or "Upper limit". A job may have such a name too."""
    along, lines = layout.along, layout.along.lines
    special, limited = special_lines(along), layout.limited(along)
    first, last = span_of_jobs(layout, special)
    candidates = [
        (heading.means(role), heading.is_plain, line, role)
        for line, heading in special.items()
        if (role := _side_of(heading)) and lines.figures[line] and not limited[line]
    ]
    for sureness, plain, line, role in sorted(candidates, reverse=True)[:20]:
        heading, is_placed = special[line], not first <= line <= last or _follows_a_limit(along, line)
        unmistakable = sureness >= CLEAR and (len(heading.words) > 1 or bool(heading.unit))
        if _has_a_time(layout, line):
            if line > last and (unmistakable or (plain and lines.is_apart(line)) or heading.words == ("available",)):
                cause = "looks like a limit, but the table has only fixed times; delete it, write 'deadline' if all"
                layout.refuse(along, line, f"{cause} work must end by then, or rename the job")
            elif line > last and plain:
                along.give(line, "job", "it has a time; delete it if it is a limit")
        elif unmistakable or (is_placed and _is_a_limit(layout, line, role, sureness)):
            along.give(line, role, BY_HEADING)
        elif plain or line > last:
            along.give(line, "job", f"its place and numbers suit a job; if it holds limits, name it '{role}'")


def find_limit_without_a_label(layout: Layout) -> None:
    """A last line with no amount and no rate is no job. Its numbers are what the jobs may use of each material."""
    along, across = layout.along, layout.across
    if across.having("equal", "min") and across.having(*RATES) and not along.having(*LIMITS):
        for line in np.flatnonzero(along.open & (along.lines.numbers > 0))[-1:].tolist():
            if across.open[across.lines.line_of[along.lines.cells(line)]].all():
                along.give(line, "max", "it has no amount and no rate; if it holds lower limits, name it 'min'")
                del layout.free


def _side_of(heading: Heading) -> str | None:
    if heading.means("result") >= CLEAR and not heading.means("min") and not heading.means("max"):
        return None
    if "exactly" in heading.words:
        return "equal"
    return None if heading.means("value") == EXACT else heading.first_of("min", "max")


def _follows_a_limit(along: Side, line: int) -> bool:
    return any(0 < line - other <= 2 for other in along.having(*LIMITS) if along.ordinary[:other].any())


def _has_a_time(layout: Layout, line: int) -> bool:
    """Whether it has a number where only a job would: under `rate`, or under the one heading that means times."""
    across = layout.across
    filled = ~np.isnan(layout.vector(layout.along, line)) & ~layout.limited(across)
    headings = {at: heading for at, heading in across.open_headings() if not heading.first_of("id", "other")}
    if any(filled[at] and EXACT in map(heading.means, PACES) for at, heading in headings.items()):
        return True
    timed = [at for at, heading in headings.items() if filled[at] and heading.first_of("time", *OTHER_TIMES)]
    others = [at for at, heading in headings.items() if filled[at] and at not in timed and not heading.first_of(*COSTS)]
    return not others and sum(not headings[at].first_of(*OTHER_TIMES) for at in timed) == 1


def _is_like_the_jobs(layout: Layout, line: int, role: str, sureness: int) -> bool:
    """In a table with one line of numbers, a max would leave nothing to make, and a min is larger than a job's."""
    across = layout.across
    numeric = [at for at, heading in across.open_headings() if across.lines.numbers[at] and not heading.means("id")]
    if len(numeric) != 1 or across.having(*SIDES) or across.lines.heading(numeric[0]).words[:1] in _GOODS:
        return False
    values = layout.vector(across, numeric[0])
    return role == "max" or (sureness == DOUBTFUL and values[line] <= 2 * np.nanmax(np.delete(values, line), initial=0))


def _is_a_limit(layout: Layout, line: int, role: str, sureness: int) -> bool:
    """It is if the constraints have no other, or if its numbers suit the other limits and are large for a job's."""
    along = layout.along
    others = along.having(*LIMITS)
    if not others:
        return not _is_like_the_jobs(layout, line, role, sureness)
    values, (low, high) = layout.vector(along, line), layout.likely_limits(layout.across)
    filled = ~np.isnan(values) & layout.across.ordinary
    if along.having("relation") or not filled.any():
        return False
    taken = np.isfinite(low if role == "min" else high)[filled].any()
    if taken or ((values > high) if role == "min" else (values < low))[filled].any():
        return False
    if sureness > DOUBTFUL or _follows_a_limit(along, line) or not layout.limited(layout.across)[filled].any():
        return True
    cells = along.cells_with("job") & (along.lines.line_of != line) & (layout.table.estimates != 0)
    sizes, counts = layout.sums(cells, np.abs(layout.table.estimates[cells])), layout.across.lines.count(cells)
    return bool(np.all((values * counts > 2 * sizes)[filled]))
