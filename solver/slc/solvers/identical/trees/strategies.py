"""The strategies that search a tree: to its end, shared among workers, or in passes that raise the bound."""

import math
from dataclasses import replace

from slc.search.subproblem import Subproblem
from slc.solvers.base.context import IdenticalContext
from slc.solvers.base.problem import Problem
from slc.solvers.identical import frontier
from slc.solvers.identical.fixed.times import fixed_times
from slc.solvers.identical.fixed.tree import FixedTree
from slc.solvers.identical.lp_tree import LpTree
from slc.solvers.identical.portfolio import age, take_turn
from slc.solvers.identical.trees.branching import ByJob, ByMachine, Rule
from slc.solvers.identical.trees.nodes import Tree

_RISING = "rising-"
_FIRST_STEP = 0.05  # of the gap


def _tree(problem: Problem, rule: Rule) -> Tree:
    fixed = fixed_times(problem)
    return FixedTree(problem, rule, fixed) if fixed else LpTree(problem, rule)


def _by_job(problem: Problem) -> Tree:
    return _tree(problem, ByJob(problem))


def _by_machine(problem: Problem) -> Tree:
    return _tree(problem, ByMachine(problem))


_TREES = {"by-job": _by_job, "by-machine": _by_machine}


def open_trees(problem: Problem, bound: float) -> list[Subproblem]:
    path = frontier.to_state(frontier.whole_tree(problem.machines, bound))
    whole = [Subproblem({"path": path}, bound, strategy=name) for name in _TREES]
    return whole + [Subproblem({"root": bound}, bound, strategy=_RISING + name) for name in _TREES]


def search_tree(context: IdenticalContext, subproblem: Subproblem) -> list[Subproblem]:
    if subproblem.strategy.startswith(_RISING):
        return _raise_bound(context, subproblem)
    # A young run gives every tree its chance; later, only one that is visibly nearing its end.
    weight = max(0.7 / (1 + age(subproblem) / 0.3), 3 * subproblem.state.get("pace", 0.01) ** 0.25)
    state = take_turn(context, subproblem, weight)
    path = frontier.from_state(state["path"])
    context.close(context.cached(_TREES[subproblem.strategy]).search(context, path))
    if not path:
        return []
    # The share of this piece that a turn settles says how far off its end is.
    state["pace"] = max(0.0, 1 - frontier.open_share(path) / subproblem.share) if subproblem.share else 0.0
    return [
        replace(
            subproblem,
            state=state | {"path": frontier.to_state(piece)},
            bound=frontier.open_bound(piece),
            share=frontier.open_share(piece),
        )
        for piece in frontier.split(path, context.parts)
    ]


def _raise_bound(context: IdenticalContext, subproblem: Subproblem) -> list[Subproblem]:
    """Search the whole tree again and again, each time only for schedules a little above the bound.

    A depth-first tree proves nothing until its end. Each of these passes is far shorter, and proves its own aim.
    """
    root, bound, budget = subproblem.state["root"], subproblem.bound, context.budget
    closed_share = (bound - root) / max(context.cutoff - root, 1e-300)
    # Passes repeat work, so they wait until a plain search has had its chance, and then go by the gap they close.
    state = take_turn(context, subproblem, min(age(subproblem) / 2, max(2 * closed_share, 0.2 / (1 + age(subproblem)))))
    tree = context.cached(_TREES[subproblem.strategy.removeprefix(_RISING)])
    while bound < context.cutoff:
        if "path" not in state:
            step = state.get("step") or _FIRST_STEP * (min(context.cutoff, 2 * bound) - bound)
            path = frontier.whole_tree(context.problem.machines, bound)
            state |= {"path": frontier.to_state(path), "step": max(step, 1e-8 * bound), "closed": None, "cost": 0.0}
        path, before = frontier.from_state(state.pop("path")), budget.work
        closed = tree.search(context, path, aim=bound + state["step"])
        closed = min(closed, math.inf if state["closed"] is None else state["closed"])
        state["cost"] += budget.work - before
        if path:
            state |= {"path": frontier.to_state(path), "closed": closed if closed < math.inf else None}
            break
        if closed <= bound:
            context.close(bound)  # a failed LP holds the bound down, and would in every pass
            return []
        bound = min(closed, context.best)
        # Aim for passes that each cost about three times the last, so that the earlier ones add up to little.
        growth = state["cost"] / state.get("last_cost", math.inf)
        state |= {
            "step": state["step"] * (2.0 if growth < 2 else 1.0 if growth < 5 else 0.5),
            "last_cost": state["cost"],
        }
        if budget.spent:
            break
    return [replace(subproblem, state=state, bound=bound)]
