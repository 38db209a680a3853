"""Branch and bound in which an LP chooses the times at each node."""

import numpy as np

from slc.lp.checked import LpFailed
from slc.model.arrays import Ints
from slc.solvers.base.assignment_lp import LoadLp
from slc.solvers.base.context import IdenticalContext
from slc.solvers.base.problem import Problem
from slc.solvers.identical.frontier import Fork
from slc.solvers.identical.trees.branching import Rule
from slc.solvers.identical.trees.cuts import RecentCuts
from slc.solvers.identical.trees.nodes import Tree

# A smaller part of the tree is soon searched, so a bound of its own would not be seen.
_LEAST_SHARE_BOUNDED = 0.02


class LpTree(Tree):
    def __init__(self, problem: Problem, rule: Rule) -> None:
        super().__init__(problem, rule)
        self._lp = LoadLp(problem, rule.pools)
        self._cuts = RecentCuts(problem, rule.pools)

    def _visit(self, context: IdenticalContext, place: Ints, parent: Fork, cutoff: float) -> Fork | None:
        if parent.times is not None:
            # A point that still fits shows that no LP could prune this node.
            loads = self._loads(place, parent.times)
            if self._rule.makespan(loads) < cutoff:
                if below := self._fork(place, parent.times, loads, cutoff, parent.bound, parent.share):
                    return below
            elif (bound := self._cuts.bound(place)) >= cutoff:
                self._close(bound)
                return None
        lp = self._lp
        lp.cap_times(context.best)
        lp.solve(place, context.budget)
        for last_try in (False, True):
            if lp.makespan >= cutoff:
                if (bound := self._cuts.add(lp.certificate(), place)) >= cutoff:
                    self._close(bound)
                    return None
                if not last_try:
                    lp.solve_again_with_care(context.budget)
                    continue
            times = np.maximum(lp.times, 0)
            bound = parent.bound
            if parent.share >= _LEAST_SHARE_BOUNDED:
                bound = max(bound, lp.certificate().bound(place))
            if below := self._fork(place, times, self._loads(place, times), cutoff, bound, parent.share):
                return below
            context.offer(times, place % self._problem.machines)
            if (bound := max(bound, lp.certificate().bound(place))) >= context.cutoff:
                self._close(bound)
                return None
            if not last_try:
                lp.solve_again_with_care(context.budget)
        raise LpFailed
