"""How the methods of a portfolio share the work.

A method earns work at a rate, its *weight*, as a clock advances. Its solver sets the weight from signs of progress,
and a `Share` holds it within a range. Methods that run within one subproblem go by the work of a leading method.
Their steps cannot be cut short, so a method that has done more than it has earned waits until it `is_due` again.
"""

from typing import NamedTuple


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
