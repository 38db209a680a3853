"""Each piece's changeover, worked out from the instance's entries alone."""

import numpy as np

from slc.model.arrays import Floats, Ints
from slc.model.changeovers import ANY
from slc.model.instance import Instance


def changeovers(instance: Instance, jobs: Ints, machines: Ints, order: Ints) -> Floats:
    """`order` lists the pieces of each machine in the order in which it runs them."""
    times, table = np.zeros(len(jobs)), instance.changeovers
    if not len(table):
        return times
    numbers = {name: number for number, name in enumerate(table.families.tolist())}
    held: dict[int, str | None] = {}
    changes: dict[tuple[int, int, int], list[int]] = {}  # the pieces, by their machine and the two families
    for piece, job, machine in zip(order.tolist(), jobs[order].tolist(), machines[order].tolist(), strict=True):
        before = held.get(machine, instance.machine_family[machine])
        held[machine] = after = instance.family[job] or instance.job_names[job]
        if before is not None:
            pair = numbers.setdefault(before, len(numbers)), numbers.setdefault(after, len(numbers))
            changes.setdefault((machine, *pair), []).append(piece)
    cells = _cells_by_families(instance, {pattern for _, *pair in changes for pattern in _patterns(*pair)})
    for (machine, *families), pieces in changes.items():
        matches = (
            cell
            for pattern in _patterns(*families)
            for cell, allowed in cells.get(pattern, ())
            if allowed is None or machine in allowed
        )
        if (first := min(matches, default=None)) is not None:
            times[pieces] = table.times[first]
    return times


def _patterns(before: int, after: int) -> list[tuple[int, int]]:
    """Within one family, only an entry that names it on both sides counts."""
    return [(before, after)] if before == after else [(before, after), (before, ANY), (ANY, after), (ANY, ANY)]


def _cells_by_families(
    instance: Instance, wanted: set[tuple[int, int]]
) -> dict[tuple[int, int], list[tuple[int, set[int] | None]]]:
    """The cells of these pairs of families, each with its machines. None stands for all machines."""
    table, size = instance.changeovers, 2**32
    allowed: dict[int, set[int]] = {entry: set() for entry in np.flatnonzero(~table.anywhere).tolist()}
    for entry, machine in zip(table.on_entries.tolist(), table.on_machines.tolist(), strict=True):
        allowed[entry].add(machine)
    codes = table.befores.astype(np.int64) * size + table.afters
    found = np.flatnonzero(np.isin(codes, [before * size + after for before, after in wanted]))
    columns = found, np.searchsorted(table.first, found, "right") - 1, table.befores[found], table.afters[found]
    cells: dict[tuple[int, int], list[tuple[int, set[int] | None]]] = {}
    for cell, entry, before, after in zip(*(column.tolist() for column in columns), strict=True):
        cells.setdefault((before, after), []).append((cell, allowed.get(entry)))
    return cells
