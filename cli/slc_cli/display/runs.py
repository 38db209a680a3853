"""Runs as text: one in detail, or many in a table."""

from collections.abc import Sequence
from datetime import UTC, datetime

import click

from slc.model.dates import end_text
from slc.model.options import Options
from slc.model.plan_words import status_words
from slc.model.run_status import RunStatus
from slc.model.wording import count
from slc_cli.display.streams import printable
from slc_cli.display.subject import Subject
from slc_cli.display.text import ABSENT, dim, duration, measure, number, percent, table

_COLOURS = {"queued": "yellow", "running": "cyan", "succeeded": "green", "cancelled": "yellow", "failed": "red"}
_AGE_UNITS = ((86400, "d"), (3600, "h"), (60, "min"))


def run_details(run: RunStatus) -> list[str]:
    state = click.style(run.state, fg=_COLOURS.get(run.state), bold=True)
    if run.state == "running":
        state += f", {run.progress:.0%} done"
    elif run.stopped_by == "time_limit":
        state += ", stopped at the time limit"
    effort = f"{count(run.stats.lps, 'LP')}, {count(run.stats.subproblems, 'subproblem')}"
    facts = {
        "Run": run.id,
        "Label": run.label and printable(run.label),
        "Instance": Subject.of_run(run).heading,
        "State": state,
        "Error": run.error and printable(run.error),
        "Status": run.status and printable(status_words(run)),
        "Cost": number(run.value) if run.objective == "cost" and run.value is not None else None,
        "Tardiness": measure(run.value, run.time_unit)
        if run.objective == "tardiness" and run.value is not None
        else None,
        "Makespan": None if run.makespan is None else measure(run.makespan, run.time_unit),
        "Ends": end_text(run),
        "Lower bound": None if run.lower_bound is None else number(run.lower_bound),
        "Gap": None if run.gap is None else percent(run.gap),
        "Time": f"{duration(run.stats.seconds)} of {duration(run.options['time_limit'])}",
        "Priority": None if run.priority == Options.priority else str(run.priority),
        "Search": f"{run.options['algorithm']}, {effort}, {count(run.stats.workers, 'worker')}",
        "Submitted": f"{run.created_at.astimezone():%Y-%m-%d %H:%M:%S %Z}",
    }
    width = max(map(len, facts))
    return [f"{dim(label.ljust(width))}  {value}" for label, value in facts.items() if value]


def run_table(runs: Sequence[RunStatus]) -> list[str]:
    dated = any(run.begins for run in runs)
    rows = [
        (
            run.id,
            printable(run.label or run.name or ABSENT),
            run.state,
            printable(status_words(run)) if run.status else ABSENT,
            number(run.value),
            percent(run.gap),
            *[end_text(run) or ABSENT] * dated,
            _age(run.created_at),
        )
        for run in runs
    ]
    header = "Run", "Name", "State", "Status", "Value", "Gap", *["Ends"] * dated, "Age"
    return table(header, rows, f"<<<<>>{'<' * dated}>", names=1)


def _age(moment: datetime) -> str:
    seconds = max(0, int((datetime.now(UTC) - moment).total_seconds()))
    return next((f"{seconds // size} {unit}" for size, unit in _AGE_UNITS if seconds >= size), f"{seconds} s")
