"""Read the tables that say when machines work, and when they stand still."""

import re
from collections import defaultdict
from datetime import date, datetime, time, timedelta
from typing import Any

from slc.errors import suggestion
from slc.formats.tables.blocks import Block, Column
from slc.formats.tables.cells import OF_12_HOURS, content_of
from slc.formats.tables.contents import Contents
from slc.formats.tables.dates import WEEKDAYS, is_time_of_day
from slc.formats.tables.names import ANY, NO_NAME, Names, literal
from slc.model.clock import as_datetime
from slc.model.draft import Draft

Machines = dict[str, dict[str, Any]]  # by name, the keys of each
Places = dict[tuple[str, str], int]  # by machine and key, the cell

_WORD = re.compile(r"[^\W\d_]+")
_TO = dict.fromkeys(("bis", "a", "à", "às"), "-") | {"uhr": "", "weekdays": "Mon-Fri"}
_WITH_AN_H = re.compile(r"(?<=\d)h(\d\d)?\b")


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


def shift_texts(block: Block) -> list[str]:
    """The weekly hours of each row, from its days and its hours. Empty for a row that has no hours."""
    days, hours, start, end = map(block.using, ("days", "shifts", "from", "until"))
    texts = []
    for row in range(len(block.columns[0].cells)):
        text = hours.texts[row] if hours else ""
        if not hours and start and end and min(start.cells[row], end.cells[row]) >= 0:
            text = "-".join(_clock(_time_of_day(column, row)) for column in (start, end))
        is_off = not text or text.casefold() in NO_NAME
        texts.append("" if is_off else in_english(f"{days.texts[row]} {text}" if days else text).strip())
    return texts


def add_shifts(contents: Contents, known: Names, machines: Machines, draft: Draft) -> None:
    for block in contents.book.having("shifts"):
        if not contents.dates.begins:
            contents.book.leave_out(block, contents.book.ask_for_begins())
            continue
        named, texts = block.using("name"), defaultdict(list)
        for row, text in enumerate(shift_texts(block)):
            for name in (_machines_of(named, row, known) if named else [""]) if text else ():
                texts[name].append(text)
        for name, own in texts.items():
            owner = machines[name] if name else draft.settings
            owner["shifts"] = "; ".join(filter(None, [owner.get("shifts"), *own]))
        draft.setting_places.setdefault("shifts", block.book.place(block.table[0]))


def add_breaks(contents: Contents, known: Names, machines: Machines, places: Places) -> None:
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
    starts, ends = (contents.by_row(column, contents.moments) for column in (start, end))
    lengths, stretches = contents.by_row(length), {}
    for row in sorted(ends.keys() - starts.keys())[:1]:
        raise book.fault((end or start).cells[row], "is the end of a break that has no beginning")
    for row, begin in starts.items():
        sides = [begin, ends.get(row, begin)]
        for side, clock in enumerate(clocks):
            if clock and clock.cells[row] >= 0 and isinstance(sides[side], date):
                sides[side] = datetime.combine(sides[side], time()) + timedelta(seconds=_time_of_day(clock, row))
        if row in lengths and isinstance(begin, date):
            sides[1] = as_datetime(sides[0], None) + timedelta(seconds=min(lengths[row] * contents.seconds, 1e10))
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
    if not is_time_of_day(column.book, cell := column.cells[row]):
        raise column.book.fault(cell, "is not a time of day such as 06:00")
    return float(column.book.values[cell])


def _machines_of(column: Column, row: int, known: Names) -> list[str]:
    text = column.texts[row]
    is_all = not text or (text.casefold().split()[0] in ANY and not known.find(text))
    names = list(known.all) if is_all else known.listed_in(text)
    for name in (name for name in names if name not in known.all):
        raise column.book.fault(column.cells[row], f"names no machine{suggestion(name, known.all)}")
    return names
