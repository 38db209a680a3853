"""The limits of a plant that can be blamed for infeasibility, and the plant without some of them."""

import math
from dataclasses import replace

import numpy as np

from slc.model.arrays import Floats, Mask
from slc.model.instance import Instance
from slc.model.result import ConflictMember

# A conflict is shrunk in this order, so the later kinds are the likelier to be blamed.
KINDS = ("job_on", "job_min_batch", "job_max", "job_min", "constraint", "machine_until", "deadline")


class PlantLimits:
    """Limits are numbered kind by kind, with a number for each job, constraint or machine, whether it has one or not.

    Rates, set-ups, `ready`, `split` and a fixed job's greatest amount are facts, and not limits.
    """

    def __init__(self, instance: Instance) -> None:
        self.instance, jobs = instance, instance.job_names
        self._names = jobs, jobs, jobs, jobs, instance.constraint_names, instance.machine_names, ("deadline",)
        self._ends = np.cumsum([len(names) for names in self._names])
        self.present: Mask = np.concatenate(
            [
                np.isnan(instance.pace.common + instance.on.common),
                instance.min_batch > 0,
                np.isfinite(instance.job_max) & ~instance.fixed,
                instance.job_min > 0,
                np.isfinite(instance.constraint_min) | np.isfinite(instance.constraint_max),
                np.isfinite(instance.until),
                [math.isfinite(instance.overall_deadline)],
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
        instance, gone = self.instance, self.by_kind(self.present & ~limits)
        rate, time, on = instance.rate, instance.time, instance.on
        return replace(
            instance,
            rate=rate.replaced(gone["job_on"] & np.isnan(rate.common), _best_paces(instance)),
            time=time.replaced(gone["job_on"] & np.isnan(time.common), _best_paces(instance)),
            on=on.replaced(gone["job_on"], 1),
            min_batch=np.where(gone["job_min_batch"], 0, instance.min_batch),
            until=np.where(gone["machine_until"], np.inf, instance.until),
            overall_deadline=math.inf if gone["deadline"][0] else instance.overall_deadline,
            objective="makespan",
            job_min=np.where(gone["job_min"], 0, instance.job_min),
            job_max=np.where(gone["job_max"], np.inf, instance.job_max),
            constraint_min=np.where(gone["constraint"], -np.inf, instance.constraint_min),
            constraint_max=np.where(gone["constraint"], np.inf, instance.constraint_max),
        )


def _best_paces(instance: Instance) -> Floats:
    """Each job's highest listed rate or shortest listed time; 1 if none is listed."""
    signs, best = np.where(instance.fixed, -1.0, 1.0), np.full(len(instance.fixed), -np.inf)
    np.maximum.at(best, instance.pace.jobs, instance.pace.values * signs[instance.pace.jobs])
    return np.where(np.isfinite(best), best * signs, 1)
