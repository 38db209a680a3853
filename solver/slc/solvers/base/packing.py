"""Put jobs of known times on machines."""

import heapq

import numpy as np

from slc.model.arrays import Floats, Ints


def list_schedule(times: Floats, order: Ints, loads: Floats, machine: Ints) -> None:
    """Give each job of `order` in turn to the emptiest machine, starting from `loads`. Writes to `machine`."""
    heap = [(load, index) for index, load in enumerate(loads.tolist())]
    heapq.heapify(heap)
    chosen = []
    for time in times[order].tolist():
        load, index = heap[0]
        chosen.append(index)
        heapq.heapreplace(heap, (load + time, index))
    machine[order] = chosen


def longest_first(times: Floats, machines: int) -> Ints:
    """Each job's machine, by list scheduling in order of falling time."""
    machine, order = np.zeros(len(times), np.int64), np.argsort(-times, kind="stable")
    listed = order[: np.count_nonzero(times) + 1]  # jobs of no time all follow the first of them
    list_schedule(times, listed, np.zeros(machines), machine)
    machine[order[len(listed) :]] = machine[listed[-1:]]
    return machine
