"""Choose the best amounts for pieces that stay on their machines."""

import numpy as np

from slc.budget import Budget
from slc.lp.checked import LpFailed
from slc.model.arrays import Floats, Mask, sums
from slc.solvers.common.fixed_assignment import MOST_COLUMNS_WHOLE, FixedAssignment
from slc.solvers.plant.problem import Pieces, PlantProblem


def best_amounts(problem: PlantProblem, pieces: Pieces, budget: Budget, *, least_total: bool = False) -> Pieces:
    """Minimise the objective, or with `least_total`, the total time at the pieces' own value.

    The result is unchecked. If no amounts are valid it misses the limits by little. Raises LpFailed or OutOfTime.
    """
    pieces = merged(problem, pieces)
    if not len(pieces.jobs) or ((problem.low == problem.high) & ~problem.instance.split)[pieces.jobs].all():
        return pieces._replace(amounts=problem.low[pieces.jobs])
    fixed = FixedAssignment(problem.instance, *pieces)
    if problem.has_many_machines and len(fixed.program.cost) > MOST_COLUMNS_WHOLE:
        raise LpFailed
    budget.charge(5e-4 + 1e-6 * len(fixed.program.matrix.values))
    if least_total:
        amounts = fixed.least_total(pieces.amounts, budget)
    else:
        try:
            amounts, _ = fixed.best(budget)
        except LpFailed:
            amounts = fixed.nearly_valid(budget)
    return pieces._replace(amounts=amounts).where(amounts > 0)


def merged(problem: PlantProblem, pieces: Pieces) -> Pieces:
    """The pieces by job and then by machine, with those of one job on one machine made into one."""
    keys, piece = np.unique(pieces.jobs * problem.machines + pieces.machines, return_inverse=True)
    jobs, machines = np.divmod(keys, problem.machines)
    return Pieces(jobs, machines, sums(piece, pieces.amounts, len(keys)))


def without_needless(problem: PlantProblem, pieces: Pieces) -> Pieces:
    """Drop whole pieces that no limit needs and that earn nothing. An LP cannot, where they are smallest batches."""
    instance, matrix = problem.instance, problem.instance.matrix
    totals = sums(pieces.jobs, pieces.amounts, problem.jobs)
    values, (cells, piece) = matrix.times(totals), problem.cells_of(pieces.jobs)
    rows, terms = matrix.rows[cells], matrix.values[cells] * pieces.amounts[piece]

    def harms(at: slice) -> Mask:
        left: Floats = values[rows[at]] - terms[at]
        return np.where(
            terms[at] > 0, left < instance.constraint_min[rows[at]], left > instance.constraint_max[rows[at]]
        )

    spare = (np.bincount(piece[harms(slice(None))], minlength=len(pieces.jobs)) == 0) & (problem.cost[pieces.jobs] >= 0)
    spare &= totals[pieces.jobs] - pieces.amounts >= problem.low[pieces.jobs]
    kept, starts = np.ones(len(spare), bool), np.searchsorted(piece, np.arange(len(spare) + 1))
    for at in np.flatnonzero(spare).tolist():
        own, job = slice(starts[at], starts[at + 1]), pieces.jobs[at]
        if totals[job] - pieces.amounts[at] >= problem.low[job] and not harms(own).any():
            values[rows[own]] -= terms[own]
            totals[job] -= pieces.amounts[at]
            kept[at] = False
    return pieces.where(kept)
