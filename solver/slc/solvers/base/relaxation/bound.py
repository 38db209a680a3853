"""The bound on the makespan that any duals y of the constraints prove.

By weak duality, times of at most t add up to at least

    total(t) = Σ_i y_i·side_i + Σ_j min {(1 − (Aᵀy)_j)·x_j : lower_j ≤ x_j ≤ min(upper_j, t)}

So the makespan is at least the least t with total(t) ≤ m·t.
"""

import numpy as np

from slc.lp.program import ROUNDING, Program
from slc.model.arrays import Floats
from slc.solvers.base.problem import Problem

_MOST_STEPS = 60


def safe_products(constraints: Program, duals: Floats) -> tuple[float, Floats]:
    """y·sides and Aᵀy, each moved by its rounding error in the direction that weakens the bound."""
    duals, from_sides = constraints.usable_duals(duals)
    priced, sizes = constraints.weighted_columns(duals)
    sides = np.where(duals > 0, constraints.row_lower, np.where(duals < 0, constraints.row_upper, 0))
    return from_sides - ROUNDING * float(np.abs(duals) @ np.abs(sides)), priced + ROUNDING * sizes


def price_bound(problem: Problem, duals: Floats) -> float:
    """The bound that these duals prove."""
    return least_makespan(problem.constraints, problem.machines, *safe_products(problem.constraints, duals))


def least_makespan(constraints: Program, machines: float, from_sides: float, priced: Floats) -> float:
    """The same bound, from y·sides and Aᵀy."""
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
