"""Decide whether a table has one job a row or one job a column."""

import numpy as np

from slc.formats.tables.cells.roles import LIMITS, PACES, PROPERTIES, RATES, SIDES
from slc.formats.tables.cells.units import unit_of
from slc.formats.tables.cells.vocabulary import EXACT, OFTEN_CONSTRAINED, named_like_machines
from slc.formats.tables.lines import limit_lines
from slc.formats.tables.lines.layout import TEXT, Layout
from slc.formats.tables.lines.not_data import leave_out_labels, leave_out_text, leave_out_text_among_jobs
from slc.formats.tables.lines.properties import find_properties, take_the_only_numbers_for_times
from slc.formats.tables.lines.sides import Side
from slc.formats.tables.lines.sums import leave_out_sums
from slc.formats.tables.lines.table import Table
from slc.model.wording import quoted

_DECISIVE = 10


def laid_out(table: Table, jobs_in: str) -> Layout:
    layout = Layout(table, jobs_in)
    limit_lines.find_keywords(layout)
    layout.find_units()
    leave_out_text(layout)
    limit_lines.find_relations(layout)
    leave_out_text_among_jobs(layout)
    limit_lines.find_other_limits(layout)
    leave_out_labels(layout)
    find_properties(layout)
    if jobs_in == "rows" or table.book.request.jobs_in or _is_one_row(table):
        take_the_only_numbers_for_times(layout)
    leave_out_sums(layout)
    limit_lines.find_limit_without_a_label(layout)
    return layout


def _is_one_row(table: Table) -> bool:
    """Of times, as textbooks write them under the jobs' numbers."""
    is_constraint = table.corner.means("constraint") or OFTEN_CONSTRAINED.intersection(table.rows.heading(0).words)
    return len(table.rows) == 1 and len(table.columns) > 2 and not is_constraint


def choose_layout(table: Table) -> tuple[Layout, str]:
    """The layout, and why. A choice that is a guess adds a warning."""
    if table.book.request.jobs_in:
        return laid_out(table, table.book.request.jobs_in), "The option jobs_in says so."
    corner = f"the names are headed {quoted(table.corner_name)}"
    if table.corner.means("constraint") == EXACT:
        return laid_out(table, "columns"), _sentence(corner)
    rows = laid_out(table, "rows")
    if table.corner.means("job") == EXACT and rows.is_whole and not table.book.jobs.is_turned:
        return rows, _sentence(corner)
    columns = laid_out(table, "columns")
    if table.corner.means("job") == EXACT and not columns.across.having(*PACES):
        return rows, _sentence(corner)
    evidence = {layout: _evidence(layout, other) for layout, other in ((columns, rows), (rows, columns))}
    chosen = max(evidence, key=lambda layout: sum(weight for weight, _ in evidence[layout]))
    other = rows if chosen is columns else columns
    why = max(evidence[chosen], default=(0, "nothing speaks for the other reading"))[1]
    if not _is_beyond_doubt(chosen, other):
        this, that = chosen.jobs_in.removesuffix("s"), other.jobs_in.removesuffix("s")
        advice = f"For one job a {that}, set jobs_in to {other.jobs_in} (--jobs-in {other.jobs_in})."
        table.book.warnings.append(f"The table was read with one job a {this}, since {why}. {advice}")
    return chosen, _sentence(why)


def _sentence(clause: str) -> str:
    return f"{clause[0].upper()}{clause[1:]}."


def _is_beyond_doubt(chosen: Layout, other: Layout) -> bool:
    is_paced = chosen.across.having(*PACES) or chosen.book.speeds
    is_a_list = chosen.across.having("time") or (is_paced and not chosen.along.having(*LIMITS))
    if is_a_list and (not other.is_whole or _has_machines(chosen)):
        return True
    if chosen.jobs_in == "rows" or _corner_speaks_for(other) or other.across.having(*RATES):
        return False
    usual = _has_demands(chosen) and _cannot_be_met(other)
    return not other.is_whole or usual or bool(chosen.along.having("relation")) or _corner_speaks_for(chosen)


def _evidence(layout: Layout, other: Layout) -> list[tuple[float, str]]:
    """What speaks for one layout and not for the other, each with its weight."""
    along, across, table = layout.along, layout.across, layout.table
    kind, crossing = along.lines.kind, across.lines.kind
    properties = [across.lines.names[line] for line in across.having(*PROPERTIES) if across.lines.sizes[line]]
    first, otherwise = quoted("".join(properties[:1])), "read the other way"
    # Limits that only cap, in a table whose corner names jobs, are more likely those of jobs that lack constraints.
    idle = _corner_speaks_for(other) and not other.is_whole and not layout.asks_for_work()
    keywords = any(not along.verdicts[line].why for line in along.having(*SIDES))
    is_guessed = all(one.verdicts[at].why for one in (other.along, other.across) for at in one.having(*LIMITS, *PACES))
    units = (unit_of(layout.unit_text(line)) for line in (*across.having(*PROPERTIES), *layout.limiting))
    is_timed = any(unit.is_time or unit.is_rate for unit in units)
    is_an_order_list = is_guessed and is_timed and not other.across.having(*PROPERTIES)
    has_words = any(verdict.why == TEXT for verdict in other.along.verdicts.values())
    findings = (
        (10 * _DECISIVE, layout.suits_roles and not other.suits_roles, "the roles that were given say so"),
        (4 * _DECISIVE, is_an_order_list, f"the {crossing} {first} says something of each job"),
        (3 * _DECISIVE, layout.is_whole and not other.is_whole and not idle, _why_whole(layout)),
        (2 * _DECISIVE, bool(along.having("relation")), f"the relations stand in a {kind}"),
        (_DECISIVE, is_guessed and has_words, f"some {crossing}s hold words and others numbers"),
        (_DECISIVE, _cannot_be_met(other) and not _cannot_be_met(layout), f"{otherwise}, its limits cannot be met"),
        (6, _limits_nothing(other) and not _limits_nothing(layout), f"{otherwise}, no constraint has a limit"),
        (6, layout.asks_for_work() and not other.asks_for_work(), f"{otherwise}, nothing needs to be made"),
        (5, bool(layout.faults) and not (layout.is_whole or other.is_whole), "neither reading is whole"),
        (_weight_of_properties(layout), bool(properties), f"the {crossing} {first} says something of each job"),
        (5, _has_machines(layout) and not _has_machines(other), f"the {crossing}s are named like machines"),
        (3, _share_of_goods(across) > _share_of_goods(along) + 0.3, f"the {crossing}s are named like constraints"),
        (2, _corner_speaks_for(layout), f"the names are headed {quoted(table.corner_name)}"),
        (1.5, kind == "column" and keywords, "that is the usual reading of 'min' and 'max' columns"),
        (0.5, kind == "row" and any(one.machine for one in across.verdicts.values()), "that is usual beside machines"),
        (1, _has_demands(layout) and not _has_demands(other), "the constraints then ask for something"),
    )
    return [(weight, why) for weight, holds, why in findings if holds and weight]


def _weight_of_properties(layout: Layout) -> float:
    """A job may be named "speed" or "Oven time". That is likelier where the other numbers would go unused."""
    across = layout.across
    if layout.along.having(*LIMITS):
        return 1.2 * _DECISIVE
    if across.having(*SIDES) and (across.having(*RATES) or layout.book.speeds):
        return 0.9 * _DECISIVE
    unused = across.mask("constraint", "ignore")[:-1] & (across.lines.numbers > 0)
    return 4 if across.having(*PACES) and not unused.any() else 0


def _has_machines(layout: Layout) -> bool:
    headed = [verdict.machine for verdict in layout.across.verdicts.values() if verdict.machine]
    is_said = layout.jobs_in == "columns" and layout.table.corner.names_machines
    return bool(headed) and (is_said or named_like_machines(headed) or bool(layout.book.machines))


def _why_whole(layout: Layout) -> str:
    if layout.across.having("time"):
        return f"the times stand in a {layout.across.lines.kind}"
    if layout.along.having(*LIMITS):
        return f"only the {layout.across.lines.kind}s have limits"
    if layout.across.having(*RATES) or layout.book.speeds:
        return f"the amounts stand in a {layout.across.lines.kind}"
    return f"the {layout.along.lines.kind}s have limits, and there are no constraints"


def _corner_speaks_for(layout: Layout) -> bool:
    corner = layout.table.corner
    if any(sign in layout.table.corner_name for sign in "\\/") and corner.means("job") < EXACT:
        return False  # it names both the rows and the columns
    return corner.first_of("job", "constraint") == ("job" if layout.jobs_in == "rows" else "constraint")


def _share_of_goods(side: Side) -> float:
    headings = [heading for line, heading in side.lines.headings.items() if side.ordinary[line]]
    goods = [bool(heading.words) and OFTEN_CONSTRAINED.issuperset(heading.words) for heading in headings]
    return sum(goods) / max(len(goods), 1)


def _limits_nothing(layout: Layout) -> bool:
    return bool(layout.across.ordinary.any() and not layout.along.having(*LIMITS))


def _has_demands(layout: Layout) -> bool:
    return bool((layout.likely_limits(layout.across)[0] > 0).any())


def _cannot_be_met(layout: Layout) -> bool:
    """Whether one constraint alone is out of reach of the jobs' limits."""
    least, most = layout.likely_limits(layout.along)
    low, high = layout.likely_limits(layout.across)
    cells = np.flatnonzero(layout.along.cells_with("job") & layout.across.cells_with("constraint"))
    values, jobs = layout.table.estimates[cells], layout.along.lines.line_of[cells]
    ends = values * np.maximum(least, 0)[jobs], values * np.minimum(most, 1e150)[jobs]
    with np.errstate(over="ignore", invalid="ignore"):
        bottom, top = layout.sums(cells, np.minimum(*ends)), layout.sums(cells, np.maximum(*ends))
        slack = 1e-9 * (np.abs(bottom) + 1)
        return bool(((top + slack < low) | (bottom - slack > high))[layout.across.ordinary].any())
