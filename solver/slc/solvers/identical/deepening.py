"""Iterative deepening: search everything again and again, only for schedules a little above the bound.

A depth-first search proves nothing until its end. Each of these passes is far shorter, and proves its own target.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Generic, TypeVar

from slc.search.subproblem import State, Subproblem
from slc.solvers.base.context import IdenticalContext
from slc.solvers.common.portfolio import limit_slice

Position = TypeVar("Position")

# Goes on with a pass, given where it stands (None at its start), the bound and the target. Returns where it then
# stands, or None at its end.
Pass = Callable[[Position | None, float, float], Position | None]


_FIRST_STEP = 0.05  # the fraction of the gap by which the first pass tries to raise the bound


class DeepeningState(State, Generic[Position], kw_only=True):
    """Where the passes stand."""

    root: float  # the bound before the first pass
    weight: float = 1.0  # scales its share of the time
    age: float = 0.0
    step: float = 0.0  # from the bound to the target
    frontier: Position | None = None  # of the open pass, if there is one
    closed: float | None = None  # the least bound that it has pruned
    cost: float = 0.0  # its work so far
    last_cost: float = 0.0  # the work of the pass before


def gap_closed(context: IdenticalContext, subproblem: Subproblem, state: DeepeningState[Position]) -> float:
    """The fraction of the gap that the passes have closed."""
    return (subproblem.bound - state.root) / max(context.cutoff - state.root, 1e-300)


def deepen(
    context: IdenticalContext,
    subproblem: Subproblem,
    state: DeepeningState[Position],
    advance: Pass[Position],
    weight: float,
) -> list[Subproblem]:
    """One slice of passes, at this weight in the portfolio. Writes to `state`, which is that of the subproblem."""
    bound, budget = subproblem.bound, context.budget
    state.age = limit_slice(budget, state.age, weight)
    while bound < context.cutoff:
        if state.frontier is None:
            step = state.step or _FIRST_STEP * (min(context.cutoff, 2 * bound) - bound)
            state.step, state.closed, state.cost = max(step, 1e-8 * bound), None, 0.0
            if (
                bound + 1.5 * state.step > context.cutoff
            ):  # a pass just short of the cutoff would nearly all be repeated
                state.step = max(state.step, context.cutoff - bound)
        before = budget.work
        state.frontier = advance(state.frontier, bound, bound + state.step)
        # What a pass prunes is opened again by the next, so it is not closed for good.
        closed = min(context.closed_bound, math.inf if state.closed is None else state.closed)
        context.closed_bound = math.inf
        state.cost += budget.work - before
        if state.frontier is not None:
            state.closed = closed if closed < math.inf else None
            break
        if closed <= bound:
            context.close(bound)  # a failed LP holds the bound down, and would in every pass
            return []
        bound = min(closed, context.best)
        # Aim for passes that each cost about three times the last, so that the earlier ones add up to little.
        growth = state.cost / (state.last_cost or math.inf)
        state.step *= 2.0 if growth < 2 else 1.0 if growth < 5 else 0.5
        state.last_cost = state.cost
        if budget.spent:
            break
    return [replace(subproblem, state=state.to_data(), bound=bound)]
