"""The limits on the amount of each piece of a job."""

import numpy as np

from slc.model.instance import Instance
from slc.model.keys import Owner
from slc.model.result import ConflictFigure
from slc.model.schedule import Schedule
from slc.model.wording import quoted
from slc.rules.quantities import Reached, extremes, piece_amounts
from slc.rules.rule import Rule
from slc.rules.waivers import Waivable


def _remainders(instance: Instance, schedule: Schedule, owner: Owner) -> Reached:
    """How far each piece is from a whole number of steps."""
    step = np.where(instance.step[schedule.jobs] > 0, instance.step[schedule.jobs], schedule.amounts)
    remainders = np.abs(schedule.amounts - step * np.round(schedule.amounts / step))
    return Reached(*extremes(instance, schedule, owner, remainders), piece_amounts(instance, schedule, owner).size)


class _Step(Waivable):
    def spelled(self, instance: Instance, index: int) -> str:
        name = instance.job_names[index]
        return f"job {name} is made in whole steps of {self.shown(instance, name, None)[0]}"

    def cause(self, instance: Instance, name: str, figure: ConflictFigure | None) -> str:
        return f"Job {quoted(name)} cannot be made in whole steps of {self.shown(instance, name, None)[0]}"


SMALLEST_BATCH = Rule("job_min_batch", "min_batch", quantity=piece_amounts)
STEP = _Step("job_step", "step", _remainders)
