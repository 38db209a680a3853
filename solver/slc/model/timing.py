"""How long pieces take, for the solvers and the analysis. The verifier works that out for itself."""

from typing import NamedTuple

import numpy as np

from slc.model.arrays import Floats, Ints
from slc.model.instance import Instance


class Timing(NamedTuple):
    """A piece takes `setup + amount * unit_time`. `unit_time` is NaN where the machine cannot do the job."""

    setup: Floats
    unit_time: Floats


def timing(instance: Instance, jobs: Ints, machines: Ints) -> Timing:
    """The timing of each job on the machine beside it."""
    setup = np.nan_to_num(instance.setup.at(jobs, machines)) if instance.uses("setup") else np.zeros(len(jobs))
    if not instance.uses("rate", "time", "speed", "on"):
        return Timing(setup, np.ones(len(jobs)))
    pace = instance.pace.at(jobs, machines)
    unit_time = np.divide(1, pace, out=pace, where=~instance.fixed[jobs]) / instance.speed[machines]
    return Timing(setup, unit_time * instance.on.at(jobs, machines))


def piece_times(instance: Instance, jobs: Ints, machines: Ints, amounts: Floats) -> tuple[Floats, Floats]:
    """Each piece's set-up, and its whole time."""
    setup, unit_time = timing(instance, jobs, machines)
    return setup, setup + amounts * unit_time
