"""How long each strategy's next slice is.

They are served in rotation, so the length of a strategy's turns is its share of the time. Turns start short, so that an
easy instance meets every method early, and grow with the age of the run.
"""

from typing import Any

from slc.search.subproblem import Subproblem
from slc.solvers.base.context import IdenticalContext

_FIRST_TURN = 0.002
_LONGEST_TURN = 0.5
_GROWTH = 0.5
# No method is dropped for good: signs of progress can mislead.
_LEAST_WEIGHT = 0.03
_MOST_WEIGHT = 3.0  # for a tree that is about to end


def age(subproblem: Subproblem) -> float:
    """The work that this subproblem would have had by now at a weight of 1."""
    return float(subproblem.state.get("age", 0.0))


def take_turn(context: IdenticalContext, subproblem: Subproblem, weight: float) -> dict[str, Any]:
    """Limit the slice to this turn, and return the subproblem's state with the turn counted."""
    turn = min(max(_FIRST_TURN, _GROWTH * age(subproblem)), _LONGEST_TURN)
    context.budget.limit_work(turn * min(max(weight, _LEAST_WEIGHT), _MOST_WEIGHT))
    return subproblem.state | {"age": age(subproblem) + turn}
