"""The changeovers as the kernels look them up: in a table for each set of like machines, or if large in their index."""

from typing import NamedTuple

import numpy as np

from slc.model.arrays import Floats, Ints
from slc.model.changeovers import Changeovers
from slc.model.instance import Instance

_MOST_CELLS = 8_000_000
_CLOSEST, _MOST_RANKED = 12, 1000  # jobs


class ChangeoverArrays(NamedTuple):
    """`codes`, `cells` and the scopes are those of `Changeovers.index`."""

    named: int  # how many families the entries name
    codes: Ints
    cells: Ints
    times: Floats
    first_scope: Ints  # machine i is in the scopes from first_scope[i] up to first_scope[i + 1]
    scopes: Ints
    table_of: Ints  # where each machine's table begins; -1 if they would be too large
    tables: Floats  # each has a row and a column for every named family, and a last one for any other


def changeover_arrays(instance: Instance) -> ChangeoverArrays:
    changeovers, count, named = instance.changeovers, instance.machines, len(instance.changeovers.families)
    codes, cells, listed_machines, listed_scopes = changeovers.index
    machines = np.append(np.arange(count), listed_machines)
    order = np.argsort(machines, kind="stable")
    first = np.searchsorted(machines[order], np.arange(count + 1))
    scopes = np.append(np.zeros(count, np.int64), listed_scopes)[order]

    listed, table_of = np.unique(listed_machines), np.zeros(count, np.int64)
    numbers: dict[tuple[int, ...], int] = {(0,): 0} if len(listed) < count else {}
    for machine in listed.tolist():
        own = tuple(scopes[first[machine] : first[machine + 1]].tolist())
        table_of[machine] = numbers.setdefault(own, len(numbers))
    if len(numbers) * (named + 1) ** 2 <= _MOST_CELLS:
        tables = table_of * (named + 1) ** 2, np.concatenate([_table(changeovers, own) for own in numbers])
    else:
        tables = np.full(count, -1), np.zeros(0)
    return ChangeoverArrays(named, codes, cells, np.array(changeovers.times, float), first, scopes, *tables)


def _table(changeovers: Changeovers, scopes: tuple[int, ...]) -> Floats:
    """The times on a machine that is in these scopes, row by row."""
    index, size, none = changeovers.index, len(changeovers.families) + 2, len(changeovers.times)
    cells = np.full(size**2, none)
    for scope in scopes:
        own = slice(*np.searchsorted(index.codes, [scope * size**2, (scope + 1) * size**2]))
        at = index.codes[own] - scope * size**2
        cells[at] = np.minimum(cells[at], index.cells[own])
    square = cells.reshape(size, size)  # its first row and column stand for any other family
    others = np.minimum(np.minimum(square[1:, :1], square[:1, 1:]), square[0, 0])
    np.fill_diagonal(others[:-1, :-1], none)
    first = np.minimum(square[1:, 1:], others).ravel()
    return np.where(first < none, changeovers.times.take(first, mode="clip"), 0.0) if none else np.zeros(len(first))


def closest_jobs(changeovers: ChangeoverArrays, families: Ints, machines: int) -> Ints:
    """For each row of the tables, the jobs that follow its family with the shortest changeovers.

    There are rows only for long sequences in which each job is a family of its own. Otherwise the closest jobs would be
    of the same family, or on other machines.
    """
    size, jobs = changeovers.named + 1, len(families)
    if not (len(changeovers.codes) and 4 * _CLOSEST * machines <= jobs == len(np.unique(families)) <= _MOST_RANKED):
        return np.zeros((0, _CLOSEST), np.int64)
    times = changeovers.tables.reshape(-1, size)[:, np.minimum(families, size - 1)]
    times[(np.arange(len(times)) % size)[:, None] == families] = np.inf
    return np.ascontiguousarray(np.argsort(times, axis=1, kind="stable")[:, :_CLOSEST])
