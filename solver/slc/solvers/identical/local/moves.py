"""The neighbourhoods of the local search: ways to change an assignment so that its LP may give a shorter makespan."""

import random

import numpy as np

from slc.budget import Budget
from slc.model.arrays import Floats, Ints, sums
from slc.solvers.common.packing import longest_first
from slc.solvers.identical.local.levelling import level
from slc.solvers.identical.local.levelling_kernel import best_swaps
from slc.solvers.identical.local.moves_kernel import Neighbours
from slc.solvers.identical.local.repartition_kernel import Repartition
from slc.solvers.identical.local.timing import Candidate


class MoveParams:
    """How often each move is tried, and its size."""

    idle_move_chance = 0.7  # that it goes to a machine that a repartition has made lighter
    exchange_tries = 150
    exchange_slack = 5e-4  # of the makespan
    relevel_chance = 0.15
    most_jobs_relevelled = 120
    most_repartition_chance = 0.85  # a repartition costs more than other moves, so its chance grows as those fail
    failures_to_half_chance = 5
    most_jobs_repartitioned = 21
    fewest_repartitioned_machines = 4  # if fewer would fit in a repartition, they have so many jobs that swaps suffice
    most_sets = 120
    most_repartition_steps = 40_000
    noise = 1.5  # the power of the random factors on the sets' errors


class Moves:
    """Draws neighbours of an assignment, guided by the relaxed times and the machines' prices."""

    def __init__(self, relaxed: Floats, machines: int, rng: np.random.Generator, budget: Budget) -> None:
        params, count, seed = MoveParams, len(relaxed), int(rng.integers(2**31))
        self._relaxed = relaxed
        self._machines = machines
        self._rng = rng
        self._random = random.Random(seed).random  # far quicker than `rng` for one number
        self._budget = budget
        self._proposal = np.zeros(count, np.int64)
        self._neighbours = Neighbours(relaxed, self._proposal, machines, seed)
        self._partitions = Repartition(params.most_jobs_repartitioned, params.most_sets, params.most_repartition_steps)
        self._factors = rng.exponential(size=8 * params.most_sets) ** params.noise
        self._gathered = np.zeros(count, np.int64), np.zeros(count), np.zeros(count, np.int64)
        self.running = 0  # how many jobs have any time now

    def move_to(self, current: Candidate) -> None:
        """Draw neighbours of this assignment from now on."""
        self._current = current
        self.running = self._neighbours.move_to(current.machine, current.times, current.prices)

    def fresh(self, noise: float) -> Ints:
        """Pack the relaxed times anew, and put the idle jobs on the emptiest machines."""
        rng, relaxed = self._rng, self._relaxed
        machine = longest_first(relaxed * np.exp(noise * rng.standard_normal(len(relaxed))), self._machines)
        level(relaxed, machine, self._machines, rng, self._budget)
        emptiest = np.argsort(sums(machine, relaxed, self._machines))[: max(1, self._machines // 4)]
        machine[relaxed <= 0] = rng.choice(emptiest, np.count_nonzero(relaxed <= 0))
        self._budget.charge(8e-5 + 3e-7 * len(relaxed))
        return machine

    def levelled(self) -> Ints:
        """Change the assignment only as far as it takes to even out the relaxed times."""
        machine = self._current.machine.copy()
        level(self._relaxed, machine, self._machines, self._rng, self._budget)
        return machine

    def scattered(self) -> Ints:
        """Move only the idle jobs. The next move overwrites the array."""
        self._neighbours.scatter()
        return self._proposal

    def changed(self, failures: int) -> Ints:
        """A neighbour by one random move, after this many that found nothing shorter. The next overwrites it."""
        params = MoveParams
        self._neighbours.scatter()
        fewest = min(params.fewest_repartitioned_machines, self._machines)
        fits = self.running * fewest <= params.most_jobs_repartitioned * self._machines
        chance = fits * params.most_repartition_chance * failures / (failures + params.failures_to_half_chance)
        if not (self._random() < chance and self._repartition()):
            (self._relevel if self._random() < params.relevel_chance else self._exchange)()
        return self._proposal

    def _exchange(self) -> None:
        self._neighbours.exchange(MoveParams.exchange_tries, MoveParams.exchange_slack * self._current.makespan)
        self._budget.charge(6e-6)

    def _gather(self, most_jobs: int, most_machines: int) -> tuple[Ints, Floats, Ints, int]:
        jobs, times, home = self._gathered
        count, machines = self._neighbours.gather(jobs, times, home, most_jobs, most_machines)
        self._budget.charge(4e-6 + 1e-9 * machines * len(jobs))
        return jobs[:count], times[:count], home[:count], machines

    def _relevel(self) -> None:
        """On some machines swap a few random jobs, and even out the loads again."""
        jobs, times, home, machines = self._gather(
            MoveParams.most_jobs_relevelled, 2 + int(self._random() ** 3 * self._machines)
        )
        if machines < 2 or not len(jobs):
            self._relevel_all()
            return
        for _ in range(1 + int(3 * self._random())):
            job, other = int(self._random() * len(jobs)), int(self._random() * len(jobs))
            home[job], home[other] = home[other], home[job]
        steps = best_swaps(times, home, sums(home, times, machines), 1e-13 * times[0] ** 2, len(jobs))
        self._budget.charge(4e-6 + 1e-9 * (steps + 1) * len(jobs) ** 2)
        self._neighbours.place(jobs, home, 0.0)

    def _relevel_all(self) -> None:
        """The same on all machines, where each has many jobs."""
        times, machine = self._current.times, self._proposal
        pair = self._rng.choice(np.flatnonzero(times > 0), 2)
        machine[pair] = machine[pair[::-1]]
        level(times + self._random() * (self._relaxed - times), machine, self._machines, self._rng, self._budget)

    def _repartition(self) -> bool:
        """Pack a few unevenly loaded machines evenly in another way, and say whether there was one."""
        jobs, times, home, machines = self._gather(MoveParams.most_jobs_repartitioned, self._machines)
        if not 2 <= machines < len(jobs):
            return False
        factors = self._factors[int(self._random() * (len(self._factors) - MoveParams.most_sets)) :]
        found, steps = self._partitions.improve(times, home, machines, factors)
        self._budget.charge(1.5e-9 * steps)
        if found:
            self._neighbours.place(jobs, home, MoveParams.idle_move_chance)
        return found
