"""One table of a sheet, as columns of cells, and what it was taken for."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from slc.formats.tables.blocks.settings import Setting
from slc.formats.tables.cells.column import SAMPLE, Column
from slc.formats.tables.cells.content import WORDS
from slc.formats.tables.cells.grid import Grid, Sheet, letters
from slc.formats.tables.cells.headings import heading_of
from slc.formats.tables.cells.vocabulary import EXACT, words_of
from slc.model.arrays import Ints

_MOST_COLUMNS, _MOST_CELLS = 2000, 20_000_000  # of a table that is joined to another
MOST_COMPARED = 30  # the first columns of a table, which tell what it is


@dataclass(eq=False)
class Block:
    book: Grid
    sheet: Sheet
    own: Ints  # all its cells in reading order, but for its settings
    table: Ints  # those from its header on
    titles: list[str]
    roles: Mapping[str, str]  # those that the caller gives
    alone: bool = True  # on its sheet
    settings: dict[str, Setting] = field(default_factory=dict)
    is_turned: bool = False  # its columns are the sheet's rows
    kind: str = ""
    why: str = ""
    uses: dict[Column, str] = field(default_factory=dict)  # the role of each column that is read
    joins: list[tuple[Column, Column]] = field(default_factory=list)  # its own column, and the jobs'

    @cached_property
    def row_numbers(self) -> Ints:
        return np.flatnonzero(np.bincount(self.book.numbers_of(self.table)))

    @cached_property
    def column_numbers(self) -> Ints:
        return np.flatnonzero(np.bincount(self.book.columns[self.table]))

    @cached_property
    def cells(self) -> Ints:
        """As a rectangle, with the header first."""
        rows, columns = self.row_numbers, self.column_numbers
        columns = columns[: min(_MOST_COLUMNS, max(_MOST_CELLS // max(len(rows), 1), 10))]
        kept = self.table[self.book.columns[self.table] <= columns.max(initial=0)]
        cells = np.full((len(rows), len(columns)), -1)
        at_rows = np.searchsorted(rows, self.book.numbers_of(kept))
        cells[at_rows, np.searchsorted(columns, self.book.columns[kept])] = kept
        return cells.T if self.is_turned else cells

    @property
    def positions(self) -> Ints:
        """Of its columns on the sheet."""
        return self.row_numbers if self.is_turned else self.column_numbers

    @property
    def end(self) -> int:
        """The first position after all of the sheet's cells."""
        cells = self.book.cells_of(self.sheet)
        return int((self.book.numbers_of(cells) if self.is_turned else self.book.columns[cells]).max()) + 1

    @property
    def has_rows(self) -> bool:
        return len(self.row_numbers) > 1

    @property
    def is_small(self) -> bool:
        """Whether `cells` has them all, either way round."""
        return self.cells.size == len(self.row_numbers) * len(self.column_numbers)

    @cached_property
    def columns(self) -> list[Column]:
        columns = []
        for at, cells in enumerate(self.cells.T[:_MOST_COLUMNS]):
            columns.append(column := Column(self.book, int(cells[0]), cells[1:], self._key_of(at)))
            column.chosen = self.roles.get(column.key) or self.roles.get(f"{self.sheet.name}!{column.name}")
        return columns

    @property
    def first_columns(self) -> list[Column]:
        return self.columns[:MOST_COMPARED]

    def _key_of(self, at: int) -> str:
        """Where a sheet has several tables, a column is known by the cell of its heading."""
        row, column = self.row_numbers[at * self.is_turned], letters(self.column_numbers[0 if self.is_turned else at])
        place = f"{column}{row}" if not self.alone else row if self.is_turned else column
        return f"{self.sheet.prefix}{'row' if self.is_turned else 'column'} {place}"

    @cached_property
    def turned(self) -> "Block":
        return replace(self, is_turned=not self.is_turned, uses={}, joins=[])

    @cached_property
    def merit(self) -> float:
        """How many of its headings say what their cells are, and how many of its columns hold one kind of cell."""
        names = self.name_column if self.columns[0].holds_numbers else self.columns[0]
        columns = [column for column in self.first_columns if len(column.filled) and column is not names]
        words = [np.mean(self.book.forms[column.filled[:SAMPLE]] == WORDS) for column in columns]
        properties = {column.name for column in columns if column.heading.is_a_property}
        return float((len(properties) + sum(max(one, 1 - one) for one in words)) / max(len(columns), 1))

    def is_better_turned(self, than: "Block") -> bool:
        return self.has_rows and self.is_small and self.turned.merit > than.merit + 0.3

    def upright(self) -> "Block":
        return self.turned if self.is_better_turned(than=self) else self

    @cached_property
    def name_column(self) -> Column:
        """The one that most likely names the rows."""
        has_a_total = heading_of(self.book.texts(self.cells[-1, :1])[0]).is_a_total

        def merit(column: Column) -> tuple[bool, ...]:
            heading, is_whole = column.heading, len(column.filled) + has_a_total >= len(column.cells)
            names = not heading.first_of("other", "note") and column.holds_words and column.is_unique
            is_said = column.chosen in ("name", "key", "header") or heading.means("job") == EXACT
            return is_said, names, names and is_whole, names or not column.holds_data

        return max(self.first_columns[: MOST_COMPARED if self.is_turned else 3], key=merit)

    @property
    def header_number(self) -> int:
        """Of the row that names the sheet's columns. If the table is turned, it is the first unless that holds data."""
        if not self.is_turned:
            return int(self.row_numbers[0])
        first, best = self.columns[0], self.name_column
        is_better = first.holds_data and (best.holds_words or best.heading.first_of("job", "id", "name"))
        return int(self.row_numbers[self.columns.index(best) if is_better or best.chosen else 0])

    @cached_property
    def all_cells(self) -> Ints:
        return np.concatenate([self.own, *(setting.cells for setting in self.settings.values())])

    @cached_property
    def corner(self) -> str:
        cells = self.table if len(self.table) else self.all_cells[:1]
        return f"{letters(int(self.book.columns[cells].min()))}{self.book.numbers_of(cells[:1])[0]}"

    @property
    def key(self) -> str:
        return f"table {self.sheet.prefix}{self.corner}"

    @property
    def chosen(self) -> str | None:
        return self.roles.get(self.key) or self.roles.get(f"sheet {self.sheet.name}")

    @property
    def title(self) -> str:
        """What messages call it."""
        if self.alone and self.sheet.name:
            return f"the sheet {self.sheet.name}"
        named = self.titles and len(self.titles[-1]) < 40
        return f"the table {self.titles[-1]}" if named else f"the table at {self.sheet.prefix}{self.corner}"

    @cached_property
    def captions(self) -> list[str]:
        """What may say what its numbers are, the nearest first."""
        columns = self.first_columns if len(self.table) else []
        own = [*(column.name for column in columns[:1]), *dict.fromkeys(self.book.caption(one.head) for one in columns)]
        return list(filter(None, [*own, *reversed(self.titles), self.sheet.name]))

    def says(self, *roles: str) -> bool:
        """Whether a title or a heading has a word that means one of these."""
        texts = [*self.captions, *(column.name for column in self.columns[:10])]
        return any(heading_of(word).first_of(*roles) for text in texts for word in words_of(text[:200]))

    def headed(self, *roles: str) -> list[Column]:
        """Those of its first columns whose headings may mean one of these."""
        return [column for column in self.first_columns if column.heading.first_of(*roles)]

    @property
    def has_dates(self) -> bool:
        return any(column.holds_dates for column in self.first_columns)

    @property
    def names(self) -> Column:
        """Of a table of machines."""
        return self.using("name") or self.columns[0]

    def using(self, role: str) -> Column | None:
        return next((column for column, use in self.uses.items() if use == role), None)

    def take(self, kind: str, why: str, uses: Mapping[Column, str] | None = None) -> None:
        """The roles that the caller gives to columns replace those that were found."""
        self.kind, self.why = kind, "The roles that were given say so." if self.chosen else why
        if uses is not None:
            chosen = {column: column.chosen for column in self.columns if column.chosen}
            kept = {column: role for column, role in uses.items() if role not in chosen.values() or role == "family to"}
            self.uses = {column: role for column, role in (kept | chosen).items() if role != "ignore"}
