"""The first slices: the preemptive bound, a first schedule, and the lanes that follow."""

import numpy as np

from slc.algorithms.auto import local_search
from slc.algorithms.auto.fixed import diving
from slc.algorithms.auto.fixed.times import FixedTimes, fixed_times
from slc.algorithms.auto.heuristic_lanes import LOCAL, PATTERNS
from slc.algorithms.auto.levelling import level
from slc.algorithms.auto.packed import pack, unpack_floats
from slc.algorithms.auto.price_bound import price_bound
from slc.algorithms.auto.relaxation import MOST_JOBS_WHOLE, Relaxation, first_duals, relax_whole, relax_wide
from slc.algorithms.auto.tree_lanes import open_trees
from slc.algorithms.packing import longest_first
from slc.arrays import Floats, Ints
from slc.search.parts import Subproblem
from slc.search.problem import Problem
from slc.search.slice import Slice

# Past this, a tree's LPs take long and its end is out of reach, so `auto` leaves the time to the local search.
_MOST_TREE_CELLS = 100_000


def start(work: Slice, subproblem: Subproblem, *, heuristics: bool) -> list[Subproblem]:
    problem = work.problem
    if fixed := work.cached(fixed_times):
        return _start_fixed(work, fixed, heuristics)
    if problem.jobs <= MOST_JOBS_WHOLE:
        relaxation = relax_whole(problem, work.budget)
    elif "duals" in subproblem.state:
        relaxation = relax_wide(problem, unpack_floats(subproblem.state["duals"]), work.budget)
    else:
        # A slice of its own, so that users see a bound while GLOP works.
        duals = first_duals(problem, work.budget)
        _offer_even_times(work)
        return [Subproblem({"duals": pack(duals)}, price_bound(problem, duals))]
    bound = relaxation.bound
    work.close(bound)
    _offer_packed(work, relaxation.times, least_work=_least_in_total(problem, relaxation))
    if bound >= work.cutoff:
        return []
    if not heuristics:
        return open_trees(problem, bound)
    local = Subproblem(local_search.first_state(problem, relaxation), bound, lane=LOCAL)
    return [local, *_trees_in_reach(problem, bound)]


def _start_fixed(work: Slice, fixed: FixedTimes, heuristics: bool) -> list[Subproblem]:
    problem = work.problem
    bound = fixed.bound(problem.machines)
    work.close(bound)
    machine = _offer_packed(work, fixed.times, least_work=True)
    if bound >= work.cutoff:
        return []
    if not heuristics:
        return open_trees(problem, bound)
    opened = [Subproblem({"packing": pack(machine)}, bound, lane=LOCAL), *_trees_in_reach(problem, bound)]
    if diving.in_reach(fixed, work.best, problem.machines):
        opened.append(Subproblem({}, bound, lane=PATTERNS))
    return opened


def _trees_in_reach(problem: Problem, bound: float) -> list[Subproblem]:
    in_reach = len(problem.region.matrix.values) + 10 * problem.jobs <= _MOST_TREE_CELLS
    return open_trees(problem, bound) if in_reach else []


def _offer_packed(work: Slice, times: Floats, *, least_work: bool) -> Ints:
    problem = work.problem
    machine = longest_first(times, problem.machines)
    level(times, machine, problem.machines, np.random.default_rng(work.options.seed), work.budget)
    work.offer(times, machine, least_work=least_work)
    return machine


def _least_in_total(problem: Problem, relaxation: Relaxation) -> bool:
    """Whether the reduced costs show that no running job could lower the total time by changing."""
    region, times, reduced = problem.region, relaxation.times, relaxation.reduced
    would_grow = (reduced < -1e-9) & (times < region.upper)
    return relaxation.prices_total_time and not would_grow.any()


def _offer_even_times(work: Slice) -> None:
    """Try giving every job the same share of its range: a poor schedule, but often valid, and there at once."""
    region = work.problem.region
    span = np.minimum(region.upper - region.lower, 1e6)
    at_lower, growth = region.matrix.times(region.lower), region.matrix.times(span)
    needed = np.where(growth > 0, region.row_lower, region.row_upper) - at_lower
    share = float((needed[growth != 0] / growth[growth != 0]).max(initial=0))
    if share <= 1:
        times = region.lower + share * span
        work.offer(times, longest_first(times, work.problem.machines))
