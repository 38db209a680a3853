"""Read which jobs wait for which: from lines such as "Predecessor", and from tables of pairs."""

from typing import Any

from slc.errors import suggestion
from slc.formats.tables.cells import NUMBER, content_of
from slc.formats.tables.contents import Contents
from slc.formats.tables.names import NO_NAME, items_in
from slc.formats.tables.references import job_names, with_lag
from slc.formats.tables.roles import ORDER
from slc.formats.tables.units import unit_of
from slc.model.draft import Draft
from slc.model.wording import quoted


def add_precedence(contents: Contents, draft: Draft) -> None:
    grid, book = contents.grid, contents.book
    lags: dict[int, dict[str, Any]] = {}

    def add(first: int, then: int, lag: float) -> None:
        lags.setdefault(then, {})[draft.jobs.names[first]] = lag

    for step, following in contents.layout.steps:
        add(step, following, 0)
    for role in ORDER:
        for series in contents.having(role):
            find = _Finder(contents, grid.texts(series.cells))
            for job, cell in zip(contents.layout.jobs_of(series.cells).tolist(), series.cells.tolist(), strict=True):
                for other, lag in find.jobs_in(cell):
                    earlier, later = (other, job) if role == ORDER[0] else (job, other)
                    add(earlier, later, lag)
    for block in book.having("precedence"):
        first, then, column = map(block.using, ("first", "then", "lag"))
        if not (first and then):
            raise book.cells.fault(block.table[0], "heads an order of jobs, which needs the roles 'first' and 'then'")
        find, waits = _Finder(contents, [*first.names, *then.names]), contents.by_row(column)
        for row, (earlier, later) in enumerate(zip(first.cells.tolist(), then.cells.tolist(), strict=True)):
            for job, lag in find.jobs_in(earlier + contents.offset) if min(earlier, later) >= 0 else ():
                for other, _ in find.jobs_in(later + contents.offset):
                    add(job, other, lag + waits.get(row, 0))
        waits_for = f"each job under {quoted(then.name)} waits for the one under {quoted(first.name)}"
        book.warnings.append(f"In {block.title}, {waits_for}.")
    if lags:
        draft.jobs.values[ORDER[0]] = lags


class _Finder:
    """Finds the jobs that cells name, by their names or by a line such as "ID"."""

    def __init__(self, contents: Contents, texts: list[str]) -> None:
        self._contents = contents
        self._known, names, _ = job_names(contents.layout, texts)
        self._job_of = {name: job for job, name in enumerate(names)}

    def jobs_in(self, cell: int) -> list[tuple[int, float]]:
        """Each with its lag."""
        grid, known = self._contents.grid, self._known
        text, found = grid.text(cell), []
        is_empty = not known.find(text) and text.casefold() in NO_NAME | {"0"}
        for item in [] if is_empty else [text] if known.find(text) else items_in(text):
            is_plain = (known.all.keys() >= {*known.listed_in(item)} and " + " not in item) or known.find(item)
            item, number, unit = (item, "", "") if is_plain else with_lag(item)
            form, _, lag = content_of(number or "0")
            factor = self._contents.figures.into_time(unit_of(unit).top)
            if form != NUMBER or factor is None:
                raise grid.fault(cell, "has a lag that is not a time")
            for name in known.listed_in(item.removesuffix("FS") if not known.find(item) else item):
                if name not in known.all:
                    raise grid.fault(cell, f"names no job{suggestion(name, known.all)}")
                found.append((self._job_of[name], float(number or lag) * factor))
        return found
