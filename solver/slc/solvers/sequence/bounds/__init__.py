"""Proved bounds for plants with dates and order, of any size."""

import math
from dataclasses import replace

import numpy as np

from slc.budget import Budget
from slc.model.instance import Instance
from slc.model.options import Options
from slc.search.algorithm import NoSchedule
from slc.solvers.sequence.bounds.amounts import able_pairs, in_steps
from slc.solvers.sequence.bounds.capacity import Capacity
from slc.solvers.sequence.bounds.jobs import JobBounds
from slc.solvers.sequence.bounds.loads import load_bound, with_changeovers_as_setups

_MOST_PAIRS = 1_000_000  # of a job and a machine; beyond this, only the plant solver bounds
_WORK_PER_PAIR = 5e-7


def lower_bound(instance: Instance, options: Options, budget: Budget, work: float = 0.1) -> float:
    """No schedule has a lower value. The plant solver gets about `work` seconds. Raises NoSchedule."""
    instance, capacity = in_steps(instance), Capacity(instance)
    makespan, tardiness, spared = 0.0, 0.0, np.zeros(instance.machines)
    can_run = instance.min_batch <= instance.job_max
    if len(instance.job_names) * instance.machines <= _MOST_PAIRS:
        pairs = able_pairs(instance)
        budget.charge(2e-3 + _WORK_PER_PAIR * len(pairs[0]))
        jobs = JobBounds(instance, capacity, *pairs)
        makespan, can_run = jobs.makespan(), jobs.can_run
        tardiness = jobs.tardiness() if instance.objective == "tardiness" else 0.0
        if instance.uses("changeovers") and len(pairs[0]):
            instance, spared = with_changeovers_as_setups(instance, *pairs, work)
    instance = replace(instance, job_max=np.where(can_run, instance.job_max, 0))
    if makespan == math.inf or (instance.job_min > instance.job_max).any():
        raise NoSchedule
    if instance.objective == "cost":
        return load_bound(instance, capacity, spared, 0.0, options, budget, work)
    if instance.objective == "tardiness":
        if len(instance.constraint_names) or instance.latest.max() < math.inf:  # it may prove that there is no schedule
            load_bound(instance, capacity, spared, makespan, options, budget, work)
        return tardiness
    if len(capacity.calendars) > 1:  # a better bound lets more of each machine's own breaks count
        makespan = load_bound(instance, capacity, spared, makespan, options, budget, work / 2)
    return load_bound(instance, capacity, spared, makespan, options, budget, work)
