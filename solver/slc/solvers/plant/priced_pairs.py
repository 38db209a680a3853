"""The pairs of jobs and groups among which priced_search.py chooses, in the form that its kernel reads."""

from dataclasses import replace

import numpy as np

from slc.model.arrays import Ints, Mask
from slc.solvers.plant.context import PlantContext
from slc.solvers.plant.parameters import PricedParams
from slc.solvers.plant.problem import Pairs, Pieces, PlantProblem
from slc.solvers.plant.relaxation import Points, reduced_costs


class PricedPairs:
    """The pieces' own pairs, and the favoured ones or else those of low reduced cost. See priced_kernel.py."""

    def __init__(self, context: PlantContext, pieces: Pieces, frozen: Mask, horizon: float, favoured: Ints) -> None:
        problem = context.problem
        pairs = problem.cut(problem.group_pairs, horizon)
        least = np.maximum(pairs.least, problem.low[pairs.jobs])
        own, usable = _are_used(problem, pairs, pieces), (pairs.most >= least) & (pairs.most > 0) & ~frozen[pairs.jobs]
        if len(favoured):
            wanted = np.isin(problem.keys(pairs), favoured)
        else:
            extra = reduced_costs(problem, Points.within(problem, horizon), context.prices, pairs)
            most = min(len(pairs) - 1, PricedParams.pairs_per_piece * len(pieces.jobs))
            wanted = extra <= np.partition(np.where(usable, extra, np.inf), most)[most]
        kept = own | (usable & wanted)
        context.budget.charge(5e-7 * len(pairs))
        pairs = replace(pairs, least=least, most=np.maximum(least, pairs.most)).where(kept)

        self.own = np.flatnonzero(own[kept])
        self.jobs, self.groups = pairs.jobs, problem.group[pairs.machines]
        hourly = np.divide(1, pairs.unit_time, out=np.zeros(len(pairs)), where=pairs.unit_time > 0)
        extra_time = (pairs.most - pairs.least) * pairs.unit_time
        self.figures = np.column_stack([pairs.least, pairs.times(pairs.least), extra_time, hourly])
        self.first, self.required = np.searchsorted(pairs.jobs, np.arange(problem.jobs + 1)), 1 * problem.required
        self.members = np.argsort(problem.group, kind="stable")
        self.first_member = np.append(0, np.cumsum(problem.group_sizes))
        matrix, (cells, job_of) = problem.instance.matrix, problem.cells_of(np.arange(problem.jobs))
        self.first_cell = np.searchsorted(job_of, np.arange(problem.jobs + 1))
        self.cell_rows, self.cell_values = matrix.rows[cells], matrix.values[cells]


def _are_used(problem: PlantProblem, pairs: Pairs, pieces: Pieces) -> Mask:
    """No job has two of the pieces."""
    group_of: Ints = np.full(problem.jobs, -1)
    group_of[pieces.jobs] = problem.group[pieces.machines]
    used: Mask = group_of[pairs.jobs] == problem.group[pairs.machines]
    return used
