"""Check the pieces of a schedule: their amounts, their machines and the machines' hours."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from slc.model.arrays import Floats, Ints
from slc.model.instance import Instance
from slc.model.keys import LINEAR_KEYS
from slc.verification.dates import DATE_CHECKS
from slc.verification.durations import durations
from slc.verification.faults import HOURS_TOLERANCE, TOLERANCE, each, room_at

_CELLS_AT_ONCE = 2**15  # few enough to stay in the processor's cache


class Pieces(NamedTuple):
    jobs: Ints
    machines: Ints
    amounts: Floats


def schedule_faults(
    instance: Instance, jobs: Ints, machines: Ints, amounts: Floats, sums: tuple[Floats, Floats] | None = None
) -> list[str]:
    """What is wrong with these pieces, in whatever order each machine runs them. Jobs and machines count from 0.

    `sums` spares a second pass over the matrix, where the caller has their `row_sums`.
    """
    names, placed = instance.job_names, (machines >= 0) & (machines < instance.machines)
    several = np.bincount(jobs, minlength=len(names)) > 1
    with np.errstate(all="ignore"):
        faults = [
            *_limit_faults(instance, np.bincount(jobs, amounts, len(names)).astype(np.float64), sums),
            *each(
                ~placed & (amounts > 0),
                lambda at: f"job {names[jobs[at]]!r} is not on one of the {instance.machines} machines",
            ),
            *each(several & ~instance.split, lambda job: f"job {names[job]!r} may not be split"),
        ]
        keys = [key for key in instance.keys_in_use if key not in _ALWAYS_CHECKED]
        faults += [f"the verifier has no check for the key {key!r}" for key in keys if key not in _CHECKS | DATE_CHECKS]
        if checks := dict.fromkeys(check for key, check in _CHECKS.items() if key in keys):
            pieces = Pieces(jobs[placed], machines[placed], amounts[placed])
            faults += [fault for check in checks for fault in check(instance, pieces)]
    return faults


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


def _on_wrong_machines(instance: Instance, pieces: Pieces) -> list[str]:
    jobs, machines, amounts = pieces
    return each(
        np.isnan(durations(instance, jobs, machines, np.ones(len(amounts)))),
        lambda at: (
            f"job {instance.job_names[jobs[at]]!r} cannot run on machine {instance.machine_name(machines[at])!r}"
        ),
    )


def _negative_pieces(instance: Instance, pieces: Pieces) -> list[str]:
    """A split job's other pieces could make up for such a one."""
    jobs, _, amounts = pieces
    return each(amounts < 0, lambda at: f"job {instance.job_names[jobs[at]]!r} has a piece of {amounts[at]:.12g}")


def _below_smallest_batch(instance: Instance, pieces: Pieces) -> list[str]:
    jobs, _, amounts = pieces
    return each(
        ~(amounts >= instance.min_batch[jobs] * (1 - TOLERANCE / 2)),
        lambda at: f"job {instance.job_names[jobs[at]]!r} has a piece of {amounts[at]:.12g}, below its smallest batch",
    )


def _not_whole_steps(instance: Instance, pieces: Pieces) -> list[str]:
    jobs, _, amounts = pieces
    step = instance.step[jobs]
    steps = np.divide(amounts, step, out=np.ones(len(jobs)), where=step > 0)
    return each(
        ~(np.abs(steps - np.round(steps)) <= np.minimum(TOLERANCE * steps, 1e-3) + 4 * np.spacing(steps)),
        lambda at: f"job {instance.job_names[jobs[at]]!r} has a piece of {amounts[at]:.12g}, which is no whole step",
    )


def _past_hours(instance: Instance, pieces: Pieces) -> list[str]:
    latest = np.minimum(instance.until, instance.overall_deadline)
    loads = np.bincount(pieces.machines, durations(instance, *pieces), instance.machines).astype(np.float64)
    ends = instance.ready + loads
    late = ends - room_at(ends, loads, HOURS_TOLERANCE) > latest
    return each(
        (np.bincount(pieces.machines, minlength=instance.machines) > 0) & late,
        lambda at: f"machine {instance.machine_name(at)!r} works until {ends[at]:.12g}, past {latest[at]:.12g}",
    )


# What checks each key that is in use. A key that is in none of these tables, nor in `DATE_CHECKS`, is a fault, so that
# none can be forgotten.
_CHECKS: dict[str, Callable[[Instance, Pieces], list[str]]] = {
    "rate": _on_wrong_machines,
    "time": _on_wrong_machines,
    "on": _on_wrong_machines,
    "split": _negative_pieces,
    "min_batch": _below_smallest_batch,
    "step": _not_whole_steps,
    "until": _past_hours,
    "overall_deadline": _past_hours,
}
# These are part of the limits, the durations, the timetable or the value.
_ALWAYS_CHECKED = LINEAR_KEYS | {"speed", "setup", "ready", "cost", "objective", "due", "weight"}
_ALWAYS_CHECKED |= {"changeovers", "family", "machine_family", "breaks", "shifts", "overall_shifts"}
