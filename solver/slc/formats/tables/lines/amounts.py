"""Find what the jobs' times leave open: how much to make of each, and what the remaining numbers are."""

import numpy as np

from slc.formats.tables.cells.headings import Heading
from slc.formats.tables.cells.roles import COSTS, DEMANDS, LIMITS, MOMENTS, ORDER, RATES, SIDES
from slc.formats.tables.cells.units import Unit, unit_of
from slc.formats.tables.cells.vocabulary import CLEAR, DOUBTFUL
from slc.formats.tables.lines.layout import LABELS, Layout
from slc.formats.tables.lines.limit_lines import BY_HEADING

_WHOLE_JOB = "the times are those of whole jobs; if they are for one piece, head them 'time per unit'"
_ONLY_NUMBERS = "the rates need amounts, and it holds the only other numbers"
HAS_A_RATE = "the jobs have rates, from which their times follow"


def find_amounts_and_the_rest(layout: Layout, free: dict[int, Heading]) -> None:
    _find_amounts(layout, free)
    _find_setup(layout)
    _find_step(layout, free)
    _find_moments(layout)


def _find_amounts(layout: Layout, free: dict[int, Heading]) -> None:
    """Such as "Stock" or "Quantity". Where the constraints ask for work, they decide the amounts."""
    across, along, lines = layout.across, layout.along, layout.across.lines
    paced = bool(across.having(*RATES) or (layout.book.speeds and not across.having("time")))
    fixed = across.having("time") and not along.having(*LIMITS) and not paced
    decided = bool(along.having(*DEMANDS) or (along.having(*LIMITS) and not paced))
    keywords = {across.verdicts[line].role for line in across.having(*SIDES)}
    roles = {line: role for line, heading in free.items() if across.open[line] and (role := heading.first_of(*SIDES))}
    roles = {line: role for line, role in roles.items() if role not in keywords and not layout.is_a_key(line)}
    if "min" in roles.values():  # beside it, "Pallet quantity" is no second amount
        roles = {line: role for line, role in roles.items() if role != "equal" or free[line].means(role) > DOUBTFUL}
    exact = [line for line, role in roles.items() if role == "equal" and free[line].means(role) >= CLEAR]
    for line, role in roles.items():
        is_said = "exactly" in free[line].words
        if fixed:
            layout.leave_out(line, _WHOLE_JOB)
        elif role == "equal" and decided and not is_said:
            across.give(line, "ignore", "the constraints decide the amounts; head it 'exactly' to fix them")
            layout.limiting |= {line} if paced else set()
        elif exact and paced and not decided and line not in exact:
            is_a_label = free[line].words[-1:] == ("order",)
            across.give(line, "ignore", LABELS if is_a_label else f"{lines.describe(exact[0])} holds the amounts")
            layout.limiting |= set() if is_a_label else {line}
        elif role != "equal" or paced or is_said:
            across.give(line, "min" if across.having("step") and role == "equal" and not is_said else role, BY_HEADING)
    if paced and not decided and not across.having("min", "equal"):
        _find_quantity(layout, free)


def _find_quantity(layout: Layout, free: dict[int, Heading]) -> None:
    """Rates need amounts: those under the rates' own unit, such as "Pallets", or else the only numbers left."""
    across, lines = layout.across, layout.across.lines
    units = [layout.unit(line) for line in across.having(*RATES)]
    units += [column.unit for column in layout.book.speeds]
    dimensions = [measure.dimension for unit in units if (measure := unit.per if unit.is_time else unit.top)]
    left = [line for line in free if across.open[line] and lines.numbers[line] and not layout.is_a_key(line)]

    def own_unit(line: int) -> str | None:
        written = (text for text in (layout.unit_text(line), *free[line].words) if not unit_of(text).per)
        return next((text for text in written if (top := unit_of(text).top) and top.dimension in dimensions), None)

    timed = [line for line in across.having(*MOMENTS) if across.verdicts[line].why]  # as "Cases wanted" seems
    named = [line for line in left + timed if own_unit(line)]
    named = named or [line for line in left if free[line].is_an_amount]
    only = [line for line in left if not (left[1:] or free[line].first_of(*COSTS, *MOMENTS) or layout.unit(line).per)]
    if len(found := named or only) == 1 and not layout.unit(found[0]).is_time and layout.book.objective != "cost":
        why = "it is in the unit of the rates" if named else _ONLY_NUMBERS
        across.give(found[0], "min" if across.having("step") else "equal", why, unit=own_unit(found[0]))
    elif not (left or layout.along.having(*LIMITS) or across.having("max")):
        for line in (line for line in across.having("step") if across.verdicts[line].why):  # such as "Lot size"
            across.give(line, "equal", _ONLY_NUMBERS)


def _find_moments(layout: Layout) -> None:
    """Of numbers under words such as "from" or "by". A deadline leaves room for the work, and only a release is 0."""
    across, times = layout.across, layout.across.having("time")
    for line, heading in across.lines.headings.items() if times and not across.having(*RATES) else ():
        if heading.first_of(*ORDER):
            is_said = layout.unit(line).is_time
        else:  # "Start" and "End" may be those of an earlier plan
            has_a_word = heading.first_of("ready", "until") or heading.has("available", "by", "within", "than", "date")
            is_said = bool(has_a_word) and heading.means("other") < CLEAR and not heading.has("to")
        is_spare = across.open[line] or (across.verdicts[line].role == "ignore" and across.verdicts[line].why)
        is_spare = is_spare and layout.free[line] and across.lines.numbers[line]
        if is_said and is_spare and not heading.first_of("id", "about", "lag"):
            ratios = layout.ratios(line, times[0])
            opens = heading.first_of("ready", "until") == "ready" or heading.has("available") > heading.means("until")
            role = "release" if opens or (ratios == 0).any() else "deadline"
            if not across.having(role) and (role == "release" or not ((ratios < 1).any() or heading.has("date"))):
                across.give(line, role, "its heading and its numbers suggest so")
                layout.limiting.discard(line)


def _find_step(layout: Layout, free: dict[int, Heading]) -> None:
    """Only whole batches give a reason to make more than a min. Their size is a smaller number in the same unit."""
    across, least = layout.across, layout.across.having("min")
    left = [line for line in free if across.open[line] and across.lines.numbers[line]]
    is_free = not (across.having("step") or layout.along.having(*LIMITS))
    if len(left) == len(least) == 1 and across.having(*RATES) and is_free:
        heading, is_alike = free[left[0]], layout.unit(left[0]) == layout.unit(least[0]) != Unit()
        suits = heading.roles.keys() == {"equal"} or (not heading.roles and (is_alike or heading.has("size")))
        if suits and (layout.vector(across, left[0]) < layout.vector(across, least[0])).any():
            across.give(left[0], "step", "it is a smaller amount beside a min")


def _find_setup(layout: Layout) -> None:
    """Beside the time for one unit, a time that is shorter than the whole job's, and no multiple of it, is a set-up."""
    across = layout.across
    spare = [line for line in across.having("ignore") if across.verdicts[line].why == HAS_A_RATE]
    each, amounts = across.having("unit_time"), across.having("equal")
    if len(spare) == len(each) == len(amounts) == 1 and not across.having("setup", "rate"):
        with np.errstate(all="ignore"):
            shares = (layout.ratios(spare[0], each[0]) / layout.vector(across, amounts[0]))[layout.along.ordinary]
        if 1.1 * shares.min() < min(shares.max(), 1):
            across.give(spare[0], "setup", "it is shorter than the work, and does not grow with the amount")
            layout.limiting.discard(spare[0])
        elif 1.1 * shares.min() < shares.max() and not across.lines.heading(spare[0]).first_of("total", "result"):
            layout.limiting.add(spare[0])
