"""The strategy that enumerates partitions. Each slice is a whole attempt to find every schedule below some target."""

import math
from contextlib import suppress
from dataclasses import replace

from slc.lp.checked import Infeasible, LpFailed
from slc.search.subproblem import Subproblem
from slc.search.tree import Branch, Frontier
from slc.solvers.base.context import IdenticalContext
from slc.solvers.base.problem import Problem
from slc.solvers.identical.partitions.cone import Cone
from slc.solvers.identical.partitions.enumeration import Enumeration, TooMany
from slc.solvers.identical.portfolio import age, limit_slice
from slc.solvers.identical.trees.nodes import choice_of
from slc.solvers.identical.trees.strategies import tree_by_job

PARTITIONS = "partitions"


class PartitionParams:
    """When the strategy runs, and how it sets its targets."""

    most_jobs = 120
    most_machines = 12
    wait = 0.003  # most small instances are settled before this age
    weight = 3.0
    after_failure = 0.7  # the target's distance from the root's bound, beside the last one's
    after_success = 1.6


def in_reach(problem: Problem) -> bool:
    params = PartitionParams
    return problem.jobs <= params.most_jobs >= problem.rows and 2 <= problem.machines <= params.most_machines


def search_partitions(context: IdenticalContext, subproblem: Subproblem) -> list[Subproblem]:
    """Try the cutoff, or a lower target if that took too long. An attempt that ends proves its target."""
    params, root, bound = PartitionParams, subproblem.state["root"], subproblem.bound
    state = limit_slice(context, subproblem, params.weight / (1 + age(subproblem)))
    if age(subproblem) < params.wait:
        return [replace(subproblem, state=state)]
    while bound < context.cutoff and not context.budget.spent:
        target = min(context.cutoff, root + (state.get("reach") or math.inf))
        if (proved := _attempt(context, target, bound)) is None:
            if context.cutoff >= target:
                state["reach"] = max(params.after_failure * (target - root), 1.2 * (bound - root))
                break
        elif proved <= bound:
            context.close(bound)  # a failed LP holds the bound down, and would in every attempt
            return []
        else:
            bound, state["reach"] = proved, params.after_success * (proved - root)
    return [replace(subproblem, state=state, bound=bound)]


def _attempt(context: IdenticalContext, target: float, bound: float) -> float | None:
    """The bound that a whole enumeration proves, or None if it is given up."""
    problem, tree, proved = context.problem, context.cached(tree_by_job), None
    with suppress(Infeasible, LpFailed, TooMany):
        if target < math.inf and (cone := Cone.of(problem, target, context.budget)):
            enumeration = Enumeration(problem, cone, context.budget)
            choices = [choice_of(job, 0, problem.machines) for job in enumeration.jobs.tolist()]
            for sets in enumeration.partitions():
                *path, last = (
                    choice + machine
                    for machine, members in enumerate(sets)
                    for bit, choice in enumerate(choices)
                    if members >> bit & 1
                )
                frontier = Frontier(path, [Branch(len(path), range(last, last + 1), 0.0, bound)])
                context.budget.charge(2e-6 * len(path))
                tree.search(context, frontier, target)
                # A much better incumbent makes a new cone worth its cost.
                if frontier.branches or context.budget.spent or context.cutoff < (target + bound) / 2:
                    break
            else:
                proved = min(target, context.closed_bound, context.best)
    context.closed_bound = math.inf  # what an attempt prunes is opened again by the next
    return proved
