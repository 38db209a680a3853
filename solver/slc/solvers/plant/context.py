"""What the plant solver knows during one slice."""

import math
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from slc.budget import Budget, OutOfTime
from slc.lp.checked import LpFailed
from slc.model.arrays import Floats, Mask
from slc.model.schedule import Schedule
from slc.search.algorithm import NoSchedule
from slc.search.context import SliceContext
from slc.solvers.plant.amounts import best_amounts, merged, without_needless
from slc.solvers.plant.problem import Pairs, Pieces, PlantProblem
from slc.solvers.plant.relaxation import Points, Prices, dual_value, reduced_costs
from slc.verification.schedules import schedule_faults

_NOTICEABLE = 1e-9  # a smaller gain is an LP's noise
_LAST_SECONDS = 0.3  # for finishing a schedule that was found as the time ran out


@dataclass(kw_only=True)
class PlantContext(SliceContext):
    """The incumbent, the prices and the bound. Values are in the user's units."""

    problem: PlantProblem
    random: np.random.Generator
    prices: Prices  # those that proved the best bound
    time_size: float  # a rough makespan
    incumbent: Schedule | None
    improved: bool = False

    @property
    def pieces(self) -> Pieces:
        assert self.incumbent is not None
        return Pieces(self.incumbent.jobs, self.incumbent.machines, self.incumbent.amounts)

    @property
    def horizon(self) -> float:
        """Every improving schedule ends by this time, which may be inf."""
        last = float(self.problem.latest.max())
        return last if self.problem.by_cost else min(last, max(0, self.best - self.problem.time_step))

    @property
    def time_unit(self) -> float:
        """A rough makespan, above zero."""
        return self.incumbent.makespan if self.incumbent and self.incumbent.makespan else self.time_size

    @property
    def value_size(self) -> float:
        """The rough size of the objective, above zero."""
        if not self.problem.by_cost:
            return self.best if 0 < self.best < math.inf else self.time_size
        cost = np.abs(self.problem.cost)
        if self.incumbent and (size := float(cost[self.incumbent.jobs] @ self.incumbent.amounts)):
            return size
        return abs(self.dual_bound) or self.problem.usual_cost

    @property
    def machine_prices(self) -> Floats:
        """What an hour is worth on each machine, as a guide for heuristics. It is never zero."""
        prices = self.prices.groups[self.problem.group]
        return np.maximum(prices, 0.1 * prices.mean()) if prices.any() else np.ones(len(prices))

    def may_use(self, pairs: Pairs, horizon: float) -> Mask:
        """Reduced-cost fixing: whether the prices let an improving schedule within the horizon use each pair."""
        problem, points = self.problem, Points.within(self.problem, horizon)
        slack = (self.best if problem.by_cost else 0) - dual_value(problem, points, self.prices)
        reduced = reduced_costs(problem, points, self.prices, problem.cut(pairs, horizon))
        return ~(reduced > slack + _NOTICEABLE * abs(slack)) & (slack > -math.inf)

    @property
    def solved(self) -> bool:
        return self.incumbent is not None and self.dual_bound >= self.cutoff

    def prove(self, bound: float) -> None:
        """Record that no improving schedule has a value below `bound`, which is inf if there is no such schedule."""
        if bound == math.inf and self.incumbent is None:
            raise NoSchedule
        self.dual_bound = max(self.dual_bound, min(self.rounded_up(bound), self.best))

    def rounded_up(self, bound: float) -> float:
        """The bound as a multiple of the time step, or as the incumbent's value if only rounding keeps them apart."""
        if (time_step := self.problem.time_step) and math.isfinite(bound):
            bound = math.ceil(bound / time_step * (1 - _NOTICEABLE) - 1e-6) * time_step
        return self.best if self.incumbent and 0 < self.best - bound <= _NOTICEABLE * abs(self.best) else bound

    def refute(self, horizon: float) -> None:
        """Record that no improving schedule ends by this time."""
        self.prove(math.inf if horizon >= self.horizon else horizon + self.problem.time_step * 1e-3)

    def offer(self, pieces: Pieces) -> Pieces:
        """Give the pieces their best amounts, and keep them if they are valid and better. Returns those amounts."""
        self.keep(pieces)
        with suppress(LpFailed):
            pieces = without_needless(self.problem, best_amounts(self.problem, pieces, self.budget))
            self.keep(pieces)
        return pieces

    def keep(self, pieces: Pieces) -> None:
        """Make the pieces the incumbent as they are, if they are valid and better."""
        if (schedule := self._valid(pieces, self.best, -_NOTICEABLE)) is not None:
            self.incumbent, self.best, self.improved = schedule, schedule.value, True

    def _valid(self, pieces: Pieces, value: float, margin: float) -> Schedule | None:
        """The pieces as a schedule, if it is valid and within this relative margin of `value`."""
        instance = self.problem.original
        schedule = Schedule.of(instance, *merged(self.problem, pieces))
        self.budget.charge(2e-4 + 3e-7 * len(pieces.jobs))
        # A makespan's margin counts from when the last machine that is used was ready, which may be far from 0.
        size = abs(value - (0 if self.problem.by_cost else instance.ready[schedule.machines].max(initial=0)))
        if value < math.inf and not (
            schedule.value < value + margin * size or (margin > 0 and schedule.value <= value)
        ):
            return None
        return None if schedule_faults(instance, schedule.jobs, schedule.machines, schedule.amounts) else schedule

    def found(self) -> Schedule | None:
        """This slice's best schedule, rid of needless work if there is time."""
        if self.incumbent is None or not self.improved:
            return None
        budget = self.budget if self.budget.time_left > _LAST_SECONDS else Budget(time_left=_LAST_SECONDS)
        with suppress(LpFailed, OutOfTime), np.errstate(all="ignore"):
            pieces = best_amounts(self.problem, without_needless(self.problem, self.pieces), budget, least_total=True)
            if (lean := self._valid(without_needless(self.problem, pieces), self.best, _NOTICEABLE)) is not None:
                return replace(lean, least_total=True)
        return self.incumbent
