"""What stands around a table: rows such as `machines,3` or `deadline,8`, and `begins,2027-01-04`."""

import re
from collections import Counter
from dataclasses import dataclass

import numpy as np

from slc.formats.tables.cells.content import DURATION, FAULTY, NUMBER, QUANTITY, WORDS
from slc.formats.tables.cells.dates import is_date, is_time_of_day, looks_like_a_date
from slc.formats.tables.cells.grid import FIRST_ROWS, Grid
from slc.formats.tables.cells.headings import heading_of, split_unit
from slc.formats.tables.cells.names import name_in
from slc.formats.tables.cells.roles import MOMENTS
from slc.formats.tables.cells.units import HOURS_OF_WORK
from slc.formats.tables.cells.vocabulary import CLEAR, DOUBTFUL, EXACT, NONE, is_machine_word, words_of
from slc.model.arrays import Ints
from slc.model.keys import KEYS_OF
from slc.model.wording import quoted

_KEYS = {name: key for name, key in KEYS_OF["instance"].items() if name not in ("begins", "changeovers")}
_KEYWORDS = {"machines": "machines"} | {key.keyword: name for name, key in _KEYS.items()}
_SYNONYMS = {phrase: name for name, key in _KEYS.items() for phrase in key.headings.split(", ") if phrase}
# The settings that hold a number. Each is also a role that a row can be given.
NUMERIC_SETTINGS = {"machines": "the number of machines"}
NUMERIC_SETTINGS |= {name: f"the {key.title}" for name, key in _KEYS.items() if key.kind.is_number}
_COUNTING = frozenset(("number", "no", "nr", "num", "n", "#", "count", "anzahl", "nombre", "many"))
_AROUND_A_COUNT = _COUNTING.union(words_of("of de available parallel identical in total use on duty how"))
_KINDS = ("production", "assembly", "induction", "electric", "arc", "cnc", "ci", "build", "test", "active")
_IN_ONE_CELL = re.compile(r"(\D{3,40}?) ?[:=] ?(\d{1,7})|(\d{1,7}) (\D{3,40})")
_LAST_ROWS = 100
_BEGINS = re.compile(r"start|begin|anfang|inicio|inizio|debut|commenc|first day|\b(?:from|ab)$|^(?:week of|today|now)$")
_QUARTER_HOUR = re.compile(r"[ T]\d\d?:(?:00|15|30|45)(?::00)?(?: ?[ap]m)?$", re.I)  # unlike the time of an export
_TIME_OF_BEGINS = ("start time", "starting time", "startzeit")
START_TIME = "start time"  # the time of day of `begins`, in a row of its own


@dataclass
class Setting:
    """Its cells are those of the whole file."""

    key: str  # "machines", or the name of one of the instance's keys
    sureness: int
    book: Grid
    cells: Ints  # its label, its value, and what follows. "Machines: 3" has only the one.

    @property
    def value(self) -> int:
        return int(self.cells[:2][-1])

    @property
    def text(self) -> str:
        text = self.book.text(self.value)
        return name_in(text) if len(self.cells) > 1 else text.partition(": ")[2]

    @property
    def may_be_a_job(self) -> bool:
        return self.key == "machines" and self.sureness == DOUBTFUL

    def __str__(self) -> str:
        return f"{quoted(self.book.text(self.cells[0]))} in {self.book.place(self.cells[0])}"


def setting_of(text: str) -> tuple[str, int]:
    """The setting that a label names, and how surely. Any plural may be that of the machines."""
    words = words_of(split_unit(text)[0]) if len(text) < 60 and text[0] != '"' else []
    for spellings, sureness in ((_KEYWORDS, EXACT), (_SYNONYMS, CLEAR)):
        if key := spellings.get(" ".join(words)):
            return key, sureness
    nouns = [word for word in words if word not in _AROUND_A_COUNT]
    if not nouns or len(nouns) > 2 or not nouns[-1].isalpha():
        return "", NONE
    plural = nouns[-1].endswith(("s", "people", "staff", "maschinen")) and not nouns[-1].endswith("ss")
    counted = not _COUNTING.isdisjoint(words)
    if is_machine_word(nouns[-1]) and (plural or counted):
        plain = len(nouns) == 1 or counted or nouns[0].endswith("ing") or nouns[0] in _KINDS  # unlike "clean ovens"
        return "machines", CLEAR if plain else DOUBTFUL
    if plural and words[:2] in (["number", "of"], ["no", "of"]) and not heading_of(nouns[-1]).roles:
        return "machines", CLEAR
    if words == ["m"] or (len(words) == 1 and is_machine_word(words[0])):
        return "machines", DOUBTFUL
    return ("machines", DOUBTFUL) if plural and not heading_of(nouns[-1]).roles else ("", NONE)


def setting_in(grid: Grid, cells: list[int]) -> Setting | None:
    """A label, a value that suits it, and perhaps some words about it."""
    if len(cells) == 2 and grid.forms[cells[0]] == NUMBER:  # as under the header "time,job"
        cells = cells[::-1]
    found = (find(grid, cells[0], cells[1:]) for find in (_beginning, _shifts, _other_setting))
    key, sureness = next(filter(None, found), ("", NONE))
    return Setting(key, sureness, grid.book, grid.in_book(np.array(cells))) if key else None


def _shifts(grid: Grid, label: int, rest: list[int]) -> tuple[str, int] | None:
    """Hours with their days are shifts under any label but that of breaks, or a machine's name such as "L1"."""
    if len(rest) != 1 or grid.forms[label] != WORDS or not HOURS_OF_WORK.search(hours := grid.text(rest[0])[:200]):
        return None
    heading = heading_of(grid.text(label))
    has_days = hours[0].isalpha() and not heading.means("breaks") and not re.search(r"\d", grid.text(label))
    sureness = heading.means("shifts") or CLEAR * (heading.words == ("hour",)) or DOUBTFUL * has_days
    return ("shifts", sureness) if sureness else None


def _other_setting(grid: Grid, label: int, rest: list[int]) -> tuple[str, int] | None:
    if not rest:
        found = _IN_ONE_CELL.fullmatch(grid.text(label))
        key, sureness = setting_of(found[1] or found[4]) if found else ("", NONE)
        return (key, CLEAR) if key == "machines" and sureness >= CLEAR else None
    key, sureness = setting_of(grid.text(label))
    if key == "shifts":  # with a number, it is a plural like any other
        key, sureness = ("machines", DOUBTFUL) if grid.is_figure[rest[0]] else ("", NONE)
    if not key or len(rest) > 6 or grid.is_figure[rest[1:]].any():
        return None
    form, alone = grid.forms[rest[0]], len(rest) == 1
    if key == "machines":
        whole = form == NUMBER and grid.values[rest[0]] >= 1 and float(grid.values[rest[0]]).is_integer()
        suits = whole or (sureness == EXACT and (alone or grid.is_figure[rest[0]]))
    elif key in NUMERIC_SETTINGS:
        suits = form in (NUMBER, QUANTITY, DURATION) or is_date(grid, rest[0]) or (sureness == EXACT and alone)
    else:
        noted = key != "name" and sureness == EXACT and not any(grid.forms[rest] < FAULTY)
        suits = form == WORDS and (alone or noted)
    return (key, sureness) if suits else None


def _beginning(grid: Grid, label: int, rest: list[int]) -> tuple[str, int] | None:
    """A label such as "Plan start" with a date, which may be in the label's own cell. Or any with a planned moment."""
    name, _, date = grid.text(label)[:100].partition(": ")
    if grid.forms[label] != WORDS or len(rest) > 3:
        return None
    if not _BEGINS.search(" ".join(words_of(name))):
        is_planned = len(rest) == 1 and is_date(grid, rest[0]) and _QUARTER_HOUR.search(grid.text(rest[0]))
        is_other = is_planned and heading_of(name).first_of("about", "breaks", *MOMENTS)
        return ("begins", DOUBTFUL) if is_planned and not (is_other or setting_of(name)[1] >= CLEAR) else None
    if not rest:
        return ("begins", CLEAR) if looks_like_a_date(date) else None
    if is_time_of_day(grid, rest[0]) and name.casefold() in _TIME_OF_BEGINS:
        return START_TIME, CLEAR
    sureness = EXACT if name.casefold() == "begins" else CLEAR
    is_alone = not any(is_date(grid, cell) or grid.forms[cell] < DURATION for cell in rest[1:])
    suits = is_date(grid, rest[0]) or (sureness == EXACT and len(rest) == 1)
    return ("begins", sureness) if suits and is_alone else None


def possible_settings(grid: Grid, firsts: list[str]) -> dict[int, Setting]:
    """By row. Whether one is a job or a title after all depends on where it stands in the table."""
    rows = {*range(min(FIRST_ROWS, len(grid))), *range(max(len(grid) - _LAST_ROWS, 0), len(grid))}
    rows.update(row for row, text in enumerate(firsts) if text[:8].casefold() == "machines" or text in _KEYWORDS)
    found = {row: setting for row in sorted(rows) if (setting := setting_in(grid, list(grid.row(row)[:8])))}
    # Several moments or hours under unknown labels are the rows of a table.
    counts = Counter(setting.key for setting in found.values())
    vague = [row for row, one in found.items() if one.sureness == DOUBTFUL and not one.may_be_a_job]
    return {row: one for row, one in found.items() if row not in vague or counts[one.key] == 1}
