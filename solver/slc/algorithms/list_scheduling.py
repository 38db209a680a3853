"""Algorithm 4: LP6 picks the times that make Graham's bound least; each job in turn takes the emptiest machine."""

from dataclasses import replace

import numpy as np

from slc.algorithms.packing import list_schedule
from slc.algorithms.preemptive import MOST_JOBS_AS_ROWS, preemptive_times
from slc.arrays import Floats
from slc.instance import Instance
from slc.lp.checked import solve_checked
from slc.options import Options
from slc.search.algorithm import Algorithm
from slc.search.parts import Subproblem
from slc.search.slice import Slice


def list_ratio(instance: Instance, options: Options) -> float:
    return 2 - 1 / instance.machines


def offer_list_schedule(work: Slice, preemptive: Floats) -> None:
    """The preemptive times stand in where LP6 is too large. They keep the promise: the proof needs only that the total
    is at most m times the optimum, and no time more than the optimum.
    """
    times = _lp6_times(work) if work.problem.jobs <= MOST_JOBS_AS_ROWS else preemptive
    machine = np.zeros(len(times), np.int64)
    list_schedule(times, np.flatnonzero(times), np.zeros(work.problem.machines), machine)
    work.offer(times, machine)


def _lp6_times(work: Slice) -> Floats:
    problem, share = work.problem, 1 / work.problem.instance.machines
    jobs, longest = np.arange(problem.jobs), problem.jobs
    program = replace(problem.region, cost=np.full(problem.jobs, share)).with_columns(1, cost=1 - share)
    program = program.with_rows(problem.jobs, (jobs, jobs, 1), (jobs, longest, -1), upper=0)
    return solve_checked(program, work.budget).values[:-1]


def _step(work: Slice, subproblem: Subproblem) -> list[Subproblem]:
    times, bound = preemptive_times(work)
    offer_list_schedule(work, times)
    work.settle(bound, list_ratio(work.problem.instance, work.options))
    return []


LIST_SCHEDULING = Algorithm("list-scheduling", _step, list_ratio)
