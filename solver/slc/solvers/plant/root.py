"""Solve the relaxation a round at a time, which proves a bound and suggests the amounts and machines."""

import math
from contextlib import suppress

import msgspec
import numpy as np

from slc.lp.checked import Infeasible, LpFailed
from slc.solvers.plant.balance import balanced
from slc.solvers.plant.construction import cheap_pieces
from slc.solvers.plant.context import PlantContext
from slc.solvers.plant.master import SMOOTHING, Mixture, solve_master
from slc.solvers.plant.parameters import Effort, Sizes
from slc.solvers.plant.problem import Pieces
from slc.solvers.plant.relaxation import Points, priced_bound

_HEADROOM = 1.001  # the horizon is kept at this times the LP's makespan, so that the bound can reach it


class Root(msgspec.Struct):
    """A shorter horizon allows smaller pieces and so raises the LP's makespan. The rounds seek where the two meet."""

    mixture: Mixture
    horizon: float
    step: float = 1.0  # the share of the way to the LP's makespan that the horizon moves; negative if it last rose
    rounds: int = 0

    @staticmethod
    def near(context: PlantContext, pieces: Pieces) -> "Root":
        """Start from these pieces, or in a large plant from a guess of the prices."""
        problem = context.problem
        horizon = context.horizon if problem.by_cost else min(context.horizon, context.time_size)
        if np.count_nonzero(problem.totals(pieces)) > Sizes.pieces_before_balancing:
            with suppress(Infeasible, LpFailed):
                if problem.by_cost and (cheap := cheap_pieces(problem, context.budget)):
                    pieces, context.prices = cheap
                    context.keep(pieces)
            context.prices, pieces = balanced(context, pieces)
            context.keep(pieces)
        return Root(Mixture.near(problem, Points.within(problem, horizon), pieces, context.prices), horizon)

    def advance(self, context: PlantContext) -> bool:
        """One round, and whether more are worthwhile. Raises LpFailed or OutOfTime."""
        problem, horizon = context.problem, min(self.horizon, context.horizon)
        if problem.groups > Sizes.master_groups and context.incumbent:
            return self._smooth(context, len(context.incumbent.jobs))
        points = Points.within(problem, horizon)
        self.rounds += 1
        if not np.bincount(points.jobs[points.usable], minlength=problem.jobs).all():
            context.refute(horizon)
            self.horizon = min((horizon + context.horizon) / 2, 2 * horizon)
            return self.rounds < Effort.relaxation_rounds
        if self.rounds == 1:
            context.prove(priced_bound(problem, points, context.prices, context.budget))
        self.mixture, value = solve_master(context, points, self.mixture)
        # While few points are loaded the LP's prices swing, and a mix with the best so far often proves more.
        tried = [self.mixture.prices.towards(context.prices, weight) for weight in (0, 0.5, SMOOTHING)]
        bounds = [priced_bound(problem, points, prices, context.budget) for prices in tried]
        bound = max(bounds)
        close = max(bound, context.dual_bound) >= value - self._tolerance * abs(value)
        if bound >= min(context.dual_bound, value - self._tolerance * abs(value)):
            context.prices = tried[bounds.index(bound)]
        if problem.by_cost or bound < horizon:
            context.prove(bound)
        else:
            context.refute(horizon)
        if not problem.by_cost:
            close = self._follow(context, horizon, value, bound)
        return not close and self.rounds < Effort.relaxation_rounds

    def _smooth(self, context: PlantContext, pieces: int) -> bool:
        from slc.solvers.plant.smoothing import solve_smoothed  # loads SciPy's optimisers

        if not self.rounds:
            points = Points.within(context.problem, context.horizon)
            context.prove(priced_bound(context.problem, points, context.prices, context.budget))
        more = solve_smoothed(context, pieces, self.rounds)
        self.rounds, self.horizon = self.rounds + 1, context.horizon if context.problem.by_cost else context.dual_bound
        return more

    def sharpen(self, context: PlantContext) -> None:
        """Seek by bisection the longest horizon that the best prices refute, since the rounds only come near it."""
        problem, end = context.problem, context.budget.work + Effort.turn
        high = min(2 * self.horizon, context.horizon)
        while not problem.by_cost and context.budget.work < end and not context.solved:
            if high - context.dual_bound <= max(context.options.gap / 4, 1e-6) * high:
                break
            horizon = min((context.dual_bound + high) / 2, max(self.horizon, context.dual_bound * _HEADROOM**8))
            bound = priced_bound(problem, Points.within(problem, horizon), context.prices, context.budget)
            context.prove(bound)
            high = high if bound >= horizon else horizon

    @property
    def _tolerance(self) -> float:
        """How near the bound must come to the LP's value. A relaxation that is slow to converge gets less exact."""
        return Effort.relaxation_gap * max(1, self.rounds / 8) ** 2

    def _follow(self, context: PlantContext, horizon: float, value: float, bound: float) -> bool:
        """Move the horizon towards the LP's makespan, and say whether the two and the bound have met."""
        wanted = min(max(value, context.dual_bound) * _HEADROOM, context.horizon, 2 * horizon)
        if abs(wanted - horizon) <= 2 * (_HEADROOM - 1) * horizon and horizon >= min(value, context.horizon):
            return max(bound, context.dual_bound) >= value * (1 - self._tolerance)
        turned = (wanted > horizon) == (self.step > 0)
        self.step = -self.step / 2 if turned else math.copysign(min(1, 1.2 * abs(self.step)), self.step)
        self.horizon = max(horizon + abs(self.step) * (wanted - horizon), context.dual_bound * _HEADROOM, horizon / 4)
        return False
