"""Look for better schedules, in cycles that begin from the incumbent and grow in length."""

import math
from dataclasses import dataclass
from typing import Any

from slc.solvers.plant.context import PlantContext
from slc.solvers.plant.local_search import LocalSearch
from slc.solvers.plant.packing import Packing
from slc.solvers.plant.parameters import Effort, LocalParams, PackingParams
from slc.solvers.plant.problem import NO_PIECES, Pieces


@dataclass
class Heuristics:
    """A cycle first packs the pieces and then anneals them, an episode at a time. Lengths are in work."""

    pieces: Pieces  # where the search is, which need not be valid; none to begin from the incumbent
    length: float = 0.0
    done: float = 0.0
    warmth: float = 0.5  # from 0 to 1, drawn for each cycle

    def advance(self, context: PlantContext) -> None:
        """One episode. Raises LpFailed or OutOfTime."""
        began, promising = context.budget.work, False
        if (restarts := not len(self.pieces.jobs)) and context.incumbent:
            self.pieces = context.pieces
        self.length = self.length or min(Effort.first_cycle_a_piece * (len(self.pieces.jobs) + 3), Effort.first_cycle)
        try:
            if not len(self.pieces.jobs):
                context.budget.charge(self.length)  # the tree will have to find a first schedule
            elif context.problem.rigid:
                self._shorten(context)
            elif not self.done:
                self._level(context, from_incumbent=restarts)
            else:
                promising = self._anneal(context)
        finally:
            context.budget.charge(1e-3)
            self.done += context.budget.work - began
            if self.done >= self.length:
                longest = min(Effort.longest_cycle, Effort.longest_cycle_a_cube * (len(self.pieces.jobs) + 3) ** 3)
                self.length, self.done = min(Effort.cycle_growth * self.length, longest), 0.0
                self.warmth = context.random.random()
                self.pieces = NO_PIECES if context.incumbent and not promising else self.pieces

    def _shorten(self, context: PlantContext) -> None:
        steps = int(min(self.length, 2 * Effort.episode) * PackingParams.steps_in_unit_work)
        self.pieces = context.offer(Packing(context, self.pieces).shortened(steps))

    def _level(self, context: PlantContext, *, from_incumbent: bool) -> None:
        params, best = PackingParams, context.best
        steps = min(params.steps_a_machine * context.problem.machines, params.steps_a_piece * len(self.pieces.jobs))
        pieces = context.offer(Packing(context, self.pieces).levelled(steps, context.random.uniform(*params.stiffness)))
        if context.best < best or not from_incumbent:
            self.pieces = pieces

    def _anneal(self, context: PlantContext) -> bool:
        """The search cools, and grows stricter with late machines. Says whether it is far ahead of the incumbent."""
        budget, params = context.budget, LocalParams
        penalty = params.penalty * 10 ** context.random.uniform(0, 1 if context.incumbent else 3)
        progress = min(1, (self.done + Effort.episode / 2) / max(self.length, Effort.episode))
        strictest = max(1, context.problem.machines / params.leniency) ** params.tightening
        search = LocalSearch(context, self.pieces, penalty, params.leniency * strictest**progress)
        began, heat = budget.work, self._first_temperature(context)
        while (worked := budget.work - began) < Effort.episode and not context.solved:
            left = 1 - (self.done + worked) / self.length
            if left <= 0 or not search.step(heat * left**2):
                break
        self.pieces = search.pieces.where(search.pieces.amounts > 0)
        context.offer(search.best_pieces)
        return search.value < (context.best + context.dual_bound) / 2

    def _first_temperature(self, context: PlantContext) -> float:
        """With few pieces every move changes the value much, so the search must be hotter to leave a local optimum."""
        params, gap = LocalParams, (context.best - context.dual_bound) / context.value_size
        few = params.usual_pieces / max(len(self.pieces.jobs), params.fewest_pieces)
        heat = params.temperature * min(gap if math.isfinite(gap) else 1, params.widest_gap) * few
        return float(heat * max(1, params.reheating * few**2) ** self.warmth)

    def to_dict(self) -> dict[str, Any]:
        return {"pieces": self.pieces.to_lists(), "length": self.length, "done": self.done, "warmth": self.warmth}

    @staticmethod
    def from_dict(data: dict[str, Any]) -> "Heuristics":
        return Heuristics(Pieces.from_lists(data["pieces"]), data["length"], data["done"], data["warmth"])
