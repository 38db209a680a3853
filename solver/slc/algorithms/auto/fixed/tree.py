"""Branch and bound at fixed times, where a node's bound is plain arithmetic."""

from slc.algorithms.auto.branching import Rule
from slc.algorithms.auto.fixed.times import FixedTimes
from slc.algorithms.auto.frontier import Fork
from slc.algorithms.auto.tree import Tree
from slc.arrays import Ints
from slc.search.problem import Problem
from slc.search.slice import Slice


class FixedTree(Tree):
    def __init__(self, problem: Problem, rule: Rule, fixed: FixedTimes) -> None:
        super().__init__(problem, rule)
        self._fixed = fixed

    def _visit(self, work: Slice, place: Ints, parent: Fork, cutoff: float) -> Fork | None:
        fixed = self._fixed
        loads = self._loads(place, fixed.times)
        bound = max(parent.bound, fixed.rounded_up(self._rule.makespan(loads)))
        if bound < cutoff:
            if below := self._fork(place, fixed.times, loads, cutoff - fixed.granule / 2, bound, parent.share):
                return below
            work.offer(fixed.times, place % self._problem.machines, least_work=True)
        self._close(bound)
        return None
