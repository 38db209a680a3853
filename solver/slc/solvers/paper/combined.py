"""The end of Section 5.2: run Algorithms 4 and 5, and keep the shorter schedule."""

from slc.model.instance import Instance
from slc.model.options import Options
from slc.search.subproblem import Subproblem
from slc.solvers.base.algorithm import IdenticalAlgorithm
from slc.solvers.base.context import IdenticalContext
from slc.solvers.paper.list_scheduling import list_ratio, offer_list_schedule
from slc.solvers.paper.lp_rounding import offer_rounded_schedule, rounding_ratio
from slc.solvers.paper.preemptive import preemptive_times


def _guarantee(instance: Instance, options: Options) -> float:
    return min(list_ratio(instance, options), rounding_ratio(instance, options))


def _step(context: IdenticalContext, subproblem: Subproblem) -> list[Subproblem]:
    times, bound = preemptive_times(context)
    offer_list_schedule(context, times)
    offer_rounded_schedule(context)
    context.settle(bound, _guarantee(context.problem.instance, context.options))
    return []


COMBINED = IdenticalAlgorithm("combined", _step, _guarantee)
