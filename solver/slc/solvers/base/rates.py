"""A plant that only adds rates is the identical case after a change of variable, from amounts to times."""

from dataclasses import replace

import numpy as np

from slc.model.arrays import Floats
from slc.model.instance import Instance
from slc.model.wording import quoted


def beyond_rates(instance: Instance) -> str | None:
    """The first thing that keeps an instance from being the identical case, if there is one."""
    if (plant := instance.plant) is None:
        return None
    if plant.objective == "cost":
        return "the objective is the cost"
    if plant.deadline < np.inf:
        return "there is a deadline"
    of_machines = {
        "has another speed than the first": plant.speed != plant.speed[0],
        "is not there all the time": (plant.ready > 0) | (plant.until < np.inf),
    }
    of_jobs = {
        "has a set-up": plant.setup.common != 0,
        "has a rate or a time for each machine": np.isnan(plant.pace.common),
        "runs only on some machines": np.isnan(plant.on.common),
        "has a smallest batch": plant.min_batch > 0,
        "may be split": plant.split,
        "takes no time": plant.pace.common == 0,
    }
    for kind, names, reasons in (("machine", plant.machine_names, of_machines), ("job", instance.job_names, of_jobs)):
        for reason, applies in reasons.items():
            if applies.any():
                return f"{kind} {quoted(names[applies.argmax()])} {reason}"
    return None


def unit_times(instance: Instance) -> Floats:
    """The time that a unit of each job takes, on machines that are alike."""
    jobs = np.arange(len(instance.job_names))
    return instance.plant.timing(jobs, np.zeros_like(jobs)).unit_time if instance.plant else np.ones(len(jobs))


def in_times(instance: Instance) -> Instance:
    """The same instance with each job's time as its amount. `beyond_rates` must have found nothing."""
    if instance.plant is None:
        return instance
    unit_time, matrix = unit_times(instance), instance.matrix
    return replace(
        instance,
        plant=None,
        job_min=instance.job_min * unit_time,
        job_max=instance.job_max * unit_time,
        matrix=replace(matrix, values=matrix.values / unit_time[matrix.columns]),
    )
