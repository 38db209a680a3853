"""`auto` and `branch-and-bound`. docs/algorithms.md describes the method."""

from slc.search.subproblem import MAIN_STRATEGY, Subproblem
from slc.solvers.base.algorithm import IdenticalAlgorithm
from slc.solvers.base.context import IdenticalContext
from slc.solvers.base.problem import Problem
from slc.solvers.identical import root
from slc.solvers.identical.heuristics import (
    LOCAL,
    PATTERNS,
    REPACKING,
    search_by_repacking,
    search_locally,
    search_patterns,
)
from slc.solvers.identical.partitions.strategy import PARTITIONS, search_partitions
from slc.solvers.identical.trees.strategies import search_tree
from slc.solvers.paper.special_cases import exact_special_case


def _special_case(problem: Problem) -> IdenticalAlgorithm | None:
    return exact_special_case(problem.instance)


def _auto(context: IdenticalContext, subproblem: Subproblem) -> list[Subproblem]:
    if exact := context.cached(_special_case):
        return exact.step(context, subproblem)
    if subproblem.strategy == MAIN_STRATEGY:
        return root.start(context, subproblem, heuristics=True)
    if subproblem.strategy == LOCAL:
        return search_locally(context, subproblem)
    if subproblem.strategy == REPACKING:
        return search_by_repacking(context, subproblem)
    if subproblem.strategy == PARTITIONS:
        return search_partitions(context, subproblem)
    if subproblem.strategy == PATTERNS:
        return search_patterns(context, subproblem)
    return search_tree(context, subproblem)


def _branch_and_bound(context: IdenticalContext, subproblem: Subproblem) -> list[Subproblem]:
    if subproblem.strategy == MAIN_STRATEGY:
        return root.start(context, subproblem, heuristics=False)
    return search_tree(context, subproblem)


AUTO = IdenticalAlgorithm("auto", _auto)
BRANCH_AND_BOUND = IdenticalAlgorithm("branch-and-bound", _branch_and_bound)
