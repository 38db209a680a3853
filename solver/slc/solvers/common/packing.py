"""Put jobs of known times on machines."""

import heapq

import numpy as np

from slc.model.arrays import Floats, Ints, sums

_FEWEST_MACHINES_BATCHED = 200
_BATCH_SPEED_UP = 16  # a full batch is about this many times as fast as placing its jobs one by one


def list_schedule(times: Floats, order: Ints, loads: Floats, machine: Ints) -> None:
    """Give each job of `order` in turn to the emptiest machine, starting from `loads`. Writes to `machine`."""
    if len(loads) < _FEWEST_MACHINES_BATCHED:
        machine[order] = emptiest_in_turn(times[order], loads)
        return
    loads, done = loads.copy(), 0
    while done < len(order):
        jobs = order[done : done + len(loads)]
        chosen = _one_per_machine(times[jobs], loads)
        if len(chosen) * _BATCH_SPEED_UP < len(jobs):
            chosen = emptiest_in_turn(times[jobs], loads)
        jobs = jobs[: len(chosen)]
        machine[jobs] = chosen
        loads += sums(chosen, times[jobs], len(loads))
        done += len(jobs)


def _one_per_machine(times: Floats, loads: Floats) -> Ints:
    """The machines of the first jobs, for as long as no machine would get a second one."""
    emptiest = np.argsort(loads, kind="stable")[: len(times)]
    ends = np.minimum.accumulate(loads[emptiest] + times)
    return emptiest[: 1 + np.count_nonzero(loads[emptiest[1:]] < ends[:-1])]


def emptiest_in_turn(times: Floats, loads: Floats) -> Ints:
    """Each job's machine, if they are placed one by one."""
    heap = [(load, index) for index, load in enumerate(loads.tolist())]
    heapq.heapify(heap)
    chosen = []
    for time in times.tolist():
        load, index = heap[0]
        chosen.append(index)
        heapq.heapreplace(heap, (load + time, index))
    return np.array(chosen, np.int64)


def longest_first(times: Floats, machines: int) -> Ints:
    """Each job's machine, by list scheduling in order of falling time."""
    machine, order = np.zeros(len(times), np.int64), np.argsort(-times, kind="stable")
    listed = order[: np.count_nonzero(times) + 1]  # jobs of no time all follow the first of them
    list_schedule(times, listed, np.zeros(machines), machine)
    machine[order[len(listed) :]] = machine[listed[-1:]]
    return machine
