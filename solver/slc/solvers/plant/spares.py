"""Leave out the machines that no schedule needs: those of a type beyond the number of pieces that there can be."""

from dataclasses import replace

import numpy as np

from slc.model.arrays import ByMachine, Ints
from slc.model.instance import Instance
from slc.model.keys import KEYS_OF, default_values
from slc.model.schedule import Schedule
from slc.solvers.common.pieces import piece_limits

_FIGURES = "rate", "time", "setup", "on"


def machine_types(instance: Instance) -> Ints:
    """A number for each machine, in the order of first appearance. Machines of one type are interchangeable."""
    listed: dict[int, list[object]] = {}
    for name in _FIGURES:
        figure = getattr(instance, name)
        order = np.argsort(figure.machines, kind="stable")
        named, starts = np.unique(figure.machines[order], return_index=True)
        for machine, entries in zip(named.tolist(), np.split(order, starts[1:]), strict=False):
            listed.setdefault(machine, []).append(
                (name, figure.jobs[entries].tobytes(), figure.values[entries].tobytes())
            )
    numbers: dict[tuple[object, ...], int] = {}
    types = np.zeros(instance.machines, np.int64)
    types[list(listed)] = [numbers.setdefault(tuple(own), len(numbers) + 1) for own in listed.values()]
    if not listed and all((trait == trait[0]).all() for trait in (instance.speed, instance.ready, instance.latest)):
        return types
    for trait in (instance.speed, instance.ready, instance.latest):
        kinds = types * instance.machines + np.unique(trait, return_inverse=True)[1]
        _, first, types = np.unique(kinds, return_index=True, return_inverse=True)
    return np.argsort(np.argsort(first))[types]


def ranks(kinds: Ints) -> Ints:
    """For each entry, how many before it are of its kind."""
    order, counts, found = np.argsort(kinds, kind="stable"), np.bincount(kinds), np.zeros(len(kinds), np.int64)
    found[order] = np.arange(len(kinds)) - np.repeat(np.cumsum(counts) - counts, counts)
    return found


class WithoutSpares:
    """`instance` has only the machines that may be needed, and its schedules convert to and from the user's."""

    def __init__(self, whole: Instance) -> None:
        self.instance, least = whole, piece_limits(whole)[0]
        batches = np.divide(whole.job_max, least, out=np.full(len(least), np.inf), where=least > 0)
        pieces = max(1.0, np.where(whole.split, np.ceil(batches), 1).sum())
        if whole.machines <= pieces:
            return
        self._types = machine_types(whole)
        self._kept = np.flatnonzero(ranks(self._types) < pieces)
        if len(self._kept) < whole.machines:
            self.instance = _on_machines(whole, self._kept)

    def inward(self, schedule: Schedule) -> Schedule:
        """The same schedule on the first machines of each type."""
        used, at = np.unique(schedule.machines, return_inverse=True)
        by_type = np.argsort(self._types[self._kept], kind="stable")
        firsts = np.searchsorted(self._types[self._kept][by_type], self._types[used])
        return replace(schedule, machines=by_type[firsts + ranks(self._types[used])][at])

    def outward(self, schedule: Schedule) -> Schedule:
        return replace(schedule, machines=self._kept[schedule.machines])


def _on_machines(instance: Instance, kept: Ints) -> Instance:
    def renumbered(figure: ByMachine) -> ByMachine:
        there = np.isin(figure.machines, kept)
        machines = np.searchsorted(kept, figure.machines[there])
        return ByMachine(figure.common, figure.jobs[there], machines, figure.values[there])

    defaults = default_values({"instance": 1, "machine": len(kept), "job": 0, "constraint": 0})
    values = {key.attribute: defaults[key.attribute] for key in KEYS_OF["machine"].values()}
    values |= {name: getattr(instance, name)[kept] for name in ("speed", "ready", "until")}
    values |= {name: renumbered(getattr(instance, name)) for name in _FIGURES}
    return replace(instance, machines=len(kept), listed_machines=(), **values)
