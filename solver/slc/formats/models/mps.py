"""MPS, free and fixed."""

import math
from array import array
from collections.abc import Callable, Container, Iterator

import numpy as np

from slc.errors import InputError, LimitError, suggestion
from slc.formats.decoding import check_line_count, lines_of
from slc.formats.models.model import Model, Objective, refusal
from slc.formats.models.mps_fields import fixed_fields, free_fields
from slc.model.draft import Draft
from slc.model.limits import Limits
from slc.model.wording import listed, quoted

_REFUSED_SECTIONS = {
    **dict.fromkeys(("QUADOBJ", "QMATRIX", "QSECTION", "QCMATRIX"), "quadratic"),
    **dict.fromkeys(("SOS", "SETS"), "for special ordered sets (SOS)"),
    **dict.fromkeys(("CSECTION", "GENCONS", "PWLOBJ", "INDICATORS"), "not linear"),
}
_REFUSED_BOUNDS = {"SC": "semi-continuous", "SI": "semi-continuous and integer"}
_NUMBER = "the line's own number"
# The min and the max that each type of bound sets. None leaves it as it is.
_BOUNDS: dict[str, tuple[float | str | None, float | str | None]] = {
    **dict.fromkeys(("UP", "UI"), (None, _NUMBER)),
    **dict.fromkeys(("LO", "LI"), (_NUMBER, None)),
    "FX": (_NUMBER, _NUMBER),
    "FR": (-math.inf, math.inf),
    "MI": (-math.inf, None),
    "PL": (None, math.inf),
    "BV": (0.0, 1.0),
}
_ROW_SECTIONS = ("ROWS", "LAZYCONS", "USERCUTS")
_OBJECTIVE_SECTIONS = ("OBJSENSE", "OBJSENS", "OBJNAME")
_SECTIONS = ("NAME", *_OBJECTIVE_SECTIONS, *_ROW_SECTIONS, "COLUMNS", "RHS", "RANGES", "BOUNDS", "ENDATA")
_FREE_ROW = -1
_CARD_WIDTH = 72  # further columns number the cards

Splitter = Callable[[str, str, Container[str]], list[str]]


def read_draft(text: str, limits: Limits) -> Draft:
    """Try both dialects. If neither fits, the one that read further knows what is wrong."""
    check_line_count(text, limits)
    failures = []
    for split, width in ((free_fields, None), (fixed_fields, _CARD_WIDTH)):
        reader = _Reader(split, width, limits)
        try:
            reader.read(text)
        except LimitError:
            raise
        except InputError as error:
            failures.append((reader.line, error.cause))
        else:
            return reader.draft()
    line, cause = max(failures, key=lambda failure: failure[0])
    raise InputError(cause, f"line {line}")


class _Reader:
    def __init__(self, split: Splitter, width: int | None, limits: Limits) -> None:
        self.line = 0
        self._split, self._width = split, width
        self._model = Model(limits, "line {}".format)
        self._name: str | None = None
        self._section = ""
        self._row_of: dict[str, int] = {}
        self._kinds: list[str] = []
        self._free_rows: dict[str, Objective] = {}
        self._objective_name = ""
        self._bounded: set[int] = set()
        self._cell_lines = array("q")
        self._current = ""  # a blank name field repeats the column or the set of the line before
        self._marker = ""
        self._vectors: dict[str, dict[int, float]] = {"RHS": {}, "RANGES": {}}
        self._first_sets: dict[str, str] = {}
        self._other_sets: dict[str, str] = {}

    def read(self, text: str) -> None:
        lines = self._significant(text)
        for line in lines:
            if not self._opens_section(line):
                self._read_data(line)
            elif self._section == "ENDATA":
                break
        else:
            raise InputError("the file ends without ENDATA, so it may have been cut short")
        for line in lines:  # old CPLEX files have their quadratic part here
            if (word := line.split(None, 1)[0]) in _REFUSED_SECTIONS:
                raise refusal(_REFUSED_SECTIONS[word], f"the {word} section", "")

    def _significant(self, text: str) -> Iterator[str]:
        for self.line, whole in enumerate(lines_of(text), 1):
            line = whole[: self._width].rstrip()
            if line and line[0] != "*":
                yield line
            elif not self._section and line.upper().startswith("*SENSE:MAX"):  # PuLP says so only in this comment
                self._model.maximises = True

    def _opens_section(self, line: str) -> bool:
        words = line.split(None, 2)
        word, indented = words[0].upper(), line[0].isspace()
        if word in _REFUSED_SECTIONS:
            opens = not indented and (len(words) < 3 or word == "CSECTION")
        elif word == "NAME":
            opens = self._section in ("", *_OBJECTIVE_SECTIONS)
            if opens and len(words) > 1:
                self._name = words[1]
        else:
            opens = word in _SECTIONS and (len(words) == 1 or (word in _OBJECTIVE_SECTIONS and not indented))
        if opens:
            self._section, self._current = "ROWS" if word in _ROW_SECTIONS else word, ""
            if word in _OBJECTIVE_SECTIONS and len(words) > 1:
                self._read_objective(words[1])
        elif self._section in ("", "NAME") or (len(words) == 1 and not indented and not self._is_sense(word)):
            hint = suggestion(word, _SECTIONS) or "; expected one such as ROWS"
            raise InputError(f"{quoted(words[0])} is not a section of an MPS file{hint}")
        return opens

    def _is_sense(self, word: str) -> bool:
        return self._section == "OBJNAME" or (self._section in _OBJECTIVE_SECTIONS and word.startswith(("MIN", "MAX")))

    def _read_data(self, line: str) -> None:
        section = self._section
        if section in _REFUSED_SECTIONS:
            raise refusal(_REFUSED_SECTIONS[section], f"the {section} section", "")
        if section in _OBJECTIVE_SECTIONS:
            self._read_objective(line.strip())
        elif section == "COLUMNS" and "'MARKER'" in line.upper():
            self._read_marker(line.upper())
        elif fields := self._split(line, section, self._model.column_of if section == "BOUNDS" else self._row_of):
            if section == "ROWS":
                self._read_row(fields)
            elif section == "BOUNDS":
                self._read_bound(fields)
            else:
                self._read_numbers(fields)

    def _read_objective(self, word: str) -> None:
        """The name of the objective's row, or its sense."""
        if self._section == "OBJNAME":
            self._objective_name = word
        elif self._is_sense(word.upper()):
            self._model.maximises = word.upper().startswith("MAX")
        else:
            raise InputError(f"expected MIN or MAX, not {quoted(word)}")

    def _read_marker(self, line: str) -> None:
        if "'INTORG'" in line or "'SOSORG'" in line:
            self._marker = "integer" if "'INTORG'" in line else "in a special ordered set (SOS)"
        elif "'INTEND'" in line or "'SOSEND'" in line:
            self._marker = ""
        else:
            raise InputError("a marker must be 'INTORG' or 'INTEND'")

    def _read_row(self, fields: list[str]) -> None:
        if len(fields) != 2:
            raise InputError("a line of ROWS must hold a type (N, L, G or E) and a name")
        kind, name = fields[0].upper(), fields[1]
        if kind not in ("N", "L", "G", "E"):
            raise InputError(f"{quoted(fields[0])} is not a type of row; expected N, L, G or E")
        if name in self._row_of:
            raise InputError(f"the row name {quoted(name)} is repeated")
        if kind == "N":
            self._row_of[name] = _FREE_ROW
            self._free_rows[name] = Objective()
            self._model.limits.check("constraints", len(self._free_rows) - 1, f"line {self.line}")
        else:
            self._row_of[name] = self._model.add_row(name, self.line)
            self._kinds.append(kind)

    def _read_numbers(self, fields: list[str]) -> None:
        """A line of COLUMNS, RHS or RANGES."""
        model, in_columns = self._model, self._section == "COLUMNS"
        self._current = fields[1] or self._current if len(fields) > 1 else ""
        if len(fields) not in (4, 6) or (in_columns and not self._current):
            raise InputError(f"a line of {self._section} must hold a name, then one or two rows, each with a number")
        if in_columns and self._marker not in ("", "integer"):
            raise refusal(self._marker, f"the variable {quoted(self._current)}", "")
        column = model.variable(self._current, self.line) if in_columns else 0
        if in_columns and self._marker:
            model.integers.add(column)
        for name, written in zip(fields[2::2], fields[3::2], strict=True):
            row = self._row_of.get(name)
            if row is None:
                raise InputError(f"unknown row {quoted(name)}{suggestion(name, self._row_of)}")
            value = _number(written, finite=in_columns)
            if not in_columns:
                self._set_side(name, row, value)
            elif row == _FREE_ROW:
                self._free_rows[name].coefficients[column] += value
            else:
                model.add_cell(row, column, value, self.line)
                self._cell_lines.append(self.line)

    def _set_side(self, name: str, row: int, value: float) -> None:
        if not self._in_first_set():
            return
        if row != _FREE_ROW:
            if row in self._vectors[self._section]:
                raise InputError(f"row {quoted(name)} is given twice in {self._section}")
            self._vectors[self._section][row] = value
            self._model.rows.limited_at[row] = self.line
        elif self._section == "RHS":
            self._free_rows[name].constant = -value

    def _in_first_set(self) -> bool:
        if self._first_sets.setdefault(self._section, self._current) == self._current:
            return True
        self._other_sets.setdefault(self._section, f"{quoted(self._current)} (line {self.line})")
        return False

    def _read_bound(self, fields: list[str]) -> None:
        kind, variables = fields[0].upper(), self._model.variables
        if kind not in _BOUNDS and kind not in _REFUSED_BOUNDS:
            raise InputError(f"{quoted(fields[0])} is not a type of bound; expected one of {', '.join(_BOUNDS)}")
        if len(fields) not in ((4,) if _NUMBER in _BOUNDS.get(kind, ()) else (3, 4)):
            raise InputError("a line of BOUNDS must hold a type, a set's name, a column and a number")
        self._current, name = fields[1] or self._current, fields[2]
        if kind in _REFUSED_BOUNDS:
            raise refusal(_REFUSED_BOUNDS[kind], f"the variable {quoted(name)}", "")
        value = _number(fields[3], finite=False) if len(fields) == 4 else 0.0
        if self._in_first_set():
            self._bounded.add(column := self._model.bounded_variable(name, self.line))
            for limits, limit in zip((variables.low, variables.high), _BOUNDS[kind], strict=True):
                if limit is not None:
                    limits[column] = value if limit == _NUMBER else float(limit)
            if kind in ("LI", "UI", "BV"):
                self._model.integers.add(column)

    def draft(self) -> Draft:
        model = self._model
        keys = model.cell_keys()
        order = np.argsort(keys, kind="stable")
        for cell in np.sort(order[1:][np.diff(keys[order]) == 0])[:1].tolist():
            row, column = model.rows.names[model.cell_rows[cell]], model.variables.names[model.cell_columns[cell]]
            cause = f"column {quoted(column)} is given twice in row {quoted(row)}"
            raise InputError(cause, f"line {self._cell_lines[cell]}")
        for index, kind in enumerate(self._kinds):
            sides = _row_sides(kind, self._vectors["RHS"].get(index, 0.0), self._vectors["RANGES"].get(index))
            model.rows.low[index], model.rows.high[index] = sides
        objective = self._objective_name if self._objective_name in self._free_rows else next(iter(self._free_rows), "")
        model.objective = self._free_rows.get(objective)
        if binaries := sorted(model.integers - self._bounded):
            for column in binaries:
                model.variables.high[column] = 1.0
            names = listed([model.variables.names[column] for column in binaries])
            model.warnings.append(f"An integer variable with no bounds is 0 or 1, as most solvers read MPS: {names}.")
        if others := [name for name in self._free_rows if name != objective]:
            model.warnings.append(f"Rows of type N limit nothing and are ignored: {listed(others)}.")
        for section, other in self._other_sets.items():
            model.warnings.append(f"Only the first {section} set is read, and not {other} or any later one.")
        return model.draft(self._name, self.line)


def _row_sides(kind: str, side: float, spread: float | None) -> tuple[float, float]:
    if spread is None:
        return -math.inf if kind == "L" else side, math.inf if kind == "G" else side
    if kind == "L" or (kind == "E" and spread < 0):
        return side - abs(spread), side
    return side, side + abs(spread)


def _number(written: str, *, finite: bool) -> float:
    try:
        value = float(written.replace("D", "e").replace("d", "e"))  # Fortran writes 1.5D+3
    except ValueError:
        value = math.nan
    if math.isnan(value) or "_" in written or (finite and math.isinf(value)):
        raise InputError(f"{quoted(written)} is not a {'finite ' if math.isinf(value) else ''}number")
    return value
