"""The strategies that search a tree: to its end, shared among workers, or in passes that raise the bound."""

from dataclasses import replace
from typing import Any

from slc.search.subproblem import Subproblem
from slc.search.tree import Branch, Frontier
from slc.solvers.base.context import IdenticalContext
from slc.solvers.base.problem import Problem
from slc.solvers.common.portfolio import age, limit_slice
from slc.solvers.identical.deepening import deepen
from slc.solvers.identical.fixed.times import fixed_times
from slc.solvers.identical.trees.branching import ByJob, ByMachine, Rule
from slc.solvers.identical.trees.nodes import AssignmentTree, FixedTree, LpTree, choice_of, whole_tree

_RISING = "rising-"


def _tree(problem: Problem, rule: Rule) -> AssignmentTree:
    fixed = fixed_times(problem)
    return FixedTree(problem, rule, fixed) if fixed else LpTree(problem, rule)


def tree_by_job(problem: Problem) -> AssignmentTree:
    return _tree(problem, ByJob(problem))


def tree_by_machine(problem: Problem) -> AssignmentTree:
    return _tree(problem, ByMachine(problem))


_TREES = {"by-job": tree_by_job, "by-machine": tree_by_machine}


def open_trees(problem: Problem, bound: float, weight: float = 1.0) -> list[Subproblem]:
    """One subproblem for each strategy that searches a tree. `weight` scales the length of their slices."""
    state = {"frontier": whole_tree(problem.machines, bound).to_data(), "weight": weight}
    whole = [Subproblem(state, bound, strategy=name) for name in _TREES]
    return whole + [Subproblem({"root": bound, "weight": weight}, bound, strategy=_RISING + name) for name in _TREES]


def search_tree(context: IdenticalContext, subproblem: Subproblem) -> list[Subproblem]:
    """One slice of any of those strategies."""
    if "path" in subproblem.state:
        subproblem = replace(subproblem, state=_from_format_1(subproblem.state, context.problem.machines))
    if subproblem.strategy.startswith(_RISING):
        return _raise_bound(context, subproblem)
    # A young run gives every tree its chance; later, only one that is visibly nearing its end.
    weight = max(0.7 / (1 + age(subproblem) / 0.3), 3 * subproblem.state.get("pace", 0.01) ** 0.25)
    state = limit_slice(context, subproblem, weight * subproblem.state.get("weight", 1.0))
    tree, frontier = context.cached(_TREES[subproblem.strategy]), Frontier.from_data(state["frontier"])
    tree.search(context, frontier)
    # The fraction of this part that a slice settles says how far off its end is.
    state["pace"] = max(0.0, 1 - frontier.share(tree) / subproblem.share) if subproblem.share else 0.0
    return frontier.subproblems(tree, context, replace(subproblem, state=state))


def _raise_bound(context: IdenticalContext, subproblem: Subproblem) -> list[Subproblem]:
    tree = context.cached(_TREES[subproblem.strategy.removeprefix(_RISING)])

    def advance(stored: dict[str, Any] | None, bound: float, target: float) -> dict[str, Any] | None:
        frontier = Frontier.from_data(stored) if stored else whole_tree(context.problem.machines, bound)
        tree.search(context, frontier, target)
        return frontier.to_data() if frontier.branches else None

    return deepen(context, subproblem, advance)


def _from_format_1(state: dict[str, Any], machines: int) -> dict[str, Any]:
    """Format 1 stored every node on the path, with its children counted round from the `first`."""
    frontier = Frontier([], [])
    for depth, (job, start, stop, step, first, following, last, bound, share) in enumerate(state["path"]):
        choices = range(choice_of(job, start, machines), choice_of(job, stop, machines), step)
        count, begin, end = len(choices), first + following, first + last
        runs = choices[max(begin - count, 0) : max(end - count, 0)], choices[begin:end]
        frontier.branches += [Branch(depth, run, share, bound) for run in runs if run]
        frontier.path.append(choices[(begin - 1) % count])
    return {key: value for key, value in state.items() if key != "path"} | {"frontier": frontier.to_data()}
