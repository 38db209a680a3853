"""Find the lines that say something of each job: its time, rate, set-up, cost or limits."""

import numpy as np

from slc.formats.tables.cells import DURATION, QUANTITY, WORDS, content_of, unit_in
from slc.formats.tables.headings import CLEAR, DOUBTFUL, EXACT, Heading, is_plain, on_machine, words_of
from slc.formats.tables.layout import Layout
from slc.formats.tables.limit_lines import BY_HEADING
from slc.formats.tables.roles import BY_MACHINE, COSTS, LIMITS, OTHER_TIMES, PACES, PROPERTIES, RATES, SIDES
from slc.formats.tables.units import Unit, unit_of

_YIELDS = frozenset(("capacity", "output", "yield", "production"))
_WHOLE_JOB = "the times are those of whole jobs; if they are for one piece, head them 'time per unit'"


def find_properties(layout: Layout) -> None:
    """A line that has a limit stays a constraint."""
    across = layout.across
    limited = layout.limited(across)
    free = {line: heading for line, heading in across.open_headings() if not limited[line] and not heading.literal}
    _find_machine_lines(layout, free)
    found: dict[str, list[tuple[int, int]]] = {}
    for line, heading in free.items():
        if across.open[line] and (meaning := _meaning(layout, line, heading)):
            found.setdefault(meaning[0], []).append((meaning[1], line))
    for role in dict.fromkeys((*PACES, *PROPERTIES)):
        _choose(layout, role, found.get(role, []))
    _find_job_limits(layout, free)
    for line, heading in across.open_headings():
        if limited[line] and is_plain(heading) and heading.first_of("min", "max") and _limits_are_guessed(layout):
            across.give(line, "constraint", "it has a limit; empty that cell if it holds the limits of jobs")
        elif not limited[line] and heading.first_of("total", "result") and is_plain(heading):
            across.give(line, "ignore", "it has no limit, and its heading says that it is worked out")


def take_the_only_numbers_for_times(layout: Layout) -> None:
    """With no limits at all, one column of numbers can hold nothing else."""
    across = layout.across
    lines = np.flatnonzero(across.open & (across.lines.figures > 0)).tolist()
    if len(lines) != 1 or layout.along.having(*LIMITS) or across.having(*SIDES, *PACES):
        return
    name, unit = across.lines.names[lines[0]], _unit(layout, lines[0])
    if name and content_of(name)[0] != WORDS:
        layout.refuse(across, lines[0], "stands where a heading belongs; add a first row such as 'job,time'")
    elif name and not unit.is_known and not across.lines.heading(lines[0]).first_of(*COSTS, *SIDES):
        across.give(lines[0], "time", "it holds the only numbers")


def _limits_are_guessed(layout: Layout) -> bool:
    return any(layout.along.verdicts[line].why for line in layout.along.having(*SIDES))


def _unit(layout: Layout, line: int) -> Unit:
    """From the heading, the row of units, or else the first cells."""
    if written := layout.unit_text(line):
        return unit_of(written)
    grid = layout.grid
    for cell in layout.across.lines.cells(line)[:20].tolist():
        if grid.forms[cell] in (QUANTITY, DURATION):
            return unit_of("s" if grid.forms[cell] == DURATION else unit_in(grid.text(cell)))
    return Unit()


def _find_machine_lines(layout: Layout, free: dict[int, Heading]) -> None:
    """Such as "rate F1". "Rate of return" and "Oven time" are not, unless a machine has that name."""
    across, known = layout.across, set(layout.table.machine_names)
    chosen = [line for line in across.having(*BY_MACHINE) if not across.verdicts[line].machine]
    found = {line: named for line in [*free, *chosen] if (named := on_machine(across.lines.names[line], known))}
    for line, (role, machine, unit) in found.items():
        heading, name = across.lines.heading(line), across.lines.names[line]
        leads = words_of(name)[0] in (words_of(role)[0], "set")
        coded = name.endswith('"') or any(map(str.isdigit, machine)) or len(machine) == 1
        several = sum(other[0] == role for other in list(found.values())[:50]) > 1
        if machine in known or (leads and (coded or (not is_plain(heading) and (several or bool(known))))):
            per_unit = role == "time" and unit_of(unit).per is not None
            across.give(
                line,
                across.verdict(line).role if line in chosen else "unit_time" if per_unit else role,
                machine=machine,
                unit=unit,
            )


def _meaning(layout: Layout, line: int, heading: Heading) -> tuple[str, int] | None:
    """A line's role and how sure it is. A unit may tell more than the heading does."""
    unit = _unit(layout, line)
    role = heading.first_of(*PROPERTIES)
    sureness = heading.means(role or "")
    is_a_limit = heading.first_of("time", "min", "max") in ("min", "max")  # "Max hours", unlike "Hours needed"
    if role == "time" and unit.per and not unit.top and not unit.is_rate:
        return "unit_time", sureness
    if role in (None, "time", "rate") and not is_a_limit:
        if unit.is_time and (unit.per or "each" in heading.words):
            return "unit_time", max(sureness, CLEAR) if role or not heading.words else DOUBTFUL
        if unit.is_time and role != "rate":
            return "time", sureness or (DOUBTFUL if heading.words else CLEAR)
    if unit.is_rate and (role == "rate" or not heading.words or not _YIELDS.isdisjoint(heading.words)):
        return "rate", max(sureness if role == "rate" else CLEAR, CLEAR)
    if role is None or (sureness == DOUBTFUL and role not in ("time", *OTHER_TIMES)):
        return None
    return None if role == "time" and is_a_limit else (role, sureness)


def _choose(layout: Layout, role: str, candidates: list[tuple[int, int]]) -> None:
    """The surest of the lines that may have one role."""
    across, lines = layout.across, layout.across.lines
    if any(not across.verdicts[line].machine for line in across.having(role)):
        return
    candidates = [(sureness, line) for sureness, line in candidates if lines.sizes[line] or sureness == EXACT]
    constrained = layout.along.having(*LIMITS) or across.having(*SIDES)
    if role in ("time", "unit_time") and constrained:
        candidates = [(sureness, line) for sureness, line in candidates if sureness > DOUBTFUL]
    if not candidates:
        return
    sureness = max(candidates)[0]
    best = [line for other, line in candidates if other == sureness]
    totals = [line for line in best if lines.heading(line).means("total")]
    if role == "time" and len(best) > 1 and len(totals) == 1:
        has_setup = any(heading.means("setup") for _, heading in across.open_headings())
        best = [line for line in best if line not in totals] if has_setup else totals
    if len(best) > 1:
        cause = f"and {lines.describe(best[0])} could each be {across.meanings[role]}"
        layout.refuse(across, best[1], f"{cause}; head the right one '{role.replace('unit_time', 'time per unit')}'")
    why = _why_not(layout, role, best[0]) if sureness < EXACT else None
    across.give(best[0], "ignore" if why else role, why or (None if sureness == EXACT else BY_HEADING))
    for _, line in candidates:
        if across.open[line] and not why:
            across.give(line, "ignore", f"{lines.describe(best[0])} holds {across.meanings[role]}")


def _why_not(layout: Layout, role: str, line: int) -> str | None:
    across, table = layout.across, layout.table
    if role in COSTS and table.objective != "cost":
        return "the objective is not cost"
    paced = across.cells_with(*RATES)
    if role == "time" and (layout.along.crossed_by(paced) & layout.along.crossed_by(across.lines.cells(line))).any():
        return "the jobs have rates, from which their times follow"
    if role == "time" and layout.along.having(*LIMITS) and _covers_all_jobs(layout, line):
        return "the constraints decide the times; head it 'time' to fix them"
    if role == "setup" and any(across.lines.heading(other).means("total") for other in across.having("time")):
        return "a total time is taken to include it"
    return None


def _covers_all_jobs(layout: Layout, line: int) -> bool:
    """Totals and left sides are not yet known, so one line may be missing."""
    missing = layout.along.ordinary & ~layout.along.crossed_by(layout.across.lines.cells(line))
    return not missing[: np.flatnonzero(layout.along.ordinary).max(initial=0)].any()


def _find_job_limits(layout: Layout, free: dict[int, Heading]) -> None:
    """Such as "Stock" or "Quantity"."""
    across, constrained = layout.across, bool(layout.along.having(*LIMITS))
    fixed = across.having("time") and not constrained and not across.having(*RATES)
    keywords = {across.verdicts[line].role for line in across.having(*SIDES)}
    for line, heading in free.items():
        role = heading.first_of(*SIDES)
        if not role or not across.open[line] or role in keywords:
            continue
        if fixed:
            across.give(line, "ignore", _WHOLE_JOB)
        elif role == "equal" and constrained and "exactly" not in heading.words:
            across.give(line, "ignore", "the constraints decide the amounts; head it 'exactly' to fix them")
        elif role != "equal" or across.having(*RATES) or "exactly" in heading.words:
            across.give(line, role, BY_HEADING)
