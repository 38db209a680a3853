"""Read what depends on the order of the jobs: which wait for which, and the changeovers between them."""

import re
from collections.abc import Callable, Iterator
from itertools import product
from typing import Any

import numpy as np

from slc.errors import suggestion
from slc.formats.tables.blocks.block import Block
from slc.formats.tables.blocks.kinds import matrix_columns
from slc.formats.tables.cells.column import Column
from slc.formats.tables.cells.content import NUMBER, content_of
from slc.formats.tables.cells.headings import heading_of, is_earlier
from slc.formats.tables.cells.names import ANY, FLAGS, NO_NAME, Names, items_in, name_in
from slc.formats.tables.cells.roles import ORDER
from slc.formats.tables.cells.units import unit_of
from slc.formats.tables.lines.references import job_names, with_lag
from slc.formats.tables.values.contents import Contents
from slc.model.draft import Draft
from slc.model.wording import listed, quoted

Finder = Callable[[int], Iterator[tuple[int, float]]]

_ON = re.compile(r"\bon (.+)", re.S)


def add_precedence(contents: Contents, draft: Draft) -> None:
    grid, book = contents.grid, contents.book
    lags: dict[int, dict[str, Any]] = {}

    def add(first: int, then: int, lag: float) -> None:
        lags.setdefault(then, {})[draft.jobs.names[first]] = lag

    for step, following in contents.layout.steps:
        add(step, following, 0)
    for role in ORDER:
        for series in contents.having(role):
            find = _finder(contents, grid.texts(series.cells))
            for job, cell in zip(series.rows.tolist(), series.cells.tolist(), strict=True):
                for other, lag in find(cell):
                    earlier, later = (other, job) if role == ORDER[0] else (job, other)
                    add(earlier, later, lag)
    for block in book.having("precedence"):
        first, then = block.using("first"), block.using("then")
        if not (first and then):
            raise book.cells.fault(block.table[0], "heads an order of jobs, which needs the roles 'first' and 'then'")
        find, waits = _finder(contents, [*first.names, *then.names]), contents.by_row(block.using("lag"))
        pairs = list(enumerate(zip(first.cells.tolist(), then.cells.tolist(), strict=True)))
        waits_for = f"each job under {quoted(then.name)} waits for the one under {quoted(first.name)}"
        if all(map(Names(draft.jobs.names).find, (first.name, then.name))):  # it has no header
            pairs.append((-1, (first.head, then.head)))
        if matrix_columns(block):
            pairs, waits_for = _marked_pairs(block, first, find)
        for row, (earlier, later) in pairs:
            for (job, lag), (other, _) in product(find(earlier), find(later)) if min(earlier, later) >= 0 else ():
                add(job, other, lag + waits.get(row, 0))
        book.warnings.append(f"In {block.title}, {waits_for}.")
    if lags:
        draft.jobs.values[ORDER[0]] = lags


def _marked_pairs(block: Block, names: Column, find: Finder) -> tuple[list[tuple[int, tuple[int, int]]], str]:
    """Of a matrix, with how it was read. Jobs are mostly listed in the order of the work."""
    columns = [column for column, role in block.uses.items() if role == "then"]
    marked = [(row, one) for one in columns for row, text in enumerate(one.texts) if FLAGS.get(text.casefold())]
    pairs = [(row, (int(names.cells[row]), column.head)) for row, column in marked]
    if all(list(find(one)) > list(find(other)) for _, (one, other) in pairs):
        return [(row, (other, one)) for row, (one, other) in pairs], "a mark means that its row waits for its column"
    return pairs, "a mark means that its column waits for its row"


def _finder(contents: Contents, texts: list[str]) -> Finder:
    """Finds the jobs that a cell names, each with its lag. These texts show whether names or IDs are used."""
    grid, (known, names, _) = contents.grid, job_names(contents.layout, texts)
    job_of = {name: job for job, name in enumerate(names)}

    def jobs_in(cell: int) -> Iterator[tuple[int, float]]:
        text = grid.text(cell)
        for item in [text] if known.find(text) else [] if text.casefold() in NO_NAME | {"0"} else items_in(text):
            is_plain = (known.all.keys() >= {*known.listed_in(item)} and " + " not in item) or known.find(item)
            item, number, unit = (item, "", "") if is_plain else with_lag(item)
            factor = contents.figures.into_time(unit_of(unit).top)
            if content_of(number or "0")[0] != NUMBER or factor is None:
                raise grid.fault(cell, "has a lag that is not a time")
            for name in known.listed_in(item if known.find(item) else item.removesuffix("FS")):
                if name not in job_of:
                    raise grid.fault(cell, f"names no job{suggestion(name, known.all)}")
                yield job_of[name], float(number or 0) * factor

    return jobs_in


def add_changeovers(contents: Contents, machines: Names, draft: Draft) -> None:
    book = contents.book
    blocks = book.having("changeovers")
    if not blocks:
        return
    of_jobs = draft.jobs.values.setdefault("family", {})
    of_jobs |= {job: book.families.spelled(name) for job, name in contents.layout.renamed.items() if job not in of_jobs}
    for series in contents.having("family"):  # "WHITE" is the changeovers' "white"
        jobs, texts = series.rows.tolist(), contents.grid.texts(series.cells)
        of_jobs.update(zip(jobs, map(book.families.spelled, texts), strict=True))
    made = Names(of_jobs.get(job, name) for job, name in enumerate(draft.jobs.names))
    entries = []
    for block in blocks:
        on = _machines_of(block, machines)
        for entry in (_matrix if block.using("family to") else _pairs)(contents, block, made, machines):
            entries.append(({"on": on} if on else {}) | entry)
    draft.settings["changeovers"] = entries
    draft.setting_places["changeovers"] = book.cells.place(blocks[0].table[0])
    for machine in (machine for machine in draft.listed_machines if book.families.find(machine.get("family", ""))):
        machine["family"] = made.find(machine["family"]) or machine["family"]  # type: ignore[index]
    named = {made.spelled(name) for name in book.families.all}
    has_default = any("families" not in entry and not {"from", "to"} <= entry.keys() for entry in entries)
    if (unnamed := [name for name in made.all if name not in named]) and not has_default:
        book.warnings.append(f"The changeovers do not name {listed(unnamed)}, so those have none.")
        is_converted = any(one.name.startswith("changeover") for one in blocks[0].first_columns)
        if (len(unnamed) == len(made) or named - made.all.keys()) and not is_converted:
            book.left_out.append(f"the changeovers of {listed(unnamed)}")


def _machines_of(block: Block, machines: Names) -> list[str] | None:
    """Those that its title names, as in "Changeovers L1"."""
    for caption in block.captions[bool(block.using("time")) :]:  # over rows, the corner is a heading
        if (found := _ON.search(caption)) and machines.share_of([found[1]]) == 1:
            return machines.listed_in(found[1])
        words = re.sub(r"[(),:]", " ", caption[:200]).split()
        runs = (" ".join(words[at : at + size]) for size in (1, 2, 3) for at in range(len(words)))
        if named := [name for run in runs if (name := machines.find(run)) and not run.isdecimal()]:
            return list(dict.fromkeys(named))
    return None


def _times(contents: Contents, column: Column) -> dict[int, float]:
    times = contents.by_row(column)
    for row in (row for row, time in times.items() if time < 0):
        raise contents.book.cells.fault(column.cells[row], "is a changeover, so it cannot be negative")
    return times


def _matrix(contents: Contents, block: Block, made: Names, machines: Names) -> Iterator[dict[str, Any]]:
    """Each row is the family before, unless the corner reads like "to \\ from"."""
    corner = block.using("from") or block.columns[0]
    columns = [column for column, role in block.uses.items() if role == "family to"]
    spelled = Names(Names(name_in(column.name) for column in columns).all | Names(corner.names).all)

    def family(text: str) -> str:
        return made.find(text) or spelled.spelled(text)

    rows = [row for row, text in enumerate(corner.texts) if text]
    down, across = [family(corner.texts[row]) for row in rows], [family(column.name) for column in columns]
    for names, cells in ((down, corner.cells[rows]), (across, np.array([column.head for column in columns]))):
        block.book.refuse(cells[[names.index(name) < at for at, name in enumerate(names)]], "is repeated")
    families = list(dict.fromkeys(across + down))
    times = np.full((len(families),) * 2, np.nan)
    at_rows = [families.index(name) for name in down]
    for at, column in enumerate(columns):
        own = _times(contents, column)
        times[at_rows, at] = [own.get(row, np.nan) for row in rows]
    sides = [heading_of(side) for side in re.split(r"[\\/]| (?=from|to)", corner.name, flags=re.I) if side.strip()]
    goes_across = is_earlier(sides[0], sides[-1]) if sides else None
    if goes_across is False:
        times = times.T
    empty, book = np.isnan(times), contents.book
    if np.triu(~empty, 1).any() != np.tril(~empty, -1).any() and len(families) > 2:
        times = np.where(empty, times.T, times)
        book.warnings.append(f"Only one half of {block.title} is filled, so its times were taken to hold both ways.")
    if starts := [name for name in down if name not in across and not made.find(name)]:
        book.warnings.append(f"No changeover leads to {listed(starts)}, so it counts only as a machine's family.")
    if not (block.chosen or block.says("setup") or goes_across is not None):
        book.warnings.append(f"The numbers of {block.title} were read as changeovers, from each row to each column.")
    yield {"families": families, "times": np.nan_to_num(times).tolist()}


def _pairs(contents: Contents, block: Block, made: Names, machines: Names) -> Iterator[dict[str, Any]]:
    """A row for any other family comes after those that name one, unless it is in slc's own words."""
    on, column = block.using("on"), block.using("time")
    sides = {side: one for side in ("from", "to") if (one := block.using(side))}
    entries = []
    for row, time in _times(contents, column).items() if column else ():
        texts = {side: one.texts[row] for side, one in sides.items()}
        entry: dict[str, Any] = {
            side: made.spelled(text)
            for side, text in texts.items()
            if made.find(text) or (text and text.casefold() not in ANY | NO_NAME)
        }
        if on and on.texts[row] and (names := machines.chosen_in(on.texts[row])) is not None:
            entry["on"] = names
        entries.append(entry | {"time": time})
    in_order = column and column.name == "changeover"
    yield from entries if in_order else sorted(entries, key=lambda entry: -len(entry))
