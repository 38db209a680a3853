"""Look for better schedules, in cycles that begin from the incumbent and grow in length."""

import math

import msgspec

from slc.solvers.common.fixed_assignment import MOST_COLUMNS_WHOLE
from slc.solvers.plant.context import PlantContext
from slc.solvers.plant.loading import prove_by_loads
from slc.solvers.plant.local_search import LocalSearch
from slc.solvers.plant.packing import Packing
from slc.solvers.plant.parameters import Effort, LoadingParams, LocalParams, PackingParams, PricedParams
from slc.solvers.plant.priced_search import Multipliers, PricedSearch
from slc.solvers.plant.problem import NO_PIECES, Pieces


class Heuristics(msgspec.Struct):
    """A cycle levels the pieces and then anneals them. Where amounts are fixed, it only packs them."""

    pieces: Pieces  # where the search is, which need not be valid; none to begin from the incumbent
    length: float = 0.0  # of this cycle, in work
    done: float = 0.0
    warmth: float = 0.5  # how much of the possible reheating this cycle gets, from 0 to 1
    multipliers: Multipliers | None = None

    @staticmethod
    def from_loads(context: PlantContext) -> "Heuristics | None":
        """Raise the bound by loading.py, and start from what that favours. None if it gains little.

        Raises OutOfTime.
        """
        wanted = context.dual_bound * (1 + LoadingParams.least_gain)
        multipliers, pieces = prove_by_loads(context)
        if context.dual_bound < wanted:
            return None
        if context.problem.jobs <= context.problem.machines or not _is_flexible(context):
            return Heuristics(NO_PIECES)
        return Heuristics(pieces, PricedParams.first_cycle_if_favoured * _priced_turn(context), multipliers=multipliers)

    def advance(self, context: PlantContext) -> None:
        """One turn. Raises LpFailed or OutOfTime."""
        began = context.budget.work
        if (restarts := not len(self.pieces.jobs)) and context.incumbent:
            self.pieces = context.pieces
        problem = context.problem
        many = problem.has_many_machines and context.incumbent and problem.jobs > problem.machines
        if many and not self.length:
            self.length = PricedParams.first_cycle * _priced_turn(context)
        self.length = self.length or self._scaled(*Effort.first_cycle, power=1)
        try:
            if not len(self.pieces.jobs):
                context.budget.charge(self.length)  # the tree will have to find a first schedule
            elif problem.amounts_fixed or (many and not _is_flexible(context)):
                self._shorten(context)
            elif many and self.done < self._priced_length():
                self._reprice(context)
            elif not self.done:
                self._level(context, from_incumbent=restarts)
            else:
                self._anneal(context)
        finally:
            context.budget.charge(1e-3)
            self.done += context.budget.work - began
            if self.done >= self.length:
                self.length, self.done = min(2 * self.length, self._scaled(*Effort.longest_cycle, power=3)), 0.0
                self.warmth = context.random.random()
                self.pieces = NO_PIECES if context.incumbent else self.pieces

    def _scaled(self, factor: float, most: float, *, power: int) -> float:
        """A length that grows with this power of the number of pieces."""
        return min(factor * math.pow(len(self.pieces.jobs) + 3, power), most)

    def _shorten(self, context: PlantContext) -> None:
        work = min(self.length, max(2 * Effort.turn, _priced_turn(context)))
        self.pieces = context.offer(Packing(context, self.pieces).shortened(work))

    def _priced_length(self) -> float:
        """Where one LP can still hold all the pieces, the second half of a cycle anneals them."""
        return self.length / (2 if len(self.pieces.jobs) <= MOST_COLUMNS_WHOLE else 1)

    def _reprice(self, context: PlantContext) -> None:
        budget, began = context.budget, context.budget.work
        self.multipliers = self.multipliers or Multipliers.first(context)
        search = PricedSearch(context, self.pieces, self.multipliers)
        length = self._priced_length()
        end = min(_priced_turn(context), length - self.done)
        while (worked := budget.work - began) < end and not budget.expired:
            search.sweep(1 - (self.done + worked) / length)
        self.pieces = search.pieces
        if self.done + worked < length:
            return
        best = context.best
        # Only an LP can cut pieces short to meet a `max` or an equation, which the search's own mending cannot.
        if len(self.pieces.jobs) <= MOST_COLUMNS_WHOLE:
            context.offer(self.pieces)
        search.offer()
        self.pieces = context.pieces if context.best < best else search.pieces

    def _level(self, context: PlantContext, *, from_incumbent: bool) -> None:
        params, machines, best = PackingParams, context.problem.machines, context.best
        steps = min(params.steps_per_machine * machines, params.steps_per_piece * len(self.pieces.jobs))
        pieces = context.offer(Packing(context, self.pieces).levelled(steps, context.random.uniform(0.3, 1)))
        if context.best < best or not from_incumbent:
            self.pieces = pieces

    def _anneal(self, context: PlantContext) -> None:
        """As the cycle goes on, the search cools and overtime costs more."""
        budget, params = context.budget, LocalParams
        penalty = params.penalty * 10 ** context.random.uniform(0, 1 if context.incumbent else 3)
        turn = min(Effort.turn, max(LocalParams.least_turn, self.length / LocalParams.turns))
        progress = min(1, (self.done + turn / 2) / max(self.length, turn))
        growth = max(1, context.problem.machines / params.overtime) ** params.overtime_growth
        search = LocalSearch(context, self.pieces, penalty, params.overtime * growth**progress)
        began, heat = budget.work, self._first_temperature(context)
        while (worked := budget.work - began) < turn and not budget.expired:
            if not search.advance(heat * max(0, 1 - (self.done + worked) / self.length) ** 2):
                break
        search.finish()
        self.pieces = search.pieces
        context.offer(search.best_pieces)

    def _first_temperature(self, context: PlantContext) -> float:
        """With few pieces every move changes the value much, so the search must be hotter to leave a local optimum."""
        gap, pieces = (context.best - context.dual_bound) / context.value_size, max(len(self.pieces.jobs), 12)
        gap = min(gap if math.isfinite(gap) else 1, 0.05)
        heat = LocalParams.temperature * max(gap, min(LocalParams.most_boost * gap, LocalParams.boosted_gap)) / pieces
        return float(heat * max(1, LocalParams.reheating / pieces**2) ** self.warmth)


def _priced_turn(context: PlantContext) -> float:
    return max(Effort.turn, PricedParams.turn * context.problem.jobs)


def _is_flexible(context: PlantContext) -> bool:
    """Whether the priced search applies: much of the time goes to amounts that only constraints call for."""
    problem, pieces = context.problem, context.pieces
    times, free = problem.times(pieces), 1 - (problem.low / problem.totals(pieces))[pieces.jobs]
    return problem.groups_are_types and bool(times @ free > 0.1 * times.sum())
