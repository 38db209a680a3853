"""Algorithm 5: LP7 holds back K machines' worth of time, which is enough for any of its vertices to fit within t.

    LP7:   minimise t   subject to   x ∈ P,   Σ x_j ≤ (m − K)·t,   x_j ≤ t

P is the set of times that meet the constraints and the jobs' limits.
"""

import math
from fractions import Fraction

import numpy as np

from slc.model.arrays import Floats, Ints
from slc.model.instance import Instance
from slc.model.options import Options
from slc.search.subproblem import Subproblem
from slc.solvers.base.algorithm import IdenticalAlgorithm
from slc.solvers.base.context import IdenticalContext
from slc.solvers.paper.constraint_count import constraint_count
from slc.solvers.paper.preemptive import preemptive_times


def held_back(constraints: int, machines: int) -> Fraction:
    """The paper's K: the most that x − k / (k + 1 − x) reaches for an integer x ≤ m. It peaks at k + 1 − √k."""
    if constraints <= 2:
        return Fraction(0)
    above_peak = constraints + 1 - math.isqrt(constraints)
    candidates = (min(above_peak, machines), min(above_peak - 1, machines))
    return max(x - Fraction(constraints, constraints + 1 - x) for x in candidates)


def rounding_ratio(instance: Instance, options: Options) -> float:
    return float(instance.machines / _capacity(instance))


def shortest_together(times: Floats, machines: int) -> Ints:
    """The m − 1 longest jobs run alone, and all the others share the last machine.

    With l jobs at t and f between 0 and t, that puts the smallest f + 1 − (m − l) together. The printed step takes
    k + 1 − (m − l), which is too many when f < k. Sorting also spares us a tolerance for "x = t".
    """
    machine = np.full(len(times), machines - 1)
    alone = np.argsort(-times, kind="stable")[: machines - 1]
    machine[alone] = np.arange(len(alone))
    return machine


def offer_rounded_schedule(context: IdenticalContext) -> None:
    times, _ = preemptive_times(context, float(_capacity(context.problem.instance)))
    context.offer(times, shortest_together(times, context.problem.machines))


def _capacity(instance: Instance) -> Fraction:
    return instance.machines - held_back(constraint_count(instance), instance.machines)


def _step(context: IdenticalContext, subproblem: Subproblem) -> list[Subproblem]:
    offer_rounded_schedule(context)
    _, bound = preemptive_times(context)
    context.settle(bound, rounding_ratio(context.problem.instance, context.options))
    return []


LP_ROUNDING = IdenticalAlgorithm("lp-rounding", _step, rounding_ratio)
