"""Solve the preemptive LP of any but a small instance, in stages that each take a slice.

A stage returns the LP's optimum, or the state of the stage to come. On the way it offers what schedules it can, and
raises the context's dual bound.
"""

from collections.abc import Callable

from slc.solvers.base.context import IdenticalContext
from slc.solvers.base.relaxation.solving import Relaxation
from slc.solvers.identical.first_lp import choice, first_order, interior, simplex
from slc.solvers.identical.first_lp.stages import Stage, StageName

_STAGES: dict[StageName, Callable[[IdenticalContext, Stage], Relaxation | Stage]] = {
    "begin": choice.begin,
    "guess": choice.guess,
    "sifting": simplex.sift,
    "total": simplex.minimise_total,
    "caps": simplex.add_caps,
    "checked": simplex.solve_with_checks,
    "interior": interior.solve_core,
    "first-order": first_order.improve,
}


def advance(context: IdenticalContext, stage: Stage) -> Relaxation | Stage:
    """Run one stage. Raises Infeasible, LpFailed or OutOfTime."""
    # Format 1 named no stage, and had only the guess and the sifting.
    return _STAGES["sifting" if stage.name == "begin" and stage.duals else stage.name](context, stage)
