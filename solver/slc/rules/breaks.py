"""The limits on when machines stand still, and the one that keeps a job from pausing then."""

from dataclasses import replace
from datetime import timedelta

import numpy as np

from slc.model.arrays import Mask
from slc.model.calendars import calendars
from slc.model.date_kinds import Intervals
from slc.model.instance import Instance
from slc.model.result import ConflictFigure
from slc.model.timing import piece_times
from slc.model.wording import quoted
from slc.rules.figures import rounded, shown, shown_time
from slc.rules.quantities import piece_pauses
from slc.rules.rule import Rule
from slc.rules.waivers import Waivable

_ALWAYS = "Mon-Sun 00:00-24:00"
_MOST_BREAKS = 3


class _Breaks(Rule):
    def dropped(self, instance: Instance, whose: Mask) -> Instance:
        breaks, kept = instance.breaks, ~whose[instance.breaks.owners]
        return replace(instance, breaks=Intervals(breaks.owners[kept], breaks.begins[kept], breaks.ends[kept]))

    def spelled(self, instance: Instance, index: int) -> str:
        breaks, own = instance.breaks, np.flatnonzero(instance.breaks.owners == index)
        times = [
            f"from {shown_time(instance, breaks.begins[at])} to {shown_time(instance, breaks.ends[at])}"
            for at in own[:_MOST_BREAKS]
        ]
        more = f" and {len(own) - _MOST_BREAKS:,} more times" if len(own) > _MOST_BREAKS else ""
        return f"machine {instance.machine_name(index)} stands still {', '.join(times)}{more}"


class _MachineShifts(Rule):
    """A machine without its own shifts would have the instance's, so it is given the whole week."""

    def stated(self, instance: Instance) -> Mask:
        return np.asarray(super().stated(instance) & (instance.shifts != _ALWAYS))

    def dropped(self, instance: Instance, whose: Mask) -> Instance:
        return replace(instance, shifts=np.where(whose, np.array(_ALWAYS, object), instance.shifts))

    def spelled(self, instance: Instance, index: int) -> str:
        return f"machine {instance.machine_name(index)} works {instance.shifts[index]}"


class _Shifts(Rule):
    def dropped(self, instance: Instance, whose: Mask) -> Instance:
        return replace(instance, overall_shifts=None)

    def spelled(self, instance: Instance, index: int) -> str:
        return f"the shifts are {instance.overall_shifts}"


class _NoPause(Waivable):
    def spelled(self, instance: Instance, index: int) -> str:
        return f"job {instance.job_names[index]} cannot pause"

    def cause(self, instance: Instance, name: str, figure: ConflictFigure | None) -> str:
        if not instance.uses("shifts", "overall_shifts"):
            return f"Job {quoted(name)} cannot pause, and fits nowhere between the breaks"
        cause = f"Job {quoted(name)} cannot pause, and fits in no shift"
        needed, longest = _time_and_longest_shift(instance, instance.job_names.index(name))
        if not longest < needed < np.inf:
            return cause
        takes, lasts = (shown(rounded(time, 6, 0), instance.time_unit) for time in (needed, longest))
        return f"{cause}: it takes at least {takes}, and the longest shift lasts {lasts}"


def _time_and_longest_shift(instance: Instance, job: int) -> tuple[float, float]:
    """The least time of a piece, and the longest time between two breaks, on the machines that can do the job."""
    assert instance.clock
    least = max(0 if instance.split[job] else instance.job_min[job], instance.min_batch[job])
    machines = np.arange(instance.machines)
    times = piece_times(instance, np.full(len(machines), job), machines, np.full(len(machines), least))[1]
    able = machines[~np.isnan(times)]
    weeks = calendars(instance.keeping(["shifts", "overall_shifts"]), timedelta(weeks=2) / instance.clock.unit)
    shifts = [(each.begins[1:] - each.ends[:-1]).max() if len(each.ends) > 1 else np.inf for each, _ in weeks.of(able)]
    return float(times[able].min(initial=np.inf)), float(max(shifts, default=np.inf))


MACHINE_BREAKS = _Breaks("machine_breaks", "breaks", title="When the machine stands still")
MACHINE_SHIFTS = _MachineShifts("machine_shifts", "shifts")
SHIFTS = _Shifts("shifts", "overall_shifts", phrase="the shifts", title="The shifts")
NO_PAUSE = _NoPause("job_pause", "pause", piece_pauses, phrase="that {} cannot pause", title="The job cannot pause")
