"""Write CSV that a spreadsheet opens rightly."""

import codecs
import csv
import io
import re
from collections.abc import Iterable
from typing import Any

from slc.model.result import ResultData

# What a spreadsheet would run as a formula. It may split the line at a semicolon or a tab rather than at a comma.
FORMULA_START = re.compile(r"(?:^|(?<=[;\t\r\n]))(?=[ \"]*[=+\-@＝＋－＠])|^(?=[\t\r\n])")
_MAY_START_FORMULA = re.compile("[=+\\-@＝＋－＠\t\r\n]")


def csv_file(rows: Iterable[Iterable[Any]]) -> bytes:
    """UTF-8. Excel knows it as such only by a byte order mark, which plain ASCII is spared since some programs mind."""
    text = io.StringIO()
    csv.writer(text).writerows(rows)
    content = text.getvalue().encode(errors="replace")
    return content if content.isascii() else codecs.BOM_UTF8 + content


def schedule_csv(result: ResultData) -> bytes:
    return csv_file(_schedule_rows(result))


def _schedule_rows(result: ResultData) -> Iterable[Iterable[Any]]:
    units = {key: _as_text(unit) for key in ("time_unit", "amount_unit") if (unit := getattr(result, key))}
    yield "job", "time", "machine", "start", "end", "amount", "setup", "machine_name", *units
    for entry in result.schedule:
        first = _as_text(entry.job), entry.time, entry.machine, entry.start, entry.end
        yield *first, entry.amount, entry.setup, _as_text(entry.machine_name or ""), *units.values()


def _as_text(name: str) -> str:
    return FORMULA_START.sub("'", name) if _MAY_START_FORMULA.search(name) else name
