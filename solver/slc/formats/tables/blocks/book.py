"""All the tables of a file, and what is found out about them."""

from functools import cached_property
from typing import get_args

import numpy as np

from slc.errors import InputError, suggestion
from slc.formats.reading import KINDS, Question, Request
from slc.formats.tables.blocks.block import Block
from slc.formats.tables.blocks.choice import choose_jobs
from slc.formats.tables.blocks.joins import Joined
from slc.formats.tables.blocks.settings import NUMERIC_SETTINGS, START_TIME, Setting
from slc.formats.tables.blocks.splitting import blocks_of
from slc.formats.tables.cells.column import Column
from slc.formats.tables.cells.content import FAULTY
from slc.formats.tables.cells.dates import is_date
from slc.formats.tables.cells.grid import Grid
from slc.formats.tables.cells.headings import heading_of
from slc.formats.tables.cells.names import Names, name_in
from slc.formats.tables.cells.units import HOURS_OF_WORK
from slc.formats.tables.cells.vocabulary import CLEAR, EXACT, chosen_word
from slc.model.arrays import Ints, Mask
from slc.model.keys import KEYS_OF
from slc.model.result import Objective
from slc.model.wording import quoted

MOST_TABLES = 200  # any more are left out
_MOST_CELLS_LOOKED_AT = 5000
_NEEDS_BEGINS = (
    "dates count only if it is known when the plan begins; add a row such as 'begins,2027-01-04 06:00', "
    "or give the begins option (--begins 2027-01-04T06:00)"
)


class Book:
    def __init__(self, cells: Grid, request: Request) -> None:
        self.cells, self.request = cells, request
        self.blocks = [block for sheet in cells.sheets for block in blocks_of(cells, sheet, request.roles)]
        for block in self.blocks:
            if block.chosen and block.chosen not in KINDS:
                hint = suggestion(block.chosen, KINDS) or f"; it can be {', '.join(KINDS)}"
                raise InputError(f"{block.title} cannot be read as {quoted(block.chosen)}{hint}", "roles")
        if self.blocks[1:] or len(cells.forms) < _MOST_CELLS_LOOKED_AT:
            self.blocks[:MOST_TABLES] = [block.upright() for block in self.blocks[:MOST_TABLES]]
        self.jobs = choose_jobs(self.blocks[:MOST_TABLES])
        self.machines = Names([])  # those that have a table of their own
        self.joined: list[Joined] = []  # the columns of the jobs' table, and then perhaps its rows
        self.others: list[Block] = []  # the tables that are no part of the jobs' grid
        self.settings: dict[str, Setting] = {}
        self.unread: dict[Column, str] = {}  # why, of the other tables' columns
        self.warnings: list[str] = []
        self.left_out: list[str] = []  # what the verdict must name

    def having(self, kind: str) -> list[Block]:
        return [block for block in self.blocks if block.kind == kind]

    @cached_property
    def families(self) -> Names:
        """Those that the changeovers name."""
        uses = [use for block in self.having("changeovers") for use in block.uses.items()]
        across = [name_in(column.name) for column, role in uses if role == "family to"]
        return Names([*across, *(name for column, role in uses if role in ("from", "to") for name in column.names)])

    @property
    def unknown(self) -> list[Block]:
        """The tables whose kind is still to be found."""
        blocks = (one for one in self.blocks[:MOST_TABLES] if not one.kind and one.has_rows and one.is_small)
        return [block for block in blocks if block.chosen not in ("ignore", "settings")]

    def add_setting(self, setting: Setting) -> None:
        first = self.settings.setdefault(setting.key, setting)
        if first.text != setting.text:
            self.warnings.append(f"The setting {setting} was left out: it is stated before.")
            self.left_out += [f"the setting {self.cells.text(setting.cells[0])}"] if setting.sureness >= CLEAR else []
        elif first is setting and setting.sureness < EXACT and setting.key != START_TIME:
            meaning = NUMERIC_SETTINGS.get(setting.key) or f"the {KEYS_OF['instance'][setting.key].title}"
            self.warnings.append(f"{setting} was read as {meaning}.")

    def label(self, key: str) -> str | None:
        return self.settings[key].text if key in self.settings else None

    @cached_property
    def objective(self) -> str:
        return chosen_word(self.label("objective") or "", get_args(Objective))

    @property
    def machine_count(self) -> int | None:
        stated = self.cells.values[self.settings["machines"].value] if "machines" in self.settings else np.nan
        return self.request.machines or len(self.machines) or (int(stated) if np.isfinite(stated) else None)

    @cached_property
    def speeds(self) -> list[Column]:
        return [column for block in self.having("machines") if (column := block.using("speed"))]

    @property
    def has_begins(self) -> bool:
        return bool(self.request.begins) or "begins" in self.settings

    def ask_for_begins(self) -> str:
        """Gives the reason why dates do not count."""
        question = "When does the plan begin? The file's dates count only once that is known."
        self.request.ask(Question("begins", question))
        return _NEEDS_BEGINS

    def leave_out(self, block: Block, why: str, *, limits: bool = True) -> None:
        block.kind, block.why, block.uses = "ignore", f"{why[0].upper()}{why[1:]}.", {}
        self.warnings.append(f"{block.title[0].upper()}{block.title[1:]} was left out: {why}.")
        self.left_out += [block.title] if limits else []

    def leave_out_column(self, block: Block, column: Column, why: str) -> None:
        # Beside its beginning and its end, the length of a break says nothing new.
        is_idle = column.heading.first_of("id", "cost") or (block.kind == "breaks" and column.heading.means("time"))
        limits = block.uses.pop(column, None) or (self.may_limit(column.filled).any() and not is_idle)
        self.unread[column] = why = "as asked" if column.chosen else why
        self.warnings.append(f"{quoted(column.name or column.key)} of {block.title} was left out: {why}.")
        self.left_out += [f"the column {column.name} of {block.title}"] if limits else []

    def may_limit(self, cells: Ints) -> Mask:
        """Which of the first of these cells look as if they limit the plan: numbers, dates, hours and known names."""
        grid, cells = self.cells, cells[:_MOST_CELLS_LOOKED_AT]

        def limits(cell: int, text: str) -> bool:
            is_a_figure = grid.forms[cell] < FAULTY or is_date(grid, cell) or HOURS_OF_WORK.search(text[:200])
            return bool(is_a_figure) or self.names.share_of([text]) > 0.5

        return np.array(list(map(limits, cells.tolist(), grid.texts(cells))), bool)

    @cached_property
    def names(self) -> Names:
        """Of the machines, the families and the jobs, and those by which tables are joined."""
        keys = [*(joined.names for joined in self.joined[:1]), *(to for one in self.blocks for _, to in one.joins)]
        headed = [column.name for joined in self.joined[:1] for column in joined.added.values()]
        names = [*self.machines.all, *self.families.all, *headed, *(name for key in keys for name in key.names)]
        return Names(name for name in names if len(names) > 1000 or not heading_of(name).is_plain)
