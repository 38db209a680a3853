"""A model of linear rows, each of which may hold only under some conditions, for CP-SAT or for SCIP."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple, Self

from slc.model.arrays import Floats

ROUNDING = 1e-9


class Linear:
    """A constant, and a coefficient for each of some variables."""

    __slots__ = ("constant", "terms")

    def __init__(self, terms: dict[int, float] | None = None, constant: float = 0.0) -> None:
        self.terms, self.constant = terms or {}, constant

    def __add__(self, other: "Linear | float") -> "Linear":
        return total((self, other))

    def __sub__(self, other: "Linear | float") -> "Linear":
        return total((self, other * -1.0))

    def __mul__(self, factor: float) -> "Linear":
        terms = {variable: value * factor for variable, value in self.terms.items()} if factor else None
        return Linear(terms, self.constant * factor)

    def at(self, point: Floats) -> float:
        return self.constant + sum(value * float(point[variable]) for variable, value in self.terms.items())


def total(parts: Iterable[Linear | float]) -> Linear:
    terms: dict[int, float] = {}
    constant = 0.0
    for part in parts:
        if isinstance(part, Linear):
            constant += part.constant
            for variable, value in part.terms.items():
                terms[variable] = terms.get(variable, 0.0) + value
        else:
            constant += part
    return Linear(terms, constant)


class Literal(Linear):
    """A binary variable or its negation, which is numbered as CP-SAT does: −1 − the variable."""

    __slots__ = ("number",)

    def __init__(self, number: int) -> None:
        super().__init__(*(({number: 1.0}, 0.0) if number >= 0 else ({~number: -1.0}, 1.0)))
        self.number = number

    def __invert__(self) -> Self:
        return type(self)(~self.number)


class Row(NamedTuple):
    terms: dict[int, float]
    lower: float
    upper: float
    when: tuple[Literal, ...]  # it holds if all of these do


class Interval(NamedTuple):
    """Each time has at most one variable."""

    start: Linear
    length: Linear
    end: Linear
    present: Literal


class Arc(NamedTuple):
    tail: int
    head: int
    taken: Literal


@dataclass
class Model:
    """Figures are in the user's units. A variable with a step is that step times an integer."""

    time_step: float  # 0 if times are continuous
    lower: list[float] = field(default_factory=list)
    upper: list[float] = field(default_factory=list)
    integer: list[bool] = field(default_factory=list)
    rows: list[Row] = field(default_factory=list)
    no_overlaps: list[list[Interval]] = field(default_factory=list)
    circuits: list[list[Arc]] = field(default_factory=list)  # a node that is left out takes the arc to itself
    objective: Linear = field(default_factory=Linear)

    def number(self, lower: float, upper: float, step: float = 0.0) -> Linear:
        if step:
            lower, upper = steps_up(lower, step), steps_down(upper, step)
        self.lower.append(lower)
        self.upper.append(max(lower, upper))
        self.integer.append(step > 0)
        return Linear({len(self.lower) - 1: step or 1.0})

    def time(self, lower: float, upper: float) -> Linear:
        return self.number(lower, upper, self.time_step)

    def binary(self, *, holds: bool = False) -> Literal:
        self.number(holds, 1, 1)
        return Literal(len(self.lower) - 1)

    def within(self, value: Linear, lower: float, upper: float, *when: Literal) -> None:
        terms = {variable: factor for variable, factor in value.terms.items() if factor}
        self.rows.append(Row(terms, lower - value.constant, upper - value.constant, when))

    def at_least(self, value: Linear, least: Linear | float, *when: Literal) -> None:
        self.within(value - least, 0, math.inf, *when)

    def at_most(self, value: Linear, most: Linear | float, *when: Literal) -> None:
        self.within(value - most, -math.inf, 0, *when)

    def equal(self, value: Linear, other: Linear | float, *when: Literal) -> None:
        self.within(value - other, 0, 0, *when)

    def any_of(self, literals: list[Literal]) -> Literal:
        if len(literals) == 1:
            return literals[0]
        some = self.binary()
        self.at_most(some, total(literals))
        for literal in literals:
            self.at_least(some, literal)
        return some

    def span(self, terms: dict[int, float]) -> tuple[float, float]:
        """The least and the most that some terms can come to."""
        ends = [(value * self.lower[variable], value * self.upper[variable]) for variable, value in terms.items()]
        return sum(map(min, ends)), sum(map(max, ends))


def steps_up(value: float, step: float) -> int:
    """The fewest steps that reach the value, to rounding."""
    return math.ceil(value / step - ROUNDING * max(1, abs(value / step)))


def steps_down(value: float, step: float) -> int:
    return -steps_up(-value, step)
