"""Solve the relaxation of a plant whose groups are too many for the master LP.

In the dual value D of relaxation.py, each job's least cost becomes −μ·log Σ_q exp(−cost_q / μ). That is smooth, and
L-BFGS maximises it over the prices, for ever smaller μ. Under the makespan D grows with the prices' scale, which a
quadratic term therefore holds. The bound is that of the true D at the prices found.
"""

import numpy as np
from scipy.optimize import Bounds, minimize

from slc.budget import OutOfTime
from slc.model.arrays import Floats, minima, sums
from slc.solvers.plant.context import PlantContext
from slc.solvers.plant.relaxation import Points, Prices, capacities, priced_bound

_SMOOTHNESS = 0.03, 0.01, 0.003  # μ, times the worth of the average piece's time
_KEPT = 0.3  # a point that costs this much of that worth beyond its job's cheapest is left out
_STEPS = 50  # for each μ
_HEADROOM = 1.02  # of the horizon over the bound


def solve_smoothed(context: PlantContext, pieces: int, stage: int) -> bool:
    """One μ, and whether a smaller one follows. About this many pieces run. Raises OutOfTime."""
    problem = context.problem
    headroom = _HEADROOM ** (1 / (1 + stage))
    horizon = context.horizon if problem.by_cost else min(context.horizon, context.dual_bound * headroom)
    points = Points.within(problem, horizon)
    if (worth := context.prices.of_hours(problem, horizon)) > 0:
        prices = _maximised(context, points, worth / max(1, pieces), _SMOOTHNESS[min(stage, len(_SMOOTHNESS) - 1)])
        if (bound := priced_bound(problem, points, prices, context.budget)) >= context.dual_bound:
            context.prices = prices
            context.prove(bound)
    return stage + 1 < len(_SMOOTHNESS)


def _maximised(context: PlantContext, points: Points, piece_worth: float, smoothness: float) -> Prices:
    problem, first, instance = context.problem, context.prices, context.problem.instance
    costs, mu = points.costs(problem, first), smoothness * piece_worth
    kept = np.flatnonzero(costs <= minima(points.jobs, costs, problem.jobs)[points.jobs] + _KEPT * piece_worth)
    kept = kept[np.argsort(points.jobs[kept], kind="stable")]
    kept = kept[(sums(points.jobs[kept], points.amounts[kept], problem.jobs) > 0)[points.jobs[kept]]]
    jobs, starts, job_of = np.unique(points.jobs[kept], return_index=True, return_inverse=True)
    groups, amounts, times = points.groups[kept], points.amounts[kept], points.times[kept]
    matrix, rooms = instance.matrix.compressed[:, jobs], capacities(problem, points.horizon)
    # The variables are the prices of the constraints' lower sides, less those of their upper sides, and of the groups.
    sides, rows = np.concatenate([instance.constraint_min, -instance.constraint_max, -rooms]), len(first.rows)
    limited, anchor = np.isfinite(sides), float(first.groups @ rooms)
    sides = np.where(limited, sides, 0)

    def mixed(prices: Floats) -> tuple[float, Floats]:
        """The sum of the jobs' smoothed costs, and each point's weight."""
        unit_costs = problem.cost[jobs] - (prices[:rows] - prices[rows : 2 * rows]) @ matrix
        costs = unit_costs[job_of] * amounts + prices[2 * rows :][groups] * times
        least = np.minimum.reduceat(costs, starts)
        weights = np.exp((least[job_of] - costs) / mu)
        totals = np.add.reduceat(weights, starts)
        return float((least - mu * np.log(totals)).sum()), weights / totals[job_of]

    def loss(scaled: Floats) -> tuple[float, Floats]:
        context.budget.charge(5e-4 + 3e-8 * len(kept) + 3e-9 * matrix.nnz + 3e-7 * len(scaled))
        if context.budget.expired:
            raise OutOfTime
        value, weights = mixed(prices := scaled * units)
        made = matrix @ np.add.reduceat(weights * amounts, starts)
        gradient = sides + np.concatenate([-made, made, sums(groups, weights * times, len(rooms))])
        drift = (prices[2 * rows :] @ rooms - anchor) * (not problem.by_cost)
        gradient[2 * rows :] -= drift / anchor * rooms
        return -float(value + prices @ sides - drift**2 / anchor / 2) / mu, -gradient * units / mu

    start = np.concatenate([first.rows.clip(0), -first.rows.clip(max=0), first.groups])
    if not len(kept):
        return first
    # Each variable's unit is about the change at which the smoothed costs bend.
    weights = mixed(start)[1]
    spread = weights * (1 - weights) + 0.02 * weights
    by_row = matrix.power(2) @ np.add.reduceat(spread * amounts**2, starts)
    curvatures = np.concatenate([by_row, by_row, sums(groups, spread * times**2, len(rooms)) + 0.01 * rooms**2])
    units = mu / np.sqrt(np.where(curvatures > 0, curvatures, 1))
    bounds = Bounds(0, np.where(limited, np.inf, 0))
    found = minimize(
        loss, start / units, jac=True, method="L-BFGS-B", bounds=bounds, options={"maxfun": _STEPS, "ftol": 0}
    )
    prices = found.x * units
    return Prices(prices[:rows] - prices[rows : 2 * rows], prices[2 * rows :])
