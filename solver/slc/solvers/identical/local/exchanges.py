"""Pairs of job sets, on two machines, whose times add up to nearly the same.

Trading such a pair barely moves the loads. There are far more of them than of single jobs alike, and they are what
lets a search cross between tightly packed assignments.
"""

from collections.abc import Callable
from functools import cache
from itertools import combinations

import numpy as np

from slc.model.arrays import Floats, Ints

_NEIGHBOURS = 3  # each set is paired with this many of the next longer ones
_MOST_SETS = 3000


@cache
def _subsets(width: int, largest: int) -> Floats:
    """One column for each subset of at most `largest` out of `width`."""
    chosen = [subset for size in range(1, largest + 1) for subset in combinations(range(width), size)]
    members = np.zeros((width, len(chosen)))
    for column, subset in enumerate(chosen):
        members[subset, column] = 1
    return members


class Exchanges:
    """The trades that one assignment offers, each with its odds of being drawn."""

    def __init__(self, machine: Ints, times: Floats, running: Ints, prices: Floats, makespan: float) -> None:
        self._members, homes, totals = _job_sets(machine, times, running, len(prices))
        # Trading two sets is trading their complements, so the smaller half will do.
        sets = (totals < 0.55 * makespan).nonzero()[0]
        sets = sets[totals[sets].argsort()]
        longer = np.concatenate([sets[step:] for step in range(1, _NEIGHBOURS + 1)])
        shorter = np.concatenate([sets[:-step] for step in range(1, _NEIGHBOURS + 1)])
        apart = homes[longer] != homes[shorter]
        self._longer, self._shorter = longer[apart], shorter[apart]
        shift = totals[self._longer] - totals[self._shorter]
        relief = (prices[homes[self._longer]] - prices[homes[self._shorter]]) / (float(prices.std()) + 1e-12)
        self._odds = (1 / (shift * np.exp(-0.7 * relief) + 2e-3 * makespan)).cumsum()

    def apply_one(self, machine: Ints, draw: float) -> bool:
        """Make the trade that `draw`, from 0 to 1, picks. Small ones that follow the prices are likeliest."""
        if not len(self._odds):
            return False
        index = self._odds.searchsorted(draw * self._odds[-1])
        first, second = self._members(int(self._longer[index])), self._members(int(self._shorter[index]))
        machine[first], machine[second] = machine[second[0]], machine[first[0]]
        return True


def _job_sets(machine: Ints, times: Floats, running: Ints, machines: int) -> tuple[Callable[[int], Ints], Ints, Floats]:
    """Small sets of jobs that share a machine: how to list a set's jobs, then each set's machine and total time."""
    jobs = running[np.argsort(machine[running], kind="stable")]
    homes = machine[jobs]
    slots = np.arange(len(jobs)) - homes.searchsorted(homes)
    width = int(slots.max()) + 1
    if machines * width**2 > 2 * _MOST_SETS:
        return lambda index: jobs[index : index + 1], homes, times[jobs]
    subsets = _subsets(width, 3 if machines * width**3 <= 6 * _MOST_SETS else 2)
    count = subsets.shape[1]
    table, lengths = np.zeros((machines, width), np.int64), np.full((machines, width), 2 * times.sum())
    table[homes, slots], lengths[homes, slots] = jobs, times[jobs]

    def members(index: int) -> Ints:
        return np.compress(subsets[:, index % count] > 0, table[index // count])

    return members, np.arange(machines).repeat(count), (lengths @ subsets).ravel()
