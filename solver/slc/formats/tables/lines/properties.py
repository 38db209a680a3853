"""Find the lines that say something of each job: its time, rate, set-up, due date or cost."""

import numpy as np

from slc.formats.tables.cells.content import WORDS, content_of
from slc.formats.tables.cells.dates import holds_dates, is_time_of_day
from slc.formats.tables.cells.headings import Heading
from slc.formats.tables.cells.roles import COSTS, DEMANDS, LIMITS, MOMENTS, OTHER_TIMES, PACES, PROPERTIES, RATES, SIDES
from slc.formats.tables.cells.units import HOUR, Unit
from slc.formats.tables.cells.vocabulary import CLEAR, DOUBTFUL, EXACT
from slc.formats.tables.lines.amounts import HAS_A_RATE, find_amounts_and_the_rest
from slc.formats.tables.lines.layout import Layout
from slc.formats.tables.lines.limit_lines import BY_HEADING
from slc.formats.tables.lines.machine_lines import find_machine_lines

_SYMBOLS = {"p": "time", "r": "release", "d": "due", "w": "weight", "s": "setup"}
_YIELDS = ("capacity", "output", "yield", "production")


def find_properties(layout: Layout) -> None:
    """A line that has a limit stays a constraint."""
    across = layout.across
    limited = ~layout.free
    free = {line: heading for line, heading in across.open_headings() if not limited[line] and not heading.literal}
    _find_symbols(layout, free)
    find_machine_lines(layout, free)
    found: dict[str, list[tuple[int, int]]] = {}
    for line, heading in free.items():
        if across.open[line] and (meaning := _meaning(layout, line, heading)):
            found.setdefault(meaning[0], []).append((meaning[1], line))
    if not (found.keys() & PACES or across.having(*PACES)):  # "Cleaning time" may be the work itself
        doubtful = (one for one in found.get("setup", ()) if one[0] == DOUBTFUL)
        found["time"] = [one for one in doubtful if free[one[1]].means("time") or layout.unit(one[1]).is_time]
    for role in dict.fromkeys((*PACES, *MOMENTS, *PROPERTIES)):
        _choose(layout, role, found.get(role, []))
    find_amounts_and_the_rest(layout, free)
    is_guessed = any(layout.along.verdicts[line].why for line in layout.along.having(*SIDES))
    for line, heading in across.open_headings():
        if limited[line] and heading.is_plain and heading.first_of("min", "max") and is_guessed:
            across.give(line, "constraint", "it has a limit; empty that cell if it holds the limits of jobs")
        elif not limited[line] and heading.first_of("total", "result") and heading.is_plain:
            across.give(line, "ignore", "it has no limit, and its heading says that it is worked out")


def _find_symbols(layout: Layout, free: dict[int, Heading]) -> None:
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
    name, unit = across.lines.names[lines[0]], layout.unit(lines[0])
    if name and content_of(name)[0] != WORDS:
        layout.refuse(across, lines[0], "stands where a heading belongs; add a first row such as 'job,time'")
    elif name and not unit.is_known and not _counts_things(layout, across.lines.heading(lines[0])):
        across.give(lines[0], "time", "it holds the only numbers")


def _counts_things(layout: Layout, heading: Heading) -> bool:
    """As "Price" and "Units" do, and in a list of orders any plural, such as "Pallets"."""
    is_plural = len(heading.words) == 1 and heading.words[0].endswith("s")
    of_orders = "order" in layout.table.corner.words or layout.across.having("due") or layout.limiting
    return bool(heading.first_of(*COSTS, *SIDES, "no work") or heading.is_an_amount or (is_plural and of_orders))


def _meaning(layout: Layout, line: int, heading: Heading) -> tuple[str, int] | None:
    """A line's role and how sure it is. A unit may tell more than the heading does."""
    unit = layout.unit(line)
    is_a_speed = heading.means("speed") and not heading.has("factor", "efficiency", "relative")
    suited = PROPERTIES.keys() - {"step"} if unit.is_time else PROPERTIES
    role = heading.first_of(*suited) or ("rate" if is_a_speed else None)
    sureness = heading.means(role or "") or heading.means("speed")
    is_a_limit = heading.first_of("time", "min", "max") in ("min", "max")  # "Max hours", unlike "Hours needed"
    if role == "time" and unit.per and not unit.top and not unit.is_rate:
        return "unit_time", sureness
    if role in (None, "time") and _is_no_work(layout, heading, unit):
        layout.leave_out(line, "it is no time that a machine works; head it 'time' if it is")
        return None
    measures = unit.top.dimension if unit.top and unit.per and not unit.per.is_known else None
    if role is None and (measures == "count" or (measures in ("mass", "volume") and heading.is_per_batch)):
        role, sureness = "step", DOUBTFUL  # as "Units per pallet" and "Tonnes per batch" are
    if role in ("weight", "step"):
        return (role, sureness) if _has_a_use(layout, line, role, sureness) else None
    if role in (None, "time") and not is_a_limit and _is_for_one_unit(layout, line, heading, unit):
        return "unit_time", CLEAR
    if role in (None, "time", "rate") and not is_a_limit:
        if unit.is_time and (unit.per or "each" in heading.words):
            return "unit_time", max(sureness, CLEAR) if role or not heading.words else DOUBTFUL
        if unit.is_time and role != "rate":
            return "time", sureness or (DOUBTFUL if heading.words else CLEAR)
    if unit.is_rate and (role == "rate" or not heading.words or heading.has(*_YIELDS)):
        return "rate", max(heading.means("rate"), CLEAR)
    if unit.is_rate and role in (None, "time") and layout.has_quantities and not layout.along.having(*DEMANDS):
        return "rate", DOUBTFUL
    if role is None or (sureness == DOUBTFUL and role not in ("time", *OTHER_TIMES)):
        return None
    return None if role == "time" and is_a_limit else (role, sureness)


def _is_no_work(layout: Layout, heading: Heading, unit: Unit) -> bool:
    """Beside a quantity, days under a strange heading are likelier promised than worked."""
    is_long = bool(unit.top and unit.is_time and unit.top.size > HOUR.size and not unit.per)
    if heading.means("no work") and (unit.is_time or heading.means("time")):
        return is_long or layout.has_quantities
    return is_long and layout.has_quantities and bool(heading.words) and heading.means("time") < CLEAR


def _has_a_use(layout: Layout, line: int, role: str, sureness: int) -> bool:
    """A weight needs due dates, and a step needs amounts. Before the amounts, "Batch" only numbers the jobs."""
    across, lines = layout.across, layout.across.lines
    if role == "step" and sureness == DOUBTFUL:
        return any(other.first_of(*SIDES) for at, other in lines.headings.items() if at < line)
    if role == "step":
        return bool(layout.has_rates or layout.has_quantities or across.having(*SIDES) or layout.along.having(*LIMITS))
    is_due = any(heading.means("due") for heading in lines.headings.values())
    is_said = lines.names[line] == role and bool(across.having(*SIDES))
    return is_said or (is_due and sureness > DOUBTFUL and not layout.unit_text(line))


def _is_for_one_unit(layout: Layout, line: int, heading: Heading, unit: Unit) -> bool:
    """As the heading says, or as a time must be that is a product's and not an order's."""
    lines = layout.across.lines
    if not (unit.is_time or (heading.means("time") and not unit.is_known)):
        return False
    if heading.is_per_batch:
        return any(other.means("step") for at, other in lines.headings.items() if at != line)
    others = [at for at, other in layout.across.open_headings() if lines.numbers[at] and not other.roles and at != line]
    is_counted = layout.has_quantities or bool(others and heading.is_for_each)
    is_shared = line in lines.added and lines.added[line].shared
    return is_counted and (heading.is_for_each or (is_shared and not layout.has_rates))


def _choose(layout: Layout, role: str, candidates: list[tuple[int, int]]) -> None:
    """The surest of the lines that may have one role."""
    across, lines = layout.across, layout.across.lines
    if any(not across.verdicts[line].machine for line in across.having(role)):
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
    if len(candidates) == 2 and role in MOMENTS:
        best = _date_and_time(layout, *(line for _, line in candidates)) or best
    if len(best) > 1 and role not in MOMENTS:
        cause = f"and {lines.describe(best[0])} could each be {across.meanings[role]}"
        layout.refuse(across, best[1], f"{cause}; head the right one '{role.replace('unit_time', 'time per unit')}'")
    why = _why_not(layout, role, best[0]) if sureness < EXACT else None
    across.give(best[0], "ignore" if why else role, why or (None if sureness == EXACT else BY_HEADING))
    if why and role == "time" and sureness == DOUBTFUL and across.having(*RATES):
        layout.limiting.add(best[0])
    for _, line in candidates:
        if across.open[line] and not why:
            across.give(line, "ignore", f"{lines.describe(best[0])} holds {across.meanings[role]}")
            layout.limiting |= set() if lines.heading(line).first_of("total", "result", *COSTS) else {line}


def _date_and_time(layout: Layout, *lines: int) -> list[int]:
    """Of two lines such as "Due date" and "Due time", the first. The second then adds its times of day."""
    day, clock = map(layout.cells_of_jobs, lines)
    if not (holds_dates(layout.grid, day) and all(is_time_of_day(layout.grid, cell) for cell in clock.tolist())):
        return []
    by_job = dict(zip(layout.along.lines.line_of[clock].tolist(), clock.tolist(), strict=True))
    layout.clocks |= {cell: by_job.get(layout.along.lines.line_of[cell], -1) for cell in day.tolist()}
    layout.across.give(lines[1], "notes", f"its times of day go with {layout.across.lines.describe(lines[0])}")
    return [lines[0]]


def _why_not(layout: Layout, role: str, line: int) -> str | None:
    across, book = layout.across, layout.book
    if role in COSTS and book.objective != "cost":
        return "the objective is not cost"
    paced, timed = across.cells_with(*RATES), layout.along.crossed_by(across.lines.cells(line))
    if role == "time" and (layout.along.crossed_by(paced) & timed).any():
        return HAS_A_RATE
    # The last line may yet prove to be a total or a left side.
    if role == "time" and layout.along.having(*LIMITS) and timed[np.flatnonzero(layout.along.ordinary)[:-1]].all():
        return "the constraints decide the times; head it 'time' to fix them"
    if role == "setup" and any(across.lines.heading(other).means("total") for other in across.having("time")):
        return "a total time is taken to include it"
    return None
