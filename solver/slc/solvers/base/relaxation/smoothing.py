"""Guess the duals of a preemptive LP with many jobs, so that an exact method can start from the right few columns.

In the dual function of `bound.py`, a time jumps from its lower to its upper limit where its reduced cost
r_j = 1 − (Aᵀy)_j passes zero. Here the jump is smoothed:

    x_j(y) = lower_j + (min(upper_j, t) − lower_j) · sigmoid(−r_j / softness)

Newton's method maximises the smooth function over y, while the softness falls. A poor guess costs only time.
"""

from dataclasses import dataclass

import numpy as np

from slc.budget import Budget
from slc.lp.program import Program
from slc.model.arrays import Floats, Matrix
from slc.solvers.base.problem import Problem
from slc.solvers.base.relaxation.bound import least_makespan

_LEAST_SOFTNESS = 1e-6
_MOST_STEPS = 70
_MOST_DENSE_PRODUCTS = 5e7  # past this, loading SciPy pays


class SmoothingParams:
    """How the softness falls, and which jobs a step looks at."""

    first_softness = 0.3
    softness_divisor = 2.5
    sampled_columns_per_row = 12  # from which the Hessian is estimated
    held_beyond = 25  # a job whose reduced cost is this many times the softness is held at its limit
    fewest_jobs_for_holding = 5000


@dataclass(frozen=True, eq=False)
class Guess:
    """Duals of the constraints, with a unit of total time costing 1."""

    duals: Floats
    softness: float  # about how far the reduced costs may be off


def guess_duals(problem: Problem, undecided: int, budget: Budget) -> Guess:
    """Duals sharp enough that only about `undecided` jobs could be on either side of zero reduced cost."""
    smooth = _SmoothDual(problem)
    rng = np.random.default_rng(0)
    for _ in range(_MOST_STEPS):
        settled = smooth.newton_step(rng, budget)
        if budget.expired:
            break
        if settled:
            if (smooth.is_near and smooth.undecided() < undecided) or smooth.softness < _LEAST_SOFTNESS:
                break
            smooth.sharpen()
    return Guess(smooth.duals, smooth.softness)


class _SmoothDual:
    """Each row's activity counts as one more column, after the jobs, with the row's sides as its limits."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._active = constraints = problem.constraints  # over the jobs that are not held
        self._held_time, self._held_rows = 0.0, np.zeros(problem.rows)
        self._priced = np.zeros(problem.jobs)
        self._bound = 0.0
        self.is_near = False  # the duals' bound is near the mean load of the smoothed times
        self.duals = np.zeros(problem.rows)
        self.softness = SmoothingParams.first_softness
        # Too small a t would leave rows out of reach and send their duals to infinity, so start well above it.
        even = float(even_time_by_row(constraints).max(initial=0))
        self._makespan = max(1.0, even * max(4, problem.jobs / problem.machines))
        sides = np.where(np.isfinite(constraints.row_lower), constraints.row_lower, constraints.row_upper)
        sides = np.nan_to_num(sides, posinf=0)
        reach = 1 + np.abs(sides)
        self._row_lower = np.where(np.isfinite(constraints.row_lower), constraints.row_lower, sides - reach)
        self._row_span = np.minimum(constraints.row_upper - self._row_lower, 2 * reach)

    def undecided(self) -> int:
        return int(((np.abs(1 - self._priced) < 4 * self.softness) & (self._active.lower < self._active.upper)).sum())

    def sharpen(self) -> None:
        """Lower the softness, and hold at a limit the jobs whose reduced costs are now clear of zero."""
        self.softness /= SmoothingParams.softness_divisor
        constraints = self._problem.constraints
        if self._problem.jobs < SmoothingParams.fewest_jobs_for_holding:
            return
        priced = constraints.matrix.transposed_times(self.duals)
        free = np.abs(1 - priced) < SmoothingParams.held_beyond * self.softness
        free |= (priced > 1) & (constraints.upper > self._bound)  # its time follows the makespan
        if free.any() and (self._active is not constraints or free.mean() < 0.6):
            held = np.where(free, 0, np.where(priced > 1, constraints.upper, constraints.lower))
            self._active, self._priced = constraints.keep_columns(free), priced[free]
            self._held_time, self._held_rows = float(held.sum()), constraints.matrix.times(held)

    def newton_step(self, rng: np.random.Generator, budget: Budget) -> bool:
        """Take one damped Newton step, and say whether it was a short one."""
        active, softness, jobs, machines = self._active, self.softness, len(self._priced), self._problem.machines
        budget.charge(1e-8 * len(active.matrix.values) + 1e-7 * jobs + 1e-10 * len(self.duals) ** 3)
        lower = np.concatenate([active.lower, self._row_lower - self._held_rows])
        span = np.concatenate([np.maximum(np.minimum(active.upper, self._makespan) - active.lower, 0), self._row_span])
        reduced = np.concatenate([1 - self._priced, self.duals])
        filled = sigmoid(reduced / -softness)
        values, weights = lower + span * filled, span * filled * (1 - filled) / softness
        slope = values[jobs:] - active.matrix.times(values[:jobs])
        curvature = _sampled_gram(active.matrix, weights[:jobs], rng)
        diagonal = np.diag_indices(len(slope))
        curvature[diagonal] += weights[jobs:] + 0.02 * curvature[diagonal] + 0.1 * np.abs(slope) / softness + 1e-12
        step = np.linalg.solve(curvature, slope)
        priced_step = active.matrix.transposed_times(step)
        change = np.concatenate([-priced_step, step])
        length = _best_length(reduced / -softness, change / -softness, float(change @ lower), change * span)
        self.duals = self.duals + length * step
        self._priced += length * priced_step
        from_sides = active.usable_duals(self.duals)[1] - float(self.duals @ self._held_rows) + self._held_time
        self._bound = least_makespan(active, machines, from_sides, self._priced)
        mean_load = (values[:jobs].sum() + self._held_time) / machines
        self.is_near = bool(self._bound > 0.8 * mean_load)
        implied = np.sqrt(self._makespan * mean_load)
        self._makespan = max(min(implied, self._makespan), self._bound)
        moved = np.sqrt(weights[:jobs] @ (length * priced_step) ** 2 / (weights[:jobs].sum() + 1e-300))
        return bool(moved < 0.35 * softness)


def even_time_by_row(constraints: Program) -> Floats:
    """For each row, about how long its jobs must run to meet it if all run equally long."""
    widths = constraints.matrix.magnitudes(np.ones(len(constraints.cost)))
    needs: Floats = np.maximum(constraints.row_lower, -constraints.row_upper).clip(0)
    return needs / np.where(widths > 0, widths, np.inf)


def sigmoid(values: Floats) -> Floats:
    return 0.5 + 0.5 * np.tanh(0.5 * values)


def _best_length(start: Floats, direction: Floats, base_slope: float, slopes: Floats) -> float:
    """Bisect, roughly, for where the slope along the step changes sign."""
    short, long = 0.0, np.inf
    length = 1.0
    for _ in range(12):
        if base_slope + slopes @ sigmoid(start + length * direction) > 0:
            short = length
        else:
            long = length
        if long < 1.3 * short or short >= 4:
            break
        length = 2 * length if long == np.inf else (short + long) / 2
    return short


def _sampled_gram(matrix: Matrix, weights: Floats, rng: np.random.Generator) -> Floats:
    """An estimate of A·diag(weights)·Aᵀ from a sample of the columns, the heavy ones likeliest."""
    rows = matrix.shape[0]
    chance = np.minimum(1, weights * (SmoothingParams.sampled_columns_per_row * rows + 500) / (weights.sum() + 1e-300))
    chosen = rng.random(len(weights)) < chance
    sample, weights = matrix.keep_columns(chosen), weights[chosen] / chance[chosen]
    if rows**2 * len(weights) > _MOST_DENSE_PRODUCTS and len(matrix.values) > 30_000:
        from slc.lp.normal_equations import gram

        return gram(sample.compressed.tocsc(), weights)
    dense = np.zeros(sample.shape)
    dense[sample.rows, sample.columns] = sample.values * np.sqrt(weights)[sample.columns]
    return dense @ dense.T
