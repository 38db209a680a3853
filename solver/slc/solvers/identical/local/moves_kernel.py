"""The random choices of the annealing's moves."""

import cython
import numpy as np

if cython.compiled:
    from cython.cimports.slc.kernels.types import INFINITY, ConstFloats, ConstInts, Floats, Int, Ints, exp, log, sqrt
else:
    from slc.kernels.types import INFINITY, ConstFloats, ConstInts, Floats, Int, Ints, exp, log, sqrt


@cython.final
@cython.cclass
class Neighbours:
    """Writes neighbours of one assignment to `proposal`. A machine with a high price holds the makespan up."""

    relaxed: ConstFloats
    proposal: Ints
    machine: ConstInts
    times: ConstFloats
    prices: ConstFloats
    running: Ints  # the jobs that have any time, by machine
    starts: Ints  # where each machine's begin
    order: Ints  # of the machines, as last sorted by `keys`
    keys: Floats
    machines: Int
    state: Int  # of Lehmer's generator, whose products fit in 64 bits
    spread: float  # of the prices

    def __init__(self, relaxed: ConstFloats, proposal: Ints, machines: Int, seed: Int) -> None:
        self.relaxed, self.proposal, self.machines, self.state = relaxed, proposal, machines, 1 + seed % 2147483646
        self.running, self.starts = np.zeros(len(relaxed), np.int64), np.zeros(machines + 2, np.int64)
        self.order, self.keys = np.arange(machines, dtype=np.int64), np.zeros(machines)

    def move_to(self, machine: ConstInts, times: ConstFloats, prices: ConstFloats) -> Int:
        """Take an assignment and its LP's answer. Gives the number of jobs that have any time."""
        self.machine, self.times, self.prices = machine, times, prices
        squares: float = 0.0
        for index in range(self.machines):
            self.starts[index + 2] = 0
            squares += (prices[index] - 1.0 / self.machines) * (prices[index] - 1.0 / self.machines)
        self.spread, self.starts[1] = sqrt(squares / self.machines) + 1e-12, 0
        for job in range(len(machine)):
            self.starts[machine[job] + 2] += times[job] > 0
        for index in range(self.machines):
            self.starts[index + 2] += self.starts[index + 1]
        for job in range(len(machine)):
            if times[job] > 0:
                self.running[self.starts[machine[job] + 1]] = job
                self.starts[machine[job] + 1] += 1
        return int(self.starts[self.machines])

    def scatter(self) -> None:
        """Begin a proposal. Idle jobs move for free, and have their best chance of running on the cheapest machines."""
        for index in range(self.machines):
            self.keys[index] = self.prices[index] + 1e-12 * self._random()
        cheapest = max(1, self.machines // 4)
        self._sort_first(cheapest)
        for job in range(len(self.machine)):
            self.proposal[job] = self.order[self._below(cheapest)] if self.times[job] <= 0 else self.machine[job]

    def exchange(self, tries: Int, slack: float) -> None:
        """Trade up to two jobs for up to two of another machine, in the best of some tries.

        A trade is good if it barely moves the loads, and moves them towards the lower price. Shifts below `slack`
        count about alike.
        """
        least: float = INFINITY
        given: Int = -1
        given_too: Int = -1
        taken: Int = -1
        taken_too: Int = -1
        target: Int = -1
        for _ in range(tries):
            job = self.running[self._below(self.starts[self.machines])]
            source, other = self.machine[job], self._below(self.machines)
            partner = self._on(source) if self._random() < 0.6 else job
            if other == source:
                continue
            total, luck = self._total(job, partner), -log(self._random())
            bias = exp(
                0.7
                * (self.prices[other] - self.prices[source])
                / max(self.spread, 0.01 * self.prices[other], 0.01 * self.prices[source])
            )
            # The slot before the machine's first stands for no job, and a job twice for that job alone.
            for first in range(self.starts[other] - 1, self.starts[other + 1]):
                back = self.running[first] if first >= self.starts[other] else -1
                for second in range(first, min(first + 12, self.starts[other + 1]) if back >= 0 else first + 1):
                    back_too = self.running[second] if back >= 0 else -1
                    shift = total - self._total(back, back_too)
                    cost = luck * ((shift * bias if shift > 0 else -shift / bias) + slack)
                    if cost < least and not (
                        self._is_all(source, job, partner) and self._is_all(other, back, back_too)
                    ):
                        least, given, given_too, taken, taken_too, target = cost, job, partner, back, back_too, other
        if given >= 0:
            self.proposal[given] = self.proposal[given_too] = target
        if taken >= 0:
            self.proposal[taken] = self.proposal[taken_too] = self.machine[given]

    def gather(self, jobs: Ints, times: Floats, home: Ints, most_jobs: Int, most_machines: Int) -> tuple[Int, Int]:
        """Choose some machines, those whose relaxed loads stand out first, and list their jobs, the longest first.

        The times are between the LP's, which load every machine alike, and the relaxed ones, which show the
        overloads. `home` counts among the chosen machines. Gives the numbers of jobs and of machines.
        """
        self._shuffle_by_imbalance()
        blend = self._random()
        count: Int = 0
        chosen: Int = 0
        while chosen < min(most_machines, self.machines):
            self._sort_next(chosen)
            end = count
            for job in range(len(self.machine)):
                if self.machine[job] == self.order[chosen] and (self.times[job] > 0 or self.relaxed[job] > 0):
                    jobs[end], home[end] = job, chosen
                    times[end] = self.times[job] + blend * (self.relaxed[job] - self.times[job])
                    end += 1
            if end > most_jobs:
                break
            count, chosen = end, chosen + 1
        for placed in range(count):
            slot = placed
            while slot > 0 and times[slot - 1] < times[slot]:
                jobs[slot - 1], jobs[slot] = jobs[slot], jobs[slot - 1]
                home[slot - 1], home[slot] = home[slot], home[slot - 1]
                times[slot - 1], times[slot] = times[slot], times[slot - 1]
                slot -= 1
        return count, chosen

    def place(self, jobs: ConstInts, home: ConstInts, idle_chance: float) -> None:
        """Propose these homes for gathered jobs. Idle jobs may go to the machines that this makes lighter."""
        for index in range(self.machines):
            self.keys[index] = 0
        for slot in range(len(jobs)):
            job = jobs[slot]
            self.proposal[job] = self.order[home[slot]]
            self.keys[self.machine[job]] += self.times[job]
            self.keys[self.proposal[job]] -= self.times[job]
        freed: float = 0.0
        for index in range(self.machines):
            freed += max(self.keys[index], 0.0)
            self.keys[index] = freed
        for job in range(len(self.machine)):
            if freed > 0 and self.times[job] <= 0 and self._random() < idle_chance:
                draw = self._random() * freed
                index = 0
                while self.keys[index] < draw:
                    index += 1
                self.proposal[job] = index

    @cython.cfunc
    def _shuffle_by_imbalance(self) -> cython.void:
        mean: float = 0.0
        deviation: float = 0.0
        for index in range(self.machines):
            self.keys[index] = 0
        for job in range(len(self.machine)):
            self.keys[self.machine[job]] += self.relaxed[job]
            mean += self.relaxed[job] / self.machines
        for index in range(self.machines):
            deviation += abs(self.keys[index] - mean) / self.machines
        for index in range(self.machines):
            self.keys[index] = -log(self._random()) / (abs(self.keys[index] - mean) + 0.4 * deviation + 1e-12)

    @cython.cfunc
    def _sort_first(self, count: Int) -> cython.void:
        for position in range(count):
            self._sort_next(position)

    @cython.cfunc
    def _sort_next(self, position: Int) -> cython.void:
        """Bring to this position the machine of the least key from here on."""
        least = position
        for other in range(position + 1, self.machines):
            if self.keys[self.order[other]] < self.keys[self.order[least]]:
                least = other
        self.order[position], self.order[least] = self.order[least], self.order[position]

    @cython.cfunc
    def _total(self, job: Int, other: Int) -> float:
        return 0.0 if job < 0 else self.times[job] + (self.times[other] if other != job else 0.0)

    @cython.cfunc
    def _is_all(self, index: Int, job: Int, other: Int) -> cython.bint:
        size: Int = 0 if job < 0 else 1 if job == other else 2
        count: Int = self.starts[index + 1] - self.starts[index]
        return size == count

    @cython.cfunc
    def _on(self, index: Int) -> Int:
        job: Int = self.running[self.starts[index] + self._below(self.starts[index + 1] - self.starts[index])]
        return job

    @cython.cfunc
    def _below(self, count: Int) -> Int:
        return cython.cast(Int, self._random() * count)

    @cython.cfunc
    def _random(self) -> float:
        self.state = self.state * 48271 % 2147483647
        return self.state / 2147483647.0
