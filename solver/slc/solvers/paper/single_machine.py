"""Theorem 1: on one machine the makespan is the total time, so one LP solves the problem.

    LP1:   minimise Σ x_j   subject to   x ∈ P

P is the set of times that meet the constraints and the jobs' limits.
"""

import numpy as np

from slc.lp.checked import solve_checked
from slc.model.instance import Instance
from slc.model.options import Options
from slc.search.subproblem import Subproblem
from slc.solvers.base.algorithm import IdenticalAlgorithm
from slc.solvers.base.context import IdenticalContext
from slc.solvers.paper.preemptive import MOST_JOBS_AS_ROWS, preemptive_times


def _objection(instance: Instance, options: Options) -> str | None:
    return None if instance.machines == 1 else f"it allows one machine, and here there are {instance.machines}"


def _step(context: IdenticalContext, subproblem: Subproblem) -> list[Subproblem]:
    if context.problem.jobs <= MOST_JOBS_AS_ROWS:
        solution = solve_checked(context.problem.total_time_program(), context.budget)
        times, bound = solution.values, solution.bound
    else:  # the same LP when m = 1, solved a few columns at a time
        times, bound = preemptive_times(context)
    context.offer(times, np.zeros(len(times), np.int64), least_total=True)
    context.settle(bound)
    return []


SINGLE_MACHINE = IdenticalAlgorithm("single-machine", _step, objection=_objection)
