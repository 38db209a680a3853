"""A result as text: the schedule, the loads, the constraints, and last, where the eye lands, the verdict."""

from collections.abc import Sequence

import click

from slc.model.dates import Dates
from slc.model.plan_words import plan_sentences, replan_sentences, status_words
from slc.model.result import ScheduledJob
from slc.model.sentences import PRICES_ARE_LOCAL, change_phrases, price_sentence
from slc.model.units import value_unit
from slc.model.wording import count
from slc.result import Result
from slc_cli.display.chart import load_chart
from slc_cli.display.conflict import conflict_lines, remedy_lines
from slc_cli.display.streams import printable
from slc_cli.display.subject import Subject
from slc_cli.display.text import dim, duration, in_terminal, measure, number, percent, table
from slc_cli.display.work_lists import work_lists
from slc_cli.flags import shows_all

_MOST_JOBS, _MOST_DATED_JOBS = 30, 80
_MOST_CONSTRAINTS = 12
_MOST_IDLE_NAMES = 6
_COLOURS = {"optimal": "green", "feasible": "cyan", "infeasible": "red", "unknown": "yellow"}
_STOPS = {"time_limit": "Stopped at the time limit.", "cancel": "Stopped on request."}


def report(result: Result, subject: Subject) -> list[str]:
    """A terminal gets what fits a screen or two, and a chart. A pipe gets every row."""
    timetable = sorted((entry for entry in result.schedule if entry.machine), key=lambda e: (e.machine, e.start))
    sections = [
        [subject.heading, *_what_if(result)],
        _schedule(result, timetable) + _jobs_without_time(result),
        load_chart(timetable, subject.machines, Dates(result)) if in_terminal() else [],
        _constraints(result),
        _prices(result),
        conflict_lines(result, subject.instance),
        remedy_lines(result),
        warning_lines(result.warnings),
        list(map(printable, replan_sentences(result, whole=shows_all()))),
        [*map(printable, plan_sentences(result, whole=shows_all())), verdict(result), dim(_effort(result))],
    ]
    return [line for section in sections if section for line in ("", *section)][1:]


def warning_lines(warnings: Sequence[str]) -> list[str]:
    return [f"{click.style('Warning:', fg='yellow')} {printable(warning)}" for warning in warnings]


def verdict(result: Result) -> str:
    if result.status == "infeasible":
        figures = "no schedule meets every demand"
    elif result.makespan is None:
        figures = "no schedule found"
    elif result.objective != "makespan":
        value = click.style(measure(result.value, value_unit(result)), bold=True)
        figures = f"{result.objective} {value} at a makespan of {measure(result.makespan, result.time_unit)}"
    else:
        figures = f"makespan {click.style(measure(result.makespan, result.time_unit), bold=True)}"
    if result.lower_bound is not None:
        figures += f", lower bound {number(result.lower_bound)}"
    if result.gap is not None:
        figures += f", gap {percent(result.gap)}"
    return f"{click.style(printable(status_words(result)), fg=_COLOURS[result.status], bold=True)}: {figures}"


def _what_if(result: Result) -> list[str]:
    label = [f"Label: {printable(result.label)}"] if result.label else []
    phrases = [f"  {printable(phrase)}" for phrase in change_phrases(result.changes or {}, result)]
    return [*label, "With these changes:", *_shortened(phrases, _MOST_JOBS, "change")] if phrases else label


def _effort(result: Result) -> str:
    stats = result.stats
    effort = f"{duration(stats.seconds)}, {count(stats.lps, 'LP')}, {count(stats.subproblems, 'subproblem')}"
    sentences = [
        _STOPS[result.stopped_by] if result.stopped_by else "",
        f"Algorithm {printable(result.algorithm)}: {effort}.",
        f"Guarantee: {number(result.guarantee)} times the optimum at most." if (result.guarantee or 1) > 1 else "",
    ]
    return " ".join(filter(None, sentences))


def _schedule(result: Result, timetable: Sequence[ScheduledJob]) -> list[str]:
    shown = timetable[: _shown(len(timetable), _MOST_DATED_JOBS if result.begins else _MOST_JOBS)]
    return work_lists(result, shown) + _left_out(len(timetable) - len(shown), "job")


def _jobs_without_time(result: Result) -> list[str]:
    names = [entry.job for entry in result.schedule if not entry.machine]
    if len(names) > _MOST_IDLE_NAMES:
        return [dim(f"Not run: {count(len(names), 'job')}")]
    return [dim(f"Not run: {printable(', '.join(names))}")] if names else []


def _constraints(result: Result) -> list[str]:
    entries, most = result.constraints, _shown(len(result.constraints), _MOST_CONSTRAINTS)
    shown = entries if most == len(entries) else sorted(entries, key=lambda entry: not entry.binding)[:most]
    rows = [(printable(e.name), number(e.value), number(e.slack), "yes" if e.binding else "no") for e in shown]
    lines = table(("Constraint", "Value", "Slack", "Binding"), rows, "<..<") if rows else []
    return lines + _left_out(len(entries) - most, "constraint")


def _prices(result: Result) -> list[str]:
    """The constraints whose easing saves most, dearest first."""
    dearest = sorted(
        (row for row in result.constraints if row.price), key=lambda row: -abs((row.price or 0) * row.value)
    )
    lines = [printable(price_sentence(result, row) or "") for row in dearest]
    return [*_shortened(lines, _MOST_CONSTRAINTS, "price"), dim(PRICES_ARE_LOCAL)] if lines else []


def _shortened(lines: list[str], most: int, noun: str) -> list[str]:
    shown = _shown(len(lines), most)
    return lines[:shown] + _left_out(len(lines) - shown, noun)


def _shown(rows: int, most: int) -> int:
    """A list that is too long is cut well short, so that the cut is worth its notice."""
    return most // 2 if rows > most and in_terminal() and not shows_all() else rows


def _left_out(rows: int, noun: str) -> list[str]:
    return [dim(f"... and {count(rows, f'more {noun}')}; --all lists every one")] if rows else []
