"""How long pieces take, worked out from the instance's keys alone."""

import numpy as np

from slc.model.arrays import ByMachine, Floats, Ints
from slc.model.instance import Instance


def setups(instance: Instance, jobs: Ints, machines: Ints) -> Floats:
    listed = _figures(instance.setup, jobs, machines, instance.machines)
    return np.where(np.isnan(listed), 0, listed)


def durations(instance: Instance, jobs: Ints, machines: Ints, amounts: Floats) -> Floats:
    """Each piece's set-up and work. NaN where the machine cannot do the job."""
    work, count = amounts, instance.machines
    if instance.uses("rate"):
        work = work / _figures(instance.rate, jobs, machines, count)
    if instance.uses("time"):
        time = _figures(instance.time, jobs, machines, count)
        work = work * np.where(np.isinf(time), 1, time)
    if instance.uses("speed"):
        work = work / instance.speed[machines]
    if instance.uses("on"):
        work = np.where(np.isnan(_figures(instance.on, jobs, machines, count)), np.nan, work)
    return work + setups(instance, jobs, machines) if instance.uses("setup") else work


def _figures(column: ByMachine, jobs: Ints, machines: Ints, machine_count: int) -> Floats:
    """Each job's figure on the machine beside it. NaN where its list leaves that machine out."""
    figures = column.common[jobs]
    if len(column.values):
        listed, wanted = column.jobs * machine_count + column.machines, jobs * machine_count + machines
        after = np.searchsorted(listed, wanted, "right")
        found = listed[after - 1] == wanted
        figures[found] = column.values[after[found] - 1]
    return figures
