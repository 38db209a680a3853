"""The algorithms, by the names that users choose them by."""

from pkgutil import resolve_name

from slc.errors import InputError, suggestion
from slc.model.instance import Instance
from slc.model.options import Options
from slc.search.algorithm import Algorithm
from slc.solvers.base.problem import check_representable
from slc.solvers.base.rates import in_times, why_not_identical

_MODULES_AND_NAMES = (
    "auto:AUTO",
    "identical:BRANCH_AND_BOUND",
    "paper.single_machine:SINGLE_MACHINE",
    "paper.single_constraint:SINGLE_CONSTRAINT",
    "paper.enumeration:ENUMERATION",
    "paper.ptas:PTAS",
    "paper.two_constraints:TWO_CONSTRAINTS",
    "paper.list_scheduling:LIST_SCHEDULING",
    "paper.lp_rounding:LP_ROUNDING",
    "paper.combined:COMBINED",
)
_LISTED: list[Algorithm] = [resolve_name(f"slc.solvers.{entry}") for entry in _MODULES_AND_NAMES]
ALGORITHMS = {algorithm.name: algorithm for algorithm in _LISTED}


def find_algorithm(name: str) -> Algorithm:
    if name not in ALGORITHMS:
        hint = suggestion(name, ALGORITHMS) or f"; choose from {', '.join(ALGORITHMS)}"
        raise InputError(f"there is no algorithm {name!r:.80}{hint}", "algorithm")
    return ALGORITHMS[name]


def applicable_algorithm(instance: Instance, options: Options) -> Algorithm:
    """The chosen algorithm, for an instance that has had its changes. One that does not apply is refused."""
    check_representable(instance if why_not_identical(instance) else in_times(instance))
    algorithm = find_algorithm(options.algorithm)
    if options.exhaustive and not algorithm.can_be_exhaustive:
        able = " and ".join(name for name, other in ALGORITHMS.items() if other.can_be_exhaustive)
        raise InputError(f"applies to {able}, not to {algorithm.name}", "exhaustive")
    if reason := algorithm.refusal(instance, options):
        raise InputError(f"{algorithm.name} does not apply: {reason}", "algorithm")
    return algorithm
