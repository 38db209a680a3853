"""The schedule as text: one table, or with dates a work list for each machine, by day."""

from collections.abc import Callable, Sequence
from itertools import groupby
from typing import Any

import click

from slc.model.dates import Dates, day_text
from slc.model.plan_words import Remarks, dated_pieces, notes_text
from slc.model.result import ResultData, ScheduledJob
from slc.model.wording import with_unit
from slc_cli.display.chart import machine_label
from slc_cli.display.streams import printable
from slc_cli.display.text import number, table

Column = tuple[str, str, Callable[[Any], str]]  # its heading, its alignment, and what gives a piece's cell


def work_lists(result: ResultData, pieces: Sequence[ScheduledJob]) -> list[str]:
    """`pieces` are in order of machine, and then of start."""
    dates = Dates(result)
    columns = _columns(result, dates, pieces)
    rows = [[printable(cell(piece)) for _, _, cell in columns] for piece in pieces]
    headings, align = [heading for heading, _, _ in columns], "".join(how for _, how, _ in columns)
    if not rows:
        return []
    head, *lines = table(headings, rows, align, names=headings.index("Notes" if "Notes" in headings else "Job"))
    if not dates.clock:
        return [head, *lines]
    listed = [head]
    for (machine, day), group in groupby(
        zip(pieces, lines, strict=True), lambda pair: (machine_label(pair[0]), dates.day(pair[0].start))
    ):
        heading = ", ".join([machine if result.machines else f"Machine {machine}", *([day_text(day)] if day else [])])
        listed += [click.style(heading, bold=True, fg="cyan"), *(line for _, line in group)]
    return listed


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
    if dated or result.moved is not None:
        columns += if_any("Remarks", "<", Remarks(result).of) + if_any("Notes", "<", notes_text)
    return columns
