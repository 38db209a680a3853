"""A result as an SVG Gantt chart. It has no script and no style sheet, so it shows under any content policy."""

import math
from collections.abc import Iterator, Sequence

from slc.formats.output.lanes import Bar, Lane, lanes_of
from slc.formats.output.svg import FAINT_INK, INK, element, fitted, plain, text, text_width
from slc.model.result import ResultData

_WIDTH, _MARGIN, _TOP = 1000, 28, 112
_LEFT, _RIGHT = 128, 830  # the ends of the time axis
_PADDING = 8  # around a bar's label
_JOB_COLOURS = ("#2f6fae", "#1f8578", "#b9622a", "#7660b0", "#b04a68", "#56792e", "#3d7f9c")
_CALM_COLOURS = ("#2f6fae", "#255a8f")  # for many jobs, where a colour apiece is only noise
_RUN_COLOURS = ("#b3c6da", "#c6d5e4")
_BOUND_COLOUR, _RULE_COLOUR, _TRACK_COLOUR = "#b3261e", "#dde3ea", "#f3f5f8"
_MOST_MEMBERS = 20
_FEW_JOBS = 40
_MEMBER_WORDS = {"constraint": "the constraint", "job_min": "the min of job", "job_max": "the max of job"}


def gantt(result: ResultData) -> bytes:
    if result.makespan:
        title = f"Makespan {_figure(result.makespan)}"
        parts, height = _chart(result, result.makespan)
    else:
        title, lines = _explanation(result)
        parts = [
            text(fitted(line, _WIDTH - 2 * _MARGIN, 14), _MARGIN, 72 + 22 * index, font_size=14)
            for index, line in enumerate(lines)
        ]
        height = 80 + 22 * len(lines)
    content = [
        element("title", plain(title)),
        element("rect", width=_WIDTH, height=height, fill="#fff"),
        text(title, _MARGIN, 44, font_size=22, font_weight=600),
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


def _explanation(result: ResultData) -> tuple[str, list[str]]:
    if result.status == "unknown":
        return "No schedule", ["The solve has not found one."]
    if result.status != "infeasible":
        return "Makespan 0", ["Every constraint holds with no work at all."]
    lines = [f"• {_MEMBER_WORDS[member.kind]} {member.name}" for member in result.conflict[:_MOST_MEMBERS]]
    if len(result.conflict) > _MOST_MEMBERS:
        lines.append(f"and {len(result.conflict) - _MOST_MEMBERS:,} more")
    return "Infeasible", ["These cannot all hold:", *lines]


def _chart(result: ResultData, makespan: float) -> tuple[list[str], int]:
    lanes = lanes_of(result.schedule, makespan)
    pitch = max(15, min(48, 640 // max(len(lanes), 1)))
    bottom = _TOP + pitch * len(lanes)
    parts = [text(_subtitle(result, lanes), _MARGIN, 67, font_size=13, fill=FAINT_INK), *_axis(makespan, bottom)]
    few = sum(lane.jobs for lane in lanes) <= _FEW_JOBS
    for index, lane in enumerate(lanes):
        colours = _JOB_COLOURS if few else _CALM_COLOURS
        turn = 3 * index % len(colours)
        parts += _lane(lane, _TOP + pitch * index, pitch, makespan, colours[turn:] + colours[:turn])
    parts.append(element("line", x1=_RIGHT, x2=_RIGHT, y1=_TOP - 4, y2=bottom + 4, stroke=INK))
    notes = list(_names_that_do_not_fit(lanes, makespan)) if few else []
    if result.lower_bound is not None and (x := _x(result.lower_bound, makespan)) < _RIGHT - 1:
        parts.append(
            element("line", x1=x, x2=x, y1=_TOP - 4, y2=bottom + 4, stroke=_BOUND_COLOUR, stroke_dasharray="5 3")
        )
        notes.append("The dashed line is the lower bound: no schedule ends sooner.")
    if any(bar.jobs > 1 for lane in lanes for bar in lane.bars):
        notes.append("A pale block is a run of short jobs.")
    if any(len(lane.machines) > 1 for lane in lanes):
        notes.append("Each row draws the busiest of its machines; the notch marks where the least busy one ends.")
    parts += [text(note, _LEFT, bottom + 48 + 17 * index, fill=FAINT_INK) for index, note in enumerate(notes)]
    return parts, bottom + 48 + 17 * len(notes)


def _names_that_do_not_fit(lanes: Sequence[Lane], makespan: float) -> Iterator[str]:
    for lane in lanes:
        for bar in lane.bars:
            if text_width(bar.first_job, 12) > _x(bar.end, makespan) - _x(bar.start, makespan) - _PADDING:
                yield fitted(_details(bar, lane.busiest), _WIDTH - _MARGIN - _LEFT, 12)


def _subtitle(result: ResultData, lanes: Sequence[Lane]) -> str:
    facts = [result.status.capitalize()]
    if result.lower_bound is not None and result.gap is not None:
        gap = f"{result.gap * 100:.3g}" if result.gap >= 1e-6 else "0"
        facts += [f"lower bound {_figure(result.lower_bound)}", f"gap {gap}%"]
    busy, machines = sum(lane.jobs for lane in lanes), sum(len(lane.machines) for lane in lanes)
    facts.append(f"{_count(busy, 'job')} on {_count(machines, 'machine')}")
    if busy < len(result.schedule):
        facts.append(f"{_count(len(result.schedule) - busy, 'job')} with no time")
    return " · ".join(facts)


def _axis(makespan: float, bottom: int) -> Iterator[str]:
    unit = 10.0 ** max(math.floor(math.log10(makespan)) - 1, -320)
    step = next(unit * factor for factor in (1, 2, 5, 10, 20) if makespan / (unit * factor) <= 10)
    for index in range(int(makespan / step + 1e-9) + 1):
        x = _x(index * step, makespan)
        yield element("line", x1=x, x2=x, y1=_TOP - 4, y2=bottom + 4, stroke=_RULE_COLOUR)
        for y in (_TOP - 10, bottom + 19):
            yield text(_figure(index * step), x, y, text_anchor="middle", font_size=11, fill=FAINT_INK)
    for heading, x in (("load", _WIDTH - _MARGIN - 58), ("jobs", _WIDTH - _MARGIN)):
        yield text(heading, x, _TOP - 10, text_anchor="end", font_size=11, fill=FAINT_INK)


def _lane(lane: Lane, top: float, pitch: int, makespan: float, job_colours: Sequence[str]) -> Iterator[str]:
    height = pitch - max(2, pitch // 5)
    y, size = top + (pitch - height) / 2, 12 if pitch >= 22 else 10
    baseline = top + pitch / 2 + size * 0.35
    banded = len(lane.machines) > 1
    name = f"{lane.machines[0]}–{lane.machines[-1]}" if banded else f"Machine {lane.busiest}"
    yield text(name, _LEFT - 10, baseline, text_anchor="end", font_size=size)
    yield element("rect", x=_LEFT, y=y, width=_RIGHT - _LEFT, height=height, rx=3, fill=_TRACK_COLOUR)
    for position, bar in enumerate(lane.bars):
        left = _x(bar.start, makespan)
        width = _x(bar.end, makespan) - left
        colours = job_colours if bar.jobs == 1 else _RUN_COLOURS
        shape = element(
            "rect",
            x=left,
            y=y,
            width=max(width - 1, width / 2, 0.3),
            height=height,
            rx=min(3, width / 4),
            fill=colours[position % len(colours)],
        )
        label = _bar_label(bar, left + width / 2, baseline, width - _PADDING, size, two_lines=height >= 34)
        yield element("g", element("title", plain(_details(bar, lane.busiest))) + shape + label)
    if banded:
        yield element("path", d=f"M{_x(lane.least_load, makespan):.2f} {y + height / 2:g}l4 {height / 2:g}h-8z")
    yield text(_figure(lane.load), _WIDTH - _MARGIN - 58, baseline, text_anchor="end", font_size=size)
    yield text(f"{lane.jobs:,}", _WIDTH - _MARGIN, baseline, text_anchor="end", font_size=size, fill=FAINT_INK)


def _bar_label(bar: Bar, x: float, baseline: float, room: float, size: int, *, two_lines: bool) -> str:
    if bar.jobs > 1:
        count = _count(bar.jobs, "job")
        return text(count, x, baseline, text_anchor="middle", font_size=10) if text_width(count, 10) <= room else ""
    name, time = fitted(bar.first_job, room, size), _figure(bar.end - bar.start)
    if not name:
        return ""
    if not two_lines or text_width(time, 10) > room:
        return text(name, x, baseline, text_anchor="middle", font_size=size, fill="#fff")
    first_line = text(name, x, baseline - 7, text_anchor="middle", font_weight=500, fill="#fff")
    return first_line + text(time, x, baseline + 7, text_anchor="middle", font_size=10, fill="#fff")


def _details(bar: Bar, machine: int) -> str:
    what = bar.first_job if bar.jobs == 1 else f"{bar.jobs:,} jobs, {bar.first_job} to {bar.last_job}"
    return f"Machine {machine}, {_figure(bar.start)} to {_figure(bar.end)}: {what}"


def _x(time: float, makespan: float) -> float:
    return _LEFT + (_RIGHT - _LEFT) * (time / makespan)


def _figure(number: float) -> str:
    return f"{number:,.0f}" if 1e5 <= number < 1e9 else f"{number:,.6g}"


def _count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
