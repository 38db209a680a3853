"""Find the lines that say how much of each job to make: "Quantity", "Stock", or a unit such as "Pallets"."""

from slc.formats.tables.headings import Heading
from slc.formats.tables.layout import LABELS, Layout
from slc.formats.tables.limit_lines import BY_HEADING
from slc.formats.tables.roles import LIMITS, PROPERTIES, RATES, SIDES
from slc.formats.tables.units import Measure, unit_of
from slc.formats.tables.vocabulary import CLEAR

_WHOLE_JOB = "the times are those of whole jobs; if they are for one piece, head them 'time per unit'"


def find_amounts(layout: Layout, free: dict[int, Heading]) -> None:
    """Such as "Stock" or "Quantity". Where the constraints ask for work, they decide the amounts."""
    across, along = layout.across, layout.along
    paced = bool(across.having(*RATES) or (layout.book.speeds and not across.having("time")))
    fixed = across.having("time") and not along.having(*LIMITS) and not paced
    decided = bool(along.having("min", "equal", "relation") or (along.having(*LIMITS) and not paced))
    keywords = {across.verdicts[line].role for line in across.having(*SIDES)}
    roles = {line: role for line, heading in free.items() if across.open[line] and (role := heading.first_of(*SIDES))}
    roles = {line: role for line, role in roles.items() if role not in keywords and not layout.is_a_key(line)}
    exact = [line for line, role in roles.items() if role == "equal" and free[line].means(role) >= CLEAR]
    for line, role in roles.items():
        is_said = "exactly" in free[line].words
        if fixed and "available" in free[line].words and not across.having("release"):
            across.give(line, "release", BY_HEADING)
        elif fixed:
            layout.leave_out(line, _WHOLE_JOB)
        elif role == "equal" and decided and not is_said:
            across.give(line, "ignore", "the constraints decide the amounts; head it 'exactly' to fix them")
            layout.limiting |= {line} if paced else set()
        elif exact and paced and not decided and line not in exact:
            if free[line].words == ("order",):
                across.give(line, "ignore", LABELS)
            else:
                layout.leave_out(line, f"{across.lines.describe(exact[0])} holds the amounts")
        elif role != "equal" or paced or is_said:
            across.give(line, "min" if across.having("step") and role == "equal" and not is_said else role, BY_HEADING)
    if paced and not decided and not across.having("min", "equal"):
        _find_quantity(layout, free)


def _find_quantity(layout: Layout, free: dict[int, Heading]) -> None:
    """Rates need amounts: those under the rates' own unit, such as "Pallets", or else the only numbers left."""
    across, lines = layout.across, layout.across.lines
    units = [layout.unit(line) for line in across.having(*RATES)]
    units += [unit_of(column.heading.unit) for column in layout.book.speeds]
    measures = [measure for unit in units if (measure := unit.per if unit.is_time else unit.top)]
    left = [line for line in free if across.open[line] and lines.numbers[line] and not layout.is_a_key(line)]

    def own_unit(line: int) -> str | None:
        written = [layout.unit_text(line), *free[line].words]
        suited = (text for text in written if (_own := unit_of(text).top) and not unit_of(text).per)
        return next((text for text in suited if any(_is_like(unit_of(text).top, one) for one in measures)), None)

    named = [line for line in left if own_unit(line) or free[line].is_an_amount]
    only = [
        line for line in left if len(left) == 1 and not free[line].first_of(*PROPERTIES) and not layout.unit(line).per
    ]
    if len(found := named or only) == 1 and not layout.unit(found[0]).is_time and layout.book.objective != "cost":
        why = (
            "it is in the unit of the rates" if named else "the rates need amounts, and it holds the only other numbers"
        )
        across.give(found[0], "min" if across.having("step") else "equal", why, unit=own_unit(found[0]))


def _is_like(one: Measure | None, other: Measure) -> bool:
    return one is not None and one.dimension == other.dimension
