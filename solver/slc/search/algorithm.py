"""What an algorithm is."""

from collections.abc import Callable
from dataclasses import dataclass

from slc.instance import Instance
from slc.options import Options
from slc.search.parts import Subproblem
from slc.search.slice import Slice


def _exact(instance: Instance, options: Options) -> float:
    return 1.0


def _no_objection(instance: Instance, options: Options) -> str | None:
    return None


@dataclass(frozen=True)
class Algorithm:
    """`step` works on a subproblem until the slice's budget is spent, and returns the subproblems that remain.

    It offers schedules to the slice and closes there the bound of whatever it finishes or prunes, all in the problem's
    unit. It raises Infeasible only if the whole instance is.
    """

    name: str
    step: Callable[[Slice, Subproblem], list[Subproblem]]
    guarantee: Callable[[Instance, Options], float] = _exact
    objection: Callable[[Instance, Options], str | None] = _no_objection  # why it does not apply
    can_be_exhaustive: bool = False
