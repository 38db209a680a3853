"""Find the lines that each say something of one machine: "rate F1", or a matrix of jobs and machines."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection

import numpy as np

from slc.formats.tables.cells.column import Column
from slc.formats.tables.cells.content import FAULTY
from slc.formats.tables.cells.headings import Heading, heading_of, split_unit
from slc.formats.tables.cells.names import FLAGS, name_in
from slc.formats.tables.cells.roles import BESIDE_A_MACHINE, BY_MACHINE, LIMITS, PACES, SIDES, WHICH_MACHINES
from slc.formats.tables.cells.units import unit_of
from slc.formats.tables.cells.vocabulary import CLEAR, OFTEN_CONSTRAINED, is_machine_word, named_like_machines, words_of
from slc.formats.tables.lines.layout import Layout

_ROLES = (*BY_MACHINE, "unit_time", WHICH_MACHINES)
_MOST_RATIO = 6  # between the usual times of two machines
_BY_MACHINE = "|".join(map(re.escape, sorted(BESIDE_A_MACHINE, key=len, reverse=True)))
_ON_MACHINE = re.compile(rf"((?a:{_BY_MACHINE}))(?: on)?[ _:@]+(.+)|(.+?)[ _:]+((?a:{_BY_MACHINE}))", re.I | re.S)

_Group = dict[int, Column]  # by line. Each is named after its machine, and its heading says what its cells are.


def find_machine_lines(layout: Layout, free: dict[int, Column]) -> None:
    across = layout.across
    _find_by_keyword(layout, free)
    chosen = [line for line in across.having(*_ROLES) if not across.verdicts[line].machine]
    columns = layout.spare() | {line: layout.column(line) for line in chosen}
    uses = Counter(word for column in columns.values() for word in set(column.name.replace("_", " ").split()))
    groups: dict[tuple[str | None, tuple[str, ...]], _Group] = defaultdict(dict)
    for line, column in sorted(columns.items()):
        if _split_heading(layout, column, uses):
            role = across.verdicts[line].role if line in chosen else _role(layout, column)
            groups[role, column.heading.words][line] = column
    # Times first, since numbers that say nothing are times only if no others are.
    for (role, _), group in sorted(groups.items(), key=lambda item: item[0][0] is None):
        for line in _of_machines(layout, group, role) if role or (role is None and not _has_a_pace(layout)) else ():
            name = group[line].name
            if role is None and layout.has_quantities:
                ways = f"head it 'rate {name}', 'time {name}' or, for one unit, 'time {name} (min/unit)'"
                layout.refuse(across, line, f"names a machine, but not what its numbers are; {ways}")
            why = "its heading names a machine" + ", and a job needs only one machine" * (role in (None, "time"))
            across.give(line, role or "time", None if line in chosen else why, name, group[line].heading.unit)
            layout.matrix.add(line)


def _find_by_keyword(layout: Layout, free: dict[int, Column]) -> None:
    """Such as "rate F1". "Rate of return" and "Oven time" are not, unless a machine has that name."""
    across, known = layout.across, layout.book.machines.all
    chosen = [line for line in across.having(*BY_MACHINE, "unit_time") if not across.verdicts[line].machine]
    found = {line: named for line in [*free, *chosen] if (named := _on_machine(across.lines.names[line], known))}
    for line, (role, machine, unit) in found.items():
        heading, name = across.lines.heading(line), across.lines.names[line]
        leads = words_of(name)[0] in (words_of(role)[0], "set")
        coded = name.endswith('"') or any(map(str.isdigit, machine)) or len(machine) == 1
        several = sum(other[0] == role for other in list(found.values())[:50]) > 1
        is_a_name = coded or (not heading.is_plain and (several or bool(known)) and not heading.is_for_each)
        if machine in known or (leads and is_a_name and machine.split()[0] not in ("per", "for")):
            per_unit = role == "time" and unit_of(unit).per is not None
            role = across.verdict(line).role if line in chosen else "unit_time" if per_unit else role
            across.give(line, role, None, machine if machine in known else layout.book.machines.spelled(machine), unit)


def _on_machine(text: str, known: Collection[str]) -> tuple[str, str, str | None] | None:
    """The role, the machine and the unit of a heading such as "rate F1 (t/h)" or "F1 setup"."""
    if (whole := _ON_MACHINE.fullmatch(text)) and whole[2] in known:
        return BESIDE_A_MACHINE[whole[1].casefold()], whole[2], None
    rest, unit = (text, None) if text.endswith('"') else split_unit(text)
    if unit in known and unit and rest.casefold() in BY_MACHINE:
        return rest.casefold(), unit, None
    found = _ON_MACHINE.fullmatch(rest)
    return found and (BESIDE_A_MACHINE[(found[1] or found[4]).casefold()], name_in(found[2] or found[3]), unit)


def _split_heading(layout: Layout, column: Column, uses: Counter[str]) -> bool:
    """Name it "Saw 1" if it is "Hours on Saw 1". The other words, or else its captions, become its heading."""
    known = layout.book.machines
    is_whole = column.of_a_machine or known.find(column.name)
    name, unit = (column.name, None) if is_whole else split_unit(column.name)
    words = [name] if is_whole or known.find(name) else name.replace("_", " ").split()
    says = [not is_whole and bool(heading_of(word).first_of(*_ROLES)) for word in words]
    for at, word in enumerate(words) if unit or any(says) else ():
        is_common = word.islower() or bool(heading_of(word).roles) or heading_of(word).is_plain
        leads_a_role = at + 2 < len(words) and says[at + 1]  # as the "Fill" of "Fill rate F1" does
        is_shared = uses[word] > 1 and (is_common or leads_a_role)
        says[at] = (says[at] or (is_shared and word.isalpha() and not is_machine_word(word))) and not known.find(word)
    if not (inner := [at for at, word in enumerate(words) if not says[at]]):
        return False
    beside, jobs = " ".join(words[: inner[0]] + words[inner[-1] + 1 :]), layout.book.jobs
    caption = layout.grid.caption(column.head)
    column.captions = [caption, *column.captions] if caption else column.captions
    texts = [beside, *(column.captions or [layout.table.corner_name, *reversed(jobs.titles), jobs.sheet.name or ""])]
    whole = list(map(heading_of, texts))
    headings = whole + [heading_of(word) for text in texts for word in words_of(text[:200])]
    role = next((role for heading in headings if (role := heading.first_of(*_ROLES))), None)
    unit = unit or (None if is_whole else column.heading.unit)
    unit = unit or next((one.unit for one in headings if unit_of(one.unit).is_known), None)
    marks = ["unit"] * any(one.is_for_each for one in whole) + ["not"] * any(one.is_negated for one in whole)
    column.heading = Heading({role: CLEAR} if role else {}, unit, (beside.casefold(), *column.captions[:1], *marks))
    column.name = known.spelled(" ".join(words[inner[0] : inner[-1] + 1]).strip(",") if beside else name.strip(", "))
    return True


def _role(layout: Layout, column: Column) -> str | None:
    """None if nothing says what the numbers are, and "" if no role suits."""
    heading, unit = column.heading, column.unit
    if column.holds_flags and heading.is_negated:
        return ""
    if column.sample and not (column.grid.forms[column.filled] < FAULTY).any():
        return WHICH_MACHINES if column.holds_flags or list(column.captions) == [WHICH_MACHINES] else ""
    if column.holds_flags and (heading.means(WHICH_MACHINES) or (not heading.means("setup") and _has_a_pace(layout))):
        return WHICH_MACHINES
    if unit.is_rate:  # unless it holds the amounts, and only shares a title with the rates
        named = {top.dimension for word in words_of(column.name) if (top := unit_of(word).top)}
        return "" if column.counts in named and not _is_a_machine(column.name) else "rate"
    if heading.role in ("rate", "setup"):
        return heading.role
    if unit.is_time or heading.means("time"):
        has_amounts = layout.has_quantities or (unit.per and layout.along.having(*LIMITS))
        return "unit_time" if has_amounts and (unit.per or heading.is_for_each or column.shared) else "time"
    return "" if unit.is_known else None


def _has_a_pace(layout: Layout) -> bool:
    return bool(layout.across.having(*PACES)) or any(one.heading.is_a_pace for one in layout.numeric.values())


def _of_machines(layout: Layout, group: _Group, role: str | None) -> list[int]:
    """The lines that are headed by known machines, by as many names as there are machines, or by such as "Saw 1"."""
    known, along, is_constrained = layout.book.machines, layout.along, layout.along.having(*LIMITS)
    sure = [line for line, one in group.items() if one.of_a_machine or one.name in known.all]
    named = [line for line, one in group.items() if _is_a_machine(one.name)]
    if sure or known:
        return sure and sorted({*sure, *named})
    jobs = [heading for line, heading in along.lines.headings.items() if along.ordinary[line]]
    are_headings = any(max(map(one.means, (*PACES, *SIDES))) >= CLEAR or one.is_a_time for one in jobs)
    if role not in ("rate", WHICH_MACHINES) and (are_headings or (len(jobs) < 2 and layout.jobs_in == "columns")):
        return []  # the table is the other way round
    is_marked = role == WHICH_MACHINES and all(one.captions for one in group.values())
    names = {line: one for line, one in group.items() if is_marked or _may_be_a_name(one.name)}
    if len({one.name for one in names.values()}) == len(names) > 1 and _is_a_matrix(layout, names, role):
        return list(names)
    return named if named[1:] and (role or not is_constrained) else []


def _is_a_matrix(layout: Layout, group: _Group, role: str | None) -> bool:
    """Of lines whose names show nothing. They must be as many as the machines, and their cells must suit."""
    count, columns = layout.book.machine_count, list(group.values())
    is_said = role in ("rate", WHICH_MACHINES) or columns[0].heading.words[0]
    if count != len(group) and not (count is None and is_said):
        return False
    if role == WHICH_MACHINES:  # unlike "Urgent" and "Paid", machines leave no job without a yes
        yes = [[FLAGS.get(text.casefold(), False) for text in one.texts] for one in columns]
        jobs = {job for one, own in zip(columns, yes, strict=True) for job in layout.jobs_of(one.cells[own]).tolist()}
        return bool(columns[0].captions or (count and len(jobs) == layout.along.ordinary.sum()))
    if layout.along.having(*LIMITS) or (role != "rate" and layout.across.having(*SIDES)):
        return False
    if role or columns[0].captions:
        return bool(role or not layout.has_quantities)
    typical = [np.nanmedian([*layout.vector(layout.across, line), 0]) for line in group]
    is_alike = max(typical) <= _MOST_RATIO * min(typical) and layout.along.ordinary.sum() > 1
    corner, headings = layout.table.corner, layout.along.lines.headings.values()
    is_bare = corner.names_machines or not corner.words or not any(one.roles for one in (corner, *headings))
    return bool(is_alike and not layout.has_quantities and (layout.jobs_in == "rows" or is_bare))


def _is_a_machine(name: str) -> bool:
    """As "Saw 1" and "Line A" are, and "Machine cost" is not."""
    return named_like_machines([name]) and (not heading_of(name).is_plain or name[-2:-1] == " ")


def _may_be_a_name(name: str) -> bool:
    if name.isdecimal() or len(name) == 1:
        return len(name) < 3
    heading = heading_of(name)
    words = set(heading.words)
    is_a_period = any(len(word) > 2 and unit_of(word).is_time for word in words) or words & {"month", "run", "stage"}
    says_more = heading.roles or heading.per or heading.is_plain or sum(map(str.isalpha, words)) > 2
    return _is_a_machine(name) or not (says_more or is_a_period or words <= OFTEN_CONSTRAINED)
