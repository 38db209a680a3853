"""What the drivers ask of an algorithm."""

from typing import Protocol

from slc.budget import Budget
from slc.lp.checked import Infeasible
from slc.model.instance import Instance
from slc.model.options import Options
from slc.search.subproblem import Incumbent, Outcome, Subproblem


class NoSchedule(Exception):  # noqa: N818
    """The whole instance is proved infeasible. `proof` is given if the constraints and the jobs' limits alone are."""

    def __init__(self, proof: Infeasible | None = None) -> None:
        self.proof = proof


class Solver(Protocol):
    """An algorithm at work on one instance, in one process. What it keeps between slices may only save time."""

    def advance(self, subproblem: Subproblem, incumbent: Incumbent, budget: Budget, parts: int) -> Outcome:
        """Work until the budget is spent, and leave at most `parts` subproblems of the same strategy.

        Every value and bound is in the user's units. Raises NoSchedule, and nothing else.
        """


class Algorithm(Protocol):
    """A method that users choose by name."""

    @property
    def name(self) -> str: ...

    @property
    def can_be_exhaustive(self) -> bool: ...

    def refusal(self, instance: Instance, options: Options) -> str | None:
        """Why it does not apply, if it does not."""

    def ratio(self, instance: Instance, options: Options) -> float:
        """Its worst ratio to the optimum, when it runs to its end."""

    def solver(self, instance: Instance, options: Options) -> Solver: ...
