"""Algorithm 1: some optimum runs at most m + k − 1 jobs, so solve LP3 for every such set S and every assignment.

    LP3:   minimise t   subject to   x ∈ P,   x_j = 0 outside S,   Σ_{j on i} x_j ≤ t for each machine i

The pruned search also bounds partial cases. It adds the rows of the preemptive LP, which hold the undecided jobs.
P is the set of times that meet the constraints and the jobs' limits.
"""

import math

import numpy as np

from slc.lp.checked import Infeasible, LpFailed
from slc.model.arrays import Ints
from slc.search.record import cutoff
from slc.search.subproblem import Subproblem
from slc.search.tree import Path
from slc.solvers.base.algorithm import IdenticalAlgorithm
from slc.solvers.base.assignment_lp import UNASSIGNED, AssignmentLp
from slc.solvers.base.context import IdenticalContext
from slc.solvers.base.problem import Problem
from slc.solvers.paper.cases import AssignmentCases, opened, reports_first
from slc.solvers.paper.constraint_count import constraint_count


def _step(context: IdenticalContext, taken: Subproblem) -> list[Subproblem]:
    problem = context.problem
    subproblem = opened(context, taken)
    size = min(problem.jobs, problem.machines + constraint_count(problem.instance) - 1)
    if not size or (subproblem.bound >= context.cutoff and not context.options.exhaustive):
        context.close(subproblem.bound)
        return []
    if reports_first(context, taken):
        return [subproblem]
    return _Cases(context, subproblem, size).search()


def _complete_case_program(problem: Problem) -> AssignmentLp:
    return AssignmentLp(problem, problem.makespan_program())


def _partial_case_program(problem: Problem) -> AssignmentLp:
    """Jobs that are not yet decided may be preempted."""
    return AssignmentLp(problem, problem.preemptive_program())


class _Cases(AssignmentCases):
    def __init__(self, context: IdenticalContext, subproblem: Subproblem, size: int) -> None:
        problem = context.problem
        super().__init__(context, subproblem, size)
        self._exhaustive = context.options.exhaustive
        self._lp = context.cached(_complete_case_program if self._exhaustive else _partial_case_program)
        self._lower = np.append(problem.constraints.lower, 0)
        self._upper = np.append(problem.constraints.upper, math.inf)

    def examine(self, path: Path) -> bool:
        context, complete = self._context, not self._subsets.missing(path)
        if self._exhaustive and not complete:
            return True
        machine = np.full(len(self._order), UNASSIGNED)
        decided = self._order[: len(path)]
        machine[decided] = path
        idle = (machine == UNASSIGNED).nonzero()[0] if complete else decided[machine[decided] == UNASSIGNED]
        if self._lower[idle].any():
            return False
        upper = self._upper.copy()
        upper[idle] = 0
        self._lp.set_bounds(self._lower, upper)
        self._lp.assign(machine)
        bound = max(self._lp.estimate(context.budget, context.best).bound, self._known_bound)
        if bound >= (cutoff(context.best, 0) if self._exhaustive else context.cutoff):
            context.close(bound)
            return False
        if complete:
            self._solve(np.maximum(machine, 0), bound)
        return True

    def _solve(self, machine: Ints, bound: float) -> None:
        try:
            solution = self._lp.solve_checked(self._context.budget)
        except Infeasible:
            return
        except LpFailed:
            self._context.give_up(bound)
        else:
            self._context.offer(solution.values[:-1], machine)
            self._context.settle(max(bound, solution.bound))


ENUMERATION = IdenticalAlgorithm("enumeration", _step, can_be_exhaustive=True)
