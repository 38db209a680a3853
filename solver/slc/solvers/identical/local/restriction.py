"""Reduced-cost fixing: hold most jobs at their relaxed times, so that the local search solves small LPs."""

from dataclasses import dataclass, replace

import numpy as np

from slc.model.arrays import Floats, Ints, Mask, Matrix
from slc.solvers.base.problem import Problem
from slc.solvers.base.relaxation.solving import Relaxation

MOST_FREE_PER_MACHINE = 8  # with more running jobs than this, those at their upper limit are free only if cheap
_FEWEST_EXTRA_FREE = 60


def choose_free(problem: Problem, relaxation: Relaxation) -> Mask:
    """The jobs above their least time, and of the others those with the least reduced cost."""
    constraints, times = problem.constraints, relaxation.times
    chosen = times > constraints.lower
    if chosen.sum() > MOST_FREE_PER_MACHINE * problem.machines:
        chosen &= times < constraints.upper
    price = np.where(chosen, -1, np.where(constraints.lower < constraints.upper, np.abs(relaxation.reduced), np.inf))
    count = int(chosen.sum()) + max(_FEWEST_EXTRA_FREE, 2 * problem.rows, problem.machines)
    free = np.zeros(problem.jobs, bool)
    free[np.argsort(price, kind="stable")[:count]] = True
    return free


@dataclass(frozen=True, eq=False)
class Restriction:
    """A problem with the other jobs held at their relaxed times, and left out where that is zero."""

    problem: Problem
    jobs: Ints  # where each of its jobs is in the full problem
    relaxed: Floats
    job_count: int  # of the full problem

    @staticmethod
    def of(problem: Problem, relaxed: Floats, free: Mask) -> "Restriction":
        constraints, kept = problem.constraints, free | (relaxed > 0)
        held = constraints.matrix.times(np.where(free, 0, relaxed))
        cells = constraints.matrix.keep_columns(free)
        matrix = Matrix(
            (problem.rows, int(kept.sum())), cells.rows, np.flatnonzero(free[kept])[cells.columns], cells.values
        )
        constraints = replace(
            constraints,
            cost=constraints.cost[kept],
            lower=np.where(free, constraints.lower, relaxed)[kept],
            upper=np.where(free, constraints.upper, relaxed)[kept],
            matrix=matrix,
            row_lower=constraints.row_lower - held,
            row_upper=constraints.row_upper - held,
        )
        return Restriction(replace(problem, constraints=constraints), np.flatnonzero(kept), relaxed[kept], problem.jobs)

    def expand(self, times: Floats, machine: Ints) -> tuple[Floats, Ints]:
        all_times, all_machines = np.zeros(self.job_count), np.zeros(self.job_count, np.int64)
        all_times[self.jobs], all_machines[self.jobs] = times, machine
        return all_times, all_machines
