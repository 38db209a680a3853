"""Find names among many.

A dict of a million names outgrows the processor's caches, and each look-up then waits for memory three times in turn.
NumPy looks up a whole batch of hashes at once, several times faster.
"""

from collections.abc import Collection, Hashable, Sequence
from itertools import repeat

import numpy as np

from slc.model.arrays import Ints

_MOST_FOR_A_DICT = 20_000


def all_differ(names: Sequence[str]) -> bool:
    return _all_differ(_hashes(names)) or len(set(names)) == len(names)


class NameIndex:
    """The position of each of some distinct names.

    Among many, a name is known by its 64-bit hash, which differs from one process to the next. The chance that an
    unknown name passes for one of a million is below 1 in 10¹³.
    """

    def __init__(self, names: Sequence[str]) -> None:
        self._hashes = _hashes(names)
        self._dict: dict[Hashable, int] | None = None
        if len(names) <= _MOST_FOR_A_DICT or not _all_differ(self._hashes):
            self._dict = dict(zip(names, range(len(names)), strict=True))
            return
        # Open addressing: a name whose slot is taken tries the next.
        self._mask = (4 << len(names).bit_length()) - 1
        self._table = np.full(self._mask + 1, -1, np.int32)
        waiting, slots = np.arange(len(names)), self._hashes & self._mask
        while len(waiting):
            free = self._table[slots] < 0
            self._table[slots[free]] = waiting[free]
            lost = self._table[slots] != waiting
            waiting, slots = waiting[lost], (slots[lost] + 1) & self._mask

    def positions(self, names: Collection[Hashable]) -> Ints:
        """-1 for a name that is not there."""
        if self._dict is not None:
            return np.fromiter(map(self._dict.get, names, repeat(-1)), np.int64, len(names))
        wanted = _hashes(names)
        found = self._table.take(wanted & self._mask).astype(np.int64)
        sought, step = np.flatnonzero(self._hashes.take(found) != wanted), 0
        while len(sought := sought[found[sought] >= 0]):
            step += 1
            found[sought] = tried = self._table.take((wanted[sought] + step) & self._mask)
            sought = sought[self._hashes.take(tried) != wanted[sought]]
        return found


def _hashes(names: Collection[Hashable]) -> Ints:
    return np.fromiter(map(hash, names), np.int64, len(names))


def _all_differ(hashes: Ints) -> bool:
    return bool(np.diff(np.sort(hashes)).all())
