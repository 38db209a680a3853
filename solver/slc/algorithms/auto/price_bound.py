"""The bound on the makespan that any prices on the constraints prove."""

import numpy as np

from slc.arrays import Floats
from slc.search.problem import Problem

_MOST_STEPS = 60
_ROUNDING = 1e-14


def price_bound(problem: Problem, duals: Floats, worth: Floats | None = None) -> float:
    """The least t at which m·t covers the least total time that `duals` prove when no job outlasts t.

    `worth` is each job's column times the usable duals, if the caller has it.
    """
    region = problem.region
    duals, from_sides = region.usable_duals(duals)
    reduced = 1 - (region.matrix.transposed_times(duals) if worth is None else worth)
    wanted = reduced < 0
    gains, uppers = -reduced[wanted], region.upper[wanted]
    at_lower = float(np.maximum(reduced, 0) @ region.lower)
    # The shortfall is convex and falls with t, so Newton's steps from below never pass its root.
    t = float(region.lower.max(initial=0))
    for _ in range(_MOST_STEPS):
        gained = float(gains @ np.minimum(uppers, t))
        shortfall = from_sides + at_lower - gained - problem.machines * t
        shortfall -= _ROUNDING * (abs(from_sides) + at_lower + gained)
        if shortfall <= 0:
            break
        t += shortfall / (problem.machines + float(gains @ (uppers > t)))
    return t
