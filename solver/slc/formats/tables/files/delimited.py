"""Tables in text, with commas, semicolons or tabs between the cells."""

import csv
import re
from collections.abc import Iterator
from itertools import compress, islice

from slc.errors import InputError
from slc.formats.decoding import lines_of
from slc.formats.tables.cells.content import DATE, Cell, content_of, tidy
from slc.formats.tables.cells.grid import Row, Sheet, most_lines, too_many_lines, within_limits
from slc.model.limits import Limits

_DELIMITERS = "\t;,|"  # a tie goes to the first, since the others are likelier to stand inside a cell
_DECLARED = re.compile(r'"?sep=([\t;,|])"?[ \t]*\n', re.I)
_FENCE = re.compile(r"```\w*")  # around a table that was copied from Markdown
_KEYWORDS = ("job", "constraint", "min", "max", "time", "relation", "value", "machines")
_SAMPLE_LINES, _SAMPLE_WIDTH = 100, 2000
_SPREADSHEET_ROWS = 2**20  # an export may hold this many empty ones


def sheet_of(text: str, limits: Limits) -> tuple[Sheet, Iterator[Row]]:
    if text.count("\n") > 2 * most_lines(limits) + _SPREADSHEET_ROWS:
        raise too_many_lines(limits, "file")
    declared = _DECLARED.match(text)
    delimiter = declared[1] if declared else _delimiter_of(text)
    sheet = Sheet(delimiter=delimiter)
    # Excel hides the line that declares the delimiter, so it does not count as a row.
    rows = _rows(text[declared.end() :] if declared else text, delimiter, limits)
    return sheet, within_limits(rows, sheet, limits)


def _delimiter_of(text: str) -> str:
    """The delimiter under which the most cells make sense. Counting would be misled by decimal commas."""
    filled = (line[:_SAMPLE_WIDTH] for line in lines_of(text) if line.strip(_DELIMITERS + " "))
    sample = list(islice(filled, _SAMPLE_LINES))

    def merit(delimiter: str) -> tuple[int, int]:
        cells = [tidy(cell).strip('" ') for line in sample if delimiter in line for cell in line.split(delimiter)]
        sensible = sum(content_of(cell)[0] <= DATE or cell.casefold() in _KEYWORDS for cell in cells if cell)
        return sensible, sum(delimiter in line for line in sample)

    return max(_DELIMITERS, key=merit)


def _rows(text: str, delimiter: str, limits: Limits) -> Iterator[Row]:
    number, width, ended, widest = 0, 0, False, most_lines(limits)

    def lines() -> Iterator[str]:
        nonlocal width, ended
        for line in lines_of(text):
            width += line.count(delimiter)
            if width > widest:
                raise too_many_lines(limits, f"row {number + 1}")
            yield line + "\n"
        ended = True

    try:
        for number, fields in enumerate(csv.reader(lines(), delimiter=delimiter, skipinitialspace=True), 1):
            if ended:
                raise InputError("a quotation mark is opened and never closed", f"row {number}")
            width = 0
            if any(fields):
                columns = list(compress(range(len(fields)), fields))
                texts = [tidy(fields[column]) for column in columns]
                cells: list[Cell] = list(filter(None, texts))
                if cells and not (len(cells) == 1 and _FENCE.fullmatch(str(cells[0]))):
                    yield Row(number, list(compress(columns, texts)), cells, len(fields))
    except csv.Error:
        raise InputError("a cell is far too long; is a quotation mark left open?", f"row {number + 1}") from None
