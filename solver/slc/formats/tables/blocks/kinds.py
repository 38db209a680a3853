"""Tell what a table holds by its own cells: machines, changeovers, breaks, shifts or an order of jobs."""

import re

from slc.formats.tables.blocks.block import Block, Column
from slc.formats.tables.cells.dates import WEEKDAYS
from slc.formats.tables.cells.headings import Heading
from slc.formats.tables.cells.names import ANY, Names, folded
from slc.formats.tables.cells.roles import PACES, SIDES
from slc.formats.tables.cells.units import HOURS_OF_WORK, is_time
from slc.formats.tables.cells.vocabulary import CLEAR, EXACT, named_like_machines, words_of
from slc.model.keys import KEYS_OF

Uses = dict[Column, str]

_EARLIER = ("first", "earlier", "from", "von", "de", "prior", "zuerst", "erst", "primeiro", "primero", "abord")
_LATER = ("then", "later", "second", "to", "dann", "danach", "puis", "ensuite", "luego")
_LABELS, _TIMES = ("job", "id", "family"), ("time", "setup", "lag")
_ENDS = ("from", "until")


def machine_columns(block: Block, *, known: bool = False) -> Uses:
    """Of a table with a row for each machine. `known` says that its first column is known to name machines."""
    first, named = block.columns[0], (one for one in block.columns[:10] if one.holds_words and not block.headed("job"))
    named = (one for one in named if not (one.heading.names_a_type or one.heading.has("in", "on")))
    name = next((one for one in named if one.heading.names_machines), first)
    name = first if first.heading.names_machines else name
    if not (known or name.heading.names_machines) or not name.is_unique:
        return {}
    hours = _shift_columns(block, name)
    uses = {name: "name"} | (hours if {"shifts", "days"} & {*hours.values()} or block.says("shifts") else {})
    for column in block.columns[:20]:
        key, unit = column.heading.first_of("release", *KEYS_OF["machine"]), column.unit
        if column.holds_numbers and (unit.is_rate or (unit.is_time and unit.per)):
            key = None if unit.is_time and is_time(unit.per) else "speed"  # not hours a day
        elif column.heading.means(key or "") < CLEAR or key == "breaks" or (key == "shifts" and column.holds_numbers):
            key = None
        key = "ready" if key == "release" else key
        if key and column not in uses and key not in uses.values():
            uses[column] = key
    return uses


def has_a_machine_a_column(block: Block) -> bool:
    is_headed = named_like_machines(block.turned.columns[0].names) and not block.columns[0].heading.names_machines
    return is_headed and "speed" in machine_columns(block.turned, known=True).values()


def is_of_jobs(block: Block) -> bool:
    """Whether a table that is headed like one of machines has what only jobs have, as order lines do."""
    own = set(block.headed("equal", "min", "time")) - set(block.headed("ready", "until", "release", "shifts"))
    kept = (one for one in own if one.holds_numbers and not one.unit.per)
    return any(one.heading.first_of(*SIDES, *PACES) in ("equal", "min", "time") for one in kept)


def _shift_columns(block: Block, name: Column | None) -> Uses:
    clocks = [column for column in block.columns[:20] if column.holds_times_of_day and column is not name]
    uses = dict(zip(clocks, _ENDS, strict=True)) if len(clocks) == 2 else {}
    for column in block.columns[:20]:
        texts = [text for text in column.texts[:20] if text and column is not name and column not in uses]
        if texts and not column.holds_dates and all(HOURS_OF_WORK.search(text) for text in texts):
            uses[column] = "shifts"
        elif texts and all(set(words_of(text)) - {"to", "bis", "a"} <= WEEKDAYS.keys() for text in texts):
            uses |= {column: "days"} if any(map(words_of, texts)) else {}
    return uses


def shift_columns(block: Block, machines: Names) -> Uses:
    """Of a table of weekly working hours, with a row for each shift."""
    machine = _machine_column(block, machines)
    uses = _shift_columns(block, machine)
    roles = set(uses.values())
    is_weekly = ("days" in roles or block.says("shifts")) and not block.has_dates
    if roles & {"shifts", "from"} and is_weekly and not block.says("breaks"):
        return uses | ({machine: "name"} if machine else {})
    return {}


def break_columns(block: Block, machines: Names) -> Uses:
    """Of a table with a row for each stretch of time, and perhaps its machine."""
    machine = _machine_column(block, machines)
    others = [column for column in block.columns[:20] if column is not machine and not column.heading.means("id")]
    dates, clocks = [one for one in others if one.holds_dates], [one for one in others if one.holds_times_of_day]
    numbers = [column for column in others if column.holds_numbers and column not in clocks]
    lengths = [one for one in numbers if one.heading.means("time") and not one.heading.first_of("ready", "until")]
    ends = set(block.headed("ready", "until")) - set(block.headed("note"))
    points = dates or [column for column in others if column not in lengths and (column in numbers or column in ends)]
    if len(points) not in (1, 2) or not (dates or (not clocks and (points[1:] or lengths))):
        return {}
    if points[0].heading.first_of("ready", "until") == "until" and points[-1].heading.means("ready"):
        points.reverse()
    uses = dict(zip(points, _ENDS, strict=False)) | dict(zip(clocks, ("from time", "until time"), strict=False))
    uses |= dict.fromkeys(lengths[:1], "length") if len(points) == 1 and len(clocks) < 2 else {}
    has_end = not {"until", "until time", "length"}.isdisjoint(uses.values())
    if not (block.says("breaks") or block.chosen or (machine and has_end and (dates or ends.issuperset(points)))):
        return {}
    # Where nothing else names the machines, a column of words does, unless it gives the reasons.
    worded = [one for one in others[:1] if one not in uses and one.holds_words and not one.heading.roles]
    named = [machine] if machine else [one for one in worded if all(re.search(r"\d", name) for name in one.names)]
    return uses | dict.fromkeys(named, "name")


def _machine_column(block: Block, machines: Names) -> Column | None:
    def names_them(column: Column) -> bool:
        is_headed = column.name == "on" or (column.heading.names_machines and not column.heading.unit)
        if is_headed or column.chosen == "name":
            return not column.holds_dates and not column.holds_times_of_day
        return column.holds_words and (machines.share_of(column.names[:50]) > 0.5 or named_like_machines(column.names))

    return next(filter(names_them, block.columns[:20]), None)


def matrix_columns(block: Block) -> Uses:
    """Of a table of numbers with the same names on both sides."""
    corner, *others = block.columns
    across, down = {folded(column.name) for column in others}, corner.distinct
    is_square = 2 * len(across & down) > max(len(across), len(down)) or block.chosen == "changeovers"
    if not is_square or not any(column.holds_numbers for column in others) or corner.heading.means("constraint"):
        return {}
    families = (one for one in others if one.name and (folded(one.name) in down or not one.holds_words))
    return {corner: "from"} | dict.fromkeys(families, "family to")


def pair_columns(block: Block, names: list[Column]) -> list[Column]:
    """The two columns that both hold the same kind of names, such as one of the jobs' columns has."""
    columns, headed = block.columns[:8], list(dict.fromkeys(block.headed("ready")[:1] + block.headed("until")[:1]))
    are_words = all(one.holds_words for one in headed) and any(one.holds_numbers for one in columns)
    if headed[1:] and (are_words or block.headed("setup") or block.chosen):
        return headed
    labels = [one for one in columns if one.holds_words or (one.holds_numbers and one not in block.headed(*_TIMES))]
    for column in (one for one in names if one.holds_words or one is names[0] or one.heading.first_of(*_LABELS)):
        known, alike = Names(column.names), (one for one in labels if one.holds_words == column.holds_words)
        found = [own for own in alike if known.share_of(own.names[:200]) > 0.5 * own.distinct.isdisjoint(ANY)]
        if len(found) == 2 and (column.holds_words or headed[1:] or block.says("after") or block.says("before")):
            return found
    return []


def changeover_columns(block: Block, pair: list[Column], machines: Names, jobs: Column) -> Uses:
    """Of a table with a row for each pair of families."""
    machine = _machine_column(block, machines)
    times = [one for one in block.columns[:8] if one.holds_numbers and one not in (*pair, machine)]
    times = [one for one in times if one.heading.first_of("setup", "time")] or times
    of_order = any(map(block.says, ("after", "before", "lag"))) and not block.says("setup")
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


def is_earlier(one: Heading, other: Heading) -> bool | None:
    """Beside "Job", the column "After" names the earlier job. Beside "Before", it names the later one."""
    if {one.means(role) + other.means(role) for role in ("after", "before")} == {EXACT}:
        return one.means("before") == EXACT
    return None if _earliness(one) == _earliness(other) else _earliness(one) > _earliness(other)


def _earliness(heading: Heading) -> int:
    by_role = bool(heading.means("after") or heading.has("needs", "requires")) - bool(heading.means("before"))
    return 2 * (heading.has(*_EARLIER) - heading.has(*_LATER)) + by_role
