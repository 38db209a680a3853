"""A result as text: the schedule, the loads, the constraints, and last, where the eye lands, the verdict."""

from collections.abc import Sequence

import click

from slc.model.result import ScheduledJob
from slc.model.sentences import PRICES_ARE_LOCAL, price_sentence
from slc.model.wording import count, with_unit
from slc.result import Result
from slc_cli.display.chart import load_chart, machine_label
from slc_cli.display.conflict import conflict_lines, remedy_lines
from slc_cli.display.streams import printable
from slc_cli.display.subject import Subject
from slc_cli.display.text import dim, duration, in_terminal, measure, number, percent, table

_MOST_JOBS = 30
_MOST_CONSTRAINTS = 12
_MOST_IDLE_NAMES = 6
_COLOURS = {"optimal": "green", "feasible": "cyan", "infeasible": "red", "unknown": "yellow"}
_STOPS = {"time_limit": "Stopped at the time limit.", "cancel": "Stopped on request."}


def report(result: Result, subject: Subject) -> list[str]:
    """A terminal gets what fits a screen or two, and a chart. A pipe gets every row."""
    timetable = sorted((entry for entry in result.schedule if entry.machine), key=lambda e: (e.machine, e.start))
    sections = [
        [subject.heading],
        _schedule(result, timetable) + _jobs_without_time(result),
        load_chart(timetable, subject.machines) if in_terminal() else [],
        _constraints(result),
        _prices(result),
        _shortened(conflict_lines([*result.conflict, *result.plant_conflict], subject.instance), _MOST_JOBS, "demand"),
        remedy_lines(result),
        warning_lines(result.warnings),
        [verdict(result), dim(_effort(result))],
    ]
    return [line for section in sections if section for line in ("", *section)][1:]


def warning_lines(warnings: Sequence[str]) -> list[str]:
    return [f"{click.style('Warning:', fg='yellow')} {printable(warning)}" for warning in warnings]


def verdict(result: Result) -> str:
    if result.status == "infeasible":
        figures = "no schedule meets every demand"
    elif result.makespan is None:
        figures = "no schedule found"
    elif result.objective == "cost":
        cost = click.style(number(result.value), bold=True)
        figures = f"cost {cost} at a makespan of {measure(result.makespan, result.time_unit)}"
    else:
        figures = f"makespan {click.style(measure(result.makespan, result.time_unit), bold=True)}"
    if result.lower_bound is not None:
        figures += f", lower bound {number(result.lower_bound)}"
    if result.gap is not None:
        figures += f", gap {percent(result.gap)}"
    return f"{click.style(result.status, fg=_COLOURS[result.status], bold=True)}: {figures}"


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
    shown = timetable[: _shown(len(timetable), _MOST_JOBS)]
    titles = {"time": with_unit("Time", result.time_unit), "start": "Start", "end": "End"}
    if any(entry.setup for entry in timetable):
        titles = {"setup": "Set-up"} | titles
    if any(entry.amount not in (0, entry.time) for entry in timetable):
        titles = {"amount": with_unit("Amount", result.amount_unit)} | titles
    rows = [(printable(e.job), machine_label(e), *(number(getattr(e, key)) for key in titles)) for e in shown]
    align = "<" + ("<" if result.machines else ">") + "." * len(titles)
    lines = table(("Job", "Machine", *titles.values()), rows, align) if rows else []
    return lines + _left_out(len(timetable) - len(shown), "job")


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
    return most // 2 if rows > most and in_terminal() else rows


def _left_out(rows: int, noun: str) -> list[str]:
    return [dim(f"... and {count(rows, f'more {noun}')}; a pipe or -o FILE gets them all")] if rows else []
