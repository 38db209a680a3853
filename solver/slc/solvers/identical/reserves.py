"""The strategy `reserves`: wait, and then open the exact strategies that are seldom needed beside the partitions.

Most runs end before that, and so never pay for their LPs or their tasks.
"""

from dataclasses import replace

from slc.search.subproblem import State, Subproblem
from slc.solvers.base.context import IdenticalContext
from slc.solvers.identical.pacing import limit_slice
from slc.solvers.identical.partitions.strategy import later_partitions
from slc.solvers.identical.trees.strategies import open_trees_if_small

RESERVES = "reserves"


class ReserveParams:
    """When the reserves are opened, and the trees' share of the time from then on."""

    first_age = 0.1  # with four machines; a tree's chance falls with more
    tree_weight = 0.2


class _Waiting(State):
    age: float = 0.0


def open_reserves(context: IdenticalContext, subproblem: Subproblem) -> list[Subproblem]:
    """One slice."""
    problem, bound = context.problem, subproblem.bound
    if (age := _Waiting.of(subproblem).age) < ReserveParams.first_age * max(1, problem.machines / 4) ** 3:
        return [replace(subproblem, state=_Waiting(limit_slice(context.budget, age, 1.0)).to_data())]
    context.close(bound)
    return later_partitions(problem, bound) + open_trees_if_small(problem, bound, ReserveParams.tree_weight)
