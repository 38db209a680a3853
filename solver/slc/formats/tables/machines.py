"""Read a table's machines: from their block, from their number, or from headings such as "rate F1"."""

import re
from typing import Any

import numpy as np

from slc.formats.tables.figures import Figures, Series
from slc.formats.tables.layout import Layout
from slc.formats.tables.limit_cells import without_blanks
from slc.formats.tables.settings import MachineBlock, Setting, describe
from slc.formats.tables.table import Table
from slc.formats.tables.values import values_of
from slc.model.draft import Draft
from slc.model.keys import TABLE_KEYS_OF as KEYS_OF
from slc.model.keys import Key
from slc.model.wording import listed


def machine_series(layout: Layout) -> dict[Key, Series]:
    """The cells of each key in the block of machines."""
    grid, block, keys = layout.grid, layout.table.block, KEYS_OF["machine"]
    if not block:
        return {}
    cells = np.arange(grid.starts[block.rows.start + 1], grid.starts[block.rows.stop])
    headed = np.isin(grid.columns[cells], [*block.columns, *grid.columns[block.unread].tolist()])
    grid.refuse(cells[~headed & grid.is_figure[cells]], "is in a column that has no header")
    firsts = grid.starts[block.rows.start + 1 : block.rows.stop]
    grid.refuse(firsts[grid.columns[firsts] != min(block.columns)], "is in a row that has no machine's name")
    if block.unread:
        *most, last = (key.keyword for key in keys.values())
        cause = f"A machine has only a {', '.join(most)} and {last}"
        layout.table.warnings.append(f"{cause}, so these were left out: {listed([*map(grid.text, block.unread)])}.")
    return {
        keys[name]: Series(without_blanks(layout, cells[grid.columns[cells] == column]), block.units[name], name)
        for column, name in block.columns.items()
        if name != "name"
    }


def add_machines(layout: Layout, series: dict[Key, Series], figures: Figures, draft: Draft) -> None:
    table, setting = layout.table, layout.table.settings.get("machines")
    draft.machines = _count(table, setting) if setting else None
    count = table.request.machines or draft.machines
    headed = list(dict.fromkeys(one.machine for _, one in sorted(layout.across.verdicts.items()) if one.machine))
    if table.block:
        _list_block(table, table.block, series, figures, draft)
        if setting and draft.machines != len(draft.listed_machines):
            cause = f"is not the number of machines that are listed, {len(draft.listed_machines)}"
            raise table.grid.fault(setting.value, cause)
    elif headed and count in (None, len(headed)) and not (count and "".join(headed).isdigit()):
        draft.listed_machines = [{"name": name} for name in headed]
        table.warnings.append(f"The machines were taken from the headings: {listed(headed)}.")
    if maybe := table.may_count_machines:
        read = f"{describe(table.grid, maybe)} was read as a {'job' if layout.jobs_in == 'rows' else 'constraint'}"
        draft.how_to_state_machines = f"{read}; if it is their number, rename it 'machines', else add such a row"
        table.warnings.append(f"{read}. If it is the number of machines, rename it 'machines'.")


def _count(table: Table, setting: Setting) -> int:
    grid = table.grid
    written = grid.text(setting.value).replace(",", ".")
    if setting.value == setting.label:
        written = re.findall(r"\d+", written)[0]
    count = float(written) if re.fullmatch(r"\+?\d+\.?\d*(?:[eE][-+]?\d+)?", written) else 0.0
    # "2,000" may well mean two thousand.
    if count < 1 or not count.is_integer() or written.endswith(".000"):
        raise grid.fault(setting.value, "is not a number of machines: a whole number, 1 or more")
    table.request.limits.check("machines", count, grid.place(setting.value))
    return int(count)


def _list_block(table: Table, block: MachineBlock, series: dict[Key, Series], figures: Figures, draft: Draft) -> None:
    grid, first = table.grid, block.rows.start + 1
    machines: list[dict[str, Any]] = [{"name": name} for name in table.machine_names]
    for key, one in series.items():
        for row, value in zip(grid.rows[one.cells].tolist(), values_of(key, one, figures), strict=True):
            machines[row - first][key.name] = value
    columns = {name: column for column, name in block.columns.items()}
    draft.listed_machines = machines
    draft.machine_place = lambda index, name: grid.sheet.place(
        int(grid.row_numbers[first + index]), columns.get(name, columns["name"])
    )
