"""Find the lines among the jobs that are worked out from them: totals, averages, and a Solver sheet's left sides."""

import numpy as np

from slc.formats.tables.cells.headings import Heading
from slc.formats.tables.cells.roles import LIMITS
from slc.formats.tables.cells.vocabulary import CLEAR
from slc.formats.tables.lines.layout import Layout
from slc.formats.tables.lines.limit_lines import shape_of, span_of_jobs, special_lines
from slc.model.arrays import Floats, Ints, Mask

_SUM = "it is the sum of other jobs"
_WORKED_OUT = "it is worked out from the jobs"
_NO_SIDE = "does not say which kind of limit it holds; name it 'min', 'max' or 'exactly'"
_ROUNDING = 0.02  # a total that is named one may be this far from the sum of rounded figures
_MOST_STATISTICS = 4
_MOST_CELLS_COMPARED = 20_000_000


def leave_out_sums(layout: Layout) -> None:
    along = layout.along
    special = special_lines(along)
    first, last = span_of_jobs(layout, special)
    _leave_out_left_sides(layout, special, last)
    _leave_out_named_totals(layout, special, first, last)
    _judge_lines_after_a_total(layout)
    for end in (-1, 0):
        jobs = np.flatnonzero(along.ordinary & (along.lines.figures > 0))
        if len(jobs) > 2 and _is_unlike_the_others(layout, int(jobs[end]), jobs):
            _judge_as_a_total(layout, int(jobs[end]), jobs)
            if end and along.open[jobs[end]] and along.having(*LIMITS) and not layout.limited(along)[jobs[end]]:
                _judge_as_a_left_side(layout, int(jobs[end]))
    for line, heading in special.items():
        if along.open[line] and line > last and heading.first_of("value", "equal") and heading.is_plain:
            if not along.having(*LIMITS) and not layout.across.having("time"):
                layout.refuse(along, line, _NO_SIDE)
            along.give(line, "job", "it does not say whether it is a min or a max; if it is one, name it so")


def _leave_out_left_sides(layout: Layout, special: dict[int, Heading], last: int) -> None:
    along, lines = layout.along, layout.along.lines
    limits, limited = along.having(*LIMITS), layout.limited(along)
    if not limits:
        return
    for line, heading in special.items():
        sure = heading.means("result") >= CLEAR
        placed = line > last or (sure and (line > limits[0] or "lhs" in heading.words))
        if heading.means("result") and not limited[line]:
            named = sure or heading.is_plain or line > limits[0]
            if placed and named and (line > limits[0] > 0 or _suits_a_left_side(layout, line, heading)):
                along.give(line, "ignore", _WORKED_OUT)
            elif sure or placed:
                along.give(line, "job", "its place or its numbers suit a job; delete it if it is worked out")
    for line in limits[:1]:
        if along.verdicts[line].role == "relation" and line > 1 and along.open[line - 1] and not lines.names[line - 1]:
            along.give(line - 1, "ignore", "it has no name and stands before the relations, as a left side does")


def _suits_a_left_side(layout: Layout, line: int, heading: Heading) -> bool:
    """A job may be named "output" or "used". A left side is zero, is large for a job, or meets the limits."""
    values = layout.vector(layout.along, line)
    compared = _compared(layout, values) & layout.limited(layout.across)
    if not compared.any() or heading.has("lhs", "side"):
        return True
    largest, (low, high) = _largest(layout, layout.along.lines.cells(0, line)), layout.likely_limits(layout.across)
    meets = ((values >= low - _ROUNDING * np.abs(low)) & (values <= high + _ROUNDING * np.abs(high)))[compared].all()
    return bool((values > 2 * largest)[compared].any() or (meets and heading.means("result") >= CLEAR))


def _leave_out_named_totals(layout: Layout, special: dict[int, Heading], first: int, last: int) -> None:
    along, lines = layout.along, layout.along.lines
    named = [line for line, heading in special.items() if heading.means("total") and along.open[line]]
    unnamed = np.flatnonzero(along.open & (lines.name_cells < 0)).tolist()
    candidates = sorted(named + unnamed)[-max(_MOST_CELLS_COMPARED // (len(layout.across.lines) + 1), 3) :]
    is_job = along.mask("job")
    is_job[candidates] = False
    in_jobs = is_job[lines.line_of]
    whole, count, start = layout.sums(in_jobs), max(int(is_job.sum()), 1), 0
    largest = _largest(layout, np.flatnonzero(in_jobs)) if candidates else whole
    for line in candidates:
        run = lines.cells(start, line)
        heading, values, start = lines.heading(line), layout.vector(along, line), line + 1
        sure = heading.means("total") >= CLEAR
        close = _ROUNDING if sure or line > last else 1e-9
        several = is_job[np.unique(lines.line_of[run])].sum() > 1
        of_all = (sure or (count > 1 and not first < line < last)) and _agree(layout, values, whole, close)
        compared = _compared(layout, values)
        is_stale = sure and not (compared.any() and (values < largest)[compared].all())  # large enough to have been one
        if of_all or ((several or sure) and _agree(layout, values, layout.sums(run[in_jobs[run]]), close)):
            along.give(line, "ignore", _SUM)
        elif not heading.roles:
            continue
        elif line > last and (is_stale or _is_a_statistic(layout, line, values, whole / count, count)):
            along.give(line, "ignore", "its name says that it is worked out from the jobs, though it is not their sum")
        elif heading.is_plain or line > last:
            along.give(line, "job", "it is not the sum of the other jobs; delete it if it is a total")


def _is_a_statistic(layout: Layout, line: int, values: Floats, mean: Floats, count: int) -> bool:
    along, heading = layout.along, layout.along.lines.heading(line)
    beside_a_total = any(along.verdict(other).why == _SUM for other in (line - 2, line - 1, line + 1))
    counts = heading.has("count") and _agree(layout, values, np.full(len(values), float(count)), 0, share=1)
    averages = heading.has("average", "mean") and count > 1 and _agree(layout, values, mean, _ROUNDING, share=1)
    return heading.is_plain and (beside_a_total or along.lines.is_apart(line) or counts or averages)


def _compared(layout: Layout, values: Floats) -> Mask:
    compared: Mask = ~np.isnan(values) & (values != 0) & ~layout.across.mask("ignore")[:-1]
    return compared


def _agree(layout: Layout, values: Floats, sums: Floats, tolerance: float, share: float = 0.5) -> bool:
    """Whether at least this share of a line's numbers equal the sums. Nobody sums a rate, say."""
    compared = _compared(layout, values)
    equal = np.abs(values - sums)[compared] <= tolerance * np.abs(sums[compared])
    return bool(equal.any() and equal.mean() >= share)


def _judge_lines_after_a_total(layout: Layout) -> None:
    """Such as "Longest" or "Per machine", or else a job that was added late."""
    along = layout.along
    totals = [line for line, verdict in along.verdicts.items() if verdict.why == _SUM]
    jobs = np.flatnonzero(along.ordinary & (along.lines.figures > 0))
    before, after = jobs[jobs < max(totals, default=0)], jobs[jobs > max(totals, default=0)]
    if not len(before) or len(after) > _MOST_STATISTICS:
        return
    total, largest = layout.vector(along, max(totals)), _largest(layout, along.lines.cells(0, max(totals)))
    for line in after[along.open[after]].tolist():
        values, words = layout.vector(along, line), along.lines.heading(line).words
        shares = [total / parts for parts in range(2, 65)] if {"per", "each"}.intersection(words) else []
        if any(_agree(layout, values, figure, 0.005) for figure in (largest, total / len(before), *shares)):
            along.give(line, "ignore", _WORKED_OUT)
        else:
            along.give(line, "job", "it has numbers, though it follows a total; delete it if it is not a job")


def _largest(layout: Layout, cells: Ints) -> Floats:
    """In size, of the jobs' numbers among these cells, for each line across."""
    cells = cells[layout.along.mask("job")[layout.along.lines.line_of[cells]]]
    largest = np.zeros(len(layout.across.lines))
    np.maximum.at(largest, layout.across.lines.line_of[cells], np.abs(layout.table.estimates[cells]))
    return largest


def _is_unlike_the_others(layout: Layout, line: int, jobs: Ints) -> bool:
    """A total, a left side or a limit may have any name, but not one of a series, as "a5" is after "a4"."""
    lines = layout.along.lines
    if not layout.along.open[line] or not lines.names[line] or lines.heading(line).literal:
        return False
    others = {*jobs[:20].tolist(), *jobs[-20:].tolist()} - {line}
    return shape_of(lines.names[line]) not in [shape_of(lines.names[other]) for other in others]


def _judge_as_a_total(layout: Layout, line: int, jobs: Ints) -> None:
    along, lines, sheet = layout.along, layout.along.lines, layout.grid.sheet
    name, values = lines.names[line], layout.vector(along, line)
    cells = along.cells_with("job") & (lines.line_of != line)
    if int(lines.positions[line]) in (sheet.summing_rows if lines.kind == "row" else sheet.summing_columns):
        along.give(line, "ignore", "its formulas sum the other jobs")
    elif _agree(layout, values, layout.sums(cells), 1e-9, share=1):
        compared, varied = _compared(layout, values), len(np.unique(layout.table.estimates[cells][:1000])) > 2
        marked = lines.is_apart(line) or name.endswith(":") or (name.isupper() and not lines.names[jobs[1]].isupper())
        # By chance, a few small numbers often sum to the next.
        if marked or (varied and (len(jobs) - 1) * compared.sum() >= 4 and values[compared].sum() >= 20):
            along.give(line, "ignore", _SUM)
        else:
            along.give(line, "job", "it equals the sum of the others, perhaps by chance; delete it if it is a total")


def _judge_as_a_left_side(layout: Layout, line: int) -> None:
    """Or as limits under an unknown label. The numbers of both are far larger than a job's."""
    along, values = layout.along, layout.vector(layout.along, line)
    constraints = layout.limited(layout.across) & layout.across.ordinary
    cells = along.cells_with("job") & (along.lines.line_of != line)
    sizes = layout.sums(cells, np.abs(layout.table.estimates[cells]))
    large = constraints.sum() > 1 and (values > sizes)[constraints].all()
    relations = along.having("relation", "value")
    binds = any((layout.vector(along, other) == values)[constraints].any() for other in relations)
    advice = "delete it if it is worked out from the jobs, or name it 'min' or 'max' if it holds limits"
    if _is_a_product(layout, values, cells, constraints) or (large and binds):
        along.give(line, "ignore", _WORKED_OUT)
    elif large and not layout.asks_for_work():
        layout.refuse(along, line, f"has numbers far larger than a job's, and nothing asks for any work; {advice}")
    elif large:
        along.give(line, "job", f"its name says nothing else, but its numbers are large; {advice}")


def _is_a_product(layout: Layout, values: Floats, cells: Mask, constraints: Mask) -> bool:
    """Whether they are the left sides of the constraints, with the amounts that another line holds."""
    across, wanted = layout.across, np.where(constraints, values, np.nan)
    if np.count_nonzero(_compared(layout, wanted)) < 2:
        return False
    for line in np.flatnonzero(~constraints & (across.lines.figures > 1))[:10].tolist():
        amounts = np.nan_to_num(layout.vector(across, line))[layout.along.lines.line_of[cells]]
        if _agree(layout, wanted, layout.sums(cells, layout.table.estimates[cells] * amounts), 0.005, share=1):
            return True
    return False
