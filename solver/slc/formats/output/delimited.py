"""A result's schedule as CSV."""

import csv
import io
import re

from slc.model.result import ResultData

# What a spreadsheet would run as a formula. It may split the line at a semicolon or a tab rather than at a comma.
_FORMULA_START = re.compile(r"(?:^|(?<=[;\t\r\n]))(?=[ \"]*[=+\-@＝＋－＠])|^(?=[\t\r\n])")


def schedule_csv(result: ResultData) -> bytes:
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(("job", "time", "machine", "start", "end"))
    writer.writerows(
        (_FORMULA_START.sub("'", entry.job), entry.time, entry.machine, entry.start, entry.end)
        for entry in result.schedule
    )
    return text.getvalue().encode()
