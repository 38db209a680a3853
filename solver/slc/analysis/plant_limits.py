"""The limits of a plant that can be blamed for infeasibility, and the plant without some of them."""

import math
from dataclasses import replace

import numpy as np

from slc.model.arrays import Floats, Mask
from slc.model.instance import Instance
from slc.model.plant import ByMachine, Plant
from slc.model.result import ConflictMember

# A conflict is shrunk in this order, so the later kinds are the likelier to be blamed.
KINDS = ("job_on", "job_min_batch", "job_max", "job_min", "constraint", "machine_until", "deadline")


class PlantLimits:
    """Limits are numbered kind by kind, with a number for each job, constraint or machine, whether it has one or not.

    Rates, set-ups, `ready`, `split` and a fixed job's greatest amount are facts, and not limits.
    """

    def __init__(self, instance: Instance) -> None:
        assert instance.plant is not None
        self.instance, self.plant = instance, instance.plant
        plant, jobs = instance.plant, instance.job_names
        self._names = jobs, jobs, jobs, jobs, instance.constraint_names, plant.machine_names, ("deadline",)
        self._ends = np.cumsum([len(names) for names in self._names])
        self.present: Mask = np.concatenate(
            [
                np.isnan(plant.pace.common + plant.on.common),
                plant.min_batch > 0,
                np.isfinite(instance.job_max) & ~plant.fixed,
                instance.job_min > 0,
                np.isfinite(instance.constraint_min) | np.isfinite(instance.constraint_max),
                np.isfinite(plant.until),
                [math.isfinite(plant.deadline)],
            ]
        )

    def by_kind(self, limits: Mask) -> dict[str, Mask]:
        return dict(zip(KINDS, np.split(limits, self._ends[:-1]), strict=True))

    def members(self, limits: Mask) -> list[ConflictMember]:
        """Hours first, as they are what a planner would look at."""
        kinds = list(zip(self.by_kind(limits).items(), self._names, strict=True))
        return [
            ConflictMember(kind, names[at])
            for (kind, held), names in kinds[::-1]
            for at in np.flatnonzero(held).tolist()
        ]

    def only(self, limits: Mask) -> Instance:
        """The plant with no other limits, and with the makespan as its objective."""
        instance, plant, gone = self.instance, self.plant, self.by_kind(self.present & ~limits)
        loose = replace(
            plant,
            pace=_on_every_machine(plant.pace, gone["job_on"], _best_paces(plant)),
            on=_on_every_machine(plant.on, gone["job_on"], np.ones(len(plant.fixed))),
            min_batch=np.where(gone["job_min_batch"], 0, plant.min_batch),
            until=np.where(gone["machine_until"], np.inf, plant.until),
            deadline=math.inf if gone["deadline"][0] else plant.deadline,
            objective="makespan",
        )
        return replace(
            instance,
            plant=loose,
            job_min=np.where(gone["job_min"], 0, instance.job_min),
            job_max=np.where(gone["job_max"], np.inf, instance.job_max),
            constraint_min=np.where(gone["constraint"], -np.inf, instance.constraint_min),
            constraint_max=np.where(gone["constraint"], np.inf, instance.constraint_max),
        )


def _best_paces(plant: Plant) -> Floats:
    """Each job's highest listed rate or shortest listed time; 1 if none is listed."""
    signs, best = np.where(plant.fixed, -1.0, 1.0), np.full(len(plant.fixed), -np.inf)
    np.maximum.at(best, plant.pace.jobs, plant.pace.values * signs[plant.pace.jobs])
    return np.where(np.isfinite(best), best * signs, 1)


def _on_every_machine(figure: ByMachine, jobs: Mask, values: Floats) -> ByMachine:
    """These jobs get `values` in place of their lists."""
    kept = ~jobs[figure.jobs]
    common = np.where(jobs & np.isnan(figure.common), values, figure.common)
    return ByMachine(common, figure.jobs[kept], figure.machines[kept], figure.values[kept])
