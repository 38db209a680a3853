"""Dates as spreadsheets and people write them."""

import re
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from functools import cached_property, lru_cache

import numpy as np
from dateutil import parser

from slc.formats.reading import Question, Request
from slc.formats.tables.cells.content import DATE, DURATION, WORDS
from slc.formats.tables.cells.grid import Grid
from slc.model.arrays import Ints
from slc.model.clock import as_datetime

_MONTHS = """
jan january januar janvier enero ene janeiro gennaio, feb february februar février fév févr febrero fevereiro fev,
mar march märz mär mrz mars marzo março, apr april avril avr abril abr aprile, may mai mayo maio maggio,
jun june juni juin junio junho giugno, jul july juli juillet juil julio julho luglio, aug august août agosto ago,
sep sept september septembre septiembre setembro set, oct october oktober okt octobre octubre outubro out,
nov november novembre noviembre novembro, dec december dezember dez décembre déc diciembre dic dezembro
"""
_WEEKDAYS = """
Mon monday mo montag lun lundi lunes seg segunda, Tue tuesday tu tues di dienstag mardi martes ter terça,
Wed wednesday we mi mittwoch mer mercredi mié miércoles qua quarta,
Thu thursday th thur thurs do donnerstag jeu jeudi jue jueves qui quinta,
Fri friday fr freitag ven vendredi vie viernes sex sexta, Sat saturday sa samstag sam samedi sáb sab sábado,
Sun sunday su so sonntag dim dimanche dom domingo
"""
WEEKDAYS = {word.lower(): day.split()[0] for day in _WEEKDAYS.split(",") for word in day.split()}
_MONTH = "|".join(_MONTHS.replace(",", " ").split())
_WITH_A_MONTH = re.compile(
    rf"(?:\w+\.?,? )?(?:\d\d?\w{{0,2}}[-. /]+(?:de |of )?(?:{_MONTH})|(?:{_MONTH})\.? \d\d?\w{{0,2}})\b.{{0,22}}", re.I
)
_IN_FIGURES = re.compile(r"(?:[^\W\d]+\.?,? )?(\d\d?)([-/.])(\d\d?)(\2\d{2,4})?(?![\d:])")
_YEAR_FIRST = re.compile(r"(?:[^\W\d]+\.?,? )?\d{4}[-/.]\d\d?[-/.]\d")
_ORDER_IN_A_HEADING = re.compile(r"\b(?:(dd?|tt|jj)[-/.]mm?|mm?[-/.]dd?)[-/.][yja]", re.I)
_MOST_CELLS_LOOKED_AT = 5000


class _Words(parser.parserinfo):  # type: ignore[misc]
    MONTHS = [tuple(month.split()) for month in _MONTHS.split(",")]  # noqa: RUF012
    WEEKDAYS = [tuple(day.split()) for day in _WEEKDAYS.split(",")]  # noqa: RUF012
    JUMP = [*parser.parserinfo.JUMP, "de", "um", "uhr", "à", "às", "by"]  # noqa: RUF012


_PARSER = parser.parser(_Words())


def is_date(grid: Grid, cell: int) -> bool:
    is_saved = bool(grid.forms[cell] == DATE and np.isnan(grid.values[cell]))
    return is_saved or (grid.forms[cell] == WORDS and looks_like_a_date(grid.text(cell)))


def looks_like_a_date(text: str) -> bool:
    in_figures = _IN_FIGURES.match(text)
    return bool(_WITH_A_MONTH.fullmatch(text) or _YEAR_FIRST.match(text) or (in_figures and in_figures[4]))


def is_time_of_day(grid: Grid, cell: int) -> bool:
    """Such as 14:30, which elsewhere is a duration."""
    is_a_clock = grid.forms[cell] == DATE or (grid.forms[cell] == DURATION and ":" in grid.text(cell))
    return bool(is_a_clock and grid.values[cell] <= 86400)


def is_day(grid: Grid, cell: int) -> bool:
    """A date, or what is one under a heading that says so: "Tue 14:00" or "5/1"."""
    text = grid.text(cell)
    loose = grid.forms[cell] == WORDS and (_IN_FIGURES.match(text) or text.split()[0].lower().strip(".,") in WEEKDAYS)
    return bool(loose) or is_date(grid, cell)


class Dates:
    """Reads the dates of a file, all with the day first or all with the month first."""

    def __init__(self, grid: Grid, request: Request, warnings: list[str]) -> None:
        self.grid, self._request, self._warnings = grid, request, warnings
        self.begins = as_datetime(request.begins, "begins") if request.begins else None
        self.are_used = False
        self._yearless: list[int] = []

    def of(self, cell: int, time_cell: int = -1, text: str | None = None) -> date:
        """A date alone stays one. A time of day alone is on the first day, and a weekday is the next such."""
        grid, text = self.grid, text or self.grid.text(cell)
        found: date | None
        if is_time_of_day(grid, cell):
            found, time_cell = self.begins, cell
        else:
            first_day = self.begins.date() if self.begins else None
            found = _parsed(text, self._has_day_first(cell, text), first_day)
        if found is None:
            raise grid.fault(cell, "is not a date such as 2027-01-04 or 2027-01-04 06:00")
        if time_cell < 0:
            return found
        return datetime.combine(found, time()) + timedelta(seconds=float(grid.values[time_cell]))

    def column(self, cells: Ints, clocks: dict[int, int], *, ends_day: bool) -> list[date]:
        self._yearless, self.are_used = cells.tolist(), self.are_used or len(cells) > 0
        found = [self.of(cell, clocks.get(cell, -1)) for cell in cells.tolist()]
        # Programs write a date alone as its midnight. ISO 8601 with a "T" is taken at its word.
        midnights = all(isinstance(one, datetime) and one.time() == time() for one in found)
        if ends_day and found and midnights and not re.search(r"\dT\d|24:00", self.grid.text(cells[0])):
            place = self.grid.place(cells[0])
            self._warnings.append(f"The dates from {place} on are all at 00:00, and each was read as its whole day.")
            return [date(one.year, one.month, one.day) for one in found]
        return found

    def _has_day_first(self, cell: int, text: str) -> bool:
        found = _IN_FIGURES.match(text)
        if not found or int(found[1]) == int(found[3]):
            return False
        order = self._request.date_order or self._order or ("dmy" if found[2] == "." else None)
        if order is None:
            question = "Do dates such as 03/04 have the day or the month first?"
            self._request.ask(Question("date_order", question, ["dmy", "mdy"]))
            cause = "could have the day or the month first, and no other date settles which"
            raise self.grid.fault(cell, f"{cause}; set date_order to dmy or mdy (--date-order dmy)")
        if int(found[3 if order == "dmy" else 1]) > 12:
            raise self.grid.fault(cell, f"is no date if the {'day' if order == 'dmy' else 'month'} comes first")
        return order == "dmy"

    @cached_property
    def _order(self) -> str | None:
        """As a heading such as "Due (dd/mm/yyyy)" shows it, or else a day past the 12th."""
        grid = self.grid
        words = np.flatnonzero(grid.forms == WORDS)[:_MOST_CELLS_LOOKED_AT]
        for found in filter(None, map(_ORDER_IN_A_HEADING.search, grid.texts(words))):
            return "dmy" if found[1] else "mdy"
        cells = np.append(np.flatnonzero(grid.forms == DATE), np.array(self._yearless, np.int64))
        for found in filter(None, map(_IN_FIGURES.match, grid.texts(cells))):
            if max(int(found[1]), int(found[3])) > 12:
                return "dmy" if int(found[1]) > 12 else "mdy"
        return None


@lru_cache(maxsize=4096)
def _parsed(text: str, day_first: bool, first_day: date | None) -> date | None:
    with suppress(ValueError):
        return date.fromisoformat(text)
    text, ends_day = re.subn(r"(?<=[ T])24:00(?::00)?$", "00:00", text)
    with suppress(ValueError, OverflowError, ArithmeticError):
        # What the text does not say is taken from the default, so two defaults show what it says.
        default = datetime.combine(first_day or date.min, time())
        one, other = (
            _PARSER.parse(text[:60], default.replace(hour=hour), dayfirst=day_first, tzinfos=_known_offset)
            for hour in (0, 1)
        )
        if first_day and not re.search(r"\d{4}|\d([-/.])\w+\1\d", text) and (first_day - one.date()).days > 180:
            one = one.replace(year=one.year + 1)
        if one.year > 1:
            found: date = one + timedelta(days=ends_day) if one.hour == other.hour else one.date()
            return found
    return None


def _known_offset(name: str | None, offset: int | None) -> int | None:
    if name and offset is None:
        raise ValueError(name)  # an abbreviation such as "IST" may be any of several zones
    return offset
