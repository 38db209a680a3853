"""Narrow the jobs' limits. The less a job can make, the larger its set-up's share in a relaxation."""

from dataclasses import replace

import numpy as np

from slc.model.arrays import Floats, Ints, sums
from slc.model.instance import Instance
from slc.solvers.common.pieces import piece_limits

_PASSES = 2
_ROUNDING = 1e-12
_WORTHWHILE = 0.999  # a limit that would move less stays as the user gave it


def tightened(instance: Instance) -> Instance:
    """The instance with lower maximums, under which some best schedule is still valid."""
    matrix, (least, most) = instance.matrix, piece_limits(instance)
    low = np.where(instance.job_min > 0, np.maximum(instance.job_min, least), 0)
    high = np.where(instance.split, instance.job_max, most)
    # Each side of a constraint as "terms ≥ side".
    sides = np.concatenate([instance.constraint_min, -instance.constraint_max])
    rows = np.concatenate([matrix.rows, matrix.rows + matrix.shape[0]])
    held = np.isfinite(sides[rows])
    rows, jobs, values = rows[held], np.tile(matrix.columns, 2)[held], np.append(matrix.values, -matrix.values)[held]
    helps = values > 0
    for _ in range(_PASSES):
        with np.errstate(invalid="ignore", over="ignore"):
            # Where more of a job harms a row, the others can make up for only so much.
            best = _without_own(rows, values * np.where(helps, high[jobs], low[jobs]), sides, 1)
            allowed = np.full(len(high), np.inf)
            np.fmin.at(allowed, jobs[~helps], (best / -values)[~helps])
            # More of a job than meets each of its rows alone is of no use, unless it earns something.
            worst = _without_own(rows, values * np.where(helps, low[jobs], high[jobs]), sides, -1)
            useful = low.copy()
            np.maximum.at(useful, jobs[helps], np.nan_to_num(-worst / values, nan=np.inf, posinf=np.inf)[helps])
        # A smallest batch can force more: up to one batch in all, or for a split job, up to one batch beyond.
        batched = np.where(instance.split, useful + least, np.maximum(useful, least))
        useful = np.where(
            (instance.cost < 0) & (instance.objective == "cost"), np.inf, np.where(useful > 0, batched, 0)
        )
        lower = np.maximum(np.minimum(allowed, useful), low)
        high = np.where(lower < high * _WORTHWHILE, lower, high)
    return replace(instance, job_min=low, job_max=high)


def _without_own(rows: Ints, terms: Floats, sides: Floats, rounded: int) -> Floats:
    """For each term, by how much the others of its row exceed the side, rounded up (1) or down (-1)."""
    size = sums(rows, np.abs(terms), len(sides)) + np.abs(sides)
    return (sums(rows, terms, len(sides)) - sides + rounded * _ROUNDING * size)[rows] - terms
