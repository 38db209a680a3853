"""Make one row of each header that has two, as where "Rate (t/h)" stands over both "Line 1" and "Line 2"."""

from collections.abc import Iterator

import numpy as np

from slc.formats.tables.cells.content import WORDS
from slc.formats.tables.cells.grid import Grid
from slc.formats.tables.cells.headings import heading_of
from slc.formats.tables.cells.units import unit_of

_MOST_LOOKED_AT = 1000  # pairs of rows

_Cells = dict[int, int]  # of a row, by column


def with_single_headers(book: Grid, warnings: list[str]) -> Grid:
    """An upper cell is the caption of the lower ones that it spans. Else it is joined to one, or moves down."""
    if not (headers := list(_headers(book))):
        return book
    cells, numbers = np.arange(len(book.forms)), book.row_numbers[book.rows]
    texts: dict[int, str] = {}
    captions: dict[int, str] = {}
    for row, upper, lower in headers:
        for column, cell in lower.items():
            over = max((at for at in upper if at <= column), default=-1)
            if _spans(over, upper, lower):
                captions[cell] = book.text(upper[over])
            elif over == column:
                own = book.text(cell)
                texts[cell] = f"{book.text(upper[over])} {f'({own})' if unit_of(own).is_known else own}"
        heads, both = [cell for _, cell in sorted((upper | lower).items())], slice(*book.starts[[row, row + 2]])
        cells[both] = [-1] * (len(upper) + len(lower) - len(heads)) + heads
        numbers[both] = number = book.row_numbers[row + 1]
        warnings.append(f"Rows {number - 1} and {number}{book.sheet_of(heads[0]).suffix} were read as one header.")
    return book.rewritten(cells[cells >= 0], numbers[cells >= 0], texts, captions)


def _headers(book: Grid) -> Iterator[tuple[int, _Cells, _Cells]]:
    """Each with the index of its upper row. The lower lacks the first heading, or has the same under several."""
    in_words, lengths = np.bincount(book.rows[book.forms != WORDS], minlength=len(book)) == 0, np.diff(book.starts)
    follows = np.diff(book.row_numbers, prepend=-1) == 1
    may_be_upper = in_words & (lengths > 1) & ~(follows & (np.roll(lengths, 1) > 2))
    last = -2
    for row in np.flatnonzero(may_be_upper[:-2] & (in_words & follows)[1:-1])[:_MOST_LOOKED_AT].tolist():
        upper, lower = ({int(book.columns[cell]): cell for cell in book.row(at)} for at in (row, row + 1))
        repeats = len(set(map(book.text, lower.values()))) < len(lower)
        is_whole = book.sheet_of(book.starts[row]) is book.sheet_of(book.starts[row + 2]) and row > last + 1
        is_shaped = min(upper) < min(lower) or (repeats and min(lower) < min(upper))
        single = (book.text(cell) for at, cell in lower.items() if at in upper and not _spans(at, upper, lower))
        is_shaped = is_shaped and all(unit_of(text).is_known or heading_of(text).is_plain for text in single)
        if is_whole and is_shaped and any(_spans(column, upper, lower) for column in upper):
            yield (last := row), upper, lower


def _spans(column: int, upper: _Cells, lower: _Cells) -> bool:
    return column in lower and column + 1 in lower and column + 1 not in upper
