"""Choose a table's units, and bring its numbers into them."""

from collections.abc import Callable

import numpy as np

from slc.formats.tables.cells.content import QUANTITY
from slc.formats.tables.cells.roles import LIMITS
from slc.formats.tables.cells.units import Measure, Unit, as_time, is_time, single, unit_of
from slc.formats.tables.lines.layout import Layout
from slc.formats.tables.values.contents import Contents
from slc.formats.tables.values.figures import Figures, Series
from slc.model.wording import quoted


def choose_units(contents: Contents) -> tuple[str | None, str | None]:
    """Settle the units of the figures, and give the labels of times and of amounts."""
    layout, book, figures = contents.layout, contents.book, contents.figures
    stated_time, stated_amount = book.label("time_unit"), book.label("amount_unit")
    limits = contents.having("equal") + contents.having("max") + contents.having("min")
    times, unit_times = contents.having("time"), contents.having("unit_time")
    rates, other_amounts = contents.measuring("amount per time"), contents.measuring("amount")
    speeds = [series for column, series in contents.of_others.items() if column in book.speeds]
    rates += [series for series in speeds if unit_of(series.unit).is_rate]
    unit_times += [series for series in speeds if unit_of(series.unit).is_time]
    paced, sizes = bool(rates or unit_times), limits + other_amounts

    def parts(part: Callable[[Unit], Measure | None], series: list[Series]) -> list[Measure]:
        return [found for one in series for unit in figures.units_in(one) if (found := part(unit))]

    tops, pers = (lambda unit: unit.top), (lambda unit: unit.per)
    amounts = parts(tops, limits + rates) + parts(lambda unit: single(unit.per), unit_times)
    amounts += parts(tops, other_amounts)
    figures.amount = unit_of(stated_amount).top or next(iter(amounts), None)
    if figures.amount and not stated_amount and len(set(amounts)) > 1:
        for name in [one.name for one in sizes + rates if not figures.units_in(one)][:3]:
            book.warnings.append(f"{quoted(name)} names no unit, so it was taken to be in {figures.amount.label}.")
    amounts_are_times = not paced and (figures.amount is None or is_time(figures.amount))
    figures.time = as_time(unit_of(stated_time).top)
    if not stated_time:
        timed = [(one, tops) for one in times] + [(one, pers) for one in rates]
        others = unit_times + (sizes if amounts_are_times else []) + contents.measuring("time")
        figures.choose_time_unit(timed + [(one, tops) for one in others])
    if amounts_are_times:
        figures.time = figures.time or _time_of_constraints(layout)
        figures.amount = figures.time if is_time(figures.time) else None
    elif not paced and not stated_amount and figures.amount and not times:
        cause = f"Amounts are in {quoted(figures.amount.label)} but no job has a rate"
        book.warnings.append(f"{cause}, so one unit of each takes one unit of time. Add a 'rate' to say otherwise.")
    amount_label = figures.amount.label if figures.amount and not amounts_are_times else None
    return stated_time or figures.time_label, stated_amount or amount_label


def _time_of_constraints(layout: Layout) -> Measure | None:
    """The "h" of a row of units such as "kg/h". A unit in a constraint's name counts only if the others differ."""
    lines = [line for line in layout.across.lines.headings if layout.across.ordinary[line]]
    measures = [unit.per for line in lines if (unit := unit_of(layout.unit_text(line))).is_rate]
    return measures[0] if measures and (layout.along.having("unit") or len(set(measures)) > 1) else None


def convert_constraints(contents: Contents) -> None:
    """Bring each constraint's coefficients and limits into one unit, where their units say how."""
    layout, figures, coefficients, limits = contents.layout, contents.figures, contents.coefficients, contents.limits
    grid, across, along = layout.grid, layout.across, layout.along
    cells = np.concatenate([coefficients, limits.cells])
    lines = set(across.lines.line_of[cells[grid.forms[cells] >= QUANTITY]].tolist())
    lines.update(line for line in across.lines.headings if across.ordinary[line] and layout.unit_text(line))
    units = {unit_of(along.lines.heading(line).unit).top for line in along.having(*LIMITS)} | {figures.amount}
    if len(units - {None}) > 1:
        lines.update(np.flatnonzero((limits.low >= 0) | (limits.high >= 0)).tolist())
    is_coefficient = np.zeros(len(grid.forms), bool)
    is_coefficient[coefficients] = True
    for line in sorted(lines):
        own, name = across.lines.cells(line), across.lines.names[line]
        sides = [
            Series(grid.in_book(np.array([cell])), along.lines.heading(int(along.lines.line_of[cell])).unit, name)
            for cell in {int(limits.low[line]), int(limits.high[line])} - {-1}
        ]
        terms = grid.in_book(own[is_coefficient[own]])
        _convert_constraint(figures, Series(terms, layout.unit_text(line), name), sides)


def _convert_constraint(figures: Figures, terms: Series, sides: list[Series]) -> None:
    stated = [unit.top for side in sorted(sides, key=lambda side: side.cells[0]) for unit in figures.units_in(side)]
    own = [unit.top for unit in figures.units_in(terms)]
    known = [measure for measure in stated if measure and measure.is_known]
    target = next((measure for measure in (*known, *own, *stated) if measure), None)
    shares = any(measure and measure.dimension == "share" for measure in own)
    if shares and sides and (not known or known[0].dimension == "share") and figures.amount:
        cause = "is a share, but its limit is not an amount, so the numbers were taken as they are"
        advice = "A constraint limits a total: give its limit a unit, as in 'min (t)'."
        figures.warnings.append(f"{quoted(terms.name)} {cause}. {advice}")

    def into_target(measure: Measure | None) -> float | None:
        return measure.into(target) if measure and target else 1.0

    def term_factor(unit: Unit) -> float | None:
        if unit.top and target and unit.top.dimension == "share" != target.dimension:
            return unit.top.size * ((figures.amount and figures.amount.into(target)) or 1.0)
        per = figures.into_amount(unit.per) if unit.per and unit.per.is_known else 1.0
        top = into_target(unit.top)
        # A heading such as "Demand (t)" need not speak for every constraint.
        top = 1.0 if top is None and unit == unit_of(terms.unit) else top
        if per is None and sides:
            cause = f"{quoted(terms.name)} is for each {quoted(unit.per.label if unit.per else '')}"
            figures.warnings.append(f"{cause}, but its numbers were taken to be for one unit of a job's amount.")
        return None if top is None else top / (per or 1.0)

    values = figures.scaled(terms, term_factor, "the rest of its constraint")
    scale = figures.amount.into(target) if figures.amount and target and not own else None
    if scale and scale != 1 and figures.amount and target:
        are_shares = bool((np.abs(values) <= 1).all())
        meant = "shares of a job's amount" if are_shares else f"in {target.label} for each {figures.amount.label}"
        advice = f"If they are not, add a unit to the heading, such as '({target.label}/{figures.amount.label})'."
        figures.warnings.append(f"The numbers of {quoted(terms.name)} were taken to be {meant}. {advice}")
        values = values * (scale if are_shares else 1)
    figures.values[terms.cells] = values
    for side in sides:
        figures.values[side.cells] = figures.scaled(side, lambda unit: into_target(unit.top) or 1.0, "its constraint")
