"""Write xlsx sheets in which a user's text stays text and a number keeps every digit."""

import io
import re
from collections.abc import Callable, Iterable, Sequence
from datetime import datetime
from itertools import repeat
from tempfile import TemporaryDirectory
from typing import Any

from xlsxwriter import Workbook

from slc.errors import InputError
from slc.formats.output.svg import xml_safe

Style = dict[str, Any]  # the properties of an XlsxWriter format

MOST_COLUMNS = 2**14
MOST_DECIMALS = 8
HEADING: Style = {"bold": True, "font_color": "#FFFFFF", "bg_color": "#2F5D8A"}
PLAIN: Style = {}
_MOST_ROWS = 2**20
_A4 = 9
_LONGEST_TITLE, _LONGEST_FOOTER = 31, 100
_DECIMALS = re.compile(r"#,##0\.(0+)")
_HALF_PAIR = re.compile("[\ud800-\udfff]")
_NOT_IN_A_TITLE = re.compile(r"[\[\]:*?/\\'\0-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")


class _AllDigits(float):
    """XlsxWriter asks for 16 digits, and a float may need 17."""

    def __format__(self, _: str) -> str:
        return repr(float(self))


class Book:
    """A workbook whose rows go to disk as they are written, so that a large one is never whole in memory."""

    def __init__(self, workbook: Any) -> None:
        self.workbook = workbook
        self._formats: dict[tuple[Any, ...], Any] = {}
        self._footer = ""

    def set_title(self, title: str) -> None:
        """It stands at the foot of every page of the sheets that follow."""
        self._footer = _cut(xml_safe(title), _LONGEST_FOOTER).replace("&", "&&").replace("[", "(").replace("]", ")")

    def format(self, style: Style) -> Any:
        key = tuple(style.items())
        if key and key not in self._formats:
            self._formats[key] = self.workbook.add_format(style)
        return self._formats.get(key)

    def add_sheet(self, title: str, widths: Sequence[float], reserved: Iterable[str] = ()) -> "Sheet":
        """A sheet that prints one page wide. Its title is made one that Excel allows, and that is not yet taken."""
        taken = {name.lower() for name in (*self.workbook.sheetnames, *reserved, "History")}
        allowed = title = _cut(_NOT_IN_A_TITLE.sub(" ", title), _LONGEST_TITLE).strip() or "Sheet"
        for number in range(2, len(taken) + 2):
            if title.lower() in taken:
                title = f"{_cut(allowed, _LONGEST_TITLE - 5)} ({number})"
        worksheet = self.workbook.add_worksheet(title)
        for column, width in enumerate(widths):
            worksheet.set_column(column, column, width)
        worksheet.set_paper(_A4)
        worksheet.fit_to_pages(1, 0)
        worksheet.set_footer(f"&L&A&C{self._footer}&RPage &P of &N")
        if sum(widths) > 100:
            worksheet.set_landscape()
        return Sheet(self, worksheet)


class Sheet:
    """A sheet that is written from the top down. `rows` counts those written."""

    def __init__(self, book: Book, worksheet: Any) -> None:
        self._book, self.worksheet, self.rows = book, worksheet, 0

    def append(self, cells: Iterable[Any] = (), styles: Style | Iterable[Style] = PLAIN) -> None:
        """Add a row, in one style or with one for each cell."""
        if self.rows == _MOST_ROWS:
            raise InputError(f"a sheet holds at most {_MOST_ROWS:,} rows; save as CSV or JSON", "format")
        worksheet, row, format_of = self.worksheet, self.rows, self._book.format
        each = repeat(styles) if isinstance(styles, dict) else styles
        for column, (cell, style) in enumerate(zip(cells, each, strict=False)):
            if isinstance(cell, str):
                self._write_text(column, cell, style)
            elif isinstance(cell, datetime):
                worksheet.write_datetime(row, column, cell, format_of(style))
            elif isinstance(cell, bool):
                worksheet.write_boolean(row, column, cell, format_of(style))
            elif cell is not None:
                number = _AllDigits(cell) if cell % 1 or abs(cell) > 1e15 else cell
                worksheet.write_number(
                    row, column, number, format_of(_widened(style, cell) if 0 < abs(cell) < 1 else style)
                )
            elif style:
                worksheet.write_blank(row, column, None, format_of(style))
        self.rows += 1

    def _write_text(self, column: int, text: str, style: Style) -> None:
        if text.startswith(("=", "+", "-", "@")):
            style = style | {"quote_prefix": True}  # or Excel would take it for a formula once the cell is edited
        text = text if text.isascii() else _HALF_PAIR.sub("\ufffd", text)
        if text.startswith("<r>") and text.endswith("</r>"):  # XlsxWriter would take this for markup of its own
            formats = [self._book.format(style)] if style else []
            self.worksheet.write_rich_string(self.rows, column, "<", "r", text[2:], *formats)
        else:
            self.worksheet.write_string(self.rows, column, text, self._book.format(style))


def workbook_bytes(fill: Callable[[Book], None]) -> bytes:
    content = io.BytesIO()
    options = {"constant_memory": True, "use_zip64": True}
    with TemporaryDirectory(prefix="slc-") as folder, Workbook(content, options | {"tmpdir": folder}) as workbook:
        workbook.set_properties({"author": "slc"})
        fill(Book(workbook))
    return content.getvalue()


def _widened(style: Style, number: float) -> Style:
    """A number that is far smaller than the rest of its column gets the decimals that two of its digits need."""
    if not (shown := _DECIMALS.match(style.get("num_format", ""))):
        return style
    needed = len(f"{float(f'{number:.2g}'):.{MOST_DECIMALS}f}".rstrip("0").partition(".")[2])
    return style | {"num_format": f"#,##0.{shown[1].ljust(needed, '0')}{shown.string[shown.end() :]}"}


def _cut(title: str, length: int) -> str:
    """Excel counts an emoji as two characters."""
    return title.encode("utf-16-le")[: 2 * length].decode("utf-16-le", "ignore")
