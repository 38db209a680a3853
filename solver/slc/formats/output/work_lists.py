"""The sheets of a workbook that are handed to each machine: its pieces in order, and by day if there are dates."""

from collections.abc import Callable, Iterator, Sequence
from datetime import datetime
from itertools import groupby
from operator import attrgetter
from typing import Any, NamedTuple

from slc.formats.output.cell_styles import (
    DATE_WIDTH,
    DAY,
    NUMBER_HEADING,
    RULED,
    SECTION,
    TITLE,
    date_style,
    figures_like,
    name_width,
)
from slc.formats.output.chart_rows import MachineWork
from slc.formats.output.phrases import title
from slc.formats.output.sheets import HEADING, PLAIN, Book, Sheet, Style
from slc.model.dates import Dates
from slc.model.plan_words import Remarks, dated_pieces, note_columns
from slc.model.result import DatedJob, ResultData, ScheduledJob
from slc.model.wording import count, with_unit

MOST_SHEETS = 24  # with more machines, the work lists share a sheet
_WIDEST_TEXT = 22
_TEXT: Style = {"align": "left", "indent": 1, "text_wrap": True}
_CELL = RULED | {"valign": "top"}
_DAY_HEADING = SECTION | {"num_format": "dddd d mmmm yyyy", "align": "left", "bg_color": "#E8EEF4"}
_BEGUN: Style = {"font_color": "#5D6B7A", "italic": True}
_CHANGED: Style = {"bg_color": "#FFF4D6"}


class _Column(NamedTuple):
    heading: str
    width: int
    cell: Callable[[Any], tuple[Any, Style]]  # of a piece
    is_text: bool = False


def due_cell(dates: Dates, due: float | None) -> tuple[datetime | float | None, Style]:
    """A job that is due at midnight is shown as due on the day that ends then."""
    day = None if due is None else dates.last_day(due)
    return (day, DAY) if day else (dates.moment(due) or due, PLAIN)


def add_work_lists(book: Book, result: ResultData, machines: Sequence[MachineWork], reserved: Sequence[str]) -> None:
    """A sheet for each machine that has work or, for many machines, one sheet in order of machine and time."""
    busy, dates, remarks = [machine for machine in machines if machine.pieces], Dates(result), Remarks(result)
    columns = list(_columns(result, [piece for machine in busy for piece in machine.pieces]))
    header, widths = ["No.", *(column.heading for column in columns)], [5, *(column.width for column in columns)]
    heading_styles = [HEADING, *(HEADING | _TEXT if column.is_text else NUMBER_HEADING for column in columns)]

    def row(number: int, piece: ScheduledJob) -> tuple[list[Any], list[Style]]:
        look = _CELL | _CHANGED if remarks.is_changed(piece) else _CELL
        if isinstance(piece, DatedJob):
            look = look | (_BEGUN if piece.begun else PLAIN) | ({"bold": True} if piece.late else PLAIN)
        cells = [(number, {"align": "left"}), *(column.cell(piece) for column in columns)]
        return [cell for cell, _ in cells], [look | style for _, style in cells]

    if len(busy) > MOST_SHEETS:
        sheet = book.add_sheet("Work lists", [name_width(machine.title for machine in busy), *widths])
        _add_header(sheet, ["Machine", *header], [HEADING, *heading_styles])
        for machine in busy:
            for number, piece in enumerate(machine.pieces, 1):
                cells, styles = row(number, piece)
                styles = [RULED, *styles] if number > 1 else [each | {"top": 1} for each in ({"bold": True}, *styles)]
                sheet.append([machine.title, *cells], styles)
        sheet.worksheet.autofilter(0, 0, sheet.rows - 1, len(header))
        return
    for machine in busy:
        sheet = book.add_sheet(machine.title, widths, reserved)
        sheet.append([machine.title], TITLE)
        ending = f"{count(len(machine.pieces), 'job')}, ending {dates.on_or_at(machine.end)}"
        sheet.append([": ".join(filter(None, (title(result), ending)))])
        sheet.append()
        _add_header(sheet, header, heading_styles)
        for day, numbered in groupby(enumerate(machine.pieces, 1), lambda pair: dates.day(pair[1].start)):
            if day:
                sheet.worksheet.merge_range(sheet.rows, 0, sheet.rows, len(header) - 1, "", book.format(_DAY_HEADING))
                sheet.append([day], _DAY_HEADING)
            for number, piece in numbered:
                sheet.append(*row(number, piece))


def _columns(result: ResultData, pieces: Sequence[ScheduledJob]) -> Iterator[_Column]:
    """Those that would say nothing of this plan are left out."""
    dates, dated, fixed = Dates(result), dated_pieces(result), set(result.fixed_jobs)
    time = figures_like((piece.time for piece in pieces), digits=3)

    def length(heading: str, of: Callable[[Any], float | None]) -> _Column:
        heading = with_unit(heading, result.time_unit)
        return _Column(heading, max(len(heading) + 2, 10), lambda piece: (of(piece), time))

    def moment(heading: str, of: Callable[[Any], float | None]) -> _Column:
        dated_cell = _Column(heading, DATE_WIDTH, lambda piece: (dates.moment(of(piece)), date_style(dates)))
        return dated_cell if dates.clock else length(heading, of)

    def texts(heading: str, of: Callable[[Any], str | None]) -> list[_Column]:
        longest = max((len(of(piece) or "") for piece in pieces), default=0)
        width = min(max(longest, len(heading)) + 4, _WIDEST_TEXT)
        return [_Column(heading, width, lambda piece: (of(piece) or None, _TEXT), True)] if longest else []

    def due(piece: DatedJob) -> tuple[Any, Style]:
        cell, style = due_cell(dates, piece.due)
        return cell, (date_style(dates) if dates.clock else time) | style

    width = max(name_width(piece.job for piece in pieces), 14 if dated else 24)
    yield _Column("Job", width, lambda piece: (piece.job, {"align": "left", "indent": 1}), True)
    yield from texts("Family", attrgetter("family")) if dated else ()
    yield from (moment("Start", attrgetter("start")), moment("End", attrgetter("end")))
    if not dates.clock:
        yield length("Time", attrgetter("time"))
    if any(piece.changeover for piece in dated):
        yield length("Changeover", lambda piece: piece.changeover or None)
    if any(piece.setup for piece in pieces):
        yield length("Set-up", attrgetter("setup"))
    made = [piece for piece in pieces if piece.job not in fixed]
    if any(result.amount_unit or piece.amount not in (0, piece.time) for piece in made):
        amount, heading = figures_like(piece.amount for piece in made), with_unit("Amount", result.amount_unit)
        yield _Column(heading, max(len(heading) + 2, 13), lambda p: (None if p.job in fixed else p.amount, amount))
    if any(piece.due is not None for piece in dated):
        yield _Column(with_unit("Due", None if dates.clock else result.time_unit), DATE_WIDTH, due)
    yield from texts("After", lambda piece: ", ".join(piece.waits_for)) if dated else ()
    for heading, of in (("Remarks", Remarks(result).of), *note_columns(dated).items()):
        yield from texts(heading, of)


def _add_header(sheet: Sheet, header: Sequence[str], styles: Sequence[Style]) -> None:
    """It stays in view, and heads every printed page."""
    sheet.append(header, styles)
    sheet.worksheet.hide_gridlines(2)
    sheet.worksheet.freeze_panes(sheet.rows, 0)
    sheet.worksheet.repeat_rows(0, sheet.rows - 1)
