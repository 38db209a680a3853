"""Find the table among a workbook's sheets, and the machines and settings that other sheets hold."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

from slc.errors import InputError
from slc.formats.reading import Request
from slc.formats.tables import ods, xlsx
from slc.formats.tables.archive import Archive
from slc.formats.tables.cells import RELATION
from slc.formats.tables.edits import edited
from slc.formats.tables.grid import FIRST_ROWS, Grid, Row, Sheet
from slc.formats.tables.header import find_header, holds_numbers, names_data
from slc.formats.tables.headings import CLEAR, DOUBTFUL, EXACT, heading_of
from slc.formats.tables.reader import read_table
from slc.formats.tables.settings import find_machine_block, possible_settings
from slc.formats.tables.table import NO_TABLE
from slc.model.draft import Draft
from slc.model.wording import listed, quoted

_WORDS, _NUMBERS, _LIKELY, _TABLE = range(1, 5)  # how much a sheet is like a table


@dataclass
class _Survey:
    """What the first and the last rows of a sheet show of it."""

    sheet: Sheet
    rows: list[Row]
    likeness: int
    settings: dict[str, Row]
    machines: list[Row]


def read_workbook(data: bytes, format: str, request: Request) -> Draft:
    """Read the first visible sheet that holds a table."""
    limits = request.limits
    if format == "xls":
        from slc.formats.tables import xls

        sheets = xls.sheets_of(data, limits)
    else:
        sheets = (ods if format == "ods" else xlsx).sheets_of(Archive(data, limits), limits)
    surveys = list(_surveys((sheet, list(edited(rows, sheet, request))) for sheet, rows in sheets))
    # The likest sheet is read even if it is wrong, so that the error is about it.
    chosen = max(surveys, key=lambda survey: survey.likeness, default=None)
    if chosen is None or not chosen.likeness:
        raise InputError(NO_TABLE, "workbook")
    others = [survey for survey in surveys if survey is not chosen]
    warnings = _append_from([survey for survey in others if survey.likeness < _LIKELY], chosen)
    draft = read_table(chosen.rows, chosen.sheet, request)
    if unread := [survey.sheet.name or "" for survey in others if survey.likeness >= _LIKELY]:
        warnings.append(f"Only the sheet {quoted(chosen.sheet.name or '')} was read, and not {listed(unread)}.")
    draft.warnings += warnings
    return draft


def _surveys(sheets: Iterable[tuple[Sheet, list[Row]]]) -> Iterator[_Survey]:
    best = 0
    for sheet, rows in sheets:
        ends = rows if len(rows) <= 2 * FIRST_ROWS else rows[:FIRST_ROWS] + rows[-FIRST_ROWS:]
        grid = Grid(ends, sheet)
        firsts = grid.texts(grid.starts[:-1])
        block = find_machine_block(grid, firsts)
        taken = block.rows if block else range(0)
        settings = {row: one for row, one in possible_settings(grid, firsts, taken).items() if one.sureness >= CLEAR}
        likeness = _likeness(grid, [row for row in range(len(grid)) if row not in taken and row not in settings])
        first, last = (ends[taken[0]].number, ends[taken[-1]].number) if block else (1, 0)
        machines = [row for row in rows if first <= row.number <= last]
        by_key = {one.key: ends[row] for row, one in settings.items() if one.key != "name"}
        yield _Survey(sheet, rows if likeness > best else [], likeness, by_key, machines)
        best = max(best, likeness)


def _likeness(grid: Grid, rows: list[int]) -> int:
    header = find_header(grid, rows[:FIRST_ROWS])
    if header is None:
        return 0
    below = [row for row in rows if row > header and len(grid.row(row)) > 1]
    numeric = [holds_numbers(grid, row) for row in below]
    headings = [heading_of(grid.text(grid.starts[row])) for row in below]
    sureness = names_data(grid, header)
    if any(numeric) and (sureness == EXACT or (grid.forms == RELATION).any()):
        return _TABLE
    if 2 * sum(numeric) <= len(numeric):
        return _WORDS
    sureness = max(sureness, *(heading.means(role) for heading in headings for role in ("min", "max", "time")))
    return _TABLE if sureness == EXACT else _LIKELY if sureness >= DOUBTFUL else _NUMBERS


def _append_from(others: list[_Survey], chosen: _Survey) -> list[str]:
    """Put under the table what it does not say itself and another sheet does. Returns warnings."""
    warnings = []

    def append(survey: _Survey, rows: list[Row]) -> None:
        for number, row in enumerate(rows, chosen.rows[-1].number + 2):
            chosen.sheet.origins[number] = survey.sheet.name, row.number
            chosen.rows.append(replace(row, number=number))

    listing = [survey for survey in (chosen, *others) if survey.machines]
    stated = {*chosen.settings, *(["machines"] if listing else [])}
    for survey in others:
        for key in sorted(survey.settings.keys() - stated):
            append(survey, [survey.settings[key]])
            stated.add(key)
            if not survey.machines:
                sheet = quoted(survey.sheet.name or "")
                warnings.append(f"The setting '{key.replace('_', ' ')}' was read from the sheet {sheet}.")
    if listing and listing[0] is not chosen:
        append(listing[0], listing[0].machines)
    if unread := [survey.sheet.name or "" for survey in listing[1:]]:
        warnings.append(f"Only one list of machines was read, and not that of {listed(unread)}.")
    return warnings
