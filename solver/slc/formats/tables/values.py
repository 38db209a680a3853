"""Read cells as the values of a key, by its kind and its unit."""

from datetime import timedelta
from typing import Any

from slc.formats.tables.contents import Contents
from slc.formats.tables.figures import Figures, Series
from slc.formats.tables.grid import Grid
from slc.formats.tables.names import ANY, FLAGS, Names, name_in
from slc.formats.tables.saved_cells import DAY_0
from slc.formats.tables.vocabulary import chosen_word
from slc.model.keys import Key
from slc.model.kinds import Choice, Flag, MachineList, Moment

_CONVERSIONS = {
    "time": Figures.times,
    "amount": Figures.amounts,
    "amount per time": Figures.rates,
    "cost per amount": Figures.costs,
    None: Figures.ratios,
}


def values_of(key: Key, series: Series, contents: Contents, machines: Names | None = None) -> list[Any]:
    """One for each cell, as JSON would give it. None stands for the default."""
    grid, kind = contents.grid, key.kind
    if isinstance(kind, Moment):
        return moments_of(series, contents, ends_day=kind.ends_day)
    if kind.is_number:
        return list(_CONVERSIONS[key.unit](contents.figures, series).tolist())
    if isinstance(kind, Flag):
        return [_flag(grid, cell) for cell in series.cells.tolist()]
    if isinstance(kind, MachineList):
        return [machines_in(text, machines or Names([])) for text in grid.texts(series.cells)]
    texts = map(name_in, grid.texts(series.cells))
    return [chosen_word(text, kind.words) for text in texts] if isinstance(kind, Choice) else list(texts)


def moments_of(series: Series, contents: Contents, *, ends_day: bool = False) -> list[Any]:
    """Points in time: numbers in the table's unit, and dates."""
    are_numbers, begins = contents.figures.read[series.cells], contents.dates.begins
    numbers = contents.figures.times(series._replace(cells=series.cells[are_numbers])).tolist()
    if begins and numbers and not series.unit and contents.seconds > 1:
        # A date that has lost its format is the number of days since 1900.
        first_day = (begins.date() - DAY_0.date()).days
        if all(abs(number - first_day) < 400 for number in numbers):
            contents.figures.warnings.append(f"The numbers of {series.name!r} were read as a spreadsheet's dates.")
            moments = [DAY_0 + timedelta(seconds=round(number * 86400)) for number in numbers]
            numbers = [one.date() if day.is_integer() else one for one, day in zip(moments, numbers, strict=True)]
    kinds = iter(contents.dates.column(series.cells[~are_numbers], ends_day=ends_day)), iter(numbers)
    return [next(kinds[is_number]) for is_number in are_numbers.tolist()]


def machines_in(text: str, known: Names) -> list[str] | None:
    """The names in a cell such as "F1, F2" or "F1 F2". None stands for all."""
    if not known.find(text) and text.casefold() in ANY | {"none"}:
        return [] if text.casefold() == "none" else None
    return known.listed_in(text)


def _flag(grid: Grid, cell: int) -> bool:
    found = FLAGS.get(grid.text(cell).casefold())
    if found is None:
        raise grid.fault(cell, "is neither yes nor no")
    return found
