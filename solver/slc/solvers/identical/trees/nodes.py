"""Depth-first branch and bound over the places of the jobs."""

import math
from abc import ABC, abstractmethod

import numpy as np

from slc.budget import OutOfTime
from slc.lp.checked import LpFailed
from slc.model.arrays import Floats, Ints
from slc.solvers.base.context import IdenticalContext
from slc.solvers.base.problem import Problem
from slc.solvers.identical.frontier import Fork, Path
from slc.solvers.identical.trees.branching import Rule


class Tree(ABC):
    """Where the search stands is all in the path that it is given."""

    def __init__(self, problem: Problem, rule: Rule) -> None:
        self._problem = problem
        self._rule = rule
        self._node_work = 1e-5 + 1e-8 * problem.jobs + 2e-7 * problem.machines
        self._closed = math.inf

    def search(self, context: IdenticalContext, path: Path, aim: float = math.inf) -> float:
        """Advance `path` until it is empty or the budget is spent, and return the least bound of what was closed.

        Nodes that cannot beat `aim` are closed too.
        """
        rule, budget = self._rule, context.budget
        place = np.full(self._problem.jobs, self._problem.machines)
        trail: list[tuple[int | Ints, int]] = []

        def move(job: int, target: int) -> None:
            jobs = rule.moving(place, job, target)
            trail.append((jobs, int(place[job])))
            place[jobs] = target

        for fork in path[:-1]:
            move(fork.job, fork.place(fork.next - 1))
        self._closed = math.inf
        cutoff = min(aim, context.cutoff)
        while path:
            fork = path[-1]
            if fork.bound >= cutoff and fork.next < fork.stop:
                self._close(fork.bound)
                fork.stop = fork.next
            if fork.next == fork.stop:
                path.pop()
                continue
            while len(trail) >= len(path):
                jobs, source = trail.pop()
                place[jobs] = source
            move(fork.job, fork.place(fork.next))
            budget.charge(self._node_work)
            try:
                below = self._visit(context, place, fork, cutoff)
            except OutOfTime:
                break
            except LpFailed:
                below = None
                self._close(fork.bound)
                context.give_up(fork.bound)
            fork.next += 1
            if below:
                path.append(below)
            else:
                cutoff = min(aim, context.cutoff)
            if budget.spent:
                break
        while path and path[-1].next == path[-1].stop:
            path.pop()
        return self._closed

    @abstractmethod
    def _visit(self, context: IdenticalContext, place: Ints, parent: Fork, cutoff: float) -> Fork | None:
        """Close the node, or return how it splits."""

    def _loads(self, place: Ints, times: Floats) -> list[float]:
        loads: list[float] = np.bincount(place, times, self._problem.machines + self._rule.pools).tolist()
        return loads

    def _fork(
        self, place: Ints, times: Floats, loads: list[float], room: float, bound: float, share: float
    ) -> Fork | None:
        choice = self._rule.branch(place, times, loads, room)
        if choice is None:
            return None
        count = len(choice.places)
        return Fork(*choice, 0, count, bound, share / count, times)

    def _close(self, bound: float) -> None:
        self._closed = min(self._closed, bound)
