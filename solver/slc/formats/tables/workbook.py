"""Find the table in an xlsx workbook."""

import re
from collections.abc import Iterator

from slc.errors import InputError
from slc.formats.tables.archive import Archive, damaged
from slc.formats.tables.body import NO_TABLE, read_table
from slc.formats.tables.grid import Row, Sheet, most_lines, too_many_lines, word_of
from slc.formats.tables.header import ROWS_TO_SEARCH, find_header, holds_numbers, names_limits, states_machines
from slc.formats.tables.worksheet import CellReader, cell_text
from slc.model.draft import Draft
from slc.model.limits import Limits
from slc.model.wording import listed, quoted

_BUILT_IN_DATES = frozenset(map(str, (*range(14, 23), *range(27, 37), 45, 46, 47, *range(50, 59))))
_LITERALS = re.compile(r'"[^"]*"|[\\_*].|\[(?![hms]+\])[^\[\]]*\]', re.I)
_MOST_SHEETS = 1000
_WORDS, _NUMBERS, _TABLE = 1, 2, 3  # how much a sheet is like a table


def read_workbook(data: bytes, limits: Limits) -> Draft:
    """Read the first visible sheet that holds a table."""
    chosen: tuple[int, Sheet, list[Row]] | None = None
    tables = []
    for sheet, rows in _sheets(Archive(data, limits), limits):
        likeness = _likeness(rows)
        if likeness == _TABLE:
            tables.append(sheet.name or "")
        if likeness > (chosen[0] if chosen else 0):
            chosen = likeness, sheet, rows
    if chosen is None:
        raise InputError(NO_TABLE, "workbook")
    _, sheet, rows = chosen
    draft = read_table(iter(rows), sheet, limits)
    if len(tables) > 1:
        draft.warnings.append(f"Only the sheet {quoted(tables[0])} was read, and not {listed(tables[1:])}.")
    return draft


def _likeness(rows: list[Row]) -> int:
    """The likest sheet is read even if it is wrong, so that the error is about it."""
    header = find_header(rows[:ROWS_TO_SEARCH])
    if header is None:
        return 0
    below = [row for row in rows[header.position + 1 :] if len(row.cells) > 1 and not states_machines(row)]
    numeric = [holds_numbers(row) for row in below[:ROWS_TO_SEARCH]]
    if any(numeric) and (names_limits(header.row) or header.relation_column):
        return _TABLE
    if 2 * sum(numeric) <= len(numeric):
        return _WORDS
    return _TABLE if any(word_of(row.cells[0]) in ("min", "max") for row in below) else _NUMBERS


def _sheets(archive: Archive, limits: Limits) -> Iterator[tuple[Sheet, list[Row]]]:
    path = dict(archive.related("").values()).get("officeDocument") or damaged("it has no workbook part")
    related = archive.related(path)
    parts = dict(related.values())
    names: dict[str, str] = {}  # by path, so that no part is read twice
    never_calculated = False
    for tag, attributes, _, _ in archive.elements(path):
        if tag == "sheet" and attributes.get("state", "visible") == "visible":
            key = next((value for name, value in attributes.items() if name.endswith(":id")), "")
            kind, sheet_path = related.get(key, ("", ""))
            if kind == "worksheet":
                names.setdefault(sheet_path, attributes.get("name", ""))
        elif tag == "calcPr":
            never_calculated = attributes.get("fullCalcOnLoad") in ("1", "true")
    if len(names) > _MOST_SHEETS:
        damaged(f"it has more than {_MOST_SHEETS} sheets")
    reader = CellReader(
        strings=_shared_strings(archive, parts["sharedStrings"], limits) if "sharedStrings" in parts else [],
        date_styles=_date_styles(archive, parts["styles"]) if "styles" in parts else set(),
        never_calculated=never_calculated,
        limits=limits,
    )
    for sheet_path, name in names.items():
        sheet = Sheet(name)
        yield sheet, reader.rows(archive.elements(sheet_path), sheet)


def _shared_strings(archive: Archive, path: str, limits: Limits) -> list[str]:
    strings: list[str] = []
    pieces: list[str] = []
    most = 4 * most_lines(limits)
    for tag, _, text, parent in archive.elements(path):
        if tag == "t" and parent != "rPh":  # rPh holds a pronunciation
            pieces.append(text)
        elif tag == "si":
            strings.append(cell_text("".join(pieces), limits))
            pieces.clear()
            if len(strings) > most:
                raise too_many_lines(limits, "workbook")
    return strings


def _date_styles(archive: Archive, path: str) -> set[str]:
    """The styles that show a number as a date or a time of day."""
    dates, styles, count = set(_BUILT_IN_DATES), set(), 0
    for tag, attributes, _, parent in archive.elements(path):
        number_format = attributes.get("numFmtId", "0")
        if tag == "numFmt" and parent == "numFmts":
            dates.discard(number_format)
            if re.search("[dmyhs]", _LITERALS.sub("", attributes.get("formatCode", "")[:255]), re.I):
                dates.add(number_format)
        elif tag == "xf" and parent == "cellXfs":
            if number_format in dates:
                styles.add(str(count))
            count += 1
    return styles
