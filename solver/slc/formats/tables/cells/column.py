"""A heading with its cells, and what those hold."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from slc.formats.tables.cells.content import BLANKS, DURATION, FAULTY, QUANTITY, WORDS, unit_in
from slc.formats.tables.cells.dates import is_date, is_time_of_day
from slc.formats.tables.cells.grid import Grid
from slc.formats.tables.cells.headings import Heading, heading_under
from slc.formats.tables.cells.names import FLAGS, Names, folded, name_in, names_listed
from slc.formats.tables.cells.roles import PACES, WHICH_MACHINES
from slc.formats.tables.cells.units import Unit, is_time, unit_of
from slc.formats.tables.cells.vocabulary import named_like_machines, words_of
from slc.model.arrays import Ints

SAMPLE = 1000  # cells, by which a longer column is judged
_NO_NAMES = {"", "min", "max", *BLANKS}


@dataclass(eq=False)
class Column:
    """A cell is known by its index in the grid, and -1 is an empty one."""

    grid: Grid
    head: int
    cells: Ints
    key: str = ""  # as `roles` takes it
    chosen: str | None = None  # the role that the caller gives it
    # Of a column that is joined to the jobs' table:
    captions: Sequence[str] = ()  # what stands over it, and may say what its numbers are
    of_a_machine: bool = False  # it is known to be headed by a machine's name
    shared: bool = False  # it is of a product, say, and not of one job

    @cached_property
    def name(self) -> str:
        return self.grid.text(self.head) if self.head >= 0 else ""

    @cached_property
    def heading(self) -> Heading:
        return heading_under(self.grid.caption(self.head), self.name)

    @cached_property
    def unit(self) -> Unit:
        """From the heading, or else from the first cells."""
        own = (cell for cell in self.filled[:20].tolist() if self.grid.forms[cell] in (QUANTITY, DURATION))
        units = ("s" if self.grid.forms[cell] == DURATION else unit_in(self.grid.text(cell)) for cell in own)
        return unit_of(self.heading.unit or next(units, None))

    @cached_property
    def filled(self) -> Ints:
        return self.cells[self.cells >= 0]

    @cached_property
    def texts(self) -> list[str]:
        return self.grid.texts(self.cells)

    @cached_property
    def sample(self) -> list[str]:
        """The different texts of its first cells, less those that stand for an empty one."""
        return [text for text in dict.fromkeys(self.grid.texts(self.filled[:SAMPLE])) if text.casefold() not in BLANKS]

    @cached_property
    def names(self) -> list[str]:
        return [name_in(text) for text in dict.fromkeys(self.texts) if text]

    @cached_property
    def distinct(self) -> set[str]:
        """Its names, as they are compared."""
        return {folded(text) for text in set(self.texts) if text.casefold() not in _NO_NAMES}

    @cached_property
    def listed(self) -> set[str]:
        """The same, if a cell may list several."""
        return {folded(name) for name in names_listed(self.sample)}

    @property
    def is_unique(self) -> bool:
        return len(self.names) == len(self.filled) > 0

    @cached_property
    def holds_numbers(self) -> bool:
        forms = self.grid.forms[self.filled]
        return bool((forms < FAULTY).any() and 2 * np.count_nonzero(forms <= FAULTY) > len(forms))

    @cached_property
    def holds_dates(self) -> bool:
        return 2 * sum(is_date(self.grid, cell) for cell in self.filled[:50].tolist()) > len(self.filled[:50])

    @cached_property
    def holds_times_of_day(self) -> bool:
        return len(self.filled) > 0 and all(is_time_of_day(self.grid, cell) for cell in self.filled[:SAMPLE].tolist())

    @cached_property
    def holds_flags(self) -> bool:
        return all(text.casefold() in FLAGS for text in self.sample)

    @cached_property
    def holds_words(self) -> bool:
        are_words = 2 * np.count_nonzero(self.grid.forms[self.filled] == WORDS) > len(self.filled)
        return bool(are_words) and not (self.holds_dates or self.holds_flags)

    @property
    def holds_data(self) -> bool:
        """Whether it says something of each row, and so does not name them."""
        is_a_job = self.heading.means("job") and (self.holds_words or len(self.heading.words) == 1)
        is_said = self.heading.role not in (None, "id") and not is_a_job
        return (
            is_said
            or bool(self.holds_numbers and self.heading.unit)
            or self.heading.is_a_property
            or not self.is_unique
        )

    def names_machines(self, known: Names) -> bool:
        """By its heading, by the names of known machines, or by names such as "Saw 1"."""
        if self.chosen == WHICH_MACHINES or self.heading.means(WHICH_MACHINES) or self.heading.names_machines:
            is_measured = self.holds_numbers and (self.unit.is_known or self.heading.first_of(*PACES))
            return not (is_measured or self.holds_dates or self.holds_times_of_day)
        return self.holds_words and (known.share_of(self.sample) > 0.5 or named_like_machines(self.sample))

    @property
    def counts(self) -> str | None:
        """Of a rate or a time for one unit, the dimension of the amounts that it needs."""
        unit, is_a_time = self.unit, self.unit.is_time or self.heading.means("time")
        measure = unit.top if unit.is_rate else unit.per or unit_of(self.heading.per).top if is_a_time else None
        return measure.dimension if measure and not is_time(measure) else None

    def unit_among(self, dimensions: Collection[str | None]) -> str | None:
        """Its unit or the word of its heading, such as "Pallets", that measures one of these."""
        if not self.holds_numbers or self.heading.is_by_the_unit:
            return None
        written = (self.heading.unit, *words_of(self.name))
        return next((text for text in written if (top := unit_of(text).top) and top.dimension in dimensions), None)
