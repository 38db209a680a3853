"""LP5 and LP7, at any size."""

from dataclasses import replace

import numpy as np

from slc.algorithms.auto.relaxation import first_duals, relax_wide
from slc.arrays import Floats
from slc.lp.checked import Infeasible, LpFailed, solve_checked
from slc.lp.evidence import ROW_TOLERANCE, missed_rows
from slc.search.slice import Slice

# Past this many jobs, GLOP is slow on a program with a row for each.
MOST_JOBS_AS_ROWS = 2000


def preemptive_times(work: Slice, capacity: float | None = None) -> tuple[Floats, float]:
    """Times for the least t with every time at most t and their total at most capacity·t, and a proved bound on t.

    At most k of the times lie strictly between 0 and t. The capacity is the number of machines unless given.
    """
    machines = work.problem.machines
    capacity = min(capacity or machines, machines)
    times, bound = _solve(work, capacity)
    work.floor = max(work.floor, bound * (capacity / machines))
    return times, bound


def _solve(work: Slice, capacity: float) -> tuple[Floats, float]:
    problem = work.problem
    if not problem.rows:
        times = problem.region.lower
        return times, float(max(times.max(initial=0), times.sum() / capacity))
    if problem.jobs <= MOST_JOBS_AS_ROWS:
        solution = solve_checked(problem.preemptive_program(capacity), work.budget)
        return solution.values[:-1], solution.bound
    problem = replace(problem, machines=capacity)  # type: ignore[arg-type]  # the relaxation only multiplies by it
    relaxed = relax_wide(problem, first_duals(problem, work.budget), work.budget)
    return _checked(work, relaxed.times), relaxed.bound


def _checked(work: Slice, times: Floats) -> Floats:
    """The wide solver can overlook a trace row. Then solve with care for the running jobs and those of that row."""
    program = work.problem.total_time_program()
    missed = missed_rows(program, times)
    if not missed.any():
        return times
    used = times > 0
    used[program.matrix.columns[missed[program.matrix.rows]]] = True
    program = replace(program, upper=np.minimum(program.upper, times.max() * (1 + ROW_TOLERANCE)))
    mended = np.zeros(len(times))
    try:
        mended[used] = solve_checked(program.keep_columns(used), work.budget).values
    except Infeasible:  # of these jobs only
        raise LpFailed from None
    return mended
