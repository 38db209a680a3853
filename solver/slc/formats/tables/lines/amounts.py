"""Find what the jobs' times leave open: how much to make of each, and what the remaining numbers are."""

import numpy as np

from slc.formats.tables.cells.column import Column
from slc.formats.tables.cells.roles import COSTS, DEMANDS, LIMITS, MOMENTS, ORDER, RATES, SIDES
from slc.formats.tables.cells.units import unit_of
from slc.formats.tables.cells.vocabulary import CLEAR
from slc.formats.tables.lines.layout import LABELS, Layout
from slc.formats.tables.lines.limit_lines import BY_HEADING
from slc.formats.tables.lines.meaning import NO_WORK, names_a_point
from slc.model.arrays import Floats

_WHOLE_JOB = "the times are those of whole jobs; if they are for one piece, head them 'time per unit'"
_ONLY_NUMBERS = "the rates need amounts, and it holds the only other numbers"
_BY_NUMBERS = "its heading and its numbers suggest so"


def find_amounts_and_the_rest(layout: Layout, free: dict[int, Column]) -> None:
    across = layout.across
    _find_amounts(layout, {line: column for line, column in free.items() if not layout.is_a_key(line)})
    for line in across.lines.headings:
        is_spare = across.open[line] or (across.verdicts[line].role == "ignore" and across.verdicts[line].why)
        if is_spare and layout.free[line] and across.lines.numbers[line] and not layout.is_a_key(line):
            role, why = _as_a_step(layout, line) or _as_a_time(layout, line) or ("", "")
            if role and not across.having(role):
                across.give(line, role, why)
                layout.limiting.discard(line)
    for line in across.having("equal") if across.having("step") else ():  # whole batches may add up to more
        if across.verdicts[line].why and not across.lines.heading(line).has("exactly"):
            across.verdicts[line] = across.verdicts[line]._replace(role="min")


def _find_amounts(layout: Layout, free: dict[int, Column]) -> None:
    """Such as "Stock" or "Quantity". Where the constraints ask for work, they decide the amounts."""
    across, along, lines = layout.across, layout.along, layout.across.lines
    paced = bool(across.having(*RATES) or (layout.book.speeds and not across.having("time")))
    fixed = across.having("time") and not along.having(*LIMITS) and not paced
    decided = bool(along.having(*DEMANDS) or (along.having(*LIMITS) and not paced))
    roles = _limits_by_heading(layout, free)
    exact = [line for line, role in roles.items() if role == "equal" and free[line].heading.means(role) >= CLEAR]
    for line, role in roles.items():
        is_said = free[line].heading.has("exactly")
        if fixed:
            layout.leave_out(line, _WHOLE_JOB)
        elif role == "equal" and decided and not is_said:
            across.give(line, "ignore", "the constraints decide the amounts; head it 'exactly' to fix them")
            layout.limiting |= {line} if paced else set()
        elif exact and paced and not decided and line not in exact:
            is_a_label = free[line].heading.words[-1:] == ("order",)
            across.give(line, "ignore", LABELS if is_a_label else f"{lines.describe(exact[0])} holds the amounts")
            layout.limiting |= set() if is_a_label else {line}
        elif role != "equal" or paced or is_said:
            across.give(line, role, BY_HEADING)
    if paced and not decided and not across.having("min", "equal") and layout.book.objective != "cost":
        _find_quantity(layout, free)


def _limits_by_heading(layout: Layout, free: dict[int, Column]) -> dict[int, str]:
    """Beside "Rolls", "Order value (EUR)" is no amount for a rate in rolls. Beside a min, nor is "Pallet quantity"."""
    across, has_the_unit = layout.across, any(one.unit_among(layout.counted) for one in free.values())
    roles = {line: one.heading.first_of(*SIDES) for line, one in free.items() if across.open[line]}
    found = {}
    for line, role in roles.items():
        is_in_another_unit = has_the_unit and free[line].unit.top and not free[line].unit_among(layout.counted)
        is_second = role == "equal" and "min" in roles.values() and free[line].heading.means(role) < CLEAR
        if role and not (is_in_another_unit or is_second or across.having(role)):
            found[line] = role
    return found


def _find_quantity(layout: Layout, free: dict[int, Column]) -> None:
    """Rates need amounts: those in the rates' own unit, such as "Pallets", or else the only numbers left."""
    across = layout.across
    left = [line for line, one in free.items() if across.open[line] and one.holds_numbers]
    left = [line for line in left if not (free[line].heading.first_of(*COSTS) or free[line].heading.is_by_the_unit)]
    counted = layout.counted | {layout.column(line).counts for line in across.having(*RATES)}
    named = [line for line in left if free[line].unit_among(counted) and not free[line].heading.means("step")]
    units = {unit_of(layout.unit_text(line)).top for line in across.having("rate")}  # "Metres", and not "Width (mm)"
    named = [line for line in named if unit_of(free[line].unit_among(counted)).top in units] or named
    named = named or [line for line in left if free[line].heading.is_an_amount]
    only = [line for line in left if not (left[1:] or free[line].heading.roles.keys() & MOMENTS)]
    if not (left or layout.along.having(*LIMITS) or across.having("max")):
        only = [line for line in across.having("step") if across.verdicts[line].why]  # such as "Lot size"
    if len(found := named or only) == 1 and not free[found[0]].unit.is_time:
        why = "it is in the unit of the rates" if named else _ONLY_NUMBERS
        across.give(found[0], "equal", why, unit=free[found[0]].unit_among(counted))


def _as_a_step(layout: Layout, line: int) -> tuple[str, str] | None:
    """The size of a batch is an amount for each tray, say. Or it is the reason to make more than a min."""
    across, column = layout.across, layout.column(line)
    heading, unit, amounts = column.heading, column.unit, across.having("min", "equal")
    if not (amounts and across.open[line] and across.having(*RATES)) or unit.is_time or heading.first_of(*COSTS):
        return None
    is_alike = unit.top and unit.top.dimension in {*layout.counted, "count"}
    if (heading.means("step") and heading.words[1:]) or (is_alike and unit.per and not unit.per.is_known):
        return "step", BY_HEADING
    is_bare = heading.roles.keys() <= {"value"} and ((is_alike and not unit.per) or heading.has("size"))
    suits = is_bare or heading.roles.keys() == {"equal"} or (heading.means("step") and line > amounts[0])
    is_smaller = (layout.vector(across, line) < layout.vector(across, amounts[0])).any()
    if suits and is_smaller and across.having("min") and not layout.along.having(*LIMITS):
        return "step", "it is a smaller amount beside a min"
    return None


def _as_a_time(layout: Layout, line: int) -> tuple[str, str] | None:
    """Only a release is 0, a deadline leaves room for the work, and a set-up is shorter and no multiple of it."""
    across, column = layout.across, layout.column(line)
    heading, shares = column.heading, _shares_of_the_work(layout, line)
    if not len(shares) or heading.first_of("id", "about", "lag", NO_WORK):
        return None
    is_a_time = column.unit.is_time or heading.means("time") or heading.has("hour", "minute", "day")
    is_a_time = is_a_time and not heading.first_of("total", "result") and heading.means("other") < CLEAR
    is_a_point = (names_a_point(heading) or (column.unit.is_time and heading.first_of(*ORDER))) and not column.shared
    opens = heading.first_of("ready", "until") == "ready" or heading.has("available") > heading.means("until")
    if (is_a_point and opens) or (shares.min() == 0 and (is_a_point or (is_a_time and shares.max() > 1))):
        return "release", _BY_NUMBERS
    if is_a_point and shares.min() >= 1 and not heading.has("date", "at"):
        return "deadline", _BY_NUMBERS
    is_beside = across.having(*RATES) or heading.means("before") or across.lines.added
    if is_a_time and is_beside and 1.1 * shares.min() < shares.max():
        layout.limiting.add(line)
        is_shorter = shares.min() < 1 if across.having(*RATES) else shares.max() < 1
        return ("setup", "it is shorter than the work, and does not grow with it") if is_shorter else None
    return None


def _shares_of_the_work(layout: Layout, line: int) -> Floats:
    """A line's numbers as times, each divided by the time that its job takes."""
    across, amounts = layout.across, layout.across.having("equal", "min")
    for pace in across.having(*RATES)[: len(amounts)][:1] or across.having("time")[:1]:
        role, own = across.verdicts[pace].role, unit_of(layout.unit_text(line)).top
        unit = unit_of(layout.unit_text(pace))
        scale = (own and own.into((unit.per if role == "rate" else unit.top) or own)) or 1
        with np.errstate(all="ignore"):
            work = layout.vector(across, pace) ** (-1 if role == "rate" else 1)
            work *= layout.vector(across, amounts[0]) if role in RATES else 1
            shares: Floats = (scale * layout.vector(across, line) / work)[layout.along.ordinary]
        return shares[np.isfinite(shares)]
    return np.zeros(0)
