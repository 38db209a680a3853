# cython: annotation_typing=False
# mypy: warn-return-any=False
"""A change to the sequences of one or two machines: what it would cost, and making it."""

import cython
import numpy as np

if not cython.compiled:
    from slc.kernels.types import INFINITY
    from slc.solvers.sequence.slack_kernel import Slack
    from slc.solvers.sequence.timetable_kernel import Timetable


class Move:
    """Up to four edits. Each takes `removed` pieces from a machine at a position, and puts others there.

    A piece that is removed and not put anywhere is no longer made. Positions are those before the move.
    """

    def __init__(self, table: Timetable, slack: Slack) -> None:
        self.table, self.slack = table, slack
        self.plant = self.table.plant
        self.machine, self.position, self.removed, self.first_new, self.last_new = np.zeros((5, 4), np.int64)
        self.pieces, self.saved = np.zeros(self.table.reserve, np.int64), np.zeros(self.table.pieces + 4, np.int64)
        self.amounts, self.setups, self.works = np.zeros((3, self.table.reserve))
        self.edits = self.added = self.family = self.first_rank = 0
        self.free = self.change = self.overshoot = 0.0

    def clear(self) -> None:
        self.edits, self.added = 0, 0

    def edit(self, machine: int, position: int, removed: int) -> None:
        edit = self.edits
        self.machine[edit], self.position[edit], self.removed[edit] = machine, position, removed
        self.first_new[edit], self.last_new[edit], self.edits = self.added, self.added, edit + 1

    def put(self, piece: int, amount: float) -> bool:
        """Add a piece to the latest edit. False if its machine cannot take it."""
        machine, job, new = self.machine[self.edits - 1], self.plant.job_of[piece], self.added
        if self.table.machine[piece] == machine and self.table.amount[piece] == amount:
            self.setups[new], self.works[new] = self.table.setup[piece], self.table.work[piece]
        else:
            pair = self.plant.pair(job, machine)
            if pair < 0:
                return False
            for other in range(self.plant.first_piece[job], self.plant.first_piece[job + 1]):
                if other != piece and self.table.machine[other] == machine:
                    return False
            self.setups[new] = self.plant.pair_setup[pair]
            self.works[new] = amount * self.plant.unit_time(pair, machine)
        self.pieces[new], self.amounts[new] = piece, amount
        self.added = self.last_new[self.edits - 1] = new + 1
        return True

    def is_valid(self) -> bool:
        """Sort the edits by machine and position, with the first one's machine first, and see that none overlap."""
        home = self.machine[0]
        for last in range(1, self.edits):
            for b in range(last, 0, -1):
                a = b - 1
                if self.machine[a] != self.machine[b]:
                    if self.machine[a] == home:
                        break
                elif self.position[a] + self.removed[a] <= self.position[b]:
                    break
                elif self.position[b] + self.removed[b] > self.position[a]:
                    return False
                self.machine[a], self.machine[b] = self.machine[b], self.machine[a]
                self.position[a], self.position[b] = self.position[b], self.position[a]
                self.removed[a], self.removed[b] = self.removed[b], self.removed[a]
                self.first_new[a], self.first_new[b] = self.first_new[b], self.first_new[a]
                self.last_new[a], self.last_new[b] = self.last_new[b], self.last_new[a]
        return True

    def estimate(self, allowed: float, roughly: bool) -> float:
        """How much the cost would rise. Above `allowed`, the answer may be any figure that is too.

        Unless the timetable is coupled, that is exact. `roughly` takes constant time for each run of kept pieces, and
        errs on the low side but for breaks.
        """
        self.change, self.overshoot, edit = 0.0, 0.0, 0
        while edit < self.edits:
            machine = self.machine[edit]
            first, length = self.table.first[machine], self.table.length[machine]
            before, old_end = self.table.order[first + self.position[edit] - 1], self.table.order[first + length - 1]
            self.free, self.family, new_length = self.table.end[before], self.table.family[before], length
            while edit < self.edits and self.machine[edit] == machine:
                kept = self.position[edit] + self.removed[edit]
                for at in range(first + self.position[edit], first + kept):
                    piece = self.table.order[at]
                    duration = self.table.preparation[piece] + self.table.work[piece]
                    self.change -= self.table.price[piece] + self.table.busy_weight * duration
                for new in range(self.first_new[edit], self.last_new[edit]):
                    self._add_new(machine, new)
                new_length += self.last_new[edit] - self.first_new[edit] - self.removed[edit]
                edit += 1
                stop = self.position[edit] if edit < self.edits and self.machine[edit] == machine else length
                if kept < stop:
                    self._add_kept(machine, kept, stop, allowed if edit == self.edits else INFINITY, roughly)
            self.change += self.table.machine_cost(machine, self.free) if new_length > 1 else 0.0
            self.change -= self.table.machine_cost(machine, self.table.end[old_end]) if length > 1 else 0.0
        self.table.steps += 3 * self.added + 4 * self.edits
        return self.change + self.slack.price * self.overshoot

    def _add_new(self, machine: int, new: int) -> None:
        piece = self.pieces[new]
        job, family = self.plant.job_of[piece], self.table.family[piece]
        preparation = self.setups[new] + self.plant.changeover(machine, self.family, family)
        end, duration = self.free + preparation, preparation + self.works[new]
        if self.table.machine[piece] == machine:
            end = max(end, self.table.earliest[piece])
        elif self.plant.waits:
            end = max(end, self.plant.working(machine, self.table.available(job)))
        end += self.works[new]
        if self.plant.rigid[job]:
            end = self.plant.delayed(job, machine, end, duration)
            if self.plant.pin[job] < INFINITY:
                self.change += self.table.overrun_weight * self.plant.missed_pin(job, machine, end - duration)
        if self.plant.dated or self.plant.has_after:
            due = self.table.due_of(piece) if self.table.split_dues else self.plant.due[job]
            self.change += self._price(piece, self.plant.real_end(machine, end), due)
        self.change += self.table.busy_weight * duration
        self.free, self.family = end, family

    def _add_kept(self, machine: int, position: int, stop: int, allowed: float, roughly: bool) -> None:
        """Go on with the machine's old pieces from `position` up to `stop`."""
        first, free = self.table.first[machine], self.free
        piece, last = self.table.order[first + position], self.table.order[first + stop - 1]
        preparation = self.table.setup[piece] + self.plant.changeover(machine, self.family, self.table.family[piece])
        self.change += self.table.busy_weight * (preparation - self.table.preparation[piece])
        stretch, at = self.table.stretch[piece], position
        while True:
            job = self.plant.job_of[piece]
            free = max(free + preparation, self.table.earliest[piece]) + self.table.work[piece]
            if self.plant.rigid[job]:
                duration = preparation + self.table.work[piece]
                free = self.plant.delayed(job, machine, free, duration)
                if self.plant.pin[job] < INFINITY:
                    self.change += self.table.overrun_weight * self.plant.missed_pin(job, machine, free - duration)
            if self.plant.dated or self.plant.has_after:
                while self.plant.closes[stretch] < free:
                    stretch += 1
                while self.plant.closes[stretch - 1] >= free:
                    stretch -= 1
                self.change += self._price(piece, free + self.plant.offset[stretch], self.table.due[piece])
                self.change -= self.table.price[piece]
            shift, at = free - self.table.end[piece], at + 1
            if (
                at == stop
                or shift == 0
                or roughly
                or (shift > 0 and stop == self.table.length[machine] and self.change > allowed)
            ):
                break
            piece = self.table.order[first + at]
            preparation = self.table.preparation[piece]
        self.table.steps += at - position
        if at < stop:
            idle = self.table.end[last] - self.table.end[piece] - (self.table.busy[last] - self.table.busy[piece])
            slope = self.table.slope[last] - self.table.slope[piece]
            if shift >= 0:
                shift = max(0.0, shift - idle)
                free, self.change = self.table.end[last] + shift, self.change + slope * shift
            else:
                dilation = self.table.finish[last] / self.table.end[last]
                free, self.change = self.table.end[last] + shift - idle, self.change + slope * shift * dilation
        self.free, self.family = free, self.table.family[last]

    def _price(self, piece: int, finish: float, due: float) -> float:
        """What it costs that a piece finishes then, with an estimate for those that wait for it."""
        job, price = self.plant.job_of[piece], 0.0
        if self.plant.dated:
            price = self.table.value_weight * self.plant.weight[job] * max(0.0, finish - due)
            price += self.table.overrun_weight * max(0.0, finish - self.plant.deadline[job])
        if self.plant.has_after:
            if self.slack.pull[piece] > 0:
                delay = finish - self.table.finish[piece]
                price += self.slack.pull[piece] * max(delay, self.slack.trust * delay)
            else:
                self.overshoot = max(self.overshoot, finish - self.slack.needed[piece])
        return price

    def apply(self) -> bool:
        """Make the move. If it gives False, the order contradicts `after`, and the move must be undone."""
        for edit in range(self.edits):
            machine = self.machine[edit]
            if self.table.first[machine] + self.table.length[machine] + self.added > self.table.first[machine + 1]:
                self.table.make_room()
        self.first_rank = self.table.pieces
        for new in range(self.added):
            if self.table.machine[self.pieces[new]] < 0:
                self.first_rank = 0
        for edit in range(self.edits):
            machine = self.machine[edit]
            first, position = self.table.first[machine], self.position[edit]
            if position < self.table.length[machine]:
                self.first_rank = min(self.first_rank, self.table.rank[self.table.order[first + position]])
            for at in range(position, position + self.removed[edit]):
                self.table.machine[self.table.order[first + at]] = -1
        self._exchange_figures()
        edit, count = 0, 0
        while edit < self.edits:
            machine, position = self.machine[edit], self.position[edit]
            first, length = self.table.first[machine], self.table.length[machine]
            # `saved` holds the machine's old length, and then its old pieces from the first edit on.
            self.saved[count], base, at = length, count + 1 - position, first + position
            for old in range(position, length):
                self.saved[base + old] = self.table.order[first + old]
            count = base + length
            while edit < self.edits and self.machine[edit] == machine:
                for new in range(self.first_new[edit], self.last_new[edit]):
                    piece = self.table.order[at] = self.pieces[new]
                    self.table.earliest[piece] = self.plant.working(
                        machine, self.plant.release[self.plant.job_of[piece]]
                    )
                    at += 1
                kept = self.position[edit] + self.removed[edit]
                edit += 1
                stop = self.position[edit] if edit < self.edits and self.machine[edit] == machine else length
                for old in range(kept, stop):
                    self.table.order[at] = self.saved[base + old]
                    at += 1
            self.table.length[machine] = at - first
            self.table.seat(machine, position)
            if not self.table.coupled:
                self.table.time_machine(machine, position)
        if self.table.coupled and not self.table.time_from_rank(self.first_rank):
            return False
        self.table.add_up()
        return True

    def undo(self) -> None:
        """Take back the move just made on a coupled timetable."""
        for new in range(self.added):
            self.table.machine[self.pieces[new]] = -1
        self._exchange_figures()
        count = 0
        for edit in range(self.edits):
            machine, position = self.machine[edit], self.position[edit]
            if edit == 0 or machine != self.machine[edit - 1]:
                self.table.length[machine] = self.saved[count]
                for at in range(position, self.table.length[machine]):
                    count += 1
                    self.table.order[self.table.first[machine] + at] = self.saved[count]
                count += 1
                self.table.seat(machine, position)
        self.table.time_from_rank(self.first_rank)
        self.table.add_up()

    def _exchange_figures(self) -> None:
        for new in range(self.added):
            piece = self.pieces[new]
            self.table.amount[piece], self.amounts[new] = self.amounts[new], self.table.amount[piece]
            self.table.setup[piece], self.setups[new] = self.setups[new], self.table.setup[piece]
            self.table.work[piece], self.works[new] = self.works[new], self.table.work[piece]
