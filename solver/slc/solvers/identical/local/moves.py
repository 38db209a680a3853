"""Ways to change an assignment so that its LP may give a shorter makespan."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from slc.budget import Budget
from slc.model.arrays import Floats, Ints, sums
from slc.solvers.base.packing import longest_first
from slc.solvers.identical.local.exchanges import Exchanges
from slc.solvers.identical.local.levelling import level
from slc.solvers.identical.local.repartition import MOST_JOBS, even_partitions

# Repartitions cost more than the other moves, so they come in as those start to fail, up to this share.
_REPARTITION_SHARE = 0.75
_REPARTITION_DELAY = 5
# With more jobs to a machine, too few machines fit in one repartition, and swaps are fine enough.
_FEWEST_MACHINES = 4
_IDLE_SENT = 0.7


@dataclass(frozen=True, eq=False)
class Standing:
    """An assignment and its LP's answer. A machine with a high price is the one that holds the makespan up."""

    machine: Ints
    makespan: float
    times: Floats
    prices: Floats
    running: Ints  # the jobs that have any time
    idle: Ints

    @cached_property
    def exchanges(self) -> Exchanges:
        return Exchanges(self.machine, self.times, self.running, self.prices, self.makespan)


class Moves:
    def __init__(self, relaxed: Floats, machines: int, rng: np.random.Generator, budget: Budget) -> None:
        self._relaxed = relaxed
        self._machines = machines
        self._rng = rng
        self._budget = budget
        self._kinds: list[Callable[[Standing, Ints], None]] = [
            *[self._exchange] * 3,
            self._relieve,
            self._swap_alike,
            self._relevel,
            self._repack,
        ]

    def fresh(self, noise: float) -> Ints:
        """Pack the relaxed times anew, and deal the idle jobs out."""
        machine = longest_first(
            self._relaxed * np.exp(noise * self._rng.standard_normal(len(self._relaxed))), self._machines
        )
        level(self._relaxed, machine, self._machines, self._rng, self._budget)
        idle = self._relaxed <= 0
        loads = sums(machine, self._relaxed, self._machines)
        machine[idle] = self._among_lowest(loads, int(idle.sum()))
        return machine

    def scattered(self, standing: Standing) -> Ints:
        """Idle jobs move for free, and have their best chance of running on the cheapest machines."""
        machine = standing.machine.copy()
        machine[standing.idle] = self._among_lowest(standing.prices, len(standing.idle))
        return machine

    def changed(self, standing: Standing, failures: int) -> Ints:
        machine = self.scattered(standing)
        few_each = len(standing.running) * min(_FEWEST_MACHINES, self._machines) <= MOST_JOBS * self._machines
        share = few_each * _REPARTITION_SHARE * failures / (failures + _REPARTITION_DELAY)
        if not (self._rng.random() < share and self._repartition(standing, machine)):
            self._kinds[self._below(len(self._kinds))](standing, machine)
        return machine

    def _below(self, count: int) -> int:
        return int(self._rng.random() * count)

    def _among_lowest(self, values: Floats, count: int) -> Ints:
        lowest = np.argsort(values + 1e-12 * self._rng.random(len(values)))[: max(1, len(values) // 4)]
        return lowest[(self._rng.random(count) * len(lowest)).astype(np.int64)]

    def _exchange(self, standing: Standing, machine: Ints) -> None:
        if not standing.exchanges.apply_one(machine, self._rng.random()):
            self._swap_alike(standing, machine)

    def _relieve(self, standing: Standing, machine: Ints) -> None:
        """Swap a job of a dear machine for a slightly shorter one of a cheaper machine."""
        running, times = standing.running, standing.times
        paid, mean = standing.prices[machine[running]], 1 / self._machines
        urge = (np.maximum(paid - mean, 0) + 0.02 * mean).cumsum()
        index = urge.searchsorted(self._rng.random() * urge[-1])
        job = running[index]
        others = running[(paid < paid[index]) & (times[running] < times[job])]
        if len(others):
            other = others[((times[job] - times[others]) * self._rng.exponential(size=len(others))).argmin()]
            machine[job], machine[other] = machine[other], machine[job]
        else:
            machine[job] = standing.prices.argmin()

    def _swap_alike(self, standing: Standing, machine: Ints) -> None:
        job = standing.running[self._below(len(standing.running))]
        distance = np.abs(standing.times - standing.times[job]) + 1e-3 * standing.makespan
        distance[machine == machine[job]] = np.inf
        other = (distance * self._rng.exponential(size=len(distance))).argmin()
        machine[job], machine[other] = machine[other], machine[job]

    def _blend(self, standing: Standing) -> Floats:
        """The LP has bent its times to fit the machines; on the way back to the relaxed ones, the strain shows."""
        return standing.times + self._rng.random() * (self._relaxed - standing.times)

    def _relevel(self, standing: Standing, machine: Ints) -> None:
        job, other = (standing.running[self._below(len(standing.running))] for _ in range(2))
        machine[job], machine[other] = machine[other], machine[job]
        level(self._blend(standing), machine, self._machines, self._rng, self._budget)

    def _repack(self, standing: Standing, machine: Ints) -> None:
        """Empty a few machines whose prices stand out, and fill them again."""
        count = min(self._machines, 2 + self._below(3))
        chosen = self._shuffled(np.abs(standing.prices - 1 / self._machines))[:count]
        emptied = np.zeros(self._machines, bool)
        emptied[chosen] = True
        times = self._blend(standing)
        jobs = (emptied[machine] & (times > 0)).nonzero()[0]
        packing = longest_first(times[jobs] * np.exp(0.3 * self._rng.standard_normal(len(jobs))), count)
        level(times[jobs], packing, count, self._rng, self._budget)
        machine[jobs] = chosen[packing]

    def _repartition(self, standing: Standing, machine: Ints) -> bool:
        """Pack a few strained machines evenly in another way, and say whether there was one."""
        times = self._blend(standing)
        running = (times > 0).nonzero()[0]
        loads = sums(standing.machine, self._relaxed, self._machines)
        order = self._shuffled(np.abs(loads - loads.mean()))
        counts = np.bincount(standing.machine[running], minlength=self._machines)
        chosen = order[counts[order].cumsum() <= MOST_JOBS]
        jobs = running[(standing.machine[running] == chosen[:, None]).any(axis=0)]
        if not 2 <= len(chosen) < len(jobs):
            return False
        jobs = jobs[np.argsort(-times[jobs])]
        self._budget.charge(6e-5 + 2.5e-5 * len(chosen) + 5e-8 * 2 ** (len(jobs) / 2))
        bits = 1 << np.arange(len(jobs))
        now = (standing.machine[jobs] == chosen[:, None]) @ bits
        partitions = even_partitions(times[jobs], len(chosen))
        partitions = partitions[(np.sort(partitions) != np.sort(now)).any(axis=1)]
        if not len(partitions):
            return False
        sets = partitions[min(int(self._rng.exponential(2)), len(partitions) - 1)]
        # A set that is unchanged keeps its machine, and the LP its basis.
        same = sets[:, None] == now
        for changed, home in zip(sets[~same.any(axis=1)], chosen[~same.any(axis=0)], strict=False):
            machine[jobs[bits & changed > 0]] = home
        self._follow_relief(standing, machine)
        return True

    def _follow_relief(self, standing: Standing, machine: Ints) -> None:
        """Send most idle jobs to the machines that a change has made lighter, where they may now run."""
        before, after = (sums(each, standing.times, self._machines) for each in (standing.machine, machine))
        odds = np.maximum(before - after, 0).cumsum()
        if odds[-1] > 0:
            sent = standing.idle[self._rng.random(len(standing.idle)) < _IDLE_SENT]
            machine[sent] = odds.searchsorted(self._rng.random(len(sent)) * odds[-1])

    def _shuffled(self, strain: Floats) -> Ints:
        """The machines in a random order that favours the strained."""
        return np.argsort(self._rng.exponential(size=self._machines) / (strain + 0.4 * strain.mean() + 1e-12))
