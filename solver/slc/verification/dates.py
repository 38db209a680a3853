"""Check pieces against the clock: releases, deadlines, pins, breaks and the order of jobs."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import timedelta

import numpy as np

from slc.model.arrays import Floats, Ints, Mask
from slc.model.instance import Instance
from slc.verification.breaks import LONGEST_PLAN, Pauses
from slc.verification.changeovers import changeovers
from slc.verification.durations import setups
from slc.verification.faults import each

_SPARE = timedelta(weeks=3)  # shifts are followed a little beyond the plan's end


@dataclass(frozen=True)
class DatedPieces:
    """Pieces on real machines with finite times, and what follows from their order and the calendars."""

    instance: Instance
    jobs: Ints
    machines: Ints
    starts: Floats
    ends: Floats
    room: float  # the tolerance of times
    changeovers: Floats
    pauses: Pauses
    paused: Floats

    @staticmethod
    def of(instance: Instance, jobs: Ints, machines: Ints, starts: Floats, ends: Floats, room: float) -> "DatedPieces":
        pauses = Pauses(instance, float(starts.min(initial=np.inf)), float(ends.max(initial=0)))
        changing = changeovers(instance, jobs, machines, np.lexsort((ends, starts)))
        paused = pauses.between(machines, starts, ends)
        return DatedPieces(instance, jobs, machines, starts, ends, room, changing, pauses, paused)

    @property
    def preparations(self) -> Floats:
        return self.changeovers + setups(self.instance, self.jobs, self.machines)

    def worked_until(self, times: Floats) -> Floats:
        """How long each piece has had its machine's working time by then."""
        return times - self.starts - self.pauses.between(self.machines, self.starts, times)

    def work_before(self, times: Floats) -> Mask:
        """Whether each piece's work starts before its time. Work that would start in a break starts at its end."""
        times = np.maximum(times - self.room, self.starts)
        ended = times > np.maximum(self.ends, self.starts)
        return np.asarray(ended | (self.worked_until(times) > self.preparations + self.room))

    def faults(self, wrong: Mask, words: str | Callable[[int], str]) -> list[str]:
        """`words` says what is wrong with a job."""

        def describe(job: int) -> str:
            return f"job {self.instance.job_names[job]!r} {words if isinstance(words, str) else words(job)}"

        return each(wrong, lambda at: describe(self.jobs[at]))


def beyond_the_calendar(instance: Instance, last_end: float) -> bool:
    clock = instance.clock if instance.uses("shifts", "overall_shifts") else None
    return clock is not None and (
        last_end > LONGEST_PLAN / clock.unit or clock.text(last_end + _SPARE / clock.unit) is None
    )


def date_faults(pieces: DatedPieces) -> Iterator[str]:
    for key, check in DATE_CHECKS.items():
        if pieces.instance.uses(key):
            yield from check(pieces)


def _before_release(pieces: DatedPieces) -> list[str]:
    release = pieces.instance.release
    early = pieces.work_before(release[pieces.jobs])
    return pieces.faults(early, lambda job: f"starts its work before its release at {release[job]:.12g}")


def _past_deadline(pieces: DatedPieces) -> list[str]:
    deadline = pieces.instance.job_deadline
    late = pieces.ends > deadline[pieces.jobs] + pieces.room
    return pieces.faults(late, lambda job: f"ends after its deadline of {deadline[job]:.12g}")


def _off_its_pin(pieces: DatedPieces) -> list[str]:
    at = pieces.instance.at
    off = np.isfinite(at[pieces.jobs]) & (np.abs(pieces.starts - at[pieces.jobs]) > pieces.room)
    return pieces.faults(off, lambda job: f"does not start at {at[job]:.12g}, where it is pinned")


def _over_a_break(pieces: DatedPieces) -> list[str]:
    paused = ~pieces.instance.pause[pieces.jobs] & (pieces.paused > pieces.room)
    return pieces.faults(paused, "runs over a break, though it cannot pause")


def _before_a_predecessor(pieces: DatedPieces) -> list[str]:
    instance, after = pieces.instance, pieces.instance.after
    ends, earliest = np.full((2, len(instance.job_names)), -np.inf)
    np.maximum.at(ends, pieces.jobs, pieces.ends)
    np.maximum.at(earliest, after.jobs, ends[after.predecessors] + after.lags)

    def words(job: int) -> str:
        own = after.jobs == job
        last = after.predecessors[own][np.argmax(ends[after.predecessors[own]] + after.lags[own])]
        return f"starts its work too soon after {instance.job_names[last]!r}, before {earliest[job]:.12g}"

    return pieces.faults(pieces.work_before(earliest[pieces.jobs]), words)


DATE_CHECKS: dict[str, Callable[[DatedPieces], list[str]]] = {
    "release": _before_release,
    "job_deadline": _past_deadline,
    "at": _off_its_pin,
    "pause": _over_a_break,
    "after": _before_a_predecessor,
}
