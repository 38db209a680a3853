"""What stands around a table: rows such as `machines,3` or `deadline,8`, and the block that names the machines."""

import re
from dataclasses import dataclass, field

import numpy as np

from slc.formats.tables.cells import DURATION, FAULTY, NUMBER, QUANTITY, WORDS
from slc.formats.tables.grid import FIRST_ROWS, Grid
from slc.formats.tables.headings import CLEAR, DOUBTFUL, EXACT, NONE, heading_of, is_machine_word, split_unit, words_of
from slc.model.keys import TABLE_KEYS_OF as KEYS_OF
from slc.model.wording import quoted

_KEYS = KEYS_OF["instance"]
_KEYWORDS = {"machines": "machines"} | {key.keyword: name for name, key in _KEYS.items()}
_SYNONYMS = {phrase: name for name, key in _KEYS.items() for phrase in key.headings.split(", ") if phrase}
# The settings that hold a number. Each is also a role that a row can be given.
NUMERIC_SETTINGS = {"machines": "the number of machines"}
NUMERIC_SETTINGS |= {name: f"the {key.title}" for name, key in _KEYS.items() if key.kind.is_number}
_COUNTING = frozenset(("number", "no", "nr", "num", "n", "#", "count", "anzahl", "nombre", "many"))
_AROUND_A_COUNT = _COUNTING.union(
    ("of", "de", "available", "parallel", "identical", "in", "total", "use", "on", "duty", "how")
)
_KINDS = ("production", "assembly", "induction", "electric", "arc", "cnc", "ci", "build", "test", "active")
_IN_ONE_CELL = re.compile(r"(\D{3,40}?) ?[:=] ?(\d{1,7})|(\d{1,7}) (\D{3,40})")
_LAST_ROWS = 100


@dataclass
class Setting:
    key: str  # "machines", or the name of one of the instance's keys
    sureness: int
    label: int  # a cell
    value: int  # a cell; the label's own in "Machines: 3"
    beside: bool = False  # it shares its row with the table


@dataclass
class MachineBlock:
    rows: range  # the header first
    columns: dict[int, str] = field(default_factory=dict)  # the key of each, "name" included
    units: dict[str, str | None] = field(default_factory=dict)
    unread: list[int] = field(default_factory=list)  # the headings of its other columns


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


def setting_in_row(grid: Grid, row: int) -> Setting | None:
    """A label, a value that suits it, and perhaps some words about it."""
    label, *rest = grid.row(row)[:8]
    if not rest:
        found = _IN_ONE_CELL.fullmatch(grid.text(label))
        key, sureness = setting_of(found[1] or found[4]) if found else ("", NONE)
        return Setting(key, CLEAR, label, label) if key == "machines" and sureness >= CLEAR else None
    key, sureness = setting_of(grid.text(label))
    if not key and len(rest) == 1 and grid.forms[label] == NUMBER:  # as under the header "time,job"
        label, rest = rest[0], [label]
        key, sureness = setting_of(grid.text(label))
    if not key or len(grid.row(row)) > 7 or grid.is_figure[rest[1:]].any():
        return None
    form, alone = grid.forms[rest[0]], len(rest) == 1
    if key == "machines":
        whole = form == NUMBER and grid.values[rest[0]] >= 1 and float(grid.values[rest[0]]).is_integer()
        suits = whole or (sureness == EXACT and (alone or grid.is_figure[rest[0]]))
    elif key in NUMERIC_SETTINGS:
        suits = form in (NUMBER, QUANTITY, DURATION) or (sureness == EXACT and alone)
    else:
        noted = key != "name" and sureness == EXACT and not any(grid.forms[rest] < FAULTY)
        suits = form == WORDS and (alone or noted)
    return Setting(key, sureness, label, rest[0]) if suits else None


def possible_settings(grid: Grid, firsts: list[str], block: range) -> dict[int, Setting]:
    """By row. Whether one is a job or a title after all depends on where it stands in the table."""
    end = block.start if block and len(grid) - block.stop < _LAST_ROWS else len(grid)
    rows = {*range(min(FIRST_ROWS, len(grid))), *range(max(end - _LAST_ROWS, 0), len(grid))}
    rows.update(row for row, text in enumerate(firsts) if text[:8].casefold() == "machines")
    return {row: setting for row in sorted(rows) if row not in block and (setting := setting_in_row(grid, row))}


def settings_beside(grid: Grid) -> list[Setting]:
    """Labels and values to the right of the table, after an empty column."""
    found = []
    for row in range(min(FIRST_ROWS, len(grid))):
        *_, before, label, value = [-1, -1, *grid.row(row)[-3:]]
        if before >= 0 and grid.columns[label] > grid.columns[before] + 1 and grid.forms[label] == WORDS:
            key, sureness = setting_of(grid.text(label))
            if sureness >= CLEAR and key != "name":
                found.append(Setting(key, sureness, label, value, beside=True))
    if not found:
        return []
    others = np.flatnonzero(grid.columns == grid.columns[found[0].value])
    alone = all(
        grid.columns[grid.starts[grid.rows[cell]]] >= grid.columns[found[0].label]
        for cell in others[:9]
        if cell not in [setting.value for setting in found]
    )
    return found if alone else []


def find_machine_block(grid: Grid, firsts: list[str]) -> MachineBlock | None:
    """It is headed `machine,speed,ready,until`, and ends where a setting or another table begins."""
    without_figures = np.flatnonzero(np.bincount(grid.rows[grid.is_figure], minlength=len(grid)) == 0)
    for row in without_figures.tolist():
        if len(firsts[row]) < 30 and (block := _block_under(grid, row, firsts[row])):
            end = row + 1
            while end < len(grid) and _is_machine(grid, end, block):
                end += 1
            block.rows = range(row, end)
            if len(block.rows) > 1:
                return block
    return None


def _block_under(grid: Grid, row: int, first: str) -> MachineBlock | None:
    words = [word for word in words_of(first) if word not in ("name", "id")]
    if len(words) != 1 or not is_machine_word(words[0]) or first[0] == '"':
        return None
    name, *cells = grid.row(row)[:20]
    block = MachineBlock(range(0), {int(grid.columns[name]): "name"})
    for cell in cells:
        heading = heading_of(grid.text(cell))
        key = heading.first_of(*KEYS_OF["machine"])
        if key and heading.means(key) >= CLEAR and key not in block.units:
            block.columns[int(grid.columns[cell])], block.units[key] = key, heading.unit
        elif heading.first_of("min", "max", "time"):
            return None
        else:
            block.unread.append(cell)
    apart = not row or grid.row_numbers[row] > grid.row_numbers[row - 1] + 1 or setting_in_row(grid, row - 1)
    return block if block.units or (words == ["machine"] and not cells and row and apart) else None


def _is_machine(grid: Grid, row: int, block: MachineBlock) -> bool:
    cells, setting = grid.row(row), setting_in_row(grid, row)
    if setting and setting.sureness == EXACT:
        return False
    first = heading_of(grid.text(cells[0]))
    if EXACT in (first.means("job"), first.means("constraint"), first.means("min"), first.means("max")):
        return False
    if (first.means("total") >= CLEAR) or (len(cells) == 1 and len(words_of(grid.text(cells[0]))) > 4):
        return False
    keyed = [cell for cell in cells[1:20] if int(grid.columns[cell]) in block.columns]
    apart = grid.row_numbers[row] > grid.row_numbers[row - 1] + 1
    is_text = not grid.is_figure[keyed].any() and (bool(keyed) or len(words_of(grid.text(cells[0]))) > 2)
    return not (apart and is_text)


def describe(grid: Grid, setting: Setting) -> str:
    return f"{quoted(grid.text(setting.label))} in {grid.place(setting.label)}"
