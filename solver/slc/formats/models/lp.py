"""The CPLEX LP format, with what Gurobi, GLPK, HiGHS, MOSEK, PuLP and Pyomo add to it."""

import math
import re

from slc.errors import InputError, suggestion
from slc.formats.decoding import check_line_count
from slc.formats.models import lp_syntax as syntax
from slc.formats.models.lp_syntax import Cursor, signed
from slc.formats.models.model import Entries, Model, Objective, refusal
from slc.model.draft import Draft
from slc.model.limits import Limits
from slc.model.wording import quoted

_REFUSED_SECTIONS = {"sos": "for special ordered sets (SOS)", "other": "not linear"}
_SECTION_WORDS = ("bounds", "generals", "binaries", "end")


def read_draft(text: str, limits: Limits) -> Draft:
    check_line_count(text, limits)
    return _Reader(text, limits).read()


class _Reader:
    def __init__(self, text: str, limits: Limits) -> None:
        self._cursor = Cursor(text)
        self._model = Model(limits, self._cursor.place)
        self._binaries: list[int] = []

    def read(self) -> Draft:
        cursor, model = self._cursor, self._model
        if sense := cursor.take(syntax.SENSE):
            model.maximises = "max" in sense[0].lower()
            self._read_objectives()
        elif not cursor.sees(syntax.SECTION):
            raise cursor.expected("'Minimize' or 'Maximize'")
        section = title = ""
        while section != "end":
            if found := cursor.take(syntax.SECTION):
                section, title = found.lastgroup or "", found[0].strip()
            elif cursor.position == len(cursor.text):
                raise cursor.expected("'End'")
            elif section == "constraints":
                self._read_constraint()
            elif section == "bounds":
                self._read_bound()
            elif section in ("integer", "binary"):
                self._read_integer(binary=section == "binary")
            elif section == "semi":
                variable = f"the variable {quoted(cursor.next_word()[0])}"
                raise refusal("semi-continuous", variable, cursor.place(cursor.position))
            else:
                raise refusal(_REFUSED_SECTIONS[section], f"the section {quoted(title)}", cursor.place(cursor.position))
        if cursor.position < len(cursor.text):
            model.warnings.append(f"What follows 'End', from {cursor.place(cursor.position)}, is ignored.")
        self._name_unnamed_rows()
        for column in self._binaries:  # whether its bounds came before or after
            model.variables.low[column] = max(model.variables.low[column], 0.0)
            model.variables.high[column] = min(model.variables.high[column], 1.0)
        return model.draft(None, cursor.position)

    def _read_objectives(self) -> None:
        cursor, objectives = self._cursor, list[Objective]()
        while not cursor.sees(syntax.SECTION):
            start, objective = cursor.position, Objective()
            if not cursor.take_label() and objectives:
                raise cursor.expected("a sign or 'Subject To'")
            cursor.take(syntax.PRIORITIES)
            if not _opens_section(cursor.text, cursor.position):
                _, objective.constant = self._read_terms(objective)
            if cursor.position == start:
                raise cursor.expected("the objective or 'Subject To'")
            objectives.append(objective)
        self._model.objective = objectives[0] if objectives else None
        if len(objectives) > 1:
            self._model.warnings.append("Of the file's objectives, only the first gives the jobs their costs.")

    def _read_terms(self, row: int | Objective) -> tuple[int, float]:
        """Read a sum into a row, or into the objective. Gives the count of variables and the constant."""
        cursor, model = self._cursor, self._model
        text, variables, constant, first = cursor.text, 0, 0.0, True
        while (term := syntax.TERM.match(text, cursor.position)) and (term[1] or first):
            signs, number, name = term.groups()
            if isinstance(row, Objective) and number and name and _opens_section(text, term.end(2)):
                name = None  # the objective ends in a constant
            if not number and not name:
                if signs:
                    cursor.position = term.end()
                    self._refuse_quadratic()
                    raise cursor.expected("a number or a variable after the sign")
                break
            value = signed(signs, number)
            if math.isinf(value):
                raise InputError(f"{quoted(number)} is too large a number", cursor.place(term.start(2)))
            cursor.position, first = term.end(3 if name else 2), False
            if not name:
                constant += value
                continue
            variables += 1
            column = model.variable(name, term.start(3))
            if isinstance(row, Objective):
                row.coefficients[column] += value
            else:
                model.add_cell(row, column, value, term.start(3))
        self._refuse_quadratic()
        return variables, constant

    def _refuse_quadratic(self) -> None:
        word, position = self._cursor.next_word()
        if word.startswith(("[", "^", "*")):
            raise refusal("quadratic", "this term", self._cursor.place(position))

    def _read_constraint(self) -> None:
        cursor, rows = self._cursor, self._model.rows
        start = cursor.position
        label = cursor.take_label()
        row = self._model.add_row(label, start)
        leading = self._leading_limit()
        if leading and (value := cursor.take(syntax.LONE_VALUE)):  # a row with no variables, such as 0 >= 5
            _limit(rows, row, leading[0], signed(value[1], value[2]) - leading[1])
            return
        variables, constant = self._read_terms(row)
        if leading:
            _limit(rows, row, leading[0], leading[1] - constant, reverse=True)
        if relation := cursor.take(syntax.RELATION):
            self._check_range(leading, relation[1], start)
            _limit(rows, row, relation[1], self._value() - constant)
        elif not (leading and variables):
            raise self._mistyped_section(start) or cursor.expected("a sign, '<=', '>=' or '='")
        if cursor.next_word()[0].startswith("->"):
            raise refusal("an indicator", "this constraint", cursor.place(start))
        if not (cursor.sees(syntax.LINE_END) or cursor.sees(syntax.LABEL) or cursor.sees(syntax.SECTION)):
            raise cursor.expected("the end of the line after the right-hand side, which is one number")

    def _read_bound(self) -> None:
        cursor, model = self._cursor, self._model
        start = cursor.position
        leading = self._leading_limit()
        name = cursor.take(syntax.NAME)
        if not name:
            raise cursor.expected("a bound such as '0 <= x <= 5'")
        column = model.bounded_variable(name[1], start)
        if leading:
            _limit(model.variables, column, *leading, reverse=True)
        if relation := cursor.take(syntax.RELATION):
            self._check_range(leading, relation[1], start)
            _limit(model.variables, column, relation[1], self._value())
        elif not leading and cursor.take(syntax.FREE):
            model.variables.low[column], model.variables.high[column] = -math.inf, math.inf
        elif not leading:
            raise self._mistyped_section(start) or cursor.expected("'<=', '>=', '=' or 'free'")
        if not (cursor.sees(syntax.LINE_END) or cursor.sees(syntax.SECTION)):
            raise cursor.expected("the end of the line after a bound")

    def _read_integer(self, *, binary: bool) -> None:
        cursor, model = self._cursor, self._model
        start = cursor.position
        if not (name := cursor.take(syntax.NAME)):
            raise cursor.expected("the name of a variable")
        model.integers.add(column := model.bounded_variable(name[1], start))
        if binary:
            self._binaries.append(column)

    def _leading_limit(self) -> tuple[str, float] | None:
        """The relation and the number of a start such as "2 <=" in "2 <= x + y <= 5"."""
        value = self._cursor.take(syntax.LEADING_VALUE)
        relation = self._cursor.take(syntax.RELATION) if value else None
        return (relation[1], signed(value[1], value[2])) if value and relation else None

    def _check_range(self, leading: tuple[str, float] | None, relation: str, start: int) -> None:
        if leading and (_direction(relation) == 0 or _direction(relation) != _direction(leading[0])):
            raise InputError("the two relations of a range must point the same way", self._cursor.place(start))

    def _value(self) -> float:
        if value := self._cursor.take(syntax.VALUE):
            return signed(value[1], value[2])
        raise self._cursor.expected("a number (variables belong on the left)")

    def _mistyped_section(self, start: int) -> InputError | None:
        word, position = self._cursor.next_word(start)
        if word.isalpha() and syntax.LINE_END.match(self._cursor.text, position + len(word)):
            cause = f"{quoted(word)} is neither a section nor the start of a valid line"
            return InputError(cause + suggestion(word.lower(), _SECTION_WORDS), self._cursor.place(start))
        return None

    def _name_unnamed_rows(self) -> None:
        names = self._model.rows.names
        taken = set(names)
        for index in (index for index, name in enumerate(names) if not name):
            names[index] = f"c{index + 1}"
            while names[index] in taken:
                names[index] += "_"


def _opens_section(text: str, position: int) -> bool:
    return bool(syntax.LINE_END.match(text, position) and syntax.SECTION.match(text, position))


def _direction(relation: str) -> int:
    return -1 if re.search("[<≤]", relation) else int(bool(re.search("[>≥]", relation)))


def _limit(entries: Entries, index: int, relation: str, value: float, *, reverse: bool = False) -> None:
    direction = -_direction(relation) if reverse else _direction(relation)
    if direction >= 0:
        entries.low[index] = value
    if direction <= 0:
        entries.high[index] = value
