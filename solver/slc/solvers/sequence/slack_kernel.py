# cython: annotation_typing=False
# mypy: warn-return-any=False
"""What each piece's end means to the jobs that come `after` it, so that most moves are priced without timing those."""

import cython
import numpy as np

if not cython.compiled:
    from slc.kernels.types import INFINITY
    from slc.solvers.sequence.timetable_kernel import Timetable


class Slack:
    """The backward pass of the critical path method.

    Attributes:
        needed: The time by which each piece must finish, or the jobs after it would cost more.
        price: What a unit of time beyond that is taken to cost.
        pull: How fast the cost of the jobs after it rises with its finish. It is 0 unless one starts just when it may.
        trust: The share of that which an earlier finish is taken to save, since other pieces may hold them up too.
        critical: Its first `critical_count` are the pieces whose end the cost rises with.
        latest: The working time by which its machine must be free for it, or the cost would rise.
        flow: How fast the cost rises with the end of the piece before it on its machine.
    """

    def __init__(self, table: Timetable, price: float, trust: float) -> None:
        self.table, self.price, self.trust = table, price, trust
        self.plant = self.table.plant
        self.needed, self.pull, self.latest, self.flow = np.zeros((4, self.table.pieces))
        self.critical, self.critical_count = np.zeros(self.table.pieces, np.int64), 0

    def update(self) -> None:
        self.critical_count = 0
        for piece in range(self.table.pieces):
            self.needed[piece], self.pull[piece] = INFINITY, 0.0
        for rank in range(self.table.pieces - 1, -1, -1):
            piece = self.table.ranked[rank]
            job, machine = self.plant.job_of[piece], self.table.machine[piece]
            if machine < 0:
                continue
            at, end = self.table.first[machine] + self.table.position[piece], self.table.end[piece]
            before, needed, flow = self.table.order[at - 1], self.needed[piece], self.pull[piece]
            if self.plant.dated:
                needed = min(needed, max(self.table.finish[piece], min(self.plant.due[job], self.plant.deadline[job])))
                flow += self.table.slope[piece] - self.table.slope[before]
            if self.table.position[piece] + 1 < self.table.length[machine]:
                latest, flow = self.latest[self.table.order[at + 1]], flow + self.flow[self.table.order[at + 1]]
            else:
                latest = max(end, min(self.table.target[machine], self.table.closing[machine]))
                flow += self.table.excess_weight if end > self.table.target[machine] else 0.0
                flow += self.table.overrun_weight if end > self.table.closing[machine] else 0.0
            self.critical[self.critical_count] = piece
            self.critical_count += 1 if flow > 0 else 0
            latest = min(latest, self.plant.working(machine, needed)) - self.table.work[piece]
            wait = self.table.earliest[piece] - (self.table.end[before] + self.table.preparation[piece])
            self.latest[piece], self.flow[piece] = latest - self.table.preparation[piece], 0.0 if wait > 0 else flow
            start, binding, available = self.plant.real_start(machine, latest), -1, self.plant.release[job]
            for arc in range(self.plant.first_arc[job], self.plant.first_arc[job + 1]):
                other, lag = self.plant.predecessor[arc], self.plant.lag[arc]
                for waited in range(self.plant.first_piece[other], self.plant.first_piece[other + 1]):
                    self.needed[waited] = min(self.needed[waited], start - lag)
                    if self.table.machine[waited] >= 0 and self.table.finish[waited] + lag > available:
                        binding, available = waited, self.table.finish[waited] + lag
            if wait > 0 and binding >= 0:
                self.pull[binding] += flow
        self.table.steps += 4 * self.table.pieces + len(self.plant.lag)
