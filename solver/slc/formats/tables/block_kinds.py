"""Tell what a table holds by its own cells: machines, changeovers, breaks, shifts or an order of jobs."""

import re

from slc.formats.tables.blocks import Block, Column
from slc.formats.tables.dates import WEEKDAYS
from slc.formats.tables.names import ANY, Names, folded
from slc.formats.tables.roles import PACES
from slc.formats.tables.units import HOURS_OF_WORK, is_time, unit_of
from slc.formats.tables.vocabulary import CLEAR, EXACT, named_like_machines, words_of
from slc.model.keys import KEYS_OF

Uses = dict[Column, str]

_EARLIER = frozenset(("first", "earlier", "from", "prior", "zuerst", "erst", "primeiro", "primero", "abord"))
_LATER = frozenset(("then", "later", "second", "to", "dann", "danach", "puis", "ensuite", "luego"))
_LABELS = ("job", "id", "family")
_SUCH_AS_DOWNTIME = ("from", "until")


def machine_columns(block: Block, *, known: bool = False) -> Uses:
    """Of a table with a row for each machine. `known` says that its first column is known to name machines."""
    name, columns = block.columns[0], block.columns[:10]
    if not name.heading.names_machines and not any(column.heading.means("job") for column in columns):
        named = (column for column in columns if column.heading.names_machines and column.holds_words)
        name = next((column for column in named if not column.heading.names_a_type), name)
    if not (known or name.heading.names_machines) or not name.is_unique:
        return {}
    uses = {name: "name"} | _shift_columns(block, name)
    if "shifts" not in uses.values() and not ("days" in uses.values() or block.says("shifts")):
        uses = {name: "name"}
    for column in block.columns[:20]:
        heading, unit = column.heading, unit_of(column.heading.unit)
        key = heading.first_of("release", *KEYS_OF["machine"])
        if column.holds_numbers and (unit.is_rate or (unit.is_time and unit.per)):
            key = None if unit.is_time and is_time(unit.per) else "speed"  # not hours a day
        elif not key or heading.means(key) < CLEAR or key == "breaks" or (key == "shifts" and column.holds_numbers):
            key = None
        key = "ready" if key == "release" else key
        if key and column not in uses and key not in uses.values():
            uses[column] = key
    return uses


def is_of_jobs(block: Block) -> bool:
    """Whether a table that is headed like one of machines has what only jobs have, as order lines do."""
    return any(
        column.heading.first_of("equal", "min", "max", *PACES) in ("equal", "min", "time")
        and not column.heading.first_of("ready", "until", "release", "shifts")
        and not unit_of(column.heading.unit).per
        and column.holds_numbers
        for column in block.columns[:20]
    )


def _shift_columns(block: Block, name: Column | None) -> Uses:
    uses: Uses = {}
    clocks = [column for column in block.columns[:20] if column.holds_times_of_day and column is not name]
    if len(clocks) == 2:
        uses = dict(zip(clocks, _SUCH_AS_DOWNTIME, strict=True))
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
    is_weekly = ("days" in roles or block.says("shifts")) and not any(one.holds_dates for one in block.columns[:20])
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
    points = dates or [column for column in others if column not in lengths and (column in numbers or _is_end(column))]
    uses: Uses = {}
    if dates and len(clocks) in (1, 2) and len(dates) < 3:
        uses = dict(zip(clocks, ("from time", "until time"), strict=False))
    elif clocks and not dates:
        return {}
    if len(points) == 2 and points[0].heading.first_of("until") and not points[1].heading.first_of("until"):
        points.reverse()
    if len(points) not in (1, 2) or (len(points) == 1 and not (dates or lengths)):
        return {}
    uses |= dict(zip(points, _SUCH_AS_DOWNTIME, strict=False))
    if len(points) == 1 and "until time" not in uses.values():
        uses |= dict.fromkeys(lengths[:1], "length")
    if not (dates or block.says("breaks") or block.chosen or all(map(_is_end, points))):
        return {}
    has_end = not {"until", "until time", "length"}.isdisjoint(uses.values())
    if not (block.says("breaks") or block.chosen or (machine and has_end)):
        return {}
    # Where nothing else names the machines, a column of words does, unless it gives the reasons.
    worded = [one for one in others[:1] if one not in uses and one.holds_words and not one.heading.roles]
    named = [machine] if machine else [one for one in worded if all(re.search(r"\d", name) for name in one.names)]
    return uses | dict.fromkeys(named, "name")


def _is_end(column: Column) -> bool:
    return bool(column.heading.first_of("ready", "until")) and not column.heading.first_of("note")


def _machine_column(block: Block, machines: Names) -> Column | None:
    def names_them(column: Column) -> bool:
        if column.chosen == "name" or (
            (column.name == "on" or column.heading.names_machines) and not column.heading.unit
        ):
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
    return {corner: "from"} | {column: "family to" for column in others if _is_of_a_family(column, down)}


def _is_of_a_family(column: Column, families: set[str]) -> bool:
    return bool(column.name) and (folded(column.name) in families or not column.holds_words)


def pair_columns(block: Block, names: list[Column]) -> list[Column]:
    """The two columns that both hold the same kind of names, such as one of the jobs' columns has."""
    headed = [next((one for one in block.columns[:8] if one.heading.first_of(end)), None) for end in ("ready", "until")]
    headed = headed if headed[0] is not headed[1] else [None]
    are_words = all(one and one.holds_words for one in headed) and any(one.holds_numbers for one in block.columns[:8])
    if all(headed) and (are_words or any(one.heading.means("setup") for one in block.columns[:8]) or block.chosen):
        return list(filter(None, headed))
    for column in (one for one in names if one.holds_words or one is names[0] or one.heading.first_of(*_LABELS)):
        known = Names(column.names)
        found = [
            own
            for own in block.columns[:8]
            if (own.holds_words or (own.holds_numbers and not own.heading.first_of("time", "setup", "lag")))
            and own.holds_words == column.holds_words
            and known.share_of(own.names[:200]) > 0.5 * (own.distinct.isdisjoint(ANY))
        ]
        is_pair = column.holds_words or all(headed) or block.says("after") or block.says("before")
        if len(found) == 2 and is_pair:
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
    before, after = pair if _earlier_first(*pair) is not False else pair[::-1]
    return {before: "from", after: "to", times[0]: "time"} | ({machine: "on"} if machine else {})


def precedence_columns(block: Block, pair: list[Column]) -> Uses:
    """Of a table with a row for each job that waits for another."""
    earlier_first = _earlier_first(*pair)
    if earlier_first is None:
        earlier_first = not pair[0].heading.means("job")
    lags = [one for one in block.columns[:8] if one not in pair and one.heading.means("lag")]
    return dict(zip(pair if earlier_first else pair[::-1], ("first", "then"), strict=True)) | dict.fromkeys(lags, "lag")


def _earlier_first(one: Column, other: Column) -> bool | None:
    """Beside "Job", the column "After" names the earlier job. Beside "Before", it names the later one."""
    if {one.heading.means(role) + other.heading.means(role) for role in ("after", "before")} == {EXACT}:
        return one.heading.means("before") == EXACT

    def earliness(column: Column) -> int:
        words, heading = set(column.heading.words), column.heading
        return (
            2 * (bool(words & _EARLIER) - bool(words & _LATER))
            + bool(heading.means("after"))
            - bool(heading.means("before"))
        )

    return None if earliness(one) == earliness(other) else earliness(one) > earliness(other)
