"""What a reader hands over, and the checks that are the same for every format."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np

from slc.arrays import Floats, Ints, Matrix
from slc.errors import InputError
from slc.formats.wording import figure, quoted
from slc.instance import Instance
from slc.limits import Limits
from slc.options import Options

# Databases and UTF-8 cannot hold these.
_UNSTORABLE = re.compile("[\0\ud800-\udfff]")


@dataclass
class Items:
    """The jobs or the constraints. `place(index, part)` says where one's "name", "min" or "max" is written."""

    names: Sequence[str]
    low: Floats
    high: Floats
    place: Callable[[int, str], str]


@dataclass(kw_only=True)
class Draft:
    jobs: Items
    constraints: Items
    cells: tuple[Ints, Ints, Floats]  # the constraint, job and value of each coefficient, none twice
    name: str | None = None
    machines: int | None = None
    how_to_state_machines: str = ""
    warnings: list[str] = field(default_factory=list)

    def finish(self, machines: int | None, limits: Limits) -> Instance:
        """Check the whole, and make the instance. `machines` overrides the file's own."""
        jobs, constraints = self.jobs, self.constraints
        if not jobs.names:
            raise InputError("there must be at least one job", "jobs")
        limits.check("jobs", len(jobs.names), "jobs")
        limits.check("constraints", len(constraints.names), "constraints")
        limits.check("coefficients", len(self.cells[2]), "constraints")
        if self.name is not None:
            _check_name(self.name, "name", limits)
        check_names(jobs, "job", limits)
        check_names(constraints, "constraint", limits)
        for part, times in (("min", jobs.low), ("max", jobs.high)):
            for index in np.flatnonzero(times < 0)[:1].tolist():
                cause = f"job {quoted(jobs.names[index])} cannot have the negative time {figure(times[index])}"
                raise InputError(cause, jobs.place(index, part))
        _check_order(jobs, "job")
        _check_order(constraints, "constraint")
        return Instance(
            name=self.name,
            machines=self._machines(machines, limits),
            job_names=tuple(jobs.names),
            job_min=jobs.low + 0.0,  # also turns -0.0 into 0.0
            job_max=jobs.high + 0.0,
            constraint_names=tuple(constraints.names),
            constraint_min=constraints.low + 0.0,
            constraint_max=constraints.high + 0.0,
            matrix=Matrix.from_cells((len(constraints.names), len(jobs.names)), *self.cells),
            warnings=tuple(self.warnings),
        )

    def _machines(self, override: int | None, limits: Limits) -> int:
        machines = Options.parse({"machines": self.machines if override is None else override}, limits).machines
        if machines is None:
            ways = f"{self.how_to_state_machines}, or give" if self.how_to_state_machines else "give"
            cause = f"the file does not say how many machines there are; {ways} the machines option (--machines 3)"
            raise InputError(cause, "machines")
        return machines


def check_names(items: Items, kind: str, limits: Limits) -> None:
    names = items.names
    sound = all(names) and max(map(len, names), default=0) <= limits.name_length
    if sound and len(set(names)) == len(names) and not _UNSTORABLE.search("".join(names)):
        return
    first_seen: dict[str, int] = {}
    for index, name in enumerate(names):
        if not name or len(name) > limits.name_length or _UNSTORABLE.search(name):
            _check_name(name, items.place(index, "name"), limits)
        if first_seen.setdefault(name, index) != index:
            cause = f"the {kind} name {quoted(name)} is repeated; it is also at {items.place(first_seen[name], 'name')}"
            raise InputError(cause, items.place(index, "name"))


def _check_name(name: str, place: str, limits: Limits) -> None:
    limits.check("name_length", len(name), place)
    if not name:
        raise InputError("a name cannot be empty", place)
    if _UNSTORABLE.search(name):
        raise InputError(f"the name {quoted(name)} holds a NUL or half of a surrogate pair", place)


def _check_order(items: Items, kind: str) -> None:
    for index in np.flatnonzero(items.low > items.high)[:1].tolist():
        sides = f"min {figure(items.low[index])} above its max {figure(items.high[index])}"
        raise InputError(f"{kind} {quoted(items.names[index])} has {sides}", items.place(index, "min"))
