"""The strategies that enumerate partitions: once, which proves the cutoff, or in passes that raise the bound."""

import math
from collections import deque
from dataclasses import asdict, replace
from typing import Any

from slc.budget import OutOfTime
from slc.lp.checked import Infeasible, LpFailed
from slc.search.subproblem import Subproblem
from slc.search.tree import Branch, Frontier
from slc.solvers.base.context import IdenticalContext
from slc.solvers.base.problem import Problem
from slc.solvers.common.portfolio import age, limit_slice
from slc.solvers.identical.deepening import deepen
from slc.solvers.identical.partitions.cone import Cone
from slc.solvers.identical.partitions.enumeration import Enumeration, Scope, TooManySets
from slc.solvers.identical.trees.nodes import choice_of
from slc.solvers.identical.trees.strategies import tree_by_job

PARTITIONS = "partitions"
RISING_PARTITIONS = "rising-partitions"

_FAILURES = Infeasible, LpFailed, TooManySets


class PartitionParams:
    """When the strategy runs, and when its cone is built again."""

    most_jobs = 120
    most_machines = 12
    most_machines_rising = 20
    rising_wait = 0.03  # the age at which the passes begin, when the gap is near its last size
    weight = 4.0
    fading = 0.5  # the age at which half of that weight is left
    rebuild = 0.8  # a new cone pays once the gap has shrunk to this part
    retry = 0.4  # the same, after a cone that left too many sets
    most_parts = 256
    searches_kept = 3  # in one process, which may take turns at several parts


def open_partitions(problem: Problem, bound: float) -> list[Subproblem]:
    """The strategy that has a chance to end on this problem, if any."""
    params = PartitionParams
    if max(problem.jobs, problem.rows) > params.most_jobs or not 2 <= problem.machines <= params.most_machines_rising:
        return []
    if problem.machines <= params.most_machines:
        return [Subproblem({}, bound, strategy=PARTITIONS)]
    return [Subproblem({"root": bound}, bound, strategy=RISING_PARTITIONS)]


def search_partitions(context: IdenticalContext, subproblem: Subproblem) -> list[Subproblem]:
    """One slice. The state holds the scope that is left, and the tree's frontier below the partition at its head."""
    params, bound = PartitionParams, subproblem.bound
    state = limit_slice(context, subproblem, params.weight / (1 + age(subproblem) / params.fading))
    gap = context.cutoff - bound
    if "failed_gap" in state and gap >= params.retry * state["failed_gap"] and age(subproblem) > params.fading:
        context.close(bound)
        return []
    if not 0 < gap < params.retry * state.get("failed_gap", math.inf):
        return [replace(subproblem, state=state)]
    search = _resumed(context, state, bound, math.inf)
    try:
        if search.advance(context):
            return []
    except _FAILURES:
        return [replace(subproblem, state=state | search.state() | {"failed_gap": gap})]
    states = search.split(context.parts)
    return [replace(subproblem, state=state | each, share=subproblem.share / len(states)) for each in states]


def search_rising_partitions(context: IdenticalContext, subproblem: Subproblem) -> list[Subproblem]:
    """One slice of passes. Once it is shared among workers, each part's passes begin at its own `scope`."""
    if age(subproblem) < PartitionParams.rising_wait:
        return [replace(subproblem, state=limit_slice(context, subproblem, 0))]

    def advance(stored: dict[str, Any] | None, bound: float, target: float) -> dict[str, Any] | None:
        search = _resumed(context, stored or {"scope": subproblem.state.get("scope")}, bound, target)
        try:
            return None if search.advance(context) else search.state()
        except OutOfTime:
            return search.state()
        except _FAILURES:
            context.close(bound)
            return None

    remaining = deepen(context, subproblem, advance)
    if not remaining or "frontier" not in (paused := remaining[0]).state:
        return remaining
    states = _Search(paused.state["frontier"], paused.bound, math.inf).split(context.parts)
    if len(states) == 1:
        return remaining
    shared = ({"frontier": each, "scope": each["scope"] | {"position": []}} for each in states)
    return [replace(paused, state=paused.state | each, share=paused.share / len(states)) for each in shared]


def _resumed(context: IdenticalContext, state: dict[str, Any], bound: float, target: float) -> "_Search":
    """The search that this process paused at this state, which still has its list of sets, or else a new one."""
    paused = context.cached(_paused_searches)
    if search := next((each for each in paused if each.stands_at(state, target)), None):
        return search
    paused.append(_Search(state, bound, target))
    return paused[-1]


def _paused_searches(problem: Problem) -> "deque[_Search]":
    return deque(maxlen=PartitionParams.searches_kept)


class _Search:
    """An enumeration under way, and the tree below its current partition, which places the short jobs."""

    def __init__(self, state: dict[str, Any], bound: float, target: float) -> None:
        self._bound = bound
        self._target = target  # schedules that cannot beat it are left out, as are those that cannot beat the cutoff
        self._scope = Scope(**state["scope"]) if state.get("scope") else None
        self._frontier = Frontier.from_data(state["frontier"]) if state.get("frontier") else Frontier([], [])
        self._cap = math.inf  # that of the cone in use

    def state(self) -> dict[str, Any]:
        frontier = self._frontier.to_data() if self._frontier.branches else None
        return {"scope": self._scope and asdict(self._scope), "frontier": frontier}

    def stands_at(self, state: dict[str, Any], target: float) -> bool:
        # A stored bound changes units, and so may come back with another last digit.
        return math.isclose(target, self._target, rel_tol=1e-14) and all(
            state.get(key) == value for key, value in self.state().items()
        )

    def split(self, parts: int) -> list[dict[str, Any]]:
        """The states of at most this many searches that share what is left."""
        if self._scope is None or self._scope.modulus * parts > PartitionParams.most_parts:
            return [self.state()]
        first, *others = map(asdict, self._scope.split(parts))
        return [self.state() | {"scope": first}, *({"scope": scope, "frontier": None} for scope in others)]

    def advance(self, context: IdenticalContext) -> bool:
        """Search until the budget is spent, and say whether the end came first. Raises what `_build` does."""
        while self._bound < context.cutoff:
            if self._frontier.branches:
                context.cached(tree_by_job).search(context, self._frontier, self._target)
            elif not self._step(context):
                return True
            if context.budget.spent:
                break
        return False

    def _step(self, context: IdenticalContext) -> bool:
        """Go to the next position, if there is one."""
        cap = min(self._target, context.cutoff)
        if cap - self._bound < PartitionParams.rebuild * (self._cap - self._bound):
            self._build(context, cap)
        assert self._scope is not None
        context.close(self._cap)
        position = next((each for each in self._positions if each != self._scope.position), None)
        context.budget.charge(self._enumeration.work)
        self._enumeration.work = 0.0
        if position is None:
            return False
        self._scope = replace(self._scope, position=position)
        if len(position) == context.problem.machines - 1:
            *path, last = _choices(self._scope, context.problem.machines)
            self._frontier = Frontier(path, [Branch(len(path), range(last, last + 1), 0.0, self._bound, self._vertex)])
        return True

    def _build(self, context: IdenticalContext, cap: float) -> None:
        """Go on under a cone for this cap. Raises Infeasible, LpFailed, OutOfTime or TooManySets."""
        cone = Cone.of(context.problem, cap, context.budget)
        scope = self._scope or Scope.whole(cone)
        self._enumeration = Enumeration(context.problem, cone, scope)
        self._positions = self._enumeration.positions()
        self._scope, self._cap, self._vertex = scope, cone.cap, cone.table[:, 0].clip(0)


def _choices(scope: Scope, machines: int) -> list[int]:
    """The path in the tree by job to the partition at the scope's head. The last machine has the jobs that are left."""
    sets = [*scope.position, 2 ** len(scope.jobs) - 1 - sum(scope.position)]
    return [
        choice_of(job, machine, machines)
        for machine, members in enumerate(sets)
        for bit, job in enumerate(scope.jobs)
        if members >> bit & 1
    ]
