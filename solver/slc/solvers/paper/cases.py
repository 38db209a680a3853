"""What `enumeration` and `ptas` share: they choose some jobs, and try every way to put those on identical machines."""

from abc import ABC, abstractmethod
from dataclasses import replace
from functools import lru_cache

import numpy as np

from slc.model.arrays import Ints
from slc.search.subproblem import Subproblem
from slc.search.tree import Branch, Frontier, Path, TreeState
from slc.solvers.base.assignment_lp import UNASSIGNED
from slc.solvers.base.context import IdenticalContext
from slc.solvers.base.problem import Problem
from slc.solvers.common.packing import longest_first
from slc.solvers.paper.preemptive import MOST_JOBS_AS_ROWS, preemptive_times

# Counting partitions further ahead would cost much, and hardly changes their proportions.
_LOOKAHEAD = 24


class CasesState(TreeState, kw_only=True):
    """Where a search of cases stands. Without a frontier or a path, it is at the root."""

    leading: list[int]  # the jobs that run in the preemptive LP, longest first; they are decided first
    total: float | None = None  # the least total time, which sets the grid of the exhaustive `ptas`
    # Format 1 had these in place of the frontier. A fork is a branch's depth, and its range's start and stop.
    path: Path | None = None
    forks: list[tuple[int, int, int]] | None = None


def opened(context: IdenticalContext, subproblem: Subproblem) -> Subproblem:
    """Before the first case: a bound, a first schedule, and an order of jobs that puts the likely cases first."""
    if subproblem.state:
        return subproblem
    times, bound = preemptive_times(context)
    context.offer(times, longest_first(times, context.problem.machines))
    leading = np.argsort(-times, kind="stable")[: np.count_nonzero(times)]
    return replace(subproblem, state=CasesState(leading=leading.tolist()).to_data(), bound=bound)


def reports_first(context: IdenticalContext, taken: Subproblem) -> bool:
    """Whether to end the first slice before the cases: a large instance's schedule should not wait on their LP."""
    return not taken.state and context.problem.jobs > MOST_JOBS_AS_ROWS


def _job_order(problem: Problem, leading: Ints) -> Ints:
    rest = np.ones(problem.jobs, bool)
    rest[leading] = False
    return np.concatenate([leading, np.flatnonzero(rest)])


class CaseTree(ABC):
    """A tree whose leaves are the cases of an algorithm. Children are visited from the highest choice to the lowest."""

    def __init__(self, context: IdenticalContext, subproblem: Subproblem) -> None:
        self._context = context
        self._subproblem = subproblem
        self._state = CasesState.of(subproblem)
        self._order = _job_order(context.problem, np.array(self._state.leading, np.int64))
        self._known_bound = subproblem.bound

    @abstractmethod
    def children(self, path: Path) -> range:
        """Empty at a leaf."""

    @abstractmethod
    def weight(self, node: Path, children: range) -> float:
        """The fraction of this node's cases that lie under these children."""

    @abstractmethod
    def examine(self, path: Path) -> bool:
        """Work on a node, and say whether its children still need visiting."""

    def search(self) -> list[Subproblem]:
        """Go on from the subproblem's frontier, or from the root, for one slice."""
        state = self._state
        if state.path is not None and state.forks is not None:
            frontier = self._from_format_1(state.path, state.forks)
            state.path = state.forks = None
        elif state.frontier:
            frontier = Frontier.of(state.frontier)
        else:
            frontier = Frontier([], [Branch(0, self.children([]), 1.0)])
        frontier.advance(self, self._context.budget)
        return frontier.subproblems(self, self._subproblem, state, self._context.parts)

    def visit(self, path: Path, parent: Branch) -> list[Branch]:
        below = self.children(path) if self.examine(path) else None
        self._context.budget.charge(1e-5 + 1e-7 * len(path))
        return [Branch(len(path), below, self._child_share(path, parent.depth, parent.share))] if below else []

    def _child_share(self, path: Path, depth: int, share: float) -> float:
        return share and share * self.weight(path[:depth], range(path[depth], path[depth] - 1, -1))

    def _from_format_1(self, path: Path, forks: list[tuple[int, int, int]]) -> Frontier:
        """Format 1 stored no shares."""
        shares = [1.0]
        for depth in range(len(path)):
            shares.append(self._child_share(path, depth, shares[-1]))
        return Frontier(list(path), [Branch(at, range(start, stop, -1), shares[at]) for at, start, stop in forks])


class Subsets:
    """The tree that chooses `size` jobs. Each job in turn is left out, or gets a label: a machine or a grid step."""

    def __init__(self, jobs: int, size: int) -> None:
        self._jobs = jobs
        self._size = size

    def missing(self, path: Path) -> int:
        """How many jobs are still to be chosen."""
        return self._size - len(path) + path.count(UNASSIGNED)

    def children(self, path: Path, labels: int) -> range:
        missing = self.missing(path)
        if not missing:
            return range(0)
        return range(labels - 1, UNASSIGNED - (missing < self._jobs - len(path)), -1)

    def weight(self, path: Path, children: range, of_labels: float) -> float:
        """`of_labels` is the fraction that the children hold of the cases in which this job is chosen."""
        chosen = self.missing(path) / (self._jobs - len(path))
        return chosen * of_labels + (1 - chosen) * (UNASSIGNED in children)


class Assignments:
    """The tree of `size` jobs and their machines. A job goes to a machine in use, or to the first empty one."""

    def __init__(self, jobs: int, size: int, machines: int) -> None:
        self.subsets = Subsets(jobs, size)
        self._machines = machines

    def children(self, path: Path) -> range:
        return self.subsets.children(path, min(max(path, default=UNASSIGNED) + 2, self._machines))

    def weight(self, path: Path, children: range) -> float:
        used, later = max(path, default=UNASSIGNED) + 1, min(self.subsets.missing(path) - 1, _LOOKAHEAD)
        to_used = (len(children) - (used in children) - (UNASSIGNED in children)) * _ways(later, used, self._machines)
        to_empty = (used in children) * _ways(later, used + 1, self._machines)
        return self.subsets.weight(path, children, (to_used + to_empty) / _ways(later + 1, used, self._machines))


class AssignmentCases(CaseTree):
    """The cases in which `size` jobs are chosen and given machines."""

    def __init__(self, context: IdenticalContext, subproblem: Subproblem, size: int) -> None:
        super().__init__(context, subproblem)
        self._assignments = Assignments(context.problem.jobs, size, context.problem.machines)
        self._subsets = self._assignments.subsets

    def children(self, path: Path) -> range:
        return self._assignments.children(path)

    def weight(self, node: Path, children: range) -> float:
        return self._assignments.weight(node, children)


@lru_cache(maxsize=4096)
def _ways(jobs: int, used: int, machines: int) -> int:
    """In how many ways more jobs can be assigned, when `used` machines already differ."""
    if used > machines:
        return 0
    return used * _ways(jobs - 1, used, machines) + _ways(jobs - 1, used + 1, machines) if jobs else 1
