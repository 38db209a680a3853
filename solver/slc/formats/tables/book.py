"""Find the jobs' table among all the tables of a file, and what each of the others adds to it."""

from functools import cached_property

import numpy as np

from slc.errors import InputError, suggestion
from slc.formats.reading import KINDS, Request
from slc.formats.tables import block_kinds as kinds
from slc.formats.tables.blocks import Block, Column
from slc.formats.tables.cells import FAULTY
from slc.formats.tables.choice import choose_jobs
from slc.formats.tables.dates import is_date
from slc.formats.tables.grid import Grid
from slc.formats.tables.headings import CLEAR, heading_of, name_in
from slc.formats.tables.joins import (
    Joined,
    Link,
    add_what_machines_can_do,
    find_link,
    is_a_total,
    join,
    merge_pairs,
    repeats_columns,
)
from slc.formats.tables.names import Names, folded, items_in, named_like_machines, names_a_type, names_machines
from slc.formats.tables.roles import WHICH_MACHINES
from slc.formats.tables.splitting import blocks_of
from slc.formats.tables.units import HOURS_OF_WORK
from slc.model.arrays import Ints
from slc.model.wording import listed, quoted

_MOST_TABLES = 200
_OF_THE_FILE = (("year",), ("week",), ("date",))


class Book:
    """All the tables of a file. `grid` is the jobs' sheet less the other tables, with what they add to the jobs."""

    def __init__(self, cells: Grid, request: Request) -> None:
        self.cells, self.request = cells, request
        self.warnings: list[str] = []
        self.left_out: list[str] = []
        self.blocks = [block for sheet in cells.sheets for block in blocks_of(cells, sheet, request.roles)]
        for block in self.blocks:
            if block.chosen and block.chosen not in KINDS:
                hint = suggestion(block.chosen, KINDS) or f"; it can be {', '.join(KINDS)}"
                raise InputError(f"{block.title} cannot be read as {quoted(block.chosen)}{hint}", "roles")
        self.jobs = jobs = choose_jobs(self.blocks[:_MOST_TABLES])
        self.machines = Names([])
        self.joined: list[Joined] = []
        self._sheet_cells = cells.cells_of(jobs.sheet)
        self.moved_rows: list[int] = []  # the numbers that settings from elsewhere have in `grid`
        self.unread: dict[Column, str] = {}  # why, of the other tables' columns
        self._gone: list[Ints] = []
        self._limit_rows: list[tuple[Block, Link, int]] = []
        if jobs.has_rows:
            self._relate([block for block in self.blocks[:_MOST_TABLES] if block is not jobs and block.has_rows])
        self.grid = self._arranged()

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

    def leave_out_column(self, block: Block, column: Column, why: str, *, limits: bool) -> None:
        self.unread[column] = why = "as asked" if column.chosen else why
        self.warnings.append(f"{quoted(column.name)} of {block.title} was left out: {why}.")
        self.left_out += [f"the column {column.name} of {block.title}"] if limits else []

    def _relate(self, others: list[Block]) -> None:
        jobs, cells, own = self.jobs, self.cells, self._sheet_cells
        width, height = int(cells.columns[own].max()) + 1, int(cells.numbers_of(own[-1:])[0]) + 1
        rows = jobs.row_numbers
        names, headings = jobs.name_column if others else jobs.columns[0], {column.name for column in jobs.columns}
        columns = Joined("column", rows[0], rows[1:], width, names, jobs.columns, headings)
        self.joined.append(columns)
        others = [block for block in others if block.is_small and block.chosen not in ("ignore", "settings")]
        for block in others:
            self._take_machines(block, columns)
        if self.request.jobs_in != "columns":
            self._gone.append(merge_pairs(jobs, columns, self.machines, self.request.machines))
        self._join_all(others, columns)
        for block in others:
            self._take_machines(block, columns, by_names=True)
        if any(not block.kind for block in others):
            # The headings are names too: of materials, say, or of the jobs where there is one a column.
            at = jobs.columns.index(columns.names)
            heads = [column.head for column in (*jobs.columns, *columns.added.values())]
            positions = np.array([*jobs.column_numbers[: len(jobs.columns)], *columns.added])
            names = Column(cells, heads[at], np.delete(heads, at), "")
            self.joined.append(
                Joined("row", positions[at], np.delete(positions, at), height, names, [names], {*columns.names.names})
            )
            self._join_all(others, self.joined[1])
        for block in others:
            self._take_calendar(block)
        for block in self.having("machines"):
            self._find_products_of_machines(block, columns)

    def _take_machines(self, block: Block, joined: Joined, *, by_names: bool = False) -> None:
        """`by_names` goes by the names that the jobs' table uses, once all else is joined to it."""
        if block.kind or block.chosen not in (None, "machines"):
            return
        has_shifts = "shifts" in kinds.machine_columns(block, known=True).values() and block.columns[0].holds_words
        names = block.columns[0].names
        is_known = by_names and (self._are_mentioned(names, joined) and named_like_machines(names))
        is_known = is_known or (has_shifts and not block.says("breaks") and not kinds.shift_columns(block, Names([])))
        uses = kinds.machine_columns(block, known=is_known or bool(block.chosen))
        if uses and (block.chosen or self._lists_machines(block, uses, joined, by_names)):
            block.take("machines", "It has a row for each machine.", uses)
            texts = (block.using("name") or block.columns[0]).texts
            new = [name_in(text) for text in texts if text and not is_a_total(text) and not self.machines.find(text)]
            self.machines = Names([*self.machines.all, *new])

    def _lists_machines(self, block: Block, uses: kinds.Uses, joined: Joined, by_names: bool) -> bool:
        """Downtime, a matrix of machines and jobs, and a list of staff may also have a row for each machine."""
        name, roles = next(iter(uses)), set(uses.values())
        if kinds.is_of_jobs(block) and not by_names:
            return False
        if "speed" in roles:
            return True
        if kinds.break_columns(block, self.machines):
            is_dated = any(column.holds_dates for column in uses)
            are_hours = any(map(block.says, ("max", "shifts", "release")))
            if block.says("breaks") or ((is_dated or self.machines) and not are_hours):
                return False
        if find_link(block.turned, joined.all, joined.names) or kinds.pair_columns(block, joined.all):
            return False
        is_headed = not {"machine", "machines", "line"}.isdisjoint(name.heading.words)
        return len(uses) > 1 or is_headed or self._are_mentioned(name.names, joined)

    def _are_mentioned(self, names: list[str], joined: Joined) -> bool:
        texts = [text for column in joined.all for text in (column.name, *self.cells.texts(column.filled[:50]))]
        words = {folded(word) for text in texts for word in (*items_in(text), *text.split(), text.partition("(")[0])}
        return any(folded(name) in words and not name.isdecimal() for name in names)

    def _join_all(self, blocks: list[Block], joined: Joined) -> None:
        """One table may refer to another that refers to the jobs', so this goes on until no more can be joined."""
        while any([self._join(block, joined) for block in blocks if not block.kind]):  # noqa: C419
            pass

    def _join(self, block: Block, joined: Joined) -> bool:
        chosen, targets = block.chosen, joined.all
        if chosen in (None, "changeovers", "precedence") and len(block.columns) > 1:
            pair = kinds.pair_columns(block, targets) or (block.columns[:2] if chosen == "precedence" else [])
            if (
                pair
                and chosen != "precedence"
                and (uses := kinds.changeover_columns(block, pair, self.machines, joined.names))
            ):
                block.take("changeovers", "It has a time for each pair of families.", uses)
            elif pair and chosen != "changeovers":
                block.take("precedence", "Two of its columns name jobs.", kinds.precedence_columns(block, pair))
            elif uses := kinds.matrix_columns(block):
                is_known = any(column.distinct & block.columns[0].distinct for column in targets)
                if chosen or block.says("setup") or (is_known and not (block.says("after") or block.says("before"))):
                    block.take("changeovers", "It has the same names on both sides.", uses)
                return bool(block.kind)
        if block.kind or chosen not in (None, "details"):
            return bool(block.kind)
        if not chosen and block.says("breaks") and kinds.break_columns(block, self.machines):
            return False
        for table in (block, block.turned):
            link = find_link(table, targets, joined.names)
            if not link or len(table.columns) < 2 or (not chosen and repeats_columns(table, link, joined)):
                continue
            if (
                not chosen
                and table is block
                and names_machines(link.own.name)
                and kinds.break_columns(block, self.machines)
            ):
                continue
            if not chosen and joined.kind == "row" and named_like_machines(link.own.names):
                continue
            if (unused := join(table, link, joined, self.machines)) is not None:
                block.take("details", f"Its names are those under {quoted(link.target.name or 'the first column')}.")
                block.joins, block.uses = [link], {link.own: "key"}
                self._report_unused(block, link, unused, joined)
                return True
        return False

    def _report_unused(self, block: Block, link: Link, rows: list[int], joined: Joined) -> None:
        """A list of products may hold more than are ordered. Otherwise a name that no job has may be misspelt."""
        names = []
        for row in rows:
            heading = heading_of(text := link.own.texts[row])
            if max(heading.means("min"), heading.means("max")) >= CLEAR and joined.kind == "column":
                self._limit_rows.append((block, link, row))
            elif not is_a_total(text):
                names.append(text)
        is_ordered = any(column.heading.first_of("equal", "min") for column in joined.columns)
        if names and link.target is joined.names and not (is_ordered and link.target.distinct <= link.own.distinct):
            self.warnings.append(f"The jobs' table does not have {listed(names)}, of {block.title}.")
            self.left_out += [f"{listed(names)} of {block.title}"] if joined.kind == "column" else []

    def _take_calendar(self, block: Block) -> None:
        if not block.kind and block.chosen in (None, "shifts") and (uses := kinds.shift_columns(block, self.machines)):
            block.take("shifts", "It has weekly working hours.", uses)
        if not block.kind and block.chosen in (None, "breaks") and (uses := kinds.break_columns(block, self.machines)):
            block.take("breaks", "It has stretches of time.", uses)
            if not (block.chosen or block.says("breaks")):
                self.warnings.append(f"The times of {block.title} were read as those when the machines stand still.")

    def _find_products_of_machines(self, block: Block, joined: Joined) -> None:
        """A column of the jobs' families or names says what each machine is set up for, or else what it can do."""
        for column in [column for column in block.columns[:20] if column not in block.uses and not column.chosen]:
            is_a_list = column.heading.means(WHICH_MACHINES) or any(len(items_in(name)) > 1 for name in column.names)
            if not is_a_list and not block.using("family") and self.families.share_of(column.names) > 0.5:
                block.uses[column] = "family"
            elif (is_a_list or names_a_type(column.name)) and (
                target := add_what_machines_can_do(next(iter(block.uses)), column, joined)
            ):
                block.uses[column] = "key"
                block.joins.append((column, target))

    def _arranged(self) -> Grid:
        jobs, cells = self.jobs, self.cells
        stated, settings = dict(jobs.settings), []
        for block in (block for block in self.blocks if block is not jobs):
            if not block.kind and not self._take_the_rest(block):
                continue
            self._gone += [block.own, *block.settings.values()]
            for key, row in block.settings.items() if block.chosen != "ignore" else ():
                if key == "machines" and cells.values[row[:2][-1]] == len(self.machines):
                    continue
                if key not in stated:
                    settings.append(stated.setdefault(key, row))
                elif cells.texts(row[1:2]) != cells.texts(stated[key][1:2]):
                    self.warnings.append(f"The setting in {cells.place(row[0])} was left out: it is stated before.")
        own = self._sheet_cells
        own = own[~np.isin(own, np.concatenate(self._gone))] if sum(map(len, self._gone)) else own
        parts = [part for joined in self.joined for part in joined.placed()]
        parts = [(some[rows >= 0], rows[rows >= 0], columns[rows >= 0]) for some, rows, columns in parts]
        if not (parts or settings or self._limit_rows):
            return cells.part(own, jobs.sheet)
        parts.append((own, cells.numbers_of(own), cells.columns[own]))
        number = max(int(rows.max(initial=0)) for _, rows, _ in parts) + 1
        left = int(jobs.column_numbers[0]) if len(jobs.table) else 0
        rows = [self._limit_row(*found) for found in self._limit_rows]
        rows += [(row, left + np.arange(len(row))) for row in settings]
        self.moved_rows = [number + 2 * at + 1 for at in range(len(self._limit_rows), len(rows))]
        parts += [(row, np.full(len(row), number + 2 * at + 1), columns) for at, (row, columns) in enumerate(rows)]
        own, numbers, columns = (np.concatenate(part) for part in zip(*parts, strict=True))
        return cells.arranged(own, numbers, columns, jobs.sheet)

    def _limit_row(self, block: Block, link: Link, row: int) -> tuple[Ints, Ints]:
        """A row such as "Available" of a table that is joined, under the columns that the table adds."""
        joined = self.joined[0]
        position_of = {column.head: position for position, column in joined.added.items()}
        position_of[link.own.head] = int(self.jobs.column_numbers[self.jobs.columns.index(joined.names)])
        table = block if link.own in block.columns else block.turned
        filled = [column for column in table.columns if column.cells[row] >= 0 and column.head in position_of]
        return np.array([one.cells[row] for one in filled]), np.array([position_of[one.head] for one in filled])

    def _take_the_rest(self, block: Block) -> bool:
        """Of a table that is none of the known kinds. On the jobs' sheet, it may be a part of their table after all."""
        jobs = self.jobs
        if block.chosen and block.chosen not in ("ignore", "settings"):
            raise InputError(f"{block.title} does not have the columns of {KINDS[block.chosen]}", "roles")
        if block.sheet is jobs.sheet and not block.chosen and not (block.settings and block.column_numbers.size < 4):
            is_beside = len(block.table) and len(jobs.table) and block.row_numbers[0] == jobs.row_numbers[0]
            is_short = len(block.row_numbers) < 3 and not (block.has_rows and block.titles)
            if (is_beside and block.row_numbers[-1] <= jobs.row_numbers[-1]) or is_short or not _is_headed(block):
                return False
        telling = self._telling_cells(block)
        if block.settings and block.chosen != "ignore":
            block.take("settings", "It has labels, each with a value.")
            if labels := list(dict.fromkeys(self.cells.texts(self.cells.starts[self.cells.rows[telling]]))):
                self.warnings.append(f"These settings of {block.title} were left out: {listed(labels)}.")
                self.left_out += [f"the setting {label}" for label in labels[:3]]
        else:
            why = "as asked" if block.chosen else "no name joins it to the jobs, or it says again what their table does"
            self.leave_out(
                block, why if len(telling) else "it holds no numbers, dates or names", limits=bool(len(telling))
            )
        return True

    def _telling_cells(self, block: Block) -> Ints:
        """Those that look as if they limit the plan: numbers, dates, and the names of jobs and machines."""
        cells, own = self.cells, block.own[:5000]
        names = {folded(name) for name in self.machines.all}
        if self.joined:
            names |= self.joined[0].names.distinct | {folded(one.name) for one in self.joined[0].added.values()}
        labels = [heading_of(text) for text in cells.texts(cells.starts[cells.rows[own]])]
        of_the_file = np.array([bool(label.first_of("about")) or label.words in _OF_THE_FILE for label in labels], bool)
        texts = cells.texts(own)
        named = np.array([folded(text) in names and not heading_of(text).roles for text in texts], bool)
        dated = np.array([is_date(cells, cell) or bool(HOURS_OF_WORK.search(cells.text(cell))) for cell in own], bool)
        return np.compress(((cells.forms[own] < FAULTY) | named | dated) & ~of_the_file, own)


def _is_headed(block: Block) -> bool:
    """Whether its first row is surely a header, and not a job whose numbers are mistyped."""
    return bool(block.titles) or len(block.columns) > 2 or any(column.heading.roles for column in block.columns)
