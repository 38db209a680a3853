"""Estimate the optimum of a makespan LP by Mehrotra's interior-point method.

The LP is a program whose last column is t, with one more row for each group g of the other columns:

    loads_g + Σ_{j in g} x_j ≤ t

The method takes a few dozen steps where the simplex takes many thousands of pivots on a dense basis. Its answers are
unchecked: callers verify the point, and prove their bound from the duals.
"""

from dataclasses import dataclass

import numpy as np

from slc.budget import Budget
from slc.lp.effort import interior_step_work
from slc.lp.normal_equations import NormalEquations
from slc.lp.program import Program
from slc.model.arrays import Floats, Ints

_START_MARGIN = 0.3  # the start's distance from the bounds, relative to the guess's mean value
_STEP_FRACTION = 0.995  # of the way to the nearest bound
_TOLERANCE = 1e-9  # of the relative gap and residuals
_ACCEPTABLE_ERROR = 1e-6  # the same, if the method gets no further
_MOST_STEPS = 100
_STALL_STEPS = 12  # the error must halve within this many


@dataclass
class Iterate:
    """Where the method stands. The variables are the columns, then each row's total, then each group's load less t."""

    values: Floats
    at_lower: Floats  # the multipliers of the lower bounds
    at_upper: Floats
    duals: Floats  # of the rows, then of the groups
    errors: Floats  # before each step so far: the largest of the relative gap and residuals


class InteriorPoint:
    """Set `iterate`, from `near` or from an earlier run on the same program, and then call `step` until it is false.

    Args:
        program: Its reduced costs should be near 1 for a unit of a column.
        group: The group of each column but t, counted from 0.
        loads: What each group holds beside its columns.
    """

    iterate: Iterate

    def __init__(self, program: Program, group: Ints, loads: Floats) -> None:
        self._system = system = NormalEquations(program.matrix, group)
        self._step_work = interior_step_work(program.matrix) + system.group_work
        self._width = len(program.cost)
        self._cost = np.append(program.cost, np.zeros(system.height))
        self._lower = np.concatenate([program.lower, program.row_lower, np.full(system.groups, -np.inf)])
        self._upper = np.concatenate([program.upper, program.row_upper, -loads])
        self._movable = self._lower < self._upper
        self._has_lower = self._movable & (self._lower > -np.inf)
        self._has_upper = self._movable & (self._upper < np.inf)

    @property
    def converged(self) -> bool:
        """Whether the last iterate is as good as an optimum."""
        return bool(self.iterate.errors[-1] <= _ACCEPTABLE_ERROR)

    def near(self, columns: Floats, duals: Floats, error: float) -> Iterate:
        """A start inside every bound, near a guess whose reduced costs may be wrong by about `error`."""
        lower, upper, width = self._lower, self._upper, self._width
        typical = float(np.mean((columns - lower[:width])[:-1])) or 1.0
        margin = np.minimum((upper - lower) / 2, _START_MARGIN * typical)
        values = np.zeros(len(lower))
        values[:width] = np.clip(columns, (lower + margin)[:width], (upper - margin)[:width])
        values[width:] = np.clip(self._system.times(values), (lower + margin)[width:], (upper - margin)[width:])
        below, above = self._distances(values)
        reduced, product = self._cost - self._system.transposed_times(duals), error * _START_MARGIN * typical
        at_lower = (np.maximum(reduced, 0) + product / below) * self._has_lower
        at_upper = (np.maximum(-reduced, 0) + product / above) * self._has_upper
        return Iterate(values, at_lower, at_upper, duals, np.zeros(0))

    def step(self, budget: Budget) -> bool:
        """Take a step, unless the error is small enough, has stopped falling, or the step breaks down."""
        budget.charge(self._step_work)
        with np.errstate(all="ignore"):
            return self._step()

    def point(self) -> Floats:
        """The columns' values, with those that are heading for a bound put on it and the others making up for that."""
        now = self.iterate
        with np.errstate(all="ignore"):
            below, above = self._distances(now.values)
            low, high = now.at_lower > below, now.at_upper > above
            values = np.where(low & (below <= above), self._lower, np.where(high, self._upper, now.values))
            room = np.minimum(np.where(self._has_lower, below, np.inf), np.where(self._has_upper, above, np.inf))
            weights = np.where(low | high | ~self._movable, 0, np.minimum(room, 1 + np.abs(values)))
            if self._system.factor(weights):
                for _ in range(2):
                    values += weights * self._system.transposed_times(self._system.solve(-self._system.times(values)))
        return np.clip(values, self._lower, self._upper)[: self._width]

    def _distances(self, values: Floats) -> tuple[Floats, Floats]:
        """To the lower and to the upper bounds; 1 where there is none."""
        return np.where(self._has_lower, values - self._lower, 1), np.where(self._has_upper, self._upper - values, 1)

    def _step(self) -> bool:
        system, now = self._system, self.iterate
        below, above = self._distances(now.values)
        missed = -system.times(now.values)
        reduced = (self._cost - system.transposed_times(now.duals)) * self._movable
        gap = below @ now.at_lower + above @ now.at_upper
        error = max(
            gap / (1e-300 + abs(self._cost @ now.values)),
            np.abs(missed).max() / np.abs(now.values).max(),
            np.abs(reduced - now.at_lower + now.at_upper).max() / (1 + np.abs(now.duals).max()),
        )
        now.errors = np.append(now.errors, error)
        weights = self._movable / (now.at_lower / below + now.at_upper / above + 1e-12)
        if _should_stop(now.errors) or not system.factor(weights):
            return False

        def direction(lower_aim: Floats, upper_aim: Floats) -> tuple[Iterate, float, float]:
            """Newton's step towards these products of distance and multiplier, and how far each side can take it."""
            pull = weights * (reduced - lower_aim / below + upper_aim / above)
            duals = system.solve(missed + system.times(pull))
            values = weights * system.transposed_times(duals) - pull
            correction = system.solve(missed - system.times(values))
            values += weights * system.transposed_times(correction)
            at_lower = (lower_aim - now.at_lower * values) / below - now.at_lower
            at_upper = (upper_aim + now.at_upper * values) / above - now.at_upper
            primal = max(1, (-values * self._has_lower / below).max(), (values * self._has_upper / above).max())
            dual = max(1, (-at_lower / (now.at_lower + 1e-300)).max(), (-at_upper / (now.at_upper + 1e-300)).max())
            return Iterate(values, at_lower, at_upper, duals + correction, now.errors), 1 / primal, 1 / dual

        step, primal, dual = direction(np.zeros(1), np.zeros(1))
        predicted = (below + primal * step.values) @ (now.at_lower + dual * step.at_lower)
        predicted += (above - primal * step.values) @ (now.at_upper + dual * step.at_upper)
        aim = (predicted / gap) ** 3 * gap / (self._has_lower.sum() + self._has_upper.sum())
        second_order = step.values * min(1, 2 * max(primal, dual))
        step, primal, dual = direction(
            (aim - second_order * step.at_lower) * self._has_lower,
            (aim + second_order * step.at_upper) * self._has_upper,
        )
        if not np.isfinite(step.values).all() or not np.isfinite(step.duals).all():
            return False
        primal, dual = _STEP_FRACTION * primal, _STEP_FRACTION * dual
        self.iterate = Iterate(
            now.values + primal * step.values,
            now.at_lower + dual * step.at_lower,
            now.at_upper + dual * step.at_upper,
            now.duals + dual * step.duals,
            now.errors,
        )
        return True


def _should_stop(errors: Floats) -> bool:
    if not errors[-1] > _TOLERANCE or len(errors) > _MOST_STEPS:
        return True
    if errors[-1] <= _ACCEPTABLE_ERROR:  # rounding sets in here, and further steps would spoil the answer
        return len(errors) > 2 and bool(errors[-1] > 0.7 * errors[-3])
    recent, earlier = errors[-_STALL_STEPS:], errors[:-_STALL_STEPS]
    return len(earlier) > 2 * _STALL_STEPS and bool(recent.min() > 0.5 * earlier[_STALL_STEPS:].min())
