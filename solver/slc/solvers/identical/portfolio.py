"""How the strategies of `auto` share the time.

They are served in rotation, so the length of a strategy's slices is its share of the time. Slices start short, so that
an easy instance meets every method early, and grow with the age of the run.
"""

from typing import Any

from slc.search.subproblem import Subproblem
from slc.solvers.base.context import IdenticalContext


class PortfolioParams:
    """The length of a slice in work, at a weight of 1, and the range of the weights."""

    first_slice = 0.002
    longest_slice = 0.5
    growth = 0.5  # times the age
    least_weight = 0.03  # no strategy is dropped for good: signs of progress can mislead
    most_weight = 3.0  # for a tree that is about to end
    patterns_wait = 0.01  # the quick strategies settle most instances before the pattern LP could be set up


def age(subproblem: Subproblem) -> float:
    """The work that this subproblem would have had by now at a weight of 1."""
    return float(subproblem.state.get("age", 0.0))


def limit_slice(context: IdenticalContext, subproblem: Subproblem, weight: float) -> dict[str, Any]:
    """Limit the slice's work to the strategy's share, and return the subproblem's state, older by this slice."""
    params = PortfolioParams
    length = min(max(params.first_slice, params.growth * age(subproblem)), params.longest_slice)
    context.budget.limit_work(length * min(max(weight, params.least_weight), params.most_weight))
    return subproblem.state | {"age": age(subproblem) + length}
