"""Cut the jobs' grid into its parts: titles, header, names, body and settings. This needs no orientation."""

import re
from functools import cached_property
from typing import get_args

import numpy as np

from slc.errors import InputError, suggestion
from slc.formats.reading import Question
from slc.formats.tables.blocks import Column
from slc.formats.tables.book import Book
from slc.formats.tables.cells import DURATION, QUANTITY, WORDS, unit_in
from slc.formats.tables.dates import is_date
from slc.formats.tables.grid import FIRST_ROWS, Grid, letters
from slc.formats.tables.header import NO_TABLE, find_header, find_names, holds_numbers, holds_units
from slc.formats.tables.headings import NO_HEADING, heading_of, split_unit
from slc.formats.tables.lines import Lines
from slc.formats.tables.names import name_in
from slc.formats.tables.roles import BY_MACHINE
from slc.formats.tables.settings import NUMERIC_SETTINGS, START_TIME, Setting, describe, possible_settings, setting_of
from slc.formats.tables.units import as_time, unit_of
from slc.formats.tables.vocabulary import CLEAR, EXACT, chosen_word, is_machine_word, words_of
from slc.model.arrays import Floats, Ints
from slc.model.keys import KEYS_OF
from slc.model.kinds import Choice
from slc.model.result import Objective
from slc.model.wording import quoted

NEEDS_BEGINS = (
    "dates count only if it is known when the plan begins; add a row such as 'begins,2027-01-04 06:00', "
    "or give the begins option (--begins 2027-01-04T06:00)"
)
_KEY = re.compile(r"row ([1-9]\d{0,8})|column ([A-Z]{1,5})")


class Table:
    def __init__(self, book: Book, grid: Grid) -> None:
        self.book, self.grid, self.request = book, grid, book.request
        prefix = grid.sheet.prefix
        self.roles = {key.removeprefix(prefix): role for key, role in self.request.roles.items()}
        self.warnings, self.left_out = book.warnings, book.left_out
        self.settings: dict[str, Setting] = {}
        self.outside: dict[int, str] = {}  # the role of each row that is not part of the body
        self.may_count_machines: Setting | None = None
        self._firsts = grid.texts(grid.starts[:-1])
        candidates = possible_settings(grid, self._firsts)
        self.header = self._find_header(candidates)
        self._take_settings(candidates)
        self._read_titles()
        self._cut_lines()
        self._warn_of_numbers_as_names()

    def _chosen(self, row: int) -> str | None:
        roles = self.roles
        return roles.get(f"row {self.grid.row_numbers[row]}") or roles.get(self._firsts[row])

    def _find_header(self, candidates: dict[int, Setting]) -> int:
        rows = range(min(FIRST_ROWS, len(self.grid)))
        for row in rows:
            if self._chosen(row) == "header":
                return row
        if any(joined.added for joined in self.book.joined):
            return int(np.searchsorted(self.grid.row_numbers, self.book.jobs.row_numbers[0]))
        plain = [
            row
            for row in rows
            if self._chosen(row) != "ignore" and (row not in candidates or candidates[row].key == "name")
        ]
        header = find_header(self.grid, plain)
        if header is None:
            raise InputError(f"is not JSON, MPS or CPLEX LP, and {NO_TABLE}", "file")
        return header

    def _take_settings(self, candidates: dict[int, Setting]) -> None:
        """A row among the jobs is a job, unless it is `machines` itself."""
        grid = self.grid
        candidates.pop(self.header, None)
        for row, text in enumerate(self._firsts[self.header + 1 :], self.header + 1):
            is_keyword = text[:8].lower() == "machines" and setting_of(text)[1] == EXACT
            if is_keyword and row not in candidates and row not in self.outside and not self._chosen(row):
                raise grid.fault(grid.starts[row], "needs one number after it, and no more")
        for row in range(len(grid)) if self.roles else ():
            cells, role = grid.row(row), self._chosen(row)
            if role in NUMERIC_SETTINGS and len(cells) > 1:
                candidates[row] = Setting(role, EXACT, cells[0], cells[1])
            elif role and role != "setting":
                candidates.pop(row, None)
        last = self._last_of_data(candidates)
        counts = [row for row, setting in candidates.items() if setting.key == "machines"]
        sure = [row for row in counts if candidates[row].sureness >= CLEAR]
        stated = bool(self.book.machines) or any(candidates[row].sureness == EXACT for row in counts)
        for row, setting in sorted(candidates.items(), key=lambda item: item[1].key != "begins"):
            apart = row < self.header or row > last or bool(self._chosen(row))
            if setting.key == "machines" and setting.sureness < EXACT:
                if not stated and self._counts_machines(row, setting, apart, sure, last):
                    self._take(setting)
            elif setting.key == "machines" or (apart and self._is_valid(row, setting)):
                self._take(setting)
        for row in np.searchsorted(grid.row_numbers, self.book.moved_rows).tolist():
            if row not in self.outside:
                self.outside[row] = "ignore"
                self.warnings.append(
                    f"The setting in {grid.place(grid.starts[row])} was left out: it is stated before."
                )

    def _last_of_data(self, candidates: dict[int, Setting]) -> int:
        """The last row of numbers that is not a limit, a total or a setting."""
        for row in range(len(self.grid) - 1, self.header, -1):
            special = heading_of(self._firsts[row]).first_of("min", "max", "total", "value")
            setting = row in candidates and candidates[row].sureness >= CLEAR
            if not (row in self.outside or special or setting) and holds_numbers(self.grid, row):
                return row
        return self.header

    def _counts_machines(self, row: int, setting: Setting, apart: bool, sure: list[int], last: int) -> bool:
        """Whether `Furnaces,3` or `Autoclaves,3` is the number of machines, and not a job that takes 3."""
        grid, option = self.grid, self.request.machines
        if setting.sureness >= CLEAR:
            counts = sure == [row] and (apart or option is None or row == self.header + 1)
            if not counts and (len(sure) == 1 or apart):
                self.may_count_machines = setting
            return counts
        if sure or "machines" in self.settings or (self.header < row != last):
            return False
        above = heading_of(self._firsts[row - 1])
        first_gap = np.flatnonzero(np.diff(grid.row_numbers[self.header : row + 1]) > 1)[:1] + self.header + 1
        set_off = row > self.header + 2 and (first_gap.tolist() == [row] or above.first_of("min", "max", "total"))
        words = words_of(split_unit(grid.text(setting.label))[0])
        named = words == ["m"] or is_machine_word(words[-1])
        if row < self.header:
            return named
        short = len(grid.row(self.header)) > 3 and len(grid.row(row)) == 2
        if (set_off or (named and short)) and (named or option in (None, grid.values[setting.value])):
            return True
        alike = any(setting_of(name)[0] for name in self._firsts[self.header + 1 : row][-3:])
        if set_off or (not alike and option in (None, grid.values[setting.value])):
            self.may_count_machines = setting
        return False

    def _is_valid(self, row: int, setting: Setting) -> bool:
        """Above the header, "Name", "Deadline" and "Objective" may head a title's details."""
        if row > self.header or setting.key in ("begins", START_TIME):
            return True
        kind = KEYS_OF["instance"][setting.key].kind
        if isinstance(kind, Choice):
            return not set(kind.words).isdisjoint(words_of(self.grid.text(setting.value)))
        if kind.is_number and is_date(self.grid, setting.value):
            if not self.has_begins:
                self.warnings.append(f"{describe(self.grid, setting)} was left out: {self.ask_for_begins()}.")
                self.left_out.append(f"the {setting.key}")
            return self.has_begins
        return bool(self.grid.is_figure[setting.value]) if kind.is_number else setting.key != "name"

    def _take(self, setting: Setting) -> None:
        if setting.key in self.settings:
            raise self.grid.fault(setting.label, "is repeated")
        self.settings[setting.key] = setting
        self.outside[int(self.grid.rows[setting.label])] = setting.key if setting.key in NUMERIC_SETTINGS else "setting"
        if setting.sureness < EXACT and setting.key != START_TIME:
            meaning = NUMERIC_SETTINGS.get(setting.key) or f"the {KEYS_OF['instance'][setting.key].title}"
            self.warnings.append(f"{describe(self.grid, setting)} was read as {meaning}.")

    def _read_titles(self) -> None:
        grid = self.grid
        for row in range(self.header):
            if row not in self.outside:
                self.outside[row] = "ignore"
                figures = np.count_nonzero(grid.forms[grid.row(row)] <= DURATION)
                named = heading_of(self._firsts[row]).first_of("min", "max", *{*BY_MACHINE} - {"time"})
                if (figures > 1 or (figures and named)) and not self._chosen(row):
                    cause = "holds numbers but stands above the header, so it was not read"
                    self.warnings.append(f"Row {grid.row_numbers[row]} {cause}.")
        self.outside[self.header] = "header"

    def _cut_lines(self) -> None:
        grid = self.grid
        heads = {int(grid.columns[cell]): cell for cell in grid.row(self.header)}
        self._join_headers(heads)
        is_line = np.ones(len(grid), bool)
        is_line[list(self.outside)] = False
        rows = np.flatnonzero(is_line)
        self.name_column = self._find_names(heads, rows[:FIRST_ROWS].tolist())
        corner = heads.pop(self.name_column, None)
        self.corner_name = "" if corner is None else grid.text(corner)
        self.corner = heading_of(self.corner_name) if self.corner_name else NO_HEADING
        in_body = is_line[grid.rows]
        name_cells = np.full(len(grid), -1)
        names = np.flatnonzero(in_body & (grid.columns == self.name_column))
        name_cells[grid.rows[names]] = names
        for row in rows[name_cells[rows] < 0].tolist():
            # The label of a total or a limit may stand in any column of words.
            first = int(grid.starts[row])
            labelled = grid.forms[first] == WORDS and heading_of(self._firsts[row]).first_of("total", "min", "max")
            if labelled and holds_numbers(grid, row):
                name_cells[row] = first
        in_body[name_cells[name_cells >= 0]] = False
        columns = np.union1d(np.flatnonzero(np.bincount(grid.columns[in_body])), list(heads)).astype(np.int64)
        column_heads = np.array([heads.get(column, -1) for column in columns.tolist()], np.int64)
        row_of = np.where(in_body, (np.cumsum(is_line, dtype=np.int32) - 1)[grid.rows], -1)
        column_of = np.where(in_body, np.searchsorted(columns, grid.columns).astype(np.int32), -1)
        header_number = int(grid.row_numbers[self.header])
        self.rows = self._lines("row", self.name_column, grid.row_numbers[rows], name_cells[rows], row_of)
        self.columns = self._lines("column", header_number, columns, column_heads, column_of)
        self.has_unit_row = bool(len(rows)) and holds_units(grid, int(rows[0]), self.header)

    def _join_headers(self, heads: dict[int, int]) -> None:
        """The header may come again further down, and name more columns, as "LHS" and "RHS" do in a Solver sheet."""
        grid = self.grid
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

    def _find_names(self, heads: dict[int, int], below: list[int]) -> int:
        for key, role in self.roles.items():
            if role == "name":
                columns = {*heads, *self.grid.columns[: self.grid.starts[min(FIRST_ROWS, len(self.grid))]].tolist()}
                for column in sorted(columns):
                    if key == f"column {letters(column)}" or (column in heads and key == self.grid.text(heads[column])):
                        return column
        return find_names(self.grid, self.header, below)

    def _warn_of_numbers_as_names(self) -> None:
        """A table that has no column of names would lose its first column of data."""
        cells = self.rows.name_cells[self.rows.name_cells >= 0]
        numbered = 2 * np.count_nonzero(self.grid.forms[cells] <= DURATION) > len(cells)
        headed_as_names = not self.corner_name or self.corner.first_of("id", "name", "constraint")
        is_plain_job = self.corner.means("job") and len(self.corner.words) == 1
        if numbered and not (
            headed_as_names
            or is_plain_job
            or any(self.roles.get(key) == "name" for key in (self.corner_name, f"column {letters(self.name_column)}"))
        ):
            self.warnings.append(
                f"{quoted(self.corner_name)} (column {letters(self.name_column)}) holds numbers, which were read as "
                "the names of the rows. If they are data, add a column of names before it."
            )

    def _lines(self, kind: str, across: int, positions: np.ndarray, cells: np.ndarray, line_of: np.ndarray) -> Lines:
        texts = iter(self.grid.texts(cells[cells >= 0]))
        names = [next(texts) if named else "" for named in (cells >= 0).tolist()]
        added = next((joined.added for joined in self.book.joined if joined.kind == kind), {})
        by_line = {line: added[at] for line, at in enumerate(positions.tolist()) if at in added} if added else {}
        return Lines(self.grid, kind, across, positions, cells, names, line_of, by_line)

    def chosen(self, lines: Lines) -> dict[int, str]:
        """The roles that the caller gives to these lines."""
        if not (roles := self.roles):
            return {}
        found = {line: roles.get(lines.key(line)) or roles.get(name) for line, name in enumerate(lines.names)}
        found |= {line: column.chosen or roles.get(lines.names[line]) for line, column in lines.added.items()}
        return {line: role for line, role in found.items() if role and role not in ("name", "key")}

    def check_keys_of_roles(self) -> None:
        """A key is a heading or a place. The place of an empty line among the others will do."""
        if not self.roles:
            return
        names = [self.corner_name, *self.columns.names, *self.rows.names, *self._firsts]
        for block in self.book.blocks:
            names += [block.key, f"sheet {block.sheet.name}"]
            names += [
                f"{block.sheet.prefix}row {number}" for number in block.book.numbers_of(block.own[:5000]).tolist()
            ]
            for one in (*block.columns, *block.turned.columns) if len(block.table) else ():
                names += [one.key, f"{block.sheet.prefix}{one.name}"]
        known, last_column = set(names), letters(int(self.grid.columns.max()))
        for key in self.request.roles:
            own = key.removeprefix(self.grid.sheet.prefix)
            row, column = found.groups() if (found := _KEY.fullmatch(own)) else (None, None)
            is_a_row = row and int(row) <= self.grid.row_numbers.max()
            is_a_column = column and (len(column), column) <= (len(last_column), last_column)
            if not (key in known or own in known or is_a_row or is_a_column):
                hint = suggestion(key, names) or "; give a heading, or a place such as 'column B' or 'row 7'"
                raise InputError(f"the table has no row or column {quoted(key)}{hint}", "roles")

    def label(self, key: str) -> str | None:
        """The text of a setting."""
        return name_in(self.grid.text(self.settings[key].value)) if key in self.settings else None

    @cached_property
    def objective(self) -> str:
        return chosen_word(self.label("objective") or "", get_args(Objective))

    def rows_wider_than_the_header(self) -> Ints:
        """As a row is whose number has a decimal comma, in a file with commas between the cells."""
        grid = self.grid
        last = grid.columns[grid.starts[1:] - 1]
        wide = (grid.widths > grid.widths[self.header]) & (last == last[self.header]) & (grid.sheet.delimiter == ",")
        wide[list(self.outside)] = False
        return np.flatnonzero(wide)

    @property
    def machine_count(self) -> int | None:
        setting = self.settings.get("machines")
        stated = self.grid.values[setting.value] if setting else np.nan
        return self.request.machines or len(self.book.machines) or (int(stated) if np.isfinite(stated) else None)

    @cached_property
    def speeds(self) -> list[Column]:
        return [column for block in self.book.having("machines") if (column := block.using("speed"))]

    @cached_property
    def captions(self) -> list[str]:
        """What stands over the table, the nearest first."""
        titles = [self._firsts[row] for row in reversed(range(self.header)) if self.outside[row] == "ignore"]
        return list(filter(None, [self.corner_name, *titles[:3], self.grid.sheet.name]))

    @property
    def has_begins(self) -> bool:
        return bool(self.request.begins) or "begins" in self.settings

    def ask_for_begins(self) -> str:
        """Gives the reason why dates do not count."""
        self.request.ask(
            Question("begins", "When does the plan begin? The file's dates count only once that is known.")
        )
        return NEEDS_BEGINS

    @cached_property
    def estimates(self) -> Floats:
        """The cells' numbers as evidence: durations in seconds, and zero where there is none."""
        grid, values = self.grid, np.clip(np.nan_to_num(self.grid.likely_values()), -1e100, 1e100)
        for cell in np.flatnonzero(grid.forms == QUANTITY).tolist():
            measure = as_time(unit_of(unit_in(grid.text(cell))).top)
            values[cell] *= measure.size if measure else 1
        return values
