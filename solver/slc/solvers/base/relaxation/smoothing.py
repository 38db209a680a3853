"""Guess the duals of a wide preemptive LP, so that GLOP can start from the right few columns.

The dual function is made smooth, with each time a sigmoid of its reduced cost, and climbed by Newton's method while
the sigmoids sharpen. Nothing rests on the guess being good but speed.
"""

import numpy as np

from slc.budget import Budget
from slc.model.arrays import Floats, Matrix
from slc.solvers.base.problem import Problem
from slc.solvers.base.relaxation.bound import price_bound

_FIRST_SOFTNESS = 0.3
_LEAST_SOFTNESS = 1e-6
_MOST_STEPS = 70
_SAMPLED_PER_ROW = 12


def guess_duals(problem: Problem, in_doubt: int, budget: Budget) -> Floats:
    """Duals sharp enough that only about `in_doubt` jobs could be on either side of zero reduced cost."""
    smooth = _SmoothDual(problem)
    rng = np.random.default_rng(0)
    for _ in range(_MOST_STEPS):
        settled = smooth.climb(rng)
        budget.charge(2e-8 * len(problem.constraints.matrix.values))
        if budget.expired:
            break
        if settled:
            if smooth.undecided() < in_doubt or smooth.softness < _LEAST_SOFTNESS:
                break
            smooth.softness /= 2.5
    return smooth.duals


class _SmoothDual:
    """Each row's activity counts as one more column, after the jobs, with the row's sides as its limits."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._priced = np.zeros(problem.jobs)
        self.duals = np.zeros(problem.rows)
        self.softness = _FIRST_SOFTNESS
        constraints = problem.constraints
        # Too small a t would leave rows out of reach and send their duals to infinity, so start well above it.
        needs = np.maximum(constraints.row_lower, -constraints.row_upper).clip(0)
        widths = constraints.matrix.magnitudes(np.ones(problem.jobs))
        even = float((needs / np.where(widths > 0, widths, np.inf)).max(initial=0))
        self._makespan = max(1.0, even * max(4, problem.jobs / problem.machines))
        sides = np.where(np.isfinite(constraints.row_lower), constraints.row_lower, constraints.row_upper)
        reach = 1 + np.abs(np.nan_to_num(sides, posinf=0))
        row_lower = np.where(
            np.isfinite(constraints.row_lower), constraints.row_lower, np.nan_to_num(sides, posinf=0) - reach
        )
        self._lower = np.concatenate([constraints.lower, row_lower])
        self._row_span = np.minimum(constraints.row_upper - row_lower, 2 * reach)

    def undecided(self) -> int:
        constraints = self._problem.constraints
        return int(((np.abs(1 - self._priced) < 4 * self.softness) & (constraints.lower < constraints.upper)).sum())

    def climb(self, rng: np.random.Generator) -> bool:
        """Take one damped Newton step, and say whether it was a short one."""
        problem, softness = self._problem, self.softness
        constraints, jobs = problem.constraints, problem.jobs
        span = np.concatenate(
            [np.maximum(np.minimum(constraints.upper, self._makespan) - constraints.lower, 0), self._row_span]
        )
        reduced = np.concatenate([1 - self._priced, self.duals])
        filled = _sigmoid(reduced / -softness)
        values, weights = self._lower + span * filled, span * filled * (1 - filled) / softness
        slope = values[jobs:] - constraints.matrix.times(values[:jobs])
        curvature = _sampled_gram(constraints.matrix, weights[:jobs], rng)
        diagonal = np.diag_indices(problem.rows)
        curvature[diagonal] += weights[jobs:] + 0.02 * curvature[diagonal] + 0.1 * np.abs(slope) / softness + 1e-12
        step = np.linalg.solve(curvature, slope)
        priced_step = constraints.matrix.transposed_times(step)
        change = np.concatenate([-priced_step, step])
        length = _best_length(reduced / -softness, change / -softness, float(change @ self._lower), change * span)
        self.duals = self.duals + length * step
        self._priced += length * priced_step
        implied = np.sqrt(self._makespan * values[:jobs].sum() / problem.machines)
        self._makespan = max(min(implied, self._makespan), price_bound(problem, self.duals))
        moved = np.sqrt(weights[:jobs] @ (length * priced_step) ** 2 / (weights[:jobs].sum() + 1e-300))
        return bool(moved < 0.35 * softness)


def _sigmoid(values: Floats) -> Floats:
    return 0.5 + 0.5 * np.tanh(0.5 * values)


def _best_length(start: Floats, direction: Floats, base_slope: float, slopes: Floats) -> float:
    """Bisect, roughly, for where the slope along the step changes sign."""
    short, long = 0.0, np.inf
    length = 1.0
    for _ in range(12):
        if base_slope + slopes @ _sigmoid(start + length * direction) > 0:
            short = length
        else:
            long = length
        if long < 1.3 * short or short >= 4:
            break
        length = 2 * length if long == np.inf else (short + long) / 2
    return short


def _sampled_gram(matrix: Matrix, weights: Floats, rng: np.random.Generator) -> Floats:
    """An estimate of A·diag(weights)·Aᵀ from a sample of the columns, the heavy ones likeliest."""
    chance = np.minimum(1, weights * (_SAMPLED_PER_ROW * matrix.shape[0] + 500) / (weights.sum() + 1e-300))
    chosen = rng.random(len(weights)) < chance
    sample = matrix.keep_columns(chosen)
    dense = np.zeros(sample.shape)
    dense[sample.rows, sample.columns] = sample.values * np.sqrt(weights[chosen] / chance[chosen])[sample.columns]
    return dense @ dense.T
