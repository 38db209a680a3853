"""How the methods of a portfolio share the work.

A method earns work at a rate, its *weight*, as a clock advances. Its solver sets the weight from signs of progress,
and a `Share` holds it within a range. There are two clocks:

- Strategies are subproblems, which are served in rotation. Each has its own clock, its *age*, and `limit_slice` ends
  its slice once it has done what that slice earns.
- Methods that run within one subproblem go by the work of a leading method. Their steps cannot be cut short, so a
  method that has done more than it has earned waits until it `is_due` again.
"""

from typing import NamedTuple

from slc.budget import Budget


class Share(NamedTuple):
    """The range of a method's weight."""

    least: float
    most: float

    def earned(self, weight: float, clock: float) -> float:
        """The work that the method may do while its clock advances this far."""
        return min(max(weight, self.least), self.most) * clock

    def is_due(self, weight: float, clock: float, work: float) -> bool:
        """Whether the method has earned `work`: what it has done, and what it would cost to set it up."""
        return work <= self.earned(weight, clock)


# Slices start short, so that an easy instance meets every strategy early, and grow with the age.
_FIRST_SLICE, _LONGEST_SLICE, _SLICE_PER_AGE = 0.002, 0.5, 0.5
_STRATEGY_SHARE = Share(0.03, 3.0)  # no strategy is dropped for good, since signs of progress can mislead


def limit_slice(budget: Budget, age: float, weight: float) -> float:
    """Limit the slice's work to the strategy's share, and return its age after this slice.

    A subproblem's age is the work that it would have had by now at a weight of 1.
    """
    length = min(max(_FIRST_SLICE, _SLICE_PER_AGE * age), _LONGEST_SLICE)
    budget.limit_work(_STRATEGY_SHARE.earned(weight, length))
    return age + length
