"""The steps of packing.py: for one machine, the best move of one of its pieces, or swap with a piece of another."""

from typing import Any

import cython
import numpy as np

if cython.compiled:
    from cython.cimports.slc.kernels.types import ConstFloats, ConstInts, Floats, Int, Ints
else:
    from slc.kernels.types import ConstFloats, ConstInts, Floats, Int, Ints

_LATE = cython.declare(float, 1e-12)
_LEAST_PENALTY = cython.declare(float, 0.02)  # times the price; without these two it could underflow or overflow
_MOST_PENALTY = cython.declare(float, 1e4)


@cython.final
@cython.cclass
class Descent:
    """A *place* is a piece and a machine that can take it. `at` holds each piece's place, and is written to."""

    first_place: ConstInts  # by piece
    piece_of: ConstInts  # by place
    machine_of: ConstInts
    times: ConstFloats
    first_partner: ConstInts  # by machine
    partners: ConstInts  # its places that are worth a swap
    prices: ConstFloats
    at: Ints
    own_pieces: Int
    late_share: float
    growth: float

    excess: Floats
    penalties: Floats  # these times `scale`
    scale: float
    following: Ints  # a ring for each machine: of its pieces, and of its own number after those of all pieces
    preceding: Ints
    late: Ints
    late_at: Ints
    lates: Int
    offered: Ints  # by machine, a partner whose piece is on it, or -1
    next_offered: Ints  # by partner, another
    effort: Int

    def __init__(self, places: Any, prices: Any, at: Any, params: Any) -> None:
        self.first_place, self.piece_of, self.machine_of = places.first, places.pieces, places.machines
        self.times, self.first_partner, self.partners = places.times, places.first_partner, places.partners
        self.prices, self.at, self.penalties, self.scale = prices, at, prices * params.first_penalty, 1.0
        self.own_pieces, self.late_share, self.growth = params.own_pieces, params.late_share, params.penalty_growth
        self.following, self.preceding = np.arange(len(at) + len(prices)), np.arange(len(at) + len(prices))
        self.late, self.late_at, self.offered = np.full((3, len(prices)), -1)
        self.next_offered = np.zeros(len(places.partners), np.int64)
        for piece in range(len(at)):
            self._link(piece, len(self.at) + self.machine_of[self.at[piece]])

    def descend(self, excess: Floats, draws: ConstFloats) -> tuple[bool, int]:
        """Take a step for every two draws, and update `excess`, each machine's load beyond its room.

        Gives whether any machine is still late, and the number of operations.
        """
        self.excess, self.lates, self.effort = excess, 0, len(excess)
        decay: float = self.growth ** (-1.0 / len(excess))  # keeps the penalties' geometric mean
        with cython.nogil:
            for machine in range(len(excess)):
                self.penalties[machine] *= self.scale
                self.late_at[machine] = -1
                self._note(machine)
            self.scale = 1.0
            for at in range(0, len(draws) - 1, 2):
                if not self.lates:
                    break
                machine = cython.cast(Int, draws[at + 1] * len(excess))
                if draws[at] < self.late_share:
                    machine = self.late[cython.cast(Int, draws[at + 1] * self.lates)]
                if not self._improve(machine) and excess[machine] > _LATE:
                    self.scale *= decay
                    raised = self.penalties[machine] * self.scale * self.growth
                    raised = min(max(raised, _LEAST_PENALTY * self.prices[machine]), _MOST_PENALTY)
                    self.penalties[machine] = raised / self.scale
        return self.lates > 0, self.effort

    @cython.cfunc
    @cython.nogil
    def _link(self, item: Int, before: Int) -> cython.void:
        self.following[self.preceding[item]] = self.following[item]
        self.preceding[self.following[item]] = self.preceding[item]
        self.following[item], self.preceding[item] = before, self.preceding[before]
        self.following[self.preceding[before]] = item
        self.preceding[before] = item

    @cython.cfunc
    @cython.nogil
    def _note(self, machine: Int) -> cython.void:
        """Keep the list of late machines."""
        at = self.late_at[machine]
        if self.excess[machine] > _LATE and at < 0:
            self.late[self.lates], self.late_at[machine] = machine, self.lates
            self.lates += 1
        elif self.excess[machine] <= _LATE and at >= 0:
            self.lates -= 1
            self.late[at] = self.late[self.lates]
            self.late_at[self.late[at]] = at
            self.late_at[machine] = -1

    @cython.cfunc
    @cython.inline
    @cython.nogil
    def _cost(self, machine: Int, added: float) -> float:
        """What it costs to add this time to a machine."""
        overrun = max(self.excess[machine] + added, 0.0) - max(self.excess[machine], 0.0)
        result: float = self.prices[machine] * added + self.penalties[machine] * self.scale * overrun
        return result

    @cython.cfunc
    @cython.nogil
    def _improve(self, machine: Int) -> cython.bint:
        least: float = -1e-12
        leaves: Int = -1  # the place to which one of its pieces goes, and the place on it to which another comes
        comes: Int = -1
        for partner in range(self.first_partner[machine], self.first_partner[machine + 1]):
            place = self.partners[partner]
            old = self.at[self.piece_of[place]]
            other = self.machine_of[old]
            if other != machine:
                self.next_offered[partner], self.offered[other] = self.offered[other], partner
                cost = self._cost(machine, self.times[place]) + self._cost(other, -self.times[old])
                if cost < least:
                    least, comes = cost, place
        self.effort += 20 + 3 * (self.first_partner[machine + 1] - self.first_partner[machine])
        ring = len(self.at) + machine
        piece = self.following[ring]
        for _ in range(self.own_pieces):
            if piece == ring:
                break
            freed = self.times[self.at[piece]]
            relief = self._cost(machine, -freed)
            for place in range(self.first_place[piece], self.first_place[piece + 1]):
                other = self.machine_of[place]
                cost = relief + self._cost(other, self.times[place])
                if cost < least and other != machine:
                    least, leaves, comes = cost, place, -1
                partner = self.offered[other]
                while partner >= 0:
                    here = self.partners[partner]
                    cost = self._cost(machine, self.times[here] - freed)
                    cost += self._cost(other, self.times[place] - self.times[self.at[self.piece_of[here]]])
                    if cost < least:
                        least, leaves, comes = cost, place, here
                    partner = self.next_offered[partner]
                    self.effort += 2
            self.effort += self.first_place[piece + 1] - self.first_place[piece]
            piece = self.following[piece]
        if piece != ring:  # the next step goes on with the pieces that this one had no time for
            self._link(ring, piece)
        for partner in range(self.first_partner[machine], self.first_partner[machine + 1]):
            self.offered[self.machine_of[self.at[self.piece_of[self.partners[partner]]]]] = -1
        if leaves >= 0:
            self._move(leaves)
        if comes >= 0:
            self._move(comes)
        return leaves >= 0 or comes >= 0

    @cython.cfunc
    @cython.nogil
    def _move(self, place: Int) -> cython.void:
        piece = self.piece_of[place]
        old, self.at[piece] = self.at[piece], place
        self.excess[self.machine_of[old]] -= self.times[old]
        self.excess[self.machine_of[place]] += self.times[place]
        self._link(piece, len(self.at) + self.machine_of[place])
        self._note(self.machine_of[old])
        self._note(self.machine_of[place])
