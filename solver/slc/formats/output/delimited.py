"""Write CSV that a spreadsheet opens rightly."""

import codecs
import csv
import io
import re
from collections.abc import Iterable
from typing import Any

from slc.formats.output.columns import further_columns
from slc.model.result import ResultData
from slc.model.sentences import change_phrases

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
    same = {key: _as_text(text) for key in ("time_unit", "amount_unit", "label") if (text := getattr(result, key))}
    further = further_columns(result)
    # These may be long, so only the first row has them.
    once = {
        "changes": " | ".join(change_phrases(result.changes or {}, result)),
        "left_out": " | ".join(result.left_out),
    }
    once = {key: _as_text(text) for key, text in once.items() if text}
    yield (
        "job",
        "time",
        "machine",
        "start",
        "end",
        "amount",
        "setup",
        "machine_name",
        *same,
        *map(_as_text, further),
        *once,
    )
    for entry in result.schedule:
        first = _as_text(entry.job), entry.time, entry.machine, entry.start, entry.end, entry.amount, entry.setup
        cells = [_as_text(cell) if isinstance(cell := of(entry), str) else cell for of in further.values()]
        yield *first, _as_text(entry.machine_name or ""), *same.values(), *cells, *once.values()
        once = dict.fromkeys(once, "")


def _as_text(name: str) -> str:
    return FORMULA_START.sub("'", name) if _MAY_START_FORMULA.search(name) else name
