"""Local search at given times: take two machines, and fill one as near the target as a subset of their jobs allows."""

import random

import numpy as np

from slc.model.arrays import Floats, Ints
from slc.solvers.base.context import Assignment, IdenticalContext
from slc.solvers.base.problem import Problem

_MOST_GRID_STEPS = 2**17  # times are rounded to a grid at most this fine, to keep the sets of sums small


class RefillParams:
    """The size of a step, the machines that it takes, and when it is used although times are not fixed."""

    most_jobs_moved = 12  # from each machine
    uphill_chance = 0.002  # that a step for the worse is taken
    overloaded_chance = 0.5  # that the first machine is above the target, and not below it
    underloaded_chance = 0.3  # that the second is below the target, and not just any
    fewest_rows = 200  # with fewer, the annealing's LPs are quick enough
    fewest_jobs_per_machine = 4
    most_jobs = 30_000
    trial_work_per_machine = 1e-3  # in which it must find a shorter schedule


def suits_refilling(problem: Problem, times: Floats) -> bool:
    """Whether packing these times better may be quicker than choosing new times for each packing."""
    params, running = RefillParams, np.count_nonzero(times)
    enough = problem.rows >= params.fewest_rows and running >= params.fewest_jobs_per_machine * problem.machines
    return bool(enough and running <= params.most_jobs)


def refill(context: IdenticalContext, packed: Assignment, time_step: float, bound: float, seed: int) -> None:
    """Lower the total by which loads pass a target below the best makespan. Writes to `packed.machine`.

    Every time is a multiple of `time_step`, unless that is zero.
    """
    times, machine = packed.times, packed.machine
    rng = random.Random(seed)
    moved_at_once = min(context.best, RefillParams.most_jobs_moved * float(times.max()))
    grid = max(time_step, moved_at_once / _MOST_GRID_STEPS)
    packing = _Packing(np.round(times / grid).astype(np.int64), machine, context.problem.machines, rng)
    context.budget.charge(3e-7 * len(machine))
    # With no schedule yet, the verifier has refused these times, as it would in any packing.
    while bound < context.cutoff < np.inf and not context.budget.spent:
        wanted = min(context.best - 0.5 * rng.random() * (context.best - bound), context.best - grid)
        packing.aim_at(min(int(max(wanted, bound) / grid + 1e-6), max(packing.loads) - 1))
        while packing.over and not context.budget.spent:
            context.budget.charge(packing.step())
        packing.write(machine)
        context.budget.charge(2e-5 + 2e-7 * len(machine))
        context.offer(times, machine, least_total=packed.least_total)


class _Packing:
    """The jobs on each machine, with times as integers."""

    def __init__(self, sizes: Ints, machine: Ints, machines: int, rng: random.Random) -> None:
        self._sizes: list[int] = sizes.tolist()
        self._rng = rng
        self._jobs: list[list[int]] = [[] for _ in range(machines)]
        for job, index in enumerate(machine.tolist()):
            if self._sizes[job]:
                self._jobs[index].append(job)
        self.loads = [sum(self._sizes[job] for job in jobs) for jobs in self._jobs]
        self._target = 0
        self.over: list[int] = []
        self._under: list[int] = []  # may also hold machines that have since been filled

    def aim_at(self, target: int) -> None:
        self._target = target
        self.over = [index for index, load in enumerate(self.loads) if load > target]
        self._under = [index for index, load in enumerate(self.loads) if load < target]

    def write(self, machine: Ints) -> None:
        machine[[job for jobs in self._jobs for job in jobs]] = [i for i, jobs in enumerate(self._jobs) for _ in jobs]

    def step(self) -> float:
        """Refill one machine from one other, and return the work done."""
        rng, loads, target, sizes = self._rng, self.loads, self._target, self._sizes
        # Steps between two machines that both fit gather their spare time on one, where a job can use it.
        giver = rng.choice(self.over) if rng.random() < RefillParams.overloaded_chance else self._with_room()
        filled = self._with_room() if rng.random() < RefillParams.underloaded_chance else int(rng.random() * len(loads))
        if giver == filled:
            return 1e-6
        if rng.random() < 0.3:
            giver, filled = filled, giver
        given, giver_keeps = self._pick(giver)
        taken, filled_keeps = self._pick(filled)
        pool, base = given + taken, loads[filled] - sum(sizes[job] for job in taken)
        rng.shuffle(pool)
        reachable = [1]  # bit s of entry k says whether some of the first k jobs add up to s
        for job in pool:
            reachable.append(reachable[-1] | reachable[-1] << sizes[job])
        work = 4e-6 + len(pool) * (7e-7 + 3e-11 * reachable[-1].bit_length())
        room = min(max(target - base, 0), reachable[-1].bit_length())
        total = (reachable[-1] & ((2 << room) - 1)).bit_length() - 1
        new_filled, new_giver = base + total, loads[giver] + loads[filled] - base - total
        before = max(loads[filled], target) + max(loads[giver], target)
        if max(new_filled, target) + max(new_giver, target) > before and rng.random() > RefillParams.uphill_chance:
            return work
        for job, sums in zip(reversed(pool), reachable[-2::-1], strict=True):
            if sums >> total & 1:
                giver_keeps.append(job)
            else:
                filled_keeps.append(job)
                total -= sizes[job]
        self._store(filled, filled_keeps, new_filled)
        self._store(giver, giver_keeps, new_giver)
        return work

    def _with_room(self) -> int:
        """A machine below the target, or any machine if there is none."""
        under = self._under
        while under:
            slot = int(self._rng.random() * len(under))
            if self.loads[under[slot]] < self._target:
                return under[slot]
            under[slot] = under[-1]
            under.pop()
        return int(self._rng.random() * len(self.loads))

    def _pick(self, index: int) -> tuple[list[int], list[int]]:
        """Some of a machine's jobs to move, and the rest."""
        jobs = self._jobs[index]
        if len(jobs) <= RefillParams.most_jobs_moved:
            return jobs, []
        start = self._rng.randrange(len(jobs) - RefillParams.most_jobs_moved + 1)
        end = start + RefillParams.most_jobs_moved
        return jobs[start:end], jobs[:start] + jobs[end:]

    def _store(self, index: int, jobs: list[int], load: int) -> None:
        if self.loads[index] > self._target >= load:
            self.over.remove(index)
        elif load > self._target >= self.loads[index]:
            self.over.append(index)
        if load < self._target <= self.loads[index]:
            self._under.append(index)
        self._jobs[index], self.loads[index] = jobs, load
