"""A result as an xlsx workbook: summary, schedule and constraints."""

import io
import re
from collections.abc import Iterator, Sequence
from typing import Any

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Font, PatternFill
from openpyxl.utils import get_column_letter

from slc.model.result import ResultData

# XML cannot hold these characters, so xlsx spells them _xHHHH_; text that already looks so has its "_" spelled too.
_NEEDS_ESCAPE = re.compile("[\0-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")


def workbook(result: ResultData) -> bytes:
    book = Workbook(write_only=True)
    book.properties.creator = "slc"
    _add_sheet(book, "Summary", ("item", "value"), list(_summary(result)), (16, 20))
    jobs = [(entry.job, entry.time, entry.machine, entry.start, entry.end) for entry in result.schedule]
    _add_sheet(book, "Schedule", ("job", "time", "machine", "start", "end"), jobs, (_name_width(jobs), 14, 12, 14, 14))
    rows = [(entry.name, entry.value, entry.binding) for entry in result.constraints]
    _add_sheet(book, "Constraints", ("constraint", "value", "binding"), rows, (_name_width(rows), 16, 12))
    if result.conflict:
        members = [(member.name, member.kind) for member in result.conflict]
        _add_sheet(book, "Conflict", ("name", "kind"), members, (_name_width(members), 14))
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def _summary(result: ResultData) -> Iterator[tuple[str, object]]:
    for item in ("status", "makespan", "lower_bound", "gap", "guarantee", "algorithm", "stopped_by"):
        yield item, getattr(result, item)
    for item in ("seconds", "lps", "subproblems", "workers"):
        yield item, getattr(result.stats, item)
    for warning in result.warnings:
        yield "warning", warning


def _name_width(rows: Sequence[tuple[Any, ...]]) -> int:
    return min(max([14, *(len(row[0]) + 3 for row in rows)]), 60)


def _add_sheet(
    book: Any, title: str, header: Sequence[str], rows: Sequence[Sequence[object]], widths: Sequence[int]
) -> None:
    sheet = book.create_sheet(title)
    sheet.freeze_panes = "A2"
    for column, width in enumerate(widths, 1):
        sheet.column_dimensions[get_column_letter(column)].width = width
    headings = [WriteOnlyCell(sheet, heading) for heading in header]
    for cell in headings:
        cell.font = Font(bold=True, color="FFFFFF")
        cell.fill = PatternFill("solid", fgColor="2F5D8A")
    sheet.append(headings)
    for row in rows:
        sheet.append([_text_cell(sheet, value) if isinstance(value, str) else value for value in row])
    sheet.auto_filter.ref = f"A1:{get_column_letter(len(header))}{len(rows) + 1}"


def _text_cell(sheet: Any, text: str) -> Any:
    cell = WriteOnlyCell(sheet, _NEEDS_ESCAPE.sub(lambda found: f"_x{ord(found[0]):04X}_", text))
    cell.data_type = "s"  # openpyxl would take "=1+1" for a formula and "#N/A" for an error
    if text.startswith(("=", "+", "-", "@")):
        cell.quotePrefix = True  # and so would Excel, once the cell is edited
    return cell
