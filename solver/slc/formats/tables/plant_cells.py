"""Read the cells of a plant that are not plain numbers, and the block of machines."""

import re
from collections.abc import Collection, Iterator
from typing import Any

import numpy as np

from slc.formats.tables.figures import Figures, Series
from slc.formats.tables.grid import Grid
from slc.formats.tables.layout import Layout
from slc.formats.tables.limit_cells import without_blanks
from slc.formats.tables.roles import name_in
from slc.formats.tables.table import Table
from slc.model.draft import Draft
from slc.model.wording import listed

_FLAGS = dict.fromkeys(("yes", "y", "true", "1", "x", "✓", "✔", "ja", "oui", "si", "sí", "wahr", "vrai"), True)
_FLAGS |= dict.fromkeys(("no", "n", "false", "0", "nein", "non", "falsch", "faux"), False)
_ITEM = re.compile(r'\s*+("(?:[^"\\]|\\.)*+"|[^,;|]++)')


def flag(grid: Grid, cell: int) -> bool:
    found = _FLAGS.get(grid.text(cell).casefold())
    if found is None:
        raise grid.fault(cell, "is neither yes nor no")
    return found


def machines_in(text: str, known: Collection[str]) -> list[str] | None:
    """The names in a cell such as "F1, F2" or "F1 F2". None stands for all."""
    if text in known:
        return [text]
    if text.casefold() in ("all", "any", "*", "none"):
        return [] if text.casefold() == "none" else None
    return [name for item in _ITEM.findall(text) for name in _names_in(item.strip(), known)]


def _names_in(item: str, known: Collection[str]) -> Iterator[str]:
    if item in known or item.startswith('"'):
        yield name_in(item)
        return
    for separator in (r"\s*(?:[/+&]|\b(?:and|or)\b)\s*", r"\s+"):
        parts = [part for part in re.split(separator, item[:1000]) if part]
        if all(part in known for part in parts):
            yield from parts
            return
    yield item


def machine_series(layout: Layout) -> dict[str, Series]:
    """The speed, ready and until cells of the block of machines."""
    grid, block = layout.grid, layout.table.block
    if not block:
        return {}
    cells = np.arange(grid.starts[block.rows.start + 1], grid.starts[block.rows.stop])
    headed = [*block.columns, *grid.columns[block.unread].tolist()]
    grid.refuse(
        cells[~np.isin(grid.columns[cells], headed) & grid.is_figure[cells]], "is in a column that has no header"
    )
    firsts = grid.starts[block.rows.start + 1 : block.rows.stop]
    grid.refuse(firsts[grid.columns[firsts] != min(block.columns)], "is in a row that has no machine's name")
    if block.unread:
        names = listed([grid.text(cell) for cell in block.unread])
        layout.table.warnings.append(f"A machine has only a speed, ready and until, so these were left out: {names}.")
    return {
        key: Series(without_blanks(layout, cells[grid.columns[cells] == column]), block.units[key], key)
        for column, key in block.columns.items()
        if key != "name"
    }


def list_machines(table: Table, figures: Figures, series: dict[str, Series], draft: Draft) -> None:
    grid, block = table.grid, table.block
    if not block:
        return
    first = block.rows.start + 1
    machines: list[dict[str, Any]] = [{"name": name} for name in table.machine_names]
    for key, one in series.items():
        if key == "speed":
            values = figures.scaled(one, lambda unit: 0.01 if unit.top and unit.top.label == "%" else 1.0, "a speed")
        else:
            values = figures.times(one)
        for row, value in zip(grid.rows[one.cells].tolist(), values.tolist(), strict=True):
            machines[row - first][key] = value
    columns = {key: column for column, key in block.columns.items()}
    draft.listed_machines = machines
    draft.machine_place = lambda index, key: grid.sheet.place(
        int(grid.row_numbers[first + index]), columns.get(key, columns["name"])
    )
