"""A small chart of the machines' loads."""

import shutil
import sys
from collections.abc import Callable, Sequence
from itertools import chain, groupby, pairwise

import click

from slc.model.dates import Dates
from slc.model.result import DatedJob, ScheduledJob
from slc.model.wording import count
from slc_cli.display.streams import printable, takes_unicode
from slc_cli.display.text import dim, number

_MOST_BARS = 12
_BANDS = 8
_WIDEST_BAR = 50


def machine_label(entry: ScheduledJob) -> str:
    return printable(entry.machine_name or str(entry.machine))


def load_chart(timetable: Sequence[ScheduledJob], machines: int, dates: Dates) -> list[str]:
    """`timetable` holds the jobs that take time, by machine and then by start."""
    by_machine = [list(jobs) for _, jobs in groupby(timetable, lambda entry: entry.machine)]
    ends = [[entry.end or 0.0 for entry in jobs] for jobs in by_machine]
    if not any(own[-1] for own in ends):
        return []
    when = dates.text if dates.clock else number
    if len(ends) <= _MOST_BARS:
        waits = isinstance(timetable[0], DatedJob) or any(jobs[0].start for jobs in by_machine)
        title = "When each machine ends" if waits else "Machine loads"
        rows = [(machine_label(jobs[0]), own, when(own[-1])) for jobs, own in zip(by_machine, ends, strict=True)]
    else:
        title = "When the machines end, latest first" if dates.clock else "Machine loads, busiest first"
        rows = _bands(sorted((own[-1] for own in ends), reverse=True), when)
    label_width = max(len(label) for label, _, _ in rows)
    room = shutil.get_terminal_size().columns - label_width - max(len(load) for _, _, load in rows) - 4
    width, makespan = max(4, min(_WIDEST_BAR, room)), max(own[-1] for own in ends)
    lines = [f"{label:>{label_width}}  {bar(own, makespan, width)}  {load}" for label, own, load in rows]
    idle = [dim(f"Idle: {count(machines - len(ends), 'machine')}")] if machines > len(ends) else []
    return [click.style(title, bold=True), *lines, *idle]


def _bands(loads: list[float], spelled: Callable[[float], str]) -> list[tuple[str, list[float], str]]:
    """A bar for each equal share of the machines, in one shade up to its least load and another up to its greatest."""
    bands = [loads[band * len(loads) // _BANDS : (band + 1) * len(loads) // _BANDS] for band in range(_BANDS)]
    rows = []
    for span, alike in groupby(bands, lambda band: " to ".join(dict.fromkeys(map(spelled, (band[-1], band[0]))))):
        members = list(chain.from_iterable(alike))
        rows.append((count(len(members), "machine"), [members[-1], members[0]], span))
    return rows


def bar(ends: list[float], makespan: float, width: int) -> str:
    """Jobs in alternating shades, or one shade where they are too many to tell apart."""
    tall, short, blank = ("▇", "▅", "·") if takes_unicode(sys.stdout) else ("#", "=", ".")
    cuts = sorted({max(1, round(width * end / makespan)) for end in (ends if 2 * len(ends) <= width else ends[-1:])})
    pieces = [
        click.style((short if turn % 2 else tall) * (cut - last), fg="blue" if turn % 2 else "cyan")
        for turn, (last, cut) in enumerate(pairwise([0, *cuts]))
    ]
    return "".join(pieces) + dim(blank * (width - cuts[-1]))
