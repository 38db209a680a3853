"""The sheets of xls and ods workbooks, through python-calamine.

calamine holds a sheet as a full rectangle, so a small file with a cell in the far corner can ask for more memory than
there is, which ends the process. So it runs in a process of its own, with a cap on its memory.
"""

import json
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

from slc.errors import InputError
from slc.formats.tables.cells import DATE, Cell, Unusable, clock_text
from slc.formats.tables.grid import Row, Sheet, within_limits
from slc.formats.tables.worksheet import A_DATE, cell_text
from slc.model.limits import Limits

_SCRIPT = Path(__file__).with_name("calamine_process.py")
_MOST_SECONDS = 300


def sheets_of(data: bytes, format: str, limits: Limits) -> Iterator[tuple[Sheet, list[Row]]]:
    most = min(limits.body_bytes, 2**32)
    command = [sys.executable, "-P", str(_SCRIPT), str(most)]
    try:
        done = subprocess.run(command, input=data, capture_output=True, timeout=_MOST_SECONDS, check=False)
    except subprocess.TimeoutExpired:
        raise InputError(
            f"is an {format} workbook that takes too long to read; save it as xlsx or CSV", "file"
        ) from None
    limits.check("body_bytes", len(done.stdout), "file, once decompressed")
    if done.returncode:
        cause = "it is damaged, is far too large or has a password"
        raise InputError(f"is not a readable .{format} workbook ({cause}); save it as plain xlsx or CSV", "file")
    for line in done.stdout.splitlines():
        name, rows = json.loads(line)
        sheet = Sheet(name)
        yield sheet, list(within_limits(_rows(rows, limits), sheet, limits))


def _rows(rows: list[tuple[int, list[tuple[int, str, str | float]]]], limits: Limits) -> Iterator[Row]:
    for number, cells in rows:
        held = {column: cell for column, kind, value in cells if (cell := _cell(kind, value, limits)) != ""}
        if held:
            yield Row(number, list(held), list(held.values()))


def _cell(kind: str, value: str | float, limits: Limits) -> Cell:
    if kind == "date":
        return Unusable(str(value), A_DATE, DATE)
    if isinstance(value, str):
        return cell_text(value, limits)
    return clock_text(value) if kind == "seconds" else float(value)
