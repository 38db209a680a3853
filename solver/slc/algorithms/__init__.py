"""The algorithms, by the names that users choose them by."""

from dataclasses import replace

from slc.algorithms import (
    auto,
    combined,
    enumeration,
    list_scheduling,
    lp_rounding,
    ptas,
    single_constraint,
    single_machine,
    two_constraints,
)
from slc.errors import InputError, suggestion
from slc.instance import Instance
from slc.options import Options
from slc.search.algorithm import Algorithm
from slc.search.problem import check_representable

ALGORITHMS = {
    algorithm.name: algorithm
    for algorithm in (
        auto.AUTO,
        auto.BRANCH_AND_BOUND,
        single_machine.SINGLE_MACHINE,
        single_constraint.SINGLE_CONSTRAINT,
        enumeration.ENUMERATION,
        ptas.PTAS,
        two_constraints.TWO_CONSTRAINTS,
        list_scheduling.LIST_SCHEDULING,
        lp_rounding.LP_ROUNDING,
        combined.COMBINED,
    )
}


def find_algorithm(name: str) -> Algorithm:
    if name not in ALGORITHMS:
        hint = suggestion(name, ALGORITHMS) or f"; choose from {', '.join(ALGORITHMS)}"
        raise InputError(f"there is no algorithm {name!r:.80}{hint}", "algorithm")
    return ALGORITHMS[name]


def check_applies(instance: Instance, options: Options) -> None:
    """Refuse an algorithm that does not apply, with the reason."""
    check_representable(instance)
    algorithm = find_algorithm(options.algorithm)
    if options.exhaustive and not algorithm.can_be_exhaustive:
        able = " and ".join(name for name, other in ALGORITHMS.items() if other.can_be_exhaustive)
        raise InputError(f"applies to {able}, not to {algorithm.name}", "exhaustive")
    if reason := algorithm.objection(replace(instance, machines=options.machines or instance.machines), options):
        raise InputError(f"{algorithm.name} does not apply: {reason}", "algorithm")
