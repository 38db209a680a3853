"""The sheet of a workbook that shows the plan at a glance."""

import math
from collections.abc import Sequence

from slc.formats.output.cell_styles import NUMBER_HEADING, RULED, SECTION, TITLE, date_style, figures_like
from slc.formats.output.chart_rows import MachineWork
from slc.formats.output.phrases import conflict_bullets, headline, price_words, title, under_headline
from slc.formats.output.sheets import HEADING, Book, Sheet, Style
from slc.formats.output.work_lists import MOST_SHEETS, due_cell
from slc.formats.output.workbook_chart import add_chart
from slc.model.dates import Dates
from slc.model.plan_words import late_orders, replan_sentences, status_words
from slc.model.result import ResultData
from slc.model.sentences import PRICES_ARE_LOCAL, change_phrases, repair_title
from slc.model.units import measure, value_unit
from slc.model.wording import with_unit

_MOST_LISTED, _MOST_LATE = 20, 200
_WIDTHS, _WIDTHS_WITH_DATES = (30, 11, 13, 13, 13, 13), (24, 12, 18, 18, 17, 12)
_CHARACTERS_A_LINE, _LINE_HEIGHT, _ROW_PIXELS = 95, 15, 20


def add_plan(book: Book, result: ResultData, machines: Sequence[MachineWork]) -> None:
    widths = _WIDTHS_WITH_DATES if result.begins else _WIDTHS
    sheet = book.add_sheet("Plan", widths)
    sheet.worksheet.hide_gridlines(2)
    sheet.worksheet.set_portrait()
    sheet.worksheet.activate()
    sheet.append([title(result) or "Plan"], TITLE)
    sheet.append([headline(result)], SECTION)
    _add_sentences(book, sheet, None, _verdict(result))
    _add_sentences(book, sheet, "What was changed", change_phrases(result.changes or {}, result), "Changes")
    _add_sentences(book, sheet, "Against the earlier plan", list(replan_sentences(result)))
    if result.makespan:
        sheet.append()
        top = sheet.rows
        height = add_chart(book, sheet, result, machines, width=7 * sum(widths) + 5 * len(widths))
        sheet.rows = top + math.ceil(height / _ROW_PIXELS)
        _add_late_orders(sheet, result)
        _add_loads(sheet, result, machines)
    binding = sorted((row for row in result.constraints if row.binding), key=lambda row: -abs(row.price or 0))
    _add_sentences(book, sheet, "What binds", [price_words(result, row) for row in binding], "Constraints")
    _add_sentences(book, sheet, None, [PRICES_ARE_LOCAL] if binding else [])
    conflict = conflict_bullets(result, "The sheet Conflict lists them all.")
    _add_sentences(book, sheet, "These cannot all hold", conflict, "Conflict")
    _add_sentences(book, sheet, repair_title(result), change_phrases(result.repair or {}, result), "Repair")
    _add_sentences(book, sheet, "Warnings", result.warnings)


def _verdict(result: ResultData) -> list[str]:
    sentences, status = [result.explanation] if result.explanation else under_headline(result), status_words(result)
    status = status[0].upper() + status[1:]
    if result.gap is not None and result.lower_bound is not None:
        unit = value_unit(result)
        bound = f"no schedule has a {result.objective} below {measure(result.lower_bound, unit)}"
        own = "" if result.objective == "makespan" else f", and this one has {measure(result.value or 0, unit)}"
        gap = f", a gap of {result.gap * 100:.3g}%" if result.gap >= 1e-6 else ""
        sentences.append(f"{status}: {bound}{own}{gap}.")
    elif result.left_out:
        sentences.append(f"{status}.")
    if result.deadline is not None:
        sentences.append(f"The deadline is {Dates(result).text(result.deadline)}.")
    return sentences


def _add_sentences(
    book: Book, sheet: Sheet, heading: str | None, sentences: Sequence[str], rest_on: str = "Summary"
) -> None:
    if heading and sentences:
        sheet.append()
        sheet.append([heading], SECTION)
    hidden = len(sentences) - _MOST_LISTED
    rest = [f"and {hidden:,} more, on the sheet {rest_on}"] if hidden > 0 else []
    style: Style = {"text_wrap": True, "valign": "top"}
    for sentence in (*sentences[:_MOST_LISTED], *rest):
        # Excel does not fit a row's height to merged cells.
        sheet.worksheet.set_row(sheet.rows, _LINE_HEIGHT * (1 + len(sentence) // _CHARACTERS_A_LINE))
        sheet.worksheet.merge_range(sheet.rows, 0, sheet.rows, len(_WIDTHS) - 1, "", book.format(style))
        sheet.append([sentence], style)


def _add_late_orders(sheet: Sheet, result: ResultData) -> None:
    if not (late := late_orders(result)):
        return
    dates, unit = Dates(result), None if result.begins else result.time_unit
    length = figures_like((piece.late for piece in late), digits=3) | RULED
    moment = date_style(dates) | RULED if dates.clock else length
    sheet.append()
    sheet.append(["Late orders" if len(late) <= _MOST_LATE else f"The {_MOST_LATE} latest orders"], SECTION)
    headings = with_unit("Due", unit), with_unit("End", unit), with_unit("Late by", result.time_unit)
    sheet.append(("Order", "Machine", *headings), [HEADING, HEADING, *[NUMBER_HEADING] * 3])
    for piece in late[:_MOST_LATE]:
        due, due_style = due_cell(dates, piece.due)
        cells = piece.job, piece.machine_name, due, dates.moment(piece.end) or piece.end, piece.late
        sheet.append(cells, [RULED, RULED, moment | due_style, moment, length])


def _add_loads(sheet: Sheet, result: ResultData, machines: Sequence[MachineWork]) -> None:
    shown, dates, unit = machines, Dates(result), result.time_unit
    sheet.append()
    if len(machines) > MOST_SHEETS:
        shown = sorted(machines, key=lambda machine: -machine.end)[:_MOST_LISTED]
        sheet.append([f"The {len(shown)} of {len(machines):,} machines that end last"], SECTION)
    changes_over = any(machine.changeovers for machine in shown)
    ends = (with_unit(heading, None if dates.clock else unit) for heading in ("Start", "End"))
    lengths = (with_unit(heading, unit) for heading in ("Changeovers" if changes_over else "Set-ups", "Load"))
    sheet.append(("Machine", "Jobs", *ends, *lengths), [HEADING, *[NUMBER_HEADING] * 5])
    length = figures_like(figure for machine in shown for figure in (machine.end, machine.changeovers)) | RULED
    moment = date_style(dates) | RULED if dates.clock else length
    for machine in shown:
        times = (machine.pieces[0].start, machine.end) if machine.pieces else (None, None)
        preparing = machine.changeovers if changes_over else sum(piece.setup for piece in machine.pieces)
        cells = machine.title, len(machine.pieces), *(dates.moment(t) or t for t in times), preparing, machine.load
        sheet.append(cells, [RULED, RULED, moment, moment, length, length])
