"""Reduce a schedule of any size to as many rows and bars as a chart can show."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from operator import attrgetter

from slc.model.result import MachineHours, ResultData, ScheduledJob

_MOST_ROWS = 120
_MOST_BARS = 3000
_NARROWEST_BAR = 1 / 250  # of the makespan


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
        return sum(piece.time for piece in self.pieces)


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
    machines = {number: MachineWork(number, hours, hours.name, []) for number, hours in enumerate(result.machines, 1)}
    for piece in result.schedule:
        if (number := piece.machine) is not None:
            if number not in machines:
                machines[number] = MachineWork(number, MachineHours(str(number)), f"Machine {number}", [])
            machines[number].pieces.append(piece)
    for machine in machines.values():
        machine.pieces.sort(key=attrgetter("start"))
    return [machines[number] for number in sorted(machines)]


def chart_rows(machines: Sequence[MachineWork], makespan: float) -> list[ChartRow]:
    band = 1 if len(machines) <= _MOST_ROWS else -(-2 * len(machines) // _MOST_ROWS)
    bands = [machines[first : first + band] for first in range(0, len(machines), band)]
    drawn = [max(members, key=attrgetter("end")) for members in bands]
    times = sorted((piece.time for machine in drawn for piece in machine.pieces), reverse=True)
    shortest = max([makespan * _NARROWEST_BAR, *times[_MOST_BARS : _MOST_BARS + 1]])
    return [
        ChartRow(members, machine, list(_bars(machine.pieces, shortest, makespan / 10)))
        for members, machine in zip(bands, drawn, strict=True)
    ]


def _bars(pieces: Sequence[ScheduledJob], shortest: float, longest_run: float) -> Iterator[Bar]:
    run: Bar | None = None
    for piece in pieces:
        short, end = piece.time <= shortest, piece.end or 0.0
        if run and short and run.end - run.start < longest_run:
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
