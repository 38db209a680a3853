"""The columns of each kind of table, found by what their cells hold. A table of another kind has none."""

import re
from collections.abc import Sequence

from slc.formats.tables.blocks.block import Block
from slc.formats.tables.cells.column import Column
from slc.formats.tables.cells.dates import WEEKDAYS, is_day
from slc.formats.tables.cells.headings import heading_of, is_earlier
from slc.formats.tables.cells.names import ANY, Names, folded
from slc.formats.tables.cells.units import HOURS_OF_WORK, is_time
from slc.formats.tables.cells.vocabulary import CLEAR, EXACT, words_of
from slc.model.keys import KEYS_OF

Uses = dict[Column, str]

_ENDS = ("from", "until")


def machine_columns(block: Block) -> Uses:
    """Of a table with a row for each machine. The first is that of their names."""
    first, *others = block.first_columns
    headed = (one for one in others if one.holds_words and one.heading.names_machines and one.heading.is_a_noun)
    name = first if first.heading.names_machines or block.headed("job") == [first] else next(headed, block.name_column)
    if not name.is_unique:
        return {}
    hours = _hours_columns(block, name)
    uses = {name: "name"} | (hours if {"shifts", "days"} & {*hours.values()} or block.says("shifts") else {})
    for column in block.first_columns:
        key, unit = column.heading.first_of("release", *KEYS_OF["machine"]), column.unit
        if column.holds_numbers and (unit.is_rate or (unit.is_time and unit.per)):
            key = None if unit.is_time and is_time(unit.per) else "speed"  # not hours a day
        elif column.heading.means(key or "") < CLEAR or key == "breaks" or (key == "shifts" and column.holds_numbers):
            key = None
        key = "ready" if key == "release" else key
        if key in ("ready", "until") and column.holds_words and column.heading.means(key) < EXACT:
            key = key if is_day(block.book, column.filled[0]) else None
        if key and column not in uses and key not in uses.values():
            uses[column] = key
    return uses


def _hours_columns(block: Block, name: Column | None) -> Uses:
    others = [
        column for column in block.first_columns if column is not name and column.sample and column.name != "family"
    ]
    clocks = [column for column in others if column.holds_times_of_day]
    uses = dict(zip(clocks, _ENDS, strict=True)) if len(clocks) == 2 else {}
    for column in (column for column in others if column not in uses and not column.holds_dates):
        if all(HOURS_OF_WORK.search(text[:200]) for text in column.sample):
            uses[column] = "shifts"
        elif all(set() < set(words_of(text)) - {"to", "bis", "a"} <= WEEKDAYS.keys() for text in column.sample):
            uses[column] = "days"
    return uses


def end_columns(block: Block) -> list[Column]:
    """Those that are headed like "From" or "To"."""
    return block.headed("ready", "until")


def _of_machines(block: Block, machines: Names, besides: Sequence[Column] = ()) -> Column | None:
    found = (one for one in block.first_columns if one.chosen == "name" or one.names_machines(machines))
    return next((column for column in found if column not in besides), None)


def shift_columns(block: Block, machines: Names) -> Uses:
    """Of a table of weekly working hours, with a row for each shift."""
    machine = _of_machines(block, machines)
    uses = _hours_columns(block, machine)
    is_weekly = ("days" in uses.values() or block.says("shifts")) and not block.has_dates
    if {"shifts", "from"} & {*uses.values()} and is_weekly and not block.says("breaks"):
        return uses | ({machine: "name"} if machine else {})
    return {}


def break_columns(block: Block, machines: Names) -> Uses:
    """Of a table with a row for each stretch of time, and perhaps its machine."""
    machine = _of_machines(block, machines)
    others = [column for column in block.first_columns if column is not machine and not column.heading.means("id")]
    dates, clocks = [one for one in others if one.holds_dates], [one for one in others if one.holds_times_of_day]
    numbers, ends = [one for one in others if one.holds_numbers and one not in clocks], end_columns(block)
    lengths = [one for one in numbers if one not in ends and (one.heading.means("time") or one.unit.is_time)]
    points = dates or [one for one in others if one not in lengths + block.headed("note") and one in numbers + ends]
    if len(points) not in (1, 2) or not (dates or (not clocks and (points[1:] or lengths))):
        return {}
    if points[0].heading.first_of("ready", "until") == "until" and points[-1].heading.means("ready"):
        points.reverse()
    uses = dict(zip(points, _ENDS, strict=False)) | dict(zip(clocks, ("from time", "until time"), strict=False))
    uses |= dict.fromkeys(lengths[:1], "length") if len(points) == 1 and len(clocks) < 2 else {}
    has_end = not {"until", "until time", "length"}.isdisjoint(uses.values())
    if not (block.says("breaks") or block.chosen or (machine and has_end and (dates or {*points} <= {*ends}))):
        return {}
    # Where nothing else names the machines, a column of words does, unless it gives the reasons.
    worded = [one for one in others[:1] if one not in uses and one.holds_words and not one.heading.roles]
    named = [machine] if machine else [one for one in worded if all(re.search(r"\d", name) for name in one.names)]
    return uses | dict.fromkeys(named, "name")


def matrix_columns(block: Block) -> Uses:
    """Of a table with the same names on both sides."""
    corner, *others = block.columns
    if len(corner.names) == 1 < len(others) and max(corner.head, others[0].head) < 0:  # "From" stands beside the names
        label, (corner, *others) = corner.names[0], others
        corner.name = " / ".join([label, *block.titles[-1:]])
    if " / " not in corner.name and others and (caption := block.book.caption(others[0].head)):
        corner.name = f"{corner.name} / {caption}"
    sides = [{text.partition(" ")[0] for text in texts} for texts in (corner.sample, [one.name for one in others])]
    is_prefixed = len(sides[0]) == len(sides[1]) == 1 < len(others) and " " in corner.sample[0]
    if is_prefixed and is_earlier(*(heading_of(min(side)) for side in sides)) is not None:
        corner.name = " / ".join(map(min, sides))  # as with "to white" down the side and "from white" across
        corner.texts = [text.partition(" ")[2] for text in corner.texts]
        for column in others:
            column.name = column.name.partition(" ")[2]
    across, down = {folded(column.name) for column in others}, corner.distinct
    is_square = 2 * len(across & down) > max(len(across), len(down)) or block.chosen == "changeovers"
    has_cells = any(one.holds_numbers or (one.sample and one.holds_flags) for one in others)
    if not (is_square and has_cells) or corner.heading.means("constraint"):
        return {}
    families = (one for one in others if one.name and (folded(one.name) in down or not one.holds_words))
    return {corner: "from"} | dict.fromkeys(families, "family to")


def pair_columns(block: Block, targets: list[Column]) -> list[Column]:
    """The two columns that are headed like "From" and "To", or that both hold the names in one of the targets."""
    columns, headed = block.columns[:8], list(dict.fromkeys(block.headed("ready")[:1] + block.headed("until")[:1]))
    are_words = all(one.holds_words for one in headed) and any(one.holds_numbers for one in columns)
    if headed[1:] and (are_words or block.headed("setup") or block.chosen):
        return headed
    labels = [one for one in columns if one not in block.headed("time", "setup", "lag") or one.holds_words]
    for target in targets:
        is_a_label = target is targets[0] or target.heading.first_of("job", "id", "family")
        if target.holds_words or (is_a_label and (headed[1:] or block.says("after", "before"))):
            known, alike = Names(target.names), (one for one in labels if one.holds_words == target.holds_words)
            found = [one for one in alike if known.share_of(one.sample) > 0.5 * one.distinct.isdisjoint(ANY)]
            if len(found) == 2:
                return found
    return []


def changeover_columns(block: Block, pair: list[Column], machines: Names, jobs: Column) -> Uses:
    """Of a table with a row for each pair of families."""
    machine = _of_machines(block, machines, besides=pair)
    times = [one for one in block.columns[:8] if one.holds_numbers and one not in (*pair, machine)]
    times = [one for one in times if one.heading.first_of("setup", "time")] or times
    of_order = block.says("after", "before", "lag") and not block.says("setup")
    if not times or (of_order and pair[0].distinct & jobs.distinct and not block.chosen):
        return {}
    before, after = pair if is_earlier(pair[0].heading, pair[1].heading) is not False else pair[::-1]
    return {before: "from", after: "to", times[0]: "time"} | ({machine: "on"} if machine else {})


def precedence_columns(block: Block, pair: list[Column], jobs: Column) -> Uses:
    """Of a table with a row for each job that waits for another."""
    earlier_first = is_earlier(pair[0].heading, pair[1].heading)
    if earlier_first is None:
        rank = {folded(text): row for row, text in enumerate(jobs.texts)}
        rows = zip(*([rank.get(folded(text), 0) for text in column.texts] for column in pair), strict=True)
        ascends = {one < other for one, other in rows}  # jobs are mostly listed in the order of the work
        earlier_first = ascends.pop() if len(ascends) == 1 else not pair[0].heading.means("job")
    lags = [one for one in block.headed("lag") if one not in pair]
    return dict(zip(pair if earlier_first else pair[::-1], ("first", "then"), strict=True)) | dict.fromkeys(lags, "lag")
