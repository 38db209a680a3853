"""Move and swap pieces of fixed amounts among the machines, until each machine ends by a target."""

from collections.abc import Iterator
from itertools import takewhile
from typing import NamedTuple

import numpy as np

from slc.model.arrays import Floats, Ints, Mask, minima, sums
from slc.solvers.plant.context import PlantContext
from slc.solvers.plant.packing_kernel import Descent
from slc.solvers.plant.parameters import PackingParams, Sizes
from slc.solvers.plant.problem import ROUNDING, Pieces
from slc.solvers.plant.spares import ranks

_SECONDS_PER_OPERATION = 5e-9


class Places(NamedTuple):
    """Where the pieces can go, by piece. See packing_kernel.py."""

    first: Ints
    pieces: Ints
    machines: Ints
    times: Floats
    first_partner: Ints
    partners: Ints

    @staticmethod
    def of(context: PlantContext, given: Pieces, chosen: Mask, prices: Floats) -> "Places":
        """A machine's partners are the pieces that would lose least by coming to it."""
        problem, count = context.problem, len(prices)
        jobs, machines = problem.able(np.bincount(given.jobs, minlength=problem.jobs) > 0, chosen)
        begins, lengths = np.searchsorted(jobs, given.jobs), np.bincount(jobs, minlength=problem.jobs)[given.jobs]
        first, pieces = np.append(0, np.cumsum(lengths)), np.repeat(np.arange(len(lengths)), lengths)
        machines = machines[np.arange(len(pieces)) + (begins - first[:-1])[pieces]]
        times = problem.times(Pieces(given.jobs[pieces], machines, given.amounts[pieces])) / context.time_unit
        machines = (np.cumsum(chosen) - 1)[machines]
        costs = times * prices[machines]
        losses = costs - minima(pieces, costs, len(lengths))[pieces] + 1e-6 * context.random.random(len(costs))
        order = np.argsort(machines + losses / (1 + losses))
        most = min(max(PackingParams.partners, 3 * len(lengths) // count), 5 * PackingParams.partners)
        partners = order[ranks(machines[order]) < most]
        context.budget.charge(5e-4 + 3e-7 * len(costs))
        return Places(
            first, pieces, machines, times, np.searchsorted(machines[partners], np.arange(count + 1)), partners
        )


class Packing:
    """A local search in which every hour costs its machine's price, and an hour past the target a penalty too.

    A machine's penalty rises for as long as no move relieves it. Times are scaled by a rough makespan.
    """

    def __init__(self, context: PlantContext, pieces: Pieces) -> None:
        problem, self._context, self._given = context.problem, context, pieces
        self._unit, chosen = context.time_unit, _machines_to_pack(context, pieces)
        self._machines, self._inside = np.flatnonzero(chosen), np.flatnonzero(chosen[pieces.machines])
        self._ready, self._latest = problem.instance.ready[chosen] / self._unit, problem.latest[chosen] / self._unit
        self._prices = context.machine_prices[chosen] / context.machine_prices[chosen].mean()
        self._places = places = Places.of(context, pieces.where(self._inside), chosen, self._prices)
        self._at = np.flatnonzero(self._machines[places.machines] == pieces.machines[self._inside][places.pieces])
        self._kernel = Descent(places, self._prices, self._at, PackingParams)
        self._batch = max(PackingParams.batch, len(self._machines))

    def _loads(self) -> Floats:
        return sums(self._places.machines[self._at], self._places.times[self._at], len(self._machines))

    def _rooms(self, target: float) -> Floats:
        return (np.minimum(self._latest, target) * (1 + ROUNDING) - self._ready).clip(0)

    def _pieces(self, at: Ints) -> Pieces:
        machines = self._given.machines.copy()
        machines[self._inside] = self._machines[self._places.machines[at]]
        return self._given._replace(machines=machines)

    def levelled(self, steps: int, overrun_weight: float) -> Pieces:
        """The pieces of the least priced time, an overrun counting `overrun_weight` more. An LP then evens them out."""
        context, loads = self._context, self._loads()
        target = context.horizon / self._unit
        if not context.problem.by_cost:
            target = min(target, self._level(loads))
        excess, best, least = loads - self._rooms(target), self._at.copy(), np.inf
        for _ in self._batches(steps):
            if (score := self._prices @ (excess + overrun_weight * excess.clip(0))) < least:
                best, least = self._at.copy(), score
            if not self._descend(excess):
                if context.problem.by_cost or target <= self._level(loads := self._loads()):
                    return self._pieces(self._at)
                target = self._level(loads)
                excess = loads - self._rooms(target)
        return self._pieces(best)

    def _level(self, loads: Floats) -> float:
        """The time by which the machines' priced hours would hold these loads, if they could be shared freely."""
        low, high = 0.0, float((loads + self._ready).max()) * 2
        for _ in range(20):
            middle = (low + high) / 2
            low, high = (middle, high) if self._prices @ (self._rooms(middle) - loads) < 0 else (low, middle)
        return high

    def shortened(self, work: float) -> Pieces:
        """The pieces of the shortest makespan that is found, or the last ones if none keeps the hours."""
        context, best = self._context, None
        time_step, bound = context.problem.time_step / self._unit, context.dual_bound / self._unit
        makespan = context.best / self._unit

        def target() -> float:
            if context.problem.by_cost or makespan == np.inf:
                return np.inf
            return makespan - max(time_step, (makespan - bound) * PackingParams.target_share)

        excess = self._loads() - self._rooms(target())
        end = context.budget.work + work
        while context.budget.work < end and not context.budget.expired:
            if not self._descend(excess):
                best, loads = self._at.copy(), self._loads()
                makespan = (loads + self._ready)[loads > 0].max(initial=0)
                if context.problem.by_cost or makespan * (1 - context.options.gap) <= bound * (1 + 1e-9):
                    break
                excess = loads - self._rooms(target())
        return self._pieces(self._at if best is None else best)

    def _batches(self, steps: int) -> Iterator[int]:
        """One item for each batch of steps. They end at the time limit, so that the best packing is not lost."""
        return takewhile(lambda _: not self._context.budget.expired, range(0, steps, self._batch))

    def _descend(self, excess: Floats) -> bool:
        """Take a batch of steps, and update `excess`, each machine's load beyond its room. False once none has any."""
        late, operations = self._kernel.descend(excess, self._context.random.random(2 * self._batch))
        self._context.budget.charge(4e-5 + _SECONDS_PER_OPERATION * operations)
        return late


def _machines_to_pack(context: PlantContext, pieces: Pieces) -> Mask:
    """All of them, or if that makes too many places, those that end last and some others."""
    problem = context.problem
    spread = problem.anywhere[pieces.jobs] | (np.bincount(pieces.jobs)[pieces.jobs] > 100)
    if int(spread.sum()) * problem.machines <= Sizes.packed_cells:
        return np.ones(problem.machines, bool)
    count, chosen = (
        max(2, int((Sizes.packed_cells * problem.machines / spread.sum()) ** 0.5)),
        np.zeros(problem.machines, bool),
    )
    chosen[problem.latest_first(pieces)[: count // 2]] = True
    chosen[context.random.choice(problem.machines, min(count // 2, problem.machines), replace=False)] = True
    return chosen
