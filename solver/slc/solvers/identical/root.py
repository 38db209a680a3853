"""The first slices: the preemptive bound, a first schedule, and the strategies that follow."""

from slc.search.record import PROOF_TOLERANCE
from slc.search.subproblem import Subproblem
from slc.solvers.base.context import Assignment, IdenticalContext
from slc.solvers.base.packed import pack
from slc.solvers.base.problem import Problem
from slc.solvers.base.relaxation.solving import Relaxation, relax_whole
from slc.solvers.identical import counting, first_lp
from slc.solvers.identical.fixed import diving
from slc.solvers.identical.fixed.times import FixedTimes, fixed_times, pigeonhole_bound
from slc.solvers.identical.heuristics import LOCAL, PATTERNS, REFILLING, REPACKING
from slc.solvers.identical.local import annealing, refilling, repacking
from slc.solvers.identical.offers import offer_packed
from slc.solvers.identical.partitions.strategy import open_partitions
from slc.solvers.identical.trees.params import TreeParams
from slc.solvers.identical.trees.strategies import open_trees


def start(context: IdenticalContext, subproblem: Subproblem, *, heuristics: bool) -> list[Subproblem]:
    """A slice of the main strategy. Its last one opens the others: the trees, and the `heuristics` if wanted."""
    problem = context.problem
    if fixed := context.cached(fixed_times):
        return _start_fixed(context, fixed, heuristics)
    context.dual_bound = subproblem.bound
    if first_lp.is_small(problem):
        relaxation = relax_whole(problem, context.budget)
    elif isinstance(found := first_lp.advance(context, subproblem.state), Relaxation):
        relaxation = found
    else:
        return [Subproblem(found, context.dual_bound)]
    bound = max(relaxation.bound, context.dual_bound, pigeonhole_bound(problem.constraints.lower, problem.machines))
    context.close(bound)
    least = _least_in_total(problem, relaxation)
    stopgap = heuristics and not (least or relaxation.vertex)
    machine = offer_packed(context, relaxation.times, least_total=least, stopgap=stopgap)
    if bound >= context.cutoff:
        return []
    if not heuristics:
        return open_trees(problem, bound)
    given = _given(context)
    if not relaxation.vertex:
        return [Subproblem(repacking.first_state(relaxation, given), bound, strategy=REPACKING)]
    local = Subproblem(annealing.first_state(problem, relaxation, given), bound, strategy=LOCAL)
    opened = [local, *open_partitions(problem, bound), *_trees_in_reach(problem, bound)]
    if refilling.beats_lps(problem, relaxation.times):
        state = {"times": pack(relaxation.times), "packing": pack(machine), "least_total": least}
        opened.insert(1 if given else 0, Subproblem(state, bound, strategy=REFILLING))
    if counting.is_promising(context, bound):
        opened.append(Subproblem({}, bound, strategy=counting.COUNTING))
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
    opened = [Subproblem({"packing": pack(machine)}, bound, strategy=LOCAL), *_trees_in_reach(problem, bound)]
    if diving.in_reach(fixed, context.best, problem.machines):
        opened.append(Subproblem({}, bound, strategy=PATTERNS))
    return opened


def _given(context: IdenticalContext) -> Assignment | None:
    """The incumbent, if the root's own schedule did not beat it. The local search then begins there."""
    return None if context.found else context.best_assignment()


def _trees_in_reach(problem: Problem, bound: float) -> list[Subproblem]:
    cells = len(problem.constraints.matrix.values) + 10 * problem.jobs + problem.rows**2 / 5  # the last for the basis
    weight = min(1.0, TreeParams.most_machines_favoured / problem.machines) ** 2
    return open_trees(problem, bound, weight) if cells <= TreeParams.most_cells else []


def _least_in_total(problem: Problem, relaxation: Relaxation) -> bool:
    """Whether no times have a lower total, even if jobs may outlast the bound."""
    constraints, times = problem.constraints, relaxation.times
    if times.max() < relaxation.bound * (1 - 1e-6):
        return bool(times.sum() <= problem.machines * relaxation.bound * (1 + PROOF_TOLERANCE))
    would_grow = (relaxation.reduced < (-1e-9 if relaxation.vertex else -1e-6)) & (times < constraints.upper)
    return relaxation.prices_total_time and not would_grow.any()
