# cython: annotation_typing=False
# mypy: warn-return-any=False
"""Build sequences by a dispatching rule: the machine that is free first chooses among the jobs that may start."""

from typing import TYPE_CHECKING

import cython
import numpy as np

if not cython.compiled:
    from slc.kernels.types import INFINITY, ConstInts, Ints, log
    from slc.solvers.sequence.plant_kernel import Plant
if TYPE_CHECKING:
    from slc.solvers.sequence.construction import Priorities


class Dispatcher:
    """Each job of a positive amount becomes one piece.

    A job joins `queue`, at its front if there is room, once the last of its `blockers` is placed. A machine chooses
    among the `open` jobs in `window`, which the queue fills. A machine's `clock` is when it chooses next.
    """

    def __init__(self, plant: Plant, machine_families: ConstInts, priorities: "Priorities", window: int) -> None:
        self.plant, self.amounts, self.least_time = plant, priorities.amounts, priorities.least_time
        self.log_worth, self.urgent = priorities.log_worth, priorities.urgent
        self.look_ahead, self.waste_weight = priorities.look_ahead, priorities.waste_weight
        self.first_successor, self.successor, self.successor_lag = priorities.successors
        self.blockers = np.bincount(self.successor, minlength=self.plant.jobs)
        self.queue, self.jobs, self.machines = np.zeros((3, self.plant.jobs), np.int64)
        self.window, self.family = np.zeros(window, np.int64), np.array(machine_families)
        self.available, self.clock, self.free = (
            np.array(self.plant.release),
            np.array(self.plant.ready),
            np.zeros(self.plant.machines),
        )
        self.queued = self.taken = self.open = self.placed = self.steps = 0
        for machine in range(self.plant.machines):
            self.free[machine] = self.plant.working(machine, self.plant.ready[machine])
        for job in priorities.order.tolist():
            if self.blockers[job] == 0:
                self.queue[self.queued] = job
                self.queued += 1

    def pieces(self) -> tuple[Ints, Ints]:
        """The jobs in the order in which they were placed, and their machines."""
        return np.array(self.jobs[: self.placed]), np.array(self.machines[: self.placed])

    def run(self, steps: int) -> bool:
        """Go on for about this many steps, and say whether any job remains."""
        with cython.nogil:
            stop = self.steps + steps
            while self.open + self.queued > self.taken and self.steps < stop:
                self._place_one()
        return self.open + self.queued > self.taken

    def _place_one(self) -> None:
        while self.open < len(self.window) and self.taken < self.queued:
            self.window[self.open] = self.queue[self.taken]
            self.open, self.taken = self.open + 1, self.taken + 1
        idle = 0
        for machine in range(self.plant.machines):
            idle = machine if self.clock[machine] < self.clock[idle] else idle
        chosen = self._most_urgent(idle)
        self.steps += 2 * (self.open + self.plant.machines)
        if chosen < 0:  # it can do none of them, so it lets one that can go first
            able = self._best_machine(self.window[0], idle)
            self.clock[idle] = (self.clock[able] + self.look_ahead) * (1 + 1e-12)
            return
        job = self.window[chosen]
        self.open -= 1
        for at in range(chosen, self.open):
            self.window[at] = self.window[at + 1]
        machine = self._best_machine(job, idle)
        self.free[machine] = self._end(job, machine, self.plant.pair(job, machine))
        finish = self.plant.real_end(machine, self.free[machine])
        self.family[machine], self.clock[machine] = self.plant.family[job], finish
        self.clock[idle] = max(self.clock[idle], min(finish, self.clock[idle] + self.least_time[job]))
        self.jobs[self.placed], self.machines[self.placed] = job, machine
        self.placed += 1
        for arc in range(self.first_successor[job], self.first_successor[job + 1]):
            later = self.successor[arc]
            self.available[later] = max(self.available[later], finish + self.successor_lag[arc])
            self.blockers[later] -= 1
            if self.blockers[later] == 0 and self.taken > 0:
                self.taken -= 1
                self.queue[self.taken] = later
            elif self.blockers[later] == 0:
                self.queue[self.queued] = later
                self.queued += 1

    def _end(self, job: int, machine: int, pair: int) -> float:
        """The working time at which the job would end, if it came next on the machine."""
        preparation = self.plant.pair_setup[pair] + self.plant.changeover(
            machine, self.family[machine], self.plant.family[job]
        )
        work = self.amounts[job] * self.plant.unit_time(pair, machine)
        end = max(self.free[machine] + preparation, self.plant.working(machine, self.available[job])) + work
        return self.plant.delayed(job, machine, end, preparation + work) if self.plant.rigid[job] else end

    def _most_urgent(self, machine: int) -> int:
        """The place in the window of the job with the highest apparent tardiness cost, unless a pinned one is due.

        It is -1 if the machine can do none of them.
        """
        best, least, best_end, pinned, pin = -1, INFINITY, 0.0, -1, INFINITY
        for at in range(self.open):
            job = self.window[at]
            pair = self.plant.pair(job, machine)
            if pair < 0:
                continue
            if self.plant.pin[job] < INFINITY:
                if self.plant.pin[job] < pin:
                    pinned, pin = at, self.plant.pin[job]
                continue
            end = self._end(job, machine, pair)
            waste = max(0.0, end - self.free[machine] - self.least_time[job])
            score = log(self.least_time[job] + self.waste_weight * waste + 1e-6 * self.look_ahead) - self.log_worth[job]
            score += max(0.0, self.urgent[job] - self.least_time[job] - self.clock[machine]) / self.look_ahead
            if score < least:
                best, least, best_end = at, score, end
        if pinned >= 0 and (least == INFINITY or self.plant.real_end(machine, best_end) > pin):
            return pinned
        return best

    def _best_machine(self, job: int, idle: int) -> int:
        """Where the job ends soonest, with the time that it takes from the machine and any overrun counted too."""
        first, count = self.plant.first_pair[job], self.plant.first_pair[job + 1] - self.plant.first_pair[job]
        best, least = idle, INFINITY
        for at in range(count if self.plant.pair_machine[first] >= 0 else self.plant.machines):
            pair = first + min(at, count - 1)
            machine = self.plant.pair_machine[pair] if self.plant.pair_machine[pair] >= 0 else at
            end = self._end(job, machine, pair)
            finish = self.plant.real_end(machine, end)
            overrun = max(0.0, finish - min(self.plant.deadline[job], self.plant.latest[machine]))
            if self.plant.pin[job] < INFINITY:
                overrun += max(0.0, finish - self.plant.pin[job] - self.least_time[job])
            score = finish + self.waste_weight * (end - self.free[machine]) + 1e3 * overrun
            if score < least:
                best, least = machine, score
        return best
