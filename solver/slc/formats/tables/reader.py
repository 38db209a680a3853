"""Read the tables of a file, whatever its format."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import PurePosixPath

from slc.errors import InputError, suggestion
from slc.formats.decoding import decode, unpack
from slc.formats.detection import detect
from slc.formats.reading import Request
from slc.formats.tables.blocks.arrangement import arranged
from slc.formats.tables.blocks.book import Book
from slc.formats.tables.blocks.relations import relate
from slc.formats.tables.blocks.two_rows import with_single_headers
from slc.formats.tables.cells.grid import Grid, Row, Sheet, column_index
from slc.formats.tables.files import delimited, ods, xlsx
from slc.formats.tables.files.archive import Archive
from slc.formats.tables.files.edits import edited
from slc.formats.tables.lines.orientation import choose_layout
from slc.formats.tables.lines.references import find_references
from slc.formats.tables.lines.table import Table
from slc.formats.tables.values.assembly import assemble
from slc.formats.tables.values.lone_row import read_lone_row
from slc.formats.tables.view import show_cells, show_roles, show_tables
from slc.model.draft import Draft
from slc.model.limits import Limits
from slc.model.wording import quoted

Sheets = Iterator[tuple[Sheet, Iterable[Row]]]
_PLACE = re.compile(r"row ([1-9]\d{0,8})|column ([A-Z]{1,5})")


def read_tables(data: bytes, format: str, request: Request) -> Draft:
    warnings: list[str] = []
    sheets = _sheets_of(data, format, request.limits, warnings)
    cells = Grid(((sheet, edited(rows, sheet, request)) for sheet, rows in sheets), request.limits)
    if request.reading:
        show_cells(request.reading, cells)
    for option in ("edits", "new_rows"):
        for name in getattr(request, option).keys() - {sheet.name or "" for sheet in cells.sheets}:
            raise InputError(f"the file has no sheet {quoted(name)}", option)
    if draft := read_lone_row(cells):
        return draft
    book, layout = Book(with_single_headers(cells, warnings), request), None
    try:
        relate(book)
        table = Table(book, arranged(book))
        _check_keys_of_roles(table)
        layout, why = choose_layout(table)
        find_references(layout)
        draft = assemble(layout)
    finally:
        if request.reading:
            lines = show_roles(request.reading, layout, why) if layout else {}
            show_tables(request.reading, book, lines)
    draft.warnings[:0] = warnings
    return draft


def _check_keys_of_roles(table: Table) -> None:
    """A key is a heading or a place. The place of an empty line among the others will do."""
    grid, book = table.grid, table.book
    if not book.request.roles:
        return
    names = [table.corner_name, *table.columns.names, *table.rows.names, *table.margins.firsts]
    for block in book.blocks:
        prefix, columns = block.sheet.prefix, (*block.columns, *block.turned.columns)
        names += [block.key, f"sheet {block.sheet.name}"]
        names += [key for column in columns for key in (column.key, prefix + column.name)]
        names += [f"{prefix}row {number}" for number in book.cells.numbers_of(block.own[:5000]).tolist()]
    for key in book.request.roles.keys() - set(names):
        own = key.removeprefix(grid.sheet.prefix)
        row, column = found.groups() if (found := _PLACE.fullmatch(own)) else (None, None)
        is_inside = int(row) <= grid.row_numbers.max() if row else column and column_index(column) <= grid.columns.max()
        if not (own in names or is_inside):
            hint = suggestion(key, names) or "; give a heading, or a place such as 'column B' or 'row 7'"
            raise InputError(f"the table has no row or column {quoted(key)}{hint}", "roles")


def _sheets_of(data: bytes, format: str, limits: Limits, warnings: list[str]) -> Sheets:
    if format == "zip":
        yield from _files_in(Archive(data, limits), limits, warnings)
    elif format == "csv":
        text, doubts = decode(data)
        if not text or text.isspace():
            raise InputError("is empty", "file")
        warnings += doubts
        yield delimited.sheet_of(text, limits)
    elif format == "xls":
        from slc.formats.tables.files import xls

        yield from xls.sheets_of(data, limits)
    else:
        yield from (ods if format == "ods" else xlsx).sheets_of(Archive(data, limits), limits)


def _files_in(archive: Archive, limits: Limits, warnings: list[str]) -> Sheets:
    """Files that are given together are the sheets of one workbook. A text file's sheet has its name."""
    names: set[str] = set()
    for path, packed in archive.files():
        try:
            data = unpack(packed, limits)
            format = detect(data, path)
            if format not in ("csv", "xlsx", "xls", "ods"):
                raise InputError("is not a table; only CSV files and workbooks can be read together", "file")
            stem = PurePosixPath(path.removesuffix(".gz")).stem
            for sheet, rows in _sheets_of(data, format, limits, warnings):
                sheet.name = sheet.name or stem
                while sheet.name in names:
                    sheet.name += f" ({stem})"
                names.add(sheet.name)
                yield sheet, list(rows)
            if data is not packed:
                limits = replace(limits, body_bytes=max(limits.body_bytes - len(data), 1))
        except InputError as error:
            error.place = quoted(path) if error.place in (None, "file") else f"{quoted(path)}, {error.place}"
            error.args = (f"{error.place}: {error.cause}",)
            raise
