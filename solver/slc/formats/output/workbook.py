"""A result as an xlsx workbook: plain tables for formulas and programs, and a plan to hand out."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import partial
from itertools import chain, repeat
from operator import attrgetter
from typing import Any

from slc.formats.output.cell_styles import DATE_WIDTH, date_style, figures_like, name_width
from slc.formats.output.chart_rows import MachineWork, work_by_machine
from slc.formats.output.columns import LENGTHS, further_columns
from slc.formats.output.phrases import member_lines, price_words, title
from slc.formats.output.plan_sheets import add_plan
from slc.formats.output.sheets import HEADING, PLAIN, Book, Sheet, Style, workbook_bytes
from slc.formats.output.work_lists import add_work_lists
from slc.model.dates import Dates
from slc.model.result import ConstraintValue, ResultData
from slc.model.sentences import PRICES_ARE_LOCAL, attainable, change_phrases
from slc.model.units import constraint_unit, value_unit
from slc.model.wording import with_unit

_TABLES = ("Summary", "Schedule", "Constraints", "Conflict", "Repair", "Changes")
_TEXT_COLUMNS = {"item", "job", "machine_name", "constraint", "name", "kind", "limit", "meaning", "family", "remarks"}
_OVER_NUMBERS = HEADING | {"align": "right", "indent": 2}  # clear of the filter's button
_AFTER_NUMBERS: Style = {"indent": 1}
_YES_OR_NO: Style = {"align": "right", "num_format": '"yes";;"no"'}  # LibreOffice would show 1 or 0
_SHARE: Style = {"num_format": "0%"}


def workbook(result: ResultData) -> bytes:
    return workbook_bytes(partial(_fill, result))


def _fill(result: ResultData, book: Book) -> None:
    machines = work_by_machine(result) if result.schedule else []
    book.set_title(title(result) or "")
    # Programs open the first sheet as the summary, so it stays first. People are shown the plan.
    _add_summary(book, result)
    _add_schedule(book, result, machines)
    _add_constraints(book, result)
    if result.conflict or result.plant_conflict:
        _add_conflict(book, result)
    for heading, changes in (("Repair", result.repair), ("Changes", result.changes)):
        if changes:
            widths = {"kind": 12, "name": 24, "limit": 12, "new value": 18, "meaning": 60}
            _add_table(book, heading, widths, _change_rows(changes, result))
    add_plan(book, result, machines)
    add_work_lists(book, result, machines, _TABLES)


def _add_table(
    book: Book, title: str, widths: dict[str, int], rows: Iterable[Sequence[Any]], styles: Iterable[list[Style]] = ()
) -> Sheet:
    """`styles` has a list for each row."""
    sheet = book.add_sheet(title, list(widths.values()))
    sheet.worksheet.freeze_panes(1, 0)
    sheet.worksheet.repeat_rows(0)
    sheet.append(widths, [HEADING if key in _TEXT_COLUMNS or title == "Summary" else _OVER_NUMBERS for key in widths])
    plain = [_AFTER_NUMBERS if key == "meaning" else PLAIN for key in widths]
    for row, style in zip(rows, chain(styles, repeat(plain)), strict=False):
        sheet.append(row, style)
    sheet.worksheet.autofilter(0, 0, sheet.rows - 1, len(widths) - 1)
    return sheet


def _add_summary(book: Book, result: ResultData) -> None:
    rows: list[tuple[str, Any]] = []
    for source, items in (
        (result, ("status", "makespan", "lower_bound", "gap", "guarantee", "algorithm", "stopped_by")),
        (result.stats, ("seconds", "lps", "subproblems", "workers")),
        (result, ("name", "objective", "value", "deadline", "time_unit", "amount_unit", "explanation")),
    ):
        rows += [(item, getattr(source, item)) for item in items]
    dates = Dates(result)
    stated: dict[str, Any] = {"label": result.label, "begins": dates.moment(0), "timezone": result.timezone}
    stated |= {"ends": dates.moment(result.makespan), "now": dates.moment(result.now) or result.now}
    rows += [(item, value) for item, value in stated.items() if value is not None]
    rows += [("left_out", phrase) for phrase in result.left_out]
    rows += [("warning", warning) for warning in result.warnings]
    time, value = (
        figures_like([result.makespan], result.time_unit, 6),
        figures_like([result.value], value_unit(result), 6),
    )
    formats = {"makespan": time, "deadline": time, "value": value, "lower_bound": value}
    formats |= {"gap": {"num_format": "0.000%"}, "seconds": {"num_format": "0.00"}}
    formats |= dict.fromkeys(("begins", "ends", "now"), date_style(dates, "ddd d mmm yyyy ") if dates.clock else time)
    top: Style = {"valign": "top"}
    styles = ([top, top | {"align": "left", "text_wrap": True} | formats.get(item, {})] for item, _ in rows)
    _add_table(book, "Summary", {"item": 16, "value": 70}, rows, styles)


def _add_schedule(book: Book, result: ResultData, machines: Sequence[MachineWork]) -> None:
    widths = {"job": name_width(piece.job for piece in result.schedule)}
    widths |= dict.fromkeys(("time", "machine", "start", "end", "amount", "setup"), 13)
    widths["machine_name"] = max(name_width(machine.title for machine in machines), 18)
    usual, further = attrgetter(*widths), further_columns(result)
    widths |= {heading: max(len(heading) + 5, 13 if heading in LENGTHS else DATE_WIDTH + 4) for heading in further}
    rows = ((*usual(piece), *(of(piece) for of in further.values())) for piece in result.schedule)
    time = figures_like((piece.time for piece in result.schedule), result.time_unit)
    amount = figures_like((piece.amount for piece in result.schedule), result.amount_unit)
    date = date_style(Dates(result), "ddd d mmm yyyy ")
    last = [time if heading in LENGTHS else date if heading.endswith("_at") else PLAIN for heading in further]
    of_made, of_fixed = (
        [PLAIN, time, PLAIN, time, time, style, time, _AFTER_NUMBERS, *last] for style in (amount, _SHARE)
    )
    fixed = set(result.fixed_jobs)
    _add_table(book, "Schedule", widths, rows, (of_fixed if row.job in fixed else of_made for row in result.schedule))


def _add_constraints(book: Book, result: ResultData) -> None:
    price = with_unit("price", f"{value_unit(result) or result.objective} per unit")
    widths = {"constraint": name_width(row.name for row in result.constraints)}
    widths |= dict.fromkeys(("value", "binding", "min", "max", "slack"), 14) | {price: len(price) + 5, "meaning": 50}
    rows = (
        (row.name, row.value, row.binding, row.min, row.max, row.slack, row.price, price_words(result, row))
        for row in result.constraints
    )

    def styles(row: ConstraintValue) -> list[Style]:
        size = figures_like([row.value, row.min, row.max, row.slack], constraint_unit(result, row.name))
        return [PLAIN, size, _YES_OR_NO, size, size, size, figures_like([row.price], digits=3), _AFTER_NUMBERS]

    sheet = _add_table(book, "Constraints", widths, rows, map(styles, result.constraints))
    # In a row of its own, the note would pass for a constraint.
    sheet.worksheet.set_header(f"&L{PRICES_ARE_LOCAL}")
    sheet.worksheet.insert_textbox(1, len(widths), PRICES_ARE_LOCAL, {"x_offset": 12, "width": 230, "height": 80})
    sheet.worksheet.print_area(0, 0, sheet.rows - 1, len(widths) - 1)


def _add_conflict(book: Book, result: ResultData) -> None:
    figures = {(figure.kind, figure.name): (figure.asked, attainable(figure)) for figure in result.conflict_figures}
    members = result.conflict + result.plant_conflict
    rows = [
        (member.name, member.kind, *figures.get((member.kind, member.name), (None, None)), words)
        for member, words in zip(members, member_lines(result), strict=True)
    ]
    widths = {"name": name_width(row[0] for row in rows), "kind": 16, "asked": 14, "attainable": 14, "meaning": 50}
    _add_table(book, "Conflict", widths, rows)


def _change_rows(changes: Mapping[str, Any], result: ResultData) -> Iterator[tuple[Any, ...]]:
    """A row for each key that is set. A value that is not one number or text is given only in words."""

    def row(kind: str, name: str | None, key: str | None, value: object, alone: dict[str, Any]) -> tuple[Any, ...]:
        return kind, name, key, value if isinstance(value, str | int | float) else None, *change_phrases(alone, result)

    for group, change in changes.items():
        if not isinstance(change, Mapping):
            yield row("instance", None, group, change, {group: change})
            continue
        for name, keys in change.items():
            if not keys:
                yield row(group.removesuffix("s"), name, None, None, {group: {name: keys}})
            for key, value in (keys or {}).items():
                yield row(group.removesuffix("s"), name, key, value, {group: {name: {key: value}}})
