"""What was understood of a file, to show to the person who wrote it."""

import math
import re
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import Any

import numpy as np

from slc.errors import InputError
from slc.model.draft import Draft
from slc.model.instance import Instance
from slc.model.limits import DEFAULT_LIMITS, Limits
from slc.model.wording import figure, quoted

_MOST_SENTENCES, _MOST_TERMS = 10, 6
# What a table can be.
KINDS = {
    "jobs": "the jobs",
    "details": "more about each job, product or material",
    "machines": "the machines",
    "precedence": "an order of jobs",
    "changeovers": "changeovers",
    "breaks": "breaks",
    "shifts": "shifts",
    "settings": "settings",
    "ignore": "left out",
}


@dataclass
class LineView:
    """One row or column of a table, and what it was taken for."""

    key: str  # "column B" or "row 7", as `roles` takes it
    index: int  # from 0
    name: str
    role: str
    unit: str | None = None
    why: str | None = None  # for a guess, and for what was left out


@dataclass
class PartView:
    """One of the tables on a sheet, and what it was taken for. Its corners count from 0."""

    key: str  # "table Downtime!A1", as `roles` takes it
    title: str
    kind: str
    why: str
    top: int
    left: int
    bottom: int
    right: int
    columns: list[LineView] = field(default_factory=list)
    choices: dict[str, str] = field(default_factory=dict)  # the meaning of each role that a column can have
    joins: list[dict[str, str]] = field(default_factory=list)  # each with its `column`, `to` and `to_column`


@dataclass
class Question:
    """What the file does not say, and an option of reading can."""

    option: str
    text: str
    choices: list[str] = field(default_factory=list)
    suggested: str | None = None


@dataclass
class TableView:
    """A sheet's cells from A1 on, as text, and the roles of the rows and columns among them."""

    sheet: str | None = None
    jobs_in: str | None = None
    why: str | None = None
    cells: list[list[str]] = field(default_factory=list)
    cut: bool = False  # the table has more than these cells
    columns: list[LineView] = field(default_factory=list)
    rows: list[LineView] = field(default_factory=list)
    left_out: list[LineView] = field(default_factory=list)
    choices: dict[str, dict[str, str]] = field(default_factory=dict)  # for "columns" and "rows", each role's meaning
    tables: list[PartView] = field(default_factory=list)


@dataclass
class Request:
    """What the caller says of a file. `reading`, if there is one, is filled in as its tables are understood."""

    filename: str | None = None  # the content tells the format, and this settles only what that leaves open
    limits: Limits = DEFAULT_LIMITS
    machines: int | None = None
    jobs_in: str | None = None
    roles: Mapping[str, str] = field(default_factory=dict)
    begins: str | None = None
    date_order: str | None = None  # "dmy" or "mdy", for dates such as 03/04/2027
    # By the name of a sheet, or "" for a text file: the numbers of rows to insert, and then texts by cell, such as B7.
    new_rows: Mapping[str, list[int]] = field(default_factory=dict)
    edits: Mapping[str, dict[str, str]] = field(default_factory=dict)
    reading: "Reading | None" = None

    def ask(self, question: Question) -> None:
        if self.reading and question not in self.reading.questions:
            self.reading.questions.append(question)


@dataclass
class Reading:
    """A file's instance or its error, and as much as was understood of it.

    Attributes:
        instance: The instance, or None if the file was refused.
        error: Why it was refused, and where.
        format: One of csv, xlsx, xls, ods, zip, json, mps, lp, test-durations and junit, if that much was found.
        table: The sheet that holds the jobs, if the file is a table.
        sheets: The cells of every sheet, and their roles.
        questions: What options of reading could settle.
    """

    instance: Instance | None = None
    error: InputError | None = None
    format: str | None = None
    table: TableView | None = None
    sheets: list[TableView] = field(default_factory=list)
    questions: list[Question] = field(default_factory=list)
    draft: Draft | None = field(default=None, repr=False)

    def to_dict(self) -> dict[str, Any]:
        """All but the instance, as JSON data of a bounded size."""
        draft, source = self.draft, self.instance or self.draft
        settings = draft.settings if draft else {}
        return {
            "format": self.format,
            "name": _label(settings.get("name")),
            "error": self._error(self.error) if self.error else None,
            "warnings": list(source.warnings) if source else [],
            "sizes": self._sizes(draft) if draft else None,
            "time_unit": _label(settings.get("time_unit")),
            "amount_unit": _label(settings.get("amount_unit")),
            "constraints": _sentences(draft) if draft else [],
            "table": asdict(self.table) if self.table else None,
            "sheets": list(map(asdict, self.sheets)),
            "kinds": KINDS if self.sheets else {},
            "questions": list(map(asdict, self.questions)),
            "left_out": list(source.left_out) if source else [],
        }

    def _error(self, error: InputError) -> dict[str, str | None]:
        place = error.place or ""
        cell = re.search(r"(?:^|, )cell ([A-Z]+[0-9]+)$", place)
        sheets = (view.sheet for view in self.sheets if place.startswith(f"sheet {quoted(view.sheet or '')}, "))
        return {"cause": error.cause, "place": error.place, "sheet": next(sheets, None), "cell": cell and cell[1]}

    def _sizes(self, draft: Draft) -> dict[str, int | None]:
        stated = len(draft.listed_machines) or draft.machines
        return {
            "jobs": len(draft.jobs.names),
            "constraints": len(draft.constraints.names),
            "coefficients": int(np.count_nonzero(draft.cells[2])),
            "machines": self.instance.machines if self.instance else stated,
        }


def _label(value: object) -> str | None:
    return value if isinstance(value, str) and value else None


def _sentences(draft: Draft) -> list[str]:
    """The first constraints, such as "iron: 24 × a1 + 8 × a2 must be at least 56"."""
    rows, jobs, values = draft.cells
    sentences = []
    for index, name in enumerate(draft.constraints.names[:_MOST_SENTENCES]):
        cells = np.flatnonzero((rows == index) & (values != 0))
        terms = [
            f"{'−' if values[cell] < 0 else '+'} {figure(abs(values[cell]))} × {draft.jobs.names[jobs[cell]]}"
            for cell in cells[:_MOST_TERMS]
        ]
        if len(cells) > _MOST_TERMS:
            terms.append(f"+ {len(cells) - _MOST_TERMS:,} more")
        limit = _limit(draft.constraints.low[index], draft.constraints.high[index])
        sentences.append(f"{name}: {' '.join(terms).removeprefix('+ ') or '0'} {limit}")
    return sentences


def _limit(low: float, high: float) -> str:
    if low == high:
        return f"must be exactly {figure(low)}"
    sides = [f"{word} {figure(side)}" for word, side in (("at least", low), ("at most", high)) if math.isfinite(side)]
    return f"must be {' and '.join(sides)}" if sides else "has no limit"
