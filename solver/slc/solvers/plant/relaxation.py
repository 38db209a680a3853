"""The Lagrangian relaxation: once constraints and machines' hours have prices, each job chooses for itself.

With a price y_k for each constraint, and w_g ≥ 0 for an hour of each group g of machines, the *dual value* is

    D = Σ_k y_k·(min_k if y_k > 0, else max_k) − Σ_g w_g·capacity_g(H) + Σ_j min over j's points q of cost_q
    cost_q = (c_j − Σ_k y_k·a_kj)·amount_q + w_g(q)·time_q

A *point* is an extreme choice for one job: nothing, or an amount at an end of its range on one group. No schedule that
ends by H costs less than D. Under the makespan c is 0, so D > 0 proves that none ends by H. This holds of any prices,
so no bound here depends on an LP being right.
"""

import math
from dataclasses import dataclass

import numpy as np

from slc.budget import Budget
from slc.model.arrays import Floats, Ints, Mask, maxima, minima, sums
from slc.solvers.plant.problem import Pairs, PlantProblem

_ROUNDING = 1e-13  # allowed for the error of a sum, beside its absolute terms


@dataclass(frozen=True, eq=False)
class Prices:
    """The worth of a unit of each constraint, and of an hour on each group of machines."""

    rows: Floats  # positive only where there is a min, and negative only where there is a max
    groups: Floats  # none negative

    def towards(self, other: "Prices", weight: float) -> "Prices":
        return Prices(
            (1 - weight) * self.rows + weight * other.rows, (1 - weight) * self.groups + weight * other.groups
        )

    def of_jobs(self, problem: PlantProblem) -> Floats:
        """What a unit of each job costs beyond its time, less what it is worth to the constraints."""
        return problem.cost - problem.instance.matrix.transposed_times(self.rows)

    def of_hours(self, problem: PlantProblem, horizon: float) -> float:
        """What all the machines' time up to the horizon is worth."""
        return float(self.groups @ capacities(problem, horizon))


@dataclass(frozen=True, eq=False)
class Points:
    """The points of all jobs: first each job's point of no amount, then equally many for each pair.

    Whatever a schedule does with a job, some convex combination of its usable points makes as much, and takes no more
    time on any group.
    """

    horizon: float
    jobs: Ints
    groups: Ints
    amounts: Floats
    times: Floats
    usable: Mask
    job_most: Floats  # by job, the most that can be made within the horizon

    @staticmethod
    def within(problem: PlantProblem, horizon: float) -> "Points":
        """The horizon must be finite."""
        group = problem.group[problem.group_pairs.machines]
        room = maxima(problem.group, problem.room(horizon), problem.groups, -np.inf)
        pairs = problem.group_pairs.within(room[group])
        job_most = np.minimum(
            problem.high, sums(pairs.jobs, pairs.most.clip(0) * problem.group_sizes[group], problem.jobs)
        )
        amounts, times, usable = _points_of(problem, pairs, job_most, _fewest_pieces(problem, pairs))
        idle = np.zeros(problem.jobs)
        return Points(
            horizon,
            np.concatenate([np.arange(problem.jobs), *[pairs.jobs] * len(amounts)]),
            np.concatenate([np.zeros(problem.jobs, np.int64), *[group] * len(amounts)]),
            np.append(idle, amounts),
            np.append(idle, times),
            np.concatenate([~problem.required, *[usable] * len(amounts)]),
            job_most,
        )

    def costs(self, problem: PlantProblem, prices: Prices) -> Floats:
        costs = prices.of_jobs(problem)[self.jobs] * self.amounts + prices.groups[self.groups] * self.times
        return np.where(self.usable, costs, np.inf)


def _fewest_pieces(problem: PlantProblem, pairs: Pairs) -> Floats | float:
    """For each pair, how many pieces its job's `min` takes if it has no other group, and otherwise 1."""
    if not problem.instance.split.any():
        return 1.0
    usable = pairs.most > 0
    only = usable & (np.bincount(pairs.jobs[usable], minlength=problem.jobs)[pairs.jobs] == 1)
    return np.ceil(problem.low[pairs.jobs] / np.where(only, pairs.most, np.inf) * (1 - 1e-9)).clip(1)


def _points_of(
    problem: PlantProblem, pairs: Pairs, job_most: Floats, pieces: Floats | float = 1.0
) -> tuple[Floats, Floats, Mask]:
    """The amounts and times of each pair's points, in a row for each kind, and whether the pair has any.

    A split job may make more than one piece holds, and then pays set-ups in proportion, and at least `pieces`.
    """
    jobs, split = pairs.jobs, problem.instance.split[pairs.jobs]
    least, most = np.maximum(pairs.least, problem.low[jobs]), np.where(split, job_most[jobs], pairs.most)
    usable = (pairs.most > 0) & (most >= least * (1 - _ROUNDING))
    kinds = [most] if (problem.low == problem.high).all() else [most, least]
    if problem.instance.split.any():
        kinds.append(np.minimum(np.maximum(pairs.most * pieces, least), most))
    amounts = np.where(usable, kinds, 0)
    setups = np.maximum(pieces, amounts / np.where(usable, pairs.most, 1))
    return amounts, pairs.setup * setups + pairs.unit_time * amounts, usable


def capacities(problem: PlantProblem, horizon: float) -> Floats:
    """The time that each group has."""
    return sums(problem.group, problem.room(horizon).clip(0), problem.groups)


def dual_value(problem: PlantProblem, points: Points, prices: Prices) -> float:
    """D at the points' horizon, less an allowance for rounding. It is inf if some job has no usable point."""
    instance, matrix = problem.instance, problem.instance.matrix
    costs = points.costs(problem, prices)
    if np.isinf(minima(points.jobs, costs, problem.jobs)).any():
        return math.inf
    sides = np.where(prices.rows > 0, instance.constraint_min, np.where(prices.rows < 0, instance.constraint_max, 0))
    hours = prices.of_hours(problem, points.horizon)
    unit_sizes = np.abs(problem.cost) + sums(
        matrix.columns, np.abs(matrix.values * prices.rows[matrix.rows]), problem.jobs
    )
    sizes = _ROUNDING * (unit_sizes[points.jobs] * points.amounts + prices.groups[points.groups] * points.times)
    cheapest = minima(points.jobs, costs - sizes, problem.jobs)
    error = _ROUNDING * (np.abs(prices.rows) @ np.abs(sides) + hours + np.abs(cheapest).sum())
    value = float(prices.rows @ sides + cheapest.sum() - hours - error)
    return -math.inf if math.isnan(value) else value


def horizon_for(problem: PlantProblem, prices: Prices, worth: float) -> float:
    """The earliest horizon by which the machines' hours are worth this much, or inf if they never are."""
    price, ready = prices.groups[problem.group], problem.instance.ready
    closes = np.isfinite(problem.latest)
    moments = np.concatenate([ready, np.maximum(problem.latest, ready)[closes]])
    order = np.argsort(moments, kind="stable")
    moments, slopes = moments[order], np.cumsum(np.append(price, -price[closes])[order])
    worths = np.append(0, np.cumsum(slopes[:-1] * np.diff(moments)))
    last = int(np.searchsorted(worths, worth)) - 1
    if last < 0:
        return 0.0
    return float(moments[last] + (worth - worths[last]) / slopes[last]) if slopes[last] > 0 else math.inf


def priced_bound(problem: PlantProblem, points: Points, prices: Prices, budget: Budget) -> float:
    """The bound on the objective that these prices prove. A makespan's is at most the points' horizon."""
    budget.charge(2e-4 + 5e-8 * len(points.jobs))
    value = dual_value(problem, points, prices)
    if problem.by_cost:
        return value
    if value > 0:
        return points.horizon
    # The points of a longer horizon include those of a shorter, so only the machines' hours need to be cut.
    worth = value + prices.of_hours(problem, points.horizon)
    return min(points.horizon, horizon_for(problem, prices, worth * (1 - 1e-10)))


def reduced_costs(problem: PlantProblem, points: Points, prices: Prices, pairs: Pairs) -> Floats:
    """The least that a schedule pays beyond the dual value if it uses each pair."""
    cheapest = minima(points.jobs, points.costs(problem, prices), problem.jobs)
    amounts, times, usable = _points_of(problem, pairs, points.job_most)
    price = prices.groups[problem.group[pairs.machines]]
    costs = (prices.of_jobs(problem)[pairs.jobs] * amounts + price * times).min(axis=0)
    extra = np.where(usable, costs - cheapest[pairs.jobs], np.inf)
    # A split job may put only a little on a machine, but then pays nearly all of one more set-up.
    split = np.flatnonzero(problem.instance.split[pairs.jobs] & usable)
    share = np.minimum(1, pairs.most[split] / points.job_most[pairs.jobs[split]])
    extra[split] = np.minimum(price[split] * pairs.setup[split], extra[split] * share)
    return extra
