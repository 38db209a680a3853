"""The kinds of move. A kind is a shape, a block and a place."""

from itertools import product

import numpy as np

from slc.model.arrays import Ints
from slc.solvers.sequence.problem import SequenceProblem

# A block of pieces shifts along its machine, or swaps with another there. It transfers to another machine, or is
# exchanged with a block there. In a cross, each of those two gets a place of its own and not the other's.
# A splice is a shift whose three cuts make short changeovers: the cheapest nearby, or the closest jobs anywhere.
SPLICE, SHIFT, SWAP, TRANSFER, EXCHANGE, CROSS = range(6)
# A piece is resized. With it, another on its machine trades as much time, or another in one of its constraints is a
# substitute there. Or a split job shares its amount differently among its machines.
RESIZE, TRADE, SUBSTITUTE, SHARE = range(6, 10)
# A block is one piece, a few in a row, or a run of one family. A span may reach the machine's end, and is exchanged
# with what another machine runs at about the same time.
ONE, FEW, FAMILY, SPAN = range(4)
LONGEST_BLOCK = 32
# It goes near its present time, anywhere, where it adds the least changeover, or near its due date or deadline.
NEAR, ANYWHERE, CHEAPEST, DUE = range(4)


def kinds_of_move(problem: SequenceProblem) -> Ints:
    """A row for each kind that can make a difference."""
    changes = len(problem.changeovers.codes) > 0
    shared = changes and len(np.unique(problem.family)) < problem.jobs
    blocks, places = [ONE, FEW, FAMILY][: 2 + shared], [NEAR, ANYWHERE, CHEAPEST][: 2 + changes]
    kinds = [*product([SHIFT], blocks, places), *product([SWAP], blocks, places[:2])]
    kinds += [(SPLICE, FEW, CHEAPEST)] * changes
    kinds += [(SPLICE, FEW, ANYWHERE)] * 4 * (len(problem.closest) > 0)  # most of its draws fail, but at once
    if problem.machines > 1:
        kinds += [*product([TRANSFER], blocks, places), *product([EXCHANGE], blocks, places[:2])]
        kinds += [*product([CROSS], [ONE], [NEAR, places[-1]]), *[(EXCHANGE, SPAN, NEAR)] * problem.dated]
    if problem.dated:
        kinds += product([SHIFT, SWAP, CROSS, TRANSFER, EXCHANGE][: 3 + 2 * (problem.machines > 1)], [ONE], [DUE])
    shapes = [RESIZE, TRADE, SUBSTITUTE] * (len(problem.free_jobs) > 0) + [SHARE] * (len(problem.split_jobs) > 0)
    return np.array([*kinds, *product(shapes, [ONE], [NEAR, places[-1]])], np.int64)
