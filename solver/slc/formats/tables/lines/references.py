"""Give the lines that are left their roles by what their cells hold: jobs, machines, families, dates or notes."""

import re
from collections import defaultdict

import numpy as np

from slc.formats.tables.cells.column import SAMPLE, Column
from slc.formats.tables.cells.dates import is_day, is_time_of_day
from slc.formats.tables.cells.names import ANY, NO_NAME, Names, items_in, name_in, names_listed
from slc.formats.tables.cells.roles import COSTS, MOMENTS, ORDER, SIDES, WHICH_MACHINES
from slc.formats.tables.cells.vocabulary import CLEAR, EXACT, named_like_machines
from slc.formats.tables.lines.layout import Layout
from slc.formats.tables.lines.limit_lines import shape_of
from slc.model.wording import listed

_STEPS = ("op", "operation", "step", "seq", "sequence", "stage", "arbeitsgang", "operacao", "operacion", "etapa")
_LAG = re.compile(r'((?:"(?:[^"\\]|\\.)*+"|[^"])+?)(?:FS)? ?\+ ?(\d[\d.e+-]*) ?([^\W\d]*)')


def find_references(layout: Layout) -> None:
    _tell_jobs_apart(layout)
    if not layout.across.having("family"):
        _find_families(layout)
    for line, column in layout.spare().items():
        may_name = column.name in ORDER or not (column.holds_dates or column.heading.means("family") == EXACT)
        if column.sample and may_name and not _find_machines(layout, line, column):
            _find_jobs(layout, line, column)
    _find_dates(layout)
    _note_joins(layout)
    for line, column in layout.spare().items():
        _keep_or_leave_out(layout, line, column)


def _tell_jobs_apart(layout: Layout) -> None:
    """Rows may share a name if they are the steps of a routing, or orders for different amounts."""
    along, across, jobs = layout.along, layout.across, np.flatnonzero(layout.along.ordinary).tolist()
    names = [along.lines.names[line] for line in jobs]
    if len(set(names)) == len(names) or along.lines.kind != "row" or "" in names:
        return
    steps = [line for line, column in layout.spare().items() if column.heading.has(*_STEPS)][:1]
    amounts = [] if layout.table.corner_name == "job" else across.having("equal", "min")[:1]
    amounts = [line for line in amounts if not layout.column(line).unit.is_time]
    texts = [text for line in steps or amounts for text in layout.grid.texts(layout.cells_of_jobs(line))]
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
    along, jobs = layout.along, np.flatnonzero(layout.along.ordinary)
    lists = [[name_in(along.lines.names[line]) for line in jobs.tolist()]]
    for line in layout.across.having("ignore", "notes", "family")[:10]:
        names = layout.grid.texts(layout.cells_of_jobs(line))
        is_an_id = line < 2 or layout.across.lines.heading(line).first_of("id", "job", "name")
        if is_an_id and len(set(names)) == len(jobs) and names != texts:
            lists.append(names)
    items = [with_lag(item)[0] for text in texts[:SAMPLE] for item in items_in(text)]
    found = [(known := Names(names), names, max(map(known.share_of, (texts[:SAMPLE], items)))) for names in lists]
    return max(found, key=lambda one: one[2])


def _find_machines(layout: Layout, line: int, column: Column) -> bool:
    heading, is_headed, count = column.heading, column.heading.names_machines, layout.book.machine_count
    is_whole = not column.unit.is_known and all(text.isdecimal() or "," in text for text in column.sample)
    is_a_key = layout.is_a_key(line) and (heading.names_a_type or not is_headed)
    if is_a_key or heading.first_of("note", "family", *ORDER) or (column.holds_numbers and not is_whole):
        return False
    known, names = Names(layout.machine_names), names_listed(column.sample)
    are_lists = any(len(own) > 1 for own in map(Names(names).listed_in, column.sample))
    if all(map(str.isdecimal, names)):  # "Machines" over single numbers may say how many a job needs
        is_plural = bool(heading.words) and heading.words[-1].endswith("s")
        is_said = (is_headed and (are_lists or not is_plural)) or (are_lists and count and not heading.roles)
        found = bool(is_said and names) and max(map(int, names)) <= (count or 1000)
    elif known:
        found = known.share_of(column.sample) > 0.5 or (is_headed and named_like_machines(names))
    elif is_headed or named_like_machines(names):
        found = count in (None, len(names)) or (named_like_machines(names) and len(names) < (count or 0))
    else:
        is_bound = heading.has("must", "only", "use", "allowed", "assigned", "dedicated")
        are_lists = are_lists or not ANY.isdisjoint(column.distinct)
        found = (are_lists or is_bound) and count == len(names) and not job_names(layout, column.sample)[2]
    for other in map(layout.column, layout.across.having(WHICH_MACHINES)[:1]):  # "Option 2" names one more
        is_alike = shape_of(other.name) == shape_of(column.name)
        if not (is_alike or other.listed & column.listed):
            return False
        found = found or (column.holds_words and column.listed <= other.listed)  # as under "Alternative"
        found = is_alike or (found and not other.heading.is_negated and not heading.is_negated)
    if found and not heading.has("preferred", "last", "previous", "current", "default"):
        layout.across.give(line, WHICH_MACHINES, "it names machines")
        return True
    is_a_series = len(names) == count != 1 and (len({*map(shape_of, names)}) == 1 or heading.words[2:])
    is_a_series = is_a_series and not heading.roles
    are_few = named_like_machines(names) and len(names) <= (count or len(names))
    if names and (found or are_few or (column.holds_words and (is_headed or is_a_series))):
        layout.leave_out(line, f"it may name machines; head it '{WHICH_MACHINES}' if they are all that can do each job")
    return False


def _find_jobs(layout: Layout, line: int, column: Column) -> None:
    heading, role = column.heading, column.heading.first_of(*ORDER)
    are_numbers = layout.across.lines.numbers[line] and not role
    is_blank = set(map(str.casefold, column.sample)) <= NO_NAME | ANY
    # Some job must come first.
    is_full = len(column.names) >= min(layout.along.ordinary.sum(), SAMPLE) or layout.is_a_key(line)
    if is_blank or (are_numbers and heading.roles.keys() - {"job", "id", "lag"}) or (is_full and not role):
        return
    known, names, share = job_names(layout, column.sample)
    rank = {name: job for job, name in enumerate(names)}
    own = zip(layout.jobs_of(column.cells).tolist(), column.texts, strict=True)
    look_back = all(rank.get(name, job) < job for job, text in own for name in known.listed_in(text))
    if are_numbers:
        share = look_back
    elif look_back and heading.has("before") and len(heading.words) > 1 and not heading.has("must"):
        role = "after"  # as under "Task before"
    if share > 0.5 and heading.is_a_conflict:
        layout.leave_out(line, "it names other jobs, but not as an order")
    elif share > 0.5:
        why = "it names other jobs" + ("" if role else "; head it 'before' if they are those that must wait")
        layout.across.give(line, role or ORDER[0], None if column.name in ORDER else why)
    elif role:
        layout.leave_out(line, "its heading suggests an order of jobs, but it does not name any")


def _find_families(layout: Layout) -> None:
    """The line with the most names that the changeovers have, unless the jobs' own names have more."""
    families, along, spare = layout.book.families, layout.along, layout.spare()

    def share(texts: list[str]) -> float:
        return sum(bool(families.find(text)) for text in texts) / max(len(texts), 1)

    shares = {line: share(column.texts) for line, column in spare.items() if not column.heading.first_of(*ORDER)}
    own = share([along.lines.names[line] for line in np.flatnonzero(along.ordinary)[:SAMPLE].tolist()])
    best = max(shares, key=lambda line: (shares[line], not spare[line].heading.means("id")), default=None)
    headed = [line for line in shares if spare[line].heading.means("family") == EXACT]
    if best is not None and shares[best] > max([own, *map(shares.__getitem__, headed)]):
        layout.across.give(best, "family", "the changeovers go by its names")
    elif headed and (shares[headed[0]] or not own or spare[headed[0]].name == "family"):
        layout.across.give(headed[0], "family")


def _note_joins(layout: Layout) -> None:
    """Of the tables that name jobs, families or machines, for the preview."""
    book, heads = layout.book, layout.across.lines.name_cells[layout.across.having("family")]
    jobs, machines = book.jobs.name_column, [block.names for block in book.having("machines")][:1]
    family = Column(book.cells, int(layout.grid.in_book(heads[0])), heads[:0]) if len(heads) else jobs
    for block in book.blocks:
        targets = {
            "first": [jobs],
            "then": [jobs],
            "family": [family],
            "to": [family],
            "name": machines,
            "on": machines,
        }
        targets |= {"from": [family]} if block.kind == "changeovers" else {}
        block.joins += [(own, to) for own, role in block.uses.items() for to in targets.get(role, ()) if to is not own]


def _find_dates(layout: Layout) -> None:
    """Dates count only if the plan is known to begin at some date. With no other sign, they are due dates."""
    across, grid, book = layout.across, layout.grid, layout.book
    dated = {line: one.heading for line, one in layout.spare().items() if one.holds_dates}
    dated = {line: heading for line, heading in dated.items() if not heading.first_of("id", "note", "about")}
    if not book.has_begins:
        for line in (*across.having(*MOMENTS), *dated):
            if any(is_day(grid, cell) or is_time_of_day(grid, cell) for cell in layout.column(line).cells.tolist()):
                layout.leave_out(line, book.ask_for_begins())
        return
    unclear = [line for line, one in dated.items() if not one.first_of("ready", "until") and one.words != ("date",)]
    for line, heading in dated.items():
        role = heading.first_of(*MOMENTS) or ("release" if heading.first_of("max") or heading.has("from") else "due")
        is_taken = across.having(role, "deadline" if role == "due" else role)
        if (line in unclear[-1:] or role == "release" or heading.means(role)) and not is_taken:
            across.give(line, role, "it holds dates; head it 'release', 'due' or 'deadline' to say which they are")
        else:
            layout.leave_out(line, "it holds dates; head it 'release', 'due' or 'deadline' to make them count")


def _keep_or_leave_out(layout: Layout, line: int, column: Column) -> None:
    """What is no data is kept for the handout. Numbers that nothing uses are named in the verdict."""
    across, added, heading = layout.across, layout.across.lines.added, column.heading
    is_timed = column.unit.is_time or heading.first_of("ready", "until", "time")
    is_strange = heading.means("other") and not (heading.is_plain or heading.names_a_type or layout.is_a_key(line))
    is_unclear = is_timed or is_strange or (heading.has("priority") and across.having("due"))
    # A matrix of jobs and machines may have words for yes and no that are not known here.
    beside = [layout.column(other) for other in (line - 1, line + 1) if line in added and other in added]
    is_marked = beside and not heading.roles and len({*column.sample, *beside[0].sample}) <= 2 < len(layout.along.lines)
    is_of_a_name = column.holds_flags and layout.book.names.find(column.name)
    is_said = max(map(heading.means, (*MOMENTS, WHICH_MACHINES))) >= CLEAR and not column.holds_flags  # as with "day 7"
    if not len(column.cells):
        return
    if across.open[line] and not layout.is_a_key(line):
        is_idle = heading.first_of(*COSTS) or (layout.along.having(*SIDES, "relation") and not layout.has_quantities)
        layout.limiting |= set() if is_idle else {line}
    elif (
        (is_unclear and across.lines.numbers[line] and not heading.means("id")) or is_marked or is_of_a_name or is_said
    ):
        layout.limiting.add(line)
    elif column.name:
        across.give(line, "notes", "it holds no times or amounts")
