"""A result as an SVG Gantt chart. It has no script and no style sheet, so it shows under any content policy."""

import math
from collections.abc import Iterator
from typing import Any

from slc.formats.output.chart_rows import Bar, ChartRow, chart_rows, work_by_machine
from slc.formats.output.phrases import conflict_lines, headline, measure, repair_words, repairs, value_unit
from slc.formats.output.svg import FAINT_INK, INK, element, fitted, plain, text, text_width, wrapped
from slc.model.result import ResultData
from slc.model.wording import count

Style = dict[str, Any]

_WIDTH, _MARGIN, _TOP = 1000, 28, 112
_LEFT, _MOST_LEFT, _RIGHT = 128, 260, 830  # the ends of the time axis; long names of machines push the first
_LABEL_DIGITS = 4  # hovering gives more
_PADDING = 4  # around a bar's label
JOB_COLOURS = (
    "#2f6fae",
    "#1f8578",
    "#b9622a",
    "#7660b0",
    "#b04a68",
    "#56792e",
    "#7a5c45",
    "#a03f96",
    "#5b6775",
    "#8f7414",
    "#b23c32",
    "#3f3f94",
)
_CALM_COLOURS = ("#2f6fae", "#255a8f")  # for many jobs, where a colour apiece is only noise
_RUN_COLOURS = ("#b3c6da", "#c6d5e4")
_BOUND_COLOUR, _DEADLINE_COLOUR, _RULE_COLOUR, _TRACK_COLOUR = "#b3261e", "#8a5a00", "#dde3ea", "#f3f5f8"
_MOST_LISTED = 20
_FEW_PIECES = 40
_FARTHEST_DEADLINE = 3  # times the makespan; a later one would squeeze the bars
_HATCHING = element(
    "pattern",
    element("rect", width=6, height=6, fill="#fff") + element("rect", width=1.5, height=6, fill="#a9b4c0"),
    id="slc-away",
    width=6,
    height=6,
    patternUnits="userSpaceOnUse",
    patternTransform="rotate(45)",
)


def gantt(result: ResultData) -> bytes:
    parts, height = _Chart(result, result.makespan).drawn() if result.makespan else _explanation(result)
    title = headline(result)
    heading = f"{fitted(result.name, 420, 22)}: {title[0].lower()}{title[1:]}" if result.name else title
    content = [
        element("title", plain(heading)),
        element("rect", width=_WIDTH, height=height, fill="#fff"),
        text(fitted(heading, _WIDTH - 2 * _MARGIN, 22), _MARGIN, 44, font_size=22, font_weight=600),
        *parts,
    ]
    chart = element(
        "svg",
        "\n".join(content),
        xmlns="http://www.w3.org/2000/svg",
        viewBox=f"0 0 {_WIDTH} {height}",
        width=_WIDTH,
        height=height,
        role="img",
        font_family="system-ui, 'Segoe UI', Helvetica, Arial, sans-serif",
        font_size=12,
        fill=INK,
    )
    return f"{chart}\n".encode()


def _explanation(result: ResultData) -> tuple[list[str], int]:
    lines = [line for words in _reasons(result) for line in wrapped(words, _WIDTH - 2 * _MARGIN, 14)]
    parts = [text(line, _MARGIN, 72 + 22 * index, font_size=14) for index, line in enumerate(lines) if line]
    return parts, 80 + 22 * len(lines)


def _reasons(result: ResultData) -> Iterator[str]:
    if result.status != "infeasible":
        yield "The solve has not found one." if result.makespan is None else "Every constraint holds with no work."
        return
    if result.explanation:
        yield from (result.explanation, "")
    changes = [repair_words(*change) for change in repairs(result.repair or {})]
    for heading, items in (("These cannot all hold:", conflict_lines(result)), ("To make it feasible:", changes)):
        if items:
            yield from (heading, *(f"• {item}" for item in items[:_MOST_LISTED]))
            yield f"and {len(items) - _MOST_LISTED:,} more" if len(items) > _MOST_LISTED else ""


class _Chart:
    def __init__(self, result: ResultData, makespan: float) -> None:
        self._result, self._makespan = result, makespan
        self._machines = work_by_machine(result)
        self._fixed = set(result.fixed_jobs)
        self._rows = chart_rows(self._machines, makespan)
        self._few = sum(len(machine.pieces) for machine in self._machines) <= _FEW_PIECES
        deadline = result.deadline or 0.0
        self._horizon = max(makespan, deadline if deadline <= _FARTHEST_DEADLINE * makespan else 0.0)
        self._pitch = max(15, min(48, 640 // max(len(self._rows), 1)))
        self._font_size = 12 if self._pitch >= 22 else 10
        widest = max((text_width(self._row_name(row), self._font_size) for row in self._rows), default=0)
        self._left = min(max(_LEFT, widest + _MARGIN + 10), _MOST_LEFT)
        self._bottom = _TOP + self._pitch * len(self._rows)
        self._job_colours: dict[str, str] = {}  # the pieces of a split job share one
        self._notes: dict[str, None] = {}  # each once, in the order that they came

    def drawn(self) -> tuple[list[str], int]:
        """The chart's elements and its height."""
        parts = [_HATCHING, text(self._subtitle(), _MARGIN, 67, font_size=13, fill=FAINT_INK), *self._axis()]
        for index, row in enumerate(self._rows):
            parts += self._row(row, _TOP + self._pitch * index)
        parts += self._marks()
        notes = [*self._notes, *(self._labels_that_do_not_fit() if self._few else ())]
        for index, note in enumerate(notes):
            line = fitted(note, _WIDTH - _MARGIN - self._left, 12)
            parts.append(text(line, self._left, self._bottom + 48 + 17 * index, fill=FAINT_INK))
        return parts, self._bottom + 48 + 17 * len(notes)

    def _subtitle(self) -> str:
        result = self._result
        facts = [result.status.capitalize()]
        if result.lower_bound is not None and result.gap is not None:
            gap = f"{result.gap * 100:.3g}" if result.gap >= 1e-6 else "0"
            facts += [f"lower bound {measure(result.lower_bound, value_unit(result))}", f"gap {gap}%"]
        running = len({piece.job for piece in result.schedule if piece.machine is not None})
        busy = sum(bool(machine.pieces) for machine in self._machines)
        facts.append(f"{count(running, 'job')} on {count(busy, 'machine')}")
        if idle := sum(piece.machine is None for piece in result.schedule):
            facts.append(f"{count(idle, 'job')} not run")
        return fitted(" · ".join(facts), _WIDTH - 2 * _MARGIN, 13)

    def _axis(self) -> Iterator[str]:
        power = 10.0 ** max(math.floor(math.log10(self._horizon)) - 1, -320)
        step = next(power * factor for factor in (1, 2, 5, 10, 20) if self._horizon / (power * factor) <= 10)
        faint: Style = {"font_size": 11, "fill": FAINT_INK}
        for index in range(int(self._horizon / step + 1e-9) + 1):
            yield self._line(index * step, stroke=_RULE_COLOUR)
            for y in (_TOP - 10, self._bottom + 19):
                yield text(measure(index * step), self._x(index * step), y, text_anchor="middle", **faint)
        unit = f" ({unit[:8]})" if (unit := self._result.time_unit) else ""
        headings = (f"time{unit}", self._left - 18), (f"load{unit}", _WIDTH - _MARGIN - 58), ("jobs", _WIDTH - _MARGIN)
        for heading, x in headings:
            yield text(heading, x, _TOP - 10, text_anchor="end", **faint)

    def _marks(self) -> Iterator[str]:
        result = self._result
        yield self._line(self._makespan, stroke=INK)
        bound = result.lower_bound if result.objective == "makespan" else None
        if bound is not None and self._x(bound) < self._x(self._makespan) - 1:
            yield self._line(bound, stroke=_BOUND_COLOUR, stroke_dasharray="5 3")
            self._note("The dashed line is the lower bound: no schedule ends sooner.")
        if result.deadline is not None:
            deadline = measure(result.deadline, result.time_unit)
            if result.deadline > self._horizon:
                self._note(f"The deadline, {deadline}, is beyond the chart.")
                return
            yield self._line(result.deadline, stroke=_DEADLINE_COLOUR, stroke_width=2)
            style: Style = {"text_anchor": "end", "font_weight": 600, "fill": _DEADLINE_COLOUR}
            yield text(f"deadline {deadline}", self._x(result.deadline), _TOP - 26, **style)

    def _row(self, row: ChartRow, top: float) -> Iterator[str]:
        pitch, size, machine = self._pitch, self._font_size, row.drawn
        height = pitch - max(2, pitch // 5)
        y, baseline = top + (pitch - height) / 2, top + pitch / 2 + size * 0.35
        name = fitted(self._row_name(row), self._left - _MARGIN - 9, size)
        yield text(name, self._left - 10, baseline, text_anchor="end", font_size=size)
        yield self._span(0, self._horizon, y, height, rx=3, fill=_TRACK_COLOUR)
        until = math.inf if machine.hours.until is None else machine.hours.until
        for start, end in ((0, min(machine.hours.ready, self._horizon)), (until, self._horizon)):
            if start < end:
                yield self._span(start, end, y, height, fill="url(#slc-away)")
                self._note("Hatching marks when a machine is not there.")
        for position, bar in enumerate(row.bars):
            title = element("title", plain(self._details(bar, row)))
            yield element("g", title + self._bar(bar, position, y, height) + self._label(bar, baseline, height))
        if len(row.machines) > 1:
            first_end = self._x(min(member.end for member in row.machines))
            yield element("path", d=f"M{first_end:.2f} {y + height / 2:g}l4 {height / 2:g}h-8z")
            self._note("Each row draws the one of its machines that ends last; the notch marks where the first ends.")
        pieces = sum(len(member.pieces) for member in row.machines)
        yield text(
            measure(machine.load, digits=_LABEL_DIGITS),
            _WIDTH - _MARGIN - 58,
            baseline,
            text_anchor="end",
            font_size=size,
        )
        yield text(f"{pieces:,}", _WIDTH - _MARGIN, baseline, text_anchor="end", font_size=size, fill=FAINT_INK)

    def _row_name(self, row: ChartRow) -> str:
        first, last = row.machines[0], row.machines[-1]
        return first.title if first is last else f"{first.hours.name}–{last.hours.name}"

    def _bar(self, bar: Bar, position: int, y: float, height: float) -> str:
        if bar.pieces > 1:
            colour = _RUN_COLOURS[position % 2]
            self._note("A pale block with a count is a run of short jobs.")
        elif self._few:
            colour = self._job_colours.setdefault(bar.first.job, JOB_COLOURS[len(self._job_colours) % len(JOB_COLOURS)])
        else:
            colour = _CALM_COLOURS[position % 2]
        left = self._x(bar.start)
        width = self._x(bar.end) - left
        shape = element(
            "rect", x=left, y=y, width=max(width - 1, width / 2, 0.3), height=height, rx=min(3, width / 4), fill=colour
        )
        if bar.pieces > 1 or not bar.first.setup:
            return shape
        self._note("The light start of a bar is its set-up.")
        return shape + self._span(bar.start, bar.start + bar.first.setup, y, height, fill="#fff", fill_opacity=0.6)

    def _label(self, bar: Bar, baseline: float, height: float) -> str:
        x, room = self._label_space(bar)
        if bar.pieces > 1:
            jobs = count(bar.pieces, "job")
            return text(jobs, x, baseline, text_anchor="middle", font_size=10) if text_width(jobs, 10) <= room else ""
        piece = bar.first
        white: Style = {"text_anchor": "middle", "fill": "#fff"}
        name = fitted(piece.job, room, self._font_size)
        size = self._amount(bar, _LABEL_DIGITS) or measure(piece.time, self._result.time_unit, _LABEL_DIGITS)
        if not name:
            return ""
        if height < 34 or text_width(size, 10) > room:
            return text(name, x, baseline, font_size=self._font_size, **white)
        return text(name, x, baseline - 7, font_weight=500, **white) + text(
            size, x, baseline + 7, font_size=10, **white
        )

    def _label_space(self, bar: Bar) -> tuple[float, float]:
        """The middle and the width of what follows the set-up."""
        left, right = self._x(bar.start + (bar.first.setup if bar.pieces == 1 else 0)), self._x(bar.end)
        return (left + right) / 2, right - left - _PADDING

    def _labels_that_do_not_fit(self) -> Iterator[str]:
        for row in self._rows:
            for bar in row.bars:
                if text_width(bar.first.job, self._font_size) > self._label_space(bar)[1]:
                    yield self._details(bar, row, _LABEL_DIGITS)

    def _details(self, bar: Bar, row: ChartRow, digits: int = 6) -> str:
        unit = self._result.time_unit
        when = f"{row.drawn.title}, {measure(bar.start, None, digits)} to {measure(bar.end, unit, digits)}"
        if bar.pieces > 1:
            return f"{when}: {bar.pieces:,} jobs, {bar.first.job} to {bar.last.job}"
        setup = f"set-up {measure(bar.first.setup, unit, digits)}" if bar.first.setup else ""
        return f"{when}: {', '.join(filter(None, (bar.first.job, self._amount(bar, digits), setup)))}"

    def _amount(self, bar: Bar, digits: int) -> str:
        """Nothing where the amount is just the time, or the share of a fixed job."""
        amount, unit = bar.first.amount, self._result.amount_unit
        if not amount or bar.first.job in self._fixed or (amount == bar.first.time and not unit):
            return ""
        return measure(amount, unit, digits) if unit else f"amount {measure(amount, None, digits)}"

    def _note(self, words: str) -> None:
        self._notes[words] = None

    def _span(self, start: float, end: float, y: float, height: float, **style: str | float) -> str:
        return element("rect", "", x=self._x(start), y=y, width=self._x(end) - self._x(start), height=height, **style)

    def _line(self, time: float, **style: str | float) -> str:
        return element("line", "", x1=self._x(time), x2=self._x(time), y1=_TOP - 4, y2=self._bottom + 4, **style)

    def _x(self, time: float) -> float:
        return self._left + (_RIGHT - self._left) * (time / self._horizon)
