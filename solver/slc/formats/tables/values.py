"""Read cells as the values of a key, by its kind and its unit."""

import re
from collections.abc import Collection, Iterator
from typing import Any

from slc.formats.tables.figures import Figures, Series
from slc.formats.tables.grid import Grid
from slc.formats.tables.headings import name_in, words_of
from slc.model.keys import Key
from slc.model.kinds import Choice, Flag, MachineList

_CONVERSIONS = {
    "time": Figures.times,
    "amount": Figures.amounts,
    "amount per time": Figures.rates,
    "cost per amount": Figures.costs,
    None: Figures.ratios,
}
_FLAGS = dict.fromkeys(("yes", "y", "true", "1", "x", "✓", "✔", "ja", "oui", "si", "sí", "wahr", "vrai"), True)
_FLAGS |= dict.fromkeys(("no", "n", "false", "0", "nein", "non", "falsch", "faux"), False)
_ITEM = re.compile(r'\s*+("(?:[^"\\]|\\.)*+"|[^,;|]++)')


def values_of(key: Key, series: Series, figures: Figures, machines: Collection[str] = ()) -> list[Any]:
    """One for each cell, as JSON would give it. None stands for the default."""
    grid, kind = figures.grid, key.kind
    if kind.is_number:
        return list(_CONVERSIONS[key.unit](figures, series).tolist())
    if isinstance(kind, Flag):
        return [_flag(grid, cell) for cell in series.cells.tolist()]
    if isinstance(kind, MachineList):
        return [_machines_in(text, machines) for text in grid.texts(series.cells)]
    texts = map(name_in, grid.texts(series.cells))
    return [chosen_word(text, kind.words) for text in texts] if isinstance(kind, Choice) else list(texts)


def chosen_word(text: str, words: Collection[str]) -> str:
    """The one of these words that a text such as "Minimise costs" names, or else the text."""
    written = words_of(text)
    named = [word for word in words if word in written or f"{word}s" in written]
    return named[0] if len(named) == 1 and "max" not in text.casefold() else text


def _flag(grid: Grid, cell: int) -> bool:
    found = _FLAGS.get(grid.text(cell).casefold())
    if found is None:
        raise grid.fault(cell, "is neither yes nor no")
    return found


def _machines_in(text: str, known: Collection[str]) -> list[str] | None:
    """The names in a cell such as "F1, F2" or "F1 F2". None stands for all."""
    if text in known:
        return [text]
    if text.casefold() in ("all", "any", "*", "none"):
        return [] if text.casefold() == "none" else None
    return [name for item in _ITEM.findall(text) for name in _names_in(item.strip(), known)]


def _names_in(item: str, known: Collection[str]) -> Iterator[str]:
    if item in known or item.startswith('"'):
        yield name_in(item)
        return
    for separator in (r"\s*(?:[/+&]|\b(?:and|or)\b)\s*", r"\s+"):
        parts = [part for part in re.split(separator, item[:1000]) if part]
        if all(part in known for part in parts):
            yield from parts
            return
    yield item
