# cython: annotation_typing=False
# mypy: warn-return-any=False
"""Draw random moves that change the pieces' order and machines."""

import cython

from slc.solvers.sequence.moves import (
    ANYWHERE,
    CHEAPEST,
    CROSS,
    DUE,
    FAMILY,
    FEW,
    LONGEST_BLOCK,
    SHIFT,
    SPAN,
    SPLICE,
    SWAP,
    TRANSFER,
)

if not cython.compiled:
    from slc.kernels.types import INFINITY
    from slc.solvers.sequence.move_kernel import Move


class Neighbours:
    """Writes moves into a `Move`. `state` is that of its random numbers, which multiply with carry.

    Of 1,024 moves, `focus` begin from a critical piece, or from a machine that works long.
    """

    def __init__(self, move: Move) -> None:
        self.move = move
        self.plant, self.table = self.move.plant, self.move.table
        self.state, self.focus, self.start, self.size = 1, 0, 0, 0

    def bits(self) -> int:
        """31 random bits."""
        self.state = 1900000668 * (self.state & 0x7FFFFFFF) + (self.state >> 31)
        return self.state & 0x7FFFFFFF

    def below(self, count: int) -> int:
        return (self.bits() * count) >> 31

    def uniform(self) -> float:
        return (self.bits() + 0.5) * (1 / 2147483648.0)

    def made_piece(self) -> int:
        """A piece that is made, or -1 if two tries find none."""
        machine = self.below(self.plant.machines)
        if self.below(1024) >= self.focus:
            piece = self.below(self.table.pieces)
            if self.table.machine[piece] >= 0:
                return piece
        elif self.move.slack.critical_count > 0:
            return self.move.slack.critical[self.below(self.move.slack.critical_count)]
        else:
            latest = -INFINITY
            for _ in range(3):
                other = self.below(self.plant.machines)
                last = self.table.order[self.table.first[other] + self.table.length[other] - 1]
                machine = other if self.table.finish[last] > latest else machine
                latest = max(latest, self.table.finish[last])
        length = self.table.length[machine]
        return self.table.order[self.table.first[machine] + 1 + self.below(length - 1)] if length > 1 else -1

    def able_machine(self, job: int) -> int:
        """A machine that can do the job. The quicker ones are the likelier."""
        first = self.plant.first_pair[job]
        count = self.plant.first_pair[job + 1] - first
        pair, second, third = first + self.below(count), first + self.below(count), first + self.below(count)
        second = third if self.plant.pair_time[third] < self.plant.pair_time[second] else second
        second = second if self.below(4) > 0 else pair
        machine = self.plant.pair_machine[second if self.plant.pair_time[second] < self.plant.pair_time[pair] else pair]
        return machine if machine >= 0 else self.below(self.plant.machines)

    def position_at(self, machine: int, time: float) -> int:
        """The position of the machine's first piece that finishes at or after this time, or else its length."""
        first, position, count = self.table.first[machine], 0, self.table.length[machine]
        while count > 1:
            half = count >> 1
            position += half if self.table.finish[self.table.order[first + position + half]] < time else 0
            count -= half
        return position + 1

    def place(self, machine: int, first: int, last: int, where: int, cut: int, removed: int) -> int:
        """A position on the machine for the block from the piece `first` to `last`.

        The machine loses `removed` pieces from the position `cut`.
        """
        length, base = self.table.length[machine], self.table.first[machine]
        if where == ANYWHERE:
            return 1 + self.below(length)
        own = 1 if self.table.machine[first] == machine else 0
        near = cut if own else self.position_at(machine, self.table.finish[first])
        if where == DUE:
            job = self.plant.job_of[first]
            due = min(self.plant.due[job], self.plant.deadline[job], self.plant.pin[job])
            return max(1, self.position_at(machine, due) - self.below(1 << self.below(4)))
        if where != CHEAPEST:
            distance = self.below(1 << self.below(4))
            if self.bits() & 1024:
                return min(length, near + distance + own * (removed + 1))
            return max(1, near - distance - own)
        lowest = 1 if length <= 16 else max(1, min(near - self.below(16), length - 15))
        best, least = 1, INFINITY
        for position in range(lowest, min(lowest + 16, length + 1)):
            if removed > 0 and cut - own < position <= cut + removed:
                continue
            before = self._family_before(machine, position)
            added = self.plant.changeover(machine, before, self.table.family[first])
            following = position + (removed if position == cut else 0)
            if following < length:
                piece = self.table.order[base + following]
                added += self.plant.changeover(machine, self.table.family[last], self.table.family[piece])
                if following == position:
                    added -= self._changeover_into(piece)
                else:
                    added -= self.plant.changeover(machine, before, self.table.family[piece])
            if added < least or (added == least and self.bits() & 1024):
                best, least = position, added
        self.table.steps += 2 * min(length, 16)
        return best

    def _block(self, piece: int, block: int) -> None:
        """Set `start` and `size` to those of a block that holds the piece."""
        machine, start = self.table.machine[piece], self.table.position[piece]
        first, length, stop = self.table.first[machine], self.table.length[machine], start + 1
        if block == FEW:
            stop = min(length, stop + self.below(2 << self.below(4)) + self.below(2))
        elif block == FAMILY:
            family = self.table.family[piece]
            while (
                stop < length
                and stop - start < LONGEST_BLOCK
                and self.table.family[self.table.order[first + stop]] == family
            ):
                stop += 1
            while (
                start > 1
                and stop - start < LONGEST_BLOCK
                and self.table.family[self.table.order[first + start - 1]] == family
            ):
                start -= 1
        self.start, self.size = start, stop - start

    def _put_block(self, machine: int, start: int, size: int) -> bool:
        for at in range(self.table.first[machine] + start, self.table.first[machine] + start + size):
            if not self.move.put(self.table.order[at], self.table.amount[self.table.order[at]]):
                return False
        return True

    def _changeover_into(self, piece: int) -> float:
        return self.table.preparation[piece] - self.table.setup[piece]

    def _family_before(self, machine: int, position: int) -> int:
        return self.table.family[self.table.order[self.table.first[machine] + position - 1]]

    def _splice(self, piece: int) -> bool:
        """Put before the piece a block of its machine that begins, ends and leaves a gap with short changeovers."""
        machine, position, reach = self.table.machine[piece], self.table.position[piece], 4 << self.below(5)
        base, length = self.table.first[machine], self.table.length[machine]
        before, lowest = self._family_before(machine, position), max(1, position - reach)
        start, count, opening = 0, min(length, position + reach) - lowest, INFINITY
        for _ in range(2 + (count >> 2)):
            at = lowest + self.below(count)
            first = self.table.order[base + at]
            added = self.plant.changeover(machine, before, self.table.family[first]) - self._changeover_into(first)
            if added < opening and at != position and at != position - 1:
                start, opening = at, added
        if opening > self._changeover_into(piece) + self._changeover_into(self.table.order[base + start]):
            return False
        before, stop, closing = self._family_before(machine, start), 0, INFINITY
        for at in range(start + 1, min(start + reach, position if start < position else length)):
            last, following = self.table.order[base + at - 1], self.table.order[base + at]
            added = self.plant.changeover(machine, self.table.family[last], self.table.family[piece])
            added += self.plant.changeover(machine, before, self.table.family[following])
            added -= self._changeover_into(following)
            stop, closing = at if added < closing else stop, min(closing, added)
        self.table.steps += count >> 1
        removed = self._changeover_into(piece) + self._changeover_into(self.table.order[base + start])
        if opening + closing - self._changeover_into(piece) > removed + self._changeover_into(
            self.table.order[base + stop]
        ):
            return False
        middle = stop if start < position else start
        return self._swap_neighbours(machine, min(start, position), middle, max(stop, position))

    def _closest_position(self, machine: int, position: int) -> int:
        """Where a piece is that could be at this position with a short changeover; 0 if it is on another machine."""
        family, count = self._family_before(machine, position), self.plant.closest.shape[1]
        if family < 0 or self.below(32) == 0:
            return 1 + self.below(self.table.length[machine])
        row = self.plant.table_of[machine] // (self.plant.named + 1) + min(family, self.plant.named)
        piece = self.plant.first_piece[self.plant.closest[row, min(self.below(count), self.below(count))]]
        return self.table.position[piece] if self.table.machine[piece] == machine else 0

    def _splice_closest(self, piece: int) -> bool:
        """A splice whose first two new changeovers are among the shortest that there are."""
        machine, first = self.table.machine[piece], self.table.position[piece]
        second = self._closest_position(machine, first)
        third = self._closest_position(machine, second) if second > 0 else 0
        # The cuts must follow each other round the sequence, or the pieces would not be one chain.
        if third == 0 or (first < second) + (second < third) + (third < first) != 2:
            return False
        if third < self.table.length[machine]:
            base = self.table.first[machine]
            closing = self.plant.changeover(machine, self._family_before(machine, third), self.table.family[piece])
            removed = self._changeover_into(piece) + self._changeover_into(self.table.order[base + third])
            if second < self.table.length[machine]:
                removed += self._changeover_into(self.table.order[base + second])
            if closing > removed and self.below(16) > 0:
                return False
        left, right = min(first, second, third), max(first, second, third)
        return self._swap_neighbours(machine, left, first + second + third - left - right, right)

    def _swap_neighbours(self, machine: int, left: int, middle: int, right: int) -> bool:
        """The blocks between these three positions change places, so the shorter one moves."""
        start, size, position = left, middle - left, right
        if size > right - middle:
            start, size, position = middle, right - middle, left
        if size > LONGEST_BLOCK:
            return False
        self.move.clear()
        self.move.edit(machine, start, size)
        self.move.edit(machine, position, 0)
        return self._put_block(machine, start, size) and self.move.is_valid()

    def draw(self, shape: int, block: int, where: int) -> bool:
        """Write a move of this kind. False if the draw gave none."""
        piece = self.made_piece()
        if piece < 0:
            return False
        if shape == SPLICE:
            return self._splice(piece) if where == CHEAPEST else self._splice_closest(piece)
        home = self.table.machine[piece]
        away = home if shape <= SWAP else self.able_machine(self.plant.job_of[piece])
        if shape == CROSS:
            return self._cross(piece, away, where)
        if shape > SWAP and away == home:
            return False
        if block == SPAN:
            return self._exchange_spans(piece, home, away)
        self._block(piece, block)
        start, size, base = self.start, self.size, self.table.first[home]
        first, last = self.table.order[base + start], self.table.order[base + start + size - 1]
        self.move.clear()
        if shape in (SHIFT, TRANSFER):
            position = self.place(away, first, last, where, start, size if shape == SHIFT else 0)
            if shape == SHIFT and start <= position <= start + size:
                return False
            self.move.edit(home, start, size)
            self.move.edit(away, position, 0)
            return self._put_block(home, start, size) and self.move.is_valid()
        position = self.place(away, first, last, where, start, size if shape == SWAP else 0)
        if position >= self.table.length[away]:
            return False
        self._block(self.table.order[self.table.first[away] + position], block)
        if shape == SWAP and self.start < start + size and start < self.start + self.size:
            return False
        self.move.edit(home, start, size)
        if not self._put_block(away, self.start, self.size):
            return False
        self.move.edit(away, self.start, self.size)
        return self._put_block(home, start, size) and self.move.is_valid()

    def _cross(self, piece: int, away: int, where: int) -> bool:
        """The piece goes to another machine, and one from there that suits its own machine comes back."""
        home, start, other, least = self.table.machine[piece], self.table.position[piece], -1, INFINITY
        for _ in range(min(3, self.table.length[away] - 1)):
            drawn = self.table.order[self.table.first[away] + 1 + self.below(self.table.length[away] - 1)]
            pair = self.plant.pair(self.plant.job_of[drawn], home)
            if pair >= 0 and drawn != piece:
                longer = self.table.amount[drawn] * self.plant.unit_time(pair, home) - self.table.work[drawn]
                other, least = drawn if longer < least else other, min(least, longer)
        if other < 0:
            return False
        self.table.steps += 4
        self.move.clear()
        self.move.edit(home, start, 1)
        if where != DUE or self.bits() & 1024:
            self.move.edit(home, self.place(home, other, other, where, start, 1), 0)
        if not self.move.put(other, self.table.amount[other]):
            return False
        self.move.edit(away, self.table.position[other], 1)
        self.move.edit(away, self.place(away, piece, piece, where, self.table.position[other], 1), 0)
        return self.move.put(piece, self.table.amount[piece]) and self.move.is_valid()

    def _exchange_spans(self, piece: int, home: int, away: int) -> bool:
        """Exchange some pieces from this one on with those that another machine runs at about the same time."""
        start, length = self.table.position[piece], self.table.length[home]
        stop = min(length, start + 1 + self.below(LONGEST_BLOCK if self.bits() & 1024 else 6))
        base = self.table.first[home] - 1
        at = self.position_at(away, self.table.finish[self.table.order[base + start]]) + self.below(2)
        until = self.position_at(away, self.table.finish[self.table.order[base + stop]]) + self.below(2)
        until = self.table.length[away] if stop == length else min(until, self.table.length[away])
        if not 0 <= until - at <= LONGEST_BLOCK:
            return False
        self.move.clear()
        self.move.edit(home, start, stop - start)
        if not self._put_block(away, at, until - at):
            return False
        self.move.edit(away, at, until - at)
        return self._put_block(home, start, stop - start)
