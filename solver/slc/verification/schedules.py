"""Check the pieces of a schedule: their amounts, their machines and the machines' hours."""

import math
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from slc.model.arrays import Floats, Ints, Mask
from slc.model.instance import Instance
from slc.model.plant import Plant

TOLERANCE = 1e-6
HOURS_TOLERANCE = 1e-7  # by how much a machine may overrun, relative to the time at which it ends
_MOST_OF_A_KIND = 20
_CELLS_AT_ONCE = 2**15  # few enough to stay in the processor's cache


def schedule_faults(
    instance: Instance, jobs: Ints, machines: Ints, amounts: Floats, sums: tuple[Floats, Floats] | None = None
) -> list[str]:
    """What is wrong with these pieces, if each machine runs its own back to back. Jobs and machines count from 0.

    `sums` spares a second pass over the matrix, where the caller has their `row_sums`.
    """
    names, plant = instance.job_names, instance.plant
    nowhere = ~((machines >= 0) & (machines < instance.machines))
    pieces = np.bincount(jobs, minlength=len(names))
    with np.errstate(all="ignore"):
        faults = [
            *_limit_faults(instance, np.bincount(jobs, amounts, len(names)).astype(np.float64), sums),
            *each(
                nowhere & (amounts > 0),
                lambda at: f"job {names[jobs[at]]!r} is not on one of the {instance.machines} machines",
            ),
            *each((pieces > 1) & (~plant.split if plant else True), lambda job: f"job {names[job]!r} may not be split"),
        ]
        if plant:
            faults += _plant_faults(plant, names, jobs[~nowhere], machines[~nowhere], amounts[~nowhere])
    return faults


def each(wrong: Mask, describe: Callable[[int], str]) -> list[str]:
    """Describe the first few that are wrong, and count the rest."""
    indices = np.flatnonzero(wrong)
    rest = len(indices) - _MOST_OF_A_KIND
    faults = [describe(index) for index in indices[:_MOST_OF_A_KIND].tolist()]
    return [*faults, f"and {rest:,} more like that"] if rest > 0 else faults


def row_sums(instance: Instance, amounts: Floats) -> tuple[Floats, Floats]:
    """Each constraint's value, and its tolerance: a share of the sum of its absolute terms."""
    matrix, count = instance.matrix, len(instance.constraint_names)
    values, sizes = np.zeros(count), np.zeros(count)
    for first in range(0, len(matrix.values), _CELLS_AT_ONCE):
        part = slice(first, first + _CELLS_AT_ONCE)
        rows, terms = matrix.rows[part], matrix.values[part] * amounts.take(matrix.columns[part])
        starts = np.append(0, np.flatnonzero(rows[1:] != rows[:-1]) + 1)
        values[rows[starts]] += np.add.reduceat(terms, starts)
        sizes[rows[starts]] += np.add.reduceat(np.abs(terms), starts)
    return values, TOLERANCE * sizes


def _limit_faults(instance: Instance, amounts: Floats, sums: tuple[Floats, Floats] | None) -> list[str]:
    def outside(kind: str, names: Sequence[str], values: Floats, room: Floats, low: Floats, high: Floats) -> list[str]:
        def describe(at: int) -> str:
            if not math.isfinite(room[at]):
                return f"{kind} {names[at]!r} does not come to a finite number"
            side = f"below its min {low[at]:.12g}" if values[at] < low[at] else f"above its max {high[at]:.12g}"
            return f"{kind} {names[at]!r} comes to {values[at]:.12g}, {side}"

        return each(~(np.isfinite(room) & (values >= low - room) & (values <= high + room)), describe)

    rows = *(sums or row_sums(instance, amounts)), instance.constraint_min, instance.constraint_max
    return [
        *outside("job", instance.job_names, amounts, TOLERANCE * np.abs(amounts), instance.job_min, instance.job_max),
        *outside("constraint", instance.constraint_names, *rows),
    ]


def _plant_faults(plant: Plant, names: Sequence[str], jobs: Ints, machines: Ints, amounts: Floats) -> Iterator[str]:
    setup, unit_time = plant.timing(jobs, machines)
    yield from each(
        np.isnan(unit_time),
        lambda at: f"job {names[jobs[at]]!r} cannot run on machine {plant.machine_names[machines[at]]!r}",
    )
    yield from each(
        ~(amounts >= plant.min_batch[jobs] * (1 - TOLERANCE / 2)),
        lambda at: f"job {names[jobs[at]]!r} has a piece of {amounts[at]:.12g}, below its smallest batch",
    )
    count, latest = len(plant.ready), np.minimum(plant.until, plant.deadline)
    ends = plant.ready + np.bincount(machines, setup + amounts * unit_time, count)
    yield from each(
        (np.bincount(machines, minlength=count) > 0) & (ends * (1 - HOURS_TOLERANCE) > latest),
        lambda at: f"machine {plant.machine_names[at]!r} works until {ends[at]:.12g}, past {latest[at]:.12g}",
    )
