"""What a reader hands over, and the checks that are the same for every format."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from slc.errors import InputError
from slc.model.arrays import Floats, Ints, Matrix
from slc.model.items import Items, check_name, check_names
from slc.model.limits import Limits
from slc.model.options import Options
from slc.model.plant_draft import PlantDraft
from slc.model.wording import figure, quoted


@dataclass(kw_only=True)
class Draft:
    """An instance as a reader found it. `Instance.from_draft` checks it."""

    jobs: Items
    constraints: Items
    cells: tuple[Ints, Ints, Floats]  # the constraint, job and value of each coefficient, none twice
    name: str | None = None
    machines: int | None = None
    how_to_state_machines: str = ""
    plant: PlantDraft = field(default_factory=PlantDraft)
    time_unit: str | None = None
    amount_unit: str | None = None
    warnings: list[str] = field(default_factory=list)

    def checked_fields(self, machines: int | None, limits: Limits) -> dict[str, Any]:
        """Check the whole, and give the fields of an instance. `machines` overrides the file's own."""
        jobs, constraints = self.jobs, self.constraints
        if not jobs.names:
            raise InputError("there must be at least one job", "jobs")
        limits.check("jobs", len(jobs.names), "jobs")
        limits.check("constraints", len(constraints.names), "constraints")
        limits.check("coefficients", len(self.cells[2]), "constraints")
        labels = {"name": self.name, "time_unit": self.time_unit, "amount_unit": self.amount_unit}
        for key, label in labels.items():
            if label is not None:
                check_name(label, key, limits)
        check_names(jobs, "job", limits)
        check_names(constraints, "constraint", limits)
        self._check_finite()
        quantity = "amount" if any(self.plant.job_values.values()) else "time"
        for part, times in (("min", jobs.low), ("max", jobs.high)):
            for index in np.flatnonzero(times < 0)[:1].tolist():
                cause = f"job {quoted(jobs.names[index])} cannot have the negative {quantity} {figure(times[index])}"
                raise InputError(cause, jobs.place(index, part))
        _check_order(jobs, "job")
        _check_order(constraints, "constraint")
        count = self._machines(machines, limits)
        plant, warnings = self.plant.checked(jobs, count, limits)
        return dict(
            **labels,
            machines=count,
            plant=plant,
            job_names=tuple(jobs.names),
            job_min=jobs.low + 0.0,  # also turns -0.0 into 0.0
            job_max=jobs.high + 0.0,
            constraint_names=tuple(constraints.names),
            constraint_min=constraints.low + 0.0,
            constraint_max=constraints.high + 0.0,
            matrix=Matrix.from_cells((len(constraints.names), len(jobs.names)), *self.cells),
            warnings=(*self.warnings, *warnings),
        )

    def _check_finite(self) -> None:
        """A reader should refuse these itself, where it knows the very cell. None may reach a solver."""
        rows, jobs, values = self.cells
        for cell in np.flatnonzero(~np.isfinite(values))[:1].tolist():
            term = f"job {quoted(self.jobs.names[jobs[cell]])} in {quoted(self.constraints.names[rows[cell]])}"
            raise InputError(f"the coefficient of {term} is not a finite number", self.jobs.place(jobs[cell], "name"))
        for items in (self.jobs, self.constraints):
            for key, sound in (("min", items.low < np.inf), ("max", items.high > -np.inf)):
                for index in np.flatnonzero(~sound)[:1].tolist():
                    cause = f"the {key} of {quoted(items.names[index])} is not a finite number"
                    raise InputError(cause, items.place(index, key))

    def _machines(self, override: int | None, limits: Limits) -> int:
        own = self.machines if self.plant.machines is None else len(self.plant.machines)
        machines = Options.parse({"machines": own if override is None else override}, limits).machines
        if self.plant.machines is not None and machines != own:
            cause = f"the instance lists its {own:,} machines by name, so their number cannot be set to {machines:,}"
            raise InputError(f"{cause}; add or remove machines by name", "machines")
        if machines is None:
            ways = f"{self.how_to_state_machines}, or give" if self.how_to_state_machines else "give"
            cause = f"the file does not say how many machines there are; {ways} the machines option (--machines 3)"
            raise InputError(cause, "machines")
        return machines


def _check_order(items: Items, kind: str) -> None:
    for index in np.flatnonzero(items.low > items.high)[:1].tolist():
        sides = f"min {figure(items.low[index])} above its max {figure(items.high[index])}"
        raise InputError(f"{kind} {quoted(items.names[index])} has {sides}", items.place(index, "min"))
