"""A stronger relaxation, in which each machine mixes *configurations*: sets of pieces that fit in its time up to H.

With a weight μ_S ≥ 0 for each configuration S, which makes x_jS of job j, and X_j = Σ_S x_jS·μ_S:

    minimise    Σ_S cost_S·μ_S
    subject to  min_k ≤ Σ_j a_kj·X_j ≤ max_k                                   for each constraint k
                Σ_{S with j} μ_S ≤ 1 unless j may be split, and ≥ 1 if it must run
                low_j ≤ X_j ≤ high_j                                           for each split job j
                Σ_{S of g} μ_S ≤ the machines of g                             for each group g

Under the makespan, cost_S is S's time at the hourly prices of relaxation.py, and H is refuted if the optimum exceeds
the worth of all hours up to H. The LP is solved by column generation. At any prices of the first three kinds of row,
each group's best configuration is a knapsack, and those give a bound by arithmetic alone.
"""

import math

import numpy as np

from slc.lp.checked import LpFailed
from slc.lp.glop import WARM_PRIMAL, Glop, Verdict
from slc.lp.program import Program
from slc.model.arrays import Floats, Ints, Matrix, minima, sums
from slc.solvers.plant.context import PlantContext
from slc.solvers.plant.knapsack import Knapsack
from slc.solvers.plant.parameters import ConfigurationParams
from slc.solvers.plant.problem import Pairs
from slc.solvers.plant.relaxation import Points, horizon_for

_ROUNDING = 1e-10  # allowed for the error of the bound, beside its absolute terms


def can_gain(context: PlantContext, ceiling: float | None) -> bool:
    """Whether enough of the gap lies below `ceiling`, the most that configurations can prove if that is known."""
    left, gap = _reach(context, ceiling) - context.dual_bound, context.best - context.dual_bound
    rounds_times = not context.problem.time_step and not context.problem.by_cost
    within_rounding = rounds_times and left < context.best / ConfigurationParams.cells
    return left > ConfigurationParams.least_gain * gap and not within_rounding


def _reach(context: PlantContext, ceiling: float | None) -> float:
    return context.best if ceiling is None else min(ceiling, context.best)


class Configurations:
    """Column generation, stabilised about a *centre*: the prices that have proved most at the present horizon."""

    def __init__(self, context: PlantContext, pairs: Pairs, ceiling: float | None) -> None:
        """`pairs` are all that an improving schedule can use. Each group must be of one type."""
        problem, self._prices = context.problem, context.prices
        self._problem, instance = problem, problem.instance
        self._pairs = pairs = pairs.where(np.isin(pairs.machines, np.unique(problem.group, return_index=True)[1]))
        self._groups = problem.group[pairs.machines]
        self._hour_prices = np.zeros(len(pairs)) if problem.by_cost else self._prices.groups[self._groups]
        jobs = np.union1d(pairs.jobs, np.flatnonzero(problem.required))
        split, most = jobs[problem.instance.split[jobs]], Points.within(problem, context.horizon).job_most
        self._job_row, self._split_row = np.zeros((2, problem.jobs), np.int64)
        self._job_row[jobs] = len(instance.constraint_min) + np.arange(len(jobs))
        self._split_row[split] = len(instance.constraint_min) + len(jobs) + np.arange(len(split))
        self._lower = np.concatenate(
            [instance.constraint_min, np.where(problem.required[jobs], 1, -np.inf), problem.low[split]]
        )
        self._upper = np.concatenate(
            [instance.constraint_max, np.where(problem.instance.split[jobs], np.inf, 1), problem.high[split]]
        )
        self._units = np.concatenate([problem.row_sizes(most), np.ones(len(jobs)), most[split]])
        worth = context.value_size if problem.by_cost else self._prices.of_hours(problem, context.best)
        self._unit = worth / problem.machines

        # The first prices are the plain relaxation's, with each job's own gain as its price.
        horizon = context.horizon if problem.by_cost else max(context.dual_bound, 0.98 * context.horizon)
        points = Points.within(problem, horizon)
        gains = np.nan_to_num(minima(points.jobs, points.costs(problem, self._prices), problem.jobs)[jobs], posinf=0)
        self._centre = self._signed(np.concatenate([self._prices.rows, gains, np.zeros(len(split))]))
        self._glop = self._empty_lp()
        self._first_column = 2 * len(self._lower)
        self._lengths: list[float] = []  # when each configuration ends
        self.ceiling = ceiling
        self._horizon = self._value_to_beat = self._centre_value = -math.inf
        self._duals: tuple[Floats, Floats] | None = None  # of the priced rows, and of the groups' rows

    def _empty_lp(self) -> Glop:
        """The LP with no configuration. A row may be missed at a cost, which keeps its price near the first."""
        problem, rows, first = self._problem, np.arange(len(self._lower)), self._centre * self._units / self._unit
        widths = np.where(rows < len(self._prices.rows), problem.machines / 4, 1)
        margin = ConfigurationParams.box * widths + np.abs(first)
        program = Program.of_rows(self._lower / self._units, self._upper / self._units)
        program = program.with_slacks(rows, 1, cost=margin + first).with_slacks(rows, -1, cost=margin - first)
        return Glop(program.with_rows(problem.groups, upper=problem.group_sizes), f"{WARM_PRIMAL} use_scaling:false")

    def _next_horizon(self, context: PlantContext) -> None:
        """Choose the next horizon, and keep the pairs and the configurations that fit within it."""
        problem, time_step, bound = self._problem, self._problem.time_step, context.dual_bound
        horizon = bound + ConfigurationParams.horizon_share * (_reach(context, self.ceiling) - bound)
        horizon = min(horizon // time_step * time_step if time_step else horizon, context.horizon)
        self._horizon = horizon = context.horizon if problem.by_cost else max(horizon, bound)
        self._within = pairs = problem.cut(self._pairs, horizon)
        usable = (pairs.most > 0) & context.may_use(self._pairs, horizon)
        self._items = [np.flatnonzero(usable & (self._groups == group)) for group in range(problem.groups)]
        for column, length in enumerate(self._lengths):
            self._glop.set_bounds(self._first_column + column, 0, np.inf if length <= horizon * (1 + 1e-9) else 0)
        self._value_to_beat = context.best if problem.by_cost else self._prices.of_hours(problem, horizon)
        self._centre_value, self._duals = -math.inf, None

    def advance(self, context: PlantContext) -> None:
        """One round of pricing and one LP. Raises LpFailed or OutOfTime."""
        still_open = self._problem.by_cost or context.dual_bound <= self._horizon <= context.horizon
        if self._horizon < 0 or not still_open:
            self._next_horizon(context)
        problem, first, found = self._problem, self._duals is None, self._price(context)
        if problem.by_cost:
            context.prove(self._centre_value)
        elif self._centre_value > self._value_to_beat:
            context.refute(self._horizon)
            self._horizon = -math.inf
            return
        if self._glop.solve(context.budget) is not Verdict.OPTIMAL:
            raise LpFailed
        duals, count = self._glop.duals * self._unit, len(self._lower)
        self._duals = self._signed(duals[:count] / self._units), duals[count:]
        value, stalled = self._glop.objective * self._unit, not (first or found)
        if problem.by_cost:
            self.ceiling = context.dual_bound if stalled else value
        elif stalled or value <= self._value_to_beat:
            context.prove(min(self._horizon, horizon_for(problem, self._prices, self._centre_value * (1 - _ROUNDING))))
            self.ceiling, self._horizon = self._horizon, -math.inf

    def _signed(self, prices: Floats) -> Floats:
        """A row has no price on a side on which it has no limit."""
        return np.where(np.isfinite(np.where(prices > 0, self._lower, self._upper)), prices, 0)

    def _price(self, context: PlantContext) -> bool:
        """Add configurations, if any help. The LP's prices swing, so they are mixed with the best so far."""
        smoothing = ConfigurationParams.smoothing
        for weight in (smoothing, smoothing**4, 0.0) if self._duals else (1.0,):
            prices = (
                self._signed(weight * self._centre + (1 - weight) * self._duals[0]) if self._duals else self._centre
            )
            value, columns = self._priced(context, prices)
            if value > self._centre_value:
                self._centre, self._centre_value = prices, value
            if self._add(columns) or self._centre_value > self._value_to_beat:
                return True
        return False

    def _pair_costs(self, prices: Floats) -> tuple[Floats, Floats]:
        """What each pair costs to use at all, and for each unit."""
        problem, pairs = self._problem, self._pairs
        worth = problem.instance.matrix.transposed_times(prices[: len(self._prices.rows)])
        units = problem.cost - worth - prices[self._split_row] * problem.instance.split
        fixed = self._hour_prices * pairs.setup - prices[self._job_row[pairs.jobs]]
        return fixed, units[pairs.jobs] + self._hour_prices * pairs.unit_time

    def _priced(self, context: PlantContext, prices: Floats) -> tuple[float, list[tuple[Ints, Floats]]]:
        """The bound that these prices prove, and the pairs and amounts of the configurations that they favour."""
        problem, pairs, (fixed, slopes) = self._problem, self._within, self._pair_costs(prices)
        # A pair that takes no time for its amount is a fixed job, and makes its most if that pays.
        least = np.where((pairs.unit_time == 0) & (slopes < 0), pairs.most, pairs.least)
        most = np.where(slopes < 0, pairs.most, least)
        shortest, longest = pairs.times(least), pairs.times(most)
        base, hourly = -fixed - slopes * least, np.where(longest > shortest, -slopes / pairs.unit_time, 0)
        pays, rooms = fixed + slopes * most < 0, problem.room(self._horizon)
        terms = prices * np.where(prices > 0, self._lower, np.where(prices < 0, self._upper, 0))
        value, size, columns = float(terms.sum()), float(np.abs(terms).sum()), []
        for items, count in zip(self._items, problem.group_sizes.tolist(), strict=True):
            if len(items := items[pays[items]]):
                room = float(rooms[pairs.machines[items[0]]])
                exact = 0 < room <= problem.time_step * 2 * ConfigurationParams.cells
                cell = problem.time_step if exact else room / ConfigurationParams.cells or 1.0
                knapsack = Knapsack(shortest[items], longest[items], base[items], hourly[items], room)
                earned, sets = knapsack.best(cell, ConfigurationParams.columns)
                value -= count * earned
                size += count * float(np.abs(fixed[items]).sum() + np.abs(slopes[items]) @ most[items])
                for chosen, extra in filter(None, map(knapsack.filled, sets)):
                    at = items[chosen]
                    columns.append((at, least[at] + np.where(extra > 0, extra / pairs.unit_time[at], 0)))
                context.budget.charge(1e-4 + len(items) * room / cell * (1e-9 if problem.amounts_fixed else 4e-9))
        value -= _ROUNDING * size
        return -math.inf if math.isnan(value) else value, columns

    def _add(self, columns: list[tuple[Ints, Floats]]) -> int:
        """Give the LP those that would improve it, and count them."""
        problem, pairs, count = self._problem, self._pairs, len(self._lower)
        if self._duals is not None:
            (fixed, slopes), spare = self._pair_costs(self._duals[0]), self._duals[1]
            columns = [
                (at, x)
                for at, x in columns
                if fixed[at].sum() + slopes[at] @ x < spare[self._groups[at[0]]] - 1e-6 * self._unit
            ]
        if not columns:
            return 0
        at, amounts = (np.concatenate(part) for part in zip(*columns, strict=True))
        owner, jobs = np.repeat(np.arange(len(columns)), [len(own) for own, _ in columns]), pairs.jobs[at]
        matrix, (cells, piece), split = problem.instance.matrix, problem.cells_of(jobs), problem.instance.split[jobs]
        table, firsts = np.zeros((count + problem.groups, len(columns))), [own[0] for own, _ in columns]
        np.add.at(table, (matrix.rows[cells], owner[piece]), matrix.values[cells] * amounts[piece])
        table[self._job_row[jobs], owner] = 1
        table[self._split_row[jobs[split]], owner[split]] = amounts[split]
        table[:count] /= self._units[:, None]
        table[count + self._groups[firsts], np.arange(len(columns))] = 1
        times = pairs.setup[at] + pairs.unit_time[at] * amounts
        costs = sums(owner, self._hour_prices[at] * times + problem.cost[jobs] * amounts, len(columns)) / self._unit
        rows, owners = np.nonzero(table)
        added = Matrix((len(table), len(columns)), rows, owners, table[rows, owners])
        self._glop.add_columns(costs, np.zeros(len(columns)), np.full(len(columns), np.inf), added)
        self._lengths += (sums(owner, times, len(columns)) + problem.instance.ready[pairs.machines[firsts]]).tolist()
        return len(columns)
