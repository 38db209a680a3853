"""Give the lines that are left their roles by what their cells hold: jobs, machines, families, dates or notes."""

import re

import numpy as np

from slc.formats.tables.cells import DURATION, FAULTY
from slc.formats.tables.dates import holds_dates, is_day, is_time_of_day
from slc.formats.tables.layout import Layout
from slc.formats.tables.names import ANY, NO_NAME, Names, name_in, names_listed
from slc.formats.tables.roles import MOMENTS, ORDER, SIDES, WHICH_MACHINES
from slc.formats.tables.units import unit_of
from slc.formats.tables.vocabulary import EXACT, named_like_machines

_SAMPLE = 1000  # cells of a line
_BINDING = frozenset(("must", "only", "use", "allowed", "assigned", "dedicated"))
_LAG = re.compile(r'((?:"(?:[^"\\]|\\.)*+"|[^"])+?)(?:FS)? ?\+ ?(\d[\d.e+-]*) ?([^\W\d]*)')


def find_references(layout: Layout) -> None:
    across = layout.across
    for line in layout.spare_lines():
        cells = layout.cells_of_jobs(line)[:_SAMPLE]
        if len(cells) and not holds_dates(layout.grid, cells):
            texts = list(dict.fromkeys(layout.grid.texts(cells)))
            _find_machines(layout, line, texts) or _find_jobs(layout, line, texts)
    if not across.having("family"):
        _find_families(layout)
    _find_dates(layout)
    for line in layout.spare_lines():
        _keep_or_leave_out(layout, line)


def with_lag(item: str) -> tuple[str, str, str]:
    """The job, the number and the unit of "Dig + 2 h"."""
    found = _LAG.fullmatch(item)
    return (found[1].strip(), found[2], found[3]) if found else (item, "", "")


def job_names(layout: Layout, texts: list[str]) -> tuple[Names, list[str], float]:
    """What these cells call the jobs: their names, or the cells of a line such as "ID".

    Gives those names, the same for each job in turn, and the share of the cells' names that are among them.
    """
    along, lines = layout.along, layout.across.lines
    jobs = np.flatnonzero(along.ordinary)
    lists = [[name_in(along.lines.names[line]) for line in jobs.tolist()]]
    for line in (
        line for line in layout.across.having("ignore", "notes", "family")[:10] if lines.sizes[line] >= len(jobs)
    ):
        if len(set(names := layout.grid.texts(layout.cells_of_jobs(line)))) == len(jobs) and names != texts:
            lists.append(names)
    items = [
        with_lag(item)[0] for text in texts[:_SAMPLE] for item in (text, *re.split("[,;]", text))[text.count("+") > 0 :]
    ]
    found = [(known := Names(names), names, known.share_of(items)) for names in lists]
    return max(found, key=lambda one: one[2])


def _find_machines(layout: Layout, line: int, texts: list[str]) -> bool:
    book, lines = layout.book, layout.across.lines
    heading, is_headed = lines.heading(line), lines.heading(line).names_machines
    if layout.across.having(WHICH_MACHINES) or heading.first_of("note", "family", *ORDER) or heading.unit:
        return False
    if layout.is_a_key(line) and (lines.heading(line).names_a_type or not is_headed):
        return False
    known = Names(layout.machine_names)
    names, count = names_listed(texts), book.machine_count
    are_lists = any(len(Names(names).listed_in(text)) > 1 for text in texts)
    if all(map(str.isdecimal, names)):  # "Machines" over single numbers may say how many a job needs
        is_plural = bool(heading.words) and heading.words[-1].endswith("s")
        found = is_headed and bool(names) and (are_lists or not is_plural) and max(map(int, names)) <= (count or 1000)
    elif known:
        found = known.share_of(texts) > 0.5 or (is_headed and named_like_machines(names))
    elif is_headed or named_like_machines(names):
        found = count in (None, len(names)) or (named_like_machines(names) and len(names) < (count or 0))
    else:
        is_bound = not _BINDING.isdisjoint(heading.words)
        found = (are_lists or is_bound) and count == len(names) and not job_names(layout, texts)[2]
    if found and not {"preferred", "last", "previous", "current", "default"} & set(heading.words):
        layout.across.give(line, WHICH_MACHINES, "it names machines")
        return True
    if names and (found or (is_headed and not lines.numbers[line]) or named_like_machines(names)):
        layout.leave_out(line, f"it may name machines; head it '{WHICH_MACHINES}' if they are all that can do each job")
    return False


def _find_jobs(layout: Layout, line: int, texts: list[str]) -> bool:
    lines = layout.across.lines
    role = lines.heading(line).first_of(*ORDER)
    if (lines.numbers[line] and not role) or set(map(str.casefold, texts)) <= NO_NAME | ANY:
        return False
    if not role and (len(texts) >= min(layout.along.ordinary.sum(), _SAMPLE) or layout.is_a_key(line)):
        return False  # some job must come first
    _, _, share = job_names(layout, texts)
    if share > 0.5 and lines.heading(line).is_a_conflict:
        layout.leave_out(line, "it names other jobs, but not as an order")
        return True
    if share > 0.5:
        why = "it names other jobs" + ("" if role else "; head it 'before' if they are those that must wait")
        layout.across.give(line, role or ORDER[0], None if lines.names[line] in ORDER else why)
    elif role:
        layout.leave_out(line, "its heading suggests an order of jobs, but it does not name any")
    return share > 0.5


def _find_families(layout: Layout) -> None:
    """The line with the most names that the changeovers have, unless the jobs' own names have more."""
    families, along = layout.book.families, layout.along

    def share(texts: list[str]) -> float:
        return sum(bool(families.find(text)) for text in texts) / max(len(texts), 1)

    shares = {line: share(layout.grid.texts(layout.cells_of_jobs(line)[:_SAMPLE])) for line in layout.spare_lines()}
    own = share([along.lines.names[line] for line in np.flatnonzero(along.ordinary)[:_SAMPLE].tolist()])
    lines = layout.across.lines
    best = max(shares, key=lambda line: (shares[line], not lines.heading(line).means("id")), default=None)
    headed = [line for line in shares if lines.heading(line).means("family") == EXACT]
    if best is not None and shares[best] > max([own, *map(shares.__getitem__, headed)]):
        layout.across.give(best, "family", "the changeovers go by its names")
    elif headed and (shares[headed[0]] or not own or lines.names[headed[0]] == "family"):
        layout.across.give(headed[0], "family")


def _find_dates(layout: Layout) -> None:
    """Dates count only if the plan is known to begin at some date. With no other sign, they are due dates."""
    across, lines, grid, book = layout.across, layout.across.lines, layout.grid, layout.book
    unknown = [
        line
        for line in layout.spare_lines()
        if holds_dates(grid, layout.cells_of_jobs(line)) and not lines.heading(line).first_of("id", "note", "about")
    ]
    for line in across.having(*MOMENTS):
        cells = layout.cells_of_jobs(line)[:_SAMPLE].tolist()
        if not book.has_begins and any(is_day(grid, cell) or is_time_of_day(grid, cell) for cell in cells):
            layout.leave_out(line, book.ask_for_begins())
    unclear = [line for line in unknown if not lines.heading(line).first_of("ready", "until")]
    unclear = [line for line in unclear if lines.heading(line).words != ("date",)]
    for line in unknown:
        role = "release" if lines.heading(line).first_of("max") else "due"
        if not book.has_begins:
            layout.leave_out(line, book.ask_for_begins())
        elif line in unclear[-1:] and not across.having(role, "deadline" if role == "due" else role):
            across.give(line, role, "it holds dates; head it 'release', 'due' or 'deadline' to say which they are")
        else:
            layout.leave_out(line, "it holds dates; head it 'release', 'due' or 'deadline' to make them count")


def _keep_or_leave_out(layout: Layout, line: int) -> None:
    """What is no data is kept for the handout. Numbers that nothing uses are named in the verdict."""
    across, lines, cells = layout.across, layout.across.lines, layout.cells_of_jobs(line)
    heading, forms = lines.heading(line), layout.grid.forms[cells]
    is_timed = (forms == DURATION).any() or unit_of(heading.unit).is_time or heading.first_of("ready", "until", "time")
    is_timed = is_timed or ("priority" in heading.words and across.having("due"))
    if across.open[line] and not layout.is_a_key(line):
        if len(cells) and (layout.has_quantities or not layout.along.having(*SIDES, "relation")):
            layout.limiting.add(line)
    elif is_timed and (forms < FAULTY).any() and not heading.means("id"):
        layout.limiting.add(line)
    elif len(cells) and lines.names[line]:
        across.give(line, "notes", "it holds no times or amounts")
