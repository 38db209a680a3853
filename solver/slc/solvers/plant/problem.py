"""A plant as the solver sees it: tightened limits, groups of machines, and the pairs of a job and a machine."""

from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from slc.model.arrays import Floats, Ints, Mask, maxima, sums
from slc.model.instance import Instance
from slc.model.timing import timing
from slc.solvers.common.pieces import piece_limits
from slc.solvers.common.time_step import time_step
from slc.solvers.plant.parameters import Sizes
from slc.solvers.plant.spares import machine_types
from slc.solvers.plant.tightening import tightened

ROUNDING = 1e-11  # a piece that overruns by this share of the time still fits, so that rounding excludes nothing
_LAST_DIGITS = 3e-16  # and so does one that overruns by the rounding of a point in time, which may be far from 0


class Pieces(NamedTuple):
    """Work on machines, which need not yet be a valid schedule."""

    jobs: Ints
    machines: Ints
    amounts: Floats

    def where(self, keep: Mask | Ints) -> "Pieces":
        return Pieces(self.jobs[keep], self.machines[keep], self.amounts[keep])

    def plus(self, other: "Pieces") -> "Pieces":
        return Pieces(*(np.concatenate(both) for both in zip(self, other, strict=True)))


NO_PIECES = Pieces(np.zeros(0, np.int64), np.zeros(0, np.int64), np.zeros(0))


@dataclass(frozen=True, eq=False)
class Pairs:
    """Pieces that could be made: a job and a machine each, their timing, and the least and the most amount."""

    jobs: Ints
    machines: Ints
    setup: Floats
    unit_time: Floats
    least: Floats
    most: Floats

    def __len__(self) -> int:
        return len(self.jobs)

    def where(self, keep: Mask | Ints) -> "Pairs":
        return Pairs(*(getattr(self, field.name)[keep] for field in fields(self)))

    def plus(self, other: "Pairs") -> "Pairs":
        return Pairs(*(np.append(getattr(self, field.name), getattr(other, field.name)) for field in fields(self)))

    def times(self, amounts: Floats) -> Floats:
        return self.setup + self.unit_time * amounts

    def within(self, room: Floats) -> "Pairs":
        """Lower `most` to the amount that takes `room`. It is negative for a pair whose least amount does not fit."""
        with np.errstate(divide="ignore", invalid="ignore"):
            most = np.where(self.unit_time > 0, (room - self.setup) / self.unit_time, np.inf)
        fits = (self.times(self.least) <= room) & (self.least <= self.most)
        return replace(self, most=np.where(fits, np.clip(most, self.least, self.most), -1.0))


class PlantProblem:
    """An instance with what the solver derives from it. Everything is in the user's units."""

    def __init__(self, instance: Instance, *, tighten: bool = True) -> None:
        self.original = instance
        self.instance = tightened(instance) if tighten else instance
        self.jobs, self.machines = len(instance.job_names), instance.machines
        self.by_cost = self.instance.objective == "cost"
        self.cost = self.instance.cost * self.by_cost
        self.low, self.high = self.instance.job_min, self.instance.job_max
        self.piece_least, self.piece_most = piece_limits(self.instance)
        self.required = self.low > 0
        self.amounts_fixed = bool((self.low == self.high).all() and not self.instance.split.any())
        self.has_many_machines = self.machines > Sizes.master_groups
        self.latest = instance.latest
        self.anywhere = instance.runs_anywhere

    def room(self, horizon: float) -> Floats:
        """The time that each machine has. It is negative for one that is ready too late."""
        end = np.minimum(self.latest, horizon)
        return (end * (1 + _LAST_DIGITS) - self.instance.ready) * (1 + ROUNDING)

    def times(self, pieces: Pieces) -> Floats:
        setup, unit_time = timing(self.instance, pieces.jobs, pieces.machines)
        return setup + pieces.amounts * unit_time

    def totals(self, pieces: Pieces) -> Floats:
        """The amount of each job."""
        return sums(pieces.jobs, pieces.amounts, self.jobs)

    def loads(self, pieces: Pieces) -> Floats:
        return sums(pieces.machines, self.times(pieces), self.machines)

    def makespan(self, pieces: Pieces) -> float:
        return float((self.loads(pieces) + self.instance.ready)[pieces.machines].max(initial=0))

    def latest_first(self, pieces: Pieces) -> Ints:
        """The machines that pass their hours, and then the others, each by when they end."""
        loads = self.loads(pieces)
        ends = np.where(loads > 0, loads + self.instance.ready, 0)
        return np.lexsort((-ends, ends <= self.latest))

    def uses(self, pieces: Pieces, pairs: Pairs) -> Mask:
        """Whether each of the pairs is among these pieces."""
        return np.isin(pairs.jobs * self.machines + pairs.machines, pieces.jobs * self.machines + pieces.machines)

    def keys(self, pairs: Pairs) -> Ints:
        """A number for each pair's job and group."""
        return pairs.jobs * self.groups + self.group[pairs.machines]

    def pairs(self, jobs: Ints, machines: Ints) -> Pairs:
        """Each job with the machine beside it. The unit time is NaN where the machine cannot do the job."""
        least = np.maximum(self.piece_least[jobs], np.where(self.instance.split[jobs], 0, self.low[jobs]))
        return Pairs(jobs, machines, *timing(self.instance, jobs, machines), least, self.piece_most[jobs])

    def cut(self, pairs: Pairs, horizon: float) -> Pairs:
        """The pairs, each within the time that its machine has."""
        return pairs.within(self.room(horizon)[pairs.machines])

    def able(self, jobs: Mask, machines: Mask) -> tuple[Ints, Ints]:
        """Each of these jobs with each of these machines that can do it, by job and then by machine."""
        free, chosen = np.flatnonzero(jobs & self.anywhere), np.flatnonzero(machines)
        listed_jobs, listed_machines = self._listed
        kept = jobs[listed_jobs] & machines[listed_machines]
        all_jobs = np.concatenate([np.repeat(free, len(chosen)), listed_jobs[kept]])
        all_machines = np.concatenate([np.tile(chosen, len(free)), listed_machines[kept]])
        order = np.argsort(all_jobs, kind="stable")
        return all_jobs[order], all_machines[order]

    def pairs_among(self, jobs: Mask, machines: Mask, horizon: float) -> Pairs:
        """The pairs of these jobs and machines that fit within the horizon, by job and then by machine."""
        pairs = self.cut(self.pairs(*self.able(jobs, machines)), horizon)
        return pairs.where(pairs.most > 0)

    def cells_of(self, jobs: Ints) -> tuple[Ints, Ints]:
        """The matrix's cells in the column of each of these jobs, and for each cell its position in `jobs`."""
        order, counts, starts = self._by_column
        lengths = counts[jobs]
        position = np.repeat(np.arange(len(jobs)), lengths)
        shift = starts[jobs] - (np.cumsum(lengths) - lengths)
        return order[np.arange(len(position)) + shift[position]], position

    @cached_property
    def _by_column(self) -> tuple[Ints, Ints, Ints]:
        columns = self.instance.matrix.columns
        counts = np.bincount(columns, minlength=self.jobs)
        return np.argsort(columns, kind="stable"), counts, np.cumsum(counts) - counts

    def row_sizes(self, amounts: Floats) -> Floats:
        """Each constraint's size: that of its smaller side, or if they are zero, its largest term at these amounts."""
        instance, matrix = self.instance, self.instance.matrix
        sides = np.abs([instance.constraint_min, instance.constraint_max])
        terms = maxima(matrix.rows, np.abs(matrix.values) * amounts[matrix.columns], matrix.shape[0])
        side = np.where(sides > 0, sides, np.inf).min(axis=0)
        return np.where(side < np.inf, side, np.where(terms > 0, terms, 1))

    @cached_property
    def usual_cost(self) -> float:
        """What a piece may cost, as a scale for when nothing better is known. Only under the cost objective."""
        pairs = self.group_pairs.within(np.array(self.instance.overall_deadline))
        costs = np.abs(self.cost[pairs.jobs]) * pairs.most
        return float(np.median(costs[costs > 0])) if (costs > 0).any() else 1.0

    @cached_property
    def pair_count(self) -> int:
        return int(self.anywhere.sum()) * self.machines + len(self._listed[0])

    @cached_property
    def _listed(self) -> tuple[Ints, Ints]:
        """The pairs of the jobs that name their machines."""
        pace, on = self.instance.pace, self.instance.on
        keys = np.union1d(pace.jobs * self.machines + pace.machines, on.jobs * self.machines + on.machines)
        jobs, machines = np.divmod(keys, self.machines)
        able = ~np.isnan(timing(self.instance, jobs, machines).unit_time)
        return jobs[able], machines[able]

    @cached_property
    def machine_type(self) -> Ints:
        """A number for each machine. Machines of one type are interchangeable."""
        return machine_types(self.instance)

    @cached_property
    def group(self) -> Ints:
        """The relaxation pools the time of a group: one type, or if there are too many, machines of similar speed."""
        most = max(1, Sizes.relaxed_pairs // max(1, int(self.anywhere.sum())))
        if self.machine_type.max() < most:
            return self.machine_type
        rank = np.argsort(np.argsort(self.instance.speed, kind="stable"))
        return rank * most // self.machines

    @property
    def groups(self) -> int:
        return len(self.group_sizes)

    @property
    def groups_are_types(self) -> bool:
        return self.group is self.machine_type

    @cached_property
    def group_sizes(self) -> Ints:
        return np.bincount(self.group)

    @cached_property
    def group_pairs(self) -> Pairs:
        """The pairs that represent the groups: whatever a machine can do, one of its group's does as fast."""
        by_speed = np.lexsort((-self.instance.speed, self.group))
        fastest = by_speed[np.cumsum(self.group_sizes) - self.group_sizes]
        free, (jobs, machines) = np.flatnonzero(self.anywhere), self._listed
        first = np.isin(machines, np.unique(self.machine_type, return_index=True)[1])
        pairs = self.pairs(
            np.concatenate([np.repeat(free, len(fastest)), jobs[first]]),
            np.concatenate([np.tile(fastest, len(free)), machines[first]]),
        )
        if not self.groups_are_types:
            pairs.setup[(self.anywhere & np.isnan(self.instance.setup.common))[pairs.jobs]] = 0
        return pairs.where(np.argsort(pairs.jobs, kind="stable"))

    @cached_property
    def time_step(self) -> float:
        """A time of which every makespan is a multiple, or zero if none is known."""
        if self.by_cost or not self.amounts_fixed or not self.groups_are_types:
            return 0.0
        pairs = self.group_pairs
        return time_step(np.unique(np.append(pairs.times(pairs.least), self.instance.ready)))
