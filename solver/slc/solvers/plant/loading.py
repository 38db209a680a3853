"""A stronger bound for a plant of many machines that hold few pieces each: a machine pays whole set-ups.

Let a unit of job j be worth v_j = Σ_k y_k·a_kj as in relaxation.py, and let a machine pay a fee u_j to run it, which is
negative only if the job is required. If no job may be split, no schedule ends by H when this is above 0:

    D = Σ_k y_k·(min_k if y_k > 0, else max_k) − Σ_j u_j − Σ_machines max Σ_j (v_j·x_j − u_j)

Each maximum is over the sets of pieces that fit the machine's time. This holds of any prices and fees. Subgradient
steps seek good ones, from the relaxation's on. Unlike configurations.py this needs no LP, and so serves any size.
"""

import numpy as np

from slc.budget import OutOfTime
from slc.model.arrays import Floats, minima, sums
from slc.model.instance import Instance
from slc.solvers.plant.context import PlantContext
from slc.solvers.plant.loading_kernel import Knapsacks
from slc.solvers.plant.parameters import LoadingParams, Sizes
from slc.solvers.plant.priced_search import Multipliers
from slc.solvers.plant.problem import Pairs, Pieces, PlantProblem
from slc.solvers.plant.relaxation import Points, reduced_costs

_ROUNDING = 1e-10  # allowed for the error of D, beside its absolute terms


class Loads:
    """What the machines choose among some pairs, with so many nodes for each knapsack."""

    def __init__(self, context: PlantContext, pairs: Pairs, nodes: int) -> None:
        self._budget, self._problem, problem = context.budget, context.problem, context.problem
        self.pairs = pairs = pairs.where(np.argsort(problem.group[pairs.machines], kind="stable"))
        groups = problem.group[pairs.machines]
        self._copies, self._member = problem.group_sizes[groups], np.unique(problem.group, return_index=True)[1]
        extra_time = (pairs.most - pairs.least) * pairs.unit_time
        figures = np.column_stack([pairs.least, pairs.times(pairs.least), extra_time, 1 / pairs.unit_time])
        first = np.searchsorted(groups, np.arange(problem.groups + 1))
        self._kernel = Knapsacks(first, pairs.jobs, figures, nodes)
        self._earned, self.amounts = np.zeros(problem.groups), np.zeros(len(pairs))

    def value(self, rows: Floats, fees: Floats, horizon: float) -> float:
        """D, less an allowance for rounding. It is a bound only if no pair is left out. Raises OutOfTime."""
        problem, instance = self._problem, self._problem.instance
        if self._budget.expired:
            raise OutOfTime
        worth, rooms = rows @ instance.matrix.compressed, problem.room(horizon)[self._member]
        nodes = self._kernel.solve(worth, fees, rooms, self._earned, self.amounts)
        self._budget.charge(3e-4 + 3e-8 * len(self.pairs) + 5e-8 * nodes + 3e-9 * len(instance.matrix.values))
        terms = np.concatenate([rows * _sides(instance, rows), -fees, -self._earned * problem.group_sizes])
        return float(terms.sum() - _ROUNDING * np.abs(terms).sum())

    def by_job(self) -> tuple[Floats, Floats]:
        """How many machines last chose each job, and how much of it they made."""
        run = np.flatnonzero(self.amounts > 0)
        jobs, copies, count = self.pairs.jobs[run], self._copies[run], self._problem.jobs
        return sums(jobs, copies.astype(np.float64), count), sums(jobs, copies * self.amounts[run], count)


def loads_can_gain(context: PlantContext) -> bool:
    """Whether the bound holds of this plant and is worth its work."""
    problem, prices = context.problem, context.prices
    if problem.groups <= Sizes.master_groups or context.incumbent is None:
        return False
    if problem.by_cost or problem.instance.split.any() or not problem.groups_are_types or context.solved:
        return False
    few = problem.machines <= len(context.pieces.jobs) <= LoadingParams.pieces_per_machine * problem.machines
    return few and prices.of_hours(problem, context.dual_bound) > 0 and bool((problem.group_pairs.unit_time > 0).all())


def prove_by_loads(context: PlantContext) -> tuple[Multipliers, Pieces]:
    """Raise the bound, and give the prices and the pieces that the machines favoured. Raises OutOfTime."""
    problem, params, prices, pieces = context.problem, LoadingParams, context.prices, len(context.pieces.jobs)
    horizon, longest = context.dual_bound, min(context.horizon, params.headroom * context.dual_bound)
    pairs, points = problem.cut(problem.group_pairs, longest), Points.within(problem, horizon)
    every = Loads(context, pairs.where(pairs.most > 0), params.nodes_in_proof)
    extra = reduced_costs(problem, points, prices, problem.cut(every.pairs, horizon))
    most = min(len(extra) - 1, params.pairs_per_piece * pieces)
    kept, shares = extra <= np.partition(extra, most)[most], np.zeros(len(extra))
    fees = -minima(points.jobs, points.costs(problem, prices), problem.jobs)
    ascent = _Ascent(problem, prices.rows, np.where(np.isfinite(fees), fees, 0))
    piece_worth, hour = prices.of_hours(problem, horizon) / pieces, float(prices.groups @ problem.group_sizes)
    steps = np.geomspace(params.first_step, params.last_step, params.rounds * params.steps) * piece_worth
    end = context.budget.work + params.work_per_machine * problem.machines
    for steps_of_round in np.split(steps, params.rounds):
        loads, runs = Loads(context, every.pairs.where(kept), params.nodes), np.zeros(np.count_nonzero(kept))
        for step in steps_of_round.tolist():
            value = loads.value(ascent.rows, ascent.fees, horizon)
            horizon = min(max(context.dual_bound, horizon + value / hour), longest)
            ascent.advance(*loads.by_job(), step)
            runs += loads.amounts > 0
        shares *= 1 - params.latest_round
        shares[kept] += params.latest_round * runs / params.steps
        value = every.value(ascent.rows, ascent.fees, horizon)
        kept |= every.amounts > 0
        if context.budget.work > end:
            break
    for overshoot in params.overshoots:
        if not value > 0:
            horizon = max(context.dual_bound, horizon * (1 - 1e-5) + overshoot * value / hour)
            value = every.value(ascent.rows, ascent.fees, horizon)
    if value > 0:
        context.refute(horizon)
    favoured = problem.keys(every.pairs.where(shares > params.favoured_share))
    multipliers = Multipliers(ascent.rows, min(context.horizon, params.first_horizon * context.dual_bound), favoured)
    return multipliers, _rounded(problem, every.pairs, shares, extra)


def _rounded(problem: PlantProblem, pairs: Pairs, shares: Floats, reduced: Floats) -> Pieces:
    """Each job where it ran most, unless that was seldom and it need not run. A group's machines take turns."""
    wanted = np.flatnonzero((shares > LoadingParams.rounded_share) | problem.required[pairs.jobs])
    wanted = wanted[np.lexsort((reduced[wanted], -shares[wanted]))]
    pairs = pairs.where(np.sort(wanted[np.unique(pairs.jobs[wanted], return_index=True)[1]]))
    groups, sizes = problem.group[pairs.machines], problem.group_sizes
    places = (np.cumsum(sizes) - sizes)[groups] + np.arange(len(groups)) % sizes[groups]
    return Pieces(pairs.jobs, np.argsort(problem.group, kind="stable")[places], pairs.most)


class _Ascent:
    """Subgradient steps. A job's fee rises while several machines choose it, and a price while its row falls short."""

    def __init__(self, problem: PlantProblem, rows: Floats, fees: Floats) -> None:
        self._instance, self._lowest = problem.instance, np.where(problem.required, -np.inf, 0)
        self.rows, self.fees = rows, fees
        self._made: Floats | None = None  # of each job, on average over the last steps

    def advance(self, counts: Floats, made: Floats, step: float) -> None:
        instance, matrix, rows = self._instance, self._instance.matrix.compressed, self.rows
        if self._made is None:
            self._made, squares = made, matrix.power(2) @ (made / counts.clip(1)) ** 2
            self._slopes = np.divide(LoadingParams.row_step, squares, out=np.zeros(len(rows)), where=squares > 0)
        self._made = self._made + LoadingParams.averaging * (made - self._made)
        values = matrix @ self._made
        # What all the constraints lack alike is the horizon's to make up.
        if (paid := rows @ values) > 0:
            values *= min(max(rows @ _sides(instance, rows) / paid, 0.5), 2)
        at_min, at_max = (
            rows + step * self._slopes * (side - values) for side in (instance.constraint_min, instance.constraint_max)
        )
        self.rows = np.fmax(at_min, 0) + np.fmin(at_max, 0)
        # A fee takes up the change in what its job earns, so that the same machines still want the job.
        gained = ((self.rows - rows) @ matrix) * self._made * (self.fees > self._lowest)
        self.fees = np.maximum(self.fees + step * (counts - 1) + gained, self._lowest)


def _sides(instance: Instance, rows: Floats) -> Floats:
    return np.where(rows > 0, instance.constraint_min, np.where(rows < 0, instance.constraint_max, 0))
