"""Find a table's header among the titles and notes above it, and say what each column is."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import compress

from slc.formats.tables.grid import Cell, Row, looks_numeric, split_relation, word_of

ROWS_TO_SEARCH = 100
_COLUMN_KEYWORDS = frozenset(("min", "max", "time", "relation"))
_NOTES = ("note", "notes", "comment", "comments", "remark", "remarks", "description", "unit", "units")
_SAMPLE = 30


@dataclass
class Header:
    row: Row
    position: int  # among the non-empty rows
    label_column: int
    corner: str
    relation_column: int | None = None
    value_column: int | None = None  # None when a relation and its number share a cell
    note_columns: tuple[int, ...] = ()
    misplaced_jobs: int | None = None  # a column of names headed "job" that is not the first

    @property
    def jobs_in_rows(self) -> bool:
        """Under any corner, a lone "time" column can mean nothing else."""
        only_time = len(self.row.cells) == 1 + bool(self.corner) and word_of(self.row.cells[-1]) == "time"
        return self.corner == "job" or only_time


def states_machines(row: Row) -> bool:
    """A number, and perhaps some words about it."""
    if word_of(row.cells[0]) != "machines" or len(row.cells) < 2:
        return False
    count, *rest = _ends(row)
    return not rest or (looks_numeric(count) and not any(looks_numeric(cell) or split_relation(cell) for cell in rest))


def names_limits(row: Row) -> bool:
    return not _COLUMN_KEYWORDS.isdisjoint(map(word_of, _ends(row)))


def holds_numbers(row: Row) -> bool:
    return any(looks_numeric(cell) or split_relation(cell) for cell in _ends(row))


def find_header(rows: Sequence[Row]) -> Header | None:
    """The likeliest header among a table's first rows. It stands above the first row that states a limit."""
    table = [(position, row) for position, row in enumerate(rows) if not states_machines(row)]
    first_limit = next((index for index, (_, row) in enumerate(table) if _states_limit(row)), len(table))
    reach = _last_number_column(table[first_limit][1]) if first_limit < len(table) else 0

    def merit(index: int) -> tuple[bool, bool, bool, bool, int]:
        row = table[index][1]
        rest = _ends(row)
        wordy = 2 * sum(map(looks_numeric, rest)) < len(rest)
        return names_limits(row), row.columns[-1] >= reach, word_of(row.cells[0]) == "job", wordy, len(row.cells)

    candidates = [index for index in range(first_limit) if _could_be_header(table[index][1])]
    if not candidates:
        return None
    best = max(candidates, key=merit)
    position, row = table[best]
    below = [row for _, row in table[best + 1 :]]
    # A note under the table may start further left than the table does.
    label_column = min([row.columns[0], *(other.columns[0] for other in below if len(other.cells) > 1)])
    header = Header(row, position, label_column, word_of(row.cells[0]) if row.columns[0] == label_column else "")
    words = {word_of(cell): at for at, cell in zip(row.columns, row.cells, strict=True) if at != label_column}
    header.note_columns = tuple(words[word] for word in _NOTES if word in words and _holds_words(words[word], below))
    if "job" in words and _holds_words(words["job"], below):
        header.misplaced_jobs = words["job"]
    if not header.jobs_in_rows:
        _find_relation_columns(header, words, [_without(header.note_columns, other) for other in below])
    return header


def _ends(row: Row) -> list[Cell]:
    """Enough of the cells after the first to judge a row by, however wide it is."""
    return row.cells[1:] if len(row.cells) <= 2 * _SAMPLE else row.cells[1:_SAMPLE] + row.cells[-_SAMPLE:]


def _holds_words(column: int, rows: Sequence[Row]) -> bool:
    cells = [row.cells[row.columns.index(column)] for row in rows if column in row.columns]
    return bool(cells) and not any(map(looks_numeric, cells))


def _without(columns: Sequence[int], row: Row) -> Row:
    if not columns:
        return row
    kept = [column not in columns for column in row.columns]
    return Row(row.number, list(compress(row.columns, kept)), list(compress(row.cells, kept)))


def _could_be_header(row: Row) -> bool:
    return len(row.cells) > 1 or word_of(row.cells[0]) == "job"


def _relation_index(row: Row) -> int | None:
    """Where a row ends in "≥ 56", or in ">=" and "56"."""
    if len(row.cells) >= 2 and split_relation(row.cells[-1]):
        return len(row.cells) - 1
    before_last = split_relation(row.cells[-2]) if len(row.cells) >= 3 else None
    return len(row.cells) - 2 if before_last and not before_last[1] else None


def _states_limit(row: Row) -> bool:
    if word_of(row.cells[0]) in ("min", "max"):
        return len(row.cells) > 1 and all(map(looks_numeric, _ends(row)))
    return _relation_index(row) is not None and not names_limits(row)


def _last_number_column(row: Row) -> int:
    index = _relation_index(row)
    return row.columns[-1 if index is None else index - 1]


def _find_relation_columns(header: Header, words: dict[str, int], below: Sequence[Row]) -> None:
    """By their names, or else by their cells, since people call these columns many things, or nothing."""
    if "relation" in words:
        header.relation_column, header.value_column = words["relation"], words.get("value", words.get("rhs"))
    if header.value_column is not None or (header.relation_column is None and ("min" in words or "max" in words)):
        return
    last_headed = max(_without(header.note_columns, header.row).columns, default=0)
    for other in below:
        index = _relation_index(other)
        if index is None or header.relation_column not in (None, other.columns[index]):
            continue
        if other.columns[-1] >= last_headed:
            header.relation_column = other.columns[index]
            header.value_column = other.columns[-1] if index < len(other.cells) - 1 else None
            return
