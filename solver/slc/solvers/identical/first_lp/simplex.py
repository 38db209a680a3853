"""The stages that use the simplex method. Their LPs are stated in `base/relaxation`."""

import numpy as np
from msgspec.structs import replace

from slc.lp.checked import LpFailed
from slc.solvers.base.context import IdenticalContext
from slc.solvers.base.packed import pack, unpack_floats, unpack_ints
from slc.solvers.base.relaxation.capped import NEAR_CAP, TOLERANCE, CappedLp, least_total_time
from slc.solvers.base.relaxation.solving import Relaxation, relax_checked, relax_sifting
from slc.solvers.identical.first_lp.stages import NO_JOBS, Stage, raise_bound
from slc.solvers.identical.offers import offer_packed


def sift(context: IdenticalContext, stage: Stage) -> Relaxation | Stage:
    assert stage.duals
    try:
        return relax_sifting(context.problem, unpack_floats(stage.duals), context.budget)
    except LpFailed:
        return stage.simplex_only()


def minimise_total(context: IdenticalContext, stage: Stage) -> Relaxation | Stage:
    """The least total time. That is the LP's optimum too, unless some job is longer than the mean load."""
    problem = context.problem
    try:
        answer = least_total_time(problem, stage.work, context.budget)
    except LpFailed:
        return Stage("checked")
    if answer is None:
        return replace(stage, name=stage.after_cut_off, capped=NO_JOBS)
    times, duals = answer
    bound = raise_bound(context, duals)
    if times.max() <= bound * (1 + TOLERANCE):
        return Relaxation.of(problem, times, duals, 1.0, bound)
    offer_packed(context, times, least_total=True)
    return replace(stage, name="caps", capped=pack(np.flatnonzero(times > NEAR_CAP * bound)))


def add_caps(context: IdenticalContext, stage: Stage) -> Relaxation | Stage:
    """One round of the LP that gains a row x_j ≤ t for each job that needs it."""
    lp = context.cached(CappedLp)
    lp.cap(unpack_ints(stage.capped or NO_JOBS))
    try:
        answer = lp.advance(2 * stage.work, context.budget)
    except LpFailed:
        return Stage("checked")
    stage.capped = pack(np.array(lp.capped, np.int64))
    if answer is None:
        # Twice the work each time, so that a process which has to begin without the basis loses little.
        return replace(stage, name=stage.after_cut_off, work=2 * stage.work)
    context.dual_bound = max(context.dual_bound, answer.bound)
    if lp.ended:
        return answer
    offer_packed(context, answer.times, stopgap=True)
    return stage


def solve_with_checks(context: IdenticalContext, stage: Stage) -> Relaxation:
    """The last resort, and the only stage that can prove infeasibility."""
    return relax_checked(context.problem, context.budget)
