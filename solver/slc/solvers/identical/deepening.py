"""Iterative deepening: search everything again and again, only for schedules a little above the bound.

A depth-first search proves nothing until its end. Each of these passes is far shorter, and proves its own target.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from slc.search.subproblem import Subproblem
from slc.solvers.base.context import IdenticalContext
from slc.solvers.common.portfolio import age, limit_slice

# Goes on with a pass, given where it stands (None at its start), the bound and the target. Returns where it then
# stands, or None at its end.
Pass = Callable[[Any, float, float], Any]


class DeepeningParams:
    """How far the passes reach, and their share of the time."""

    first_step = 0.05  # the part of the gap by which the first pass tries to raise the bound
    trial_weight = 0.2  # of a young strategy that has closed nothing
    reward = 2.0  # the weight of one that has closed the whole gap


def deepen(context: IdenticalContext, subproblem: Subproblem, advance: Pass) -> list[Subproblem]:
    """One slice of passes. The state holds the `root` bound, and under `frontier` where the open pass stands."""
    params, root, bound, budget = DeepeningParams, subproblem.state["root"], subproblem.bound, context.budget
    gap_closed = (bound - root) / max(context.cutoff - root, 1e-300)
    # Passes repeat work, so they wait until a plain search has had its chance, and then go by the gap they close.
    trial = params.trial_weight / (1 + age(subproblem)) * subproblem.state.get("weight", 1.0)
    state = limit_slice(context, subproblem, min(age(subproblem) / 2, max(params.reward * gap_closed, trial)))
    while bound < context.cutoff:
        if "frontier" not in state:
            step = state.get("step") or params.first_step * (min(context.cutoff, 2 * bound) - bound)
            state |= {"step": max(step, 1e-8 * bound), "closed": None, "cost": 0.0}
        before = budget.work
        frontier = advance(state.pop("frontier", None), bound, bound + state["step"])
        # What a pass prunes is opened again by the next, so it is not closed for good.
        closed = min(context.closed_bound, math.inf if state["closed"] is None else state["closed"])
        context.closed_bound = math.inf
        state["cost"] += budget.work - before
        if frontier is not None:
            state |= {"frontier": frontier, "closed": closed if closed < math.inf else None}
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
