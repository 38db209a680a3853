"""Algorithm 3: with two constraints, a vertex of LP5 has at most two times between 0 and t, and fits within t."""

from slc.algorithms.counting import too_many_constraints
from slc.algorithms.lp_rounding import shortest_together
from slc.algorithms.preemptive import preemptive_times
from slc.search.algorithm import Algorithm
from slc.search.parts import Subproblem
from slc.search.slice import Slice


def _step(work: Slice, subproblem: Subproblem) -> list[Subproblem]:
    times, bound = preemptive_times(work)
    work.offer(times, shortest_together(times, work.problem.machines))
    work.settle(bound)
    return []


TWO_CONSTRAINTS = Algorithm("two-constraints", _step, objection=lambda instance, _: too_many_constraints(instance, 2))
