"""Theorem 2: with one constraint, the m jobs that do most for it run equally long, each alone."""

import numpy as np

from slc.lp.checked import Infeasible
from slc.search.subproblem import Subproblem
from slc.solvers.base.algorithm import IdenticalAlgorithm
from slc.solvers.base.context import IdenticalContext
from slc.solvers.paper.constraint_count import too_many_constraints


def _step(context: IdenticalContext, subproblem: Subproblem) -> list[Subproblem]:
    constraints, machines = context.problem.constraints, context.problem.machines
    times, machine = constraints.lower.copy(), np.zeros(context.problem.jobs, np.int64)
    # The factor that makes the row read a·x ≥ b with b > 0, or 0 if times of zero meet it.
    sign = 1.0 * (constraints.row_lower > 0) - (constraints.row_upper < 0)
    if sign.any():
        rates, demand = constraints.matrix.transposed_times(sign), constraints.usable_duals(sign)[1]
        useful = np.flatnonzero(rates > 0)
        if not len(useful):
            raise Infeasible(sign, times)
        if len(useful) > machines:
            useful = useful[np.argpartition(-rates[useful], machines)[:machines]]
        times[useful], machine[useful] = demand / rates[useful].sum(), np.arange(len(useful))
    context.offer(times, machine, least_total=True)
    context.settle(float(times.max(initial=0)))
    return []


SINGLE_CONSTRAINT = IdenticalAlgorithm(
    "single-constraint", _step, objection=lambda instance, _: too_many_constraints(instance, 1)
)
