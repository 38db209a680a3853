"""The limits on when one job runs: its release, its predecessors, its deadline and its pin."""

from dataclasses import replace
from typing import Any

import numpy as np

from slc.model.arrays import Floats, Mask
from slc.model.date_kinds import Lags
from slc.model.instance import Instance
from slc.model.result import ConflictFigure
from slc.model.schedule import Schedule
from slc.model.wording import listed, quoted
from slc.rules.figures import rounded, shown_time
from slc.rules.quantities import NOISE, piece_ends, piece_starts
from slc.rules.rule import Rule, Side


class _Release(Rule):
    """A repair leaves it alone, since it stands for material that is not there sooner."""

    def dropped(self, instance: Instance, whose: Mask) -> Instance:
        return replace(instance, release=np.where(whose, 0, instance.release))

    def spelled(self, instance: Instance, index: int) -> str:
        return f"job {instance.job_names[index]} is released at {shown_time(instance, instance.release[index])}"


class _Predecessors(Rule):
    def dropped(self, instance: Instance, whose: Mask) -> Instance:
        after, kept = instance.after, ~whose[instance.after.jobs]
        return replace(instance, after=Lags(after.jobs[kept], after.predecessors[kept], after.lags[kept]))

    def spelled(self, instance: Instance, index: int) -> str:
        others = [instance.job_names[job] for job in instance.after.predecessors[instance.after.jobs == index]]
        return f"job {instance.job_names[index]} waits for {listed(others)}"


class _JobDeadline(Rule):
    steers_exactly = True

    def steered(self, relaxed: Instance, instance: Instance, whose: Mask) -> Instance:
        return _due_at(relaxed, instance.job_deadline, whose)

    def spelled(self, instance: Instance, index: int) -> str:
        return f"job {instance.job_names[index]} must end by {shown_time(instance, instance.job_deadline[index])}"

    def cause(self, instance: Instance, name: str, figure: ConflictFigure | None) -> str:
        asked, attainable = self.shown(instance, name, figure)
        earliest = f": the earliest that it can end is {attainable}" if figure else ""
        return f"Job {quoted(name)} cannot end by its deadline of {asked}{earliest}"


class _Pin(Rule):
    has_figures = False  # a start has to be met exactly, so no rounded figure works

    def __init__(self) -> None:
        super().__init__("job_at", "at", phrase="the pin of {}", title="When the job is pinned to start")
        self.sides = [_PinnedStart(self, self.key, piece_starts)]

    def steered(self, relaxed: Instance, instance: Instance, whose: Mask) -> Instance:
        """The job's work starts as soon as it can from the time of its pin."""
        release = np.where(whose, np.maximum(relaxed.release, instance.at), relaxed.release)
        return _due_at(replace(relaxed, release=release), instance.at, whose)

    def spelled(self, instance: Instance, index: int) -> str:
        return f"job {instance.job_names[index]} is pinned to start at {shown_time(instance, instance.at[index])}"

    def cause(self, instance: Instance, name: str, figure: ConflictFigure | None) -> str:
        return f"Job {quoted(name)} cannot start at {self.shown(instance, name, None)[0]}, where it is pinned"


class _PinnedStart(Side):
    def reached(self, instance: Instance, schedule: Schedule) -> tuple[Floats, Floats]:
        first, _, size = self.quantity(instance, schedule, "job")
        misses = np.abs(first - instance.at)
        return first, np.where(np.isfinite(misses) & (misses > NOISE * size + 2 * np.spacing(first)), misses, 0)

    def change(self, instance: Instance, reached: float, digits: int, headroom: float) -> Any:
        return rounded(reached, 12, 0, instance.origin)


def _due_at(relaxed: Instance, times: Floats, whose: Mask) -> Instance:
    """Make these jobs' lateness count, each in proportion to its time, beside any that counts already."""
    due = relaxed.due if relaxed.objective == "tardiness" else np.full(len(whose), np.inf)
    sizes = times - relaxed.origin
    usual = sizes[whose].max() if sizes[whose].max() > 0 else 1.0
    weight = np.where(whose, usual / np.where(whose & (sizes > 0), sizes, usual), relaxed.weight)
    return replace(relaxed, objective="tardiness", due=np.where(whose, np.minimum(due, times), due), weight=weight)


RELEASE = _Release("job_release", "release")
PREDECESSORS = _Predecessors("job_after", "after", phrase="the jobs before {}", title="What the job waits for")
JOB_DEADLINE = _JobDeadline("job_deadline", "job_deadline", quantity=piece_ends)
PIN = _Pin()
