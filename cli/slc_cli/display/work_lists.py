"""The schedule as text: one table, or with dates a work list for each machine, by day."""

import shutil
from collections.abc import Callable, Sequence
from itertools import groupby
from typing import Any

import click
from rich.cells import cell_len, set_cell_size

from slc.model.dates import Dates, day_text
from slc.model.plan_words import Remarks, dated_pieces, notes_text
from slc.model.result import ResultData, ScheduledJob
from slc.model.wording import with_unit
from slc_cli.display.chart import machine_label
from slc_cli.display.streams import printable
from slc_cli.display.text import dim, in_terminal, number, table

Column = tuple[str, str, Callable[[Any], str]]  # its heading, its alignment, and what gives a piece's cell


def work_lists(result: ResultData, pieces: Sequence[ScheduledJob]) -> list[str]:
    """`pieces` are in order of machine, and then of start."""
    if not pieces:
        return []
    dates, remarks = Dates(result), Remarks(result)
    columns = _columns(result, dates, pieces)
    rows = [[printable(cell(piece)) for _, _, cell in columns] for piece in pieces]
    headings, align = [heading for heading, _, _ in columns], "".join(how for _, how, _ in columns)
    head, *lines = table(headings, rows, align, names=headings.index("Job"))
    texts = [printable("; ".join(filter(None, (remarks.of(piece), notes_text(piece))))) for piece in pieces]
    if any(texts):
        width = max(cell_len(click.unstyle(line)) for line in (head, *lines))
        lines = [_followed_by(line, width, text) for line, text in zip(lines, texts, strict=True)]
    if not dates.clock:
        return [head, *lines]

    def heading(piece: ScheduledJob) -> str:
        machine, day = machine_label(piece), dates.day(piece.start)
        return (machine if result.machines else f"Machine {machine}") + (f", {day_text(day)}" if day else "")

    listed = [head]
    for title, group in groupby(zip(pieces, lines, strict=True), lambda pair: heading(pair[0])):
        listed += [click.style(title, bold=True, fg="cyan"), *(line for _, line in group)]
    return listed


def _followed_by(row: str, width: int, text: str) -> str:
    """Remarks and notes stand after the table, or under their row where a terminal has no room."""
    if in_terminal() and width + 2 + cell_len(text) > shutil.get_terminal_size().columns:
        return f"{row}\n       {dim(text)}" if text else row
    return f"{set_cell_size(row, width)}  {text}".rstrip()


def _columns(result: ResultData, dates: Dates, pieces: Sequence[ScheduledJob]) -> list[Column]:
    dated, fixed, unit = bool(dated_pieces(result)), set(result.fixed_jobs), result.time_unit

    def if_any(heading: str, align: str, cell: Callable[[Any], str]) -> list[Column]:
        return [(heading, align, cell)] if any(map(cell, pieces)) else []

    def length(heading: str, key: str) -> list[Column]:
        return if_any(
            with_unit(heading, unit if dates.clock else None),
            ".",
            lambda p: number(getattr(p, key)) if getattr(p, key) else "",
        )

    def clock_time(piece: ScheduledJob, time: float) -> str:
        moment = dates.moment(time)
        return dates.clock_time(moment) if moment and dates.day(time) == dates.day(piece.start) else dates.text(time)

    def due(piece: Any) -> str:
        return "" if piece.due is None else dates.due(piece.due) if dates.clock else number(piece.due)

    columns: list[Column] = [("Job", "<", lambda piece: piece.job)]
    if dates.clock:
        columns[:0] = [("Start", "<", lambda p: clock_time(p, p.start)), ("End", "<", lambda p: clock_time(p, p.end))]
    else:
        columns.append(("Machine", "<" if result.machines else ">", machine_label))
    columns += if_any("Family", "<", lambda piece: piece.family or "") if dated else []
    if any(piece.amount not in (0, piece.time) for piece in pieces):
        columns += if_any(
            with_unit("Amount", result.amount_unit), ".", lambda p: "" if p.job in fixed else number(p.amount)
        )
    columns += (length("Changeover", "changeover") if dated else []) + length("Set-up", "setup")
    if not dates.clock:
        columns.append((with_unit("Time", unit), ".", lambda piece: number(piece.time)))
        columns += [("Start", ".", lambda piece: number(piece.start)), ("End", ".", lambda piece: number(piece.end))]
    columns += if_any("Due", "<", due) if dated else []
    return columns
