"""Reduce a schedule of any size to as many rows and bars as a chart can show."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from operator import attrgetter, itemgetter

from slc.model.result import DatedJob, MachineHours, ResultData, ScheduledJob

_MOST_ROWS = 120
_MOST_BARS = 3000
_NARROWEST_BAR = 1 / 250  # of the chart's span of time


@dataclass
class MachineWork:
    """A machine and its pieces in order of time."""

    number: int
    hours: MachineHours
    title: str  # its name, or "Machine 3"
    pieces: list[ScheduledJob]

    @property
    def end(self) -> float:
        return (self.pieces[-1].end or 0.0) if self.pieces else 0.0

    @property
    def load(self) -> float:
        """The time in which it works or prepares."""
        return sum(piece.time - (piece.paused if isinstance(piece, DatedJob) else 0) for piece in self.pieces)

    @property
    def changeovers(self) -> float:
        return sum(piece.changeover for piece in self.pieces if isinstance(piece, DatedJob))

    def stretches(self, start: float, end: float) -> Iterator[tuple[float, float]]:
        """What the machine's breaks leave of a span of time."""
        breaks = self.hours.breaks
        for at in range(bisect_right(breaks, start, key=itemgetter(1)), len(breaks)):
            if breaks[at][0] >= end:
                break
            if breaks[at][0] > start:
                yield start, breaks[at][0]
            start = breaks[at][1]
        if start < end:
            yield start, end


@dataclass
class Bar:
    """One piece, or a run of consecutive pieces that are each too short to see."""

    start: float
    end: float
    first: ScheduledJob
    last: ScheduledJob
    pieces: int = 1


@dataclass
class ChartRow:
    """One machine, or a band of neighbouring machines drawn as the one that ends last."""

    machines: Sequence[MachineWork]
    drawn: MachineWork
    bars: list[Bar]


def work_by_machine(result: ResultData) -> list[MachineWork]:
    """Every named machine, or else every machine that has work."""
    machines = {
        number: MachineWork(number, hours, f"Machine {number}" if hours.name == str(number) else hours.name, [])
        for number, hours in enumerate(result.machines, 1)
    }
    for piece in result.schedule:
        if (number := piece.machine) is not None:
            if number not in machines:
                machines[number] = MachineWork(number, MachineHours(str(number)), f"Machine {number}", [])
            machines[number].pieces.append(piece)
    for machine in machines.values():
        machine.pieces.sort(key=attrgetter("start"))
    return [machines[number] for number in sorted(machines)]


def work_start(piece: ScheduledJob) -> float:
    """When its changeover and its set-up are done."""
    return (piece.work_start or 0.0) if isinstance(piece, DatedJob) else (piece.start or 0.0) + piece.setup


def chart_origin(result: ResultData) -> float:
    """The time at a chart's left edge. It is 0, unless no machine is ready before most of the plan's time is over."""
    ready = min((machine.ready for machine in result.machines), default=0.0)
    return ready if ready < (result.makespan or 0) < 2 * ready else 0.0


def chart_rows(machines: Sequence[MachineWork], span: float) -> list[ChartRow]:
    band = 1 if len(machines) <= _MOST_ROWS else -(-2 * len(machines) // _MOST_ROWS)
    bands = [machines[first : first + band] for first in range(0, len(machines), band)]
    drawn = [max(members, key=attrgetter("end")) for members in bands]
    times = sorted((piece.time for machine in drawn for piece in machine.pieces), reverse=True)
    shortest = max([span * _NARROWEST_BAR, *times[_MOST_BARS : _MOST_BARS + 1]])
    return [
        ChartRow(members, machine, list(_bars(machine.pieces, shortest, span / 10)))
        for members, machine in zip(bands, drawn, strict=True)
    ]


def _bars(pieces: Sequence[ScheduledJob], shortest: float, longest_run: float) -> Iterator[Bar]:
    run: Bar | None = None
    for piece in pieces:
        short, end = piece.time <= shortest, piece.end or 0.0
        if run and short and run.end - run.start < longest_run and (piece.start or 0.0) - run.end <= shortest:
            run.end, run.last, run.pieces = end, piece, run.pieces + 1
            continue
        if run:
            yield run
        bar = Bar(piece.start or 0.0, end, piece, piece)
        run = bar if short else None
        if not short:
            yield bar
    if run:
        yield run
