"""The bars of the SVG chart, with their labels and the marks that belong to a piece."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from slc.formats.output.chart_rows import Bar, MachineWork, work_start
from slc.formats.output.colours import JOB_COLOURS, NO_FAMILY_COLOUR, PALE_COLOURS, family_colours
from slc.formats.output.svg import INK, element, fitted, plain, text, text_width
from slc.formats.output.time_axis import TimeAxis
from slc.model.dates import Dates
from slc.model.plan_words import Remarks, notes_text
from slc.model.result import DatedJob, ResultData, ScheduledJob
from slc.model.units import measure
from slc.model.wording import count

LABEL_DIGITS = 4  # hovering gives more
_PADDING = 4  # around a bar's label
_FEW_PIECES, _MOST_WAITS = 40, 20
_UPRIGHT_SIZE = 10
_CALM_COLOURS = ("#2f6fae", "#255a8f")  # for many jobs, where a colour apiece is only noise
_RUN_COLOURS = ("#b3c6da", "#c6d5e4")


def _stripes(name: str, colour: str, width: float, pitch: int, angle: int) -> str:
    stripe = element("rect", width=pitch, height=pitch, fill="#fff") + element(
        "rect", width=width, height=pitch, fill=colour
    )
    turned = {"patternUnits": "userSpaceOnUse", "patternTransform": f"rotate({angle})"}
    return element("pattern", stripe, id=name, width=pitch, height=pitch, **turned)


PATTERNS = _stripes("slc-away", "#a9b4c0", 1.5, 6, 45) + _stripes("slc-changeover", "#39434e", 1.5, 3, 90)


def filled(colour: str) -> dict[str, Any]:
    return {"fill": colour, "stroke": "#8a939c", "stroke_width": 0.6} if colour in PALE_COLOURS else {"fill": colour}


class Lane(NamedTuple):
    """The band of the chart in which a machine's bars lie."""

    machine: MachineWork
    y: float
    height: float

    def span(self, left: float, right: float, **style: str | float) -> str:
        return element("rect", "", x=left, y=self.y, width=right - left, height=self.height, **style)


class Bars:
    """Draws bars, and gathers what the chart must then explain: its `notes`, and the pieces that stay `unnamed`."""

    def __init__(self, result: ResultData, axis: TimeAxis, font_size: int) -> None:
        self._result, self._x, self._font_size = result, axis.x, font_size
        self._axis, self._dates, self._remarks = axis, Dates(result), Remarks(result)
        self._fixed = set(result.fixed_jobs)
        self._few = sum(piece.machine is not None for piece in result.schedule) <= _FEW_PIECES
        self._job_colours: dict[str, str] = {}  # the pieces of a split job share one
        self._placed: list[tuple[DatedJob, Lane]] = []
        self.families = family_colours(result)
        self.notes: dict[str, None] = {}  # each once, in the order that they came
        self.unnamed: list[str] = []

    def drawn(self, bars: Sequence[Bar], lane: Lane) -> Iterator[str]:
        marks: list[str] = []
        for position, bar in enumerate(bars):
            shapes = self._run(bar, position, lane) if bar.pieces > 1 else self._piece(bar, position, lane)
            yield element("g", element("title", plain(self._details(bar, lane))) + "".join(shapes))
            marks += self._marks(bar.first, lane) if bar.pieces == 1 else ()
        yield from dict.fromkeys(marks)

    def waits(self) -> Iterator[str]:
        """A line from the end of each job to the work that waits for it, unless they would be a tangle."""
        last = {piece.job: (piece, lane) for piece, lane in sorted(self._placed, key=lambda pair: pair[0].end or 0)}
        pairs = [(*last[job], *placed) for placed in self._placed for job in placed[0].waits_for if job in last]
        for before, its_lane, piece, lane in pairs if len(pairs) <= _MOST_WAITS else ():
            x, y = self._x(work_start(piece)), lane.y + lane.height / 2
            way = f"M{self._x(before.end or 0):.1f} {its_lane.y + its_lane.height / 2:g}L{x:.1f} {y:g}"
            yield element("path", d=way, stroke=INK, stroke_dasharray="2 2") + element("circle", cx=x, cy=y, r=2.5)
            self.notes["A dotted line leads from a job to the work that waits for it."] = None

    def _run(self, bar: Bar, position: int, lane: Lane) -> Iterator[str]:
        self.notes["A pale block with a count is a run of short jobs."] = None
        left, right, jobs = self._x(bar.start), self._x(bar.end), count(bar.pieces, "job")
        yield self._box(left, right, lane, _RUN_COLOURS[position % 2])
        if text_width(jobs, 10) <= right - left - _PADDING:
            yield text(jobs, (left + right) / 2, lane.y + lane.height / 2 + 4, text_anchor="middle", font_size=10)

    def _piece(self, bar: Bar, position: int, lane: Lane) -> Iterator[str]:
        piece, colour = bar.first, self._colour(bar.first, position)
        stretches = self._stretches(lane, bar.start, bar.end)
        if len(stretches) > 1:  # a thin line carries it over its breaks
            yield lane._replace(y=lane.y + lane.height / 2 - 1, height=2).span(
                stretches[0][1], stretches[-1][0], fill=colour
            )
        yield from (self._box(left, right, lane, colour) for left, right in stretches)
        changed = _changed_over(piece, lane.machine)
        for left, right in self._stretches(lane, bar.start, changed):
            yield lane.span(left, right, fill="url(#slc-changeover)")
            self.notes["Dark stripes are a changeover."] = None
        for left, right in self._stretches(lane, changed, work_start(piece)) if piece.setup else ():
            yield lane.span(left, right, fill="#fff", fill_opacity=0.6)
            self.notes["The light start of a bar is its set-up."] = None
        working = self._stretches(lane, work_start(piece), bar.end)
        name, label = self._label(piece, lane, colour, *_widest(working))
        if self._few and name != piece.job:
            self.unnamed.append(fitted(self._details(bar, lane, LABEL_DIGITS), 700, 12))
        yield label

    def _marks(self, piece: ScheduledJob, lane: Lane) -> Iterator[str]:
        stretches = self._stretches(lane, piece.start or 0, piece.end or 0)
        if isinstance(piece, DatedJob):
            self._placed.append((piece, lane))
            yield from self._due_marks(piece, lane, stretches)
        if self._remarks.is_changed(piece):
            diamond = f"M{sum(_widest(stretches)) / 2:.1f} {lane.y + lane.height - 4:g}l5 5l-5 5l-5-5z"
            yield element("path", d=diamond, fill="#ffd54a", stroke=INK)
            self.notes["A diamond marks a job that is new, or has moved to this machine."] = None

    def _due_marks(self, piece: DatedJob, lane: Lane, stretches: Sequence[tuple[float, float]]) -> Iterator[str]:
        if piece.due is None or piece.due > self._axis.horizon:
            return
        due, above = self._x(piece.due), lane.y - 3
        yield element("path", d=f"M{due:.1f} {lane.y:g}l-4-6h8z")
        self.notes["A triangle marks a due date."] = None
        if piece.late:
            for left, right in stretches:
                yield lane.span(left, max(left, right - 1), fill="none", stroke="#000", stroke_width=2.5)
            middle = sum(_widest(stretches)) / 2
            yield element("path", d=f"M{due:.1f} {above:g}H{max(middle, due):.1f}", stroke=INK)
            yield element("circle", cx=middle, cy=above + 1, r=6, fill="#b3261e", stroke="#fff")
            yield text("!", middle, above + 5, text_anchor="middle", font_size=11, font_weight=700, fill="#fff")
            self.notes["A late piece has a thick edge, an exclamation mark and a line back to its due date."] = None

    def _stretches(self, lane: Lane, start: float, end: float) -> list[tuple[float, float]]:
        """Their ends on the chart. A break that is too short to see does not part them."""
        ends: list[tuple[float, float]] = []
        for left, right in ((self._x(a), self._x(b)) for a, b in lane.machine.stretches(start, end)):
            ends.append((ends.pop()[0] if ends and left - ends[-1][1] < 1 else left, right))
        return ends

    def _box(self, left: float, right: float, lane: Lane, colour: str) -> str:
        width = right - left
        return lane.span(left, left + max(width - 1, width / 2, 0.3), rx=min(3, width / 4), **filled(colour))

    def _colour(self, piece: ScheduledJob, position: int) -> str:
        if self.families and isinstance(piece, DatedJob):
            return self.families.get(piece.family or "", NO_FAMILY_COLOUR)
        if self._few:
            return self._job_colours.setdefault(piece.job, JOB_COLOURS[len(self._job_colours) % len(JOB_COLOURS)])
        return _CALM_COLOURS[position % 2]

    def _label(self, piece: ScheduledJob, lane: Lane, colour: str, left: float, right: float) -> tuple[str, str]:
        """As much of the name as fits, and its element. In a narrow bar it stands upright."""
        ink: dict[str, Any] = {"text_anchor": "middle", "fill": INK if colour in PALE_COLOURS else "#fff"}
        x, y, room = (left + right) / 2, lane.y + lane.height / 2, right - left - _PADDING
        name, baseline = fitted(piece.job, room, self._font_size), y + self._font_size * 0.35
        upright = fitted(piece.job, lane.height - _PADDING, _UPRIGHT_SIZE) if right - left >= _UPRIGHT_SIZE else ""
        if len(upright) > len(name):
            turn = f"rotate(-90 {x:.2f} {y:g})"
            return upright, text(upright, x, y + 3, font_size=_UPRIGHT_SIZE, transform=turn, **ink)
        size = self._amount(piece, LABEL_DIGITS) or measure(piece.time, self._result.time_unit, LABEL_DIGITS)
        if not name or lane.height < 34 or text_width(size, 10) > room:
            return name, name and text(name, x, baseline, font_size=self._font_size, **ink)
        return name, text(name, x, baseline - 7, font_weight=500, **ink) + text(
            size, x, baseline + 7, font_size=10, **ink
        )

    def _details(self, bar: Bar, lane: Lane, digits: int = 6) -> str:
        unit, piece, dates = self._result.time_unit, bar.first, self._dates
        when = f"{measure(bar.start, None, digits)} to {measure(bar.end, unit, digits)}"
        when = f"{lane.machine.title}, {f'{dates.text(bar.start)} to {dates.text(bar.end)}' if dates.clock else when}"
        if bar.pieces > 1:
            return f"{when}: {bar.pieces:,} jobs, {piece.job} to {bar.last.job}"
        facts = [piece.job, self._amount(piece, digits), piece.setup and f"set-up {measure(piece.setup, unit, digits)}"]
        if isinstance(piece, DatedJob):
            facts += [piece.family or "", piece.changeover and f"changeover {dates.length(piece.changeover)}"]
            facts += ["" if piece.due is None else f"due {dates.due(piece.due)}"]
            facts += [f"after {', '.join(piece.waits_for)}" if piece.waits_for else ""]
        facts += [self._remarks.of(piece), notes_text(piece)]
        return f"{when}: {', '.join(str(fact) for fact in facts if fact)}"

    def _amount(self, piece: ScheduledJob, digits: int) -> str:
        """Nothing where the amount is just the time, or the share of a fixed job."""
        amount, unit = piece.amount, self._result.amount_unit
        if not amount or piece.job in self._fixed or (amount == piece.time and not unit):
            return ""
        return measure(amount, unit, digits) if unit else f"amount {measure(amount, None, digits)}"


def _widest(stretches: Sequence[tuple[float, float]]) -> tuple[float, float]:
    return max(stretches, key=lambda ends: ends[1] - ends[0], default=(0, 0))


def _changed_over(piece: ScheduledJob, machine: MachineWork) -> float:
    """When its changeover ends, which may have paused over breaks."""
    left = piece.changeover if isinstance(piece, DatedJob) else 0.0
    for start, end in machine.stretches(piece.start or 0.0, work_start(piece)):
        if left <= end - start:
            return start + left
        left -= end - start
    return work_start(piece)
