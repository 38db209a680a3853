"""The limit on which machines can do a job. Its `on` states it, and so does a rate or a time by machine."""

from dataclasses import replace

import numpy as np

from slc.model.arrays import Mask, maxima
from slc.model.instance import Instance
from slc.model.result import ConflictFigure
from slc.model.wording import quoted
from slc.rules.rule import Rule


class _AbleMachines(Rule):
    can_be_cause = True

    def stated(self, instance: Instance) -> Mask:
        return ~instance.runs_anywhere

    def dropped(self, instance: Instance, whose: Mask) -> Instance:
        """Every machine can do these jobs, at their highest listed rate or shortest listed time; 1 if none is."""
        signs, jobs = np.where(instance.fixed, -1.0, 1.0), instance.pace.jobs
        best = maxima(jobs, instance.pace.values * signs[jobs], len(whose), -np.inf)
        best = np.where(np.isfinite(best), best * signs, 1)
        rate, time = (pace.replaced(whose & np.isnan(pace.common), best) for pace in (instance.rate, instance.time))
        return replace(instance, rate=rate, time=time, on=instance.on.replaced(whose, 1))

    def cause(self, instance: Instance, name: str, figure: ConflictFigure | None) -> str:
        return f"No machine can do job {quoted(name)}, but it is needed"


ABLE_MACHINES = _AbleMachines(
    "job_on", "on", phrase="the machines that can do {}", title="The machines that can do the job"
)
