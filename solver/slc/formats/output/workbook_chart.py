"""A Gantt chart that Excel draws itself: stacked bars, with a series for each position in a machine's work list."""

import math
from collections.abc import Callable, Iterator, Sequence
from datetime import datetime, timedelta
from typing import Any, NamedTuple

from slc.formats.output.chart_rows import MachineWork, chart_origin, work_start
from slc.formats.output.colours import JOB_COLOURS, NO_FAMILY_COLOUR, PALE_COLOURS, family_colours
from slc.formats.output.sheets import Book, Sheet
from slc.formats.output.svg import fitted, xml_safe
from slc.model.dates import Dates
from slc.model.result import DatedJob, ResultData, ScheduledJob

_MOST_MACHINES, _MOST_PIECES = 30, 20  # past the second, a machine's jobs are drawn as one bar
_SETUP_COLOUR = "#B8C2CC"
_DAY_ZERO = datetime(1899, 12, 30)  # of the dates in a workbook
_FONT: dict[str, Any] = {"color": "#FFFFFF", "size": 8}
_UNSEEN = {"fill": {"none": True}, "border": {"none": True}}


class _Series(NamedTuple):
    name: str
    lengths: list[float]  # one for each machine
    options: dict[str, Any]


def add_chart(book: Book, plan: Sheet, result: ResultData, machines: Sequence[MachineWork], width: int) -> int:
    """Draw under the plan's last row, from a hidden sheet of figures. Gives the height in pixels."""
    shown = machines
    if len(machines) > _MOST_MACHINES:
        shown = sorted(machines, key=lambda machine: -machine.end)[:_MOST_MACHINES]
    dates, origin, horizon = Dates(result), chart_origin(result), max(machine.end for machine in shown)
    dated = dates.moment(horizon) is not None

    def place(time: float) -> float:
        return ((dates.moment(time) or _DAY_ZERO) - _DAY_ZERO) / timedelta(days=1) if dated else time

    span = place(horizon) - place(origin)
    series = list(_series(shown, family_colours(result), place, pixels=(width - 160) / (span or 1)))
    figures = book.add_sheet("Chart data", [24])
    figures.worksheet.hide()
    figures.append(["machine", *(one.name for one in series)])
    for index, machine in enumerate(shown):
        figures.append([machine.title, *(one.lengths[index] for one in series)])
    chart, title = book.workbook.add_chart({"type": "bar", "subtype": "stacked"}), figures.worksheet.name
    for column, one in enumerate(series, 1):
        cells = {"categories": [title, 1, 0, len(shown), 0], "values": [title, 1, column, len(shown), column]}
        chart.add_series(cells | {"name": one.name, "values_data": one.lengths, "gap": 35} | one.options)
    preparing = "changeover or set-up" if any(machine.changeovers for machine in shown) else "set-up"
    notes = [f"Grey is {preparing}."] if any(one.name == "set-up" for one in series) else []
    if any(machine.hours.breaks for machine in shown):
        notes.append("A bar includes the breaks over which it pauses.")
    if any(_is_late(piece) for machine in shown for piece in machine.pieces):
        notes.append("A thick edge marks a late order.")
    if shown is not machines:
        notes.append(f"These are the {len(shown)} of {len(machines):,} machines that end last.")
    axis: dict[str, Any] = {"min": origin}
    if dated:
        axis = {"min": place(origin), "num_format": "hh:mm"}
        if span > 1:
            axis = {"min": math.floor(place(origin)), "max": math.ceil(place(horizon)), "num_format": "ddd d mmm"}
            axis["major_unit"] = math.ceil(span / 7)
    else:
        notes.insert(0, f"Time ({_chart_text(result.time_unit)})." if result.time_unit else "Time.")
    grid = {"visible": True, "line": {"color": "#DDE3EA"}}
    chart.set_x_axis(axis | {"name": " ".join(notes), "name_font": {"bold": False, "size": 9}, "major_gridlines": grid})
    chart.set_y_axis({"reverse": True, "interval_unit": 1})
    chart.set_legend({"none": True})
    height = 90 + len(shown) * (40 if len(shown) <= 8 else 20)
    chart.set_size({"width": width, "height": height})
    plan.worksheet.insert_chart(plan.rows, 0, chart, {"description": "Each machine's jobs over time"})
    return height


def _series(
    machines: Sequence[MachineWork], families: dict[str, str], place: Callable[[float], float], pixels: float
) -> Iterator[_Series]:
    """`place` gives a time's value on the axis, and `pixels` is about how many stand for 1 there."""
    reached = [place((machine.pieces[0].start or 0.0) if machine.pieces else 0.0) for machine in machines]

    def up_to(times: Sequence[float | None]) -> list[float]:
        """The lengths of the next bars, if these are their ends."""
        ends = [last if time is None else max(last, place(time)) for last, time in zip(reached, times, strict=True)]
        lengths = [end - last for last, end in zip(reached, ends, strict=True)]
        reached[:] = ends
        return lengths

    yield _Series("start", reached.copy(), _UNSEEN)
    most = max(len(machine.pieces) for machine in machines)
    if most > _MOST_PIECES:
        yield _Series("load", up_to([machine.end for machine in machines]), {"fill": {"color": JOB_COLOURS[0]}})
        return
    colours: dict[str, str] = {}

    def point(piece: ScheduledJob | None) -> dict[str, Any]:
        colour = colours.setdefault(piece.job if piece else "", JOB_COLOURS[len(colours) % len(JOB_COLOURS)])
        if families and isinstance(piece, DatedJob):
            colour = families.get(piece.family or "", NO_FAMILY_COLOUR)
        edge = {"color": _SETUP_COLOUR if colour in PALE_COLOURS else "#FFFFFF"}
        return {"border": {"color": "#000000", "width": 2.25} if _is_late(piece) else edge, "fill": {"color": colour}}

    for position in range(most):
        pieces = [machine.pieces[position] if position < len(machine.pieces) else None for machine in machines]
        if any(idle := up_to([piece.start if piece else None for piece in pieces])):
            yield _Series("idle", idle, _UNSEEN)
        if any(setups := up_to([work_start(piece) if piece else None for piece in pieces])):
            yield _Series("set-up", setups, {"border": {"color": "#FFFFFF"}, "fill": {"color": _SETUP_COLOUR}})
        lengths, points = up_to([piece.end if piece else None for piece in pieces]), list(map(point, pieces))
        labels = [
            _label(piece.job if piece else "", length * pixels, look["fill"]["color"])
            for piece, length, look in zip(pieces, lengths, points, strict=True)
        ]
        options = {"points": points, "data_labels": {"value": True, "font": _FONT, "custom": labels}}
        yield _Series(f"job {position + 1}", lengths, options)


def _is_late(piece: ScheduledJob | None) -> bool:
    return isinstance(piece, DatedJob) and piece.late > 0


def _label(name: str, room: float, colour: str) -> dict[str, Any]:
    shown = _chart_text(fitted(name, room, 10))
    font = _FONT | {"color": "#000000"} if colour in PALE_COLOURS else _FONT
    return {"value": shown, "font": font} if shown else {"delete": True}


def _chart_text(words: str) -> str:
    """XlsxWriter takes text such as `Sheet!A1` for a formula. An invisible word joiner keeps it text."""
    return xml_safe(words).replace("!", "!\u2060")
