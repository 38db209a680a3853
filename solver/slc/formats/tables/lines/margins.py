"""Tell the body of the jobs' grid from what stands around it: titles, headers and settings."""

import numpy as np

from slc.errors import InputError
from slc.formats.tables.blocks.book import Book
from slc.formats.tables.blocks.header import NO_TABLE, holds_numbers
from slc.formats.tables.blocks.settings import NUMERIC_SETTINGS, START_TIME, Setting, possible_settings, setting_of
from slc.formats.tables.cells.dates import is_date
from slc.formats.tables.cells.grid import Grid
from slc.formats.tables.cells.headings import heading_of, split_unit
from slc.formats.tables.cells.roles import PROPERTIES
from slc.formats.tables.cells.vocabulary import CLEAR, DOUBTFUL, EXACT, is_machine_word, words_of
from slc.model.keys import KEYS_OF
from slc.model.kinds import Choice


class Margins:
    """`outside` has the role of each row that is not part of the body. The settings are given to the book."""

    def __init__(self, book: Book, grid: Grid) -> None:
        if not len(book.jobs.table):
            raise InputError(f"is not JSON, MPS or CPLEX LP, and {NO_TABLE}", "file")
        self.book, self.grid, self.firsts = book, grid, grid.texts(grid.starts[:-1])
        self.roles = {key.removeprefix(grid.sheet.prefix): role for key, role in book.request.roles.items()}
        self.header = int(np.searchsorted(grid.row_numbers, book.jobs.header_number))
        self.outside = {self.header: "header"}
        self.may_count_machines: Setting | None = None
        self._take_settings()
        titles = range(np.searchsorted(grid.row_numbers, book.jobs.row_numbers[0]))
        self.outside = dict.fromkeys(titles, "ignore") | self.outside
        self.heads = self._joined_headers()  # by column, the cell

    def _chosen(self, row: int) -> str | None:
        return self.roles.get(f"row {self.grid.row_numbers[row]}") or self.roles.get(self.firsts[row])

    def _candidates(self) -> dict[int, Setting]:
        grid, candidates = self.grid, possible_settings(self.grid, self.firsts)
        for row, text in enumerate(self.firsts[self.header + 1 :], self.header + 1):
            is_keyword = text[:8].lower() == "machines" and setting_of(text)[1] == EXACT
            if is_keyword and row not in candidates and not self._chosen(row):
                raise grid.fault(grid.starts[row], "needs one number after it, and no more")
        for row in range(len(grid)) if self.roles else ():
            cells, role = grid.row(row), self._chosen(row)
            is_of_each_job = role in PROPERTIES and np.count_nonzero(grid.is_figure[cells]) > 1
            if role in NUMERIC_SETTINGS and len(cells) > 1 and not is_of_each_job:
                candidates[row] = Setting(role, EXACT, grid.book, grid.in_book(np.array(cells)))
            elif role and role != "setting":
                candidates.pop(row, None)
        candidates.pop(self.header, None)
        return candidates

    def _take_settings(self) -> None:
        """A row among the jobs is a job, unless it is `machines` itself. Those of other tables come last."""
        book, candidates = self.book, self._candidates()
        others = [one for block in book.others if block.chosen != "ignore" for one in block.settings.values()]
        last = self._last_of_data(candidates)
        counts = {row: setting.sureness for row, setting in candidates.items() if setting.key == "machines"}
        sure = [row for row in counts if counts[row] >= CLEAR]
        is_elsewhere = not sure and any(one.key == "machines" for one in others)
        stated = book.machines or EXACT in counts.values() or is_elsewhere
        for row, setting in sorted(candidates.items(), key=lambda item: item[1].key != "begins"):
            apart = row < self.header or row > last or bool(self._chosen(row))
            if row in counts:
                taken = counts[row] == EXACT or (not stated and self._counts_machines(row, setting, apart, sure, last))
            else:
                taken = apart and self._is_valid(row, setting)
            if taken and setting.key in book.settings:
                raise book.cells.fault(setting.cells[0], "is repeated")
            if taken:
                book.add_setting(setting)
                self.outside[row] = setting.key if setting.key in NUMERIC_SETTINGS else "setting"
        for setting in sorted(others, key=lambda one: one.sureness == DOUBTFUL):
            if not (setting.key == "machines" and book.machines and setting.sureness < EXACT):
                book.add_setting(setting)

    def _last_of_data(self, candidates: dict[int, Setting]) -> int:
        """The last row of numbers that is not a limit, a total or a setting."""
        for row in range(len(self.grid) - 1, self.header, -1):
            special = heading_of(self.firsts[row]).first_of("min", "max", "total", "value")
            setting = row in candidates and not candidates[row].may_be_a_job
            if not (special or setting) and holds_numbers(self.grid, row):
                return row
        return self.header

    def _counts_machines(self, row: int, setting: Setting, apart: bool, sure: list[int], last: int) -> bool:
        """Whether `Furnaces,3` or `Autoclaves,3` is the number of machines, and not a job that takes 3."""
        grid, option = self.grid, self.book.request.machines
        if setting.sureness >= CLEAR:
            counts = sure == [row] and (apart or option is None or row == self.header + 1)
            if not counts and (len(sure) == 1 or apart):
                self.may_count_machines = setting
            return counts
        if sure or "machines" in self.book.settings or (self.header < row != last):
            return False
        above = heading_of(self.firsts[row - 1])
        first_gap = np.flatnonzero(np.diff(grid.row_numbers[self.header : row + 1]) > 1)[:1] + self.header + 1
        set_off = row > self.header + 2 and (first_gap.tolist() == [row] or above.first_of("min", "max", "total"))
        words = words_of(split_unit(self.book.cells.text(setting.cells[0]))[0])
        named = words == ["m"] or is_machine_word(words[-1])
        count = self.book.cells.values[setting.value]
        agrees = option in (None, count)
        if row < self.header:
            is_only = sum(setting_of(text)[0] == "machines" for text in self.firsts[: self.header]) == 1
            may_count_jobs = count == len(self.book.jobs.cells) - 1
            return named or (agrees and is_only and not may_count_jobs)
        short = len(grid.row(self.header)) > 3 and len(grid.row(row)) == 2
        if (set_off or (short and (named or option is None))) and (named or agrees):
            return True
        if set_off or (agrees and not any(setting_of(name)[0] for name in self.firsts[self.header + 1 : row][-3:])):
            self.may_count_machines = setting
        return False

    def _is_valid(self, row: int, setting: Setting) -> bool:
        """Above the header, "Name", "Deadline" and "Objective" may head a title's details."""
        if row > self.header or setting.key in ("begins", START_TIME):
            return True
        book, kind = self.book, KEYS_OF["instance"][setting.key].kind
        if isinstance(kind, Choice):
            return not set(kind.words).isdisjoint(words_of(setting.text))
        if kind.is_number and is_date(book.cells, setting.value):
            if not book.has_begins:
                book.warnings.append(f"{setting} was left out: {book.ask_for_begins()}.")
                book.left_out.append(f"the {setting.key}")
            return book.has_begins
        return bool(book.cells.is_figure[setting.value]) if kind.is_number else setting.key != "name"

    def _joined_headers(self) -> dict[int, int]:
        """The header may come again further down, and name more columns, as "LHS" and "RHS" do in a Solver sheet."""
        grid = self.grid
        heads = {int(grid.columns[cell]): cell for cell in grid.row(self.header)}
        figures, lengths = np.bincount(grid.rows[grid.is_figure], minlength=len(grid)), np.diff(grid.starts)
        for row in np.flatnonzero((figures == 0) & (lengths > 1)).tolist():
            if row in self.outside or self._chosen(row):
                continue
            cells = {int(grid.columns[cell]): cell for cell in grid.row(row)[1:]}
            again = [grid.text(heads[at]) == grid.text(cell) for at, cell in cells.items() if at in heads]
            names_limits = any(heading_of(grid.text(cell)).roles for cell in cells.values())
            if all(again) and (again or (len(cells) > 1 and names_limits)):
                self.outside[row] = "header"
                heads |= cells | heads
        return heads
