"""The end of Section 5.2: run Algorithms 4 and 5, and keep the shorter schedule."""

from slc.algorithms.list_scheduling import list_ratio, offer_list_schedule
from slc.algorithms.lp_rounding import offer_rounded_schedule, rounding_ratio
from slc.algorithms.preemptive import preemptive_times
from slc.instance import Instance
from slc.options import Options
from slc.search.algorithm import Algorithm
from slc.search.parts import Subproblem
from slc.search.slice import Slice


def _guarantee(instance: Instance, options: Options) -> float:
    return min(list_ratio(instance, options), rounding_ratio(instance, options))


def _step(work: Slice, subproblem: Subproblem) -> list[Subproblem]:
    times, bound = preemptive_times(work)
    offer_list_schedule(work, times)
    offer_rounded_schedule(work)
    work.settle(bound, _guarantee(work.problem.instance, work.options))
    return []


COMBINED = Algorithm("combined", _step, _guarantee)
