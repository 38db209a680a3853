"""What branch and bound does at a node, which gives some jobs a machine and leaves the others in pools.

A node's bound is the least t, for x ∈ P, under the rows of `base/assignment_lp.py`.
P is the set of times that meet the constraints and the jobs' limits.
"""

from abc import ABC, abstractmethod

import numpy as np

from slc.lp.checked import LpFailed
from slc.model.arrays import Floats, Ints
from slc.search.tree import Branch, Frontier, Path
from slc.solvers.base.assignment_lp import AssignmentLp
from slc.solvers.base.context import IdenticalContext
from slc.solvers.base.problem import Problem
from slc.solvers.identical.fixed.times import FixedTimes
from slc.solvers.identical.trees.branching import Rule
from slc.solvers.identical.trees.cuts import CutPool

_LEAST_SHARE_BOUNDED = 0.02  # a smaller subtree is soon searched, so a bound of its own would not be seen


def choice_of(job: int, location: int, machines: int) -> int:
    """The step of a path that moves `job` to `location`. There are at most two locations for each machine."""
    return job * 2 * machines + location


def root_frontier(machines: int, bound: float) -> Frontier:
    """The search before its first node. Its one choice changes nothing: it moves job 0 to the pool that it is in."""
    return Frontier([], [Branch(0, range(machines, machines + 1), 1.0, bound)])


class AssignmentTree(ABC):
    """A tree over the jobs' locations. It outlives a slice only so that its LP stays warm."""

    def __init__(self, problem: Problem, rule: Rule) -> None:
        self._problem = problem
        self._rule = rule
        self._node_work = 1e-5 + 1e-8 * problem.jobs + 2e-7 * problem.machines

    def search(self, context: IdenticalContext, frontier: Frontier, target: float = np.inf) -> None:
        """Advance `frontier` until it is empty or the budget is spent. Nodes that cannot beat `target` are pruned."""
        self._context, self._target, self._cutoff = context, target, min(target, context.cutoff)
        self._location = np.full(self._problem.jobs, self._problem.machines)
        self._undo: list[tuple[int | Ints, int]] = []
        for choice in frontier.path:
            self._move(choice)
        frontier.advance(self, context.budget)

    def weight(self, node: Path, children: range) -> float:
        return len(children)

    def visit(self, path: Path, parent: Branch) -> list[Branch]:
        context = self._context
        if parent.bound >= self._cutoff:
            context.close(parent.bound)
            return []
        while len(self._undo) > parent.depth:
            jobs, source = self._undo.pop()
            self._location[jobs] = source
        self._move(path[-1])
        context.budget.work += self._node_work
        try:
            return self._expand(self._location, parent)
        except LpFailed:
            context.give_up(parent.bound)
            return []

    @abstractmethod
    def _expand(self, location: Ints, parent: Branch) -> list[Branch]:
        """Close the node, or return its children."""

    def _move(self, choice: int) -> None:
        job, target = divmod(choice, 2 * self._problem.machines)
        jobs = self._rule.moving(self._location, job, target)
        self._undo.append((jobs, self._location[job]))
        self._location[jobs] = target

    def _loads(self, times: Floats) -> list[float]:
        loads: list[float] = np.bincount(self._location, times, self._problem.machines + self._rule.pools).tolist()
        return loads

    def _children(self, parent: Branch, times: Floats, loads: list[float], room: float, bound: float) -> list[Branch]:
        """Empty if `times` are a schedule already. The children keep `times` as their hint."""
        if (split := self._rule.branch(self._location, times, loads, room)) is None:
            return []
        job, locations, first = split
        base, share = choice_of(job, 0, self._problem.machines), parent.share / len(locations)
        choices = range(base + locations.start, base + locations.stop, locations.step)
        runs = (choices[:first], choices[first:]) if first else (choices,)
        return [Branch(parent.depth + 1, run, share, bound, times) for run in runs]

    def _offer(self, times: Floats, *, least_total: bool = False) -> None:
        self._context.offer(times, self._location % self._problem.machines, least_total=least_total)
        self._cutoff = min(self._target, self._context.cutoff)


class FixedTree(AssignmentTree):
    """At fixed times, a node's bound is plain arithmetic."""

    def __init__(self, problem: Problem, rule: Rule, fixed: FixedTimes) -> None:
        super().__init__(problem, rule)
        self._fixed = fixed

    def _expand(self, location: Ints, parent: Branch) -> list[Branch]:
        fixed = self._fixed
        loads = self._loads(fixed.times)
        bound = max(parent.bound, fixed.rounded_up(self._rule.makespan(loads)))
        if bound < self._cutoff:
            if below := self._children(parent, fixed.times, loads, self._cutoff - fixed.time_step / 2, bound):
                return below
            self._offer(fixed.times, least_total=True)
        self._context.close(bound)
        return []


class LpTree(AssignmentTree):
    """An LP chooses the times at each node, unless the parent's times still fit or a recent cut prunes it."""

    def __init__(self, problem: Problem, rule: Rule) -> None:
        super().__init__(problem, rule)
        self._lp = AssignmentLp(problem, problem.makespan_program(), pools=rule.pools, elastic=False)
        self._cuts = CutPool(problem, rule.pools)

    def _expand(self, location: Ints, parent: Branch) -> list[Branch]:
        if parent.hint is not None:
            loads = self._loads(parent.hint)
            if self._rule.makespan(loads) < self._cutoff:
                if children := self._children(parent, parent.hint, loads, self._cutoff, parent.bound):
                    return children
            elif (bound := self._cuts.bound(location)) >= self._cutoff:
                self._context.close(bound)
                return []
        lp, budget = self._lp, self._context.budget
        lp.cap_times(self._context.best)
        if (below := self._after_lp(location, parent, lp.least_makespan(location, budget), checked=False)) is None:
            below = self._after_lp(location, parent, lp.checked_makespan(budget), checked=True)
        if below is None:
            raise LpFailed
        return below

    def _after_lp(self, location: Ints, parent: Branch, makespan: float, *, checked: bool) -> list[Branch] | None:
        """The node's children, or None if the LP's answer neither prunes nor splits it."""
        lp, context, bound = self._lp, self._context, parent.bound
        if makespan >= self._cutoff:
            if (proved := self._cuts.add(self._cuts.cut_of(lp), location)) >= self._cutoff:
                context.close(proved)
                return []
            if not checked:
                return None
        times = np.maximum(lp.times, 0)
        if parent.share >= _LEAST_SHARE_BOUNDED:
            bound = max(bound, self._cuts.cut_of(lp).bound(location))
        if below := self._children(parent, times, self._loads(times), self._cutoff, bound):
            return below
        self._offer(times)
        if (bound := max(bound, self._cuts.cut_of(lp).bound(location))) >= self._cutoff:
            context.close(bound)
            return []
        return None
