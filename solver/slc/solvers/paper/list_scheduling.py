"""Algorithm 4: LP6 picks the times that make Graham's bound least; each job in turn takes the emptiest machine.

    LP6:   minimise (1/m)·Σ x_j + (1 − 1/m)·z   subject to   x ∈ P,   x_j ≤ z

P is the set of times that meet the constraints and the jobs' limits.
"""

from dataclasses import replace

import numpy as np

from slc.lp.checked import solve_checked
from slc.model.arrays import Floats
from slc.model.instance import Instance
from slc.model.options import Options
from slc.search.subproblem import Subproblem
from slc.solvers.base.algorithm import IdenticalAlgorithm
from slc.solvers.base.context import IdenticalContext
from slc.solvers.common.packing import list_schedule
from slc.solvers.paper.preemptive import MOST_JOBS_AS_ROWS, preemptive_times


def list_ratio(instance: Instance, options: Options) -> float:
    return 2 - 1 / instance.machines


def offer_list_schedule(context: IdenticalContext, preemptive: Floats) -> None:
    """The preemptive times stand in where LP6 is too large. They keep the promise: the proof needs only that the total
    is at most m times the optimum, and no time more than the optimum.
    """
    times = _lp6_times(context) if context.problem.jobs <= MOST_JOBS_AS_ROWS else preemptive
    machine = np.zeros(len(times), np.int64)
    list_schedule(times, np.flatnonzero(times), np.zeros(context.problem.machines), machine)
    context.offer(times, machine)


def _lp6_times(context: IdenticalContext) -> Floats:
    problem, share = context.problem, 1 / context.problem.instance.machines
    jobs, longest = np.arange(problem.jobs), problem.jobs
    program = replace(problem.constraints, cost=np.full(problem.jobs, share)).with_columns(1, cost=1 - share)
    program = program.with_rows(problem.jobs, (jobs, jobs, 1), (jobs, longest, -1), upper=0)
    return solve_checked(program, context.budget).values[:-1]


def _step(context: IdenticalContext, subproblem: Subproblem) -> list[Subproblem]:
    times, bound = preemptive_times(context)
    offer_list_schedule(context, times)
    context.settle(bound, list_ratio(context.problem.instance, context.options))
    return []


LIST_SCHEDULING = IdenticalAlgorithm("list-scheduling", _step, list_ratio)
