"""The times that it takes to change a machine from one family to another."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from slc.errors import suggestion
from slc.model.arrays import Floats, Ints, Mask, Objects
from slc.model.wording import listed, quoted

if TYPE_CHECKING:
    from slc.model.instance import Instance

ANY = -1  # in place of a family: any other one


@dataclass(frozen=True, eq=False)
class Changeovers:
    """A list of entries, of which the first that matches counts. An entry is one cell, or a matrix of cells."""

    families: Objects  # the names that the entries use, by number
    first: Ints  # entry e has the cells from first[e] up to first[e + 1]; a matrix's go row by row
    is_matrix: Mask  # of each entry
    anywhere: Mask  # of each entry: whether it holds on all machines
    on_entries: Ints  # the other entries and their machines, in pairs
    on_machines: Ints
    befores: NDArray[np.int32]  # of each cell: a family's number, or ANY
    afters: NDArray[np.int32]
    times: Floats

    def __len__(self) -> int:
        return len(self.is_matrix)

    @cached_property
    def machines_of_entries(self) -> list[tuple[int, ...] | None]:
        """None stands for all machines."""
        ends = np.searchsorted(self.on_entries, np.arange(len(self) + 1)).tolist()
        machines = self.on_machines.tolist()
        lists = zip(self.anywhere.tolist(), ends, ends[1:], strict=False)
        return [None if anywhere else tuple(machines[start:end]) for anywhere, start, end in lists]

    @cached_property
    def index(self) -> "Index":
        numbers: dict[tuple[int, ...] | None, int] = {None: 0}
        scopes = [numbers.setdefault(machines, len(numbers)) for machines in self.machines_of_entries]
        codes = self._codes(np.repeat(np.array(scopes, np.int64), np.diff(self.first)), self.befores, self.afters)
        pairs = sorted((machine, scope) for machines, scope in numbers.items() for machine in machines or ())
        return Index(*np.unique(codes, return_index=True), *np.array(pairs, np.int64).reshape(-1, 2).T)

    def _codes(self, scopes: Ints, befores: NDArray[Any], afters: NDArray[Any]) -> Ints:
        size = len(self.families) + 2  # with ANY, and one number for all families that no entry names
        return np.asarray((scopes * size + np.minimum(befores + 1, size - 1)) * size + np.minimum(afters + 1, size - 1))

    def between(self, machines: Ints, befores: Ints, afters: Ints) -> Floats:
        """See `changeover_times`."""
        if not len(self.times):
            return np.zeros(len(machines))
        index, none = self.index, len(self.times)
        start, end = (np.searchsorted(index.machines, machines, side) for side in ("left", "right"))
        first, scopes, asked = np.full(len(machines), none), np.zeros(len(machines), np.int64), np.arange(len(machines))
        while len(asked):  # first the entries for all machines, and then each list of machines that holds this one
            before, after, any_ = befores[asked], afters[asked], np.full(len(asked), ANY)
            for source, target in ((before, after), (before, any_), (any_, after), (any_, any_)):
                codes, exact = self._codes(scopes, source, target), source is before and target is after
                at = np.minimum(np.searchsorted(index.codes, codes), len(index.codes) - 1)
                matches = (index.codes[at] == codes) & (before >= 0) & ((before != after) | exact)
                first[asked] = np.minimum(first[asked], np.where(matches, index.cells[at], none))
            asked = asked[start[asked] < end[asked]]
            scopes = index.scopes[start[asked]]
            start[asked] += 1
        return np.where(first < none, self.times[np.minimum(first, none - 1)], 0.0)


class Index(NamedTuple):
    """The first cell for each scope and pair of families. A scope is a list of machines, and scope 0 has them all."""

    codes: Ints
    cells: Ints
    machines: Ints  # sorted, each beside a scope that holds it
    scopes: Ints


class Families(NamedTuple):
    """Families by number. Those that the changeovers name come first, under the same numbers."""

    names: list[str]
    of_jobs: Ints
    of_machines: Ints  # what each is set up for at the start; -1 for nothing

    @staticmethod
    def of(instance: "Instance") -> "Families":
        numbers = {name: number for number, name in enumerate(instance.changeovers.families.tolist())}
        stated = zip(instance.family.tolist(), instance.job_names, strict=True)
        jobs = [numbers.setdefault(family or name, len(numbers)) for family, name in stated]
        machines = [numbers.setdefault(name, len(numbers)) if name else -1 for name in instance.machine_family.tolist()]
        return Families(list(numbers), np.array(jobs, np.int64), np.array(machines, np.int64))


def changeover_times(instance: "Instance", machines: Ints, befores: Ints, afters: Ints) -> Floats:
    """The time to change each machine from one of `instance.families` to another. From -1 it takes none."""
    return instance.changeovers.between(machines, befores, afters)


def unknown_families(instance: "Instance") -> list[str]:
    """A warning where the changeovers may misspell a family. A table of more families than are made is usual."""
    if not (named := len(instance.changeovers.families)):
        return []
    names, of_jobs, of_machines = instance.families
    unknown = np.setdiff1d(np.arange(named), np.append(of_jobs, of_machines)).tolist()
    if not unknown or len(names) == named:
        return []
    strays, unnamed = listed([names[family] for family in unknown]), listed(names[named:])
    return [f"The changeovers name {strays}, which no job or machine has as its family. They do not name {unnamed}."]


def unknown_machine_families(instance: "Instance") -> list[str]:
    """A warning where a machine is set up for a family that nothing else names."""
    if not any(instance.machine_family.tolist()):
        return []
    names, of_jobs, of_machines = instance.families
    known = max(len(instance.changeovers.families), int(of_jobs.max()) + 1)  # the machines' own are numbered last
    if known == len(names):
        return []
    machines = listed([instance.machine_name(at) for at in np.flatnonzero(of_machines >= known).tolist()])
    by_case = {name.casefold(): name for name in names[:known]}
    same = by_case.get(names[known].casefold())
    hint = f"; did you mean {quoted(same)}?" if same else suggestion(names[known], names[:known])
    return [f"No job and no changeover names {listed(names[known:])}, the family of {machines}{hint or '.'}"]


_NONE, _NO_FAMILIES = np.zeros(0, np.int64), np.zeros(0, np.int32)
NO_CHANGEOVERS = Changeovers(
    np.zeros(0, object),
    np.zeros(1, np.int64),
    _NONE > 0,
    _NONE > 0,
    _NONE,
    _NONE,
    _NO_FAMILIES,
    _NO_FAMILIES,
    np.zeros(0),
)
