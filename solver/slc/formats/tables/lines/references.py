"""Give the lines that are left their roles by what their cells hold: jobs, machines, families, dates or notes."""

import re
from collections import defaultdict
from itertools import chain

import numpy as np

from slc.formats.tables.cells.content import DURATION, FAULTY
from slc.formats.tables.cells.dates import holds_dates, is_day, is_time_of_day
from slc.formats.tables.cells.names import ANY, NO_NAME, Names, name_in, names_listed
from slc.formats.tables.cells.roles import MOMENTS, ORDER, SIDES, WHICH_MACHINES
from slc.formats.tables.cells.units import unit_of
from slc.formats.tables.cells.vocabulary import EXACT, named_like_machines
from slc.formats.tables.lines.layout import Layout
from slc.formats.tables.lines.limit_lines import shape_of
from slc.model.wording import listed

_SAMPLE = 1000  # cells of a line
_STEPS = ("op", "operation", "step", "seq", "sequence", "stage", "arbeitsgang", "operacao", "operacion", "etapa")
_LAG = re.compile(r'((?:"(?:[^"\\]|\\.)*+"|[^"])+?)(?:FS)? ?\+ ?(\d[\d.e+-]*) ?([^\W\d]*)')


def find_references(layout: Layout) -> None:
    across = layout.across
    _tell_jobs_apart(layout)
    for line in layout.spare_lines():
        cells = layout.cells_of_jobs(line)[:_SAMPLE]
        if len(cells) and not holds_dates(layout.grid, cells):
            texts = list(dict.fromkeys(layout.grid.texts(cells)))
            if not _find_machines(layout, line, texts):
                _find_jobs(layout, line, texts)
    if not across.having("family"):
        _find_families(layout)
    _find_dates(layout)
    for line in layout.spare_lines():
        _keep_or_leave_out(layout, line)


def _tell_jobs_apart(layout: Layout) -> None:
    """Rows may share a name if they are the steps of a routing, or orders for different amounts."""
    along, across, jobs = layout.along, layout.across, np.flatnonzero(layout.along.ordinary).tolist()
    names = [along.lines.names[line] for line in jobs]
    if len(set(names)) == len(names) or along.lines.kind != "row" or "" in names:
        return
    steps = [line for line in layout.spare_lines() if across.lines.heading(line).has(*_STEPS)][:1]
    amounts = [] if layout.table.corner_name == "job" else across.having("equal", "min")[:1]
    texts = [text for line in steps or amounts for text in layout.texts_of_jobs(line)]
    if len(texts) < len(names) or len(set(zip(names, texts, strict=True))) == len(set(names)):
        return
    numbers = layout.vector(across, (steps or amounts)[0])[jobs]
    seen: dict[str, list[int]] = defaultdict(list)
    for job in np.argsort(numbers, kind="stable").tolist() if steps else range(len(jobs)):
        earlier, layout.renamed[job] = seen[names[job]], names[job]
        layout.steps += [(earlier[-1], job)] if steps and earlier else []
        along.lines.names[jobs[job]] += f" {texts[job]}" if steps else f" #{len(earlier) + 1}" * bool(earlier)
        earlier.append(job)
    if steps:
        across.give(steps[0], "notes", "it numbers a job's steps, so each step is a job that waits for the one before")
    else:
        repeated = listed([name for name, own in seen.items() if own[1:]])
        layout.book.warnings.append(f"These names are repeated, and each repeat is a job with a number: {repeated}.")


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
    for line in layout.across.having("ignore", "notes", "family")[:10]:
        if lines.sizes[line] >= len(jobs) == len(set(names := layout.texts_of_jobs(line))) and names != texts:
            lists.append(names)
    parts = ((text, *re.split("[,;]", text))["+" in text :] for text in texts[:_SAMPLE])
    items = [with_lag(item)[0] for item in chain.from_iterable(parts)]
    found = [(known := Names(names), names, known.share_of(items)) for names in lists]
    return max(found, key=lambda one: one[2])


def _find_machines(layout: Layout, line: int, texts: list[str]) -> bool:
    book, lines = layout.book, layout.across.lines
    heading, is_headed = lines.heading(line), lines.heading(line).names_machines
    is_a_key = layout.is_a_key(line) and (heading.names_a_type or not is_headed)
    if is_a_key or heading.first_of("note", "family", *ORDER) or (heading.unit and lines.numbers[line]):
        return False
    known = Names(layout.machine_names)
    names, count = names_listed(texts), book.machine_count
    are_lists = any(len(own) > 1 for own in map(Names(names).listed_in, texts))
    if all(map(str.isdecimal, names)):  # "Machines" over single numbers may say how many a job needs
        is_plural = bool(heading.words) and heading.words[-1].endswith("s")
        found = is_headed and bool(names) and (are_lists or not is_plural) and max(map(int, names)) <= (count or 1000)
    elif known:
        found = known.share_of(texts) > 0.5 or (is_headed and named_like_machines(names))
    elif is_headed or named_like_machines(names):
        found = count in (None, len(names)) or (named_like_machines(names) and len(names) < (count or 0))
    else:
        is_bound = heading.has("must", "only", "use", "allowed", "assigned", "dedicated")
        found = (are_lists or is_bound) and count == len(names) and not job_names(layout, texts)[2]
    for other in layout.across.having(WHICH_MACHINES)[:1]:  # it may name one more for each job, as "Option 2" does
        is_alike = shape_of(lines.names[other]) == shape_of(lines.names[line])
        if not (is_alike or {*names} & {*names_listed(layout.texts_of_jobs(other, _SAMPLE))}):
            return False
        found = is_alike or (found and not lines.heading(other).is_negated and not heading.is_negated)
    if found and not heading.has("preferred", "last", "previous", "current", "default"):
        layout.across.give(line, WHICH_MACHINES, "it names machines")
        return True
    if names and (found or (is_headed and not lines.numbers[line]) or named_like_machines(names)):
        layout.leave_out(line, f"it may name machines; head it '{WHICH_MACHINES}' if they are all that can do each job")
    return False


def _find_jobs(layout: Layout, line: int, texts: list[str]) -> None:
    lines = layout.across.lines
    heading, is_blank = lines.heading(line), set(map(str.casefold, texts)) <= NO_NAME | ANY
    role = heading.first_of(*ORDER)
    if is_blank or (lines.numbers[line] and heading.roles.keys() - {"job"} and not role):
        return
    if not role and (len(texts) >= min(layout.along.ordinary.sum(), _SAMPLE) or layout.is_a_key(line)):
        return  # some job must come first
    known, names, share = job_names(layout, texts)
    rank, cells = {name: job for job, name in enumerate(names)}, layout.cells_of_jobs(line)[:_SAMPLE]
    own = zip(layout.jobs_of(cells).tolist(), layout.grid.texts(cells), strict=True)
    look_back = all(rank.get(name, job) < job for job, text in own for name in known.listed_in(text))
    if lines.numbers[line] and not role:
        share = look_back
    elif look_back and heading.has("before") and len(heading.words) > 1 and not heading.has("must"):
        role = "after"  # as under "Task before"
    if share > 0.5 and heading.is_a_conflict:
        layout.leave_out(line, "it names other jobs, but not as an order")
    elif share > 0.5:
        why = "it names other jobs" + ("" if role else "; head it 'before' if they are those that must wait")
        layout.across.give(line, role or ORDER[0], None if lines.names[line] in ORDER else why)
    elif role:
        layout.leave_out(line, "its heading suggests an order of jobs, but it does not name any")


def _find_families(layout: Layout) -> None:
    """The line with the most names that the changeovers have, unless the jobs' own names have more."""
    families, along = layout.book.families, layout.along

    def share(texts: list[str]) -> float:
        return sum(bool(families.find(text)) for text in texts) / max(len(texts), 1)

    shares = {line: share(layout.texts_of_jobs(line, _SAMPLE)) for line in layout.spare_lines()}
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
    unknown = [line for line in layout.spare_lines() if not lines.heading(line).first_of("id", "note", "about")]
    unknown = [line for line in unknown if holds_dates(grid, layout.cells_of_jobs(line))]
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
    is_strange = heading.means("other") and not heading.is_plain and not layout.is_a_key(line)
    is_unclear = is_timed or is_strange or (heading.has("priority") and across.having("due"))
    # A matrix of jobs and machines may have words for yes and no that are not known here.
    beside = [other for other in (line - 1, line + 1) if line in lines.added and other in lines.added]
    marks = {text for one in (line, *beside[:1]) for text in layout.texts_of_jobs(one, _SAMPLE)}
    is_marked = beside and len(marks) <= 2 < len(cells) and not heading.roles
    if across.open[line] and not layout.is_a_key(line):
        if len(cells) and (layout.has_quantities or not layout.along.having(*SIDES, "relation")):
            layout.limiting.add(line)
    elif (is_unclear and (forms < FAULTY).any() and not heading.means("id")) or is_marked:
        layout.limiting.add(line)
    elif len(cells) and lines.names[line]:
        across.give(line, "notes", "it holds no times or amounts")
