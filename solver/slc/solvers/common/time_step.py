"""The time step: the greatest common divisor of some times. Every load is a multiple of it, so bounds round up."""

import math
from fractions import Fraction

import numpy as np

from slc.model.arrays import Floats

_ROUNDING = 1e-12
_MOST_STEPS = 10**6  # in the longest time


def time_step(times: Floats) -> float:
    """The divisor, to rounding, or 0 if there is none. It is found from ratios, so the unit of time does not matter."""
    times = np.sort(times[times > 0])
    if not len(times):
        return 0.0
    ratios, steps = times / times[-1], 1
    while steps <= _MOST_STEPS:
        counts = np.round(ratios * steps)
        off = np.flatnonzero(np.abs(ratios * steps - counts) > _ROUNDING * counts)
        if not len(off):
            return float((times / counts).min())
        denominator = Fraction(float(ratios[off[0]])).limit_denominator(_MOST_STEPS).denominator
        if steps % denominator == 0:
            break
        steps = math.lcm(steps, denominator)
    return 0.0
