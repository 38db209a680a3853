"""Algorithm 3: with two constraints, a vertex of LP5 has at most two times between 0 and t, and fits within t.

    LP5:   minimise t   subject to   x ∈ P,   Σ x_j ≤ m·t,   x_j ≤ t

P is the set of times that meet the constraints and the jobs' limits.
"""

from slc.search.subproblem import Subproblem
from slc.solvers.base.algorithm import IdenticalAlgorithm
from slc.solvers.base.context import IdenticalContext
from slc.solvers.paper.constraint_count import too_many_constraints
from slc.solvers.paper.lp_rounding import shortest_together
from slc.solvers.paper.preemptive import preemptive_times


def _step(context: IdenticalContext, subproblem: Subproblem) -> list[Subproblem]:
    times, bound = preemptive_times(context)
    context.offer(times, shortest_together(times, context.problem.machines))
    context.settle(bound)
    return []


TWO_CONSTRAINTS = IdenticalAlgorithm(
    "two-constraints", _step, objection=lambda instance, _: too_many_constraints(instance, 2)
)
