"""One pass of the tree: its LP, and the kernel's search of one node after another."""

import math
from contextlib import suppress

import numpy as np

from slc.lp.checked import LpFailed
from slc.lp.mixtures import Basis
from slc.model.arrays import Floats
from slc.solvers.plant.context import PlantContext
from slc.solvers.plant.frontier import Frontier
from slc.solvers.plant.node_check import fractional_schedule
from slc.solvers.plant.problem import Pairs, Pieces
from slc.solvers.plant.tree_kernel import DOUBT, FINISHED, LEAF, PAUSED, Search
from slc.solvers.plant.tree_lp import COST_TOLERANCE, TreeLp

_EFFORT_PER_CALL = 10_000_000


def useful_pairs(context: PlantContext, horizon: float | None = None) -> Pairs:
    """The pairs that an improving schedule can use, if it ends by the horizon."""
    problem, horizon = context.problem, context.horizon if horizon is None else horizon
    pairs = problem.pairs_among(np.ones(problem.jobs, bool), np.ones(problem.machines, bool), horizon)
    context.budget.charge(5e-4 + 3e-7 * len(pairs))
    if horizon == math.inf:
        return _one_open_machine_each(context, pairs)
    return pairs.where(context.may_use(pairs, horizon)) if context.incumbent and context.prices.groups.any() else pairs


def _one_open_machine_each(context: PlantContext, pairs: Pairs) -> Pairs:
    """Where any schedule will do, a job that can use a machine that never closes needs no other."""
    problem = context.problem
    roomy = np.flatnonzero((problem.latest[pairs.machines] == math.inf) & (pairs.most >= problem.high[pairs.jobs]))
    jobs, first = np.unique(pairs.jobs[roomy], return_index=True)
    kept = ~np.isin(pairs.jobs, jobs)
    kept[roomy[first]] = True
    return pairs.where(kept)


class Pass:
    """The LP for one target and one incumbent."""

    def __init__(self, context: PlantContext, target: float, history: Floats) -> None:
        problem, step = context.problem, context.problem.time_step
        self.goal, self.is_last = (target, context.best), not context.incumbent or target >= context.cutoff
        self._cost_unit = context.value_size if problem.by_cost and context.incumbent else None
        # Nothing below `_target` may be ruled out, and the LP holds every schedule that is better than `_ceiling`.
        self._target = context.cutoff if self.is_last else target
        self._ceiling = context.best if self.is_last else target
        self._horizon = context.horizon if problem.by_cost else min(context.horizon, max(0, self._ceiling - step))
        if self._cost_unit:
            self._limit = self._target / self._cost_unit - 1e-300  # a bound that equals the target is enough
        else:
            self._limit = min(0.0, self._target / self._horizon - 1) if context.incumbent and self._horizon else 0.0
        pairs = useful_pairs(context, self._horizon)
        self._lp = lp = TreeLp(problem, pairs, self._horizon, self._cost_unit)
        self._possible = bool(np.isin(np.flatnonzero(problem.required), pairs.jobs).all())
        noise = min(max(COST_TOLERANCE / 2, 1e-3 * context.options.gap * (context.best != 0)), 1e-7)
        self._basis = Basis(lp.perturbed(np.random.default_rng(context.options.seed), noise), len(lp.codes) + 2)
        self._history, self._closed = history, np.zeros(1)
        self._stands_at: list[int] | None = None
        context.budget.charge(1e-3 + 1e-6 * len(pairs))

    def search(self, context: PlantContext, frontier: Frontier, end: float | None) -> bool:
        """Go on in the frontier's first node, and say whether this pass is done with it. Raises OutOfTime."""
        budget, given = context.budget, len(frontier.nodes[0].decisions)
        if self._stands_at != frontier.nodes[0].decisions + frontier.path:
            self._load(frontier)
        try:
            while self._open and self.goal[1] == context.best and not budget.expired:
                if (self._place[1] > given) if end is None else budget.work >= end:
                    break
                self._step(context, frontier, 1 if end is None else _EFFORT_PER_CALL)
        finally:
            self._store(frontier, given)
        return not self._open

    def _load(self, frontier: Frontier) -> None:
        decisions = np.array(frontier.nodes[0].decisions + frontier.path, np.int64)
        depth, self._codes = len(decisions), decisions // 2
        self._path = path = np.zeros((3, depth + len(self._lp.codes)), np.int64)
        path[:2, :depth] = self._lp.options_of(self._codes), decisions % 2
        path[2, depth - len(frontier.path) : depth] = frontier.unsearched
        # No schedule takes an option that the LP lacks. The search goes on from the last branch that is left before it.
        path[2] &= (path[0] >= 0) | path[1]
        self._open = self._possible
        if len(lacking := np.flatnonzero((path[0] < 0) & (path[1] == 1))):
            waiting = np.flatnonzero(path[2, : lacking[0] + 1])
            self._open, depth = self._open and len(waiting) > 0, int(waiting.max(initial=0)) + 1
            path[1:, depth - 1] = 1 - path[1, depth - 1], 0
        self._place, self._closed[0], self._settled = np.array([0, depth]), math.inf, math.inf
        self._basis.allowed[:] = 1
        self._basis.reset()
        self._kernel = Search(self._lp, self._basis, path, self._place, self._history, self._closed)

    def _store(self, frontier: Frontier, given: int) -> None:
        options, taken, unsearched = self._path[:, : self._place[1]]
        codes, lacking = self._lp.codes[options], np.flatnonzero(options < 0)
        codes[lacking] = self._codes[lacking]
        decisions = (2 * codes + taken).tolist()
        self._stands_at = decisions if self._open else None
        frontier.path, frontier.unsearched = decisions[given:], unsearched[given:].astype(bool).tolist()
        reached = min(self._proved(), math.inf if frontier.reached is None else frontier.reached)
        frontier.reached = reached if reached < math.inf else None

    def _proved(self) -> float:
        """The least bound of what has been ruled out."""
        closed = float(self._closed[0])
        if self._cost_unit:
            return min(self._ceiling, closed * self._cost_unit, self._settled)
        return min(self._ceiling if closed >= 0 else self._horizon * (1 + closed), self._settled)

    def _step(self, context: PlantContext, frontier: Frontier, effort: int) -> None:
        verdict, nodes = self._kernel.search(self._limit, effort) if self._lp.solvable else (DOUBT, 0)
        self._basis.charge(context.budget)
        context.budget.lps += nodes
        if verdict == LEAF:
            context.offer(self._lp.pieces(self._basis.option_amounts()))
        if verdict == FINISHED:
            self._open = False
        elif verdict != PAUSED and self.goal[1] == context.best:
            self._settle(context, frontier)

    def _settle(self, context: PlantContext, frontier: Frontier) -> None:
        """Close the node, branch or find a better schedule, without the kernel's LP."""
        lp, problem, allowed = self._lp, context.problem, self._basis.allowed > 0
        if self._place[0] < self._place[1]:
            self._kernel.descend()
            return
        owner, options = lp.mixtures.owner, np.flatnonzero(allowed & (lp.pair_of >= 0))
        certain = np.bincount(owner[allowed], minlength=len(self._basis.key))[owner[options]] == 1
        may_idle = np.isin(owner[options], owner[allowed & (lp.pair_of < 0)])
        horizon = self._horizon if problem.by_cost else min(self._horizon, self._target)
        cost = self._target - 1e-12 * context.value_size if self._cost_unit else math.inf
        pairs, runs = problem.cut(lp.pairs.where(lp.pair_of[options]), horizon), problem.required.copy()
        runs[pairs.jobs[~may_idle]] = True
        doubts = np.ones(len(options))
        with suppress(LpFailed):
            if (found := fractional_schedule(problem, pairs, certain, runs, horizon, cost, context.budget)) is None:
                self._settled = self._target
                self._open = self._kernel.backtrack()
                return
            uses, amounts = found
            context.offer(Pieces(pairs.jobs, pairs.machines, amounts).where(amounts > 0))
            doubts = (amounts > 0) * (2 - np.abs(2 * uses - 1)) + (uses > 0)
        if self.goal[1] != context.best:
            return
        if certain.all():
            frontier.close(frontier.nodes[0].bound)
            self._open = self._kernel.backtrack()
        else:
            self._kernel.branch(int(options[np.where(certain, -1, doubts).argmax()]))
