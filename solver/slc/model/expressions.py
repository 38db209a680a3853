"""Linear expressions over a model's jobs, and the comparisons that become its constraints."""

from decimal import Decimal
from numbers import Real
from typing import Any, NamedTuple

from slc.errors import InputError
from slc.model.wording import quoted

_CHAINED = (
    "a comparison of jobs is neither true nor false, so it cannot be chained (1 <= a + b <= 5) or used with "
    "'and', 'or' or 'if'; for two limits, write add_constraint(a + b, min=1, max=5)"
)


class Expression:
    """A sum of jobs' amounts, each times a number, plus a constant.

    Make one from jobs with `+`, `-`, `*`, `/` and `sum`, and compare it with `<=`, `>=` or `==`.
    """

    __slots__ = ("_constant", "_length", "_terms")
    __array_ufunc__ = None  # a NumPy number on the left then leaves the operation to us

    def __init__(self, terms: list[tuple["Job", float]], constant: float = 0.0) -> None:
        # Only the first `_length` terms are this expression's. A sum appends to the list of its longer side and
        # shares it, so that adding n jobs one by one takes linear time, and still changes no expression.
        self._terms, self._length, self._constant = terms, len(terms), constant

    def __add__(self, other: "Expression | float") -> "Expression":
        if not isinstance(other, Expression):
            if not _is_number(other):
                return NotImplemented
            other = Expression([], float(other))
        longer, shorter = (self, other) if self._length >= other._length else (other, self)
        shared = 1 < longer._length == len(longer._terms)
        terms = longer._terms if shared else longer._terms[: longer._length]
        terms += shorter._terms[: shorter._length]
        return Expression(terms, self._constant + other._constant)

    def __mul__(self, factor: float) -> "Expression":
        if isinstance(factor, Expression):
            raise InputError("jobs cannot be multiplied or divided by each other, since a constraint must be linear")
        if not _is_number(factor):
            return NotImplemented
        factor = float(factor)
        terms = [(job, coefficient * factor) for job, coefficient in self._terms[: self._length]]
        return Expression(terms, self._constant and self._constant * factor)

    __radd__ = __add__
    __rmul__ = __mul__

    def __truediv__(self, divisor: float) -> "Expression":
        return self * (1 / float(divisor) if _is_number(divisor) else divisor)

    def __neg__(self) -> "Expression":
        return self * -1

    def __pos__(self) -> "Expression":
        return self

    def __sub__(self, other: "Expression | float") -> "Expression":
        if isinstance(other, Expression):
            return self + -other
        return self + -float(other) if _is_number(other) else NotImplemented

    def __rsub__(self, other: float) -> "Expression":
        return -self + other

    def __le__(self, other: "Expression | float") -> "Comparison":
        return Comparison(self, other, ("max",))

    def __ge__(self, other: "Expression | float") -> "Comparison":
        return Comparison(self, other, ("min",))

    def __eq__(self, other: object) -> "Comparison":  # type: ignore[override]
        return Comparison(self, other, ("min", "max"))

    def __lt__(self, other: object) -> "Comparison":
        raise InputError("a constraint cannot be strict; write <= or >=")

    __gt__ = __lt__
    __hash__ = object.__hash__

    def __repr__(self) -> str:
        return f"<Expression of {self._length:,} terms>"

    def collected(self) -> tuple[dict["Job", float], float]:
        """Each job's coefficient, and the constant."""
        coefficients: dict[Job, float] = {}
        for job, coefficient in self._terms[: self._length]:
            coefficients[job] = coefficients.get(job, 0.0) + coefficient
        return coefficients, self._constant


class Job(Expression):
    """A job of a `Model`. In an expression it stands for the job's amount.

    Attributes:
        name: The job's name.
    """

    __slots__ = ("name",)

    def __init__(self, name: str) -> None:
        super().__init__([(self, 1.0)])
        self.name = name

    def __repr__(self) -> str:
        return f"<Job {quoted(self.name)}>"


class Comparison(NamedTuple):
    """`left <= right`, `left >= right` or `left == right`. `sides` names the limits that `right` sets on `left`."""

    left: Expression
    right: Any
    sides: tuple[str, ...]

    def __bool__(self) -> bool:
        """Only the equality that `job in jobs` asks about has an answer."""
        if len(self.sides) == 2 and isinstance(self.left, Job) and not _is_number(self.right):
            return self.left is self.right
        raise InputError(_CHAINED)


def _is_number(value: object) -> bool:
    # NumPy counts its timedelta among the integers.
    return isinstance(value, float | int) or (
        isinstance(value, Real | Decimal) and getattr(getattr(value, "dtype", None), "kind", "") != "m"
    )
