"""Read the machines, from their table or from what names them, with their shifts and their breaks."""

import re
from datetime import date, datetime, time, timedelta
from typing import Any

from slc.errors import suggestion
from slc.formats.tables.blocks.block import Block
from slc.formats.tables.blocks.book import Book
from slc.formats.tables.blocks.settings import Setting
from slc.formats.tables.cells.column import Column
from slc.formats.tables.cells.content import OF_12_HOURS, content_of
from slc.formats.tables.cells.dates import WEEKDAYS, is_time_of_day
from slc.formats.tables.cells.headings import heading_of
from slc.formats.tables.cells.names import ANY, NO_NAME, Names, literal, names_listed
from slc.formats.tables.cells.roles import PACES, WHICH_MACHINES
from slc.formats.tables.values.contents import Contents
from slc.formats.tables.values.figures import Series
from slc.model.clock import as_datetime
from slc.model.draft import Draft
from slc.model.wording import listed

Machines = dict[str, dict[str, Any]]  # by name, the keys of each
Places = dict[tuple[str, str], int]  # by machine and key, the cell

_WORD = re.compile(r"[^\W\d_]+")
_TO = dict.fromkeys(("bis", "a", "à", "às"), "-") | {"uhr": "", "weekdays": "Mon-Fri"}
_WITH_AN_H = re.compile(r"(?<=\d)h(\d\d)?\b")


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
    _add_shifts(book, known, machines, places, draft)
    _add_breaks(contents, known, machines, places)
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
    texts = [text for series in contents.having(WHICH_MACHINES) for text in book.cells.texts(series.cells)]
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
        if (series := contents.of_others.get(column)) and series.key:
            for row, value in _values(contents, column, series).items():
                machines[rows[row]][series.key.name], places[rows[row], series.key.name] = value, int(column.cells[row])


def _values(contents: Contents, column: Column, series: Series) -> dict[int, Any]:
    """A speed that has a unit is the rate of every job."""
    unit, figures = column.unit, contents.figures
    if not (column in contents.book.speeds and unit.per and unit.is_known):
        return contents.values(series)
    if contents.having(*PACES):
        cause = "gives each machine a rate, but the jobs have rates or times too; as a factor, drop its unit"
        raise column.grid.fault(column.head, cause)
    rates = (figures.rates if unit.is_rate else figures.rates_of_unit_times)(series)
    return dict(zip(series.rows.tolist(), rates.tolist(), strict=True))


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


def in_english(shifts: str) -> str:
    """Weekly hours as an instance takes them, from such as "Mo-Do 6am-2pm"."""
    if (exact := literal(shifts)) is not None:
        return exact
    shifts = OF_12_HOURS.sub(lambda at: _clock(content_of(at[0])[2]), shifts)
    shifts = _WITH_AN_H.sub(lambda at: f":{at[1] or '00'}", shifts)

    def word(found: re.Match[str]) -> str:
        written = found[0].lower()
        day = WEEKDAYS.get(written, "")
        is_english = not day or day.lower() == written[:3] or day.lower()[:2] == written
        return _TO.get(written, found[0]) if is_english else day

    return _WORD.sub(word, shifts).replace("24/7", "00:00-24:00").replace("\n", ";")


def _add_shifts(book: Book, known: Names, machines: Machines, places: Places, draft: Draft) -> None:
    """Each row has its days and its hours. With no machine named, they hold for all."""
    for block in (*book.having("machines"), *book.having("shifts")):
        named, days, hours, start, end = map(block.using, ("name", "days", "shifts", "from", "until"))
        for row, cell in enumerate(first.cells.tolist()) if (first := hours or start) else ():
            text = hours.texts[row] if hours else ""
            if not hours and start and end and min(cell, end.cells[row]) >= 0:
                text = "-".join(_clock(_time_of_day(column, row)) for column in (start, end))
            if text and text.casefold() not in NO_NAME:
                text = in_english(f"{days.texts[row]} {text}" if days else text).strip()
                for name in _machines_of(named, row, known) if named else [""]:
                    owner = machines[name] if name else draft.settings
                    owner["shifts"] = "; ".join(filter(None, [owner.get("shifts"), text]))
                    places.setdefault((name, "shifts"), cell)
    if ("", "shifts") in places:
        draft.setting_places["shifts"] = book.cells.place(places["", "shifts"])


def _add_breaks(contents: Contents, known: Names, machines: Machines, places: Places) -> None:
    for block in contents.book.having("breaks"):
        named, start = block.using("name"), block.using("from")
        for row, stretch in _stretches(contents, block, start).items() if start else ():
            for name in _machines_of(named, row, known) if named else known.all:
                machines[name].setdefault("breaks", []).append(stretch)
                places.setdefault((name, "breaks"), int(block.table[0]))


def _stretches(contents: Contents, block: Block, start: Column) -> dict[int, list[Any]]:
    """By row. A break with no end lasts for its day."""
    book = block.book
    end, length, *clocks = map(block.using, ("until", "length", "from time", "until time"))
    starts, ends = map(contents.by_row, (start, end))
    lengths, stretches = contents.by_row(length), {}
    for row in sorted(ends.keys() - starts.keys())[:1]:
        raise book.fault((end or start).cells[row], "is the end of a break that has no beginning")
    for row, begin in starts.items():
        sides = [begin, ends.get(row, begin)]
        for side, clock in enumerate(clocks):
            if clock and clock.cells[row] >= 0 and isinstance(sides[side], date):
                sides[side] = datetime.combine(sides[side], time()) + timedelta(seconds=_time_of_day(clock, row))
        if row in lengths and isinstance(begin, date):
            seconds = min(lengths[row] * contents.figures.seconds, 1e10)
            sides[1] = as_datetime(sides[0], None) + timedelta(seconds=seconds)
        elif row in lengths:
            sides[1] = begin + lengths[row]
        elif row not in ends and all(isinstance(side, datetime) for side in sides) and sides[1] < sides[0]:
            sides[1] += timedelta(days=1)  # as from 22:00 until 02:00
        elif row not in ends and sides[1] == sides[0] and type(begin) is not date:
            if not isinstance(begin, datetime) or begin.time() != time():
                raise book.fault(start.cells[row], "is the beginning of a break that has no end")
            sides[1] = begin.date()
        stretches[row] = sides
    return stretches


def _clock(seconds: float) -> str:
    return "{:02}:{:02}".format(*divmod(round(seconds / 60), 60))


def _time_of_day(column: Column, row: int) -> float:
    """In seconds."""
    if not is_time_of_day(column.grid, cell := column.cells[row]):
        raise column.grid.fault(cell, "is not a time of day such as 06:00")
    return float(column.grid.values[cell])


def _machines_of(column: Column, row: int, known: Names) -> list[str]:
    text = column.texts[row]
    is_all = not text or (text.casefold().split()[0] in ANY and not known.find(text))
    names = list(known.all) if is_all else known.listed_in(text)
    for name in (name for name in names if name not in known.all):
        raise column.grid.fault(column.cells[row], f"names no machine{suggestion(name, known.all)}")
    return names
