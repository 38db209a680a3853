"""A schedule as arrays, and what it comes to under an instance's objective."""

from dataclasses import dataclass

import numpy as np

from slc.model.arrays import Floats, Ints, sums
from slc.model.instance import Instance


@dataclass(frozen=True, eq=False)
class Schedule:
    """Pieces of work: a job, a machine and a positive amount each. Jobs and machines count from 0.

    A machine runs its pieces back to back from when it is ready, so their order does not matter.
    """

    jobs: Ints  # in ascending order
    machines: Ints
    amounts: Floats
    makespan: float
    value: float  # of the objective
    least_total: bool  # it is known to hold no needless work, for these machines and this value

    @staticmethod
    def of(instance: Instance, jobs: Ints, machines: Ints, amounts: Floats, *, least_total: bool = False) -> "Schedule":
        """Evaluate pieces given in any order, each job and machine together once. Those of no amount are dropped."""
        kept = np.flatnonzero(amounts != 0)
        kept = kept[np.argsort(jobs[kept], kind="stable")]
        jobs, machines, amounts = jobs[kept], machines[kept], amounts[kept]
        ends = sums(machines, piece_times(instance, jobs, machines, amounts)[1], 1)[machines]
        plant = instance.plant
        makespan = float((ends + plant.ready[machines] if plant else ends).max(initial=0))
        value = float(plant.cost[jobs] @ amounts) if plant and plant.objective == "cost" else makespan
        return Schedule(jobs, machines, amounts, makespan, value, least_total)

    def job_amounts(self, instance: Instance) -> Floats:
        """The amount of every job, over all its pieces."""
        return sums(self.jobs, self.amounts, len(instance.job_names))


def piece_times(instance: Instance, jobs: Ints, machines: Ints, amounts: Floats) -> tuple[Floats, Floats]:
    """Each piece's set-up, and its whole time."""
    if instance.plant is None:
        return np.zeros(len(amounts)), amounts
    setup, unit_time = instance.plant.timing(jobs, machines)
    return setup, setup + amounts * unit_time


def least_value(instance: Instance) -> float:
    """A finite bound on the objective that takes no search: zero, unless some costs are negative."""
    plant = instance.plant
    if plant is None or plant.objective == "makespan":
        return 0.0
    fastest = np.nan_to_num(plant.pace.common)
    np.maximum.at(fastest, plant.pace.jobs, plant.pace.values)
    most = np.where(plant.fixed, 1, np.minimum(instance.job_max, fastest * plant.speed.sum() * plant.deadline))
    return float(np.minimum(plant.cost, 0) @ most) * (1 + 1e-6)
