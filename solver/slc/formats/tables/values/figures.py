"""The numbers of a table, in one unit of time and one unit of amounts."""

from collections.abc import Callable, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from slc.formats.tables.cells.content import (
    COMMA,
    DURATION,
    FAULTY,
    MAYBE_COMMA,
    MAYBE_POINT,
    NO_MARK,
    PERCENT,
    POINT,
    QUANTITY,
    RELATION,
    unit_in,
)
from slc.formats.tables.cells.grid import Grid
from slc.formats.tables.cells.units import HOUR, MINUTE, SECOND, Measure, Unit, as_time, is_time, unit_of
from slc.model.arrays import Floats, Ints, Mask
from slc.model.keys import Key
from slc.model.wording import figure, quoted

NOT_A_NUMBER = "is not a number; write a plain number, or leave the cell empty"
Factor = Callable[[Unit], float | None]


class Series(NamedTuple):
    """Cells of one kind, and the unit that their heading gives them."""

    cells: Ints
    unit: str | None
    name: str
    rows: Ints = np.zeros(0, np.int64)  # the job of each cell, or its row in another table
    key: Key | None = None  # whose values they are


class Figures:
    def __init__(self, grid: Grid, read: Mask, warnings: list[str]) -> None:
        self.grid, self.read, self.warnings = grid, read, warnings
        grid.refuse(np.flatnonzero(read & (grid.forms >= FAULTY)), NOT_A_NUMBER)
        self.values = _settled_values(grid, read, warnings)
        self.time: Measure | None = None
        self.amount: Measure | None = None
        self.own_units: dict[int, Unit] = {}  # of the cells that are written with one
        for cell in np.flatnonzero(read & (grid.forms >= QUANTITY)).tolist():
            unit = Unit(SECOND) if grid.forms[cell] == DURATION else unit_of(unit_in(grid.text(cell)).rstrip("%"))
            if unit != Unit():
                self.own_units[cell] = unit
        self._has_unit = np.zeros(len(read), bool)
        self._has_unit[list(self.own_units)] = True

    def give_units(self, units: dict[int, Unit]) -> None:
        """To cells that have theirs in another cell of their row."""
        self.own_units = units | self.own_units
        self._has_unit[list(units)] = True

    def units_in(self, series: Series) -> list[Unit]:
        """That of the heading first."""
        own = dict.fromkeys(map(self.own_units.__getitem__, series.cells[self._has_unit[series.cells]].tolist()))
        return [unit for unit in (unit_of(series.unit), *own) if unit != Unit()]

    def choose_time_unit(self, series: Sequence[tuple[Series, Callable[[Unit], Measure | None]]]) -> None:
        """That of the first series that has one: its heading's, or else the smallest among its cells."""
        bare: list[str] = []
        for one, part in series:
            measures = [measure for unit in self.units_in(one) if is_time(measure := as_time(part(unit))) and measure]
            if measures and not self.time:
                headed = is_time(as_time(part(unit_of(one.unit))))
                self.time = measures[0] if headed else min(measures, key=lambda measure: measure.size)
                if bare and (len(set(measures)) > 1 or (self.grid.forms[one.cells] == DURATION).any()):
                    cause = f"has a unit, but {quoted(bare[0])} has none; add one to that heading, such as '(h)'"
                    self.grid.refuse(one.cells[self._has_unit[one.cells]], cause)
            elif not measures and self.values[one.cells].any():
                bare.append(one.name)
        for name in bare[:3] if self.time else ():
            self.warnings.append(f"{quoted(name)} names no unit of time, so it was taken to be in {self.time_label}.")

    @property
    def time_label(self) -> str | None:
        return self.time.label if self.time else None

    @property
    def seconds(self) -> float:
        """In the unit of time."""
        return self.time.size if self.time else 1.0

    def times(self, series: Series) -> Floats:
        self._settle_clocks(series)
        if any(top and top.label in ("d", "week") and top != self.time for top, _ in self.units_in(series)):
            self._warn("A day was taken to have 24 hours, and a week 7 days.")
        return self.scaled(series, lambda unit: self.into_time(unit.top), "a time")

    def into_time(self, measure: Measure | None) -> float | None:
        measure = as_time(measure)
        if measure is None or not measure.is_known:
            return 1.0
        return measure.into(self.time or measure) if is_time(measure) else None

    def into_amount(self, measure: Measure | None) -> float | None:
        return measure.into(self.amount) if measure and self.amount else 1.0

    def amounts(self, series: Series) -> Floats:
        if is_time(self.amount):
            return self.times(series)
        return self.scaled(series, lambda unit: self.into_amount(unit.top), self._in_amounts("an amount"))

    def rates(self, series: Series) -> Floats:
        what = self._in_amounts("a rate")
        return self.scaled(series, lambda unit: _ratio(self.into_amount(unit.top), self.into_time(unit.per)), what)

    def rates_of_unit_times(self, series: Series) -> Floats:
        self._settle_clocks(series)
        per, what = unit_of(series.unit).per, self._in_amounts("a time for one unit")
        times = self.scaled(series, lambda one: _ratio(self.into_time(one.top), self.into_amount(one.per or per)), what)
        self.grid.refuse(series.cells[times < 1e-100], "is the time for one unit, so it must be above zero")
        return 1 / times

    def costs(self, series: Series) -> Floats:
        per = unit_of(series.unit).per

        def factor(unit: Unit) -> float | None:
            measure = unit.per or per
            return _ratio(1.0, self.into_amount(measure) if measure and measure.is_known else 1.0)

        return self.scaled(series._replace(unit=series.unit or "-"), factor, self._in_amounts("a cost for one unit"))

    def ratios(self, series: Series) -> Floats:
        return self.scaled(series, lambda unit: 0.01 if unit.top and unit.top.label == "%" else 1.0, "a ratio")

    def _in_amounts(self, what: str) -> str:
        return f"{what} where amounts are in {quoted(self.amount.label)}" if self.amount else what

    def scaled(self, series: Series, factor: Factor, what: str) -> Floats:
        """The series' numbers, each times the factor of its unit."""
        grid, cells = self.grid, series.cells
        grid.refuse(cells[(grid.forms[cells] == RELATION) & np.isnan(self.values[cells])], NOT_A_NUMBER)
        values, own = self.values[cells], self._has_unit[cells]
        bare = cells[~own & (values != 0)]
        if not series.unit and own.any() and len(bare):
            if len(bare) >= own.sum():
                grid.refuse(cells[own], "has a unit and other numbers here have none; give the unit in the heading")
            grid.refuse(bare, "has no unit and other numbers here have one; add its unit")
        factors = np.ones(len(cells))
        if len(bare):
            common = factor(unit_of(series.unit))
            if common is None:
                raise grid.fault(int(bare[0]), f"is in {quoted(series.unit or '')}, which does not suit {what}")
            shares = unit_of(series.unit).top == unit_of("%").top
            factors[~own] = np.where(shares & (grid.forms[cells[~own]] == PERCENT), 100 * common, common)
        factor = cache(factor)
        for at, cell in zip(np.flatnonzero(own).tolist(), cells[own].tolist(), strict=True):
            if (found := factor(self.own_units[cell])) is None:
                raise grid.fault(cell, f"has a unit that does not suit {what}")
            factors[at] = found
        if (factors == 1).all():
            return values
        self._warn(f"The numbers of {quoted(series.name)} were converted to suit the table's other units.")
        with np.errstate(over="ignore"):
            # Rounding turns the 1.2000000000000002 of 20 kg/min back into 1.2 t/h.
            values = np.array([float(f"{value:.15g}") for value in (values * factors).tolist()])
        grid.refuse(cells[np.isinf(values)], "is too large a number")
        return values

    def _settle_clocks(self, series: Series) -> None:
        """ "1:30" is hours and minutes, unless the heading or a longer time beside it says minutes and seconds."""
        grid = self.grid
        clocks = series.cells[grid.forms[series.cells] == DURATION]
        texts = grid.texts(clocks)
        short = clocks[np.array([text.count(":") == 1 and text.replace(":", "").isdecimal() for text in texts], bool)]
        if not len(short):
            return
        measure = as_time(unit_of(series.unit).top)
        in_minutes = measure in (MINUTE, SECOND) or (measure != HOUR and any(text.count(":") == 2 for text in texts))
        self.values[short] /= 60 if in_minutes else 1
        if ":" not in (series.unit or ""):
            read, other = ("minutes and seconds", "h:mm") if in_minutes else ("hours and minutes", "mm:ss")
            example = f"{quoted(grid.text(int(short[0])))} in {grid.place(int(short[0]))}"
            self._warn(f"Times such as {example} were read as {read}. If they are not, add '({other})' to the heading.")

    def _warn(self, warning: str) -> None:
        if warning not in self.warnings[-50:] and len(self.warnings) < 50:
            self.warnings.append(warning)


def _ratio(top: float | None, bottom: float | None) -> float | None:
    return top / bottom if top and bottom else None


def _settled_values(grid: Grid, read: Mask, warnings: list[str]) -> Floats:
    """The numbers, where the other cells that are read settle whether "2,500" is 2.5 or 2500."""
    values = grid.values.copy()
    grid.refuse(np.flatnonzero(read & np.isinf(values)), "is too large a number")
    for cell in grid.saved_zeros(np.flatnonzero(read))[:1]:
        doubt = "as one that was never calculated is. Recalculate the whole workbook and save it"
        warnings.append(f"The formula in {grid.place(cell)} is saved with the value 0, {doubt}.")
    cells = {mark: np.flatnonzero(read & (grid.marks == mark)) for mark in range(POINT, MAYBE_COMMA + 1)}
    proofs = {mark: int(cells[mark][0]) for mark in (POINT, COMMA) if len(cells[mark])}
    if len(proofs) == 2:
        point, comma = (f"{quoted(grid.text(cell))} in {grid.place(cell)}" for cell in proofs.values())
        warnings.append(f"The table has both decimal points ({point}) and commas ({comma}).")
    for mark, doubtful in ((COMMA, cells[MAYBE_COMMA]), (POINT, cells[MAYBE_POINT])):
        for first in doubtful[:1].tolist():
            if len(proofs) == 2 or (not proofs and mark == COMMA):
                readings = f"{figure(values[first] / 1000)} or {figure(values[first])}"
                cause = f"could be {readings}, and the rest of the file does not settle which; write one of those"
                raise grid.fault(first, cause)
            if not proofs and grid.sheet_of(first).delimiter == ";":
                others = values[read & (grid.marks == NO_MARK) & (grid.columns == grid.columns[first])]
                proofs = {COMMA: first} if len(others) and others.min() >= 100 else {}  # as 900 beside 1.200 shows
                meant = "a mark of thousands" if proofs else "a decimal point"
                warnings.append(f"The point of {quoted(grid.text(first))} in {grid.place(first)} was read as {meant}.")
        if mark in proofs or not proofs:
            values[doubtful] /= 1000
    return values
