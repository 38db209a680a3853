"""The neighbourhoods of the local search: ways to change an assignment so that its LP may give a shorter makespan."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from slc.budget import Budget
from slc.model.arrays import Floats, Ints, sums
from slc.solvers.common.packing import longest_first
from slc.solvers.identical.local.exchanges import Exchanges
from slc.solvers.identical.local.levelling import level
from slc.solvers.identical.local.repartition import RepartitionParams, even_partitions


class MoveParams:
    """How often each move is tried."""

    most_repartition_chance = 0.85  # a repartition costs more than other moves, so its chance grows as those fail
    failures_to_half_chance = 5
    fewest_repartitioned_machines = 4  # if fewer would fit in a repartition, they have so many jobs that swaps suffice
    idle_move_chance = 0.7  # that an idle job goes to a machine that a repartition has made lighter


@dataclass(frozen=True, eq=False)
class Candidate:
    """An assignment and its LP's answer. A machine with a high price is the one that holds the makespan up."""

    machine: Ints
    makespan: float
    times: Floats
    prices: Floats
    running: Ints  # the jobs that have any time
    idle: Ints  # the others

    @cached_property
    def exchanges(self) -> Exchanges:
        return Exchanges(self.machine, self.times, self.running, self.prices, self.makespan)


class Moves:
    """Draws neighbours of an assignment, guided by the relaxed times and the machines' prices."""

    def __init__(self, relaxed: Floats, machines: int, rng: np.random.Generator, budget: Budget) -> None:
        self._relaxed = relaxed
        self._machines = machines
        self._rng = rng
        self._budget = budget
        self._kinds = [*[self._exchange] * 4, self._swap_alike, self._relevel, self._repack]

    def fresh(self, noise: float) -> Ints:
        """Pack the relaxed times anew, and put the idle jobs on the emptiest machines."""
        machine = longest_first(
            self._relaxed * np.exp(noise * self._rng.standard_normal(len(self._relaxed))), self._machines
        )
        level(self._relaxed, machine, self._machines, self._rng, self._budget)
        idle = self._relaxed <= 0
        loads = sums(machine, self._relaxed, self._machines)
        machine[idle] = self._among_lowest(loads, int(idle.sum()))
        return machine

    def levelled(self, current: Candidate) -> Ints:
        """Change the assignment only as far as it takes to even out the relaxed times."""
        machine = current.machine.copy()
        level(self._relaxed, machine, self._machines, self._rng, self._budget)
        return machine

    def scattered(self, current: Candidate) -> Ints:
        """Idle jobs move for free, and have their best chance of running on the cheapest machines."""
        machine = current.machine.copy()
        machine[current.idle] = self._among_lowest(current.prices, len(current.idle))
        return machine

    def changed(self, current: Candidate, failures: int) -> Ints:
        """A neighbour by one random move, after this many moves that found nothing shorter."""
        params, machine = MoveParams, self.scattered(current)
        fewest = min(params.fewest_repartitioned_machines, self._machines)
        fits = len(current.running) * fewest <= RepartitionParams.most_jobs * self._machines
        chance = fits * params.most_repartition_chance * failures / (failures + params.failures_to_half_chance)
        if not (self._rng.random() < chance and self._repartition(current, machine)):
            self._kinds[self._below(len(self._kinds))](current, machine)
        return machine

    def _below(self, count: int) -> int:
        return int(self._rng.random() * count)

    def _among_lowest(self, values: Floats, count: int) -> Ints:
        lowest = np.argsort(values + 1e-12 * self._rng.random(len(values)))[: max(1, len(values) // 4)]
        return lowest[(self._rng.random(count) * len(lowest)).astype(np.int64)]

    def _exchange(self, current: Candidate, machine: Ints) -> None:
        if not current.exchanges.apply_one(machine, self._rng.random()):
            self._swap_alike(current, machine)

    def _swap_alike(self, current: Candidate, machine: Ints) -> None:
        """Swap a random job for one of about its time."""
        job = current.running[self._below(len(current.running))]
        distance = np.abs(current.times - current.times[job]) + 1e-3 * current.makespan
        distance[machine == machine[job]] = np.inf
        other = (distance * self._rng.exponential(size=len(distance))).argmin()
        machine[job], machine[other] = machine[other], machine[job]

    def _blend(self, current: Candidate) -> Floats:
        """Times between the LP's, which load every machine alike, and the relaxed ones, which show the overloads."""
        return current.times + self._rng.random() * (self._relaxed - current.times)

    def _relevel(self, current: Candidate, machine: Ints) -> None:
        """Swap two random jobs, and even out the loads again."""
        job, other = (current.running[self._below(len(current.running))] for _ in range(2))
        machine[job], machine[other] = machine[other], machine[job]
        level(self._blend(current), machine, self._machines, self._rng, self._budget)

    def _repack(self, current: Candidate, machine: Ints) -> None:
        """Empty a few machines whose prices stand out, and fill them again."""
        count = min(self._machines, 2 + self._below(3))
        chosen = self._shuffled(np.abs(current.prices - 1 / self._machines))[:count]
        emptied = np.zeros(self._machines, bool)
        emptied[chosen] = True
        times = self._blend(current)
        jobs = (emptied[machine] & (times > 0)).nonzero()[0]
        packing = longest_first(times[jobs] * np.exp(0.3 * self._rng.standard_normal(len(jobs))), count)
        level(times[jobs], packing, count, self._rng, self._budget)
        machine[jobs] = chosen[packing]

    def _repartition(self, current: Candidate, machine: Ints) -> bool:
        """Pack a few unevenly loaded machines evenly in another way, and say whether there was one."""
        times = self._blend(current)
        running = (times > 0).nonzero()[0]
        loads = sums(current.machine, self._relaxed, self._machines)
        order = self._shuffled(np.abs(loads - loads.mean()))
        counts = np.bincount(current.machine[running], minlength=self._machines)
        chosen = order[counts[order].cumsum() <= RepartitionParams.most_jobs]
        jobs = running[(current.machine[running] == chosen[:, None]).any(axis=0)]
        if not 2 <= len(chosen) < len(jobs):
            return False
        jobs = jobs[np.argsort(-times[jobs])]
        self._budget.charge(6e-5 + 2.5e-5 * len(chosen) + 5e-8 * 2 ** (len(jobs) / 2))
        bits = 1 << np.arange(len(jobs))
        now = (current.machine[jobs] == chosen[:, None]) @ bits
        partitions = even_partitions(times[jobs], len(chosen))
        partitions = partitions[(np.sort(partitions) != np.sort(now)).any(axis=1)]
        if not len(partitions):
            return False
        sets = partitions[min(int(self._rng.exponential(2)), len(partitions) - 1)]
        # A set that is unchanged keeps its machine, and the LP its basis.
        same = sets[:, None] == now
        for changed, home in zip(sets[~same.any(axis=1)], chosen[~same.any(axis=0)], strict=False):
            machine[jobs[bits & changed > 0]] = home
        self._move_idle_jobs(current, machine)
        return True

    def _move_idle_jobs(self, current: Candidate, machine: Ints) -> None:
        """Send most idle jobs to the machines that a change has made lighter, where they may now run."""
        before, after = (sums(each, current.times, self._machines) for each in (current.machine, machine))
        odds = np.maximum(before - after, 0).cumsum()
        if odds[-1] > 0:
            sent = current.idle[self._rng.random(len(current.idle)) < MoveParams.idle_move_chance]
            machine[sent] = odds.searchsorted(self._rng.random(len(sent)) * odds[-1])

    def _shuffled(self, weights: Floats) -> Ints:
        """The machines in a random order that favours large weights."""
        return np.argsort(self._rng.exponential(size=self._machines) / (weights + 0.4 * weights.mean() + 1e-12))
