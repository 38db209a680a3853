# cython: annotation_typing=False
# mypy: warn-return-any=False
"""Draw random moves that change the pieces' order and machines."""

import cython

from slc.solvers.sequence.moves import ANYWHERE, CROSS, FAMILY, FEW, LONGEST_BLOCK, NEAR, SHIFT, SWAP, TRANSFER

if not cython.compiled:
    from slc.kernels.types import INFINITY
    from slc.solvers.sequence.move_kernel import Move


class Neighbours:
    """Writes moves into a `Move`. `state` is that of its random numbers, which multiply with carry."""

    def __init__(self, move: Move) -> None:
        self.move = move
        self.plant, self.table = self.move.plant, self.move.table
        self.state, self.start, self.size = 1, 0, 0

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
        piece = self.below(self.table.pieces)
        if self.table.machine[piece] >= 0:
            return piece
        machine = self.below(self.plant.machines)
        length = self.table.length[machine]
        return self.table.order[self.table.first[machine] + 1 + self.below(length - 1)] if length > 1 else -1

    def able_machine(self, job: int) -> int:
        """A machine that can do the job. The quicker ones are the likelier."""
        first = self.plant.first_pair[job]
        rank = self.below(self.plant.first_pair[job + 1] - first)
        if self.bits() & 3072:
            rank = self.below(1 + self.below(1 + rank)) if self.bits() & 1024 else self.below(1 + rank)
        machine = self.plant.pair_machine[self.plant.quickest_pairs[first + rank]]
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
        if where == NEAR:
            distance = self.below(1 << self.below(4))
            if self.bits() & 1024:
                return min(length, near + distance + own * (removed + 1))
            return max(1, near - distance - own)
        lowest = 1 if length <= 16 else max(1, min(near - self.below(16), length - 15))
        best, least = 1, INFINITY
        for position in range(lowest, min(lowest + 16, length + 1)):
            if removed > 0 and cut - own < position <= cut + removed:
                continue
            before = self.table.family[self.table.order[base + position - 1]]
            added = self.plant.changeover(machine, before, self.table.family[first])
            following = position + (removed if position == cut else 0)
            if following < length:
                piece = self.table.order[base + following]
                added += self.plant.changeover(machine, self.table.family[last], self.table.family[piece])
                if following == position:
                    added -= self.table.preparation[piece] - self.table.setup[piece]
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

    def draw(self, shape: int, block: int, where: int) -> bool:
        """Write a move of this kind. False if the draw gave none."""
        piece = self.made_piece()
        if piece < 0:
            return False
        home = self.table.machine[piece]
        away = home if shape <= SWAP else self.able_machine(self.plant.job_of[piece])
        if shape > SWAP and away == home:
            return False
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
        position = self.place(
            away, first, last, ANYWHERE if shape == CROSS else where, start, size if shape == SWAP else 0
        )
        if position >= self.table.length[away]:
            return False
        self._block(self.table.order[self.table.first[away] + position], block)
        other_start, other_size = self.start, self.size
        if shape == SWAP and other_start < start + size and start < other_start + other_size:
            return False
        self.move.edit(home, start, size)
        if shape == CROSS:
            other = self.table.first[away] + other_start
            other_first, other_last = self.table.order[other], self.table.order[other + other_size - 1]
            if self.plant.pair(self.plant.job_of[other_first], home) < 0:
                return False
            self.move.edit(home, self.place(home, other_first, other_last, where, start, size), 0)
        if not self._put_block(away, other_start, other_size):
            return False
        self.move.edit(away, other_start, other_size)
        if shape == CROSS:
            self.move.edit(away, self.place(away, first, last, where, other_start, other_size), 0)
        return self._put_block(home, start, size) and self.move.is_valid()
