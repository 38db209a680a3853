"""Choose a method for the first LP by its shape.

The simplex is best on sparse LPs. Its bases grow too dense on set covers, where the interior-point method is best
unless there are thousands of rows. With many jobs for each row, either needs a guess of the duals first.
"""

import numpy as np

from slc.lp.effort import interior_step_work
from slc.solvers.base.context import IdenticalContext
from slc.solvers.base.packed import pack
from slc.solvers.base.problem import Problem
from slc.solvers.base.relaxation.smoothing import guess_duals
from slc.solvers.base.relaxation.solving import working_set_size
from slc.solvers.identical.first_lp.stages import Stage, StageName, raise_bound
from slc.solvers.identical.offers import offer_stretched


class FirstLpParams:
    """Which method an LP gets, and for how much work. A cell is a nonzero of the constraints."""

    small_cells = 30_000
    most_jobs_direct = 500  # past this, the rows x_j ≤ t cost GLOP more than all the others
    most_rows_sifted = 100
    most_rows_sifted_if_small = 250
    guess_jobs_per_row = 25  # past this, the interior-point method begins from a guess
    most_rows_guessed = 2600
    most_interior_step_work = 0.5
    most_cells_simplex_first = 150_000
    simplex_trial_steps = 15  # the simplex is tried first, for the work of this many interior-point steps
    simplex_trial_work = (0.15, 1.5)  # and within this range


def is_small(problem: Problem) -> bool:
    """Whether the LP is best solved directly, in one slice."""
    cells = len(problem.constraints.matrix.values)
    return problem.jobs <= FirstLpParams.most_jobs_direct and cells <= FirstLpParams.small_cells


def begin(context: IdenticalContext, stage: Stage) -> Stage:
    """Choose the method. First give each job the same fraction of its range: a poor schedule, but often valid."""
    problem, params = context.problem, FirstLpParams
    constraints = problem.constraints
    offer_stretched(context, np.minimum(constraints.upper - constraints.lower, 1e6))
    raise_bound(context, np.zeros(problem.rows))
    cells, wide = len(constraints.matrix.values), problem.jobs > params.guess_jobs_per_row * problem.rows
    if _suits_sifting(problem) or (wide and problem.rows <= params.most_rows_guessed):
        # A large guess has a slice of its own, so that users see the schedule meanwhile.
        return Stage("guess") if cells > params.small_cells else guess(context, stage)
    step_work = interior_step_work(constraints.matrix)
    work = float(np.clip(params.simplex_trial_steps * step_work, *params.simplex_trial_work))
    if context.best == np.inf:  # the other methods would then give no schedule before their end, if they converge
        work = params.simplex_trial_work[1]
    other: StageName = "interior" if step_work <= params.most_interior_step_work else "first-order"
    return Stage("total" if cells <= params.most_cells_simplex_first else other, work, after_cut_off=other)


def guess(context: IdenticalContext, stage: Stage) -> Stage:
    """Guess the duals, for sifting or for the interior-point method."""
    problem = context.problem
    guessed = guess_duals(problem, working_set_size(problem), context.budget)
    raise_bound(context, guessed.duals)
    name: StageName = "sifting" if _suits_sifting(problem) else "interior"
    return Stage(name, duals=pack(guessed.duals), softness=guessed.softness)


def _suits_sifting(problem: Problem) -> bool:
    params, cells = FirstLpParams, len(problem.constraints.matrix.values)
    small = cells <= params.small_cells and problem.rows <= params.most_rows_sifted_if_small
    return problem.jobs > working_set_size(problem) and (small or problem.rows <= params.most_rows_sifted)
