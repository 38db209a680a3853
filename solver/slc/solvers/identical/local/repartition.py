"""Share two dozen jobs among their machines anew, with loads that match far more closely than swaps can make them.

With a few jobs to a machine, an even packing has almost no even neighbour that differs on two machines, but many that
differ on five or six. A set of jobs is an integer with a bit for each member.
"""

from functools import cache

import numpy as np

from slc.model.arrays import Floats, Ints


class RepartitionParams:
    """The size of the beam search."""

    most_jobs = 24
    most_sets = 150
    beam_width = 200


_NEAREST = np.arange(-3, 3)[:, None]


def even_partitions(times: Floats, parts: int) -> Ints:
    """One row of sets for each partition found, the most even first; there may be none. `times` descend."""
    sets, errors = _sets_near(times, float(times.sum()) / parts)
    sets = sets.astype(np.int32)  # half the memory for the beam's table, which is most of the time
    left, drift, squares = np.array([2 ** len(times) - 1], np.int32), np.zeros(1), np.zeros(1)
    steps = []
    for remaining in range(parts - 1, 0, -1):
        # Each next set holds the longest job left, so that no partition is met twice.
        longest = left & -left
        fits = (sets & (~left | longest)[:, None]) == longest[:, None]
        parent, taken = np.divmod(fits.ravel().nonzero()[0], len(sets))
        error = errors[taken]
        drift, squares = drift[parent] + error, squares[parent] + error**2
        best = (squares + drift**2 / remaining).argsort()[: RepartitionParams.beam_width]
        parent, chosen, drift, squares = parent[best], sets[taken[best]], drift[best], squares[best]
        left = left[parent] ^ chosen
        steps.append((parent, chosen))
    partitions, rows = np.empty((len(left), parts), np.int64), np.arange(len(left))
    partitions[:, -1] = left
    for column, (parent, chosen) in reversed(list(enumerate(steps))):
        partitions[:, column], rows = chosen[rows], parent[rows]
    return partitions


def _sets_near(times: Floats, target: float) -> tuple[Ints, Floats]:
    """Sets whose total is near `target`, and by how much each misses: subsets of two halves, met in the middle."""
    half = len(times) // 2
    first, second = _members(half) @ times[:half], _members(len(times) - half) @ times[half:]
    firsts, seconds = (first < 1.1 * target).nonzero()[0], (second < 1.1 * target).nonzero()[0]
    seconds = seconds[second[seconds].argsort()]
    partners = second[seconds].searchsorted(target - first[firsts]) + _NEAREST
    offset, which = ((partners >= 0) & (partners < len(seconds))).nonzero()
    firsts, seconds = firsts[which], seconds[partners[offset, which]]
    errors = first[firsts] + second[seconds] - target
    best = np.abs(errors).argpartition(min(RepartitionParams.most_sets, len(errors) - 1))[: RepartitionParams.most_sets]
    return firsts[best] | seconds[best] << half, errors[best]


@cache
def _members(width: int) -> Floats:
    """Row s has a 1 for each member of set s."""
    return (np.arange(2**width)[:, None] >> np.arange(width) & 1).astype(np.float64)
