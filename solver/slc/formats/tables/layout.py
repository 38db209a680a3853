"""Turn a table's lines and values into jobs and constraints, and question what looks like a slip."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from slc.errors import InputError
from slc.formats.tables.grid import Cell, Sheet, Unusable, text_of, word_of
from slc.formats.tables.header import Header
from slc.model.arrays import Floats, Ints
from slc.model.draft import Draft
from slc.model.items import Items
from slc.model.wording import listed, quoted

MIN, MAX = -1, -2  # in place of a named line's index
_SIDES = {"min": MIN, "max": MAX}
_SUMS = ("total", "totals", "sum", "grand total")
_NEARLY_JOB = ("jobs", "job name", "job_name", "job id", "job_id", "task", "tasks")


@dataclass
class Lines:
    """A table's rows, or its columns. `across` is the column, or the row, that holds their names."""

    sheet: Sheet
    across: int
    are_rows: bool
    names: list[str] = field(default_factory=list)
    positions: list[int] = field(default_factory=list)
    limit_positions: dict[int, int] = field(default_factory=dict)  # of MIN and MAX

    def add(self, label: Cell, position: int) -> int:
        side = _SIDES.get(word_of(label))
        if isinstance(label, Unusable) or side in self.limit_positions:
            raise self.sheet.fault(*self._cell(position, self.across), label, "is repeated")
        if side is not None:
            self.limit_positions[side] = position
            return side
        self.names.append(text_of(label))
        self.positions.append(position)
        return len(self.names) - 1

    def place(self, index: int, across: int | None = None) -> str:
        return self.sheet.place(*self._cell(self.positions[index], self.across if across is None else across))

    def _cell(self, position: int, across: int) -> tuple[int, int]:
        return (position, across) if self.are_rows else (across, position)


def assemble(
    job_lines: Lines, job_of: Ints, constraint_lines: Lines, constraint_of: Ints, values: Floats, header: Header
) -> Draft:
    """`job_of` and `constraint_of` give the two lines that each value stands in."""
    corner = job_lines.sheet.place(header.row.number, header.label_column)
    if not job_lines.names:
        raise InputError("the table has no jobs", corner)
    if job_lines.names[-1].casefold() in _SUMS:
        cause = f"{quoted(job_lines.names[-1])} looks like a sum and not a job; delete it, or rename the job"
        raise InputError(cause, job_lines.place(-1))
    jobs = _items(job_lines, job_of, constraint_lines, constraint_of, values, 0.0)
    constraints = _items(constraint_lines, constraint_of, job_lines, job_of, values, -np.inf)
    unlimited = np.flatnonzero(np.isinf(constraints.low) & np.isinf(constraints.high)).tolist()
    coefficients = (job_of >= 0) & (constraint_of >= 0)
    time = next((index for index in unlimited if word_of(constraints.names[index]) == "time"), None)
    if time is not None:
        unlimited.remove(time)
        timed = constraint_of == time
        _fix_times(job_lines, constraint_lines, time, jobs, job_of[timed], values[timed])
    elif not job_lines.limit_positions and (constraints.names or not constraint_lines.limit_positions):
        raise InputError(_no_limits(header), corner)
    warnings = list(_doubts(job_lines, [constraints.names[index] for index in unlimited], header))
    if time is not None:
        coefficients &= constraint_of != time
        constraint_of = constraint_of - (constraint_of > time)
        del constraint_lines.names[time], constraint_lines.positions[time]
        constraints.low, constraints.high = np.delete(constraints.low, time), np.delete(constraints.high, time)
    cells = constraint_of[coefficients], job_of[coefficients], values[coefficients]
    return Draft(jobs=jobs, constraints=constraints, cells=cells, warnings=warnings)


def _items(lines: Lines, line_of: Ints, crossing: Lines, crossing_of: Ints, values: Floats, no_min: float) -> Items:
    low, high = np.full(len(lines.names), no_min), np.full(len(lines.names), np.inf)
    for side, limit in ((MIN, low), (MAX, high)):
        limit[line_of[crossing_of == side]] = values[crossing_of == side]

    def place(index: int, part: str) -> str:
        return lines.place(index, crossing.limit_positions.get(_SIDES.get(part, 0)))

    return Items(lines.names, low, high, place)


def _fix_times(job_lines: Lines, crossing: Lines, time: int, jobs: Items, timed: Ints, times: Floats) -> None:
    """A line named "time" that has no limits of its own holds fixed times."""
    position = crossing.positions[time]
    if len(crossing.names) == 1 and not crossing.limit_positions:
        for index in np.setdiff1d(np.arange(len(jobs.names)), timed)[:1].tolist():
            raise InputError(f"job {quoted(jobs.names[index])} has no time", job_lines.place(index, position))
    for at in np.flatnonzero((times < jobs.low[timed]) | (times > jobs.high[timed]))[:1].tolist():
        cause = "is negative" if times[at] < 0 else "is outside its own min and max"
        index = int(timed[at])
        raise InputError(
            f"the time {times[at]:.12g} of job {quoted(jobs.names[index])} {cause}", job_lines.place(index, position)
        )
    jobs.low[timed] = jobs.high[timed] = times


def _no_limits(header: Header) -> str:
    if header.jobs_in_rows:
        return "the table has one job a row, so it needs a 'time' column, or a 'min' or 'max' row for its constraints"
    return (
        "the table has one job a column, so its constraints need 'min' or 'max' columns, 'relation' and 'value' "
        "columns, or a last column of cells such as '>= 56'; for one job a row, write 'job' in this cell"
    )


def _doubts(job_lines: Lines, unlimited: list[str], header: Header) -> Iterator[str]:
    if unlimited:
        yield f"These constraints have no min or max, so they limit nothing: {listed(unlimited)}."
    if header.corner in _NEARLY_JOB:
        yield "The table was read with one job a column. For one job a row, the first header cell must be 'job'."
    first_limit = min(job_lines.limit_positions.values(), default=0)
    if job_lines.positions[0] < first_limit < job_lines.positions[-1]:
        late = [name for name, at in zip(job_lines.names, job_lines.positions, strict=True) if at > first_limit]
        yield f"These stand after the limits, but were read as jobs: {listed(late)}."
