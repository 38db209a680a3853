"""A Gantt chart that Excel draws itself: stacked bars, with a series for each position in a machine's work list."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from slc.formats.output.chart_rows import MachineWork
from slc.formats.output.gantt import JOB_COLOURS
from slc.formats.output.sheets import Book, Sheet
from slc.formats.output.svg import fitted, xml_safe
from slc.model.result import ResultData

_MOST_MACHINES, _MOST_PIECES = 30, 20  # past the second, a machine's jobs are drawn as one bar
_SETUP_COLOUR = "#B8C2CC"


class _Series(NamedTuple):
    name: str
    lengths: list[float]  # one for each machine
    options: dict[str, Any]


def add_chart(book: Book, plan: Sheet, result: ResultData, machines: Sequence[MachineWork], width: int) -> int:
    """Draw under the plan's last row, from a hidden sheet of figures. Gives the height in pixels."""
    shown = machines
    if len(machines) > _MOST_MACHINES:
        shown = sorted(machines, key=lambda machine: -machine.end)[:_MOST_MACHINES]
    horizon = max(machine.end for machine in shown)
    series = list(_series(shown, pixels=(width - 160) / horizon))
    figures = book.add_sheet("Chart data", [24])
    figures.worksheet.hide()
    figures.append(["machine", *(one.name for one in series)])
    for index, machine in enumerate(shown):
        figures.append([machine.title, *(one.lengths[index] for one in series)])
    chart, title = book.workbook.add_chart({"type": "bar", "subtype": "stacked"}), figures.worksheet.name
    for column, one in enumerate(series, 1):
        cells = {"categories": [title, 1, 0, len(shown), 0], "values": [title, 1, column, len(shown), column]}
        chart.add_series(cells | {"name": one.name, "values_data": one.lengths, "gap": 35} | one.options)
    notes = ["Grey is set-up."] if any(one.name == "set-up" for one in series) else []
    if shown is not machines:
        notes.append(f"These are the {len(shown)} of {len(machines):,} machines that end last.")
    name = " ".join([f"Time ({_chart_text(result.time_unit)})." if result.time_unit else "Time.", *notes])
    grid = {"visible": True, "line": {"color": "#DDE3EA"}}
    chart.set_x_axis({"name": name, "name_font": {"bold": False}, "min": 0, "major_gridlines": grid})
    chart.set_y_axis({"reverse": True, "interval_unit": 1})
    chart.set_legend({"none": True})
    height = 90 + len(shown) * (40 if len(shown) <= 8 else 20)
    chart.set_size({"width": width, "height": height})
    plan.worksheet.insert_chart(plan.rows, 0, chart, {"description": "Each machine's jobs over time"})
    return height


def _series(machines: Sequence[MachineWork], pixels: float) -> Iterator[_Series]:
    """`pixels` is about how many stand for a unit of time."""
    starts = [(machine.pieces[0].start or 0.0) if machine.pieces else 0.0 for machine in machines]
    yield _Series("start", starts, {"fill": {"none": True}, "border": {"none": True}})
    most = max(len(machine.pieces) for machine in machines)
    if most > _MOST_PIECES:
        yield _Series("load", [machine.load for machine in machines], {"fill": {"color": JOB_COLOURS[0]}})
        return
    colours: dict[str, str] = {}
    edge = {"border": {"color": "#FFFFFF"}}
    for position in range(most):
        pieces = [machine.pieces[position] if position < len(machine.pieces) else None for machine in machines]
        if any(setups := [piece.setup if piece else 0.0 for piece in pieces]):
            yield _Series("set-up", setups, edge | {"fill": {"color": _SETUP_COLOUR}})
        lengths = [piece.time - piece.setup if piece else 0.0 for piece in pieces]
        names = [piece.job if piece else "" for piece in pieces]
        fills = [colours.setdefault(name, JOB_COLOURS[len(colours) % len(JOB_COLOURS)]) for name in names]
        font = {"color": "#FFFFFF", "size": 8}
        labels = [_label(name, length * pixels, font) for name, length in zip(names, lengths, strict=True)]
        points = [edge | {"fill": {"color": fill}} for fill in fills]
        options = {"points": points, "data_labels": {"value": True, "font": font, "custom": labels}}
        yield _Series(f"job {position + 1}", lengths, options)


def _label(name: str, room: float, font: dict[str, Any]) -> dict[str, Any]:
    shown = _chart_text(fitted(name, room, 10))
    return {"value": shown, "font": font} if shown else {"delete": True}


def _chart_text(words: str) -> str:
    """XlsxWriter takes text such as `Sheet!A1` for a formula. An invisible word joiner keeps it text."""
    return xml_safe(words).replace("!", "!\u2060")
