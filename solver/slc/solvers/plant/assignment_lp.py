"""The LP of the amounts, kept loaded while a local search changes where the jobs run.

Over the pairs in use, with load_i = Σ_j (s_ij + p_ij·x_ij):

    minimise    T, or Σ_j c_j·X_j, plus Σ_i o_i·overtime_i, plus the penalty times every miss
    subject to  min_k ≤ Σ_j a_kj·X_j ≤ max_k, but for a miss       for each constraint k
                r_i + load_i ≤ T + overtime_i                       for each machine, under the makespan
                r_i + load_i ≤ d_i, but for a miss                  for each machine that may close before H
                low_j ≤ X_j ≤ high_j,  least_ij ≤ x_ij ≤ most_ij

So every assignment has a value. o_i is `overtime` times the machine's share of the prices, which makes the value
respond to every late machine and not only to the last one. A pair borrows a column for as long as it is in use.
"""

from dataclasses import dataclass

import numpy as np

from slc.lp.builder import Builder
from slc.lp.checked import LpFailed
from slc.lp.glop import WARM_DUAL, Glop, Verdict
from slc.model.arrays import Floats, sums
from slc.solvers.plant.choices import Choices
from slc.solvers.plant.context import PlantContext
from slc.solvers.plant.problem import Pieces

_SETTINGS = f"{WARM_DUAL} use_scaling:false change_status_to_imprecise:false max_number_of_iterations:5000"
_SPARE = 8  # columns, and rows for split jobs, beyond those in use at the start


@dataclass(frozen=True, eq=False)
class Evaluation:
    """The LP's value, and the cost of every choice at its duals.

    By weak duality, another assignment's value is at least `value`, plus the costs of its choices, less those of the
    choices that were evaluated.
    """

    value: float  # in the objective's rough size, penalties included
    costs: Floats


class AssignmentLp:
    """The LP over the movable jobs. The `frozen` pieces are constants in it."""

    def __init__(
        self, context: PlantContext, choices: Choices, frozen: Pieces, horizon: float, penalty: float, overtime: float
    ) -> None:
        problem, pairs = context.problem, choices.pairs
        self._problem, self._choices, self._budget = problem, choices, context.budget
        instance, self._value_unit = problem.instance, context.value_size
        self._time_unit = time_unit = context.goal.time_size
        self._amount_units = problem.totals(frozen)
        made = instance.matrix.times(self._amount_units)
        np.maximum.at(self._amount_units, pairs.jobs, pairs.most)
        self._row_units = problem.row_sizes(self._amount_units)
        self._held = {int(choices.jobs[choice]): choice for choice in range(choices.start.max() + 1)}
        sizes = (choices.members[: len(self._held)] >= 0).sum(axis=1)

        build, ready = Builder(), problem.instance.ready
        rows = build.rows(
            len(self._row_units),
            lower=(instance.constraint_min - made) / self._row_units,
            upper=(instance.constraint_max - made) / self._row_units,
        )
        for sign, side in ((1, instance.constraint_min), (-1, instance.constraint_max)):
            at = rows[np.isfinite(side)]
            build.add(at, build.columns(len(at), upper=np.inf, cost=penalty), sign)
        closes = problem.latest < (np.inf if problem.by_cost else horizon * (1 + 1e-9))
        counted = np.flatnonzero((ready < horizon) & (not problem.by_cost))
        self._machines = np.append(counted, np.flatnonzero(closes))
        self._room = np.append(-ready[counted], (problem.latest - ready).clip(0)[closes])
        self._room = (self._room - problem.loads(frozen)[self._machines]) / time_unit
        self._hours = hours = build.rows(len(self._machines), upper=self._room)
        build.add(hours[: len(counted)], build.columns(1, upper=np.inf, cost=not problem.by_cost), -1)
        shares = context.machine_prices[counted] / context.machine_prices[counted].sum()
        miss_costs = np.append(np.minimum(overtime * shares, 2), np.full(closes.sum(), penalty))
        build.add(hours, build.columns(len(hours), upper=np.inf, cost=miss_costs), -1)
        self._rows_of: list[list[int]] = [[] for _ in ready]
        for row, machine in enumerate(self._machines.tolist()):
            self._rows_of[machine].append(row)
        self._splits = choices.members.shape[1] > 1
        self._free_rows = build.rows((int((sizes > 1).sum()) + _SPARE) * self._splits, lower=0, upper=0).tolist()
        self._free = dict.fromkeys(build.columns(int(sizes.sum()) + _SPARE, upper=0).tolist())
        self._glop = Glop(build.program(), _SETTINGS)

        self._cells: dict[int, dict[int, float]] = {column: {} for column in self._free}
        self._columns: dict[int, int] = {}  # of the pairs in use
        self._last_column: dict[int, int] = {}  # of each job
        self._job_row: dict[int, int] = {}
        self._terms: dict[int, dict[int, float]] = {}
        self._members = [[pair for pair in row if pair >= 0] for row in choices.members.tolist()]
        units = self._amount_units[pairs.jobs]
        figures = pairs.setup / time_unit, pairs.unit_time * units / time_unit, pairs.least / units, pairs.most / units
        self._figures = list(zip(pairs.machines.tolist(), *(figure.tolist() for figure in figures), strict=True))
        for job, choice in self._held.items():
            self._add(job, self._members[choice])
        context.budget.charge(2e-3 + 3e-5 * len(self._columns))

    def has_room(self) -> bool:
        """Whether enough columns and rows are free for one more move."""
        return len(self._free) > 1 and (len(self._free_rows) > 1 or not self._splits)

    def choose(self, choice: int) -> int:
        """Give a job this choice, and return the one that it had."""
        job = int(self._choices.jobs[choice])
        before, self._held[job] = self._held[job], choice
        self._remove(job, self._members[before])
        self._add(job, self._members[choice])
        return before

    def _remove(self, job: int, members: list[int]) -> None:
        for pair in members:
            column = self._columns.pop(pair)
            self._free[column] = None
            self._glop.set_bounds(column, 0, 0)
            self._use_hours(self._figures[pair][0], -self._figures[pair][1])
        if (row := self._job_row.pop(job, None)) is not None:
            self._free_rows.append(row)
            self._glop.set_row_bounds(row, 0, 0)
            for column, cells in self._cells.items():
                if cells.pop(row, None):
                    self._glop.set_coefficient(row, column, 0.0)

    def _add(self, job: int, members: list[int]) -> None:
        if not members:
            return
        problem, glop, unit = self._problem, self._glop, float(self._amount_units[job])
        terms, low = self._job_terms(job), problem.low[job] / unit
        if len(members) > 1:
            self._job_row[job] = row = self._free_rows.pop()
            glop.set_row_bounds(row, low, min(problem.high[job] / unit, len(members)))
            terms, low = terms | {row: 1.0}, 0
        for pair in members:
            machine, setup, unit_time, least, most = self._figures[pair]
            column = self._last_column.get(job, -1)
            column = self._last_column[job] = self._columns[pair] = (
                column if column in self._free else next(iter(self._free))
            )
            del self._free[column]
            cells, old = (
                terms | {len(self._row_units) + row: unit_time for row in self._rows_of[machine]},
                self._cells[column],
            )
            for row in old.keys() - cells.keys():
                glop.set_coefficient(row, column, 0.0)
            for row, value in cells.items():
                if old.get(row) != value:
                    glop.set_coefficient(row, column, value)
            self._cells[column] = cells
            glop.set_bounds(column, max(least, low), max(most, low))
            glop.set_cost(column, problem.cost[job] * unit / self._value_unit)
            self._use_hours(machine, setup)

    def _use_hours(self, machine: int, setup: float) -> None:
        for row in self._rows_of[machine] if setup else ():
            self._room[row] -= setup
            self._glop.set_row_bounds(len(self._row_units) + row, -np.inf, self._room[row])

    def _job_terms(self, job: int) -> dict[int, float]:
        if job not in self._terms:
            matrix, cells = self._problem.instance.matrix, self._problem.cells_of_job(job)
            values = matrix.values[cells] * self._amount_units[job] / self._row_units[matrix.rows[cells]]
            self._terms[job] = dict(zip(matrix.rows[cells].tolist(), values.tolist(), strict=True))
        return self._terms[job]

    def evaluate(self) -> Evaluation:
        """Raises LpFailed or OutOfTime."""
        problem = self._problem
        if self._glop.solve(self._budget) is not Verdict.OPTIMAL:
            raise LpFailed
        duals, cells = self._glop.duals, len(problem.instance.matrix.values)
        worth = problem.instance.matrix.transposed_times(duals[: len(self._row_units)] / self._row_units)
        hours = sums(self._machines, -duals[self._hours] / self._time_unit, problem.machines)
        self._budget.charge(1.5e-4 + 8e-6 * len(self._columns) + 6e-9 * cells + 3e-8 * self._choices.members.size)
        return Evaluation(self._glop.objective, self._choices.costs(problem.cost / self._value_unit - worth, hours))

    def pieces(self) -> Pieces:
        """The LP's solution. No choice may have changed since `evaluate`."""
        pairs, at = self._choices.pairs, np.array(list(self._columns), np.int64)
        amounts = self._glop.values[list(self._columns.values())] * self._amount_units[pairs.jobs[at]]
        return Pieces(pairs.jobs[at], pairs.machines[at], amounts)
