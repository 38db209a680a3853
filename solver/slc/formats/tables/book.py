"""All the tables of a file, and what is found out about them."""

from functools import cached_property

from slc.errors import InputError, suggestion
from slc.formats.reading import KINDS, Request
from slc.formats.tables.blocks import Block, Column
from slc.formats.tables.choice import choose_jobs
from slc.formats.tables.grid import Grid
from slc.formats.tables.joins import Joined
from slc.formats.tables.names import Names, name_in
from slc.formats.tables.splitting import blocks_of
from slc.model.wording import quoted

MOST_TABLES = 200  # any more are left out


class Book:
    def __init__(self, cells: Grid, request: Request) -> None:
        self.cells, self.request = cells, request
        self.blocks = [block for sheet in cells.sheets for block in blocks_of(cells, sheet, request.roles)]
        for block in self.blocks:
            if block.chosen and block.chosen not in KINDS:
                hint = suggestion(block.chosen, KINDS) or f"; it can be {', '.join(KINDS)}"
                raise InputError(f"{block.title} cannot be read as {quoted(block.chosen)}{hint}", "roles")
        self.jobs = choose_jobs(self.blocks[:MOST_TABLES])
        self.machines = Names([])  # those that have a table of their own
        self.joined: list[Joined] = []  # the columns of the jobs' table, and then perhaps its rows
        self.moved_rows: list[int] = []  # the numbers that settings from elsewhere get under the jobs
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

    def leave_out(self, block: Block, why: str, *, limits: bool = True) -> None:
        block.kind, block.why, block.uses = "ignore", f"{why[0].upper()}{why[1:]}.", {}
        self.warnings.append(f"{block.title[0].upper()}{block.title[1:]} was left out: {why}.")
        self.left_out += [block.title] if limits else []

    def leave_out_column(self, block: Block, column: Column, why: str) -> None:
        """The verdict names one that had a role, or that holds numbers, dates or names from the jobs' table."""
        limits = column.holds_numbers or column.holds_dates or column in block.uses
        limits = limits or any(column.distinct & other.distinct for joined in self.joined for other in joined.all)
        # Beside its beginning and its end, the length of a break says nothing new.
        is_idle = column.heading.first_of("id", "cost") or (block.kind == "breaks" and column.heading.means("time"))
        block.uses.pop(column, None)
        self.unread[column] = why = "as asked" if column.chosen else why
        self.warnings.append(f"{quoted(column.name or column.key)} of {block.title} was left out: {why}.")
        self.left_out += [f"the column {column.name} of {block.title}"] if limits and not is_idle else []
