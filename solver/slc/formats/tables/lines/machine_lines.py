"""Find the lines that each say something of one machine: "rate F1", or a matrix of jobs and machines."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from slc.formats.tables.cells.column import Column
from slc.formats.tables.cells.content import FAULTY
from slc.formats.tables.cells.headings import Heading, heading_of, split_unit
from slc.formats.tables.cells.names import FLAGS, name_in
from slc.formats.tables.cells.roles import BESIDE_A_MACHINE, BY_MACHINE, LIMITS, PACES, SIDES, WHICH_MACHINES
from slc.formats.tables.cells.units import unit_of
from slc.formats.tables.cells.vocabulary import CLEAR, OFTEN_CONSTRAINED, is_machine_word, named_like_machines, words_of
from slc.formats.tables.lines.layout import Layout
from slc.formats.tables.lines.limit_lines import shape_of

_ROLES = (*BY_MACHINE, "unit_time", WHICH_MACHINES)
_MOST_RATIO = 6  # between the usual times of two machines
_BY_MACHINE = "|".join(map(re.escape, sorted(BESIDE_A_MACHINE, key=len, reverse=True)))
_ON_MACHINE = re.compile(rf"((?a:{_BY_MACHINE}))(?: on)?[ _:@]+(.+)|(.+?)[ _:]+((?a:{_BY_MACHINE}))", re.I | re.S)


class _Line(NamedTuple):
    line: int
    machine: str
    unit: str | None


def find_machine_lines(layout: Layout, free: dict[int, Column]) -> None:
    _find_by_keyword(layout, free)
    across = layout.across
    chosen = [line for line in across.having(*_ROLES) if not across.verdicts[line].machine]
    columns = layout.spare() | {line: layout.column(line) for line in chosen}
    uses = Counter(word for column in columns.values() for word in set(column.name.replace("_", " ").split()))
    groups: dict[tuple[str | None, tuple[str, ...]], list[_Line]] = defaultdict(list)
    for line, column in sorted(columns.items()):
        if machine := _take_machine_from_heading(layout, column, uses):
            role = across.verdicts[line].role if line in chosen else _role(layout, column)
            groups[role, column.heading.words].append(_Line(line, machine, column.heading.unit))
    # Times first, since numbers that say nothing are times only if no others are.
    for (role, _), group in sorted(groups.items(), key=lambda item: item[0][0] is None):
        if role != "" and (group := _of_machines(layout, group, role)):
            _give(layout, group, role, chosen)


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


def _take_machine_from_heading(layout: Layout, column: Column, uses: Counter[str]) -> str:
    """Gives the "Saw 1" of "Hours on Saw 1". The other words, or else the captions, become the column's heading."""
    known = layout.book.machines
    name, unit = (column.name, None) if known.find(column.name) or column.of_a_machine else split_unit(column.name)
    words = [name] if known.find(name) or column.of_a_machine else name.replace("_", " ").split()

    has_a_role = unit or any(heading_of(word).first_of(*_ROLES) for word in words)

    def says_what(word: str) -> bool:
        is_shared = (
            has_a_role
            and uses[word] > 1
            and (word == word.lower() or heading_of(word).roles)
            and not is_machine_word(word)
        )
        return bool(heading_of(word).first_of(*_ROLES) or (is_shared and not word.isdecimal())) and not known.find(word)

    inner = [at for at, word in enumerate(words) if column.of_a_machine or not says_what(word)]
    if not inner:
        return ""
    beside = " ".join(words[: inner[0]] + words[inner[-1] + 1 :])
    texts = [beside, *(column.captions or [layout.table.corner_name, *layout.book.jobs.captions])]
    said = [word for text in texts for word in words_of(text[:200])]
    headings = list(map(heading_of, texts + said))
    role = next((role for heading in headings if (role := heading.first_of(*_ROLES))), None)
    unit = unit or (None if len(words) == 1 and column.heading.unit == heading_of(name).unit else column.heading.unit)
    unit = unit or next((one.unit for one in headings if unit_of(one.unit).is_known), None)
    is_for_each = any(one.is_for_each for one in headings[: len(texts)])
    is_negated = any(one.is_negated for one in headings[: len(texts)])
    marks = ("unit",) * is_for_each + ("not",) * is_negated
    column.heading = Heading({role: CLEAR} if role else {}, unit, (beside.casefold(), *column.captions[:1], *marks))
    return known.spelled(" ".join(words[inner[0] : inner[-1] + 1]) if beside else name)


def _role(layout: Layout, column: Column) -> str | None:
    """None if nothing says what the numbers are, and "" if no role suits."""
    heading, unit = column.heading, column.unit
    says_which = heading.means(WHICH_MACHINES)
    if column.holds_flags and heading.is_negated:
        return ""
    if column.sample and not (column.grid.forms[column.filled] < FAULTY).any():
        return WHICH_MACHINES if column.holds_flags or list(column.captions) == [WHICH_MACHINES] else ""
    if column.holds_flags and (says_which or (not (heading.roles or unit.is_known) and _has_a_pace(layout))):
        return WHICH_MACHINES
    if unit.is_rate or heading.means("rate") or heading.means("setup"):
        return "rate" if unit.is_rate else heading.role
    if unit.is_time or heading.means("time"):
        return "unit_time" if unit.per or (layout.has_quantities and (heading.is_for_each or column.shared)) else "time"
    return "" if unit.is_known else None


def _has_a_pace(layout: Layout) -> bool:
    return bool(layout.across.having(*PACES)) or any(one.heading.is_a_pace for one in layout.numeric.values())


def _of_machines(layout: Layout, group: list[_Line], role: str | None) -> list[_Line]:
    """Those of some lines that are headed by machines. The less their names show, the more the rest must."""
    book, lines = layout.book, layout.across.lines
    paired = [one for one in group if one.line in lines.added and lines.added[one.line].of_a_machine]
    if known := book.machines:
        sure = [one for one in group if one.machine in known.all or one in paired]
        return sure and [one for one in group if one in sure or named_like_machines([one.machine])]
    is_a_sheet = role and all(one.line in lines.added for one in group) and book.machine_count == len(group)
    if paired == group or (is_a_sheet and role == WHICH_MACHINES):
        return group
    named = [one for one in group if _is_a_machine(one.machine)]
    bare = [one for one in group if _may_be_a_name(one.machine)]
    if len({one.machine for one in bare}) < max(len(bare), 2) and len(named) < 2:
        return []
    fits = book.machine_count in (None, len(bare))
    is_constrained = bool(layout.along.having(*LIMITS))
    if role == "rate" and fits and not is_constrained:
        return bare
    if role == WHICH_MACHINES:
        is_sure = named or any(one.line in lines.added for one in group) or _covers_all_jobs(layout, group)
        return bare if fits and is_sure else named if len(named) > 1 else []
    jobs = [heading for line, heading in layout.along.lines.headings.items() if layout.along.ordinary[line]]
    is_one_column = len(jobs) < 2 and layout.jobs_in == "columns"
    if is_one_column or any(
        max(map(one.means, (*PACES, *SIDES))) >= CLEAR or unit_of(one.unit).is_time for one in jobs
    ):
        return []  # the table is the other way round
    if not is_constrained and len(jobs) > 1 and book.machine_count == len(bare) and _is_a_matrix(layout, bare, role):
        return bare
    return named if len(named) > 1 and (role or not is_constrained) else []


def _covers_all_jobs(layout: Layout, group: list[_Line]) -> bool:
    """Of lines of yes and no, one for each machine. Unlike "Urgent" and "Paid", they leave no job without a yes."""
    cells = np.concatenate([layout.cells_of_jobs(one.line) for one in group])
    marked = cells[[FLAGS.get(text.casefold(), False) for text in layout.grid.texts(cells)]]
    return layout.book.machine_count == len(group) and len({*layout.jobs_of(marked)}) == layout.along.ordinary.sum()


def _is_a_matrix(layout: Layout, group: list[_Line], role: str | None) -> bool:
    """Of lines whose only sign of being machines is that there are as many. So all else must suit."""
    table, along, lines = layout.table, layout.along, layout.across.lines
    if not all(lines.sizes[one.line] for one in group):
        return False
    if layout.across.having(*SIDES) or (not role and (layout.has_quantities or _has_a_pace(layout))):
        return False
    if all(one.line in lines.added for one in group) or (role and layout.jobs_in == "rows"):
        return True
    is_a_series = len({*map(shape_of, along.lines.names[:20])}) == 1
    is_bare = not any(one.roles or one.unit for one in (table.corner, *along.lines.headings.values()))
    is_headed = not table.corner_name or table.corner.names_machines or is_a_series or is_bare
    typical = [np.nanmedian([*layout.vector(layout.across, one.line), 0]) for one in group]
    return bool(max(typical) <= _MOST_RATIO * min(typical)) and (is_headed or layout.jobs_in == "rows")


def _is_a_machine(name: str) -> bool:
    """As "Saw 1" and "Line A" are, and "Machine cost" is not."""
    return named_like_machines([name]) and (not heading_of(name).is_plain or name[-2:-1] == " ")


def _may_be_a_name(name: str) -> bool:
    if name.isdecimal() or len(name) == 1:
        return len(name) < 3
    heading = heading_of(name)
    words = set(heading.words)
    is_a_period = any(len(word) > 2 and unit_of(word).is_time for word in words) or words & {"month", "run", "stage"}
    is_a_machine = named_like_machines([name]) and (len(words) > 1 or not heading.is_plain)
    return is_a_machine or not (
        heading.roles or heading.per or is_a_period or heading.is_plain or words <= OFTEN_CONSTRAINED
    )


def _give(layout: Layout, group: list[_Line], role: str | None, chosen: list[int]) -> None:
    across = layout.across
    if role is None and _has_a_pace(layout):
        return
    if role is None and layout.has_quantities:
        ways = f"head it 'rate {(name := group[0].machine)}', 'time {name}' or, for one unit, 'time {name} (min/unit)'"
        layout.refuse(across, group[0].line, f"names a machine, but not what its numbers are; {ways}")
    why = "its heading names a machine" + (", and a job needs only one machine" if role in (None, "time") else "")
    for line, machine, unit in group:
        across.give(line, role or "time", None if line in chosen else why, machine, unit)
