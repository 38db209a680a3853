"""Algorithm 1: some optimum runs at most m + k − 1 jobs, so solve LP3 for every such set and every assignment."""

import math

import numpy as np

from slc.algorithms.cases import LEFT_OUT, PlacementProgram, Placements, job_order, opened, reports_first
from slc.algorithms.counting import constraint_count
from slc.arrays import Ints
from slc.lp.checked import Infeasible, LpFailed
from slc.search.algorithm import Algorithm
from slc.search.ledger import cutoff
from slc.search.parts import Subproblem
from slc.search.problem import Problem
from slc.search.slice import Slice
from slc.search.walk import Path, walk


def _step(work: Slice, taken: Subproblem) -> list[Subproblem]:
    problem = work.problem
    subproblem = opened(work, taken)
    size = min(problem.jobs, problem.machines + constraint_count(problem.instance) - 1)
    if not size or (subproblem.bound >= work.cutoff and not work.options.exhaustive):
        work.close(subproblem.bound)
        return []
    if reports_first(work, taken):
        return [subproblem]
    return walk(_Cases(work, subproblem, size), work, subproblem)


def _whole_case_program(problem: Problem) -> PlacementProgram:
    return PlacementProgram(problem, problem.makespan_program())


def _partial_case_program(problem: Problem) -> PlacementProgram:
    """Jobs that are not yet decided may be preempted."""
    return PlacementProgram(problem, problem.preemptive_program())


class _Cases(Placements):
    def __init__(self, work: Slice, subproblem: Subproblem, size: int) -> None:
        problem = work.problem
        super().__init__(problem.jobs, size, problem.machines)
        self._work = work
        self._order = job_order(problem, subproblem)
        self._floor = subproblem.bound
        self._exhaustive = work.options.exhaustive
        self._lp = work.cached(_whole_case_program if self._exhaustive else _partial_case_program)
        self._lower = np.append(problem.region.lower, 0)
        self._upper = np.append(problem.region.upper, math.inf)

    def visit(self, path: Path) -> bool:
        work, whole = self._work, not self.subsets.missing(path)
        if self._exhaustive and not whole:
            return True
        machine = np.full(len(self._order), LEFT_OUT)
        decided = self._order[: len(path)]
        machine[decided] = path
        idle = (machine == LEFT_OUT).nonzero()[0] if whole else decided[machine[decided] == LEFT_OUT]
        if self._lower[idle].any():
            return False
        upper = self._upper.copy()
        upper[idle] = 0
        self._lp.set_bounds(self._lower, upper)
        self._lp.place(machine)
        bound = max(self._lp.estimate(work.budget, work.best).bound, self._floor)
        if bound >= (cutoff(work.best, 0) if self._exhaustive else work.cutoff):
            work.close(bound)
            return False
        if whole:
            self._solve(np.maximum(machine, 0), bound)
        return True

    def _solve(self, machine: Ints, bound: float) -> None:
        try:
            solution = self._lp.solve_checked(self._work.budget)
        except Infeasible:
            return
        except LpFailed:
            self._work.give_up(bound)
        else:
            self._work.offer(solution.values[:-1], machine)
            self._work.settle(max(bound, solution.bound))


ENUMERATION = Algorithm("enumeration", _step, can_be_exhaustive=True)
