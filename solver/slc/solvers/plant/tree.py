"""Search the whole plant as the MILP of formulation.py, after reduced-cost fixing of its pairs."""

import math

import numpy as np

from slc.lp.milp import BranchAndCut
from slc.solvers.plant.context import PlantContext
from slc.solvers.plant.formulation import Formulation
from slc.solvers.plant.parameters import Effort
from slc.solvers.plant.problem import Pairs
from slc.solvers.plant.symmetry import Symmetry


def useful_pairs(context: PlantContext) -> Pairs:
    """The pairs that an improving schedule can use, and the incumbent's own."""
    problem = context.problem
    everything = np.ones(problem.jobs, bool), np.ones(problem.machines, bool)
    pairs = problem.pairs_among(*everything, math.inf if problem.by_cost else context.best)
    context.budget.charge(5e-4 + 3e-7 * len(pairs))
    if context.incumbent is None:
        return pairs
    by_type = pairs.jobs * problem.machines + problem.machine_type[pairs.machines]
    own = np.isin(by_type, by_type[problem.uses(context.pieces, pairs)])  # machines of one type keep the same pairs
    return pairs.where(own | context.may_use(pairs, context.horizon))


class Tree:
    """SCIP's search, which lives in one process. Another process that takes up the subproblem begins its own."""

    def __init__(self, context: PlantContext, pairs: Pairs) -> None:
        """Every job that must run needs a pair. Raises LpFailed."""
        symmetry = Symmetry(context.problem, pairs, context.dual_bound)
        self._model = Formulation(context.problem, pairs, context.goal, placed=symmetry.placed_jobs)
        self._model.add_machines()
        symmetry.add_order(self._model.build, self._model.used)
        self._best, self._has_start = context.best, context.incumbent is not None
        self._milp = self._model.milp(symmetry.in_order(context.pieces) if self._has_start else None, context.best)
        self._search = BranchAndCut(
            self._milp, gap=context.options.gap * 0.99, seed=int(context.random.integers(2**30))
        )

    def is_outdated(self, context: PlantContext) -> bool:
        """Whether the incumbent is much better than SCIP's, which cannot be given one once it has begun."""
        if not self._has_start:
            return context.incumbent is not None
        return self._best - context.best > Effort.restart_gain * (self._best - context.dual_bound)

    def advance(self, context: PlantContext, work: float) -> bool:
        """Search for about this much work, and say whether anything is left. Raises LpFailed or OutOfTime."""
        search = self._search
        nodes = min(work * search.nodes / search.work, 4 * search.nodes) if search.nodes else 0
        result = search.advance(context.budget, max(20, int(nodes)))
        if result.point is not None:
            value = self._model.value(float(self._milp.program.cost @ result.point))
            if value < self._best - 1e-9 * abs(value):
                self._best = value
                context.offer(self._model.pieces(self._milp.polished(result.point, context.budget)))
        # Without a start the model was scaled by a guess, and its bound is not relied on.
        if self._has_start or result.bound == math.inf:
            context.prove(self._model.value(result.bound))
        return not result.finished or self.is_outdated(context)
