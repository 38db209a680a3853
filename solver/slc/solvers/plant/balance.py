"""Guess the machines' prices in a large plant, so that the relaxation starts with most jobs in the right place."""

import numpy as np

from slc.model.arrays import minima, sums
from slc.solvers.plant.construction import greedy
from slc.solvers.plant.context import PlantContext
from slc.solvers.plant.problem import Pieces
from slc.solvers.plant.relaxation import Prices, capacities, horizon_for

_SHARPNESS = np.geomspace(3, 300, 50).tolist()  # of each round


def balanced(context: PlantContext, pieces: Pieces) -> tuple[Prices, Pieces]:
    """Hourly prices at which the loads are level when each job goes where it costs least, and those pieces.

    The amounts stay as they are. Each round shares every job among the groups in proportion to cost^-sharpness, and
    then raises the prices of the groups that are overloaded.
    """
    problem, amounts = context.problem, context.problem.totals(pieces)
    pairs = problem.group_pairs.where(amounts[problem.group_pairs.jobs] > 0)
    jobs, groups, count = pairs.jobs, problem.group[pairs.machines], problem.groups
    times = pairs.setup + pairs.unit_time * amounts[jobs] + 1e-12 * context.time_size
    prices = sums(problem.group, problem.instance.speed, count) / problem.group_sizes
    for sharpness in _SHARPNESS:
        costs = np.log(prices[groups] * times)
        shares = np.exp(sharpness * (minima(jobs, costs, problem.jobs)[jobs] - costs))
        loads = sums(groups, times * shares / sums(jobs, shares, problem.jobs)[jobs], count)
        level = horizon_for(problem, Prices(context.prices.rows, prices), float(prices @ loads))
        rooms, little = capacities(problem, min(level, 10 * context.time_size)), 1e-3 * context.time_size
        prices = prices * np.clip((loads + little) / (rooms + little), 0.25, 4) ** (1 / sharpness)
        context.budget.charge(1e-4 + 2e-8 * len(jobs))
    # The constraints' prices were found with an hour on a job's best machine worth 1.
    plain, priced = (
        minima(jobs, costs, problem.jobs)[np.unique(jobs)].sum() for costs in (times, prices[groups] * times)
    )
    weights = prices * plain / priced
    pieces = greedy(problem, amounts, context.budget, weights * max(3, len(pieces.jobs) / problem.machines / 2))
    return Prices(context.prices.rows, weights * context.prices.groups.mean()), pieces
