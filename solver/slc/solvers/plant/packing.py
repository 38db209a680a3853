"""Move and swap pieces of fixed amounts among the machines, until each machine ends by a target."""

from collections.abc import Iterator
from itertools import takewhile

import numpy as np

from slc.model.arrays import Floats, Ints, sums
from slc.model.timing import timing
from slc.solvers.plant.context import PlantContext
from slc.solvers.plant.parameters import PackingParams, Sizes
from slc.solvers.plant.problem import ROUNDING, Pieces

_NEVER = 1e9  # the scaled time of a piece on a machine that cannot do it
_BATCH = 8  # steps between two looks at the clock
_LEAST_PENALTY, _MOST_PENALTY = 0.02, 1e4  # of a late machine; without these it could underflow or overflow


class Packing:
    """A local search in which every hour costs its machine's price, and an hour past the target a penalty too.

    A machine's penalty rises for as long as no move relieves it. Times are scaled by a rough makespan.
    """

    def __init__(self, context: PlantContext, pieces: Pieces) -> None:
        problem, self._context, self._given = context.problem, context, pieces
        self._unit = context.goal.time_size
        self._machines = machines = _machines_to_pack(context, pieces)
        self._inside = inside = np.flatnonzero(np.isin(pieces.machines, machines))
        count, self._count = len(machines), len(inside)
        setup, unit_time = timing(
            problem.instance, np.repeat(pieces.jobs[inside], count), np.tile(machines, len(inside))
        )
        times = (setup + unit_time * np.repeat(pieces.amounts[inside], count)).reshape(-1, count) / self._unit
        # Each machine also holds a dummy piece of no time, which never leaves it. A swap with a dummy is a move.
        self._times = np.vstack([np.fmin(times, _NEVER), np.zeros((count, count))])
        self._at = np.append(np.searchsorted(machines, pieces.machines[inside]), np.arange(count))
        self._ready, self._latest = problem.instance.ready[machines] / self._unit, problem.latest[machines] / self._unit
        self._prices = context.machine_prices[machines] / context.machine_prices[machines].mean()
        self._partners = self._likely_partners()
        self._penalties = self._prices * PackingParams.first_penalty

    def _likely_partners(self) -> list[Ints]:
        """For each machine, the pieces that would lose least by coming to it."""
        costs = self._times[: self._count] * self._prices
        losses = costs - costs.min(axis=1, keepdims=True) + 1e-6 * self._context.random.random(costs.shape)
        most = min(max(PackingParams.partners, 3 * self._count // len(self._machines)), 5 * PackingParams.partners)
        empty = self._count + np.arange(len(self._machines))
        order = np.argsort(losses.T, axis=1)[:, :most]
        return [np.append(own[self._times[own, at] < _NEVER], empty) for at, own in enumerate(order)]

    def _loads(self) -> Floats:
        return sums(self._at, self._times[np.arange(len(self._at)), self._at], len(self._machines))

    def _rooms(self, target: float) -> Floats:
        return (np.minimum(self._latest, target) * (1 + ROUNDING) - self._ready).clip(0)

    def _pieces(self, at: Ints) -> Pieces:
        machines = self._given.machines.copy()
        machines[self._inside] = self._machines[at[: self._count]]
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

    def shortened(self, steps: int) -> Pieces:
        """The pieces of the shortest makespan that is found, or the last ones if none keeps the hours."""
        context, best = self._context, None
        time_step, bound = context.problem.time_step / self._unit, context.dual_bound / self._unit
        makespan = context.best / self._unit

        def target() -> float:
            if context.problem.by_cost or makespan == np.inf:
                return np.inf
            return makespan - max(time_step, (makespan - bound) * PackingParams.target_share)

        excess = self._loads() - self._rooms(target())
        for _ in self._batches(steps):
            if not self._descend(excess):
                best, loads = self._at.copy(), self._loads()
                makespan = (loads + self._ready)[loads > 0].max(initial=0)
                if context.problem.by_cost or makespan * (1 - context.options.gap) <= bound * (1 + 1e-9):
                    break
                excess = loads - self._rooms(target())
        return self._pieces(self._at if best is None else best)

    def _batches(self, steps: int) -> Iterator[int]:
        """One item for each batch of steps. They end at the time limit, so that the best packing is not lost."""
        return takewhile(lambda _: not self._context.budget.expired, range(0, steps, _BATCH))

    def _descend(self, excess: Floats) -> bool:
        """Take a batch of steps, and update `excess`, each machine's load beyond its room. False once none has any."""
        context, penalties, params = self._context, self._penalties, PackingParams
        for draw, choice in context.random.random((_BATCH, 2)).tolist():
            late = (excess > 1e-12).nonzero()[0]
            if not len(late):
                return False
            machine = late[int(choice * len(late))] if draw < params.late_share else int(choice * len(excess))
            if not self._improve(machine, excess) and excess[machine] > 1e-12:
                penalties *= params.penalty_growth ** (-1 / len(excess))  # keeps their geometric mean
                raised = max(penalties[machine] * params.penalty_growth, _LEAST_PENALTY * self._prices[machine])
                penalties[machine] = min(raised, _MOST_PENALTY)
        return bool((excess > 1e-12).any())

    def _improve(self, machine: int, excess: Floats) -> bool:
        """Make the best swap of one of this machine's pieces, if it gains anything."""
        times, at, prices, penalties = self._times, self._at, self._prices, self._penalties
        own, partners = (at == machine).nonzero()[0], self._partners[machine]
        if len(own) > PackingParams.own_pieces:
            own = np.append(self._context.random.choice(own[:-1], PackingParams.own_pieces, replace=False), own[-1])
        partners = partners[at[partners] != machine]
        if not len(partners):
            return False
        others, rows = at[partners], times[own]
        before = excess[others]
        here = (excess[machine] - rows[:, machine])[:, None] + times[partners, machine]
        there = rows[:, others] + (before - times[partners, others])
        price, steep = prices[others], (prices + penalties)[others]
        costs = np.maximum(here * prices[machine], here * (prices[machine] + penalties[machine]))
        costs += np.maximum(there * price, there * steep)
        costs -= np.maximum(before * price, before * steep)
        self._context.budget.charge(3e-5 + 8e-9 * costs.size + 1e-9 * len(at))
        best = divmod(int(costs.argmin()), len(partners))
        if costs[best] >= prices[machine] * excess[machine] + penalties[machine] * max(excess[machine], 0) - 1e-12:
            return False
        other = others[best[1]]
        excess[machine], excess[other] = here[best], there[best]
        for piece, destination in ((own[best[0]], other), (partners[best[1]], machine)):
            if piece < self._count:
                at[piece] = destination
        return True


def _machines_to_pack(context: PlantContext, pieces: Pieces) -> Ints:
    """All of them, or if that is too many, those that end last and some others."""
    problem = context.problem
    if (len(pieces.jobs) + problem.machines) * problem.machines <= Sizes.packed_cells:
        return np.arange(problem.machines)
    count = max(2, int((Sizes.packed_cells / (1 + len(pieces.jobs) / problem.machines)) ** 0.5))
    loads = problem.loads(pieces)
    ends = np.where(loads > 0, loads + problem.instance.ready, 0)
    last = np.lexsort((-ends, ends <= problem.latest))[: count // 2]
    return np.union1d(last, context.random.choice(problem.machines, min(count // 2, problem.machines), replace=False))
