"""Theorem 2: with one constraint, the m jobs that do most for it run equally long, each alone."""

import numpy as np

from slc.algorithms.counting import too_many_constraints
from slc.lp.checked import Infeasible
from slc.search.algorithm import Algorithm
from slc.search.parts import Subproblem
from slc.search.slice import Slice


def _step(work: Slice, subproblem: Subproblem) -> list[Subproblem]:
    region, machines = work.problem.region, work.problem.machines
    times, machine = region.lower.copy(), np.zeros(work.problem.jobs, np.int64)
    # 1 turns nothing, -1 turns a ≤ row round, and 0 drops a row that zero satisfies.
    turn = 1.0 * (region.row_lower > 0) - (region.row_upper < 0)
    if turn.any():
        rates, demand = region.matrix.transposed_times(turn), region.usable_duals(turn)[1]
        useful = np.flatnonzero(rates > 0)
        if not len(useful):
            raise Infeasible(turn, times)
        if len(useful) > machines:
            useful = useful[np.argpartition(-rates[useful], machines)[:machines]]
        times[useful], machine[useful] = demand / rates[useful].sum(), np.arange(len(useful))
    work.offer(times, machine, least_work=True)
    work.settle(float(times.max(initial=0)))
    return []


SINGLE_CONSTRAINT = Algorithm(
    "single-constraint", _step, objection=lambda instance, _: too_many_constraints(instance, 1)
)
