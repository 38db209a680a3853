"""Read the machines: from their table, from their number, or from the cells and headings that name them."""

import re
from functools import partial
from typing import Any

from slc.formats.tables.blocks import Block, Column
from slc.formats.tables.book import Book
from slc.formats.tables.calendars import Machines, Places, add_breaks, add_shifts, shift_texts
from slc.formats.tables.contents import Contents
from slc.formats.tables.figures import Series
from slc.formats.tables.headings import heading_of
from slc.formats.tables.names import Names, names_listed
from slc.formats.tables.roles import PACES, WHICH_MACHINES
from slc.formats.tables.settings import Setting
from slc.formats.tables.units import unit_of
from slc.model.draft import Draft
from slc.model.keys import KEYS_OF, Key
from slc.model.wording import listed


def add_machines(contents: Contents, draft: Draft) -> Names:
    """Gives their names, which are numbers if they have no others."""
    layout, book, option = contents.layout, contents.book, contents.book.request.machines
    setting = book.settings.get("machines")
    draft.machines = _count(book, setting) if setting else None
    names = list(book.machines.all) or _mentioned(contents, option or draft.machines)
    if book.machines and setting and draft.machines != len(names):
        raise book.cells.fault(setting.value, f"is not the number of machines that are listed, {len(names)}")
    are_named = layout.machine_names or layout.across.having(WHICH_MACHINES) or len(book.blocks) > 1
    count = min(option or draft.machines or 0, book.request.limits.machines) if are_named else 0
    known = Names(names or map(str, range(1, count + 1)))
    machines: Machines = {name: {"name": name} for name in known.all}
    places: Places = {}
    for block in book.having("machines"):
        _add_keys(contents, block, machines, places)
    add_shifts(contents, known, machines, draft)
    add_breaks(contents, known, machines, places)
    if names or any(len(machine) > 1 for machine in machines.values()):
        order = list(machines)
        draft.listed_machines = list(machines.values())

        def place(index: int, key: str) -> str:
            cell = places.get((order[index], key), places.get((order[index], "name")))
            return "machines" if cell is None else book.cells.place(cell)

        draft.machine_place = place
    if maybe := layout.table.margins.may_count_machines:
        read = f"{maybe} was read as a {'job' if layout.jobs_in == 'rows' else 'constraint'}"
        draft.how_to_state_machines = f"{read}; if it is their number, rename it 'machines', else add such a row"
        book.warnings.append(f"{read}. If it is the number of machines, rename it 'machines'.")
    return known


def _mentioned(contents: Contents, count: int | None) -> list[str]:
    """The machines that headings, lists, breaks and shifts name. If there are more, a series goes on: M1, M2, M3."""
    layout, book = contents.layout, contents.book
    names = layout.machine_names
    texts = [text for series in contents.having(WHICH_MACHINES) for text in layout.grid.texts(series.cells)]
    calendars = (*book.having("breaks"), *book.having("shifts"))
    texts += [text for block in calendars if (column := block.using("name")) for text in column.texts if text]
    found = names or names_listed(texts)
    if not found or (count and "".join(found).isdigit()) or (names and count not in (None, len(names))):
        return []
    stem = re.sub(r"\d+$", "", found[-1]) if found[-1][-1].isdigit() else "machine "
    spare = (name for number in range(1, (count or 0) + len(found)) if (name := f"{stem}{number}") not in found)
    if (count or 0) > len(found):
        found = sorted([*found, *list(spare)[: (count or 0) - len(found)]], key=lambda name: (len(name), name))
    book.warnings.append(f"The machines were taken from the {'headings' if names else 'cells'}: {listed(found)}.")
    return found


def _add_keys(contents: Contents, block: Block, machines: Machines, places: Places) -> None:
    book, named = contents.book, block.names
    rows = {row: name for row, text in enumerate(named.texts) if (name := book.machines.find(text))}
    places |= {(name, "name"): int(named.cells[row]) for row, name in rows.items()}
    nameless = [row for row, text in enumerate(named.texts) if not (row in rows or heading_of(text).is_a_total)]
    for column in (column for column in block.columns if column is not named):
        cells = column.cells[nameless]
        book.cells.refuse(cells[(cells >= 0) & book.cells.is_figure[cells]], "is in a row that has no machine's name")
        key = KEYS_OF["machine"].get(block.uses.get(column, ""))
        if key and key.name != "shifts":
            for row, value in contents.by_row(column, partial(_values, contents, column, key)).items():
                machines[rows[row]][key.name], places[rows[row], key.name] = value, int(column.cells[row])
    hours = block.using("shifts") or block.using("from")
    if hours and len(hours.filled) and not contents.dates.begins:
        book.leave_out_column(block, hours, contents.book.ask_for_begins())
    elif hours:
        for row, text in enumerate(shift_texts(block)):
            if text and row in rows:
                machines[rows[row]]["shifts"], places[rows[row], "shifts"] = text, int(hours.cells[row])


def _values(contents: Contents, column: Column, key: Key, series: Series) -> list[Any]:
    """A speed that has a unit is the rate of every job."""
    unit, figures = unit_of(series.unit), contents.figures
    if not (key.name == "speed" and unit.per and unit.is_known):
        return contents.values(key, series)
    if contents.having(*PACES):
        cause = "gives each machine a rate, but the jobs have rates or times too; as a factor, drop its unit"
        raise column.book.fault(column.head, cause)
    return list((figures.rates if unit.is_rate else figures.rates_of_unit_times)(series).tolist())


def _count(book: Book, setting: Setting) -> int:
    grid, written = book.cells, book.cells.text(setting.value).replace(",", ".")
    if len(setting.cells) == 1:
        written = re.findall(r"\d+", written)[0]
    count = float(written) if re.fullmatch(r"\+?\d+\.?\d*(?:[eE][-+]?\d+)?", written) else 0.0
    # "2,000" may well mean two thousand.
    if count < 1 or not count.is_integer() or written.endswith(".000"):
        raise grid.fault(setting.value, "is not a number of machines: a whole number, 1 or more")
    book.request.limits.check("machines", count, grid.place(setting.value))
    return int(count)
