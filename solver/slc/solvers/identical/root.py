"""The first slices: the preemptive bound, a first schedule, and the strategies that follow."""

import math
from contextlib import suppress

from slc.lp.checked import LpFailed, solve_checked
from slc.search.record import PROOF_TOLERANCE
from slc.search.subproblem import Subproblem
from slc.solvers.base.context import Assignment, IdenticalContext
from slc.solvers.base.packed import pack
from slc.solvers.base.problem import Problem
from slc.solvers.base.relaxation.solving import Relaxation, relax_directly
from slc.solvers.identical import first_lp
from slc.solvers.identical.counting import COUNTING, suits_counting
from slc.solvers.identical.first_lp.choice import is_small
from slc.solvers.identical.first_lp.stages import Stage
from slc.solvers.identical.fixed.diving import PATTERNS, suits_patterns
from slc.solvers.identical.fixed.exact_fits import EXACT_FITS, suits_exact_fits
from slc.solvers.identical.fixed.times import FixedTimes, fixed_times, pigeonhole_bound
from slc.solvers.identical.local import annealing, repacking
from slc.solvers.identical.local.refilling import suits_refilling
from slc.solvers.identical.local.strategies import LOCAL, REFILLING, REPACKING, PackingState, RefillingState
from slc.solvers.identical.offers import offer_packed
from slc.solvers.identical.partitions.strategy import open_partitions
from slc.solvers.identical.reserves import RESERVES
from slc.solvers.identical.trees.strategies import open_trees, open_trees_if_small
from slc.solvers.identical.whole_steps import round_to_whole_steps


def start(context: IdenticalContext, subproblem: Subproblem, *, heuristics: bool) -> list[Subproblem]:
    """A slice of the main strategy. Its last one opens the others: the trees, and the `heuristics` if wanted."""
    problem = context.problem
    if fixed := context.cached(fixed_times):
        return _start_fixed(context, fixed, heuristics)
    context.dual_bound = subproblem.bound
    if is_small(problem):
        relaxation = relax_directly(problem, context.budget)
    elif isinstance(found := first_lp.advance(context, Stage.of(subproblem)), Relaxation):
        relaxation = found
    else:
        return [Subproblem(found.to_data(), context.dual_bound)]
    bound = max(relaxation.bound, context.dual_bound, pigeonhole_bound(problem.constraints.lower, problem.machines))
    context.close(bound)
    least = _least_in_total(problem, relaxation)
    stopgap = heuristics and not (least or relaxation.vertex)
    machine = offer_packed(context, relaxation.times, least_total=least, stopgap=stopgap)
    if math.isinf(context.best):  # the times meet a row of tiny terms only within GLOP's absolute tolerance
        with suppress(LpFailed):
            offer_packed(context, solve_checked(problem.total_time_program(), context.budget).values)
    if bound >= context.cutoff:
        return []
    if not heuristics:
        return open_trees(problem, bound)
    given = _given(context)
    context.closed_bound = bound = round_to_whole_steps(context, bound)
    if bound >= context.cutoff:
        return []
    if not relaxation.vertex:
        return [Subproblem(repacking.first_state(relaxation, given).to_data(), bound, strategy=REPACKING)]
    local = Subproblem(annealing.first_state(problem, relaxation, given).to_data(), bound, strategy=LOCAL)
    exact = open_partitions(problem, bound)
    opened = (
        [local, *exact, Subproblem({}, bound, strategy=RESERVES)]
        if exact
        else [local, *open_trees_if_small(problem, bound)]
    )
    if suits_refilling(problem, relaxation.times):
        state = RefillingState(times=pack(relaxation.times), packing=pack(machine), least_total=least).to_data()
        opened.insert(1 if given else 0, Subproblem(state, bound, strategy=REFILLING))
    if suits_counting(context, bound):
        opened.append(Subproblem({}, bound, strategy=COUNTING))
    return opened


def _start_fixed(context: IdenticalContext, fixed: FixedTimes, heuristics: bool) -> list[Subproblem]:
    problem = context.problem
    bound = fixed.bound(problem.machines)
    context.close(bound)
    machine = offer_packed(context, fixed.times, least_total=True)
    if bound >= context.cutoff:
        return []
    if not heuristics:
        return open_trees(problem, bound)
    if given := _given(context):
        machine = given.machine
    local = Subproblem(PackingState(packing=pack(machine)).to_data(), bound, strategy=LOCAL)
    opened = [local, *open_trees_if_small(problem, bound)]
    if suits_exact_fits(fixed, bound, problem.machines):
        opened.append(Subproblem({}, bound, strategy=EXACT_FITS))
    if suits_patterns(fixed, context.best, problem.machines):
        opened.append(Subproblem({}, bound, strategy=PATTERNS))
    return opened


def _given(context: IdenticalContext) -> Assignment | None:
    """The incumbent, if the root's own schedule did not beat it. The local search then begins there."""
    return None if context.found else context.best_assignment()


def _least_in_total(problem: Problem, relaxation: Relaxation) -> bool:
    """Whether no times have a lower total, even if jobs may outlast the bound."""
    constraints, times = problem.constraints, relaxation.times
    if times.max() < relaxation.bound * (1 - 1e-6):
        return bool(times.sum() <= problem.machines * relaxation.bound * (1 + PROOF_TOLERANCE))
    would_grow = (relaxation.reduced < (-1e-9 if relaxation.vertex else -1e-6)) & (times < constraints.upper)
    return relaxation.prices_total_time and not would_grow.any()
