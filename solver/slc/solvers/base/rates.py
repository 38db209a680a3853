"""A plant that only adds rates is the identical case after a change of variable, from amounts to times."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from slc.model.arrays import Floats, Mask
from slc.model.instance import Instance
from slc.model.keys import LINEAR_KEYS, Owner
from slc.model.timing import timing
from slc.search.honoured import first_of, first_unhonoured

_RATE_KEYS = ("speed", "rate", "time")
HONOURED = LINEAR_KEYS.union(_RATE_KEYS)


def why_not_identical(instance: Instance, honoured: Collection[str] = HONOURED | {"cost"}) -> str | None:
    """The first thing that keeps an instance from being the identical case. A cost is no part of a makespan."""
    if (reason := first_unhonoured(instance, honoured)) or not instance.uses(*_RATE_KEYS):
        return reason
    unlike: list[tuple[Owner, Mask, str]] = [
        ("machine", instance.speed != instance.speed[0], "has another speed than the first"),
        ("job", np.isnan(instance.pace.common), "has a rate or a time for each machine"),
        ("job", instance.pace.common == 0, "takes no time"),
    ]
    return next((f"{first_of(instance, owner, which)} {how}" for owner, which, how in unlike if which.any()), None)


def unit_times(instance: Instance) -> Floats:
    """The time that a unit of each job takes, on machines that are alike."""
    if not instance.uses(*_RATE_KEYS):
        return np.broadcast_to(1.0, len(instance.job_names))  # takes no memory
    jobs = np.arange(len(instance.job_names))
    return timing(instance, jobs, np.zeros_like(jobs)).unit_time


def in_times(instance: Instance) -> Instance:
    """The same instance with each job's time as its amount. `why_not_identical` must have found nothing."""
    if not instance.uses(*_RATE_KEYS):
        return instance
    unit_time, matrix = unit_times(instance), instance.matrix
    return replace(
        instance.keeping(LINEAR_KEYS),
        job_min=instance.job_min * unit_time,
        job_max=instance.job_max * unit_time,
        matrix=replace(matrix, values=matrix.values / unit_time[matrix.columns]),
    )
