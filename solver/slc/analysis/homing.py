"""Bring the jobs of a plant without order back to their machines in the start, while every amount stays."""

import numpy as np

from slc.analysis.moves import Homes
from slc.budget import Budget
from slc.model.arrays import Floats, Ints, sums
from slc.model.instance import Instance
from slc.model.schedule import Schedule
from slc.model.timing import piece_times

_MOST_TARGETS = 64  # machines that one step looks at
_MOST_PIECES = 2000  # of one machine, that a move looks at
_MOST_SWAPPED = 300  # likewise for a swap, from each side
_WORK_A_STEP, _WORK_A_PAIR = 1e-4, 3e-8


class Homing:
    """The pieces of a schedule, whose machines may change as long as none ends after `end` or its own hours."""

    def __init__(self, instance: Instance, schedule: Schedule, homes: Homes, end: float, budget: Budget) -> None:
        self._instance, self._budget, self._least_total = instance, budget, schedule.least_total
        self._jobs, self._amounts, self._machines = schedule.jobs, schedule.amounts, schedule.machines.copy()
        self._free = np.bincount(self._jobs)[self._jobs] == 1  # the pieces of a split job stay
        self._home = np.where(self._free, homes.only[self._jobs], -1)
        self._home[np.isnan(self._times(np.arange(len(self._jobs)), np.maximum(self._home, 0)))] = -1
        self._hours = np.maximum(np.minimum(instance.latest, end) - instance.ready, 0) * (1 + 1e-12)
        self._measure()

    def schedule(self) -> Schedule:
        return Schedule.of(self._instance, self._jobs, self._machines, self._amounts, least_total=self._least_total)

    def unload(self, most_steps: int) -> bool:
        """Put every job at home, and then move few from the machines that end too late. Say whether none does."""
        self._machines = np.where(self._home >= 0, self._home, self._machines)
        self._measure()
        for _ in range(most_steps):
            machine = int(self._room.argmin())
            if self._room[machine] >= 0 or self._budget.spent or not (self._move(machine) or self._swap(machine)):
                break
        return bool(self._room.min() >= 0)

    def bring_back(self) -> None:
        """Send each job home if it fits there, alone or in exchange for one that is not at home either."""
        count = -1
        while count != (count := len(away := np.flatnonzero((self._home >= 0) & (self._home != self._machines)))):
            for piece, time in zip(away.tolist(), self._times(away, self._home[away]).tolist(), strict=True):
                home = self._home[piece]
                if self._budget.spent:
                    return
                if self._machines[piece] != home and time <= self._room[home]:
                    self._put(piece, home, time)
                elif self._machines[piece] != home:
                    self._exchange(piece, time)

    def _exchange(self, piece: int, time: float) -> None:
        home, machine = self._home[piece], self._machines[piece]
        others = np.flatnonzero((self._machines == home) & (self._home != home) & self._free)
        times = self._times(others, np.full(len(others), machine))
        fits = (time - self._own[others] <= self._room[home]) & (times - self._own[piece] <= self._room[machine])
        self._budget.charge(_WORK_A_PAIR / 10 * len(self._jobs))
        if fits.any():
            best = (fits * (1 + (self._home[others] == machine))).argmax()
            self._put(others[best], machine, times[best])
            self._put(piece, home, time)

    def _move(self, machine: int) -> bool:
        """Move the piece that takes most of the excess away; of such pieces one that is not at home, or a small one."""
        pieces, targets = self._on(np.array([machine]), _MOST_PIECES), self._roomiest()
        times = self._table(pieces, targets)
        fits, own = times <= self._room[targets], self._own[pieces]
        relief = np.where(fits.any(axis=1), np.minimum(own, -self._room[machine]), 0)
        if not relief.any():
            return False
        best = np.lexsort((own, -relief, (self._home[pieces] == machine) | (relief == 0)))[0]
        target = np.where(fits[best], self._room[targets] - times[best], np.inf).argmin()
        self._put(pieces[best], targets[target], times[best, target])
        return True

    def _swap(self, machine: int) -> bool:
        pieces, others = self._on(np.array([machine]), _MOST_SWAPPED), self._on(self._roomiest(), 4 * _MOST_SWAPPED)
        there, here = self._table(pieces, self._machines[others]), self._table(others, np.array([machine]))[:, 0]
        fits = there - self._own[others] <= self._room[self._machines[others]]
        relief = np.where(fits, np.minimum(self._own[pieces, None] - here, -self._room[machine]), 0)
        # For each job that leaves its home, less each that comes home.
        leaving = [np.where(self._home[each] == self._machines[each], 1, 0) for each in (pieces, others)]
        worth = np.nan_to_num(relief) / (0.5 + leaving[0][:, None] + leaving[1])
        if not worth.max(initial=0) > 0:
            return False
        piece, other = divmod(int(worth.argmax()), len(others))
        self._put(pieces[piece], self._machines[others[other]], there[piece, other])
        self._put(others[other], machine, here[other])
        return True

    def _roomiest(self) -> Ints:
        machines = np.argsort(-self._room, kind="stable")[:_MOST_TARGETS]
        return machines[self._room[machines] > 0]

    def _on(self, machines: Ints, most: int) -> Ints:
        """The pieces that may leave these machines, or some of every size if there are too many."""
        pieces = np.flatnonzero(np.isin(self._machines, machines) & self._free)
        self._budget.charge(_WORK_A_PAIR / 3 * len(self._jobs))
        if len(pieces) <= most:
            return pieces
        return np.asarray(pieces[np.argsort(self._own[pieces])[np.linspace(0, len(pieces) - 1, most).astype(int)]])

    def _table(self, pieces: Ints, machines: Ints) -> Floats:
        times = self._times(np.repeat(pieces, len(machines)), np.tile(machines, len(pieces)))
        return times.reshape(len(pieces), len(machines))

    def _times(self, pieces: Ints, machines: Ints) -> Floats:
        """NaN where the machine cannot do the job."""
        self._budget.charge(_WORK_A_STEP + _WORK_A_PAIR * len(pieces))
        return piece_times(self._instance, self._jobs[pieces], machines, self._amounts[pieces])[1]

    def _measure(self) -> None:
        self._own = self._times(np.arange(len(self._jobs)), self._machines)
        self._room = self._hours - sums(self._machines, self._own, len(self._hours))

    def _put(self, piece: int | np.integer, machine: int | np.integer, time: float) -> None:
        self._room[self._machines[piece]] += self._own[piece]
        self._room[machine] -= time
        self._machines[piece], self._own[piece] = machine, time
