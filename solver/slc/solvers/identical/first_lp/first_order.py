"""The stage that uses PDLP, for LPs that are too large for the simplex and for the interior-point method.

PDLP's rough answer to the least total time proves a bound, and is stretched into a schedule. When that gives no shorter
one, PDLP chooses new times for the incumbent's assignment:

    minimise m·t   subject to   x ∈ P,   Σ_{j on i} x_j ≤ t for each machine i

P is the set of times that meet the constraints and the jobs' limits.
"""

import numpy as np
from msgspec.structs import replace

from slc.lp.first_order import first_order
from slc.model.arrays import Floats
from slc.solvers.base.context import IdenticalContext
from slc.solvers.base.packed import pack, unpack_floats
from slc.solvers.identical.first_lp.stages import NO_JOBS, Stage, raise_bound
from slc.solvers.identical.offers import offer_stretched


def improve(context: IdenticalContext, stage: Stage) -> Stage:
    """Go on for as long as the schedule gets shorter, and then give the simplex a turn."""
    problem, lower = context.problem, context.problem.constraints.lower
    times, duals = map(unpack_floats, stage.pdlp_iterate) if stage.pdlp_iterate else (lower, np.zeros(problem.rows))
    times, duals = first_order(problem.total_time_program(), times, duals, stage.work, context.budget)
    raise_bound(context, duals)
    stage.pdlp_iterate, stage.capped = (pack(times), pack(duals)), stage.capped or NO_JOBS
    if offer_stretched(context, np.maximum(times - lower, 0)) or _retime(context, duals, stage.work):
        return stage
    return replace(stage, name="caps", after_cut_off="first-order" if context.best < np.inf else "caps")


def _retime(context: IdenticalContext, duals: Floats, work: float) -> bool:
    """Say whether new times for the incumbent's assignment gave a shorter schedule."""
    if (best := context.best_assignment()) is None or context.budget.expired:
        return False
    problem, m = context.problem, context.problem.machines
    loads = (best.machine, np.arange(problem.jobs), 1), (np.arange(m), problem.jobs, -1)
    program = problem.constraints.with_columns(1, cost=m).with_rows(m, *loads, upper=0)
    start = np.append(best.times, best.makespan), np.append(duals, -np.ones(m))
    times = first_order(program, *start, work=work, budget=context.budget)[0][:-1]
    return offer_stretched(context, np.maximum(times - problem.constraints.lower, 0), best.machine)
