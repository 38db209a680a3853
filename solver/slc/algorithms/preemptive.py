"""LP5 and LP7, at any size."""

from dataclasses import replace

from slc.algorithms.auto.relaxation import first_duals, relax_wide
from slc.arrays import Floats
from slc.lp.checked import solve_checked
from slc.search.slice import Slice

# Past this many jobs, GLOP is slow on a program with a row for each.
MOST_JOBS_AS_ROWS = 2000


def preemptive_times(work: Slice, capacity: float | None = None) -> tuple[Floats, float]:
    """Times for the least t with every time at most t and their total at most capacity·t, and a proved bound on t.

    At most k of the times lie strictly between 0 and t. The capacity is the number of machines unless given.
    """
    problem = work.problem
    capacity = min(capacity or problem.machines, problem.machines)
    if not problem.rows:
        times = problem.region.lower
        return times, float(max(times.max(initial=0), times.sum() / capacity))
    if problem.jobs <= MOST_JOBS_AS_ROWS:
        solution = solve_checked(problem.preemptive_program(capacity), work.budget)
        return solution.values[:-1], solution.bound
    problem = replace(problem, machines=capacity)  # type: ignore[arg-type]  # the relaxation only multiplies by it
    relaxed = relax_wide(problem, first_duals(problem, work.budget), work.budget)
    return relaxed.times, relaxed.bound
