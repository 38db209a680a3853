"""A result as an SVG Gantt chart. It has no script and no style sheet, so it shows under any content policy."""

from collections.abc import Iterable, Iterator

from slc.formats.output.gantt_plot import MARGIN, WIDTH, Plot
from slc.formats.output.phrases import conflict_bullets, headline, title, under_headline
from slc.formats.output.svg import FAINT_INK, INK, element, fitted, plain, text, wrapped
from slc.model.plan_words import replan_sentences, status_words
from slc.model.result import ResultData
from slc.model.sentences import change_phrases, repair_title
from slc.model.units import measure, value_unit
from slc.model.wording import count

_MOST_LISTED = 20
_FIRST_LINE, _LINE_HEIGHT, _FONT_SIZE = 67, 20, 13


def gantt(result: ResultData) -> bytes:
    said, name = headline(result), title(result)
    heading = f"{fitted(name, 560, 22)}: {said[0].lower()}{said[1:]}" if name else said
    paragraphs = [(words, INK) for words in (*_verdict(result), *_what_if(result))]
    paragraphs += [(_figures(result), FAINT_INK)] if result.makespan else [(words, INK) for words in _reasons(result)]
    lines = [(line, ink) for words, ink in paragraphs for line in wrapped(words, WIDTH - 2 * MARGIN, _FONT_SIZE)]
    parts = [
        text(line, MARGIN, _FIRST_LINE + _LINE_HEIGHT * index, font_size=_FONT_SIZE, fill=ink)
        for index, (line, ink) in enumerate(lines)
        if line
    ]
    height = _FIRST_LINE + _LINE_HEIGHT * len(lines)
    if result.makespan:
        plot, plot_height = Plot(result, result.makespan).drawn()
        parts.append(element("g", "\n".join(plot), transform=f"translate(0 {height - _LINE_HEIGHT})"))
        height += plot_height - _LINE_HEIGHT
    content = [
        element("title", plain(heading)),
        element("rect", width=WIDTH, height=height, fill="#fff"),
        text(fitted(heading, WIDTH - 2 * MARGIN, 21), MARGIN, 44, font_size=22, font_weight=600),
        *parts,
    ]
    chart = element(
        "svg",
        "\n".join(content),
        xmlns="http://www.w3.org/2000/svg",
        viewBox=f"0 0 {WIDTH} {height}",
        width=WIDTH,
        height=height,
        role="img",
        font_family="system-ui, 'Segoe UI', Helvetica, Arial, sans-serif",
        font_size=12,
        fill=INK,
    )
    return f"{chart}\n".encode()


def _verdict(result: ResultData) -> Iterator[str]:
    if sentences := under_headline(result):
        yield " ".join(sentences)
    if result.left_out and not result.makespan:
        yield f"{_status(result)}."


def _what_if(result: ResultData) -> Iterator[str]:
    if changes := change_phrases(result.changes or {}, result):
        yield f"Changed: {' · '.join(_shortened(changes))}"
    if sentences := list(replan_sentences(result)):
        yield " ".join(sentences)


def _figures(result: ResultData) -> str:
    facts, unit = [_status(result)], value_unit(result)
    if result.value is not None and not headline(result).startswith(result.objective.title()):
        facts.append(f"{result.objective} {measure(result.value, unit)}")
    if result.lower_bound is not None and result.gap is not None:
        gap = f"{result.gap * 100:.3g}" if result.gap >= 1e-6 else "0"
        facts += [f"lower bound {measure(result.lower_bound, unit)}", f"gap {gap}%"]
    running = len({piece.job for piece in result.schedule if piece.machine is not None})
    busy = len({piece.machine for piece in result.schedule} - {None})
    facts.append(f"{count(running, 'job')} on {count(busy, 'machine')}")
    if idle := sum(piece.machine is None for piece in result.schedule):
        facts.append(f"{count(idle, 'job')} not run")
    return " · ".join(facts)


def _status(result: ResultData) -> str:
    status = status_words(result)
    return status[0].upper() + status[1:]


def _reasons(result: ResultData) -> Iterator[str]:
    if result.status != "infeasible":
        yield "The solve has not found one." if result.makespan is None else "Every constraint holds with no work."
        return
    if result.explanation:
        yield from (result.explanation, "")
    if conflict := conflict_bullets(result, "The workbook and the JSON list them all."):
        yield from ("These cannot all hold:", *conflict, "")
    if repair := change_phrases(result.repair or {}, result):
        yield from (f"{repair_title(result)}:", *(f"• {phrase}" for phrase in _shortened(repair)))


def _shortened(phrases: list[str]) -> Iterable[str]:
    yield from phrases[:_MOST_LISTED]
    if len(phrases) > _MOST_LISTED:
        yield f"and {len(phrases) - _MOST_LISTED:,} more, which the workbook and the JSON list"
