"""Recognise fixed times, and bound their makespan."""

import math
from dataclasses import dataclass

import numpy as np

from slc.model.arrays import Floats
from slc.solvers.base.problem import Problem
from slc.solvers.common.time_step import time_step

_ROUNDING = 1e-12


@dataclass(frozen=True, eq=False)
class FixedTimes:
    times: Floats
    time_step: float  # every load is a multiple of this, to rounding; 0 if the times have no common divisor

    def rounded_up(self, bound: float) -> float:
        if not self.time_step or bound == math.inf:
            return bound
        return max(bound, math.ceil(bound / self.time_step * (1 - 1e-10)) * self.time_step)

    def bound(self, machines: int) -> float:
        """The mean load or the pigeonhole bound, rounded up."""
        return self.rounded_up(max(float(self.times.sum()) / machines, pigeonhole_bound(self.times, machines)))


def pigeonhole_bound(least_times: Floats, machines: int) -> float:
    """Some machine has j + 1 of the jm + 1 longest jobs, for every j."""
    sums = np.concatenate([[0], np.cumsum(np.sort(least_times)[::-1])])
    ends = np.arange(1, len(sums), machines)
    return float((sums[ends] - sums[ends - np.arange(1, len(ends) + 1)]).max(initial=0))


def fixed_times(problem: Problem) -> FixedTimes | None:
    """The least times, if they meet every constraint together: then no longer ones can give a shorter makespan."""
    constraints = problem.constraints
    matrix, times = constraints.matrix, constraints.lower.copy()
    alone = np.bincount(matrix.rows, minlength=problem.rows)[matrix.rows] == 1
    rows, values = matrix.rows[alone], matrix.values[alone]
    least = np.where(values > 0, constraints.row_lower[rows], constraints.row_upper[rows]) / values
    np.maximum.at(times, matrix.columns[alone], least)
    activity, room = matrix.times(times), _ROUNDING * matrix.magnitudes(times)
    missed = (activity < constraints.row_lower - room) | (activity > constraints.row_upper + room)
    if missed.any() or (times > constraints.upper * (1 + _ROUNDING)).any():
        return None
    return FixedTimes(times, time_step(times))
