"""Iterative deepening: search everything again and again, only for schedules a little above the bound.

A depth-first search proves nothing until its end. Each of these passes is far shorter, and proves its own target.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Generic, TypeVar

from slc.search.subproblem import State, Subproblem
from slc.solvers.base.context import IdenticalContext
from slc.solvers.identical.pacing import limit_slice

Position = TypeVar("Position")

# Goes on with a pass, given where it stands (None at its start), the bound and the target. Returns where it then
# stands, or None at its end.
Pass = Callable[[Position | None, float, float], Position | None]


_FIRST_STEP = 0.05  # the fraction of the gap by which the first pass tries to raise the bound
_LEAST_STEP = 1e-6  # of the bound, after a target that was too far
# A pass that costs this many times the last, and this much more, is given up for one with a nearer target.
_MOST_GROWTH, _LEAST_WORK_ABANDONED = 8, 0.05
_TARGETS_PER_DOUBLING = 8


class TargetTooFar(Exception):  # noqa: N818
    """A pass cannot be made for this target, though it might for a nearer one."""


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
            state.step = _target(context, state.root, bound + max(step, 1e-8 * bound), step) - bound
            state.closed, state.cost = None, 0.0
        before = budget.work
        try:
            state.frontier = advance(state.frontier, bound, bound + state.step)
        except TargetTooFar:
            state.frontier, state.step, context.closed_bound = None, state.step / 4, math.inf
            if state.step < _LEAST_STEP * bound:
                context.close(bound)
                return []
            if budget.spent:
                break
            continue  # a slice that ended here would leave its share of the time to the other strategies
        # What a pass prunes is opened again by the next, so it is not closed for good.
        closed = min(context.closed_bound, math.inf if state.closed is None else state.closed)
        context.closed_bound = math.inf
        state.cost += budget.work - before
        if state.frontier is not None:
            state.closed = closed if closed < math.inf else None
            if state.last_cost and state.cost > _MOST_GROWTH * state.last_cost + _LEAST_WORK_ABANDONED:
                state.frontier, state.step, state.last_cost = None, state.step / 2, state.cost / 3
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
    if bound >= context.cutoff:  # left open, this part would keep the others from splitting again
        context.close(bound)
        return []
    return [replace(subproblem, state=state.to_data(), bound=bound)]


def _target(context: IdenticalContext, root: float, wanted: float, step: float) -> float:
    """Targets lie on a grid, so that the parts of a split search can use what a process has set up for another."""
    if wanted + step / 2 > context.cutoff:  # a pass just short of the cutoff would nearly all be repeated
        return max(wanted, context.cutoff)
    if wanted <= root:
        return wanted
    on_grid = root + 2 ** (math.ceil(_TARGETS_PER_DOUBLING * math.log2(wanted - root)) / _TARGETS_PER_DOUBLING)
    return on_grid if on_grid < wanted + step / 2 else wanted
