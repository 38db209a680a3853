"""The first slices: the preemptive bound, a first schedule, and the strategies that follow."""

import numpy as np

from slc.model.arrays import Floats, Ints
from slc.search.subproblem import Subproblem
from slc.solvers.base.context import IdenticalContext
from slc.solvers.base.packing import longest_first
from slc.solvers.base.problem import Problem
from slc.solvers.base.relaxation.bound import price_bound
from slc.solvers.base.relaxation.solving import MOST_JOBS_WHOLE, Relaxation, first_duals, relax_whole, relax_wide
from slc.solvers.identical.fixed import diving
from slc.solvers.identical.fixed.times import FixedTimes, fixed_times
from slc.solvers.identical.heuristics import LOCAL, PATTERNS
from slc.solvers.identical.local import annealing
from slc.solvers.identical.local.levelling import level
from slc.solvers.identical.packed import pack, unpack_floats
from slc.solvers.identical.trees.params import TreeParams
from slc.solvers.identical.trees.strategies import open_trees


def start(context: IdenticalContext, subproblem: Subproblem, *, heuristics: bool) -> list[Subproblem]:
    problem = context.problem
    if fixed := context.cached(fixed_times):
        return _start_fixed(context, fixed, heuristics)
    if problem.jobs <= MOST_JOBS_WHOLE:
        relaxation = relax_whole(problem, context.budget)
    elif "duals" in subproblem.state:
        relaxation = relax_wide(problem, unpack_floats(subproblem.state["duals"]), context.budget)
    else:
        # A slice of its own, so that users see a bound while GLOP works.
        duals = first_duals(problem, context.budget)
        _offer_even_times(context)
        return [Subproblem({"duals": pack(duals)}, price_bound(problem, duals))]
    bound = relaxation.bound
    context.close(bound)
    _offer_packed(context, relaxation.times, least_total=_least_in_total(problem, relaxation))
    if bound >= context.cutoff:
        return []
    if not heuristics:
        return open_trees(problem, bound)
    local = Subproblem(annealing.first_state(problem, relaxation), bound, strategy=LOCAL)
    return [local, *_trees_in_reach(problem, bound)]


def _start_fixed(context: IdenticalContext, fixed: FixedTimes, heuristics: bool) -> list[Subproblem]:
    problem = context.problem
    bound = fixed.bound(problem.machines)
    context.close(bound)
    machine = _offer_packed(context, fixed.times, least_total=True)
    if bound >= context.cutoff:
        return []
    if not heuristics:
        return open_trees(problem, bound)
    opened = [Subproblem({"packing": pack(machine)}, bound, strategy=LOCAL), *_trees_in_reach(problem, bound)]
    if diving.in_reach(fixed, context.best, problem.machines):
        opened.append(Subproblem({}, bound, strategy=PATTERNS))
    return opened


def _trees_in_reach(problem: Problem, bound: float) -> list[Subproblem]:
    in_reach = len(problem.constraints.matrix.values) + 10 * problem.jobs <= TreeParams.most_cells
    return open_trees(problem, bound) if in_reach else []


def _offer_packed(context: IdenticalContext, times: Floats, *, least_total: bool) -> Ints:
    problem = context.problem
    machine = longest_first(times, problem.machines)
    level(times, machine, problem.machines, np.random.default_rng(context.options.seed), context.budget)
    context.offer(times, machine, least_total=least_total)
    return machine


def _least_in_total(problem: Problem, relaxation: Relaxation) -> bool:
    """Whether the reduced costs show that no running job could lower the total time by changing."""
    constraints, times, reduced = problem.constraints, relaxation.times, relaxation.reduced
    would_grow = (reduced < -1e-9) & (times < constraints.upper)
    return relaxation.prices_total_time and not would_grow.any()


def _offer_even_times(context: IdenticalContext) -> None:
    """Try giving every job the same share of its range: a poor schedule, but often valid, and there at once."""
    constraints = context.problem.constraints
    span = np.minimum(constraints.upper - constraints.lower, 1e6)
    at_lower, growth = constraints.matrix.times(constraints.lower), constraints.matrix.times(span)
    needed = np.where(growth > 0, constraints.row_lower, constraints.row_upper) - at_lower
    share = float((needed[growth != 0] / growth[growth != 0]).max(initial=0))
    if share <= 1:
        times = constraints.lower + share * span
        context.offer(times, longest_first(times, context.problem.machines))
