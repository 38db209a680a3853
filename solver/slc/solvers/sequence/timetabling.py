"""Turn sequences into a schedule, with each piece as early as it can go."""

import msgspec
import numpy as np

from slc.model.arrays import Floats
from slc.model.calendars import calendars
from slc.model.schedule import Schedule
from slc.solvers.sequence.moves import LONGEST_BLOCK
from slc.solvers.sequence.plant_kernel import Plant
from slc.solvers.sequence.problem import SequenceProblem, Sequences
from slc.solvers.sequence.stretches import Stretches
from slc.solvers.sequence.timetable_kernel import Timetable

HORIZONS = 6  # how many are tried for one set of sequences
_MOST_BREAKS = 200_000  # beyond which no horizon is lengthened


class Scale(msgspec.Struct, frozen=True):
    """What the first sequences tell of a plant's times."""

    usual_time: float  # of a piece
    horizon: float


class Timetabler:
    """The kernels that time a problem's sequences.

    Shifts have no end, so they are listed up to a `horizon`. Whatever ends after it counts as an overrun.
    """

    def __init__(self, problem: SequenceProblem, horizon: float = 0.0) -> None:
        self.problem, instance = problem, problem.instance
        dates = np.concatenate([instance.ready, instance.release, instance.at, [instance.overall_deadline, 1]])
        self._list_breaks(horizon or 2 * float(dates[dates < np.inf].max()))

    def _list_breaks(self, horizon: float) -> None:
        problem, instance = self.problem, self.problem.instance
        self.horizon, self.calendars = horizon, calendars(instance, horizon)
        self._endless = instance.uses("shifts", "overall_shifts")
        latest = np.minimum(instance.latest, horizon if self._endless else np.inf)
        self.plant = Plant(problem, Stretches.of(self.calendars, latest))
        self.table = Timetable(self.plant, problem.machine_families, problem.split_dues, 2 * LONGEST_BLOCK)

    def lengthen(self, makespan: float) -> bool:
        """Make new kernels if the horizon is not well beyond this makespan, and say whether it did."""
        short = self._endless and 2 * makespan > self.horizon and len(self.calendars.begins) < _MOST_BREAKS
        if short:
            self._list_breaks(4 * makespan)
        return short

    def load(self, sequences: Sequences) -> bool:
        """Put the sequences in `table`. False if they contradict `after`, or are not pieces that the plant can run."""
        pieces = self.problem.numbered(sequences)
        machines, amounts = np.array(sequences.machines, np.int64), np.array(sequences.amounts, float)
        return pieces is not None and self.table.load(pieces, machines, amounts)

    def loaded(self) -> tuple[Sequences, Floats]:
        """What `table` holds, machine by machine, and each piece's start."""
        pieces, machines, amounts = self.table.listed()
        return Sequences(self.problem.job_of[pieces], machines, amounts), self.table.starts(pieces)

    def schedule(self, sequences: Sequences) -> Schedule | None:
        """The sequences with their times, if they can be loaded. It is unchecked: it may miss any limit or pin."""
        for _ in range(HORIZONS):
            if not self.load(sequences):
                return None
            if not self.lengthen(self.table.makespan):
                break
        else:
            self.load(sequences)
        listed, starts = self.loaded()
        return Schedule.timed(self.problem.instance, *listed, starts)
