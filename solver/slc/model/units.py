"""Figures with their units, which are the user's own labels."""

import re

from slc.model.result import ResultData

# The endings of English plurals. A short word, such as "ms" or "lbs", is taken for a symbol.
_PLURALS = (r"(?<=[a-z]{3})ies$", "y"), (r"(?<=ch|sh|ss|.x)es$", ""), (r"(?<=[A-Za-z][a-z][a-hj-rtv-z])s$", "")


def singular(unit: str) -> str:
    """The unit as it reads after "1"."""
    return next((re.sub(plural, ending, unit) for plural, ending in _PLURALS if re.search(plural, unit)), unit)


def in_unit(figure: str, unit: str | None) -> str:
    return f"{figure} {singular(unit) if figure == '1' else unit}" if unit else figure


def measure(number: float, unit: str | None = None, digits: int = 6) -> str:
    return in_unit(f"{number:,.0f}" if 10 ** (digits - 1) <= abs(number) < 1e9 else f"{number:,.{digits}g}", unit)


def value_unit(result: ResultData) -> str | None:
    """The unit of the objective's value. An instance names no currency."""
    return None if result.objective == "cost" else result.time_unit


def constraint_unit(result: ResultData, name: str) -> str | None:
    """The unit of amounts, unless the constraint's name ends in a unit of its own, as "paint (litres)" does."""
    return None if name.endswith((")", "]")) else result.amount_unit
