"""A plant with dates and order, as the arrays that the kernels read."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from slc.model.arrays import Floats, Ints, Mask, minima
from slc.model.instance import Instance
from slc.model.timing import timing
from slc.solvers.common.pieces import piece_limits
from slc.solvers.common.time_step import time_step
from slc.solvers.sequence.changeover_tables import changeover_arrays, closest_jobs

ROUNDING = 1e-10  # a time or an amount may pass a limit by this share of it
_PIECES_OF_A_SPLIT_JOB = 16  # it may have more where few jobs have to fill many machines


class Sequences(NamedTuple):
    """Pieces in the order in which each machine runs them. They need not make a valid schedule."""

    jobs: Ints
    machines: Ints
    amounts: Floats


class Pairs(NamedTuple):
    """The machines that can do each job, in order. Machine -1 stands for all, and its unit time is that at speed 1."""

    first: Ints  # job j has the pairs from first[j] up to first[j + 1]
    machines: Ints
    setups: Floats
    unit_times: Floats
    times: Floats  # of a full piece, by which to compare a job's pairs


class Limits(NamedTuple):
    """By job, in whole steps: the limits of its amount, the least amount of a piece, and the step or 0."""

    low: Floats
    high: Floats
    least: Floats
    step: Floats


class SequenceProblem:
    """Job j has the pieces from `first_piece[j]` up to `first_piece[j + 1]`, of which any may be left unmade.

    Attributes:
        dates: Each job's release, due date, weight, deadline and pin. Only the objective `tardiness` has due dates.
        arcs: By job, where its predecessors begin in the next two arrays; the predecessors; and their lags.
        columns: By job, where its cells begin in the next two arrays; their rows; and their values. `rows` is alike.
        rigid: Whether each job is pinned, or cannot pause.
        dated: Whether a piece's end may cost anything of itself.
        waits: Whether a piece may have to wait though its machine is free.
    """

    def __init__(self, instance: Instance) -> None:
        self.instance, self.jobs, self.machines = instance, len(instance.job_names), instance.machines
        self.speed, self.ready = np.array(instance.speed, float), np.array(instance.ready, float)
        self.pairs = _pairs(instance)
        self.pair_jobs = np.repeat(np.arange(self.jobs), np.diff(self.pairs.first))
        able = np.bincount(self.pair_jobs, np.where(self.pairs.machines < 0, self.machines, 1), self.jobs)
        self.limits = limits = _limits(instance, able > 0)

        splits = instance.split & (able > 1) & (limits.high > 0) & (limits.high >= 2 * limits.least * (1 - ROUNDING))
        most = max(_PIECES_OF_A_SPLIT_JOB, 4 * self.machines // max(1, int(splits.sum())))
        counts = np.where(splits, np.minimum(able, most), 1).astype(np.int64)
        self.first_piece, self.job_of = np.append(0, np.cumsum(counts)), np.repeat(np.arange(self.jobs), counts)
        self.free_jobs, self.split_jobs = np.flatnonzero(limits.low < limits.high), np.flatnonzero(splits)

        due = np.where((instance.objective == "tardiness") & (instance.weight > 0), instance.due, np.inf)
        deadline, pin = instance.job_deadline * (1 + ROUNDING), np.array(instance.at, float)
        self.dates = np.array(instance.release, float), due, np.array(instance.weight, float), deadline, pin
        after = instance.after
        self.arcs = firsts(after.jobs, self.jobs), np.array(after.predecessors), np.array(after.lags, float)
        self.pauses = instance.pause | (not instance.uses("pause"))
        self.rigid: Mask = ~self.pauses | (pin < np.inf)
        self.dated = bool(np.isfinite([due, deadline, pin]).any())
        self.waits = bool(self.rigid.any()) or instance.uses("release", "after")
        self.split_dues = bool(np.isfinite(due[splits]).any())
        self.family, self.machine_families = instance.families.of_jobs, instance.families.of_machines
        self.changeovers = changeover_arrays(instance)

        matrix, by_job = instance.matrix, np.argsort(instance.matrix.columns, kind="stable")
        self.columns = firsts(matrix.columns[by_job], self.jobs), matrix.rows[by_job], matrix.values[by_job]
        self.rows = matrix.row_starts(), np.array(matrix.columns), np.array(matrix.values)
        self.sides = np.array(instance.constraint_min, float), np.array(instance.constraint_max, float)
        self.cost = instance.cost * float(instance.objective == "cost")

    @cached_property
    def closest(self) -> Ints:
        """See `closest_jobs`."""
        return closest_jobs(self.changeovers, self.family, self.machines)

    @cached_property
    def time_step(self) -> float:
        """A time of which the pieces' times are multiples, or 0. It guides the search, and proves nothing."""
        low, high, _, step = (limit[self.pair_jobs] for limit in self.limits)
        if ((step == 0) & (low < high)).any() or len(self.split_jobs):
            return 0.0
        works = self.pairs.unit_times * np.where(step > 0, step, low)
        return time_step(np.unique(np.concatenate([works, self.pairs.setups, self.changeovers.times[:10_000]])))

    def least_times(self, amounts: Floats, *, setups: bool = True) -> Floats:
        """How long each job's amount takes on its best machine; inf if it has none."""
        pairs = self.pairs
        unit_times = pairs.unit_times / np.where(pairs.machines < 0, self.speed.max(), 1)
        return minima(self.pair_jobs, pairs.setups * setups + unit_times * amounts[self.pair_jobs], self.jobs)

    def numbered(self, sequences: Sequences) -> Ints | None:
        """Each piece's number, or None if a job has more pieces than it may, or one on a machine that cannot do it."""
        jobs, order = sequences.jobs, np.argsort(sequences.jobs, kind="stable")
        pieces = self.first_piece[jobs]
        pieces[order] += np.arange(len(jobs)) - np.searchsorted(jobs[order], jobs[order])
        able = ~np.isnan(timing(self.instance, jobs, sequences.machines).unit_time)
        return pieces if (able & (pieces < self.first_piece[jobs + 1])).all() else None


def firsts(owners: Ints, count: int) -> Ints:
    """Where each of `count` owners begins in a sorted array, and then its length."""
    return np.searchsorted(owners, np.arange(count + 1))


def _pairs(instance: Instance) -> Pairs:
    count, pace, on = instance.machines, instance.pace, instance.on
    alike = instance.runs_anywhere & ~np.isnan(instance.setup.common)
    everywhere = (np.flatnonzero(instance.runs_anywhere & ~alike)[:, None] * count + np.arange(count)).ravel()
    listed = np.concatenate([pace.jobs * count + pace.machines, on.jobs * count + on.machines, everywhere])
    jobs, machines = np.divmod(np.unique(np.append(listed, np.flatnonzero(alike) * count)), count)
    setups, unit_times = timing(instance, jobs, machines)
    unit_times = np.where(alike[jobs], unit_times * instance.speed[0], unit_times)
    able = ~np.isnan(unit_times)
    jobs, machines, setups, unit_times = jobs[able], machines[able], setups[able], unit_times[able]
    amounts = np.where(instance.job_max < np.inf, instance.job_max, np.maximum(instance.job_min, 1))
    times = setups + unit_times * amounts[jobs]
    return Pairs(firsts(jobs, len(alike)), np.where(alike[jobs], -1, machines), setups, unit_times, times)


def _limits(instance: Instance, able: Mask) -> Limits:
    """`low` is above `high` for a job that must be made and cannot be."""
    step, (least, most) = np.array(instance.step, float), piece_limits(instance)
    least = rounded_up(np.maximum(least, step), step)
    low = np.where(instance.job_min > 0, np.maximum(rounded_up(instance.job_min, step), least), 0)
    high = -rounded_up(-most, step)
    high = np.where(able & (high * (1 + 10 * ROUNDING) >= np.maximum(least, low)), np.maximum(high, low), 0)
    return Limits(low, high, least, step)


def rounded_up(amounts: Floats, step: Floats) -> Floats:
    """Each amount in whole steps, where it has a step."""
    with np.errstate(all="ignore"):
        steps = amounts / step
        whole = np.ceil(steps - np.minimum(10 * ROUNDING * np.abs(steps), 0.1)) * step
    return np.where(step > 0, whole, amounts)
