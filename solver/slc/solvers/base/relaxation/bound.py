"""The bound on the makespan that any prices on the constraints prove."""

import numpy as np

from slc.lp.program import ROUNDING, Program
from slc.model.arrays import Floats
from slc.solvers.base.problem import Problem

_MOST_STEPS = 60


def cautious_terms(constraints: Program, duals: Floats) -> tuple[float, Floats]:
    """The duals times the sides, and times each column, both moved by their rounding error so as to prove less."""
    duals, from_sides = constraints.usable_duals(duals)
    priced, sizes = constraints.weighted_columns(duals)
    sides = np.where(duals > 0, constraints.row_lower, np.where(duals < 0, constraints.row_upper, 0))
    return from_sides - ROUNDING * float(np.abs(duals) @ np.abs(sides)), priced + ROUNDING * sizes


def price_bound(problem: Problem, duals: Floats) -> float:
    """The least t at which m·t covers the least total time that `duals` prove when no job outlasts t."""
    return least_makespan(problem.constraints, problem.machines, *cautious_terms(problem.constraints, duals))


def least_makespan(constraints: Program, machines: float, from_sides: float, priced: Floats) -> float:
    """The same from the duals' products with the sides and with each column."""
    reduced = 1 - priced
    wanted = reduced < 0
    gains, uppers = -reduced[wanted], constraints.upper[wanted]
    at_lower = float(np.maximum(reduced, 0) @ constraints.lower)
    # The shortfall is convex and falls with t, so Newton's steps from below never pass its root.
    t = float(constraints.lower.max(initial=0))
    for _ in range(_MOST_STEPS):
        gained = float(gains @ np.minimum(uppers, t))
        shortfall = from_sides + at_lower - gained - machines * t
        shortfall -= ROUNDING * (abs(from_sides) + at_lower + gained)
        if shortfall <= 0:
            break
        t += shortfall / (machines + float(gains @ (uppers > t)))
    return t
