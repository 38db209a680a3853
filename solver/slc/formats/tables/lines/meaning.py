"""What one line says of each job: the first meaning of its heading that its unit and its cells admit."""

from slc.formats.tables.cells.column import Column
from slc.formats.tables.cells.content import DATE
from slc.formats.tables.cells.dates import is_day
from slc.formats.tables.cells.headings import Heading
from slc.formats.tables.cells.roles import AMOUNTS, DEMANDS, MOMENTS, ORDER, OTHER_TIMES, PROPERTIES, WHICH_MACHINES
from slc.formats.tables.cells.units import HOUR
from slc.formats.tables.cells.vocabulary import CLEAR, DOUBTFUL, EXACT
from slc.formats.tables.lines.layout import Layout

NO_WORK = "no work"  # a time in which no machine works, such as that of a delivery
_YIELDS = ("capacity", "output", "yield", "production")


def admits(column: Column, role: str) -> bool:
    """Whether its cells suit a role. Names of jobs and of families are told by the cells alone, and later."""
    grid, cells, heading = column.grid, column.filled[:50].tolist(), column.heading
    if role in ("min", "max"):
        are_names = heading.means(role) < EXACT and cells and not grid.is_figure[cells].any()
        return not (are_names or column.holds_dates)
    if role in MOMENTS:
        return 2 * sum(grid.forms[cell] <= DATE or is_day(grid, cell) for cell in cells) >= len(cells)
    if role in ("step", "weight"):
        return (column.holds_numbers or not cells) and not column.unit.is_time
    if role == WHICH_MACHINES and heading.means(role) < EXACT:
        return heading.names_machines or heading.words[0] not in ("can", "capable", "compatible")
    return column.holds_flags if role == "pause" else role not in (*ORDER, "family")


def names_a_point(heading: Heading) -> bool:
    """Whether it has a word such as "from" or "by". "Start" and "End" may be those of an earlier plan."""
    has_a_word = heading.first_of("ready", "until") or heading.has("available", "by", "within", "than", "date", "at")
    return bool(has_a_word) and heading.means("other") < CLEAR and not heading.has("to")


def meaning_of(layout: Layout, column: Column) -> tuple[str, int] | None:
    """A role and how sure it is. A unit may tell more than the heading does."""
    heading, unit = column.heading, column.unit
    role = next((role for role in heading.roles if role in PROPERTIES and admits(column, role)), None)
    if not role and heading.means("speed") and not heading.has("factor", "efficiency", "relative"):
        role = "rate"
    sureness = heading.means(role or "") or heading.means("speed")
    if role in MOMENTS and column.shared and sureness == DOUBTFUL and column.unit.is_time:
        role = None  # a product has no point in time
    if role == "deadline" and column.holds_dates and heading.has("by") and not heading.has("must", "hard"):
        role = role if any(one.means("due") for one in layout.across.lines.headings.values()) else "due"
    if column.unit_among(layout.counted) and sureness < EXACT and role not in AMOUNTS:
        return None  # it is an amount, as "Length (m)" is beside a rate in m/h
    if unit.is_rate:
        if role == "rate" or not heading.words or heading.has(*_YIELDS):
            return "rate", max(heading.means("rate"), CLEAR)
        if role in (None, "time") and layout.has_quantities and not layout.along.having(*DEMANDS):
            return "rate", DOUBTFUL
    elif role == "time" or (role in (None, "rate") and unit.is_time):
        return _kind_of_time(layout, column, sureness or (DOUBTFUL if heading.words else CLEAR))
    if role is None or (sureness == DOUBTFUL and role not in ("time", *OTHER_TIMES)):
        return None
    return (role, sureness) if _has_a_use(layout, column, role) else None


def _kind_of_time(layout: Layout, column: Column, sureness: int) -> tuple[str, int] | None:
    """That of the whole job, or of one unit: as the heading says, or as a time must be that is a product's."""
    heading, unit = column.heading, column.unit
    others = [one for one in layout.numeric.values() if one.head != column.head]
    is_long = bool(unit.top and unit.is_time and unit.top.size > HOUR.size and not unit.per)
    # Beside a quantity, days under a strange heading are likelier promised than worked.
    is_promised = is_long and layout.has_quantities and sureness < CLEAR
    has_amounts = layout.has_quantities or (layout.table.corner.has("order") and bool(others))
    if is_promised or (heading.means(NO_WORK) and (is_long or has_amounts)):
        return NO_WORK, CLEAR
    if heading.first_of("time", "min", "max") in ("min", "max"):  # "Max hours", unlike "Hours needed"
        return None
    if heading.is_per_batch:
        is_for_one = any(one.heading.means("step") for one in others)
    else:
        is_counted = layout.has_quantities or (
            heading.is_for_each and any(one.heading.role in (None, "step") for one in others)
        )
        is_for_one = is_counted and (heading.is_for_each or (column.shared and not layout.counted))
    if is_for_one and (unit.is_time or not unit.is_known):
        return "unit_time", DOUBTFUL if heading.per and layout.table.corner.has(heading.per) else CLEAR
    if unit.per and (unit.is_time or not unit.top):
        return "unit_time", max(sureness, CLEAR) if heading.means("time") else sureness
    return "rate" if heading.means("rate") and not heading.means("time") else "time", sureness


def _has_a_use(layout: Layout, column: Column, role: str) -> bool:
    """A weight needs due dates, and a step needs amounts."""
    across = layout.across
    if role == "step":
        return bool(layout.counted or layout.has_quantities or layout.limited(across).any())
    if role == "weight" and not (column.name == role and across.having("min", "max")):
        is_due = any(one.heading.means("due") or one.holds_dates for one in layout.spare().values())
        return (is_due or bool(across.having("due"))) and not (column.unit.top and column.unit.top.is_known)
    return True
