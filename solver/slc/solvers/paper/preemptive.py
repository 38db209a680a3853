"""LP5 and LP7, at any size. The capacity C is m in LP5, and m − K in LP7.

    minimise t   subject to   x ∈ P,   Σ x_j ≤ C·t,   x_j ≤ t

P is the set of times that meet the constraints and the jobs' limits.
"""

from dataclasses import replace

import numpy as np

from slc.lp.checked import Infeasible, LpFailed, solve_checked
from slc.lp.evidence import ROW_TOLERANCE, missed_rows
from slc.model.arrays import Floats
from slc.solvers.base.context import IdenticalContext
from slc.solvers.base.relaxation.solving import first_duals, relax_wide

# Past this many jobs, GLOP is slow on a program with a row for each.
MOST_JOBS_AS_ROWS = 2000


def preemptive_times(context: IdenticalContext, capacity: float | None = None) -> tuple[Floats, float]:
    """The times at an optimal vertex, and a proved bound on t.

    At most k of the times lie strictly between 0 and t. The capacity is the number of machines unless given.
    """
    machines = context.problem.machines
    capacity = min(capacity or machines, machines)
    times, bound = _solve(context, capacity)
    context.dual_bound = max(context.dual_bound, bound * (capacity / machines))
    return times, bound


def _solve(context: IdenticalContext, capacity: float) -> tuple[Floats, float]:
    problem = context.problem
    if not problem.rows:
        times = problem.constraints.lower
        return times, float(max(times.max(initial=0), times.sum() / capacity))
    if problem.jobs <= MOST_JOBS_AS_ROWS:
        solution = solve_checked(problem.preemptive_program(capacity), context.budget)
        return solution.values[:-1], solution.bound
    problem = replace(problem, machines=capacity)  # type: ignore[arg-type]  # the relaxation only multiplies by it
    relaxed = relax_wide(problem, first_duals(problem, context.budget), context.budget)
    return _checked(context, relaxed.times), relaxed.bound


def _checked(context: IdenticalContext, times: Floats) -> Floats:
    """Sifting can miss a row with tiny terms. Then solve a checked LP over the running jobs and those of that row."""
    program = context.problem.total_time_program()
    missed = missed_rows(program, times)
    if not missed.any():
        return times
    used = times > 0
    used[program.matrix.columns[missed[program.matrix.rows]]] = True
    program = replace(program, upper=np.minimum(program.upper, times.max() * (1 + ROW_TOLERANCE)))
    mended = np.zeros(len(times))
    try:
        mended[used] = solve_checked(program.keep_columns(used), context.budget).values
    except Infeasible:  # of these jobs only
        raise LpFailed from None
    return mended
