"""The plot of the SVG chart: its axis, its rows, the lines across them, and the keys beneath."""

import math
from collections.abc import Iterator
from typing import Any

from slc.formats.output.chart_rows import ChartRow, chart_origin, chart_rows, work_by_machine
from slc.formats.output.gantt_bars import LABEL_DIGITS, PATTERNS, Bars, Lane, filled
from slc.formats.output.svg import FAINT_INK, INK, element, fitted, text, text_width, wrapped
from slc.formats.output.time_axis import TimeAxis
from slc.model.dates import Dates
from slc.model.plan_words import dated_pieces
from slc.model.result import ResultData
from slc.model.units import measure

Style = dict[str, Any]

WIDTH, MARGIN = 1000, 28
_LEFT, _MOST_LEFT, _RIGHT = 128, 260, 830  # the ends of the time axis; long names of machines push the first
_BOUND_COLOUR, _DEADLINE_COLOUR, _NOW_COLOUR = "#b3261e", "#8a5a00", "#0b57d0"
_RULE_COLOUR, _TRACK_COLOUR, _BREAK_COLOUR = "#dde3ea", "#f3f5f8", "#d3d9e0"
_FARTHEST_DEADLINE = 3  # times the plan's length; a later one would squeeze the bars
_MOST_FAMILY_KEYS = 24
_FAINT: Style = {"font_size": 11, "fill": FAINT_INK}


class Plot:
    def __init__(self, result: ResultData, makespan: float) -> None:
        self._result, self._makespan, self._dates = result, makespan, Dates(result)
        origin, deadline = chart_origin(result), result.deadline or 0.0
        near = deadline - origin <= _FARTHEST_DEADLINE * (makespan - origin)
        self._rows = chart_rows(work_by_machine(result), makespan - origin)
        tallest = 104 if dated_pieces(result) else 48  # leaves room for names that stand upright
        self._pitch = max(15, min(tallest, 640 // max(len(self._rows), 1)))
        self._font_size = 12 if self._pitch >= 22 else 10
        widest = max((text_width(self._row_name(row), self._font_size) for row in self._rows), default=0)
        left = min(max(_LEFT, widest + MARGIN + 10), _MOST_LEFT)
        self._axis = TimeAxis(origin, max(makespan, deadline if near else 0.0), left, _RIGHT)
        self._calendar = self._axis.calendar(self._dates)
        self._top = 59 if self._calendar else 45
        self._bottom = self._top + self._pitch * len(self._rows)
        self._bars = Bars(result, self._axis, self._font_size)
        self._notes = self._bars.notes

    def drawn(self) -> tuple[list[str], int]:
        """The plot's elements and its height."""
        parts = [PATTERNS, *self._scale()]
        for index, row in enumerate(self._rows):
            parts += self._row(row, self._top + self._pitch * index)
        parts += [*self._bars.waits(), *self._marks()]
        keys, y = self._family_keys(self._bottom + (30 if self._calendar else 48))
        left, room = self._axis.left, WIDTH - MARGIN - self._axis.left
        notes = filter(None, (" ".join(self._notes), *self._bars.unnamed))
        lines = [line for note in notes for line in wrapped(note, room, 12)]
        parts += [*keys, *(text(line, left, y + 17 * index, fill=FAINT_INK) for index, line in enumerate(lines))]
        return parts, y + 17 * len(lines)

    def _scale(self) -> Iterator[str]:
        axis, top = self._axis, self._top
        days, hours = self._calendar or ([], [])
        for time, label in days:
            yield self._line(time, top - 36, stroke="#aab4bf")
            if axis.x(time) + text_width(label, 11) < WIDTH - MARGIN:
                yield text(label, axis.x(time) + 4, top - 25, font_size=11, font_weight=600)
        for time, label in hours if self._calendar else axis.numbers():
            yield self._line(time, stroke=_RULE_COLOUR)
            for y in (top - 10,) if self._calendar else (top - 10, self._bottom + 19):
                yield text(label, axis.x(time), y, text_anchor="middle", **_FAINT)
        unit = f" ({unit[:8]})" if (unit := self._result.time_unit) else ""
        headings = [(f"load{unit}", WIDTH - MARGIN - 58), ("jobs", WIDTH - MARGIN)]
        for heading, x in headings if self._calendar else [(f"time{unit}", axis.left - 18), *headings]:
            yield text(heading, x, top - 10, text_anchor="end", **_FAINT)

    def _marks(self) -> Iterator[str]:
        result, x = self._result, self._axis.x
        yield self._line(self._makespan, stroke=INK)
        bound = result.lower_bound if result.objective == "makespan" else None
        if bound is not None and x(bound) < x(self._makespan) - 1:
            yield self._line(bound, stroke=_BOUND_COLOUR, stroke_dasharray="5 3")
            self._notes["The dashed line is the lower bound: no schedule ends sooner."] = None
        if result.now is not None and result.now <= self._axis.horizon:
            yield self._line(result.now, stroke=_NOW_COLOUR, stroke_width=2)
            style: Style = {"text_anchor": "middle", "font_weight": 600, "fill": _NOW_COLOUR}
            yield text("now", x(result.now), self._bottom + (15 if self._calendar else 33), **style)
        if result.deadline is not None:
            deadline = self._dates.text(result.deadline)
            if result.deadline > self._axis.horizon:
                self._notes[f"The deadline, {deadline}, is beyond the chart."] = None
                return
            yield self._line(result.deadline, stroke=_DEADLINE_COLOUR, stroke_width=2)
            style = {"text_anchor": "end", "font_weight": 600, "fill": _DEADLINE_COLOUR}
            yield text(f"deadline {deadline}", x(result.deadline), 19, **style)

    def _row(self, row: ChartRow, top: float) -> Iterator[str]:
        pitch, size, machine, axis = self._pitch, self._font_size, row.drawn, self._axis
        height = pitch - max(2, pitch // 5)
        lane, baseline = Lane(machine, top + (pitch - height) / 2, height), top + pitch / 2 + size * 0.35
        name = fitted(self._row_name(row), axis.left - MARGIN - 9, size)
        yield text(name, axis.left - 10, baseline, text_anchor="end", font_size=size)
        yield lane.span(axis.left, axis.right, rx=3, fill=_TRACK_COLOUR)
        breaks = ((axis.x(start), axis.x(end)) for start, end in machine.hours.breaks)
        if shades := "".join(f"M{a:.1f} {lane.y:g}H{b:.1f}v{height}H{a:.1f}z" for a, b in breaks if b - a >= 0.5):
            yield element("path", d=shades, fill=_BREAK_COLOUR)
            self._notes["Grey marks breaks and the time between shifts."] = None
        until = math.inf if machine.hours.until is None else machine.hours.until
        for left, right in ((axis.left, axis.x(machine.hours.ready)), (axis.x(until), axis.right)):
            if left < right:
                yield lane.span(left, right, fill="url(#slc-away)")
                self._notes["Hatching marks when a machine is not there."] = None
        yield from self._bars.drawn(row.bars, lane)
        if len(row.machines) > 1:
            first_end = axis.x(min(member.end for member in row.machines))
            yield element("path", d=f"M{first_end:.2f} {lane.y + height / 2:g}l4 {height / 2:g}h-8z")
            note = "Each row draws the one of its machines that ends last; the notch marks where the first ends."
            self._notes[note] = None
        pieces, load = sum(len(member.pieces) for member in row.machines), measure(machine.load, digits=LABEL_DIGITS)
        yield text(load, WIDTH - MARGIN - 58, baseline, text_anchor="end", font_size=size)
        yield text(f"{pieces:,}", WIDTH - MARGIN, baseline, text_anchor="end", font_size=size, fill=FAINT_INK)

    def _row_name(self, row: ChartRow) -> str:
        first, last = row.machines[0], row.machines[-1]
        return first.title if first is last else f"{first.hours.name}–{last.hours.name}"

    def _family_keys(self, y: int) -> tuple[list[str], int]:
        """Each family's colour and name, and the height at which the next line goes."""
        families, keys, x = self._bars.families, [], self._axis.left
        if not 0 < len(families) <= _MOST_FAMILY_KEYS:
            return [], y
        y += 6
        for family, colour in families.items():
            name = fitted(family, 200, 12)
            if x + (width := text_width(name, 12) + 30) > WIDTH - MARGIN:
                x, y = self._axis.left, y + 19
            keys += [element("rect", x=x, y=y - 10, width=12, height=12, rx=2, **filled(colour)), text(name, x + 16, y)]
            x += width
        return keys, y + 22

    def _line(self, time: float, top: float | None = None, **style: str | float) -> str:
        x = self._axis.x(time)
        return element("line", "", x1=x, x2=x, y1=self._top - 4 if top is None else top, y2=self._bottom + 4, **style)
