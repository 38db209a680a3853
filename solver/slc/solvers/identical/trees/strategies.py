"""The strategies that search a tree: to its end, shared among workers, or in passes that raise the bound."""

import msgspec

from slc.search.subproblem import Subproblem
from slc.search.tree import Branch, Frontier, StoredFrontier, TreeState
from slc.solvers.base.context import IdenticalContext
from slc.solvers.base.problem import Problem
from slc.solvers.identical.deepening import DeepeningState, deepen, gap_closed
from slc.solvers.identical.fixed.times import fixed_times
from slc.solvers.identical.pacing import limit_slice
from slc.solvers.identical.trees.branching import ByJob, ByMachine, Rule
from slc.solvers.identical.trees.nodes import AssignmentTree, FixedTree, LpTree, choice_of, root_frontier

_RISING = "rising-"

# A job; the start, stop and step of its locations; the child tried first; the next and the last child, counted round
# from that one; their bound; and their share.
_Format1Node = tuple[int, int, int, int, int, int, int, float, float]


class TreeParams:
    """When `auto` searches the trees, and for how much of the time."""

    most_lp_size = 100_000  # past this, LPs take long and a tree's end is out of reach
    least_weight_split = 0.1
    most_machines_at_full_weight = 4  # with more, a tree is less likely to end


class _SearchState(TreeState):
    """Where the search of a tree stands."""

    weight: float = 1.0  # scales the length of its slices
    age: float = 0.0
    pace: float = 0.01  # the fraction of this part that the last slice settled, which says how far off its end is
    format_1_path: list[_Format1Node] | None = msgspec.field(default=None, name="path")  # in place of the frontier


class _RisingState(DeepeningState[StoredFrontier]):
    format_1_path: list[_Format1Node] | None = msgspec.field(default=None, name="path")


def _tree(problem: Problem, rule: Rule) -> AssignmentTree:
    fixed = fixed_times(problem)
    return FixedTree(problem, rule, fixed) if fixed else LpTree(problem, rule)


def tree_by_job(problem: Problem) -> AssignmentTree:
    return _tree(problem, ByJob(problem))


def tree_by_machine(problem: Problem) -> AssignmentTree:
    return _tree(problem, ByMachine(problem))


_TREES = {"by-job": tree_by_job, "by-machine": tree_by_machine}


def open_trees(problem: Problem, bound: float, weight: float = 1.0) -> list[Subproblem]:
    """A subproblem for each tree, and one for the passes over each."""
    state = _SearchState(root_frontier(problem.machines, bound).stored(), weight).to_data()
    rising = _RisingState(root=bound, weight=weight).to_data()
    opened = [Subproblem(state, bound, strategy=name) for name in _TREES]
    return opened + [Subproblem(rising, bound, strategy=_RISING + name) for name in _TREES]


def open_trees_if_small(problem: Problem, bound: float, weight: float = 1.0) -> list[Subproblem]:
    """The same beside other strategies: only if a tree has a chance to end, and at a weight that reflects it."""
    size = len(problem.constraints.matrix.values) + 10 * problem.jobs + problem.rows**2 / 5  # the last for the basis
    weight *= min(1.0, TreeParams.most_machines_at_full_weight / problem.machines) ** 2
    return open_trees(problem, bound, weight) if size <= TreeParams.most_lp_size else []


def search_tree(context: IdenticalContext, subproblem: Subproblem) -> list[Subproblem]:
    """One slice of any of those strategies."""
    if subproblem.strategy.startswith(_RISING):
        return _raise_bound(context, subproblem)
    state = _SearchState.of(subproblem)
    # A young run gives every tree its chance; later, only one that is visibly nearing its end.
    weight = max(0.7 / (1 + state.age / 0.3), 3 * state.pace**0.25)
    state.age = limit_slice(context.budget, state.age, weight * state.weight)
    if state.frontier:
        frontier = Frontier.of(state.frontier)
    else:
        assert state.format_1_path
        frontier, state.format_1_path = _from_format_1(state.format_1_path, context.problem.machines), None
    tree = context.cached(_TREES[subproblem.strategy])
    tree.search(context, frontier)
    state.pace = max(0.0, 1 - frontier.share(tree) / subproblem.share) if subproblem.share else 0.0
    # Parts with next to no share of the time would only add tasks.
    return frontier.subproblems(
        tree, subproblem, state, context.parts if weight * state.weight >= TreeParams.least_weight_split else 1
    )


def _raise_bound(context: IdenticalContext, subproblem: Subproblem) -> list[Subproblem]:
    tree, state = context.cached(_TREES[subproblem.strategy.removeprefix(_RISING)]), _RisingState.of(subproblem)
    if state.format_1_path:
        state.frontier = _from_format_1(state.format_1_path, context.problem.machines).stored()
        state.format_1_path = None

    def advance(stored: StoredFrontier | None, bound: float, target: float) -> StoredFrontier | None:
        frontier = Frontier.of(stored) if stored else root_frontier(context.problem.machines, bound)
        tree.search(context, frontier, target)
        return frontier.stored() if frontier.branches else None

    # Passes repeat work, so they wait until a plain search has had its chance, and then go by the gap they close.
    weight = max(2 * gap_closed(context, subproblem, state), 0.2 / (1 + state.age) * state.weight)
    return deepen(context, subproblem, state, advance, min(state.age / 2, weight))


def _from_format_1(path: list[_Format1Node], machines: int) -> Frontier:
    frontier = Frontier([], [])
    for depth, (job, start, stop, step, first, following, last, bound, share) in enumerate(path):
        choices = range(choice_of(job, start, machines), choice_of(job, stop, machines), step)
        count, begin, end = len(choices), first + following, first + last
        runs = choices[max(begin - count, 0) : max(end - count, 0)], choices[begin:end]
        frontier.branches += [Branch(depth, run, share, bound) for run in runs if run]
        frontier.path.append(choices[(begin - 1) % count])
    return Frontier.of(frontier.stored())
