"""The instances that the paper solves exactly without any search."""

from slc.model.instance import Instance
from slc.solvers.base.algorithm import IdenticalAlgorithm
from slc.solvers.paper.constraint_count import constraint_count
from slc.solvers.paper.single_constraint import SINGLE_CONSTRAINT
from slc.solvers.paper.single_machine import SINGLE_MACHINE
from slc.solvers.paper.two_constraints import TWO_CONSTRAINTS


def exact_special_case(instance: Instance) -> IdenticalAlgorithm | None:
    """The cheapest algorithm that proves this instance's optimum in one step, if there is one."""
    count = constraint_count(instance)
    if count <= 1:
        return SINGLE_CONSTRAINT
    if instance.machines == 1:
        return SINGLE_MACHINE
    return TWO_CONSTRAINTS if count == 2 else None
