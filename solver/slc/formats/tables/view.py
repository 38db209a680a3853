"""Show a table's first cells and the roles of its lines."""

from collections.abc import Iterator

import numpy as np

from slc.formats.reading import LineView, TableView
from slc.formats.tables.grid import Grid, letters
from slc.formats.tables.layout import Layout
from slc.formats.tables.settings import NUMERIC_SETTINGS
from slc.formats.tables.sides import Side

_MOST_ROWS, _MOST_COLUMNS, _MOST_CELLS, _LONGEST_TEXT = 500, 200, 20_000, 400
_ROOM_FOR_LONG_TEXTS = 400_000  # characters, shared by the cells that are longer
_MOST_FURTHER_LINES = 100  # with a role of their own, beyond the cells that are shown
_ANY_ROW = {"header": "the headings"} | NUMERIC_SETTINGS


def show_cells(view: TableView, grid: Grid) -> None:
    view.sheet = grid.sheet.name
    if not len(grid):
        return
    width = min(int(grid.columns.max()) + 1, _MOST_COLUMNS)
    height = min(int(grid.row_numbers.max()), _MOST_ROWS, _MOST_CELLS // width)
    view.cells = [[""] * width for _ in range(height)]
    numbers = grid.row_numbers[grid.rows]
    shown = np.flatnonzero((numbers >= 1) & (numbers <= height) & (grid.columns < width))
    texts = grid.texts(shown)
    longest = max(_LONGEST_TEXT, _ROOM_FOR_LONG_TEXTS // (1 + sum(len(text) > _LONGEST_TEXT for text in texts)))
    for number, column, text in zip(numbers[shown].tolist(), grid.columns[shown].tolist(), texts, strict=True):
        view.cells[number - 1][column] = text if len(text) <= longest else f"{text[: longest - 1]}…"
    view.cut = len(shown) < len(grid.forms)


def show_roles(view: TableView, layout: Layout, why: str) -> None:
    table, grid = layout.table, layout.grid
    rows, columns = (layout.along, layout.across) if layout.jobs_in == "rows" else (layout.across, layout.along)
    view.jobs_in, view.why = layout.jobs_in, why
    view.choices = {"rows": rows.meanings | _ANY_ROW, "columns": columns.meanings | {"name": "the names of the rows"}}
    names = LineView(f"column {letters(table.name_column)}", table.name_column, table.corner_name, "name")
    view.columns = sorted([names, *_lines(layout, columns, len(view.cells[0]))], key=lambda line: line.index)
    view.rows = list(_lines(layout, rows, len(view.cells)))
    for row, role in sorted(table.outside.items())[:_MOST_ROWS]:
        number, name = int(grid.row_numbers[row]), grid.text(grid.starts[row])[:_LONGEST_TEXT]
        reason = "it stands above the header" if role == "ignore" else None
        view.rows.append(LineView(f"row {number}", number - 1, name, role, why=reason))
    view.rows.sort(key=lambda line: line.index)
    view.left_out = [line for line in (*view.columns, *view.rows) if line.role == "ignore"]


def _lines(layout: Layout, side: Side, shown: int) -> Iterator[LineView]:
    lines = side.lines
    indices = lines.positions - (lines.kind == "row")
    further = sorted(line for line in side.verdicts if indices[line] >= shown)[-_MOST_FURTHER_LINES:]
    for line in [*np.flatnonzero(indices < shown).tolist(), *further]:
        role, why, _, _ = side.verdict(line)
        unit = layout.unit_text(line) if side is layout.across else lines.heading(line).unit
        unit = None if role in ("job", "ignore") else unit
        yield LineView(lines.key(line), int(indices[line]), lines.names[line][:_LONGEST_TEXT], role, unit, why)
