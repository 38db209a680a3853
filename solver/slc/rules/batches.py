"""The limits on the amount of each piece of a job."""

from slc.model.instance import Instance
from slc.model.result import ConflictFigure
from slc.model.wording import quoted
from slc.rules.quantities import piece_amounts, piece_remainders
from slc.rules.rule import Rule
from slc.rules.waivers import Waivable


class _Step(Waivable):
    def spelled(self, instance: Instance, index: int) -> str:
        name = instance.job_names[index]
        return f"job {name} is made in whole steps of {self.shown(instance, name, None)[0]}"

    def cause(self, instance: Instance, name: str, figure: ConflictFigure | None) -> str:
        return f"Job {quoted(name)} cannot be made in whole steps of {self.shown(instance, name, None)[0]}"


SMALLEST_BATCH = Rule("job_min_batch", "min_batch", quantity=piece_amounts)
STEP = _Step("job_step", "step", piece_remainders)
