"""Count time from when the first machine is ready, so that Unix times cost no precision."""

from dataclasses import replace
from typing import Any

import numpy as np

from slc.model.clock import as_text
from slc.model.instance import Instance
from slc.model.keys import KEYS
from slc.model.kinds import Moment


def from_origin(instance: Instance) -> Instance:
    """The same instance with `instance.origin` as its time 0.

    Every start and end is that much earlier, and so is the makespan, unless nothing is made. Cost and tardiness stay.
    """
    if not (origin := instance.origin):
        return instance
    moved: dict[str, Any] = {}
    for name, key in KEYS.items():
        if isinstance(key.kind, Moment) and instance.stating(key).any():
            times = getattr(instance, name) - origin
            # What must end before the origin stays impossible, where a release before it holds nothing up.
            moved[name] = np.maximum(times, 0) if key.kind.before_begins == "is zero" else times
    breaks = instance.breaks
    moved["breaks"] = replace(
        breaks, begins=np.maximum(breaks.begins - origin, 0), ends=np.maximum(breaks.ends - origin, 0)
    )
    if instance.clock:
        moved["begins"] = as_text(instance.clock.moment(origin))
    return replace(instance, **moved)


def gap_origin(instance: Instance) -> float:
    """The point from which the gap may count: no work starts before it. It is 0 unless the objective is a time."""
    return max(instance.origin, float(instance.release.min())) if instance.objective == "makespan" else 0.0
