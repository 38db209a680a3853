"""Apply what a user has typed over a sheet's cells. The other cells keep their meaning."""

import re
from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from slc.errors import InputError
from slc.formats.reading import Request
from slc.formats.tables.cells.content import (
    COMMA,
    MAYBE_COMMA,
    MAYBE_POINT,
    POINT,
    Cell,
    Settled,
    content_of,
    text_of,
    tidy,
)
from slc.formats.tables.cells.grid import Row, Sheet, column_index
from slc.model.wording import quoted

_CELL = re.compile(r"([A-Z]{1,3})([1-9][0-9]{0,6})")


def edited(rows: Iterable[Row], sheet: Sheet, request: Request) -> Iterable[Row]:
    """The sheet's rows with the request's `new_rows` and then its `edits`."""
    edits, new_rows = request.edits.get(sheet.name or "", {}), request.new_rows.get(sheet.name or "", [])
    if not (edits or new_rows):
        return rows
    by_number = {row.number: row for row in _moved_down(rows, sheet, new_rows)}
    replaced: list[Cell] = []
    for number, texts in _by_row(edits).items():
        row = by_number.pop(number, Row(number, [], []))
        cells = dict(zip(row.columns, row.cells, strict=True))
        replaced += [cells.pop(column) for column in texts.keys() & cells.keys()]
        cells |= {column: _typed(text) for column, text in texts.items() if text}
        if columns := sorted(cells):
            by_number[number] = Row(
                number, columns, [cells[column] for column in columns], max(row.width, columns[-1] + 1)
            )
    result = [by_number[number] for number in sorted(by_number)]
    _keep_decimal_mark(result, replaced)
    return result


def _moved_down(rows: Iterable[Row], sheet: Sheet, new_rows: Sequence[int]) -> list[Row]:
    """Make room for the new rows, whose numbers are those that they have in the end."""
    stand_above = [number - earlier for earlier, number in enumerate(sorted(set(new_rows)))]

    def moved(number: int) -> int:
        return number + bisect_right(stand_above, number)

    result = [replace(row, number=moved(row.number)) for row in rows]
    sheet.summing_rows = set(map(moved, sheet.summing_rows))
    return result


def _by_row(edits: dict[str, str]) -> dict[int, dict[int, str]]:
    by_row: dict[int, dict[int, str]] = {}
    for name, text in edits.items():
        if not (found := _CELL.fullmatch(name)):
            raise InputError(f"{quoted(name)} is not the name of a cell, such as 'B7'", "edits")
        by_row.setdefault(int(found[2]), {})[column_index(found[1])] = tidy(text)
    return by_row


def _typed(text: str) -> Cell:
    """A typed "2,5" is 2.5, and says nothing of what the file means by "1.125"."""
    form, mark, value = content_of(text)
    return Settled(text, form, value) if mark in (POINT, COMMA) else text


def _marks(cells: Iterable[Cell]) -> Iterator[int]:
    return (mark for _, mark, _ in map(content_of, cells) if mark in (POINT, COMMA))


def _keep_decimal_mark(rows: list[Row], replaced: list[Cell]) -> None:
    """If only the replaced cells showed the file's decimal mark, they still settle numbers such as "1,125"."""
    shown = set(_marks(replaced))
    if len(shown) != 1 or any(_marks(cell for row in rows for cell in row.cells)):
        return
    decimal = MAYBE_POINT if POINT in shown else MAYBE_COMMA
    for row in rows:
        for at, cell in enumerate(row.cells):
            form, mark, value = content_of(cell)
            if mark in (MAYBE_POINT, MAYBE_COMMA):
                row.cells[at] = Settled(text_of(cell), form, value / 1000 if mark == decimal else value)
