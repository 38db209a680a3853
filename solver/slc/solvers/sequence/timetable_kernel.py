# cython: annotation_typing=False
# mypy: warn-return-any=False
"""A sequence of pieces for each machine, with each piece as early as it can go."""

import cython
import numpy as np

if not cython.compiled:
    from slc.kernels.types import INFINITY, ConstFloats, ConstInts, Floats, Ints
    from slc.solvers.sequence.plant_kernel import Plant


class Timetable:
    """The sequences, their times and their cost to the search.

    Machine i runs the `length[i]` pieces from `order[first[i]]` on. The first of them is its *head*, number
    `pieces + i`, which ends when the machine is ready. A piece that is not made has the machine -1.

    `earliest` (for its work) and `end` are working times, and `finish` is the end as a time. `price` is what a piece's
    lateness and overrun cost. `busy`, `late`, `overrun` and `slope` (the rate at which the price rises with the end)
    are sums over its machine's pieces up to it.

    It is `coupled` if a change on one machine can change the cost of another. `ranked` then lists each piece after all
    that it waits for.
    """

    def __init__(self, plant: Plant, machine_families: ConstInts, split_dues: bool, longest_change: int) -> None:
        self.plant = plant
        self.pieces, self.steps, self.visit = len(self.plant.job_of), 0, 0
        self.split_dues, self.coupled = split_dues, split_dues or self.plant.has_after
        self.reserve, size = min(longest_change, self.pieces), self.pieces + self.plant.machines
        self.order = np.zeros(2 * self.pieces + self.plant.machines * (self.reserve + 1), np.int64)
        self.first, self.length = np.zeros((2, self.plant.machines + 1), np.int64)
        self.machine, self.position, self.stretch, self.mark, self.stack = np.zeros((5, size), np.int64)
        self.family = np.append(np.asarray(self.plant.family)[self.plant.job_of], machine_families)
        self.amount, self.setup, self.work, self.preparation, self.earliest, self.due = np.zeros((6, size))
        self.end, self.finish, self.price, self.busy, self.late, self.overrun, self.slope = np.zeros((7, size))
        self.target, self.closing = np.zeros((2, self.plant.machines))
        self.ranked, self.reranked = np.arange(self.pieces), np.arange(self.pieces)
        self.rank = np.append(self.ranked, np.full(self.plant.machines, -1))
        self.listed_pieces, self.listed_machines = np.zeros((2, self.pieces), np.int64)
        self.listed_amounts = np.zeros(self.pieces)
        self.makespan = self.tardiness = self.total_overrun = self.total_busy = self.cost = 0.0
        for machine in range(self.plant.machines):
            self.end[self.pieces + machine] = self.plant.working(machine, self.plant.ready[machine])
            self.closing[machine] = self.plant.working(machine, self.plant.latest[machine]) * (1 + 1e-10)
        self.weigh(0, 0, 0, 0, 0, INFINITY)

    def weigh(self, value: float, overrun: float, busy: float, excess: float, curve: float, target: float) -> None:
        """Set the weights of the cost. The excess is how long a machine works after the time `target`."""
        self.value_weight, self.overrun_weight, self.busy_weight = value, overrun, busy
        self.excess_weight, self.excess_curve = excess, curve
        for machine in range(self.plant.machines):
            self.target[machine] = self.plant.working(machine, target)

    def load(self, pieces: ConstInts, machines: ConstInts, amounts: ConstFloats) -> bool:
        """Run these pieces in this order. Gives False if that order contradicts `after`."""
        for piece in range(self.pieces):
            self.machine[piece], self.ranked[piece], self.rank[piece] = -1, piece, piece
        for at in range(len(pieces)):
            piece, machine = pieces[at], machines[at]
            job = self.plant.job_of[piece]
            pair = self.plant.pair(job, machine)
            self.amount[piece], self.setup[piece] = amounts[at], self.plant.pair_setup[pair]
            self.work[piece] = amounts[at] * self.plant.unit_time(pair, machine)
            self.earliest[piece] = self.plant.working(machine, self.plant.release[job])
        self.lay_out(pieces, machines, len(pieces))
        for machine in range(self.plant.machines):
            self.seat(machine, 1)
        return self.time_all()

    def listed(self) -> tuple[Ints, Ints, Floats]:
        """The pieces, their machines and their amounts, machine by machine."""
        count = self.list_pieces(self.listed_pieces, self.listed_machines, self.listed_amounts)
        pieces, machines = np.array(self.listed_pieces[:count]), np.array(self.listed_machines[:count])
        return pieces, machines, np.array(self.listed_amounts[:count])

    def starts(self, pieces: ConstInts) -> Floats:
        """The time at which each piece's preparation starts."""
        starts = np.empty(len(pieces))
        for at in range(len(pieces)):
            piece = pieces[at]
            job, machine = self.plant.job_of[piece], self.machine[piece]
            duration = self.preparation[piece] + self.work[piece]
            start, free = (
                self.end[piece] - duration,
                self.end[self.order[self.first[machine] + self.position[piece] - 1]],
            )
            start = start if start - free > 1e-14 * self.end[piece] else free
            if self.plant.pin[job] < INFINITY and self.plant.missed_pin(job, machine, start) == 0:
                starts[at] = self.plant.pin[job]
            else:
                starts[at] = self.plant.real_start(machine, start) if duration > 0 else self.finish[piece]
        return starts

    def lay_out(self, pieces: ConstInts, machines: ConstInts, count: int) -> None:
        """Fill `order`, with its spare room shared among the machines."""
        for machine in range(self.plant.machines):
            self.length[machine] = 1
        for at in range(count):
            self.length[machines[at]] += 1
        spare = (len(self.order) - count) // self.plant.machines - 1
        for machine in range(self.plant.machines):
            self.first[machine + 1] = self.first[machine] + self.length[machine] + spare
            self.order[self.first[machine]], self.length[machine] = self.pieces + machine, 1
        for at in range(count):
            machine = machines[at]
            self.order[self.first[machine] + self.length[machine]] = pieces[at]
            self.length[machine] += 1

    def list_pieces(self, pieces: Ints, machines: Ints, amounts: Floats) -> int:
        count = 0
        for machine in range(self.plant.machines):
            for at in range(self.first[machine] + 1, self.first[machine] + self.length[machine]):
                pieces[count], machines[count], amounts[count] = self.order[at], machine, self.amount[self.order[at]]
                count += 1
        self.steps += count >> 2
        return count

    def make_room(self) -> None:
        count = self.list_pieces(self.listed_pieces, self.listed_machines, self.listed_amounts)
        self.lay_out(self.listed_pieces, self.listed_machines, count)

    def seat(self, machine: int, position: int) -> None:
        """Tell the machine's pieces, from this position on, where they are and what their preparation takes."""
        first = self.first[machine]
        for at in range(position, self.length[machine]):
            piece, before = self.order[first + at], self.order[first + at - 1]
            self.machine[piece], self.position[piece] = machine, at
            changeover = self.plant.changeover(machine, self.family[before], self.family[piece])
            self.preparation[piece] = self.setup[piece] + changeover
        self.steps += self.length[machine] - position

    def available(self, job: int) -> float:
        """The time from which the job's work may start."""
        time = self.plant.release[job]
        for arc in range(self.plant.first_arc[job], self.plant.first_arc[job + 1]):
            other = self.plant.predecessor[arc]
            for piece in range(self.plant.first_piece[other], self.plant.first_piece[other + 1]):
                if self.machine[piece] >= 0:
                    time = max(time, self.finish[piece] + self.plant.lag[arc])
        return time

    def due_of(self, piece: int) -> float:
        """After when the piece adds to its job's lateness: the due date, or the end of another of its pieces."""
        job = self.plant.job_of[piece]
        due = self.plant.due[job]
        if self.split_dues:
            for other in range(self.plant.first_piece[job], self.plant.first_piece[job + 1]):
                if other != piece and self.machine[other] >= 0:
                    due = max(due, self.finish[other])
        return due

    def time_piece(self, piece: int, before: int) -> None:
        job, machine = self.plant.job_of[piece], self.machine[piece]
        duration = self.preparation[piece] + self.work[piece]
        end = max(self.end[before] + self.preparation[piece], self.earliest[piece]) + self.work[piece]
        late, overrun, slope = 0.0, 0.0, 0.0
        if self.plant.rigid[job]:
            end = self.plant.delayed(job, machine, end, duration)
            if self.plant.pin[job] < INFINITY:
                overrun = self.plant.missed_pin(job, machine, end - duration)
        stretch = max(self.stretch[before], self.plant.first_stretch[machine])
        if self.plant.closes[stretch] < end:
            stretch = stretch + 1 if end <= self.plant.closes[stretch + 1] else self.plant.stretch(machine, end)
        finish = end + self.plant.offset[stretch]
        if duration == 0:  # it may lie within a break
            pin = self.plant.pin[job] if self.plant.pin[job] < INFINITY else 0.0
            finish = max(finish, self.finish[before], self.plant.ready[machine], self.available(job), pin)
        self.end[piece], self.finish[piece], self.stretch[piece] = end, finish, stretch
        self.busy[piece] = self.busy[before] + duration
        if self.plant.dated:
            due = self.due[piece] = self.due_of(piece) if self.split_dues else self.plant.due[job]
            overrun += max(0.0, finish - self.plant.deadline[job])
            late = self.plant.weight[job] * max(0.0, finish - due)
            slope = self.value_weight * self.plant.weight[job] if late > 0 else 0.0
            self.price[piece] = self.value_weight * late + self.overrun_weight * overrun
            self.late[piece], self.overrun[piece] = self.late[before] + late, self.overrun[before] + overrun
            self.slope[piece] = self.slope[before] + slope + (self.overrun_weight if overrun > 0 else 0.0)

    def time_machine(self, machine: int, position: int) -> None:
        for at in range(self.first[machine] + position, self.first[machine] + self.length[machine]):
            self.time_piece(self.order[at], self.order[at - 1])
        self.steps += 2 * (self.length[machine] - position)

    def time_from_rank(self, first_rank: int) -> bool:
        """Time the pieces from this rank on, by a depth-first search that ranks them anew. False if there is a cycle.

        A piece's mark is `visit` while it waits on the stack, and one more once it is timed.
        """
        self.visit += 2
        self.steps += 4 * (self.pieces - first_rank)
        count = first_rank
        for at in range(first_rank, self.pieces):
            piece, depth = self.ranked[at], 0
            while self.mark[piece] <= self.visit:
                machine = self.machine[piece]
                if machine >= 0:
                    before = self.order[self.first[machine] + self.position[piece] - 1]
                    waited = self._untimed_predecessor(piece, before, first_rank)
                    if waited >= 0:
                        if self.mark[waited] == self.visit:
                            return False
                        self.mark[piece], self.stack[depth] = self.visit, piece
                        piece, depth = waited, depth + 1
                        continue
                    self.time_piece(piece, before)
                self.mark[piece], self.reranked[count] = self.visit + 1, piece
                count += 1
                if depth > 0:
                    depth -= 1
                    piece = self.stack[depth]
        for at in range(first_rank, self.pieces):
            self.ranked[at], self.rank[self.reranked[at]] = self.reranked[at], at
        return True

    def _untimed_predecessor(self, piece: int, before: int, first_rank: int) -> int:
        """A piece that must be timed first. If there is none, set this one's `earliest` and give -1."""
        if self.mark[before] <= self.visit and self.rank[before] >= first_rank:
            return before
        job = self.plant.job_of[piece]
        time = self.plant.release[job]
        for arc in range(self.plant.first_arc[job], self.plant.first_arc[job + 1]):
            other = self.plant.predecessor[arc]
            for waited in range(self.plant.first_piece[other], self.plant.first_piece[other + 1]):
                if self.machine[waited] >= 0:
                    if (self.mark[waited] <= self.visit) & (self.rank[waited] >= first_rank):
                        return waited
                    time = max(time, self.finish[waited] + self.plant.lag[arc])
        self.steps += self.plant.first_arc[job + 1] - self.plant.first_arc[job]
        self.earliest[piece] = self.plant.working(self.machine[piece], time)
        return -1

    def time_all(self) -> bool:
        if self.coupled:
            if not self.time_from_rank(0):
                return False
        else:
            for machine in range(self.plant.machines):
                self.time_machine(machine, 1)
        self.add_up()
        return True

    def machine_cost(self, machine: int, end: float) -> float:
        """What it costs that a machine in use works until this working time."""
        excess = max(0.0, end - self.target[machine])
        cost = (self.excess_weight + self.excess_curve * excess) * excess
        return cost + self.overrun_weight * max(0.0, end - self.closing[machine])

    def add_up(self) -> None:
        """Work out the totals."""
        makespan, tardiness, overrun, busy, cost = 0.0, 0.0, 0.0, 0.0, 0.0
        for machine in range(self.plant.machines):
            if self.length[machine] > 1:
                last = self.order[self.first[machine] + self.length[machine] - 1]
                makespan, tardiness = max(makespan, self.finish[last]), tardiness + self.late[last]
                overrun += self.overrun[last] + max(0.0, self.end[last] - self.closing[machine])
                cost += self.overrun_weight * self.overrun[last] + self.machine_cost(machine, self.end[last])
                busy += self.busy[last]
        if self.split_dues:
            tardiness = 0.0
            for job in range(self.plant.jobs):
                late = 0.0
                for piece in range(self.plant.first_piece[job], self.plant.first_piece[job + 1]):
                    late = max(late, self.finish[piece] - self.plant.due[job]) if self.machine[piece] >= 0 else late
                tardiness += self.plant.weight[job] * late
        self.steps += self.plant.machines
        self.makespan, self.tardiness, self.total_overrun, self.total_busy = makespan, tardiness, overrun, busy
        self.cost = cost + self.value_weight * tardiness + self.busy_weight * busy
