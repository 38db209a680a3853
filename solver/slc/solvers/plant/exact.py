"""Search the whole plant as one MILP, without the pairs that the prices rule out."""

import math

import numpy as np

from slc.lp.milp import solve_milp
from slc.model.arrays import Floats
from slc.solvers.plant.context import PlantContext
from slc.solvers.plant.formulation import Formulation
from slc.solvers.plant.parameters import SIZES
from slc.solvers.plant.problem import Pairs
from slc.solvers.plant.relaxation import Points, dual_value, reduced_costs

_SAFETY = 1e-9


def useful_pairs(context: PlantContext) -> tuple[Pairs, Floats]:
    """The pairs that a schedule which still matters can use, with their reduced costs, and the incumbent's own."""
    problem, horizon = context.problem, context.horizon
    everything = np.ones(problem.jobs, bool), np.ones(problem.machines, bool)
    pairs = problem.pairs_among(*everything, math.inf if problem.by_cost else context.best)
    context.budget.charge(5e-4 + 3e-7 * len(pairs))
    if context.incumbent is None:
        return pairs, np.zeros(len(pairs))
    points, own = Points.within(problem, horizon), problem.amounts_in(context.pieces, pairs) > 0
    value = dual_value(problem, points, context.prices)
    if value == math.inf:
        return pairs.where(own), np.zeros(own.sum())
    extra = reduced_costs(problem, points, context.prices, pairs.within(problem.room(horizon)[pairs.machines]))[0]
    spare = (context.best if problem.by_cost else 0) - value
    useful = own | (extra <= spare + _SAFETY * abs(spare))
    return pairs.where(useful), extra[useful]


def search_whole(context: PlantContext, nodes: int) -> bool:
    """Try to finish the search within this many nodes. False if more nodes would not help."""
    problem, before = context.problem, context.best
    if problem.pair_count > SIZES.listed_pairs:
        return True
    pairs = useful_pairs(context)[0]
    if len(pairs) > SIZES.milp_pairs and context.incumbent:
        return True
    if not np.isin(np.flatnonzero(problem.required), pairs.jobs).all():
        context.prove(math.inf)
        return False
    model = Formulation(problem, pairs, context.goal)
    model.add_machines()
    first, seed = context.incumbent is None, int(context.random.integers(2**30))
    milp = model.milp(None if first else context.pieces, before)
    result = solve_milp(milp, context.budget, nodes=nodes, gap=context.options.gap * 0.99, seed=seed, any_point=first)
    if not first or result.bound == math.inf:
        context.prove(model.value(result.bound))
    if result.point is not None:
        context.offer(model.pieces(result.point))
    return not result.finished or context.best < before
