"""Find a table's header among the titles above it, and the column that holds the names of its rows."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from slc.formats.tables.cells.content import FAULTY, RELATION, WORDS
from slc.formats.tables.cells.grid import FIRST_CELLS, Grid
from slc.formats.tables.cells.headings import NO_HEADING, Heading, heading_of, split_unit
from slc.formats.tables.cells.roles import IN_WORDS, PACES
from slc.formats.tables.cells.units import unit_of
from slc.formats.tables.cells.vocabulary import CLEAR, EXACT

NO_TABLE = "holds no table: expected a header such as 'job,time' or 'job,iron,copper,min,max', with numbers under it"
_DATA_ROLES = ("min", "max", "relation", *PACES)
_SAMPLE = 30


def find_header(grid: Grid, rows: Sequence[int]) -> int | None:
    """The likeliest header among these rows. It stands above the first row that states a limit."""
    first_limit = next((at for at, row in enumerate(rows) if _states_limit(grid, row)), len(rows))
    needed = _columns_of_numbers(grid, rows[first_limit]) if first_limit < len(rows) else set()

    def merit(at: int) -> tuple[int, ...]:
        cells, rest, first = grid.row(rows[at]), _ends(grid, rows[at]), _first(grid, rows[at])
        figures = int(grid.is_figure[rest].sum())
        sureness = 0 if grid.forms[cells[0]] < FAULTY else _sureness(grid, rows[at], *_DATA_ROLES)  # not "40,Max"
        columns, is_in_words = grid.columns[cells].tolist(), bool((grid.forms[[cells[0], *rest]] == WORDS).all())
        # Where the headings run down the first column, rows of words stand under the header too.
        is_under = at > 0 and len(cells) > 2 and grid.columns[grid.row(rows[at - 1])].tolist() == columns
        is_under = is_under and grid.row_numbers[rows[at]] == grid.row_numbers[rows[at - 1]] + 1
        return (
            sureness == EXACT,
            needed <= set(columns),
            first.means("job") == EXACT,
            2 * figures < max(len(rest), 1),
            is_in_words and (sureness >= CLEAR if is_under else bool(sureness or first.means("time"))),
            len(cells) * (2 * figures < len(rest) or bool(needed)),
            not is_under or bool(first.first_of("job", "constraint") and not _first(grid, rows[at - 1]).roles),
            not figures and at + 1 < len(rows) and holds_numbers(grid, rows[at + 1]),
        )

    # In "a,40,min" under "task,duration,unit", the "min" is no heading.
    with_units = next((at for at, row in enumerate(rows) if _sureness(grid, row, "unit") >= CLEAR), len(rows))
    candidates = [
        at
        for at, row in enumerate(rows[:first_limit])
        if (len(grid.row(row)) > 1 or _may_head_alone(grid, row))
        and not (at and holds_units(grid, row, rows[at - 1]))
        and not _stands_over_a_header(grid, row)
        and not (at > with_units and holds_numbers(grid, row))
    ]
    return rows[max(candidates, key=merit)] if candidates else None


def _first(grid: Grid, row: int) -> Heading:
    return heading_of(grid.text(grid.starts[row]))


def _stands_over_a_header(grid: Grid, row: int) -> bool:
    """As "Sum of Minutes,Column Labels" does in a pivot table. The next row has words over numbers that it lacks."""
    if len(grid.row(row)) != 2 or row + 2 >= len(grid) or len(below := grid.row(row + 1)) < 3:
        return False
    has_numbers = len(grid.row(row + 2)) == len(below) and grid.is_figure[grid.row(row + 2)[2:]].all()
    return bool(has_numbers and (grid.forms[below] == WORDS).all())


def _may_head_alone(grid: Grid, row: int) -> bool:
    """Over a row of words, "Minutes" is a title."""
    heading = _first(grid, row)
    below = grid.row(row + 1)[:9] if row + 1 < len(grid) else range(0)
    is_title = (grid.columns[below] != grid.columns[grid.starts[row]]).any() and not grid.is_figure[below].any()
    heads_times = heading.means("time") or (heading.is_a_time and len(heading.words) < 5)
    return heading.means("job") == EXACT or (bool(heads_times) and not is_title)


def _sureness(grid: Grid, row: int, *roles: str) -> int:
    """How surely a row has a heading with one of these roles."""
    headings = [heading_of(grid.text(cell)) for cell in _ends(grid, row) if grid.forms[cell] == WORDS]
    return max((heading.means(role) for heading in headings for role in roles), default=0)


def holds_numbers(grid: Grid, row: int) -> bool:
    return bool(grid.is_figure[_ends(grid, row)].any())


def holds_units(grid: Grid, row: int, above: int) -> bool:
    """Whether a row gives the units of the headings above it."""
    cells = grid.row(row)
    if len(cells) > len(grid.row(above)) + 1 or holds_numbers(grid, above) or (grid.forms[cells] < FAULTY).any():
        return False
    texts = (unit_in_a_row(grid.text(cell)) for cell in (cells[0], *_ends(grid, row)))
    is_labelled = heading_of(grid.text(cells[0])).means("unit") == EXACT
    are_known = [text == "-" or unit_of(text).is_known for text in texts]
    has_no_name = grid.columns[cells[0]] > grid.columns[grid.starts[above]]
    return is_labelled or all(are_known) or (has_no_name and 2 * sum(are_known) > len(are_known))


def unit_in_a_row(text: str) -> str:
    """Of a cell in a row of units, which may have brackets and a remark."""
    text = text.strip("()[]")
    unit = split_unit(f"({text})")[1]
    return unit if unit and text.startswith(unit) else text


def find_names(grid: Grid, header: int, below: Sequence[int]) -> int:
    """The column that names the rows. `below` are the first rows under the header."""
    headings = {int(grid.columns[cell]): heading_of(grid.text(cell)) for cell in grid.row(header)[:FIRST_CELLS]}
    cells: dict[int, list[int]] = {}
    for row in below:
        if _first(grid, row).means("total") and len(grid.row(row)) < len(headings):
            continue
        # A note under the table may start further left than the table does.
        if holds_numbers(grid, row) or (len(grid.row(row)) > 1 and grid.is_figure[grid.starts[row]]):
            for cell in grid.row(row)[:FIRST_CELLS]:
                cells.setdefault(int(grid.columns[cell]), []).append(cell)
    first, fullest = min([*headings, *cells]), max(map(len, cells.values()), default=0)
    repeats = len(set(grid.texts(np.array(cells.get(first, []), np.int64)))) < len(cells.get(first, ()))
    timed = any(heading.means("time") >= CLEAR for heading in headings.values())

    def merit(column: int) -> tuple[bool, ...]:
        heading, own = headings.get(column, NO_HEADING), np.array(cells.get(column, []), np.int64)
        names = Counter(grid.texts(own))
        worded = 2 * int(np.count_nonzero(grid.forms[own] == WORDS)) > len(own)
        says_more = heading.first_of("other", *IN_WORDS) or (column != first and heading.names_machines)
        sound = 2 * len(own) > fullest and len(names) == len(own)
        has_limits = any(EXACT in map(heading_of(name).means, ("min", "max")) for name in names)
        return (
            heading.means("job") == EXACT and (worded or timed or column == first),
            has_limits and not heading.means("unit"),
            sound and worded and not (says_more or heading.first_of("note", "unit", "relation")),
            sound and worded and bool(heading.first_of("job", "constraint", "name")) and not heading.means("id"),
            sound and worded and timed and len(own) == fullest and not (says_more or heading.means("id")),
            sound and bool(heading.means("job")) and repeats,
            sound and worded and len(own) == fullest and len(cells.get(first, ())) < fullest,
            column == first and not (heading.means("time") and not worded),
            sound and worded,
        )

    return max(sorted({first, *cells}), key=merit)


def _ends(grid: Grid, row: int) -> list[int]:
    """Enough of the cells after the first to judge a row by, however wide it is."""
    cells = grid.row(row)[1:]
    return list(cells) if len(cells) <= 2 * _SAMPLE else [*cells[:_SAMPLE], *cells[-_SAMPLE:]]


def _relation_at(grid: Grid, row: int) -> int | None:
    """Where a row ends in "≥ 56", or in ">=" and "56"."""
    cells = grid.row(row)[1:]
    return next((cell for cell in reversed(cells[-2:]) if grid.forms[cell] == RELATION), None)


def _states_limit(grid: Grid, row: int) -> bool:
    heading, rest = _first(grid, row), _ends(grid, row)
    if EXACT in (heading.means("min"), heading.means("max")):
        return bool(rest) and bool(grid.is_figure[rest].all())
    relation = _relation_at(grid, row)
    if relation is None or _sureness(grid, row, *_DATA_ROLES) == EXACT:
        return False
    is_followed = relation < grid.row(row)[-1] and grid.forms[relation + 1] != RELATION
    is_followed = is_followed and bool((grid.forms[rest] < RELATION).any())
    return is_followed or not np.isnan(grid.values[relation])  # a header may end in a bare ">="


def _columns_of_numbers(grid: Grid, row: int) -> set[int]:
    """Those that the header must name. The sum before a relation need have no name."""
    cells, relation = grid.row(row), _relation_at(grid, row)
    numbers = cells[1:] if relation is None else range(cells[1], max(relation - 1, min(cells[1] + 2, relation)))
    return {int(grid.columns[cell]) for cell in numbers[-1:]}
