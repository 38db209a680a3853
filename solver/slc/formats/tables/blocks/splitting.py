"""Cut each sheet into its tables, which stand side by side or under each other."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import pairwise

import numpy as np

from slc.formats.tables.blocks.block import MOST_COMPARED, Block
from slc.formats.tables.blocks.header import find_header, holds_numbers
from slc.formats.tables.blocks.settings import Setting, possible_settings, setting_in
from slc.formats.tables.cells.content import DATE, WORDS
from slc.formats.tables.cells.grid import FIRST_CELLS, FIRST_ROWS, Grid, Sheet
from slc.formats.tables.cells.headings import heading_of
from slc.formats.tables.cells.names import Names
from slc.formats.tables.cells.roles import IN_WORDS, ORDER
from slc.formats.tables.cells.vocabulary import CLEAR, EXACT, words_of
from slc.model.arrays import Ints
from slc.model.keys import KEYS_OF

_MOST_SIDE_BY_SIDE, _MOST_HEADERS = 10, 200


def blocks_of(book: Grid, sheet: Sheet, roles: Mapping[str, str]) -> list[Block]:
    def cut(cells: Ints, depth: int) -> Iterator[Block]:
        """Tables may stand side by side in only some of the rows."""
        for part in _side_by_side(book, cells):
            under = list(_Part(book.part(part, sheet), sheet, roles).blocks())
            for block in under:
                yield from cut(np.sort(block.all_cells), depth - 1) if under[1:] and depth else [block]

    blocks = list(cut(book.cells_of(sheet), 1))
    return [replace(block, alone=len(blocks) == 1) for block in blocks]


def _side_by_side(book: Grid, cells: Ints) -> Iterator[Ints]:
    """A table of two columns or more may begin after an empty column."""
    columns = book.columns[cells]
    used, cuts = np.flatnonzero(np.bincount(columns)), []
    for column in used[1:][np.diff(used) > 1][:_MOST_SIDE_BY_SIDE].tolist():
        own, beside = cells[columns == column], cells[columns == column + 1]
        if np.ptp(book.rows[own[:2]]) < 3 and (
            _starts_a_table(book, own, beside) if len(beside) else _lists_machines(book, own, cells)
        ):
            cuts.append(column)
    for left, right in pairwise([0, *cuts, used.max(initial=0) + 1] if len(cells) else []):
        yield cells[(left <= columns) & (columns < right)] if cuts else cells


def _lists_machines(book: Grid, own: Ints, cells: Ints) -> bool:
    """Unlike a column of the jobs' machines, a list has each once, in rows that end before or after the others."""
    texts, rows = book.texts(own[:FIRST_ROWS]), book.rows[own]
    is_headed = any(heading_of(text).has("machine", "machines") and text.isalpha() for text in texts[:2])
    is_a_list = len(set(texts)) == len(own) == np.ptp(rows) + 1 > 2
    return bool(is_headed and is_a_list and rows[-1] != book.rows[np.setdiff1d(cells, own)[-1]])


def _starts_a_table(book: Grid, own: Ints, beside: Ints) -> bool:
    """Whether a column holds names, or is headed like one further left. More columns of the jobs may hold names too."""
    heading, are_words = heading_of(book.text(own[0])), book.forms[own] == WORDS
    if heading.first_of(*ORDER) and book.rows[own[0]] == book.rows[beside[0]]:
        return bool(heading_of(book.text(beside[0])).first_of("job", "before"))
    is_repeated = book.text(own[0]) in book.texts(np.arange(book.starts[book.rows[own[0]]], own[0])[:FIRST_CELLS])
    has_names = 2 * are_words.sum() > len(own) or are_words[:2].sum() == 2 or (is_repeated and are_words[0])
    return bool(has_names) and EXACT not in map(heading.means, (*IN_WORDS, "relation"))


def _find_settings_in_columns(block: Block) -> None:
    """A row of labels over a row of values."""
    is_of_machines = any(one.holds_words and one.names_machines(Names([])) for one in block.first_columns)
    for cells in block.cells.T[:20].tolist() if not (is_of_machines or block.columns[0].heading.means("job")) else ():
        setting = setting_in(block.book, cells) if min(cells) >= 0 else None
        if setting and setting.key in ("begins", "machines") and setting.sureness >= CLEAR:
            block.settings[setting.key], block.own = setting, np.setdiff1d(block.own, cells)


def _goes_on_above(whole: Block, block: Block) -> bool:
    """Whether the further rows of `whole` are those of a turned table, and no labels such as "Week,12,Year,2027"."""
    if not (whole.is_better_turned(than=whole) and len(block.table) and whole.is_better_turned(than=block)):
        return False
    lines = whole.turned.first_columns[: max(len(whole.row_numbers) - len(block.row_numbers), 0) + 1]
    is_uniform = all(len(np.unique(whole.book.is_figure[line.filled])) == 1 for line in lines)
    is_full = len(lines[0].filled) == len(lines[0].cells) or lines[0].heading.first_of("note", *IN_WORDS)
    return bool(is_uniform and is_full and sum(not line.holds_data for line in lines) <= 1)


class _Part:
    """Tables under each other."""

    def __init__(self, grid: Grid, sheet: Sheet, roles: Mapping[str, str]) -> None:
        self.grid, self.sheet, self.roles = grid, sheet, roles
        self.firsts, self.lengths = grid.texts(grid.starts[:-1]), np.diff(grid.starts)
        self.settings = {row: one for row, one in possible_settings(grid, self.firsts).items() if not one.may_be_a_job}
        self.may_be_a_title = (self.lengths == 1) & ~grid.is_figure[grid.starts[:-1]]
        gaps = np.diff(grid.row_numbers)
        usual = np.sort(gaps[:20])[(len(gaps[:20]) - 1) // 3] if len(gaps) else 1
        self.after_a_gap = np.append(True, gaps > usual)

    def blocks(self) -> Iterator[Block]:
        start = 0
        for row in self._possible_headers():
            top = row
            while top > start and self.may_be_a_title[top - 1] and not self.after_a_gap[top] and top > row - 3:
                top -= 1
            if not self.after_a_gap[top]:  # only a title may be set off, and not the last rows of a table
                top = row
            elif top > start + 1 and self.may_be_a_title[top - 1] and self.after_a_gap[top - 1]:
                top -= 1
            header = self._header(range(start, top))
            if header is not None and self._has_rows(header, top) and not self._continues(header, row):
                yield self._block(range(start, top))
                start = top
        yield self._block(range(start, len(self.grid)))

    def _has_rows(self, header: int, end: int) -> bool:
        """A row of one cell may be a title, unless it names a job."""
        may_be_short = self.lengths[header] == 1 or self.firsts[header] == "job"
        return not all(self.may_be_a_title[header + 1 : end] & (not may_be_short))

    def _possible_headers(self) -> list[int]:
        grid, lengths = self.grid, self.lengths
        in_words = np.bincount(grid.rows[grid.forms <= DATE], minlength=len(grid)) == 0
        set_off = self.after_a_gap | np.append(False, self.after_a_gap & (lengths == 1))[:-1]
        set_off[[row + 1 for row in self.settings if row + 1 < len(grid)]] = True
        rows = np.flatnonzero(in_words)
        rows = np.union1d(rows[-_MOST_HEADERS * 5 :], np.flatnonzero(set_off)[: _MOST_HEADERS * 5])

        def may_head(row: int) -> bool:
            first, cells = self.firsts[row], grid.row(row)[1:20]
            if row in self.settings:  # under a title of their own
                return bool(lengths[row - 1] == 1 and self.after_a_gap[row - 1] and row - 1 not in self.settings)
            if lengths[row] == 1:
                return bool(set_off[row]) and first.casefold() == "machine" and lengths[row : row + 2].sum() == 2
            if not in_words[row]:  # a matrix whose families are numbers
                names = grid.texts(np.array(cells))
                return bool(set_off[row]) and len(names) > 1 and names == self.firsts[row + 1 :][: len(names)]
            keys = (heading_of(grid.text(cell)).first_of(*KEYS_OF["machine"]) for cell in cells)
            heading = heading_of(first)
            return bool(set_off[row]) or heading.means("job") == EXACT or (heading.names_machines and any(keys))

        found = [row for row in rows.tolist() if 0 < row < len(grid) - (row not in self.settings) and may_head(row)]
        return found[:_MOST_HEADERS]

    def _header(self, rows: range) -> int | None:
        plain = [row for row in rows[:FIRST_ROWS] if row not in self.settings or self.settings[row].key == "name"]
        plain = [row for row in plain if self._chosen(row) != "ignore"]
        header = next((row for row in plain if "header" in (self._chosen(row), self.roles.get(self.firsts[row]))), None)
        if header is None and (header := find_header(self.grid, plain)) is not None:
            return self._over_words_alone(rows, self._with_an_empty_corner(plain, header))
        lists = (row for row in plain if heading_of(self.firsts[row]).names_machines)
        return header if header is not None else max(lists, key=lambda row: self.firsts[row][-1] != "s", default=None)

    def _with_an_empty_corner(self, rows: list[int], header: int) -> int:
        """Such a header is shorter than a row of words under it, which may have been taken in its place."""
        grid, columns = self.grid, self.grid.columns[self.grid.row(header)].tolist()
        above = (row for row in rows if row < header and self.lengths[row] > 1)
        top = max((row for row in above if grid.columns[grid.row(row)].tolist() == columns[1:]), default=header)
        figures = [holds_numbers(grid, row) for row in range(top, min(top + 3, len(grid)))]
        return top if figures[:2] == [False, any(figures)] else header

    def _over_words_alone(self, rows: range, header: int) -> int:
        """In a table with no numbers, a row that names a job such as "Rates" may have been taken in its place."""
        above, starts = self._rows_above(rows, header), self.grid.starts
        if not above or self.grid.is_figure[starts[above[0]] : starts[rows.stop]].any():
            return header
        return max([*above, header], key=lambda row: sum(bool(heading_of(text).roles) for text in self._texts(row)))

    def _texts(self, row: int) -> list[str]:
        return self.grid.texts(np.array(self.grid.row(row)[:20]))

    def _chosen(self, row: int) -> str | None:
        return self.roles.get(f"{self.sheet.prefix}row {self.grid.row_numbers[row]}")

    def _continues(self, header: int, row: int) -> bool:
        """A header may come again further down, perhaps with more columns, over other names."""
        if row in self.settings:
            return False
        grid = self.grid
        heads = {int(grid.columns[cell]): grid.text(cell) for cell in grid.row(header)}
        left = grid.columns[grid.starts[header : row + 2]].min()
        cells = {int(grid.columns[cell]): cell for cell in grid.row(row) if grid.columns[cell] > left}
        again = [heads[at] == grid.text(cell) for at, cell in cells.items() if at in heads]
        repeats_names = self.firsts[row + 1] in self.firsts[header + 1 : row]
        starts_machines = heading_of(self.firsts[row]).names_machines > heading_of(self.firsts[header]).names_machines
        return self.lengths[row] > 1 and all(again) and not (again and repeats_names) and not starts_machines

    def _block(self, rows: range) -> Block:
        """A turned table may have its names in any row, and so more rows above those."""
        block = self._from_row(rows, header := self._header(rows))
        for top in self._rows_above(rows, header) if header is not None and len(rows) <= FIRST_ROWS else ():
            if _goes_on_above(whole := self._from_row(rows, top), block):
                return whole
        return block

    def _rows_above(self, rows: range, header: int) -> range:
        """Those right above the header that begin where it does, and are no titles or settings."""
        grid, top = self.grid, header
        while top > max(rows.start, header - MOST_COMPARED) and not self.after_a_gap[top] and self.lengths[top - 1] > 1:
            is_aligned = grid.columns[grid.starts[top - 1]] == grid.columns[grid.starts[header]]
            if not is_aligned or top - 1 in self.settings or self._chosen(top - 1) == "ignore":
                break
            top -= 1
        return range(top, header)

    def _from_row(self, rows: range, header: int | None) -> Block:
        grid = self.grid
        settings = {row: one for row, one in self.settings.items() if row in rows}
        if header is not None and len(settings) < len(rows):
            is_a_list = heading_of(self.firsts[header]).names_machines or self.lengths[header] > 3
            settings = {row: one for row, one in settings.items() if self._is_setting(row, one, header, is_a_list)}
        cells = np.arange(grid.starts[rows.start], grid.starts[rows.stop])
        cells = cells[~np.isin(grid.rows[cells], list(settings))] if settings else cells
        top = rows.stop if header is None else header
        # Notes under a table, and rows that the caller leaves out, are not part of it.
        last = range(max(top + 1, rows.stop - 20), rows.stop)
        skipped = [row for row in last if self.lengths[row] == 1 and len(words_of(self.firsts[row])) > 4]
        skipped += [row for row in rows if self._chosen(row) == "ignore"] if self.roles and self.sheet.name else []
        again = [row for row in range(top + 1, rows.stop) if self.firsts[row] == self.firsts[top]][:_MOST_HEADERS]
        skipped += [row for row in again if self._texts(row) == self._texts(top)]
        table = cells[(grid.rows[cells] >= top) & ~np.isin(grid.rows[cells], skipped)]
        titles = [self.firsts[row] for row in range(rows.start, top) if self.lengths[row] == 1][-3:]
        block = Block(grid.book, self.sheet, grid.in_book(cells), grid.in_book(table), titles, self.roles)
        block.settings = {one.key: one for one in reversed(settings.values())}
        if not settings and len(block.row_numbers) == 2 and not (block.says("until") or block.says("breaks")):
            _find_settings_in_columns(block)
        return block

    def _is_setting(self, row: int, setting: Setting, header: int, in_a_list: bool) -> bool:
        if setting.key == "name":
            return row > header and self.firsts[row] == "name"
        return setting.sureness == EXACT or row < header or not in_a_list or self._is_set_off(row)

    def _is_set_off(self, row: int) -> bool:
        while not self.after_a_gap[row] and row - 1 in self.settings:
            row -= 1
        return bool(self.after_a_gap[row])
