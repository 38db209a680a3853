"""Reduce a schedule of any size to as many rows and bars as a chart can show."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from slc.model.result import ScheduledJob

_MOST_LANES = 120
_MOST_BARS = 3000
_NARROWEST_BAR = 1 / 250  # of the makespan


@dataclass
class Bar:
    """One job, or a run of consecutive jobs that are each too short to see."""

    start: float
    end: float
    first_job: str
    last_job: str
    jobs: int = 1


@dataclass
class Lane:
    """One machine, or a band of neighbouring machines drawn as the busiest of them."""

    machines: Sequence[int]
    busiest: int
    load: float
    least_load: float
    jobs: int
    bars: list[Bar]


def lanes_of(schedule: Sequence[ScheduledJob], makespan: float) -> list[Lane]:
    by_machine: dict[int, list[Bar]] = defaultdict(list)
    for entry in schedule:
        if entry.machine is not None and entry.start is not None and entry.end is not None:
            by_machine[entry.machine].append(Bar(entry.start, entry.end, entry.job, entry.job))
    loads = {machine: max(bar.end for bar in bars) for machine, bars in by_machine.items()}
    machines = sorted(by_machine)
    band = 1 if len(machines) <= _MOST_LANES else -(-2 * len(machines) // _MOST_LANES)
    lanes = []
    for first in range(0, len(machines), band):
        members = machines[first : first + band]
        busiest = max(members, key=loads.__getitem__)
        jobs = sum(len(by_machine[machine]) for machine in members)
        bars = sorted(by_machine[busiest], key=lambda bar: bar.start)
        lanes.append(Lane(members, busiest, loads[busiest], min(map(loads.__getitem__, members)), jobs, bars))
    lengths = sorted((bar.end - bar.start for lane in lanes for bar in lane.bars), reverse=True)
    shortest = max([makespan * _NARROWEST_BAR, *lengths[_MOST_BARS : _MOST_BARS + 1]])
    for lane in lanes:
        lane.bars = list(_merged(lane.bars, shortest, makespan / 10))
    return lanes


def _merged(bars: Sequence[Bar], shortest: float, longest_run: float) -> Iterator[Bar]:
    run: Bar | None = None
    for bar in bars:
        short = bar.end - bar.start <= shortest
        if run and short and run.end - run.start < longest_run:
            run.end, run.last_job, run.jobs = bar.end, bar.last_job, run.jobs + 1
            continue
        if run:
            yield run
        run = bar if short else None
        if not short:
            yield bar
    if run:
        yield run
