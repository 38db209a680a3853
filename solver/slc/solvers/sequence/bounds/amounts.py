"""Which pieces there can be, and what steps and constraints imply for their amounts."""

from dataclasses import replace

import numpy as np

from slc.model.arrays import Floats, Ints, sums
from slc.model.instance import Instance
from slc.model.timing import timing

_ROUNDING = 1e-9


def able_pairs(instance: Instance) -> tuple[Ints, Ints]:
    """Each job that may run, beside each machine that can do it."""
    jobs, machines = np.divmod(np.arange(len(instance.job_names) * instance.machines), instance.machines)
    able = ~np.isnan(timing(instance, jobs, machines).unit_time) & (instance.job_max[jobs] > 0)
    return jobs[able], machines[able]


def in_steps(instance: Instance) -> Instance:
    """The same instance with its jobs' limits and smallest batches rounded inwards. A min may then exceed its max."""
    if not instance.uses("step"):
        return instance
    least, batch = (_rounded_up(limits, instance.step) for limits in (instance.job_min, instance.min_batch))
    most = -_rounded_up(-instance.job_max, instance.step) + 0.0
    return replace(instance, job_min=least, job_max=most, min_batch=np.maximum(batch, instance.step))


def _rounded_up(amounts: Floats, step: Floats) -> Floats:
    with np.errstate(all="ignore"):
        steps = amounts / step
        return np.where((step > 0) & np.isfinite(amounts), np.ceil(steps - _ROUNDING * np.abs(steps)) * step, amounts)


def most_useful(instance: Instance) -> Floats:
    """By job, an amount that no piece of some best schedule exceeds. It is above zero wherever the job may run.

    More than meets each of a job's constraints alone is of no use, unless it earns something. A job that no constraint
    needs may still be made, since it can spare a longer changeover.
    """
    matrix, low, high = instance.matrix, instance.job_min, instance.job_max
    sides = np.concatenate([instance.constraint_min, -instance.constraint_max])  # each as "terms ≥ side"
    rows = np.concatenate([matrix.rows, matrix.rows + matrix.shape[0]])
    held = np.isfinite(sides[rows])
    rows, jobs, values = rows[held], np.tile(matrix.columns, 2)[held], np.append(matrix.values, -matrix.values)[held]
    helps, earns = values > 0, (instance.cost < 0) & (instance.objective == "cost")
    for _ in range(2):
        with np.errstate(all="ignore"):
            worst, best = (values * np.where(helps == side, low[jobs], high[jobs]) for side in (True, False))
            needed, allowed = (
                low[jobs] + (sides - sums(rows, terms, len(sides)))[rows] / values for terms in (worst, best)
            )
        useful, limit = np.maximum(low, instance.min_batch), instance.job_max.copy()
        np.maximum.at(useful, jobs[helps], needed[helps] * (1 + _ROUNDING))
        np.minimum.at(
            limit, jobs[~helps], np.maximum(allowed[~helps], 0) * (1 + _ROUNDING) + _ROUNDING * low[jobs[~helps]]
        )
        useful = np.where(earns, np.inf, _rounded_up(np.where(useful > 0, useful, np.minimum(limit, 1)), instance.step))
        most = np.minimum(useful, limit)
        high = np.minimum(np.where(instance.split, most * instance.machines, most), limit)
    return most
