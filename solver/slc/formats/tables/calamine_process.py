"""A script: from a workbook on standard input to one line of JSON for each visible sheet. It imports nothing of slc."""

import datetime
import io
import json
import sys
from contextlib import suppress

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

_LEAST_MEMORY = 2**30


def main(most_bytes: int) -> None:
    with suppress(ImportError, ValueError):  # not every system can cap memory
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_AS, (_LEAST_MEMORY + 2 * most_bytes,) * 2)
    book = CalamineWorkbook.from_filelike(io.BytesIO(sys.stdin.buffer.read()))
    for about in book.sheets_metadata:
        if about.visible == SheetVisibleEnum.Visible and about.typ == SheetTypeEnum.WorkSheet and most_bytes >= 0:
            rows = book.get_sheet_by_name(about.name).to_python(skip_empty_area=False)
            filled = [
                (number, cells)
                for number, row in enumerate(rows, 1)
                if (cells := [(column, *_typed(value)) for column, value in enumerate(row) if value != ""])
            ]
            most_bytes -= sys.stdout.write(json.dumps([about.name, filled], separators=(",", ":")) + "\n")


def _typed(value: object) -> tuple[str, str | float]:
    if isinstance(value, bool):
        return "", str(value).upper()
    if isinstance(value, datetime.timedelta):
        return "seconds", value.total_seconds()
    if isinstance(value, datetime.time):
        return "seconds", (value.hour * 60 + value.minute) * 60 + value.second + value.microsecond / 1e6
    if isinstance(value, datetime.date):
        return "date", value.isoformat()
    return "", value if isinstance(value, int | float) else str(value)[:5000]


if __name__ == "__main__":
    main(int(sys.argv[1]))
