"""A linear program as it is read, and the rules that make an instance of it."""

import math
from array import array
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from itertools import count

import numpy as np

from slc.errors import InputError, suggestion
from slc.formats.models.auxiliaries import CONSTANTS, Side, remove_auxiliaries
from slc.model.arrays import Floats, Ints, sums
from slc.model.draft import Draft
from slc.model.instance import IGNORED_OBJECTIVE
from slc.model.items import Items
from slc.model.limits import Limits
from slc.model.wording import figure, listed, quoted

_INFINITY = 1e30  # as solvers write it


def refusal(part: str, subject: str, place: str) -> InputError:
    return InputError(f"{subject} is {part}; slc reads only linear models, in continuous or integer variables", place)


@dataclass
class Entries:
    """The variables or the rows. A position is a number from which the reader can tell the line."""

    names: list[str] = field(default_factory=list)
    low: list[float] = field(default_factory=list)
    high: list[float] = field(default_factory=list)
    named_at: list[int] = field(default_factory=list)
    limited_at: list[int] = field(default_factory=list)

    def add(self, name: str, low: float, high: float, position: int) -> int:
        self.names.append(name)
        self.low.append(low)
        self.high.append(high)
        self.named_at.append(position)
        self.limited_at.append(position)
        return len(self.names) - 1


@dataclass
class Objective:
    """A model's objective, with its coefficients by variable."""

    coefficients: defaultdict[int, float] = field(default_factory=lambda: defaultdict(float))
    constant: float = 0.0


class Model:
    def __init__(self, limits: Limits, place: Callable[[int], str]) -> None:
        self.limits, self.place = limits, place
        self.variables, self.rows = Entries(), Entries()
        self.column_of: dict[str, int] = {}
        self.cell_rows, self.cell_columns, self.cell_values = array("q"), array("q"), array("d")
        self.objective: Objective | None = None
        self.maximises = False
        self.integers: set[int] = set()
        self.only_bounded: dict[str, None] = {}  # a set that keeps its order
        self.warnings: list[str] = []

    def variable(self, name: str, position: int) -> int:
        column = self.column_of.get(name)
        if column is None:
            if len(name) > self.limits.name_length or len(self.column_of) >= self.limits.jobs + len(CONSTANTS):
                self.limits.check("name_length", len(name), self.place(position))
                self.limits.check("jobs", len(self.column_of), self.place(position))
            column = self.column_of[name] = self.variables.add(name, 0.0, math.inf, position)
        return column

    def bounded_variable(self, name: str, position: int) -> int:
        """OR-Tools, for one, writes a variable that stands in no row only among the bounds."""
        if name not in self.column_of:
            self.only_bounded[name] = None
        column = self.variable(name, position)
        self.variables.limited_at[column] = position
        return column

    def add_row(self, name: str, position: int) -> int:
        if len(self.rows.names) >= self.limits.constraints + len(CONSTANTS):
            self.limits.check("constraints", len(self.rows.names), self.place(position))
        return self.rows.add(name, -math.inf, math.inf, position)

    def add_cell(self, row: int, column: int, value: float, position: int) -> None:
        self.cell_rows.append(row)
        self.cell_columns.append(column)
        self.cell_values.append(value)
        if len(self.cell_values) > self.limits.coefficients:
            self.limits.check("coefficients", len(self.cell_values), self.place(position))

    def cell_keys(self) -> Ints:
        """One number for each cell, equal where the same variable stands twice in a row."""
        return np.array(self.cell_rows, np.int64) * len(self.variables.names) + np.array(self.cell_columns, np.int64)

    def draft(self, name: str | None, last_position: int) -> Draft:
        keys, same = np.unique(self.cell_keys(), return_inverse=True)
        values = sums(same, np.array(self.cell_values, np.float64), len(keys))
        rows, columns = np.divmod(keys, max(len(self.variables.names), 1))
        low, high = self._sides(self.variables)
        row_low, row_high = self._sides(self.rows)
        variables = Side(self.variables.names, low, high, np.ones(len(low), bool))
        constraints = Side(self.rows.names, row_low, row_high, np.ones(len(row_low), bool))
        with np.errstate(over="ignore", invalid="ignore"):
            notes = remove_auxiliaries(variables, constraints, (rows, columns, values))
            overflows = ~np.isfinite(sums(rows, values * 0, len(row_low))) | ~(row_low < np.inf) | ~(row_high > -np.inf)
        for row in np.flatnonzero(overflows)[:1].tolist():
            raise InputError("a coefficient of this row is too large", self.place(self.rows.named_at[row]))
        is_job, is_constraint = variables.kept, constraints.kept
        if not is_job.any():
            raise InputError("the model has no variables, so there are no jobs", self.place(last_position))
        kept = is_job[columns] & is_constraint[rows]
        draft = Draft(
            settings={"name": name},
            jobs=self._items(self.variables, np.flatnonzero(is_job), low, high),
            constraints=self._items(self.rows, np.flatnonzero(is_constraint), row_low, row_high),
            cells=((np.cumsum(is_constraint) - 1)[rows[kept]], (np.cumsum(is_job) - 1)[columns[kept]], values[kept]),
        )
        job_of = dict(zip(np.flatnonzero(is_job).tolist(), count(), strict=False))
        if steps := {job_of[column]: 1 for column in sorted(self.integers & job_of.keys())}:
            draft.jobs.values["step"] = steps
        if self.objective:
            notes[:0] = self._give_costs(draft, self.objective, job_of)
        if unused := [name for name in self.only_bounded if is_job[self.column_of[name]]]:
            hint = suggestion(unused[0], (name for name in self.column_of if name not in self.only_bounded))
            notes.append(f"These jobs appear only among the bounds: {listed(unused)}{hint or '.'}")
        draft.warnings = [*notes, *self.warnings, *_forbid_negative_times(draft)]
        return draft

    def _give_costs(self, draft: Draft, objective: Objective, job_of: dict[int, int]) -> list[str]:
        """The objective's coefficients are the jobs' costs, which count only if `cost` is asked for. Gives warnings."""
        sign, constant, costs = -1 if self.maximises else 1, objective.constant, {}
        for column, value in objective.coefficients.items():
            if column not in job_of:
                constant += value * CONSTANTS.get(self.variables.names[column], 0)
            elif abs(value) > 1 / _INFINITY:
                costs[job_of[column]] = sign * max(-_INFINITY, min(value, _INFINITY))
        if costs:
            draft.jobs.values["cost"] = costs
        left_out = f"The objective's constant, {figure(constant)}, is no part of the jobs' costs."
        return [IGNORED_OBJECTIVE, left_out] if constant and costs else [IGNORED_OBJECTIVE]

    def _sides(self, entries: Entries) -> tuple[Floats, Floats]:
        low, high = np.array(entries.low, np.float64), np.array(entries.high, np.float64)
        for index in np.flatnonzero(~(low < _INFINITY) | ~(high > -_INFINITY))[:1].tolist():
            cause = f"{quoted(entries.names[index])} has an infinite limit that no number can meet"
            raise InputError(cause, self.place(entries.limited_at[index]))
        return np.where(low <= -_INFINITY, -np.inf, low), np.where(high >= _INFINITY, np.inf, high)

    def _items(self, entries: Entries, kept: Ints, low: Floats, high: Floats) -> Items:
        def place(index: int, part: str) -> str:
            positions = entries.named_at if part == "name" else entries.limited_at
            return self.place(positions[kept[index]]) if index < len(kept) else "bounds"

        return Items([entries.names[index] for index in kept.tolist()], low[kept], high[kept], place)


def _forbid_negative_times(draft: Draft) -> Iterator[str]:
    jobs, constraints = draft.jobs, draft.constraints
    for index in np.flatnonzero((jobs.low > jobs.high) & (jobs.low != 0))[:1].tolist():
        bounds = f"lower bound {figure(jobs.low[index])} above its upper bound {figure(jobs.high[index])}"
        raise InputError(f"{quoted(jobs.names[index])} has {bounds}", jobs.place(index, "min"))
    if raised := [jobs.names[index] for index in np.flatnonzero(jobs.low < 0).tolist()]:
        jobs.low = np.maximum(jobs.low, 0.0)
        yield f"A time cannot be negative, so a negative or absent lower bound became zero for {listed(raised)}."
    # The model is sound, but has no schedule. As a constraint, such a bound is reported as the conflict.
    negative = np.flatnonzero(jobs.high < 0)
    if len(negative):
        names = [jobs.names[index] for index in negative.tolist()]
        rows, columns, values = draft.cells
        new_rows = len(constraints.names) + np.arange(len(names))
        draft.cells = np.append(rows, new_rows), np.append(columns, negative), np.append(values, np.ones(len(names)))
        constraints.names = [*constraints.names, *(f"upper bound of {name}" for name in names)]
        constraints.low = np.append(constraints.low, np.full(len(names), -np.inf))
        constraints.high = np.append(constraints.high, jobs.high[negative])
        jobs.high[negative] = np.inf
        yield f"No time can meet the negative upper bound of {listed(names)}."
