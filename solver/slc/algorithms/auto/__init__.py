"""The preemptive bound, packed longest first."""

from slc.algorithms.packing import longest_first
from slc.lp.checked import solve_checked
from slc.search.algorithm import Algorithm
from slc.search.parts import Subproblem
from slc.search.slice import Slice


def _step(work: Slice, subproblem: Subproblem) -> list[Subproblem]:
    problem = work.problem
    relaxed = solve_checked(problem.preemptive_program(), work.budget)
    machine = longest_first(relaxed.values[:-1], problem.machines)
    work.offer(solve_checked(problem.assignment_program(machine), work.budget).values[:-1], machine)
    work.close(relaxed.bound)
    return []


AUTO = Algorithm("auto", _step)
BRANCH_AND_BOUND = Algorithm("branch-and-bound", _step)
