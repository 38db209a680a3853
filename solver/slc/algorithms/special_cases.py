"""The instances that the paper solves exactly without any search."""

from slc.algorithms.counting import constraint_count
from slc.algorithms.single_constraint import SINGLE_CONSTRAINT
from slc.algorithms.single_machine import SINGLE_MACHINE
from slc.algorithms.two_constraints import TWO_CONSTRAINTS
from slc.instance import Instance
from slc.search.algorithm import Algorithm


def exact_special_case(instance: Instance) -> Algorithm | None:
    """The cheapest algorithm that proves this instance's optimum in one step, if there is one."""
    count = constraint_count(instance)
    if count <= 1:
        return SINGLE_CONSTRAINT
    if instance.machines == 1:
        return SINGLE_MACHINE
    return TWO_CONSTRAINTS if count == 2 else None
