"""Complete the pieces of an earlier schedule, so that an LP can give them amounts that suit a changed instance."""

import numpy as np

from slc.lp.checked import LpFailed
from slc.model.arrays import Floats, Ints, sums
from slc.model.instance import Instance
from slc.model.keys import LINEAR_KEYS
from slc.model.timing import piece_times, timing
from slc.solvers.common.packing import emptiest_in_turn
from slc.solvers.common.pieces import piece_limits

_MOST_PAIRS = 20_000_000


def completed(instance: Instance, jobs: Ints, machines: Ints, amounts: Floats) -> tuple[Ints, Ints, Floats]:
    """The pieces that can stay, and one on a lightly loaded machine for each other job that must or freely may run."""
    count, (least, most) = len(instance.job_names), piece_limits(instance)
    wanted = np.clip(sums(jobs, amounts, count), instance.job_min, instance.job_max)
    stays = (machines >= 0) & (instance.job_max[jobs] > 0)
    stays &= ~np.isnan(timing(instance, jobs, machines).unit_time) & (least <= most)[jobs]
    costless = (instance.setup.common == 0) & (least == 0) & (instance.ready.max() == 0)
    jobs, machines, amounts = jobs[stays], machines[stays], amounts[stays]
    first = np.append(True, jobs[1:] != jobs[:-1])[: len(jobs)] | instance.split[jobs]
    jobs, machines, amounts = jobs[first], machines[first], amounts[first]
    missing = np.flatnonzero(((wanted > 0) | costless) & (np.bincount(jobs, minlength=count) == 0))
    missing = missing[np.argsort(-wanted[missing], kind="stable")]
    loads = sums(machines, piece_times(instance, jobs, machines, amounts)[1], instance.machines)
    chosen = _least_loaded(instance, missing, wanted[missing], loads)
    placed = chosen >= 0
    jobs, machines = np.append(jobs, missing[placed]), np.append(machines, chosen[placed])
    order = np.argsort(jobs, kind="stable")
    return jobs[order], machines[order], np.append(amounts, wanted[missing][placed])[order]


def _least_loaded(instance: Instance, jobs: Ints, amounts: Floats, loads: Floats) -> Ints:
    """A machine for each job in turn, or -1 if none can do it. Jobs of no amount count a little, to spread them."""
    least, chosen = loads.max() / 100, []
    if instance.keys_in_use.keys() <= LINEAR_KEYS:  # spares looking at every machine for every job
        return emptiest_in_turn(np.maximum(amounts, least), loads)
    if len(jobs) * len(loads) > _MOST_PAIRS:
        raise LpFailed
    everywhere, loads = np.arange(len(loads)), loads + instance.ready
    for job, amount in zip(jobs.tolist(), amounts.tolist(), strict=True):
        setup, unit_time = timing(instance, np.full(len(loads), job), everywhere)
        ends = loads + setup + amount * unit_time
        ends[~(ends <= instance.until)] = np.inf
        chosen.append(machine if ends[machine := int(ends.argmin())] < np.inf else -1)
        loads[machine] = max(ends[machine], loads[machine] + least) if chosen[-1] >= 0 else loads[machine]
    return np.array(chosen, np.int64)
