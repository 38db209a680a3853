"""Theorem 1: on one machine the makespan is the total time, so LP1 is the whole problem."""

import numpy as np

from slc.algorithms.preemptive import MOST_JOBS_AS_ROWS, preemptive_times
from slc.instance import Instance
from slc.lp.checked import solve_checked
from slc.options import Options
from slc.search.algorithm import Algorithm
from slc.search.parts import Subproblem
from slc.search.slice import Slice


def _objection(instance: Instance, options: Options) -> str | None:
    return None if instance.machines == 1 else f"it allows one machine, and here there are {instance.machines}"


def _step(work: Slice, subproblem: Subproblem) -> list[Subproblem]:
    if work.problem.jobs <= MOST_JOBS_AS_ROWS:
        solution = solve_checked(work.problem.total_time_program(), work.budget)
        times, bound = solution.values, solution.bound
    else:  # the same LP when m = 1, solved a few columns at a time
        times, bound = preemptive_times(work)
    work.offer(times, np.zeros(len(times), np.int64), least_work=True)
    work.settle(bound)
    return []


SINGLE_MACHINE = Algorithm("single-machine", _step, objection=_objection)
