"""`auto` and `branch-and-bound`. docs/algorithms.md describes the method."""

from slc.search.subproblem import MAIN_STRATEGY, Subproblem
from slc.solvers.base.algorithm import IdenticalAlgorithm, Step
from slc.solvers.base.context import IdenticalContext
from slc.solvers.base.problem import Problem
from slc.solvers.identical import counting, reserves, root
from slc.solvers.identical.fixed import diving, exact_fits
from slc.solvers.identical.local import strategies as local
from slc.solvers.identical.partitions import strategy as partitions
from slc.solvers.identical.trees.strategies import search_tree
from slc.solvers.paper.special_cases import exact_special_case

# Any other strategy is one of the trees.
_STRATEGIES: dict[str, Step] = {
    local.LOCAL: local.search_locally,
    local.REFILLING: local.search_by_refilling,
    local.REPACKING: local.search_by_repacking,
    diving.PATTERNS: diving.search_patterns,
    exact_fits.EXACT_FITS: exact_fits.search_exact_fits,
    counting.COUNTING: counting.count_jobs,
    reserves.RESERVES: reserves.open_reserves,
    partitions.PARTITIONS: partitions.search_partitions,
    partitions.RISING_PARTITIONS: partitions.search_rising_partitions,
}


def _special_case(problem: Problem) -> IdenticalAlgorithm | None:
    return exact_special_case(problem.instance)


def _auto(context: IdenticalContext, subproblem: Subproblem) -> list[Subproblem]:
    if exact := context.cached(_special_case):
        return exact.step(context, subproblem)
    if subproblem.strategy == MAIN_STRATEGY:
        return root.start(context, subproblem, heuristics=True)
    return _STRATEGIES.get(subproblem.strategy, search_tree)(context, subproblem)


def _branch_and_bound(context: IdenticalContext, subproblem: Subproblem) -> list[Subproblem]:
    if subproblem.strategy == MAIN_STRATEGY:
        return root.start(context, subproblem, heuristics=False)
    return search_tree(context, subproblem)


AUTO = IdenticalAlgorithm("auto", _auto)
BRANCH_AND_BOUND = IdenticalAlgorithm("branch-and-bound", _branch_and_bound)
