"""The stage that uses the interior-point method, on the core LP of `base/relaxation/core.py`."""

import numpy as np
from msgspec.structs import replace

from slc.lp.effort import interior_step_work
from slc.model.arrays import Floats
from slc.search.record import PROOF_TOLERANCE
from slc.solvers.base.context import Assignment, IdenticalContext
from slc.solvers.base.packed import pack, unpack_floats, unpack_ints
from slc.solvers.base.problem import Problem
from slc.solvers.base.relaxation.core import CoreLp
from slc.solvers.base.relaxation.smoothing import even_time_by_row, sigmoid
from slc.solvers.base.relaxation.solving import Relaxation
from slc.solvers.identical.first_lp.choice import FirstLpParams
from slc.solvers.identical.first_lp.stages import Stage, raise_bound
from slc.solvers.identical.offers import offer_packed, offer_stretched

_CORE_WIDTH = 8  # a job is free if its guessed reduced cost is within this many times the softness of zero
_MOST_FAILURES = 2


def solve_core(context: IdenticalContext, stage: Stage) -> Relaxation | Stage:
    """Solve for the jobs that the guess leaves undecided. Free those that were wrongly held, and solve again."""
    problem, constraints = context.problem, context.problem.constraints
    duals = unpack_floats(stage.duals) if stage.duals else np.zeros(problem.rows)
    softness, bound = stage.softness or np.inf, raise_bound(context, duals)
    reduced = 1 - constraints.matrix.transposed_times(duals)
    free = (np.abs(reduced) < _CORE_WIDTH * softness) | ((reduced < 0) & (constraints.upper > bound))
    free[unpack_ints(stage.freed)] = True
    free &= constraints.lower < constraints.upper
    most_work = 4 * FirstLpParams.most_interior_step_work
    if not free.any() or interior_step_work(constraints.matrix.keep_columns(free)) > most_work:
        return Stage("first-order", FirstLpParams.simplex_trial_work[1], after_cut_off="first-order")
    if stage.softness:
        filled = np.where(free, sigmoid(-reduced / softness), reduced < 0)
        times, makespan = constraints.lower + filled * (np.minimum(constraints.upper, bound) - constraints.lower), bound
    else:
        times, makespan = _even_times(problem, bound)
    lp = CoreLp(problem, free, times)
    if stage.iterate:
        lp.resume(stage.iterate)
    else:
        lp.start_near(duals, makespan, min(1.0, softness))
    ended = lp.advance(context.budget)
    answer = lp.answer(ended=ended)
    bound = raise_bound(context, answer.duals)
    if not ended:
        offer_stretched(context, answer.times - constraints.lower)
        return replace(stage, iterate=lp.stored())
    if not lp.converged:  # the core may be too small to meet the constraints
        if not stage.softness or stage.failures >= _MOST_FAILURES:
            return stage.simplex_only()
        return replace(stage, iterate=None, failures=stage.failures + 1, softness=4 * softness)
    reached = max(answer.times.max(), answer.times.sum() / problem.machines)
    if answer.wrongly_held.any() and reached > bound * (1 + PROOF_TOLERANCE):
        offer_packed(context, answer.times, stopgap=True)
        near = np.abs(1 - constraints.matrix.transposed_times(answer.duals)) < _CORE_WIDTH * softness / 2
        return replace(stage, iterate=None, freed=pack(np.flatnonzero(free | answer.wrongly_held | near)))
    if context.validated(Assignment(answer.times, np.zeros(problem.jobs, np.int64))) is None:
        return stage.simplex_only()
    return Relaxation.of(problem, answer.times, answer.duals, 1.0, bound, vertex=False)


def _even_times(problem: Problem, bound: float) -> tuple[Floats, float]:
    """With no guess to go by: equal times of about the size that the rows ask for, and a makespan above them."""
    constraints = problem.constraints
    even = max(3 * float(even_time_by_row(constraints).mean()), bound * problem.machines / problem.jobs) or 1.0
    times = np.minimum(constraints.lower + even, constraints.upper)
    return times, max(2 * times.max(), times.sum() / problem.machines)
