"""The strategies that enumerate partitions: once, which proves the cutoff, or in passes that raise the bound."""

import math
from collections import deque
from dataclasses import replace

import msgspec

from slc.budget import OutOfTime
from slc.lp.checked import Infeasible, LpFailed
from slc.search.subproblem import Subproblem
from slc.search.tree import Branch, Frontier, TreeState
from slc.solvers.base.context import IdenticalContext
from slc.solvers.base.problem import Problem
from slc.solvers.identical.deepening import DeepeningState, TargetTooFar, deepen, gap_closed
from slc.solvers.identical.pacing import limit_slice
from slc.solvers.identical.partitions.cone import Cone
from slc.solvers.identical.partitions.enumeration import Enumeration, MachineSets, Scope, TooManySets
from slc.solvers.identical.partitions.sets_kernel import IS_COMPILED
from slc.solvers.identical.trees.nodes import choice_of
from slc.solvers.identical.trees.strategies import tree_by_job

PARTITIONS = "partitions"
RISING_PARTITIONS = "rising-partitions"

_FAILURES = Infeasible, LpFailed, TooManySets
_SEARCHES_KEPT = 3  # in one process, which may take turns at several parts


class PartitionParams:
    """When the strategy runs, and when its cone is built again."""

    most_jobs = 120
    most_machines = 8  # with more, passes find and prove the optimum sooner than one search does
    most_machines_rising = 20
    first_age_rising = 0.004  # by then the gap is near its last size
    first_weight_rising = 1.0
    last_weight_rising = 3.0  # once it has closed all of the gap
    least_work_split = 0.002
    first_weight = 4.0
    half_weight_age = 0.5  # the age at which half of that weight is left
    rebuild_gap = 0.8  # a new cone pays once the gap has shrunk to this fraction
    retry_gap = 0.4  # the same, after a cone that left too many sets


class _Position(TreeState):
    """The partitions that are left, and the tree's frontier below the first of them."""

    scope: Scope | None = None  # None before the first cone


class _PartitionsState(_Position):
    age: float = 0.0
    failed_gap: float = math.inf  # the gap at which a cone last failed


class _RisingState(DeepeningState[_Position]):
    scope: Scope | None = None  # at which each pass begins, once workers share the passes


def open_partitions(problem: Problem, bound: float) -> list[Subproblem]:
    """The strategy that has a chance to end on this problem, if any."""
    params = PartitionParams
    if not IS_COMPILED:  # the trees, whose LPs are GLOP's, are then quicker
        return []
    if max(problem.jobs, problem.rows) > params.most_jobs or not 2 <= problem.machines <= params.most_machines_rising:
        return []
    if problem.machines <= params.most_machines:
        return [Subproblem({}, bound, strategy=PARTITIONS)]
    return [_passes(bound)]


def later_partitions(problem: Problem, bound: float) -> list[Subproblem]:
    """The passes, if one search was tried first: it proves nothing until its end."""
    return [_passes(bound)] if problem.machines <= PartitionParams.most_machines else []


def _passes(bound: float) -> Subproblem:
    return Subproblem(_RisingState(root=bound).to_data(), bound, strategy=RISING_PARTITIONS)


def search_partitions(context: IdenticalContext, subproblem: Subproblem) -> list[Subproblem]:
    """One slice of the single enumeration."""
    params, bound, state = PartitionParams, subproblem.bound, _PartitionsState.of(subproblem)
    age, gap = state.age, context.cutoff - bound
    state.age = limit_slice(context.budget, age, params.first_weight / (1 + age / params.half_weight_age))
    if state.failed_gap < math.inf and gap >= params.retry_gap * state.failed_gap and age > params.half_weight_age:
        context.close(bound)
        return []
    if not 0 < gap < params.retry_gap * state.failed_gap:
        return [replace(subproblem, state=state.to_data())]
    search = _resumed(context, _Position(state.frontier, state.scope), bound, math.inf)
    try:
        if search.advance(context):
            return []
        positions = search.split(context)
    except _FAILURES:
        positions, state.failed_gap = [search.position()], gap
    states = (msgspec.structs.replace(state, frontier=each.frontier, scope=each.scope) for each in positions)
    return [replace(subproblem, state=each.to_data(), share=subproblem.share / len(positions)) for each in states]


def search_rising_partitions(context: IdenticalContext, subproblem: Subproblem) -> list[Subproblem]:
    """One slice of passes."""
    state = _RisingState.of(subproblem)
    if state.age < PartitionParams.first_age_rising:
        state.age = limit_slice(context.budget, state.age, 0)
        return [replace(subproblem, state=state.to_data())]

    search = None

    def advance(position: _Position | None, bound: float, target: float) -> _Position | None:
        nonlocal search
        search = _resumed(context, position or _Position(scope=state.scope), bound, target)
        try:
            return None if search.advance(context) else search.position()
        except OutOfTime:
            return search.position()
        except TooManySets:
            raise TargetTooFar from None
        except _FAILURES:
            context.close(bound)
            return None

    remaining = deepen(context, subproblem, state, advance, _rising_weight(context, subproblem, state))
    if not (remaining and search and state.frontier) or len(positions := search.split(context)) == 1:
        return remaining
    states = (
        msgspec.structs.replace(state, frontier=each, scope=each.scope and replace(each.scope, position=[]))
        for each in positions
    )
    return [replace(remaining[0], state=each.to_data(), share=subproblem.share / len(positions)) for each in states]


def _rising_weight(context: IdenticalContext, subproblem: Subproblem, state: _RisingState) -> float:
    """Passes grow so fast that one which is still far from the cutoff after a long time will not get there."""
    params = PartitionParams
    return max(
        params.last_weight_rising * gap_closed(context, subproblem, state),
        params.first_weight_rising / (1 + state.age / params.half_weight_age),
    )


def _resumed(context: IdenticalContext, position: _Position, bound: float, target: float) -> "_Search":
    """The search that this process paused at this position, which still has its list of sets, or else a new one."""
    paused = context.cached(_paused_searches)
    if search := next((each for each in paused if each.stands_at(position, target)), None):
        return search
    paused.append(_Search(position, bound, target))
    return paused[-1]


def _listed(context: IdenticalContext, cap: float, scope: Scope | None) -> MachineSets:
    """The sets for this cap. The parts of a search that come to one process in turn need them listed only once."""
    kept = context.cached(_kept_sets)
    if sets := next((each for each in kept if scope and each.serves(cap, scope)), None):
        return sets
    cone = Cone.of(context.problem, cap, context.budget)
    kept.append(MachineSets(context.problem, cone, scope or Scope.everything(cone), context.budget))
    return kept[-1]


def _kept_sets(problem: Problem) -> deque[MachineSets]:
    return deque(maxlen=_SEARCHES_KEPT)


def _paused_searches(problem: Problem) -> "deque[_Search]":
    return deque(maxlen=_SEARCHES_KEPT)


class _Search:
    """An enumeration under way, and the tree below its current partition, which places the short jobs."""

    def __init__(self, position: _Position, bound: float, target: float) -> None:
        self._bound = bound
        self._target = target  # schedules that cannot beat it are left out, as are those that cannot beat the cutoff
        self._scope = position.scope
        self._frontier = Frontier.of(position.frontier) if position.frontier else Frontier([], [])
        self._cap = math.inf  # that of the cone in use
        self._credit = 0.0  # its cost, less the trees' work since; a tighter cone would have saved most of that
        self._enumeration: Enumeration | None = None

    def position(self) -> _Position:
        return _Position(self._frontier.stored() if self._frontier.branches else None, self._scope)

    def split(self, context: IdenticalContext) -> list[_Position]:
        """The positions of searches that share what is left, once this one has run long enough to show where."""
        if context.parts == 1 or self._enumeration is None or self._enumeration.work < PartitionParams.least_work_split:
            return [self.position()]
        assert self._scope is not None
        depth = self._enumeration.depth_to_split(context.parts)
        first, *others = self._scope.split(context.parts, depth, context.problem.machines)
        return [_Position(self.position().frontier, first), *(_Position(scope=scope) for scope in others)]

    def stands_at(self, position: _Position, target: float) -> bool:
        # A stored bound changes units, and so may come back with another last digit.
        return math.isclose(target, self._target, rel_tol=1e-14) and position == self.position()

    def advance(self, context: IdenticalContext) -> bool:
        """Search until the budget is spent, and say whether the end came first. Raises what `_build` does."""
        while self._bound < context.cutoff:
            if self._frontier.branches:
                before = context.budget.work
                context.cached(tree_by_job).search(context, self._frontier, self._target)
                self._credit -= context.budget.work - before
            elif not self._step(context):
                return True
            if context.budget.spent:
                break
        return False

    def _step(self, context: IdenticalContext) -> bool:
        """Go to the next position, if there is one."""
        cap = min(self._target, context.cutoff)
        much_lower = cap - self._bound < PartitionParams.rebuild_gap * (self._cap - self._bound)
        if much_lower or (self._credit < 0 and cap < self._cap * (1 - 1e-12)):
            before = context.budget.work
            self._build(context, cap)
            self._credit = context.budget.work - before
        assert self._scope is not None
        assert self._enumeration is not None
        context.close(self._cap)
        position = self._enumeration.next_position(context.budget)
        if position == self._scope.position:
            position = self._enumeration.next_position(context.budget)
        if position is None:
            return False
        self._scope = replace(self._scope, position=position)
        if len(position) == context.problem.machines - 1:
            *path, last = _choices(self._scope, context.problem.machines)
            self._frontier = Frontier(path, [Branch(len(path), range(last, last + 1), 0.0, self._bound, self._vertex)])
        return True

    def _build(self, context: IdenticalContext, cap: float) -> None:
        """Go on under a cone for this cap. Raises Infeasible, LpFailed, OutOfTime or TooManySets."""
        sets = _listed(context, cap, self._scope)
        cone, scope = sets.cone, self._scope or Scope.everything(sets.cone)
        self._enumeration = Enumeration(sets, scope, context.problem.machines)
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
