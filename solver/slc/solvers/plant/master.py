"""The master LP of the relaxation, whose duals are the next prices. It is solved by sifting: a few points at a time.

With a weight λ_q ≥ 0 for each point q of relaxation.py:

    minimise    T, or Σ_q c_j(q)·amount_q·λ_q
    subject to  Σ_{q of j} λ_q = 1                                       for each job j
                min_k ≤ Σ_q a_kj(q)·amount_q·λ_q ≤ max_k                 for each constraint k
                Σ_{q on g} time_q·λ_q ≤ capacity_g(H) + n_g·(T − H)      for each group g

n_g counts the group's machines that are open at H, and is 0 under the cost objective. The last two kinds of row may be
missed at a penalty. The first kind is used to eliminate each job's heaviest point, its *base*, so that a job with no
other point loaded needs no column and no row.
"""

import msgspec
import numpy as np

from slc.lp.builder import Builder
from slc.lp.checked import LpFailed
from slc.lp.glop import WARM_DUAL, WARM_PRIMAL, Glop, Verdict
from slc.model.arrays import Floats, Ints, minima, sums
from slc.solvers.plant.context import PlantContext
from slc.solvers.plant.parameters import Sizes
from slc.solvers.plant.problem import Pieces, PlantProblem
from slc.solvers.plant.relaxation import Points, Prices, capacities

_PENALTY = 1e3  # for missing a scaled row by 1, where the objective is near 1
SMOOTHING = 0.85  # the weight of the best prices so far in a mix with the LP's, which swing
_TRACE = 1e-9


class Mixture(msgspec.Struct):
    """A solution of the master LP: a convex combination of each job's points."""

    points: int  # how many there are
    held: Ints  # those that have some weight
    held_weights: Floats = msgspec.field(name="weights")
    prices: Prices
    loaded: Ints  # those that the LP could choose from

    @staticmethod
    def of(weights: Floats, prices: Prices, loaded: Ints) -> "Mixture":
        return Mixture(len(weights), np.flatnonzero(weights), weights[weights != 0], prices, loaded)

    @property
    def weights(self) -> Floats:
        """That of every point."""
        return sums(self.held, self.held_weights, self.points)

    @staticmethod
    def near(problem: PlantProblem, points: Points, pieces: Pieces, prices: Prices) -> "Mixture":
        """A start: for each job, the point that equals its piece, or else all its points on that piece's group."""
        groups, amounts = problem.groups, problem.totals(pieces)[points.jobs]
        there = np.isin(points.jobs * groups + points.groups, pieces.jobs * groups + problem.group[pieces.machines])
        there[: problem.jobs] = True
        exact = there & points.usable & np.isclose(points.amounts, amounts, rtol=1e-6, atol=0)
        distance = np.where(exact, np.arange(len(exact)), np.inf)
        first = minima(points.jobs, distance, problem.jobs)[points.jobs]
        weights = np.where(first < np.inf, distance == first, there).astype(np.float64)
        return Mixture.of(weights, prices, np.zeros(0, np.int64))


def solve_master(context: PlantContext, points: Points, last: Mixture) -> tuple[Mixture, float]:
    """One round of pricing and one LP. Returns its solution, and its value with the penalties.

    Every job needs a usable point. Raises LpFailed or OutOfTime.
    """
    problem = context.problem
    costs, smoothed = (points.costs(problem, last.prices.towards(context.prices, weight)) for weight in (0, SMOOTHING))
    weights = np.where(points.usable, last.weights, 0)
    held = sums(points.jobs, weights, problem.jobs) > 0
    bases = first_least(points.jobs, np.where(held[points.jobs], -weights, costs), problem.jobs)
    reduced = [values - values[bases][points.jobs] for values in (smoothed, costs)]
    loaded = _points_to_load(context, points, reduced, bases, last)
    context.budget.charge(1e-3 + 2e-7 * len(costs))
    return _solve(context, points, bases, loaded)


def first_least(jobs: Ints, values: Floats, count: int) -> Ints:
    """For each job, the first position of its least value."""
    at = np.flatnonzero(values == minima(jobs, values, count)[jobs])
    first = np.zeros(count, np.int64)
    first[jobs[at[::-1]]] = at[::-1]
    return first


def _points_to_load(context: PlantContext, points: Points, reduced: list[Floats], bases: Ints, last: Mixture) -> Ints:
    """The points in use, the cheaper of those loaded last time, and each job's cheapest other by each reduced cost."""
    problem, chosen = context.problem, points.usable & (last.weights > 0)
    most = min(Sizes.master_columns, 100 + 12 * (len(last.prices.rows) + len(last.prices.groups)))
    most = max(most, 3 * len(last.prices.rows))
    # Noise breaks ties, which would otherwise all fall to the first machine.
    worth = last.prices.groups[points.groups] * points.times
    noise = 1e-4 * worth * context.random.random(len(worth))
    noise[bases] = np.inf
    chosen[_least(last.loaded, reduced[-1] + noise, most // 2)] = True
    for extra in reduced:
        extra = np.where(chosen, np.inf, extra + noise)
        chosen[_least(first_least(points.jobs, extra, problem.jobs), extra, most // 3)] = True
    chosen[bases] = False
    return np.flatnonzero(chosen)


def _least(among: Ints, values: Floats, count: int) -> Ints:
    among = among[np.isfinite(values[among])]
    return among[np.argsort(values[among], kind="stable")[:count]]


def _solve(context: PlantContext, points: Points, bases: Ints, loaded: Ints) -> tuple[Mixture, float]:
    """A column moves weight from a job's base to one of its loaded points."""
    problem, scale = context.problem, context.value_size
    instance, horizon, groups = problem.instance, points.horizon, problem.groups
    jobs, base_amounts = points.jobs[loaded], points.amounts[bases]
    base, made, build = bases[jobs], instance.matrix.times(base_amounts), Builder()
    change = points.amounts[loaded] - points.amounts[base]
    moves = build.columns(len(loaded), cost=problem.cost[jobs] * change)
    rows = build.rows(len(made), lower=instance.constraint_min - made, upper=instance.constraint_max - made)
    cells, move = problem.cells_of(jobs)
    build.add(instance.matrix.rows[cells], moves[move], instance.matrix.values[cells] * change[move])

    is_open = (problem.instance.ready <= horizon) & (horizon <= problem.latest) & (not problem.by_cost)
    slopes = sums(problem.group, is_open.astype(np.float64), groups)
    free = capacities(problem, horizon) - slopes * horizon - sums(points.groups[bases], points.times[bases], groups)
    hours = build.rows(groups, upper=free)
    build.add(hours[points.groups[loaded]], moves, points.times[loaded])
    build.add(hours[points.groups[base]], moves, -points.times[base])
    build.add(hours, build.columns(1, upper=np.inf, cost=not problem.by_cost, unit=horizon), -slopes)

    several = np.flatnonzero(np.bincount(jobs, minlength=problem.jobs) > 1)
    shares = np.isin(jobs, several)
    build.add(build.rows(len(several), upper=1)[np.searchsorted(several, jobs[shares])], moves[shares], 1)

    sizes = np.append(problem.row_sizes(points.job_most), horizon * problem.group_sizes)
    for sign, side in ((1, instance.constraint_min), (-1, np.append(instance.constraint_max, free))):
        at = np.flatnonzero(np.isfinite(side))
        build.add(at, build.columns(len(at), upper=np.inf, cost=_PENALTY * scale / sizes[at], unit=sizes[at]), sign)

    program, row_units, _ = build.scaled(scale / 1024, sizes=sizes)
    for settings in (f"{WARM_PRIMAL} initial_basis:NONE use_scaling:false", WARM_DUAL):  # the bases are a good start
        # Even an imprecise answer will do, since its prices are only a suggestion.
        glop = Glop(program, f"{settings} change_status_to_imprecise:false")
        if glop.solve(context.budget) is Verdict.OPTIMAL:
            break
    else:
        raise LpFailed
    duals = program.usable_duals(glop.duals)[0] * scale / 1024 / row_units
    weights = np.zeros(len(points.jobs))
    weights[loaded] = glop.values[moves]
    weights[bases] = 1 - sums(jobs, weights[loaded], problem.jobs)
    weights[weights < _TRACE] = 0
    value = glop.objective * scale / 1024 + float(problem.cost @ base_amounts)
    return Mixture.of(weights, Prices(duals[rows], -duals[hours]), np.append(loaded, np.unique(base))), value
