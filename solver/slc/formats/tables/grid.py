"""A sheet as its non-empty cells, whatever file it came from."""

import re
import unicodedata
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from slc.errors import InputError, LimitError
from slc.model.limits import Limits
from slc.model.wording import figure, quoted

_INVISIBLE = str.maketrans({"\xa0": " ", "\u202f": " ", "\u2009": " ", "\u200b": None, "\ufeff": None})
_RELATION = re.compile(r"'?(>=|=>|[≥⩾≧]|<=|=<|[≤⩽≦]|==?|[<>])\s*(.*)", re.S)
_NUMBER_LIKE = re.compile(r"[-+−]?[.,]?\d[\d.,' ]*(?:[eE][-+]?\d+)?%?")
# Room for titles, names and limits, beyond what the size limits count.
_SPARE = 10_000


@dataclass(frozen=True)
class Unusable:
    """A workbook cell with no value to read, and the reason: a date, say, or a formula that was never calculated."""

    text: str
    reason: str


Cell = str | float | Unusable


@dataclass(slots=True)
class Row:
    number: int  # from 1
    columns: list[int]  # from 0, ascending
    cells: list[Cell]
    width: int = 0  # in a text file, how many cells were written, the empty ones included


@dataclass(frozen=True)
class Sheet:
    name: str | None = None  # None for a text file
    delimiter: str | None = None

    def place(self, row: int, column: int) -> str:
        letters = ""
        while column >= 0:
            letters, column = chr(ord("A") + column % 26) + letters, column // 26 - 1
        return f"cell {letters}{row}" if self.name is None else f"sheet {quoted(self.name)}, cell {letters}{row}"

    def fault(self, row: int, column: int, cell: Cell, cause: str) -> InputError:
        """An error that names a cell and its text. An unusable cell gives its own reason."""
        reason = cell.reason if isinstance(cell, Unusable) else cause
        return InputError(f"{quoted(text_of(cell))} {reason}", self.place(row, column))


def tidy(text: str) -> str:
    """Remove the differences that nobody sees: stray and no-break spaces, and how accents are composed."""
    return text.strip() if text.isascii() else unicodedata.normalize("NFC", text.translate(_INVISIBLE)).strip()


def text_of(cell: Cell) -> str:
    if isinstance(cell, float):
        return str(int(cell)) if cell.is_integer() and abs(cell) < 1e16 else figure(cell)
    return cell if isinstance(cell, str) else cell.text


def word_of(cell: Cell) -> str:
    """The cell as it is compared with a keyword."""
    word = text_of(cell).casefold().rstrip(".: ")
    return {"minimum": "min", "maximum": "max"}.get(word, word)


def looks_numeric(cell: Cell) -> bool:
    return isinstance(cell, float) or bool(_NUMBER_LIKE.fullmatch(text_of(cell)))


def split_relation(cell: Cell) -> tuple[str, str] | None:
    """The sign and the rest of a cell such as "≥ 56" or ">="."""
    found = _RELATION.fullmatch(text_of(cell))
    return (found[1], found[2]) if found and (not found[2] or looks_numeric(found[2])) else None


def most_lines(limits: Limits) -> int:
    """How many rows, or columns, a table within the limits could have."""
    return max(limits.jobs, limits.constraints) + _SPARE


def too_many_lines(limits: Limits, place: str) -> LimitError:
    cause = f"past the jobs limit of {limits.jobs:,} or the constraints limit of {limits.constraints:,}"
    return LimitError(cause, place, limit="jobs")


def within_limits(rows: Iterable[Row], sheet: Sheet, limits: Limits) -> Iterator[Row]:
    """Stop a table that is far too large while it is being read. The exact limits are checked afterwards."""
    cells, most = 0, most_lines(limits)
    for count, row in enumerate(rows):
        cells += len(row.cells)
        if count > most:
            raise too_many_lines(limits, sheet.place(row.number, 0))
        if cells > limits.coefficients + 6 * most:
            limits.check("coefficients", cells, sheet.place(row.number, 0))
        yield row
