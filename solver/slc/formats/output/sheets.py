"""Write xlsx cells in which a user's text stays text and a number keeps every digit."""

import io
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from tempfile import TemporaryDirectory
from typing import Any

from xlsxwriter import Workbook

from slc.errors import InputError

MOST_ROWS, MOST_COLUMNS = 2**20, 2**14
HEADING = {"bold": True, "font_color": "#FFFFFF", "bg_color": "#2F5D8A"}
_HALF_PAIR = re.compile("[\ud800-\udfff]")


class _AllDigits(float):
    """XlsxWriter asks for 16 digits, and a float may need 17."""

    def __format__(self, _: str) -> str:
        return repr(float(self))


class Book:
    """A workbook that is written row by row, so that a large one is never whole in memory."""

    def __init__(self, workbook: Any) -> None:
        self.workbook = workbook
        self._formats: dict[tuple[Any, ...], Any] = {}

    def format(self, **properties: Any) -> Any:
        key = tuple(properties.items())
        if key not in self._formats:
            self._formats[key] = self.workbook.add_format(properties)
        return self._formats[key]

    def write_row(self, sheet: Any, row: int, cells: Iterable[Any], styles: Iterable[dict[str, Any]]) -> None:
        if row >= MOST_ROWS:
            raise InputError(f"a sheet holds at most {MOST_ROWS:,} rows; save as CSV or JSON", "format")
        for column, (cell, style) in enumerate(zip(cells, styles, strict=False)):
            if isinstance(cell, str):
                self._write_text(sheet, row, column, cell, style)
            elif isinstance(cell, bool):
                sheet.write_boolean(row, column, cell, self.format(**style))
            elif cell is not None:
                sheet.write_number(
                    row, column, _AllDigits(cell) if cell % 1 or abs(cell) > 1e15 else cell, self.format(**style)
                )
            elif style:
                sheet.write_blank(row, column, None, self.format(**style))

    def _write_text(self, sheet: Any, row: int, column: int, text: str, style: dict[str, Any]) -> None:
        if text.startswith(("=", "+", "-", "@")):
            style = style | {"quote_prefix": True}  # or Excel would take it for a formula once the cell is edited
        text = text if text.isascii() else _HALF_PAIR.sub("\ufffd", text)
        if text.startswith("<r>") and text.endswith("</r>"):  # XlsxWriter would take this for markup of its own
            sheet.write_rich_string(row, column, "<", "r", text[2:], self.format(**style))
        else:
            sheet.write_string(row, column, text, self.format(**style))


@contextmanager
def book_in(content: io.BytesIO) -> Iterator[Book]:
    with TemporaryDirectory(prefix="slc-") as folder:
        options = {"constant_memory": True, "tmpdir": folder, "use_zip64": True}
        with Workbook(content, options) as workbook:
            workbook.set_properties({"author": "slc"})
            yield Book(workbook)
