"""Put work that is given by group on the group's machines. A long split job fills machines, which are only counted."""

from typing import NamedTuple

import numpy as np

from slc.model.arrays import Floats, Ints, Mask, maxima, sums
from slc.solvers.common.packing import list_schedule
from slc.solvers.plant.problem import Pieces, PlantProblem

_HALVINGS = 50


class Work(NamedTuple):
    """Pieces that have a group but no machine yet."""

    jobs: Ints
    groups: Ints
    amounts: Floats
    setup: Floats
    unit_time: Floats


def filled(problem: PlantProblem, pieces: Pieces) -> Pieces:
    """The same amounts on the same groups, with the split jobs that far outlast the average machine cut up."""
    pairs, groups = problem.pairs(pieces.jobs, pieces.machines), problem.group[pieces.machines]
    times, sizes = pairs.times(pieces.amounts), problem.group_sizes[groups]
    fills = problem.instance.split[pieces.jobs] & (times * sizes > 2 * sums(groups, times, problem.groups)[groups])
    if not fills.any():
        return pieces
    work = Work(pieces.jobs, groups, pieces.amounts, pairs.setup, pairs.unit_time)
    return spread(problem, cut_to_fill(problem, work, fills, whole=True))


def cut_to_fill(problem: PlantProblem, work: Work, fills: Mask, *, whole: bool) -> Work:
    """Cut the work that `fills` into pieces of the least length at which each group's machines hold all its work.

    With `whole`, a job's pieces are equally long and none shares its machine. Otherwise the last one is shorter.
    """
    jobs, groups, amounts, setup, unit_time = work
    times, batch = setup + amounts * unit_time, problem.piece_least[jobs]
    most_pieces = np.minimum(problem.group_sizes[groups], np.floor(amounts / batch * (1 + 1e-9)).clip(1))

    def machines_taken(lengths: Floats) -> Floats:
        counts = np.fmin(amounts * unit_time / (lengths[groups] - setup).clip(0), most_pieces)
        return np.where(fills, np.ceil(counts).clip(1) if whole else counts, times / lengths[groups])

    low, high = np.zeros(problem.groups), sums(groups, times, problem.groups) + 1e-300
    if problem.by_cost:  # nothing is gained by ending early
        low = np.minimum(high, maxima(problem.group, problem.room(np.inf), problem.groups) * (1 - 1e-9))
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        fit = sums(groups, machines_taken(middle), problem.groups) <= problem.group_sizes
        low, high = np.where(fit, low, middle), np.where(fit, middle, high)
    shares = np.where(fills, machines_taken(high), 1).clip(1)
    counts = np.ceil(shares - 1e-9).astype(np.int64)
    at = np.repeat(np.arange(len(jobs)), counts)
    left = shares[at] - (np.arange(len(at)) - (np.cumsum(counts) - counts)[at])
    return Work(jobs[at], groups[at], amounts[at] * left.clip(max=1) / shares[at], setup[at], unit_time[at])


def spread(problem: PlantProblem, work: Work) -> Pieces:
    """Each piece, longest first, goes to the machine of its group that falls free first."""
    amounts, sizes = np.maximum(work.amounts, problem.piece_least[work.jobs]), problem.group_sizes
    times, chosen = work.setup + amounts * work.unit_time, np.zeros(len(amounts), np.int64)
    by_group, firsts = np.argsort(problem.group, kind="stable"), np.cumsum(sizes) - sizes
    order = np.lexsort((-times, work.groups))
    starts = np.searchsorted(work.groups[order], np.arange(problem.groups + 1))
    for group in np.flatnonzero((sizes > 1) & (np.diff(starts) > 0)).tolist():
        ready = problem.instance.ready[by_group[firsts[group] : firsts[group] + sizes[group]]]
        list_schedule(times, order[starts[group] : starts[group + 1]], ready, chosen)
    return on_able_machines(problem, Pieces(work.jobs, by_group[firsts[work.groups] + chosen], amounts))


def on_able_machines(problem: PlantProblem, pieces: Pieces) -> Pieces:
    """In a group of several types, a job may have come to one that cannot do it."""
    pairs, unable = problem.group_pairs, np.isnan(problem.times(pieces))
    pieces.machines[unable] = pairs.machines[np.searchsorted(pairs.jobs, pieces.jobs[unable])]
    return pieces
