"""The columns that a table of the schedule gains from dates, notes and a start."""

from collections.abc import Callable
from datetime import datetime
from functools import partial
from operator import attrgetter
from typing import Any

from slc.model.dates import Dates
from slc.model.plan_words import Remarks, dated_pieces, note_columns
from slc.model.result import DatedJob, ResultData

LENGTHS = ("changeover", "work_start", "paused", "due", "late")
_USUAL = ("job", "time", "machine", "start", "end", "amount", "setup", "machine_name", "label", "changes", "left_out")


def further_columns(result: ResultData) -> dict[str, Callable[[Any], Any]]:
    """By heading, what gives an entry's cell. A date is a local `datetime`."""
    columns: dict[str, Callable[[Any], Any]] = {}
    dates, pieces = Dates(result), dated_pieces(result)
    if pieces:
        columns |= {key: attrgetter(key) for key in (*LENGTHS, "family")}
    if pieces and dates.clock:
        for key in ("start", "work_start", "end", "due"):
            columns[f"{key}_at"] = partial(_date, dates, key)
    if pieces or result.moved is not None:
        columns["remarks"] = Remarks(result).of
    taken = {*_USUAL, *columns}
    return columns | {
        f"{title} (note)" if title in taken else title: note for title, note in note_columns(pieces).items()
    }


def _date(dates: Dates, key: str, entry: DatedJob) -> datetime | None:
    return dates.moment(getattr(entry, key))
