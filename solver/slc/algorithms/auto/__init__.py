"""`auto` and `branch-and-bound`. docs/performance.md describes the method."""

from slc.algorithms.auto import root
from slc.algorithms.auto.heuristic_lanes import LOCAL, PATTERNS, search_locally, search_patterns
from slc.algorithms.auto.tree_lanes import search_tree
from slc.algorithms.special_cases import exact_special_case
from slc.search.algorithm import Algorithm
from slc.search.parts import MAIN_LANE, Subproblem
from slc.search.problem import Problem
from slc.search.slice import Slice


def _special_case(problem: Problem) -> Algorithm | None:
    return exact_special_case(problem.instance)


def _auto(work: Slice, subproblem: Subproblem) -> list[Subproblem]:
    if exact := work.cached(_special_case):
        return exact.step(work, subproblem)
    if subproblem.lane == MAIN_LANE:
        return root.start(work, subproblem, heuristics=True)
    if subproblem.lane == LOCAL:
        return search_locally(work, subproblem)
    if subproblem.lane == PATTERNS:
        return search_patterns(work, subproblem)
    return search_tree(work, subproblem)


def _branch_and_bound(work: Slice, subproblem: Subproblem) -> list[Subproblem]:
    if subproblem.lane == MAIN_LANE:
        return root.start(work, subproblem, heuristics=False)
    return search_tree(work, subproblem)


AUTO = Algorithm("auto", _auto)
BRANCH_AND_BOUND = Algorithm("branch-and-bound", _branch_and_bound)
