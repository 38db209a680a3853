"""Find the lines that each say something of one machine: "rate F1", or a matrix of jobs and machines."""

import re
from collections import defaultdict
from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from slc.formats.tables.cells import BLANKS
from slc.formats.tables.headings import Heading, heading_of, split_unit
from slc.formats.tables.layout import Layout
from slc.formats.tables.limit_lines import shape_of
from slc.formats.tables.names import FLAGS, name_in
from slc.formats.tables.roles import BESIDE_A_MACHINE, BY_MACHINE, LIMITS, PACES, SIDES, WHICH_MACHINES
from slc.formats.tables.units import unit_of
from slc.formats.tables.vocabulary import CLEAR, OFTEN_CONSTRAINED, named_like_machines, words_of

_ROLES = (*BY_MACHINE, "unit_time", WHICH_MACHINES)
_MOST_RATIO = 6  # between the usual times of two machines
_BESIDE_A_NAME = frozenset(("on", "at", "auf", "na", "en", "sur", "-", ":", "@"))
_BY_MACHINE = "|".join(map(re.escape, sorted(BESIDE_A_MACHINE, key=len, reverse=True)))
_ON_MACHINE = re.compile(rf"((?a:{_BY_MACHINE}))(?: on)?[ _:@]+(.+)|(.+?)[ _:]+((?a:{_BY_MACHINE}))", re.I | re.S)


class _Line(NamedTuple):
    line: int
    machine: str
    unit: str | None


def find_machine_lines(layout: Layout, free: dict[int, Heading]) -> None:
    _find_by_keyword(layout, free)
    across, lines = layout.across, layout.across.lines
    chosen = [line for line in across.having(*_ROLES) if not across.verdicts[line].machine]
    groups: dict[tuple[str | None, str], list[_Line]] = defaultdict(list)
    for line in sorted({*chosen, *layout.spare_lines()}):
        machine, words, unit = _parts(layout, line)
        if machine and lines.names[line]:
            role, unit = _role(layout, line, words, unit)
            role = across.verdicts[line].role if line in chosen else role
            added = lines.added.get(line)
            groups[role, added.caption if added else " ".join(words)].append(_Line(line, machine, unit))
    # Times first, since numbers that say nothing are times only if no others are.
    for (role, _), group in sorted(groups.items(), key=lambda item: item[0][0] is None):
        if role != "" and (group := _of_machines(layout, group, role)):
            _give(layout, group, role, chosen)


def _find_by_keyword(layout: Layout, free: dict[int, Heading]) -> None:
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
        if machine in known or (leads and is_a_name and machine.split()[0] != "per"):
            per_unit = role == "time" and unit_of(unit).per is not None
            role = across.verdict(line).role if line in chosen else "unit_time" if per_unit else role
            across.give(
                line,
                role,
                machine=machine if machine in known else layout.book.machines.find(machine) or machine,
                unit=unit,
            )


def _on_machine(text: str, known: Collection[str]) -> tuple[str, str, str | None] | None:
    """The role, the machine and the unit of a heading such as "rate F1 (t/h)" or "F1 setup"."""
    if (whole := _ON_MACHINE.fullmatch(text)) and whole[2] in known:
        return BESIDE_A_MACHINE[whole[1].casefold()], whole[2], None
    rest, unit = (text, None) if text.endswith('"') else split_unit(text)
    if unit in known and unit and rest.casefold() in BY_MACHINE:
        return rest.casefold(), unit, None
    found = _ON_MACHINE.fullmatch(rest)
    if not found:
        return None
    return BESIDE_A_MACHINE[(found[1] or found[4]).casefold()], name_in(found[2] or found[3]), unit


def _parts(layout: Layout, line: int) -> tuple[str, list[str], str | None]:
    """What is left of a heading such as "Hours on Saw 1" as a machine's name, the other words, and the unit."""
    lines, known = layout.across.lines, layout.book.machines
    text = lines.names[line]
    if known.find(text) or (line in lines.added and lines.added[line].of_a_machine):
        return known.spelled(text), [], None
    rest, unit = split_unit(text)
    words = rest.replace("_", " ").split() if not known.find(rest) else [rest]
    inner = [at for at, word in enumerate(words) if not _is_beside_a_name(word) or known.find(word)]
    if not inner:
        return "", [], None
    beside = words[: inner[0]] + words[inner[-1] + 1 :]
    name = " ".join(words[inner[0] : inner[-1] + 1]) if beside else rest
    return known.spelled(name), [word.casefold() for word in beside], unit or layout.unit_text(line)


def _is_beside_a_name(word: str) -> bool:
    return word.casefold() in _BESIDE_A_NAME or bool(heading_of(word).first_of(*_ROLES))


def _role(layout: Layout, line: int, words: list[str], unit: str | None) -> tuple[str | None, str | None]:
    """By the heading's own words and unit, or else by its caption. None if nothing says, and "" if none suits."""
    lines, added = layout.across.lines, layout.across.lines.added.get(line)
    captions = [
        " ".join(words),
        *(added.caption.split("\n") if added else [layout.table.corner_name, *layout.book.jobs.captions]),
    ]
    whole = [heading_of(text) for text in captions]
    meanings = whole + [heading_of(word) for text in captions for word in words_of(text[:200])]
    unit = (
        unit or next((one.unit for one in meanings if unit_of(one.unit).is_known), None) or layout.unit_of_cells(line)
    )
    role = next((role for heading in meanings if (role := heading.first_of(*_ROLES))), None)
    texts = {text.casefold() for text in layout.grid.texts(lines.cells(line)[:1000])} - BLANKS
    if texts <= FLAGS.keys() and any(one.is_negated for one in whole):
        return "", None
    if not lines.numbers[line] and texts:
        is_pair = added and added.caption == WHICH_MACHINES
        return (WHICH_MACHINES if is_pair or texts <= FLAGS.keys() else ""), None
    if texts <= FLAGS.keys() and (role == WHICH_MACHINES or (role is None and layout.has_a_pace(line))):
        return WHICH_MACHINES, None
    if unit_of(unit).is_rate:
        return "rate", unit
    if role in (None, "time", WHICH_MACHINES) and (unit_of(unit).is_time or role == "time"):
        for_each = unit_of(unit).per or (layout.has_quantities and any(one.is_for_each for one in whole))
        return ("unit_time" if for_each or (layout.has_quantities and added and added.shared) else "time"), unit
    return ("" if unit_of(unit).is_known and role is None else None if role == WHICH_MACHINES else role), unit


def _of_machines(layout: Layout, group: list[_Line], role: str | None) -> list[_Line]:
    """Those of some lines that are headed by machines. The less their names show, the more the rest must."""
    book, lines = layout.book, layout.across.lines
    added = {one.line: lines.added[one.line] for one in group if one.line in lines.added}
    if known := book.machines:
        sure = [
            one for one in group if one.machine in known.all or (one.line in added and added[one.line].of_a_machine)
        ]
        return sure and [one for one in group if one in sure or named_like_machines([one.machine])]
    if all(one.line in added and added[one.line].of_a_machine for one in group):
        return group
    named = [one for one in group if named_like_machines([one.machine]) and not heading_of(one.machine).is_plain]
    bare = [one for one in group if _may_be_a_name(one.machine)]
    if len({one.machine for one in bare}) < max(len(bare), 2) and len(named) < 2:
        return []
    fits = book.machine_count in (None, len(bare))
    is_constrained = bool(layout.along.having(*LIMITS))
    if role == "rate" and fits and not is_constrained:
        return bare
    if role == WHICH_MACHINES:
        return bare if (fits and added) or (named and fits) else named if len(named) > 1 else []
    jobs = [heading for line, heading in layout.along.lines.headings.items() if layout.along.ordinary[line]]
    if len(jobs) < 2 and layout.jobs_in == "columns":
        return []
    if any(max(map(heading.means, (*PACES, *SIDES))) >= CLEAR for heading in jobs):
        return []  # the table is the other way round
    if not is_constrained and len(jobs) > 1 and book.machine_count == len(bare) and _is_a_matrix(layout, bare, role):
        return bare
    return named if len(named) > 1 and (role or not is_constrained) else []


def _is_a_matrix(layout: Layout, group: list[_Line], role: str | None) -> bool:
    """Of lines whose only sign of being machines is that there are as many. So all else must suit."""
    table, along, lines = layout.table, layout.along, layout.across.lines
    if any(lines.heading(one.line).first_of(*_ROLES) or not lines.sizes[one.line] for one in group):
        return False
    if layout.across.having(*SIDES):
        return False
    if all(one.line in lines.added for one in group) or (role and layout.jobs_in == "rows"):
        return bool(role) or not (layout.has_quantities or layout.has_a_pace(-1))
    is_a_series = len(set(map(shape_of, along.lines.names[:20]))) == 1
    is_headed = not table.corner_name or table.corner.names_machines or is_a_series
    typical = [np.nanmedian([*layout.vector(layout.across, one.line), 0]) for one in group]
    are_alike = max(typical) <= _MOST_RATIO * min(typical)
    if not are_alike or (layout.jobs_in == "columns" and not is_headed):
        return False
    return bool(role) or not (layout.has_quantities or layout.has_a_pace(-1))


def _may_be_a_name(name: str) -> bool:
    if name.isdecimal() or len(name) == 1:
        return len(name) < 3
    heading = heading_of(name)
    words = set(heading.words)
    is_a_period = any(len(word) > 2 and unit_of(word).is_time for word in words) or words & {"month", "run", "stage"}
    if named_like_machines([name]) and (len(words) > 1 or not heading.is_plain):
        return True
    return not (heading.roles or is_a_period or heading.is_plain or words <= OFTEN_CONSTRAINED)


def _give(layout: Layout, group: list[_Line], role: str | None, chosen: list[int]) -> None:
    across = layout.across
    if role is None and (across.having(*PACES) or layout.has_a_pace(-1)):
        return
    if role is None and layout.has_quantities:
        ways = f"head it 'rate {(name := group[0].machine)}', 'time {name}' or, for one unit, 'time {name} (min/unit)'"
        layout.refuse(across, group[0].line, f"names a machine, but not what its numbers are; {ways}")
    why = "its heading names a machine" + (", and a job needs only one machine" if role in (None, "time") else "")
    for line, machine, unit in group:
        across.give(line, role or "time", None if line in chosen else why, machine, unit)
