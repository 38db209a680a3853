"""The sheets of an xls workbook, through xlrd. It shows a formula's saved value, and not the formula."""

import io
from collections.abc import Iterator
from typing import Any

import xlrd

from slc.errors import InputError
from slc.formats.tables.cells.content import Cell, Unusable
from slc.formats.tables.cells.grid import Row, Sheet, within_limits
from slc.formats.tables.files.archive import damaged
from slc.formats.tables.files.saved_cells import (
    AN_ERROR,
    BUILT_IN_STYLES,
    DAY_0,
    DAY_0_OF_1904,
    Marks,
    cell_text,
    shown,
    style_of,
)
from slc.model.limits import Limits

_FIRST_OWN_FORMAT = 164


def sheets_of(data: bytes, limits: Limits) -> Iterator[tuple[Sheet, list[Row]]]:
    try:
        options = {"formatting_info": True, "on_demand": True, "ragged_rows": True}
        with xlrd.open_workbook(file_contents=data, logfile=io.StringIO(), **options) as book:
            styles = [_style(book, style.format_key) for style in book.xf_list]
            for index in range(book.nsheets):
                saved = book.sheet_by_index(index)
                if not saved.visibility:
                    sheet = Sheet(saved.name)
                    rows = list(within_limits(_rows(saved, styles, limits), sheet, limits))
                    Marks(merged=[(top + 1, left) for top, _, left, _ in saved.merged_cells]).apply(rows, sheet)
                    yield sheet, rows
                book.unload_sheet(index)
    except InputError:
        raise
    except Exception:  # on a damaged file, xlrd raises errors of any kind
        damaged("it is damaged or has a password")


def _style(book: Any, number: int) -> str:
    code = book.format_map[number].format_str if number in book.format_map else None
    return BUILT_IN_STYLES.get(number, "") if number < _FIRST_OWN_FORMAT and not code else style_of(code or "")


def _rows(saved: Any, styles: list[str], limits: Limits) -> Iterator[Row]:
    day_0 = DAY_0_OF_1904 if saved.book.datemode else DAY_0

    def read(cell: Any) -> Cell:
        if cell.ctype in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
            return shown(float(cell.value), styles[cell.xf_index], day_0)
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return Unusable(xlrd.error_text_from_code[cell.value], AN_ERROR)
        return str(bool(cell.value)).upper() if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell_text(cell.value, limits)

    for index in range(saved.nrows):
        filled = [column for column, value in enumerate(saved.row_values(index)) if value != ""]
        if cells := {column: cell for column in filled if (cell := read(saved.cell(index, column))) != ""}:
            yield Row(index + 1, list(cells), list(cells.values()))
