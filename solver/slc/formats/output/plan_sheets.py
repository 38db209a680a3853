"""The sheets of a workbook that people read: the plan at a glance, and each machine's work list."""

import math
import re
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from slc.formats.output.chart_rows import MachineWork
from slc.formats.output.phrases import conflict_lines, headline, measure, price_words, repair_words, repairs, value_unit
from slc.formats.output.sheets import HEADING, PLAIN, Book, Sheet, Style
from slc.formats.output.workbook_chart import add_chart
from slc.model.result import ResultData
from slc.model.sentences import PRICES_ARE_LOCAL
from slc.model.wording import count, with_unit

_MOST_SHEETS = 24  # with more machines, the work lists share a sheet
_MOST_LISTED = 20
_SAFE_UNIT = re.compile(r"[\w /.]{1,12}")  # within a number format
_PLAN_WIDTHS = (30, 11, 13, 13, 13, 13)
_CHARACTERS_A_LINE, _LINE_HEIGHT, _ROW_PIXELS = 95, 15, 20
_TITLE: Style = {"bold": True, "font_size": 16}
_SECTION: Style = {"bold": True, "font_size": 12}
_NUMBER_HEADING = HEADING | {"align": "right"}
_RULED: Style = {"bottom": 1, "bottom_color": "#DDE3EA"}


def name_width(names: Iterable[str]) -> int:
    return min(max(max(map(len, names), default=0) + 3, 14), 60)


def figures_like(figures: Iterable[float | None], unit: str | None = None, digits: int = 4) -> Style:
    """A number format that shows so many digits of a typical one of these, and no decimals if none has any."""
    given = sorted(abs(figure) for figure in figures if figure)
    shown = "#,##0"
    if any(figure % 1 for figure in given):
        decimals = digits - 1 - math.floor(math.log10(given[len(given) // 2]))
        shown = f"#,##0.{'0' * max(decimals, 1)}" if decimals <= 8 else "0.000E+00"
    return {"num_format": f'{shown}" {unit}"' if unit and _SAFE_UNIT.fullmatch(unit) else shown}


def add_plan(book: Book, result: ResultData, machines: Sequence[MachineWork]) -> None:
    sheet = book.add_sheet("Plan", _PLAN_WIDTHS)
    sheet.worksheet.hide_gridlines(2)
    sheet.worksheet.activate()
    sheet.append([result.name or "Plan"], _TITLE)
    sheet.append([headline(result)], _SECTION)
    _add_sentences(book, sheet, None, _verdict(result))
    if result.makespan:
        sheet.append()
        top = sheet.rows
        height = add_chart(book, sheet, result, machines, width=7 * sum(_PLAN_WIDTHS) + 5 * len(_PLAN_WIDTHS))
        sheet.rows = top + math.ceil(height / _ROW_PIXELS)
        _add_loads(sheet, result, machines)
    binding = sorted((row for row in result.constraints if row.binding), key=lambda row: -abs(row.price or 0))
    _add_sentences(book, sheet, "What binds", [price_words(result, row) for row in binding])
    _add_sentences(book, sheet, None, [PRICES_ARE_LOCAL] if binding else [])
    _add_sentences(book, sheet, "These cannot all hold", conflict_lines(result))
    changes = [repair_words(*change) for change in repairs(result.repair or {})]
    _add_sentences(book, sheet, "To make it feasible", changes)
    _add_sentences(book, sheet, "Warnings", result.warnings)


def _verdict(result: ResultData) -> list[str]:
    sentences = [result.explanation] if result.explanation else []
    if result.gap is not None and result.lower_bound is not None:
        bound = f"no schedule has a {result.objective} below {measure(result.lower_bound, value_unit(result))}"
        gap = f", a gap of {result.gap * 100:.3g}%" if result.gap >= 1e-6 else ""
        sentences.append(f"{result.status.capitalize()}: {bound}{gap}.")
    if result.deadline is not None:
        sentences.append(f"The deadline is {measure(result.deadline, result.time_unit)}.")
    return sentences


def _add_sentences(book: Book, sheet: Sheet, heading: str | None, sentences: Sequence[str]) -> None:
    if heading and sentences:
        sheet.append()
        sheet.append([heading], _SECTION)
    rest = [f"and {len(sentences) - _MOST_LISTED:,} more"] if len(sentences) > _MOST_LISTED else []
    style: Style = {"text_wrap": True, "valign": "top"}
    for sentence in (*sentences[:_MOST_LISTED], *rest):
        # Excel does not fit a row's height to merged cells.
        sheet.worksheet.set_row(sheet.rows, _LINE_HEIGHT * (1 + len(sentence) // _CHARACTERS_A_LINE))
        sheet.worksheet.merge_range(sheet.rows, 0, sheet.rows, len(_PLAN_WIDTHS) - 1, "", book.format(style))
        sheet.append([sentence], style)


def _add_loads(sheet: Sheet, result: ResultData, machines: Sequence[MachineWork]) -> None:
    shown = machines
    sheet.append()
    if len(machines) > _MOST_SHEETS:
        shown = sorted(machines, key=lambda machine: -machine.end)[:_MOST_LISTED]
        sheet.append([f"The {len(shown)} of {len(machines):,} machines that end last"], _SECTION)
    times = (with_unit(heading, result.time_unit) for heading in ("Start", "End", "Set-ups", "Load"))
    sheet.append(("Machine", "Jobs", *times), [HEADING, *[_NUMBER_HEADING] * 5])
    time = figures_like(machine.end for machine in shown) | _RULED
    for machine in shown:
        hours = (machine.pieces[0].start, machine.end) if machine.pieces else (None, None)
        setups = sum(piece.setup for piece in machine.pieces)
        sheet.append((machine.title, len(machine.pieces), *hours, setups, machine.load), [_RULED, _RULED, *[time] * 4])


def add_work_lists(book: Book, result: ResultData, machines: Sequence[MachineWork], reserved: Sequence[str]) -> None:
    """A sheet for each machine that has work or, for many machines, one sheet in order of machine and time."""
    busy = [machine for machine in machines if machine.pieces]
    pieces = [piece for machine in busy for piece in machine.pieces]
    time = figures_like((piece.time for piece in pieces), digits=3) | _RULED
    columns = {key: (with_unit(key.title(), result.time_unit), time) for key in ("start", "end", "time")}
    if any(piece.setup for piece in pieces):
        columns["setup"] = with_unit("Set-up", result.time_unit), time
    fixed = set(result.fixed_jobs)
    made = [piece for piece in pieces if piece.job not in fixed]
    if any(result.amount_unit or piece.amount not in (0, piece.time) for piece in made):
        columns["amount"] = (
            with_unit("Amount", result.amount_unit),
            figures_like(piece.amount for piece in made) | _RULED,
        )
    header = ["No.", "Job", *(heading for heading, _ in columns.values())]
    heading_styles = [HEADING, HEADING, *[_NUMBER_HEADING] * len(columns)]
    styles = [_RULED | {"align": "left"}, _RULED, *(style for _, style in columns.values())]
    widths = [7, max(name_width(piece.job for piece in pieces), 24), *[13] * len(columns)]

    def rows(machine: MachineWork) -> Iterator[list[Any]]:
        for number, piece in enumerate(machine.pieces, 1):
            yield [
                number,
                piece.job,
                *(None if key == "amount" and piece.job in fixed else getattr(piece, key) for key in columns),
            ]

    if len(busy) > _MOST_SHEETS:
        sheet = book.add_sheet("Work lists", [name_width(machine.title for machine in busy), *widths])
        _add_header(sheet, ["Machine", *header], [HEADING, *heading_styles])
        rest, first = [_RULED, *styles], [style | {"top": 1} for style in (_SECTION | {"font_size": 11}, *styles)]
        for machine in busy:
            for row in rows(machine):
                sheet.append([machine.title, *row], first if row[0] == 1 else rest)
        sheet.worksheet.autofilter(0, 0, sheet.rows - 1, len(header))
        return
    for machine in busy:
        sheet = book.add_sheet(machine.title, widths, reserved)
        sheet.append([machine.title], _TITLE)
        sheet.append(
            [f"{count(len(machine.pieces), 'job')}, ending at {measure(machine.end, result.time_unit)}"], PLAIN
        )
        sheet.append()
        _add_header(sheet, header, heading_styles)
        for row in rows(machine):
            sheet.append(row, styles)


def _add_header(sheet: Sheet, header: Sequence[str], styles: Sequence[Style]) -> None:
    """It stays in view, and heads every printed page."""
    sheet.append(header, styles)
    sheet.worksheet.hide_gridlines(2)
    sheet.worksheet.freeze_panes(sheet.rows, 0)
    sheet.worksheet.repeat_rows(0, sheet.rows - 1)
