"""How long the strategies' slices are.

Strategies are subproblems, which are served in rotation. Each has its own clock, its *age*: the work that it would have
had by now at a weight of 1.
"""

from slc.budget import Budget
from slc.solvers.common.portfolio import Share

# Slices start short, so that an easy instance meets every strategy early. Later they stay a small part of the age,
# since workers share schedules and split their parts only between slices.
_FIRST_SLICE, _EARLY_GROWTH = 0.002, 0.5
_SHORT_SLICE, _LATE_GROWTH = 0.02, 0.05
_LONGEST_SLICE = 0.5
_STRATEGY_SHARE = Share(0.03, 3.0)  # no strategy is dropped for good, since signs of progress can mislead


def limit_slice(budget: Budget, age: float, weight: float) -> float:
    """Limit the slice's work to the strategy's share, and return its age after this slice."""
    length = min(max(_FIRST_SLICE, _EARLY_GROWTH * age), _SHORT_SLICE + _LATE_GROWTH * age, _LONGEST_SLICE)
    budget.limit_work(_STRATEGY_SHARE.earned(weight, length))
    return age + length
