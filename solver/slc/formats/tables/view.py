"""Show the first cells of each sheet, its tables, and the roles of their lines."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from slc.formats.reading import LineView, PartView, Reading, TableView
from slc.formats.tables.blocks.block import Block
from slc.formats.tables.blocks.book import Book
from slc.formats.tables.blocks.settings import NUMERIC_SETTINGS
from slc.formats.tables.cells.grid import Grid, letters
from slc.formats.tables.cells.roles import OF_KIND
from slc.formats.tables.lines.layout import Layout
from slc.formats.tables.lines.sides import Side

_MOST_ROWS, _MOST_COLUMNS, _MOST_CELLS, _LONGEST_TEXT = 500, 200, 20_000, 400
_MOST_CELLS_IN_ALL = 100_000
_ROOM_FOR_LONG_TEXTS = 400_000  # characters, shared by the cells that are longer
_MOST_FURTHER_LINES = 100  # with a role of their own, beyond the cells that are shown
_ANY_ROW = {"header": "the headings"} | NUMERIC_SETTINGS


def show_cells(reading: Reading, book: Grid) -> None:
    most = max(_MOST_CELLS_IN_ALL // max(len(book.sheets), 1), 1)
    for sheet in book.sheets:
        reading.sheets.append(view := TableView(sheet.name))
        if len(cells := book.cells_of(sheet)):
            _show_sheet(view, book.part(cells, sheet), min(most, _MOST_CELLS))
    reading.table = next((view for view in reading.sheets if view.cells), None)


def _show_sheet(view: TableView, grid: Grid, most_cells: int) -> None:
    width = min(int(grid.columns.max()) + 1, _MOST_COLUMNS)
    height = min(int(grid.row_numbers.max()), _MOST_ROWS, max(most_cells // width, 1))
    view.cells = [[""] * width for _ in range(height)]
    numbers = grid.row_numbers[grid.rows]
    shown = np.flatnonzero((numbers >= 1) & (numbers <= height) & (grid.columns < width))
    texts = grid.texts(shown)
    longest = max(_LONGEST_TEXT, _ROOM_FOR_LONG_TEXTS // (1 + sum(len(text) > _LONGEST_TEXT for text in texts)))
    for number, column, text in zip(numbers[shown].tolist(), grid.columns[shown].tolist(), texts, strict=True):
        view.cells[number - 1][column] = text if len(text) <= longest else f"{text[: longest - 1]}…"
    view.cut = len(shown) < len(grid.forms)


def show_roles(reading: Reading, layout: Layout, why: str) -> dict[str, LineView]:
    """Of the jobs' table. Gives, by their keys, those of the lines that other tables add to it."""
    table, grid = layout.table, layout.grid
    view = reading.sheets[table.book.cells.sheets.index(grid.sheet)]
    rows, columns = (layout.along, layout.across) if layout.jobs_in == "rows" else (layout.across, layout.along)
    view.jobs_in, view.why = layout.jobs_in, why
    view.choices = {"rows": rows.meanings | _ANY_ROW, "columns": columns.meanings | {"name": "the names of the rows"}}
    names = LineView(f"column {letters(table.name_column)}", table.name_column, table.corner_name, "name")
    view.columns = [names, *_lines(layout, columns, len(view.cells[0]))]
    view.rows = list(_lines(layout, rows, len(view.cells)))
    for row, role in sorted(table.margins.outside.items())[:_MOST_ROWS]:
        number, name = int(grid.row_numbers[row]), grid.text(grid.starts[row])[:_LONGEST_TEXT]
        reason = "it stands above the header" if role == "ignore" else None
        view.rows.append(LineView(f"row {number}", number - 1, name, role, why=reason))
    view.rows.sort(key=lambda line: line.index)
    added = {side.lines.key(line): _line(layout, side, line) for side in (rows, columns) for line in side.lines.added}
    for column in table.book.jobs.columns if table.book.joined and table.book.joined[0].added else ():
        if column.key in added:  # it has a number for each job and machine
            index = int(table.book.cells.columns[column.head])
            view.columns.append(replace(added[column.key], index=index, name=column.name))
    view.columns.sort(key=lambda line: line.index)
    view.left_out = [line for line in (*view.columns, *view.rows) if line.role == "ignore"]
    return added


def show_tables(reading: Reading, book: Book, added: dict[str, LineView]) -> None:
    cells = book.cells
    views = dict(zip(cells.sheets, reading.sheets, strict=True))
    reading.table = views[book.jobs.sheet]
    joined = (*book.having("details"), *book.having("machines"))
    owners = defaultdict(lambda: book.jobs, {column.head: block for block in joined for column in block.columns})
    for block in (block for block in book.blocks if block.kind):
        view, own = views[block.sheet], block.own if block.has_rows and block is not book.jobs else block.all_cells
        rows, columns = cells.numbers_of(own) - 1, cells.columns[own]
        top, left, bottom, right = (int(side) for side in (rows.min(), columns.min(), rows.max(), columns.max()))
        part = PartView(block.key, block.title, block.kind, block.why, top, left, bottom, right)
        part.choices = OF_KIND.get(block.kind, {})
        part.joins = [
            {"column": own.name, "to": owners[to.head].title, "to_column": to.name} for own, to in block.joins
        ]
        view.tables.append(part)
        if block is book.jobs:
            part.columns, part.choices = view.columns, view.choices.get("columns", {})
        elif part.choices:
            part.columns = list(_columns(book, block, added))
            if block.sheet is not book.jobs.sheet and not view.columns and not block.is_turned:
                header, rows_may_be = int(block.row_numbers[0]), {"header": _ANY_ROW["header"]}
                view.columns, view.choices = part.columns, {"columns": part.choices, "rows": rows_may_be}
                view.rows = [LineView(f"{block.sheet.prefix}row {header}", header - 1, block.columns[0].name, "header")]
                view.left_out = [line for line in part.columns if line.role == "ignore"]


def _columns(book: Book, block: Block, added: dict[str, LineView]) -> Iterator[LineView]:
    """Of a table that was turned round, its rows."""
    for column, index in zip(block.columns[:_MOST_COLUMNS], (block.positions - block.is_turned).tolist(), strict=False):
        name = column.name[:_LONGEST_TEXT]
        if column.key in added and block.kind == "details" and column not in block.uses:
            yield replace(added[column.key], index=index, name=name)
        else:
            # A column that is neither joined nor added tells apart the rows of one job, as that of the machines does.
            role = block.uses.get(column) or ("key" if block.kind == "details" else "ignore")
            yield LineView(column.key, index, name, role, column.heading.unit, book.unread.get(column))


def _lines(layout: Layout, side: Side, shown: int) -> Iterator[LineView]:
    lines = side.lines
    indices = lines.positions - (lines.kind == "row")
    further = sorted(line for line in side.verdicts if indices[line] >= shown)[-_MOST_FURTHER_LINES:]
    own = (line for line in [*np.flatnonzero(indices < shown).tolist(), *further] if line not in lines.added)
    return (_line(layout, side, line) for line in own)


def _line(layout: Layout, side: Side, line: int) -> LineView:
    lines, (role, why, _, _) = side.lines, side.verdict(line)
    unit = layout.unit_text(line) if side is layout.across else lines.heading(line).unit
    unit = None if role in ("job", "ignore", "notes") else unit
    index = int(lines.positions[line]) - (lines.kind == "row")
    return LineView(lines.key(line), index, lines.names[line][:_LONGEST_TEXT], role, unit, why)
