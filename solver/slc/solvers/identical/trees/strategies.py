"""The strategies that search a tree: to its end, shared among workers, or in passes that raise the bound."""

import math
from dataclasses import replace
from typing import Any

from slc.search.subproblem import Subproblem
from slc.search.tree import Branch, Frontier
from slc.solvers.base.context import IdenticalContext
from slc.solvers.base.problem import Problem
from slc.solvers.identical.fixed.times import fixed_times
from slc.solvers.identical.portfolio import age, limit_slice
from slc.solvers.identical.trees.branching import ByJob, ByMachine, Rule
from slc.solvers.identical.trees.nodes import AssignmentTree, FixedTree, LpTree, choice_of, whole_tree
from slc.solvers.identical.trees.params import TreeParams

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
    """Iterative deepening: search the whole tree again and again, only for schedules a little above the bound.

    A depth-first tree proves nothing until its end. Each of these passes is far shorter, and proves its own target.
    """
    root, bound, budget = subproblem.state["root"], subproblem.bound, context.budget
    gap_closed = (bound - root) / max(context.cutoff - root, 1e-300)
    # Passes repeat work, so they wait until a plain search has had its chance, and then go by the gap they close.
    weight = min(age(subproblem) / 2, max(2 * gap_closed, 0.2 / (1 + age(subproblem))))
    state = limit_slice(context, subproblem, weight * subproblem.state.get("weight", 1.0))
    tree = context.cached(_TREES[subproblem.strategy.removeprefix(_RISING)])
    while bound < context.cutoff:
        if "frontier" in state:
            frontier = Frontier.from_data(state.pop("frontier"))
        else:
            step = state.get("step") or TreeParams.first_step * (min(context.cutoff, 2 * bound) - bound)
            frontier = whole_tree(context.problem.machines, bound)
            state |= {"step": max(step, 1e-8 * bound), "closed": None, "cost": 0.0}
        before = budget.work
        tree.search(context, frontier, target=bound + state["step"])
        # What a pass prunes is opened again by the next, so it is not closed for good.
        closed = min(context.closed_bound, math.inf if state["closed"] is None else state["closed"])
        context.closed_bound = math.inf
        state["cost"] += budget.work - before
        if frontier.branches:
            state |= {"frontier": frontier.to_data(), "closed": closed if closed < math.inf else None}
            break
        if closed <= bound:
            context.close(bound)  # a failed LP holds the bound down, and would in every pass
            return []
        bound = min(closed, context.best)
        # Aim for passes that each cost about three times the last, so that the earlier ones add up to little.
        growth = state["cost"] / (state.get("last_cost") or math.inf)
        state["step"] *= 2.0 if growth < 2 else 1.0 if growth < 5 else 0.5
        state["last_cost"] = state["cost"]
        if budget.spent:
            break
    return [replace(subproblem, state=state, bound=bound)]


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
