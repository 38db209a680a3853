"""Search the whole plant as the MILP of formulation.py, after reduced-cost fixing of its pairs and amounts."""

import math
from dataclasses import replace

import numpy as np

from slc.lp.milp import BranchAndCut
from slc.model.arrays import Ints
from slc.solvers.plant.context import PlantContext
from slc.solvers.plant.formulation import Formulation
from slc.solvers.plant.parameters import Effort
from slc.solvers.plant.problem import Pairs
from slc.solvers.plant.relaxation import Points, minima, reduced_costs
from slc.solvers.plant.symmetry import Symmetry

_SAFETY = 1e-9
_MARGIN = 1e-6  # of the objective; it keeps a narrowed range wider than the MILP's tolerances


def useful_pairs(context: PlantContext) -> Pairs:
    """The pairs that an improving schedule can use, and the incumbent's own."""
    problem, horizon = context.problem, context.horizon
    everything = np.ones(problem.jobs, bool), np.ones(problem.machines, bool)
    pairs = problem.pairs_among(*everything, math.inf if problem.by_cost else context.best)
    context.budget.charge(5e-4 + 3e-7 * len(pairs))
    if context.incumbent is None:
        return pairs
    points = Points.within(problem, horizon)
    kinds = pairs.jobs * problem.machines + problem.machine_type[pairs.machines]
    own = np.isin(kinds, kinds[problem.uses(context.pieces, pairs)])  # machines of one type keep the same pairs
    if (slack := context.slack(points)) == -math.inf:
        return pairs.where(own)
    reduced = reduced_costs(problem, points, context.prices, problem.cut(pairs, horizon))
    return pairs.where(own | (reduced <= slack + _SAFETY * abs(slack)))


def narrowed(context: PlantContext, pairs: Pairs) -> tuple[Pairs, Ints]:
    """The pairs without the amounts that the prices rule out, and the jobs that these show must run."""
    problem, prices = context.problem, context.prices
    if context.incumbent is None or problem.amounts_fixed:
        return pairs, np.zeros(0, np.int64)
    points = Points.within(problem, context.horizon)
    cheapest = minima(points.jobs, points.costs(problem, prices), problem.jobs)
    allowed = cheapest + max(context.slack(points), 0) + _MARGIN * context.dual_size(points.horizon)
    price = prices.groups[problem.group[pairs.machines]]
    slope = prices.of_jobs(problem)[pairs.jobs] + price * pairs.unit_time
    limit = np.clip((allowed[pairs.jobs] - price * pairs.setup) / slope, pairs.least, pairs.most)
    unsplit = ~problem.instance.split[pairs.jobs]
    least = np.where(unsplit & (slope < 0), limit, pairs.least)
    most = np.where(unsplit & (slope > 0), limit, pairs.most)
    return replace(pairs, least=least, most=most), np.flatnonzero(allowed < 0)


class Tree:
    """SCIP's search, which lives in one process. Another process that takes up the subproblem begins its own."""

    def __init__(self, context: PlantContext, pairs: Pairs) -> None:
        """Every job that must run needs a pair. Raises LpFailed."""
        pairs, needed = narrowed(context, pairs)
        symmetry = Symmetry(context.problem, pairs, context.dual_bound)
        self._model = Formulation(context.problem, pairs, context.goal, placed=np.append(symmetry.placed_jobs, needed))
        self._model.add_machines()
        symmetry.add_order(self._model.build, self._model.used)
        self._best, self._has_start = context.best, context.incumbent is not None
        self._first_value, self._first_gap = context.best, context.best - context.dual_bound
        self._milp = self._model.milp(symmetry.in_order(context.pieces) if self._has_start else None, context.best)
        self._search = BranchAndCut(
            self._milp, gap=context.options.gap * 0.99, seed=int(context.random.integers(2**30))
        )

    def is_outdated(self, context: PlantContext) -> bool:
        """Whether a new search would end sooner: its model would be much tighter, or it would prune much more."""
        if not self._has_start:
            return context.incumbent is not None
        tighter = self._first_value - context.best > Effort.rebuild_gain * self._first_gap
        return tighter or self._best - context.best > Effort.restart_gain * (self._best - context.dual_bound)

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
