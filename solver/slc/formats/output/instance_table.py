"""An instance as tables, with one job a row, in CSV or xlsx."""

from collections.abc import Iterable
from datetime import date, datetime, time
from functools import partial
from itertools import chain, islice, zip_longest
from typing import Any

from slc.errors import InputError
from slc.formats import parse
from slc.formats.output.delimited import FORMULA_START, csv_file
from slc.formats.output.instance_rows import InstanceRows, Rows, drop_empty_texts
from slc.formats.output.sheets import HEADING, MOST_COLUMNS, PLAIN, Book, Style, workbook_bytes
from slc.formats.tables.cells.names import as_literal
from slc.formats.tables.cells.roles import BY_MACHINE, PACES, WHICH_MACHINES
from slc.model.clock import as_text
from slc.model.instance import Instance
from slc.model.limits import DEFAULT_LIMITS, NO_LIMITS

_ROWS_THAT_SET_WIDTHS = 200


def instance_table(instance: Instance, format: str) -> bytes:
    """A file that reads back as the same instance.

    Names are written plainly, unless the reader then takes one for a keyword, a total or a unit. In that case all are
    put in double quotes, which the reader takes literally.
    """
    if len(instance.job_names) * len(instance.constraint_names) > DEFAULT_LIMITS.body_bytes:
        raise InputError("a table of so many jobs and constraints would be too large to read; save as JSON", "format")
    data = instance.to_dict()
    for job in data["jobs"]:  # empty cells cannot tell an empty object from none, so say the same in another way
        for name in [name for name in BY_MACHINE if job.get(name) == {}]:
            del job[name]
            job |= {WHICH_MACHINES: []} if name in PACES else {}
        drop_empty_texts(job)
    reason = "it reads back as another instance"
    for naming in (_plain, as_literal):
        content = _written(InstanceRows(data, instance.clock, naming), format, apart=instance.is_dated)
        try:
            if parse(content, limits=NO_LIMITS).to_dict() == data:
                return content
        except InputError as error:
            reason = str(error)
    raise InputError(f"this instance cannot be written as a table ({reason}); save as JSON", "format")


def _plain(name: str) -> str:
    is_plain = name and name.isprintable() and name == name.strip() and not FORMULA_START.search(name)
    return name if is_plain else as_literal(name)


def _written(rows: InstanceRows, format: str, *, apart: bool) -> bytes:
    """The tables stand under each other, or in a workbook they may stand `apart`, each on a sheet."""
    others = {"Machines": rows.machines(), "Breaks": rows.breaks(), "Changeovers": rows.changeovers()}
    if format == "xlsx" and apart:
        return workbook_bytes(partial(_fill, {"Jobs": rows.jobs(), **others, "Settings": rows.settings()}))
    stacked = chain(rows.jobs(), rows.settings(), *map(_after_an_empty_row, others.values()))
    if format == "xlsx":
        return workbook_bytes(partial(_fill, {"Instance": stacked}))
    return csv_file([as_text(cell) if isinstance(cell, datetime) else cell for cell in row] for row in stacked)


def _after_an_empty_row(rows: Rows) -> Rows:
    for first in rows:
        yield from ([], first)
        yield from rows


def _fill(tables: dict[str, Rows], book: Book) -> None:
    for title, rows in tables.items():
        if not (first := list(islice(rows, _ROWS_THAT_SET_WIDTHS))):
            continue
        if max(map(len, first)) > MOST_COLUMNS:
            raise InputError(f"a sheet holds at most {MOST_COLUMNS:,} columns; save as CSV or JSON", "format")
        sheet, is_header = book.add_sheet(title, list(map(_width, zip_longest(*first)))), title != "Settings"
        if is_header:
            sheet.worksheet.freeze_panes(1, 1)
        for row in chain(first, rows):
            cells = [datetime.combine(cell, time()) if type(cell) is date else cell for cell in row]
            sheet.append(cells, HEADING if is_header else map(_style, row))
            is_header = not row


def _width(cells: Iterable[Any]) -> int:
    return min(max([8, *(len(str(cell)) for cell in cells if not isinstance(cell, float))]) + 2, 40)


def _style(cell: Any) -> Style:
    """A format that shows no time of day tells the reader that the cell is a whole day."""
    if isinstance(cell, datetime):
        return {"num_format": "yyyy-mm-dd hh:mm:ss" if cell.second else "yyyy-mm-dd hh:mm"}
    return {"num_format": "yyyy-mm-dd"} if isinstance(cell, date) else PLAIN
