"""Branch and bound at fixed times, where a node's bound is plain arithmetic."""

from slc.model.arrays import Ints
from slc.solvers.base.context import IdenticalContext
from slc.solvers.base.problem import Problem
from slc.solvers.identical.fixed.times import FixedTimes
from slc.solvers.identical.frontier import Fork
from slc.solvers.identical.trees.branching import Rule
from slc.solvers.identical.trees.nodes import Tree


class FixedTree(Tree):
    def __init__(self, problem: Problem, rule: Rule, fixed: FixedTimes) -> None:
        super().__init__(problem, rule)
        self._fixed = fixed

    def _visit(self, context: IdenticalContext, place: Ints, parent: Fork, cutoff: float) -> Fork | None:
        fixed = self._fixed
        loads = self._loads(place, fixed.times)
        bound = max(parent.bound, fixed.rounded_up(self._rule.makespan(loads)))
        if bound < cutoff:
            if below := self._fork(place, fixed.times, loads, cutoff - fixed.granule / 2, bound, parent.share):
                return below
            context.offer(fixed.times, place % self._problem.machines, least_total=True)
        self._close(bound)
        return None
