"""The result that users get: its data, and the ways to save and show it."""

import os
from dataclasses import fields
from operator import attrgetter
from typing import TYPE_CHECKING, Literal

from slc.errors import InputError
from slc.model.result import ConstraintValue, ResultData, ScheduledJob

if TYPE_CHECKING:
    import pandas as pd

_RECORDS = {"schedule": ScheduledJob, "constraints": ConstraintValue}
# A column that is None throughout would otherwise not be one of numbers.
_COLUMN_TYPES: dict[object, str] = {float: "float64", float | None: "float64", int | None: "Int64", bool: "bool"}


class Result(ResultData):
    __doc__ = ResultData.__doc__

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the result to a file, which is replaced whole or not at all.

        Args:
            path: Its extension picks the format: `.json`, `.csv`, `.xlsx` or `.svg`.

        Raises:
            InputError: The extension is none of those, or the file cannot be written.
        """
        from slc.formats.output import write

        write(self, path)

    def to_frame(self, table: Literal["schedule", "constraints"] = "schedule") -> "pd.DataFrame":
        """Give the schedule or the constraints as a pandas DataFrame, with a row for each entry.

        Args:
            table: Which of the two.

        Raises:
            ImportError: pandas is not installed.
        """
        if table not in _RECORDS:
            raise InputError(f"must be 'schedule' or 'constraints', not {table!r}", "table")
        try:
            import pandas as pd
        except ImportError as error:
            raise ImportError("to_frame needs pandas; install it with: pip install pandas") from error
        entries, columns = getattr(self, table), {}
        for column in fields(entries[0] if entries else _RECORDS[table]):
            values = list(map(attrgetter(column.name), entries))
            columns[column.name] = pd.Series(values, dtype=_COLUMN_TYPES.get(column.type))
        for name in columns.keys() & {"start_at", "end_at"}:
            dates = pd.to_datetime(columns[name], format="ISO8601", utc=self.timezone is not None)
            columns[name] = dates.dt.tz_convert(self.timezone) if self.timezone else dates
        return pd.DataFrame(columns)

    def _repr_svg_(self) -> str:
        """Notebooks show a result as its chart."""
        from slc.formats.output import render

        return render(self, "svg").decode()
