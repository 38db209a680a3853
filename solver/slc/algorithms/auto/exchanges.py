"""Pairs of job sets, on two machines, whose times add up to nearly the same.

Trading such a pair barely moves the loads. There are far more of them than of single jobs alike, and they are what
lets a search cross between tightly packed assignments.
"""

from functools import cache
from itertools import combinations

import numpy as np

from slc.arrays import Floats, Ints

_NEIGHBOURS = 3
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
    def __init__(self, machine: Ints, times: Floats, running: Ints, prices: Floats, makespan: float) -> None:
        machines = len(prices)
        jobs = running[np.argsort(machine[running], kind="stable")]
        homes = machine[jobs]
        slots = np.arange(len(jobs)) - homes.searchsorted(homes)
        width = int(slots.max()) + 1
        largest = 3 if machines * width**3 <= 6 * _MOST_SETS else 2 if machines * width**2 <= 2 * _MOST_SETS else 1
        self._table = np.zeros((machines, width), np.int64)
        self._table[homes, slots] = jobs
        table = np.full((machines, width), 2 * makespan)
        table[homes, slots] = times[jobs]
        self._members = _subsets(width, largest) if largest > 1 else None
        totals = (table if self._members is None else table @ self._members).ravel()
        self._sets_a_machine = len(totals) // machines
        # Trading two sets is trading their complements, so the smaller half will do.
        sets = (totals < 0.55 * makespan).nonzero()[0]
        sets = sets[totals[sets].argsort()]
        longer = np.concatenate([sets[step:] for step in range(1, _NEIGHBOURS + 1)])
        shorter = np.concatenate([sets[:-step] for step in range(1, _NEIGHBOURS + 1)])
        apart = longer // self._sets_a_machine != shorter // self._sets_a_machine
        self._longer, self._shorter = longer[apart], shorter[apart]
        shift = totals[self._longer] - totals[self._shorter]
        relief = prices[self._longer // self._sets_a_machine] - prices[self._shorter // self._sets_a_machine]
        scale = float(prices.std()) + 1e-12
        harm = shift * np.exp(-0.7 * relief / scale) + 2e-3 * makespan
        self._odds = (1 / harm).cumsum()

    def apply_one(self, machine: Ints, draw: float) -> bool:
        """Make the trade that `draw`, from 0 to 1, lands on; the less it should harm, the likelier."""
        if not len(self._odds):
            return False
        index = self._odds.searchsorted(draw * self._odds[-1])
        first, second = (divmod(int(side[index]), self._sets_a_machine) for side in (self._longer, self._shorter))
        machine[self._jobs(*first)], machine[self._jobs(*second)] = second[0], first[0]
        return True

    def _jobs(self, machine: int, subset: int) -> Ints:
        slots = [subset] if self._members is None else self._members[:, subset] > 0
        return self._table[machine][slots]
